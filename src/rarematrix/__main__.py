import sys

from rarematrix._cli import main

sys.exit(main())

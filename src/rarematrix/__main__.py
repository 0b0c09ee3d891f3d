from rarematrix import _process
from rarematrix._cli import main

_process.run(main)

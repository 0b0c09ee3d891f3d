"""Random problems, each judged from outside the sampler. `parts.py` says which number is which.

Only rarematrix's public names are used, so that any release can be swept.
"""

import os
import sys
from pathlib import Path

# Before NumPy starts: each worker has one core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The exact answers for independent blocks are shared with the tests.
sys.path.append(str(Path(__file__).parents[2] / "tests"))

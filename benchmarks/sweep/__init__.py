"""Random small problems, each judged from outside the sampler and by a twin with the same answer.

Only rarematrix's public names are used, so that any release can be swept.
"""

import os

# Before NumPy starts: each worker has one core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

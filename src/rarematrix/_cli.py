"""The entry of the command line: it prepares the process, and turns failures into exit codes."""

import os
import sys
from collections.abc import Sequence

from rarematrix._inputs import InputError
from rarematrix._process import BAD_INPUT, CANNOT_WRITE, INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    """Run ``rarematrix`` with these arguments, or with the process's. Returns the exit code."""
    # The matrices are small, so BLAS threads would only take cores from other jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        # Only now may NumPy start, for it reads the variable above. Starting the kernel can also
        # raise an InputError, for a bad RAREMATRIX_KERNEL.
        from rarematrix import _commands

        return _commands.run(arguments)
    except InputError as error:
        message, status = f"error: {error}", BAD_INPUT
    except OSError as error:
        target = error.filename or "the output"
        message, status = f"error: cannot write {target}: {error.strerror}", CANNOT_WRITE
    except KeyboardInterrupt:
        message, status = "interrupted", INTERRUPTED
    print(f"rarematrix: {message}", file=sys.stderr)
    return status

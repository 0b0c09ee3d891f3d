"""Fail unless the kernel, NumPy and OpenBLAS run the old code that .ci/older-processor asks for.

A library passes over a setting that it does not know, and the tests would then prove nothing new.
"""

import sys

from numpy.lib.introspect import opt_func_info
from threadpoolctl import threadpool_info

import rarematrix


def numpy_targets() -> set[str]:
    """The instruction sets that NumPy has chosen for its loops."""
    return {loop["current"] for loops in opt_func_info().values() for loop in loops.values()}


def blas_processors() -> set[str]:
    """The processors whose code the loaded BLAS libraries run. NumPy and SciPy each bring one."""
    libraries = [each for each in threadpool_info() if each["user_api"] == "blas"]
    return {each.get("architecture", "unknown") for each in libraries}


def main() -> int:
    # A run comes first, for it loads every BLAS that the tests will use.
    build = rarematrix.probability("ginibre", 2, max_steps=1).kernel_build
    targets, processors = numpy_targets(), blas_processors()
    print(f"kernel: {build}; NumPy: {sorted(targets)}; BLAS: {sorted(processors)}")

    ignored = []
    if build != "baseline":
        ignored.append("RAREMATRIX_KERNEL")
    if not targets or not all(target.startswith("baseline") for target in targets):
        ignored.append("NPY_DISABLE_CPU_FEATURES")
    if processors != {"Nehalem"}:
        ignored.append("OPENBLAS_CORETYPE")
    for name in ignored:
        print(f"error: {name} did not take effect", file=sys.stderr)
    return 1 if ignored else 0


if __name__ == "__main__":
    sys.exit(main())

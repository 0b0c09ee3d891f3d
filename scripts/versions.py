"""Exit with 0 if this Python is as the argument says: ``supported``, or also ``pinned``."""

import sys

OLDEST, NEWEST_PINNED = (3, 11), (3, 13)

if __name__ == "__main__":
    version = sys.version_info[:2]
    sys.exit(version < OLDEST or (sys.argv[1] == "pinned" and version > NEWEST_PINNED))

"""Start Snakemake with brief output, after mending two things in its arguments.

``--cores`` without a number means all, as Snakemake's help says. A ``--configfile`` in UTF-16,
which Windows' PowerShell writes, is replaced by a copy in UTF-8.
"""

import codecs
import hashlib
import os
import re
import sys
from pathlib import Path

from rarematrix import _files
from rarematrix._inputs import InputError, read_yaml

CONFIGFILE = ("--configfile", "--configfiles")


def readable(name: str) -> str:
    """A file that Snakemake can read. Its own reader would meet a mistake with a traceback."""
    if not os.path.isfile(name):
        return name
    content = Path(name).read_bytes()
    read_yaml(name)
    if not content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return name
    digest = hashlib.sha256(content).hexdigest()[:16]
    copy = Path(".snakemake", "rarematrix", f"{digest}-{Path(name).name}")
    _files.write_text(copy, content.decode("utf-16"))
    return str(copy)


def mended(arguments: list[str]) -> list[str]:
    """The arguments for Snakemake."""
    result, flag = [], ""
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word.startswith("-"):
            flag, equals, value = word.partition("=")
            if equals and flag in CONFIGFILE:
                word, flag = f"{flag}={readable(value)}", ""
        elif flag in CONFIGFILE:
            word = readable(word)
        result.append(word)
        if word in ("--cores", "-c") and not re.fullmatch(r"all|-?[\d.]+", following):
            result.append("all")
    return result


if __name__ == "__main__":
    os.environ["RAREMATRIX_BRIEF"] = "1"  # for workflow/brief.py
    try:
        os.execvp("snakemake", ["snakemake", *mended(sys.argv[1:])])
    except InputError as error:
        sys.exit(f"error: {error}")

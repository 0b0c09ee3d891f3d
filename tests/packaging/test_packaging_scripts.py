"""What ./reproduce does before Snakemake starts: it picks a Python and mends the arguments."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from snakemake.cli import get_argument_parser
from snakemake.common.configfile import load_configfile
from snakemake.utils import available_cpu_count

from rarematrix import InputError

ROOT = Path(__file__).parents[2]
mended = runpy.run_path(ROOT / "scripts/launch.py")["mended"]


def pretend(file, version):
    """An interpreter that runs scripts, and claims this version."""
    code = (
        f"import sys; sys.version_info = {version}; del sys.argv[0]; exec(open(sys.argv[0]).read())"
    )
    file.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S -c "{code}" "$@"\n')
    file.chmod(0o755)


@pytest.mark.parametrize(
    ("found", "named", "expected"),
    [
        ({"python3": (3, 12), "python3.13": (3, 13)}, "", "python3"),
        ({"python3": (3, 15), "python3.12": (3, 12)}, "", "python3.12"),
        ({"python3": (3, 15)}, "", "python3"),
        ({"python3": (3, 9), "python3.14": (3, 14)}, "", "python3.14"),
        ({"python3": (3, 12), "mine": (3, 14)}, "mine", "mine"),
        ({"python3": (3, 12), "mine": (3, 10)}, "mine", None),
        ({"python3": (3, 10)}, "", None),
    ],
)
def test_python_that_the_pins_hold_for_is_preferred(tmp_path, found, named, expected):
    for name, version in found.items():
        pretend(tmp_path / name, version)
    done = subprocess.run(
        ["/bin/sh", "-c", ". scripts/activate.sh; choose_python"],
        cwd=ROOT,
        env={"PATH": str(tmp_path), "PYTHON": named},
        capture_output=True,
        text=True,
    )
    assert (done.stdout.strip() if done.returncode == 0 else None) == expected


@pytest.mark.parametrize(("version", "pinned"), [((3, 13), True), ((3, 14), False)])
def test_newer_python_installs_without_the_pins(tmp_path, version, pinned):
    constraints = runpy.run_path(ROOT / "scripts/install.py")["constraints"]
    pretend(tmp_path / "python", version)
    constraints.__wrapped__.__globals__["PYTHON"] = tmp_path / "python"
    assert ("--constraint" in constraints()) == pinned


@pytest.mark.parametrize(
    ("typed", "cores", "targets"),
    [
        ("--cores", None, []),
        ("-c --dry-run", None, []),
        ("--cores fig3", None, ["fig3"]),
        ("--cores all fig3", None, ["fig3"]),
        ("--cores 37 fig3", 37, ["fig3"]),
    ],
)
def test_cores_without_a_number_are_all(typed, cores, targets):
    parsed = get_argument_parser().parse_args(mended(typed.split()))
    assert (parsed.cores, list(parsed.targets)) == (cores or available_cpu_count(), targets)


def test_configfile_in_utf16_is_read_and_one_in_a_code_page_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wide.yaml").write_text("results: été\r\n", encoding="utf-16")
    Path("narrow.yaml").write_text("results: été\r\n", encoding="cp1252")
    assert load_configfile(mended(["--configfile", "wide.yaml"])[1]) == {"results": "été"}
    with pytest.raises(InputError, match=r"narrow\.yaml is not UTF-8"):
        mended(["--configfile=narrow.yaml"])

"""Files are written through links, devices and pipes, and keep their mode."""

import io
import os
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from rarematrix import InputError, _files


@pytest.mark.parametrize("exists", [True, False])
def test_chain_of_links_is_followed_and_stays(tmp_path, exists):
    target = tmp_path / "store" / "run.csv"
    if exists:
        _files.write_text(target, "old")
    (tmp_path / "first").symlink_to("second")
    (tmp_path / "second").symlink_to("store/run.csv")
    _files.check_writable("--output", tmp_path / "first")
    _files.write_text(tmp_path / "first", "new")
    assert (tmp_path / "first").is_symlink() and (tmp_path / "second").is_symlink()
    assert [(file.name, file.read_text()) for file in target.parent.iterdir()] == [
        ("run.csv", "new")
    ]


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o750])
def test_mode_is_kept_from_the_first_byte_on(tmp_path, mode):
    file = tmp_path / ("long" * 63)
    file.touch()
    file.chmod(mode)
    with _files.atomic(file) as stream:
        assert os.fstat(stream.fileno()).st_mode & 0o777 == mode
    assert file.stat().st_mode & 0o777 == mode


def test_failure_leaves_the_old_file_alone(tmp_path):
    _files.write_text(tmp_path / "run", "old")
    with pytest.raises(KeyboardInterrupt), _files.atomic(tmp_path / "run") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def write_archive(path):
    with _files.atomic(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo("member"), b"more than a pipe holds" * 10_000)


def test_archive_goes_through_a_fifo_as_it_would_into_a_file(tmp_path):
    fifo, link = tmp_path / "fifo", tmp_path / "link"
    os.mkfifo(fifo)
    link.symlink_to(fifo)
    _files.check_writable("--save", link)  # With no reader yet, opening it would hang.
    reader = subprocess.Popen(["cat", fifo], stdout=subprocess.PIPE)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(write_archive, link)
        try:
            received, _ = reader.communicate(timeout=60)
        finally:
            reader.kill()
    write_archive(tmp_path / "file")
    assert fifo.is_fifo() and link.is_symlink()
    assert received == (tmp_path / "file").read_bytes()
    assert zipfile.ZipFile(io.BytesIO(received)).testzip() is None


def test_device_is_written_through():
    screen, terminal = os.openpty()
    _files.check_writable("--output", os.ttyname(terminal))
    _files.write_text(os.ttyname(terminal), "table")
    assert os.read(screen, 10) == b"table"
    os.close(screen)
    os.close(terminal)
    assert _files.is_stream(os.devnull)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_redirected_stdout_keeps_what_was_printed_in_order(tmp_path, name):
    code = f"from rarematrix import _files; print(1); _files.write_text('{name}', '2'); print(3)"
    with (tmp_path / "out").open("w") as out:
        subprocess.run([sys.executable, "-c", code], stdout=out, check=True)
    assert (tmp_path / "out").read_text() == "1\n23\n"


@pytest.mark.parametrize("name", [".", "file/run.npz", "loop", "x" * 300, "/dev/fd/999"])
def test_hopeless_destination_is_refused_beforehand(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="--save: cannot write a file at"):
        _files.check_writable("--save", tmp_path / name)

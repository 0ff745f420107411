import os
from pathlib import Path

import pytest

from humpback import HumpbackError
from humpback.app.folders import write_whole


def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("ha")
        raise OSError(28, os.strerror(28))

    write_whole(tmp_path / "file", "earlier")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(HumpbackError, match="file cannot be written: No space"):
        write_whole(tmp_path / "file", "half")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_file_that_would_not_change_keeps_its_date(tmp_path):
    path = tmp_path / "file"
    write_whole(path, "é")
    os.utime(path, (0, 0))
    write_whole(path, "é".encode())
    assert path.stat().st_mtime == 0

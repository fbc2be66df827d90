import errno

import pytest

from stochsched.atomic import WriteError, whole_file, write_text


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    def fill_the_disk():
        with whole_file(tmp_path / "table.csv") as file:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "No space left on device")

    write_text(tmp_path / "table.csv", "old")
    with pytest.raises(WriteError, match=r"table\.csv: cannot write it \(No space left"):
        fill_the_disk()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("table.csv", "old")]

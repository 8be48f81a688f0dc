import pytest

from apskshape.support import files


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    (tmp_path / "a").write_text("earlier")

    def write_and_fail():
        with files.replacing(tmp_path / "a") as file:
            file.write(b"later")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_and_fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_writable_file_in_a_locked_folder_is_refused_before_the_work(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("earlier")
    monkeypatch.setattr("os.access", lambda path, _: path != tmp_path)  # root may write anywhere
    with pytest.raises(ValueError, match="permission denied"):
        files.check_writable(tmp_path / "a")

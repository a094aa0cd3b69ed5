import stat

import pytest

from dayweave.formats.text import writing


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("before", [0o600, 0o640, 0o666, 0o444])
def test_a_file_keeps_its_permissions_and_its_draft_is_private(tmp_path, before):
    (path := tmp_path / "plans.csv").write_text("old")
    path.chmod(before)
    (link := tmp_path / "link.csv").symlink_to(path)
    with writing(link) as draft:
        draft.write_text("new")
        assert mode(draft) == 0o600
    assert (path.read_text(), mode(path), link.is_symlink()) == ("new", before, True)


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    with writing(tmp_path / "new") as draft:
        draft.write_text("new")
    assert mode(tmp_path / "new") == mode(tmp_path / "usual")


def test_a_failure_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "plans.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), writing(path) as draft:
        draft.write_text("ne")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]

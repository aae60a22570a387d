import pytest

pytest.register_assert_rewrite("harness", "known", "pins", "truth")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in an empty folder. Launchers that start side by side race for a shared TMPDIR."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path_factory.getbasetemp()))

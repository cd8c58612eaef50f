"""What a build remembers is made again whenever anything that it is made from changes."""

import pytest

from hivmath.publishing import _cache, _memo


@pytest.fixture
def project(monkeypatch, tmp_path):
    """An empty one, so that an edit to the checkout cannot upset a test."""
    root = tmp_path / "project"
    for folder in ("book", "data", "lib"):
        (root / folder).mkdir(parents=True)
    monkeypatch.setattr(_cache, "_LIBRARY", root / "lib")
    monkeypatch.setattr(_cache, "ROOT", root)
    monkeypatch.setattr(_memo, "ROOT", root)
    return root


@pytest.fixture
def build(project, tmp_path):
    def run(job, fresh=False):
        with _memo.kept_in(tmp_path / "cache", fresh, _cache.surroundings()):
            return job()

    return run


def ask(question, answer):
    return lambda: _memo.remembered([question], lambda: answer)


def test_only_the_last_builds_answers_to_the_same_question_are_reused(build):
    assert build(ask("a", 1)) == 1
    assert build(ask("a", 2)) == 1
    assert build(ask("a", 3), fresh=True) == 3
    assert build(ask("b", 4)) == 4
    assert build(ask("a", 5)) == 5
    assert ask("a", 6)() == 6


@pytest.mark.parametrize("file", ["lib/module.py", "data/counts.csv"])
def test_a_change_to_the_library_or_the_data_forgets_everything(build, project, file):
    build(ask("a", 1))
    (project / file).touch()
    assert build(ask("a", 2)) == 2


@pytest.mark.parametrize("file", ["lib/module.py", "book/one.ipynb", "_config.yml"])
def test_nothing_is_kept_if_a_source_changes_during_the_build(build, project, file):
    build(lambda: (ask("a", 1)(), (project / file).touch()))
    (project / file).unlink()
    assert build(ask("a", 2)) == 2


def test_nothing_is_kept_from_a_build_that_fails(build):
    with pytest.raises(ZeroDivisionError):
        build(lambda: ask("a", 1)() / 0)
    assert build(ask("a", 2)) == 2


@pytest.mark.parametrize("damage", ["{", "[]", '{"version": 2, "results": {}}'])
def test_a_damaged_or_newer_file_is_ignored(build, tmp_path, damage):
    build(ask("a", 1))
    (stored,) = (tmp_path / "cache").iterdir()
    stored.write_text(damage, encoding="utf-8")
    assert build(ask("a", 2)) == 2

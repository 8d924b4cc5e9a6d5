"""The examples in the docs.

A block whose first line is a comment with a file's name is saved under that name. Then the `pycon`
blocks run as doctests, and each saved script has to print the `text` block that follows it.
"""

import doctest
import re
import shutil
import subprocess
import sys

import pytest

import rag

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?://|#) (\w+\.(?:rag|py))\n")


def save_files(page, folder):
    """Give the page's blocks, each with its language and the name that it was saved under."""
    blocks = []
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        name = FILE_NAME.match(text)
        if name:
            (folder / name[1]).write_text(text, encoding="utf-8")
        blocks.append((language, text, name and name[1]))
    return blocks


@pytest.mark.parametrize("page", ["docs/python.md", "bindings/python/README.md", "README.md"])
def test_each_session_prints_what_its_page_shows(project, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(project / "grammars", "grammars")
    blocks = save_files(project / page, tmp_path)
    sessions = "\n".join(text for language, text, _ in blocks if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(sessions, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted > 0
    assert failed == 0


def test_the_modules_own_example_is_right():
    assert doctest.testmod(rag) == (0, 3)


def test_the_corpus_is_checked_on_a_local_dask_cluster(project, tmp_path):
    blocks = save_files(project / "docs/python.md", tmp_path)
    at = [name for _, _, name in blocks].index("corpus.py")
    shown = next(text for language, text, _ in blocks[at:] if language == "text")
    (tmp_path / "corpus").mkdir()
    for name, text in {"good": "tea + cake", "open": "tea +", "two": "tea\ntea"}.items():
        (tmp_path / f"corpus/{name}.txt").write_text(text)
    printed = subprocess.check_output([sys.executable, "corpus.py"], cwd=tmp_path, text=True)
    assert printed == shown

"""The examples in the manual and in the docstrings run, and the manual's links lead somewhere."""

import doctest
import io
import re
import shlex
import shutil

import capgen
import numpy as np
import pytest
from capgen._cli import main
from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, tmp_path, monkeypatch, capfd):
    text, names = page.read_text(encoding="utf-8"), {}
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO("first\nquit\n"))
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if language == "python":
            exec(block, names)
        elif language == "console":
            for command, shown in re.findall(r"(?m)^\$ capgen (.*)\n((?:(?!\$ ).*\n)*)", block):
                capfd.readouterr()
                assert main(shlex.split(command)) == 0
                printed = capfd.readouterr().out
                assert all(line in printed for line in shown.splitlines() if line != "...")


def test_the_docstrings():
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for value in [*(getattr(capgen, name) for name in capgen.__all__), capgen.reference.sample]:
        for test in doctest.DocTestFinder().find(
            value, module=False, globs={**vars(capgen), "np": np}
        ):
            runner.run(test)
    assert runner.failures == 0 and runner.tries > 20

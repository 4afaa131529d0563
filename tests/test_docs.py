"""The examples in the manual run, and the manual's links lead somewhere."""

import io
import re
import shlex
import shutil

import pytest
from capgen._cli import main
from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, tmp_path, monkeypatch, capfd):
    text, names = page.read_text(encoding="utf-8"), {}
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
        target = page.parent / link if link else page
        assert target.exists() and (not anchor or anchor in anchors(target))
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

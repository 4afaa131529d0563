"""The README as a package index gets it."""

import re
import runpy

import pytest
from support import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")
for_an_index = runpy.run_path(str(ROOT / "release/build.py"))["for_an_index"]


def test_links_and_the_picture_lead_into_the_repository():
    text = for_an_index(README, "https://example.org/capgen/", "abc")
    links = re.findall(r"(!?)\[[^\]]*\]\(([^)#]+)", text)
    assert len(links) == README.count("](") and any(is_picture for is_picture, _ in links)
    for is_picture, link in links:
        start = f"https://example.org/capgen/{'raw' if is_picture else 'blob'}/abc/"
        assert link.startswith(start) and (ROOT / link.removeprefix(start)).is_file()


@pytest.mark.parametrize("repository", [None, ""])
def test_without_a_repository_no_link_is_left_to_break(repository):
    assert "](" not in for_an_index(README, repository, "abc")

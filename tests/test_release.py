"""The README as a package index gets it."""

import re
import runpy
import shutil
import subprocess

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


def test_only_tracked_files_are_packed(tmp_path):
    checkout, staged = tmp_path / "checkout", tmp_path / "staged"
    shutil.copytree(ROOT / "release", checkout / "release")
    (checkout / "README.md").write_text("Hello")
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "README.md"], [*author, "commit", "-qm", "Start"]):
        subprocess.run(["git", *command], cwd=checkout, check=True)
    (checkout / "answers.txt").write_text("A > B")
    runpy.run_path(str(checkout / "release/build.py"))["stage"](staged, None)
    assert [path.name for path in staged.iterdir()] == ["README.md"]


def test_only_a_pushed_tag_publishes():
    job = (ROOT / ".github/workflows/release.yml").read_text().partition("  publish:\n")[2]
    assert job.startswith("    if: github.event_name == 'push' && github.ref_type == 'tag'\n")

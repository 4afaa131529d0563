"""Builds the files of a release into dist/, and checks them.

It needs the dependency group `release`, and Rust's standard library for each target.
docs/releasing.md says how to get those.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGETS = {
    "linux-x86_64": "x86_64-unknown-linux-gnu",
    "linux-aarch64": "aarch64-unknown-linux-gnu",
    "macos-arm64": "aarch64-apple-darwin",
    "macos-x86_64": "x86_64-apple-darwin",
    "windows-x86_64": "x86_64-pc-windows-msvc",
}
# The Windows wheel needs Microsoft's linker, so it can only be built on Windows.
FROM_LINUX = ["source", *(name for name in TARGETS if not name.startswith("windows"))]
_RELATIVE_LINK = re.compile(r"(!?)\[([^\]]*)\]\((?!https?://)([^)]+)\)")


def for_an_index(readme: str, repository: str | None, commit: str) -> str:
    """A package index cannot follow relative links. Without a repository they become plain text."""

    def rewritten(link: re.Match[str]) -> str:
        is_picture, text, path = link.groups()
        if not repository:
            return "" if is_picture else f"{text} (`{path}`)"
        view = "raw" if is_picture else "blob"
        return f"{is_picture}[{text}]({repository.rstrip('/')}/{view}/{commit}/{path})"

    return _RELATIVE_LINK.sub(rewritten, readme)


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def stage(folder: Path, repository: str | None) -> None:
    """The build works on a copy, so that the checkout's own README stays as it is. Only tracked
    files go in, since others may be private."""
    for name in output("git", "ls-files", "-z").split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name)
    readme, commit = folder / "README.md", output("git", "rev-parse", "HEAD").strip()
    text = for_an_index(readme.read_text(encoding="utf-8"), repository, commit)
    readme.write_text(text, encoding="utf-8")


def arguments_for(name: str) -> list[str]:
    if name == "source":
        return ["sdist"]
    build = ["build", "--release", "--locked", "--quiet", "--target", TARGETS[name]]
    if name.startswith("linux"):
        # Zig links against the old glibc 2.17, whatever this machine has.
        return [*build, "--zig", "--compatibility", "manylinux2014"]
    return [*build, "--zig"] if name.startswith("macos") and sys.platform != "darwin" else build


def check(file: Path) -> None:
    subprocess.run([sys.executable, "-m", "twine", "check", "--strict", file], check=True)
    if "linux" in file.name:
        report = " ".join(output(sys.executable, "-m", "auditwheel", "show", file).split())
        if not re.search(r'following platform tag: "manylinux_2_(5|12|17)_', report):
            sys.exit(f"{file.name} is not portable: {report}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help=f"source, {', '.join(TARGETS)}")
    parser.add_argument("--repository", metavar="URL", help="the project's page on GitHub")
    arguments = parser.parse_args()
    if unknown := set(arguments.files) - {"source", *TARGETS}:
        parser.error(f"unknown file {unknown.pop()!r}")
    variables = {"CARGO_TARGET_DIR": str(ROOT / "target"), **os.environ}
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "capgen"), Path(scratch, "built")
        stage(source, arguments.repository)
        for name in arguments.files or FROM_LINUX:
            command = [sys.executable, "-m", "maturin", *arguments_for(name), "--out", str(built)]
            subprocess.run(command, cwd=source, env=variables, check=True)
        (ROOT / "dist").mkdir(exist_ok=True)
        for file in sorted(built.iterdir()):
            check(file)
            shutil.copy(file, ROOT / "dist")


if __name__ == "__main__":
    main()

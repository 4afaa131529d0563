"""A text file of the user's that lines are added to, and taken back from."""

from __future__ import annotations

import codecs
import errno
import os
import re
from pathlib import Path

from .decoding import decode, encoding_of, read_bytes

_BYTE_ORDERS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]


class Journal:
    """What was in the file is never rewritten. New lines follow its encoding and its line ends."""

    def __init__(self, path: Path, encoding: str | None, words: list[str]) -> None:
        """``words`` are those that new lines may hold."""
        self.path, self._encoding, self._words = path, encoding, words
        self._added: list[bytes] = []
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise ValueError(f"cannot add answers to {path}: it is not a file that can be written")
        if not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: its folder does not exist")
        self._encoded(" ".join(words))

    def _content(self) -> bytes:
        return read_bytes(self.path) if self.path.exists() else b""

    def _encoded(self, line: str) -> bytes:
        data, source = self._content(), str(self.path)
        encoding = encoding_of(data, source, self._encoding, self._words)
        encoding = next((name for mark, name in _BYTE_ORDERS if data.startswith(mark)), encoding)
        text = decode(data, source, self._encoding, self._words)[0]
        ending = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else os.linesep
        opening = ending if text and text[-1] not in "\r\n" else ""
        try:
            if data.endswith(b"\x1a"):
                raise UnicodeError
            return (opening + line + ending).encode(encoding)
        except UnicodeError:
            raise ValueError(
                f"{source} is in {encoding}, which cannot hold every answer: save it as UTF-8"
            ) from None

    def add(self, line: str) -> None:
        """The line is on disk when this returns, or else the file is as it was."""
        data = self._encoded(line)
        with open(self.path, "ab", buffering=0) as file:
            size = file.tell()
            try:
                if file.write(data) < len(data):
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                os.fsync(file.fileno())
            except OSError as error:
                file.truncate(size)
                raise OSError(error.errno, error.strerror, str(self.path)) from None
        self._added.append(data)

    def take_back(self) -> bool:
        """Removes the last line added, unless the file has been edited at its end since."""
        data = self._content()
        if not self._added or not data.endswith(self._added[-1]):
            return False
        os.truncate(self.path, len(data) - len(self._added.pop()))
        return True

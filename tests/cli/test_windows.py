"""What Windows does differently. Each difference is imitated, so these tests run everywhere."""

import errno
import io
import os
import subprocess
import sys

import capgen
import numpy as np
import pytest
from capgen._cli import main
from support import command_line, run_python


def test_warnings_reach_a_pipe_although_all_pipes_have_the_number_zero(tmp_path):
    (tmp_path / "t.csv").write_text("n,a,b\nx,1,4\nx,2,3\ny,3,1\n")
    code = """
import os
from capgen._cli import main
real = os.fstat
os.fstat = lambda file: os.stat_result((real(file).st_mode, 0, 0, *real(file)[3:]))
main("smaa t.csv --size 100".split())
"""
    done = run_python(code, cwd=tmp_path)
    assert "Warning: " in done.stdout and "warning: " in done.stderr


def test_a_closed_pipe_that_is_called_an_invalid_argument_ends_quietly(monkeypatch, capfd):
    class Closed(io.BytesIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed()))
    assert main(["sample", "-n", "2"]) == 141 and "error" not in capfd.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_redirected_interview_speaks_utf8_and_takes_any_answers(tmp_path, encoding):
    table = "n,Größe,東京\nZürich,5,2\nGenève,2,5\n"
    (tmp_path / "t.csv").write_text(table, encoding="utf-8")
    done = subprocess.run(
        command_line("ask", "t.csv", "--preferences", "p.txt", "--family", "additive", "--seed", 0),
        input="Zürich\r\nquit\r\n".encode(encoding),
        capture_output=True,
        cwd=tmp_path,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        timeout=120,
    )
    text = done.stdout.decode("utf-8")
    assert "Saved: Zürich > Genève" in text and "\\u" not in text and done.returncode == 0


def test_the_null_device_may_lie_in_no_folder(run, monkeypatch, tmp_path):
    monkeypatch.setattr(os.path, "realpath", lambda path: str(tmp_path / "no folder" / "NUL"))
    assert run("sample", "-n", 2, "-o", os.devnull).out == ""


def test_a_file_that_another_program_holds_is_refused_before_any_work(run, monkeypatch, tmp_path):
    held, real = tmp_path / "held.csv", os.open
    held.write_text("mine")

    def exclusive(path, *arguments):
        if os.fspath(path) == str(held):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return real(path, *arguments)

    monkeypatch.setattr(os, "open", exclusive)
    error = run("decide", tmp_path / "not read yet.csv", "-o", held, status=2).err
    assert "another program has it open" in error and held.read_text() == "mine"


def test_pairs_beyond_31_criteria_need_no_wide_default_integer(monkeypatch):
    real = np.triu_indices
    monkeypatch.setattr(np, "triu_indices", lambda *a: tuple(np.array(real(*a), np.int32)))
    table = np.random.default_rng(0).random((3, 34))
    result = capgen.smaa(table, family="2-additive", size=200, rng=0)
    assert result.interaction.mean == pytest.approx(capgen.interaction(result.mean_capacity))


def test_advice_needs_no_wide_default_integer(monkeypatch):
    def narrow(make):
        def made(*arguments, **options):
            array, given = make(*arguments, **options), [*arguments, *options.values()]
            asked = any(x is np.int64 or getattr(x, "dtype", None) == np.int64 for x in given)
            return array.astype(np.int32) if array.dtype == np.int64 and not asked else array

        return made

    table = np.random.default_rng(0).random((5, 3))
    wide = capgen.decide(table, ["a1 > a2"], size=500, rng=0)
    for name in ("arange", "append", "full"):
        monkeypatch.setattr(np, name, narrow(getattr(np, name)))
    assert str(capgen.decide(table, ["a1 > a2"], size=500, rng=0)) == str(wide)

"""The command, including the ways in which its surroundings can fail."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
import time

import capgen
import numpy as np
import pytest
from support import EXAMPLES, PAPER_MEANS, ROOT, command_line, has_means, heed_ctrl_c, run_python

PAPER = ["--table", EXAMPLES / "paper.csv", "--preferences", EXAMPLES / "paper.txt"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")


def values(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)


def test_csv_round_trips(run):
    out, err = run("sample", "-n", 3, "--size", 100, "--seed", 0)
    assert out.startswith("{},{c1},{c2},{c1+c2},{c3},{c1+c3},{c2+c3},{c1+c2+c3}\n")
    assert np.array_equal(values(out), capgen.sample(3, 100, rng=0))
    assert "method exact" in err and "[" not in err


def test_the_main_job(run):
    assert has_means(
        values(run("sample", *PAPER, "--size", 10_000, "--seed", 0).out), PAPER_MEANS, 5e-4
    )


@pytest.mark.parametrize("size", [0, 70_000])
def test_files_hold_the_same_draws(run, tmp_path, size):
    run("sample", "-n", 5, "--size", size, "--seed", 1, "-o", tmp_path / "a.npy")
    assert np.array_equal(np.load(tmp_path / "a.npy"), capgen.sample(5, size, rng=1))
    data = json.loads(run("sample", "-n", 2, "--size", size, "--seed", 1, "--json").out)
    assert data["mu"] == capgen.sample(2, size, rng=1).tolist() and data["guarantee"] == "exact"


def test_a_file_of_draws_is_announced(run, tmp_path):
    out, err = run("sample", *PAPER, "--size", 10_000, "-o", tmp_path / "draws.csv")
    assert out == "" and "wrote 10,000 capacities on 3 criteria that fit 3 statements to" in err


def test_a_fresh_seed_is_reported(run):
    out, err = run("sample", "-n", 2, "--size", 2)
    assert run("sample", "-n", 2, "--size", 2, "--seed", err.split()[-1]).out == out


def test_families_and_the_compact_form(run):
    out = run("sample", "-n", 30, "--family", "2-additive,belief", "--size", 3).out
    assert out.startswith("m{c1},m{c2},") and values(out).sum(axis=1) == pytest.approx([1] * 3)
    assert "R-hat" in run("sample", "-n", 4, "--family", "3-additive").err


def test_bounds(run):
    assert "0.2035 <= mu(c1) <= 1" in run("bounds", *PAPER).out
    assert json.loads(run("bounds", *PAPER, "--json").out)["difference"][3][5] == pytest.approx(
        0.598
    )


def test_smaa_in_each_format(run, tmp_path):
    table = tmp_path / "t.csv"
    table.write_text('name,cost,speed\n=1+1,10,5\n"a;@b",20,9\nplain,30,1\n')
    common = ["smaa", "--minimize", "COST", table, "--seed", 0]
    text = run(*common, "-o", tmp_path / "out.csv", "--report", tmp_path / "out.html").out
    assert "Minimised: cost." in text and "min-max" in text
    written = (tmp_path / "out.csv").read_text()
    assert '"a;@b"' in written and {row[0] for row in csv.reader(io.StringIO(written))} >= {"'=1+1"}
    assert (tmp_path / "out.html").read_text(encoding="utf-8").startswith("<!DOCTYPE")
    assert (
        json.loads(run(*common, "--json").out)
        == capgen.smaa(table, minimize="cost", rng=0).to_dict()
    )


def test_audit(run, tmp_path):
    mu = capgen.to_layout(capgen.sample(4, 2000, method="irng", rng=0), "paper")
    np.savetxt(tmp_path / "theirs.txt", mu)
    out = run(
        "audit", tmp_path / "theirs.txt", "--layout", "paper", "--plot", tmp_path / "p.png"
    ).out
    assert out.startswith("Not uniform") and (tmp_path / "p.png").read_bytes().startswith(
        b"\x89PNG"
    )


@pytest.mark.parametrize("name", ["draws-v1.csv", "draws-v1.npy"])
def test_stored_draws_open(run, name):
    data = json.loads(run("audit", ROOT / "tests/stored" / name, "--json").out)
    assert (data["n"], data["size"], data["valid"]) == (3, 5, True)


def test_the_index_of_a_sample_is_passed_over(run, tmp_path):
    (tmp_path / "d.csv").write_text(",0,1,2,3\n0,0,.1,.2,1\n1,0,.4,.3,1\n")
    data = json.loads(run("audit", tmp_path / "d.csv", "--json").out)
    assert (data["n"], data["size"], data["valid"]) == (2, 2, True)


def test_a_bad_cell_in_a_sample_is_not_skipped(run, tmp_path):
    (tmp_path / "d.csv").write_text("a,b,c,d\n0,failed,.2,1\n0,.1,.2,1\n")
    assert "row 2, column 2" in run("audit", tmp_path / "d.csv", status=2).err
    (tmp_path / "d.csv").write_text("a,b,c,d\n0,.1,.2,1\n#DIV/0!,.1,.2,1\n")
    assert "row 3, column 1" in run("audit", tmp_path / "d.csv", status=2).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sample"], "-n"),
        (["sample", "-n", 99], "limit"),
        (["sample", "-n", 3, "--size", -1], "--size"),
        (["sample", "-n", 3, "--seed", -1], "--seed"),
        (["sample", "-n", 4, *PAPER], "3 criteria"),
        (["sample", "-n", 3, "--minimize", "c1"], "needs --table"),
        (["sample", "-n", 3, "-o", "a.xlsx"], ".csv"),
        (["sample", "-n", 3, "-o", "no/such/a.csv"], "folder"),
        (["sample", "-n", 3, "--preferences", "missing.txt"], "missing.txt: No such file"),
        (["sample", "-n", 3, *PAPER[2:]], "line 2"),
        (["sample", *PAPER, "--epsilon", 0.5], "largest that fits"),
        (["smaa", PAPER[1], "-o", PAPER[1]], "also uses it"),
    ],
)
def test_errors_are_brief(run, arguments, words):
    out, err = run(*arguments, status=2)
    assert out == "" and words in err


def limited(limit, amount):
    import resource

    return lambda: resource.setrlimit(getattr(resource, limit), (amount, amount))


def test_a_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command_line("sample", "-n", 6, "--size", 10**9), **pipes) as child:
        child.stdout.readline()
        child.stdout.close()
        assert len(child.stderr.readlines()) == 1 and child.wait(60) == 141


@on_linux
@pytest.mark.parametrize("name", ["old.csv", "old.npy"])
def test_a_full_disk_keeps_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("precious")
    command = command_line("sample", "-n", 6, "--size", 10_000, "-o", tmp_path / name)
    done = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=limited("RLIMIT_FSIZE", 10**6)
    )
    assert done.returncode == 2 and f"{name}: File too large" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "precious")]


@on_linux
def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            command_line("sample", "-n", 2, "--size", 1), stdout=full, stderr=subprocess.PIPE
        )
    assert (
        done.returncode == 2 and b"No space left" in done.stderr and b"Traceback" not in done.stderr
    )


@on_linux
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_old_file(tmp_path, number):
    (tmp_path / "old.csv").write_text("precious")
    with subprocess.Popen(
        command_line("sample", "-n", 8, "--size", 10**9, "-o", tmp_path / "old.csv"),
        preexec_fn=heed_ctrl_c,
    ) as child:
        for _ in range(3000):
            if any(path.stat().st_size > 100 for path in tmp_path.iterdir()):
                break
            time.sleep(0.01)
        child.send_signal(number)
        assert child.wait(60) == 128 + number
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@on_linux
def test_under_a_memory_cap_big_requests_fail_and_streaming_works(tmp_path):
    code = """
import capgen, capgen._cli
try:
    capgen.sample(6, 4_000_000)
except MemoryError as error:
    print(error)
print(capgen._cli.main("sample -n 5 --size 8000000 --workers 2 -o big.npy".split()))
"""
    (tmp_path / "big.npy").symlink_to(os.devnull)
    done = run_python(
        code,
        cwd=tmp_path,
        preexec_fn=limited("RLIMIT_AS", 2**30),
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.stdout.startswith("size is too large") and done.stdout.endswith("\n0\n")


@on_linux
def test_a_terminal_gets_a_progress_bar():
    ours, theirs = os.openpty()
    subprocess.run(
        command_line("sample", "-n", 3), stdout=subprocess.DEVNULL, stderr=theirs, check=True
    )
    os.close(theirs)
    assert b"1000/1000" in os.read(ours, 4096)
    os.close(ours)


def test_bounds_shows_progress_on_request(run):
    arguments = [
        "bounds",
        "--table",
        EXAMPLES / "paper.csv",
        "--preferences",
        EXAMPLES / "paper.txt",
    ]
    assert "100%" in run(*arguments, "--progress").err and "100%" not in run(*arguments).err

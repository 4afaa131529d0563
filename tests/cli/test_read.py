"""``capgen read``, and outputs that cannot be written."""

import json
import re
import shlex
import subprocess
import sys

import capgen
import numpy as np
import pytest
from support import EXAMPLES, ROOT, command_line

INPUTS = ROOT / "tests/tables/inputs"
REFUSED = ("partial-directions.csv", "uncalculated-formula.xlsx", "no-header.csv")
READABLE = [path for path in sorted(INPUTS.iterdir()) if path.name not in REFUSED]


def test_each_row_and_column_has_its_role(run, tmp_path):
    lines = [
        "Offers",
        "",
        "n,Rent,Area,Note,Total",
        "weight,3,1",
        "x,980,71,new,1051",
        "y,1400,78,old,1478",
    ]
    (tmp_path / "t.csv").write_text("\n".join([*lines, "z,890,38,old,928", "Sum,3270,187,,3457"]))
    out = run("read", tmp_path / "t.csv", "--minimize", "Rent").out
    assert re.search(r"names +criterion \(min\) +criterion +set aside +set aside\n", out)
    roles = re.findall(r"(?m)^(\d)  (\S+(?: \S+)*)", out)
    alternatives = [(number, "alternative") for number in "567"]
    above = [("1", "outside the table"), ("3", "header"), ("4", "weights")]
    assert roles == [*above, *alternatives, ("8", "set aside")]
    assert "Column E was set aside, since it sums up" in out and "Rent 0.75; Area 0.25" in out


def test_a_turned_table_shows_its_roles_turned(run):
    out = run("read", INPUTS / "transposed.csv", "--transpose").out
    assert re.search("header +weights +alternative", out)
    assert re.search(r"(?m)^2 +criterion", out)


def test_a_large_file_is_shortened(run, tmp_path):
    rows = [[f"x{i}", *(str((i * j) % 97) for j in range(2, 32))] for i in range(900)]
    header = ["n", *(f"k{j}" for j in range(30))]
    (tmp_path / "t.csv").write_text("\n".join(map(",".join, [header, *rows])))
    out = run("read", tmp_path / "t.csv").out
    assert "890 more" in out and "21 more" in out and "x899" in out and len(out.splitlines()) < 30


def test_an_unreadable_file_shows_its_blocks(run, tmp_path):
    (tmp_path / "t.csv").write_text("n,a,b\nx,1,ask\ny,2,3\nz,tbd,4\n\n\nCar,p,q\nP,1,9\nQ,5,2\n")
    printed = run("read", tmp_path / "t.csv", status=2)
    assert (
        "--cells A1:C4" in printed.out and "--cells A7:C9" in printed.out and "tbd" in printed.out
    )
    assert "is not a number" in printed.err and "capgen read" not in printed.err


@pytest.mark.parametrize(
    "path", [*READABLE, EXAMPLES / "antidepressants.csv"], ids=lambda p: p.name
)
def test_a_clean_copy_reads_back_the_same(run, tmp_path, path):
    first = json.loads(run("read", path, "--json").out)
    needed = re.search("clean.csv with (.*)", run("read", path, "-o", tmp_path / "clean.csv").err)
    flags = shlex.split(needed[1]) if needed else []
    again = json.loads(run("read", tmp_path / "clean.csv", "--json", *flags).out)
    for key in ("alternatives", "criteria", "minimize"):
        assert again[key] == first[key]
    assert np.allclose(again["scores"], first["scores"], rtol=1e-12, atol=0)
    assert again["weights"] == (first["weights"] and pytest.approx(first["weights"]))


def test_a_clean_copy_keeps_levels_gaps_and_awkward_names(run, tmp_path):
    text = 'n;=a;Looks;c\n=1+1;-1,5;good;1,5..2\n@x;2;poor;\n"a, b";3;fair;"triangular(1; 2; 4)"\n'
    (tmp_path / "t.csv").write_text(text)
    flags = ["--levels", "Looks=poor,fair,good", "--missing", "range"]
    err = run(
        "read", tmp_path / "t.csv", *flags, "--minimize", "c", "-o", tmp_path / "clean.csv"
    ).err
    assert "--missing range --levels Looks=poor,fair,good" in err
    assert "'=1+1,-1.5,good" in (tmp_path / "clean.csv").read_text()
    again = json.loads(run("read", tmp_path / "clean.csv", *flags, "--json").out)
    assert again["alternatives"] == ["=1+1", "@x", "a, b"] and again["minimize"] == ["c"]


def test_a_table_shows_the_same_in_a_notebook():
    page = capgen.read_table(INPUTS / "table-weights.csv")._repr_html_()
    assert "<th>weights</th>" in page and "<th>criterion (min)</th>" in page and "Old Mill" in page
    assert "&lt;b&gt;" in capgen.Table(("<b>", "y"), ("a",), [[1], [2]])._repr_html_()
    assert "a2" in capgen.read_table([[1, 2], [3, 1]])._repr_html_()


def test_a_read_only_file_is_not_replaced(run, tmp_path):
    (tmp_path / "r.csv").write_text("mine")
    (tmp_path / "r.csv").chmod(0o444)
    assert "read-only" in run("sample", "-n", 2, "-o", tmp_path / "r.csv", status=2).err
    with pytest.raises(PermissionError):
        capgen.save_rank_law(tmp_path / "r.csv", capgen.rank_law(2))
    assert (tmp_path / "r.csv").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and a POSIX shell")
def test_a_loop_of_links_and_a_closed_output_get_one_line(run, tmp_path):
    (tmp_path / "a.csv").symlink_to(tmp_path / "a.csv")
    assert len(run("sample", "-n", 2, "-o", tmp_path / "a.csv", status=2).err.splitlines()) == 1
    command = shlex.join(command_line("sample", "-n", 2)) + " >&-"
    done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (2, "capgen: error: standard output is closed\n")


def test_an_unreadable_file_shows_all_its_rows_and_a_command_that_works(run, tmp_path):
    rows = [f"x{i},{i * 7 % 11},{i * 5 % 13}" for i in range(40)]
    (tmp_path / "t.csv").write_text("\n".join([*rows, "Flat,Rent,Area"]))
    out = run("read", tmp_path / "t.csv", status=2).out
    assert all(f" x{i} " in out for i in range(40))
    command = shlex.split(re.search("(?m)^  capgen (.*)", out)[1])
    assert "Read 40 alternatives and 2 criteria" in run(*command).out

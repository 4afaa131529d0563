"""``capgen decide``."""

import json

import capgen
import pytest
from capgen._cli.options import parse
from support import EXAMPLES, ROOT

FLATS = EXAMPLES / "flats.csv"
WEIGHTED = ROOT / "tests/tables/inputs/table-weights.csv"
QUICK = ("--size", 1000, "--seed", 0)


def test_it_gives_what_python_gives(run, tmp_path):
    flags = ["--weights", "Rent=3,Area=1", "--weights", "commute=2,Quiet=1", "--tolerance", "50%"]
    flags += ["--mistakes", 0.2, "--families", "additive,curved", "--json"]
    (tmp_path / "p.txt").write_text("Old Mill > Hillside")
    data = json.loads(run("decide", FLATS, "--preferences", tmp_path / "p.txt", *flags, *QUICK).out)
    options = {"tolerance": 0.5, "mistakes": 0.2, "families": ["additive", "curved"], "size": 1000}
    found = capgen.decide(FLATS, tmp_path / "p.txt", weights=[3, 2, 1, 1], rng=0, **options)
    assert data == found.to_dict()
    assert data["doubt"] == found.doubt and data["question"]["first"] == list(found.question.first)


def test_the_outputs_of_smaa(run, tmp_path):
    out = run(
        "decide", WEIGHTED, "-o", tmp_path / "r.csv", "--report", tmp_path / "r.html", *QUICK
    ).out
    assert "Station Road" in out.splitlines()[0] and "weights in row 3" in out
    assert (tmp_path / "r.csv").read_text().splitlines()[1].startswith("Station Road,0.9")
    assert "How far each weight can move" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "weights in row 3" not in run("decide", WEIGHTED, "--no-weights", *QUICK).out


def test_weights_that_contradict_a_statement_can_be_ignored(run, tmp_path):
    (tmp_path / "p.txt").write_text("Quiet > Rent")
    arguments = "decide", WEIGHTED, "--preferences", tmp_path / "p.txt", *QUICK
    assert "--no-weights" in run(*arguments, status=2).err
    assert "Statements used: 1" in run(*arguments, "--no-weights").out


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("Rent=3, Area = 1,", {"Rent": 3, "Area": 1}),
        ("Rent=0,3;Area=0,7", {"Rent": 0.3, "Area": 0.7}),
        ("Rent=0,3,Area=70%", {"Rent": 0.3, "Area": 0.7}),
        ("Range, km=2,2020=1,x=y=1e-1", {"Range, km": 2, "2020": 1, "x=y": 0.1}),
        ("Rent", None),
        ("Rent=high", None),
        ("Rent=1,Rent=2", None),
        ("Rent=1,000,Area=2", None),
    ],
)
def test_typed_weights(text, weights, capsys):
    if weights:
        assert parse(["decide", "t.csv", "--weights", text]).weights == weights
    else:
        with pytest.raises(SystemExit):
            parse(["decide", "t.csv", "--weights", text])
        assert "--weights: " in capsys.readouterr().err


def test_weights_that_lost_their_percent_signs(capsys):
    given = parse(["decide", "t.csv", "--weights", "a=40%,b=30", "--weights", "c=30"]).weights
    assert given == pytest.approx({"a": 0.4, "b": 0.3, "c": 0.3})
    with pytest.raises(SystemExit):
        parse(["decide", "t.csv", "--weights", "a=40%,b=3"])
    assert "mixes percentages" in capsys.readouterr().err

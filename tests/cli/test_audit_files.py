"""The files of draws that ``capgen audit`` reads."""

import json

import capgen
import numpy as np
import pandas as pd
import pytest

SPACE = capgen.Space(["price", "range", "comfort"])
FRAME = pd.DataFrame(capgen.sample(SPACE, 300, rng=0), columns=SPACE.labels)
P_VALUE = capgen.audit(FRAME.to_numpy()).p_value


@pytest.fixture
def verdict(run):
    return lambda *arguments: json.loads(run("audit", *arguments, "--json").out)


@pytest.mark.parametrize("ending", ["csv", "json", "npy"])
@pytest.mark.parametrize(
    "model",
    [
        "-n 1",
        "-n 3",
        "-n 4 --family additive --compact",
        "-n 5 --family 3-additive --compact",
        "-n 20 --family 2-additive",
    ],
)
def test_it_reads_whatever_sample_writes(run, verdict, tmp_path, model, ending):
    path, words = tmp_path / f"draws.{ending}", model.split()
    run("sample", *words, "--size", 300, "--seed", 1, "-o", path)
    found = verdict(path, *(words[2:4] if ending == "npy" else []), "--level", 0.001)
    assert (found["n"], found["size"], found["uniform"]) == (int(words[1]), 300, True)


def test_a_very_wide_file(run, verdict, tmp_path):
    run("sample", "-n", 14, "--family", "additive", "--size", 3, "-o", tmp_path / "wide.csv")
    found = verdict(tmp_path / "wide.csv", "--family", "additive")
    assert (found["n"], found["size"], found["valid"]) == (14, 3, True)


def test_biased_masses_are_caught():
    weights = np.random.default_rng(0).random((500, 20))
    biased = capgen.CompactCapacities(weights / weights.sum(axis=1, keepdims=True), 20, 1)
    assert capgen.audit(biased).verdict.startswith("Not uniform")


WRITERS = {
    "shuffled": lambda path: FRAME.iloc[:, [5, 0, 3, 7, 1, 6, 2, 4]].to_csv(path, index=False),
    "without ends": lambda path: FRAME.iloc[:, 1:-1].to_csv(path),
    "text column": lambda path: FRAME.assign(chain="first").to_csv(path, index=False),
    "text column, plain header": lambda path: (
        FRAME.set_axis(list("abcdefgh"), axis=1).assign(run="x").to_csv(path, index=False)
    ),
    "counter": lambda path: FRAME.set_axis(list("abcdefgh"), axis=1).to_csv(
        path, index_label="draw"
    ),
    "decimal commas": lambda path: FRAME.to_csv(path, sep=";", decimal=",", index=False),
    "R": lambda path: FRAME.to_csv(path, sep=" ", index_label=False),
    "NumPy": lambda path: np.savetxt(
        path, FRAME.iloc[:, ::-1], delimiter=",", header=",".join(SPACE.labels[::-1])
    ),
    "workbook": lambda path: FRAME.to_excel(path, engine="openpyxl"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_form_gives_the_same_verdict(verdict, tmp_path, name):
    path = tmp_path / ("draws.xlsx" if name == "workbook" else "draws.csv")
    WRITERS[name](path)
    found = verdict(path)
    assert (
        found["size"] == 300
        and found["p_value"] == pytest.approx(P_VALUE)
        and not found["warnings"]
    )


def test_draws_in_columns(verdict, tmp_path):
    FRAME.T.to_csv(tmp_path / "d.csv", header=False)
    assert verdict(tmp_path / "d.csv", "--transpose")["p_value"] == P_VALUE


@pytest.mark.parametrize("word", ["NA", "#N/A", "failed", "-"])
@pytest.mark.parametrize("count", [1, 50])
def test_failed_draws_are_never_skipped(run, tmp_path, word, count):
    header, *rows = FRAME.to_csv(index=False).splitlines()
    (tmp_path / "d.csv").write_text("\n".join([header, *[",".join([word] * 8)] * count, *rows]))
    assert "row 2, column 1" in run("audit", tmp_path / "d.csv", status=2).err


def test_empty_draws_raise_a_doubt(verdict, tmp_path):
    FRAME.mask(np.broadcast_to(FRAME.index.to_numpy()[:, None] == 4, FRAME.shape)).to_csv(
        tmp_path / "d.csv", index=False
    )
    assert "--exclude 'row 6'" in verdict(tmp_path / "d.csv")["warnings"][0]
    assert verdict(tmp_path / "d.csv", "--exclude", "row 6")["warnings"] == []


def test_a_header_with_a_subset_missing(run, tmp_path):
    FRAME.drop(columns="{range}").to_csv(tmp_path / "d.csv", index=False)
    assert "no column for the subset {range}" in run("audit", tmp_path / "d.csv", status=2).err


def test_statements_use_the_names_of_the_header(verdict, tmp_path):
    FRAME[FRAME["{range}"] > 0.3].to_csv(tmp_path / "d.csv", index=False)
    for statement, valid in [
        ("mu(range) >= 0.3", True),
        ("mu(c2) >= 0.3", True),
        ("mu(price) >= 0.3", False),
    ]:
        (tmp_path / "p.txt").write_text(statement)
        assert verdict(tmp_path / "d.csv", "--preferences", tmp_path / "p.txt")["valid"] == valid

"""Frames keep their labels."""

import datetime

import capgen
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

COLUMNS = {"Flat": ["A", "B", "C"], "Rent": [900, 1100, 950], "Area": [50.5, 70.0, 48.0]}
KINDS = {
    "dict": dict,
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "arrow": pa.table,
    "batch": pa.RecordBatch.from_pydict,
    "records": lambda columns: pd.DataFrame(columns).to_dict("records"),
    "structured": lambda columns: pd.DataFrame(columns).to_records(index=False),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_reads_alike(kind):
    table = capgen.read_table(KINDS[kind](COLUMNS))
    assert (table.alternatives, table.criteria) == (("A", "B", "C"), ("Rent", "Area"))
    assert table.scores.tolist() == [[900, 50.5], [1100, 70], [950, 48]]
    numeric = capgen.read_table(KINDS[kind]({"Rent": COLUMNS["Rent"], "Area": COLUMNS["Area"]}))
    assert (numeric.alternatives, numeric.criteria) == (("a1", "a2", "a3"), ("Rent", "Area"))
    with pytest.raises(ValueError, match=r"row 2.*'Area'.*missing"):
        capgen.read_table(KINDS[kind](COLUMNS | {"Area": [1.0, None, 2.0]}))


def test_an_index_names_the_rows_unless_a_column_does():
    frame = pd.DataFrame(COLUMNS, index=[30, 10, 20])
    assert capgen.read_table(frame).alternatives == ("A", "B", "C")
    assert capgen.read_table(frame[["Rent", "Area"]]).alternatives == ("30", "10", "20")
    assert capgen.read_table(frame.set_index("Rent")[["Area"]]).alternatives == (
        "900",
        "1100",
        "950",
    )
    assert capgen.read_table(frame.set_index(["Flat", "Rent"])).alternatives[0] == "A 900"
    by_label = {"Rent": {"A": 9, "B": 7}, "Area": pd.Series({"B": 2, "A": 1})}
    assert capgen.read_table(by_label).scores.tolist() == [[9, 1], [7, 2]]


def test_durations_and_ordered_categories_are_criteria():
    grades, order = ["good", "poor", "fair"], ["poor", "fair", "good"]
    times = [datetime.timedelta(minutes=minutes) for minutes in (5, 1, 2)]
    frames = [
        pd.DataFrame({"t": times, "g": pd.Categorical(grades, order, ordered=True)}),
        pl.DataFrame({"t": times, "g": pl.Series(grades, dtype=pl.Enum(order))}),
    ]
    for table in map(capgen.read_table, frames):
        assert table.scores.tolist() == [[300, 2], [60, 0], [120, 1]]


def test_options_on_frames_and_arrays():
    turned = capgen.read_table(
        pd.DataFrame(COLUMNS).set_index("Flat").T, transpose=True, exclude="B"
    )
    assert (turned.alternatives, turned.criteria) == (("A", "C"), ("Rent", "Area"))
    assert capgen.read_table(
        [[1, 2, 3], [4, 5, 6]], transpose=True, exclude="a2"
    ).scores.tolist() == [[1, 4], [3, 6]]
    with pytest.raises(ValueError, match="cells applies only to files"):
        capgen.read_table(COLUMNS, cells="A1:B2")
    with pytest.raises(ValueError, match="differ in length"):
        capgen.read_table({"a": [1], "b": [1, 2]})


def test_a_series_is_matched_by_label():
    space = capgen.Space(["price", "range"])
    for x in (
        pd.Series({"range": 0.9, "price": 0.1}),
        {"Range": 0.9, "price": 0.1, "name": "x"},
        pd.Series([0.1, 0.9]),
    ):
        assert str(space.choquet(x)) == "choquet([0.1, 0.9])"
    assert str(capgen.Space(2).choquet(pd.Series({"b": 1, "a": 2}))) == "choquet([1, 2])"
    with pytest.raises(ValueError, match="labelled 'range'"):
        space.choquet(pd.Series({"rnage": 0.9, "price": 0.1}))
    with pytest.warns(capgen.InputWarning, match="in order"):
        space.choquet(pd.Series({"b": 1, "a": 2}))


def test_a_frame_of_draws_is_matched_by_its_labels():
    space = capgen.Space(["a+b", "a", "c, d"])
    mu = capgen.sample(space, 500, rng=0)
    assert space.labels[:4] == ("{}", "{a+b}", "{a}", "{a+b+a}")
    frame = pd.DataFrame(mu, columns=space.labels).iloc[:, ::-1]
    assert np.array_equal(capgen.shapley(frame), capgen.shapley(mu))
    assert space.contains(frame).all() and capgen.audit(frame).p_value == capgen.audit(mu).p_value
    assert capgen.Space(20, family="additive").labels[0] == "m{c1}"

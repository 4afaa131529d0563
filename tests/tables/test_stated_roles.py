"""Roles that a person states for rows and columns."""

import capgen
import numpy as np
import pandas as pd
import pytest
from capgen._tables.cells.places import column_letters
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, fuzz
from test_remedies import outcome

PLAIN = "Flat,Rent,Commute,Area\nA,905,21,52\nB,1130,12,77\nC,1010,34,58\nD,1245,18,64\n"
NAMES = ["Total", "Max", "weight", "2021", "q", "Ash", "min", "Average", "7", "direction", "# 1"]
LABELS = ["Rank", "Total", "2020", "Weight", "id", "cost", "max", "Year", "D+", "Size", "3"]
JUNK = ["", "", "Total", "min", "0.5", "12", "-1", "weights", "see below", "2024"]


def scrambled(rng):
    """A sheet's lines in any order and either orientation, its roles, and what it holds."""
    count, n = rng.integers(1, 7), rng.integers(1, 6)
    names, labels = (
        list(rng.choice(words, size, False)) for words, size in ((NAMES, count), (LABELS, n))
    )
    scores = rng.integers(-1, rng.choice([2, 6, 900]), (count, n))
    weights, costs = rng.integers(1, 9, n), rng.random(n) < 0.5
    signs = [("min", "max"), ("-1", "1"), ("cost", "benefit")][rng.integers(3)]
    rows = [
        ("header", [rng.choice(JUNK), *labels]),
        *(("scores", [a, *x]) for a, x in zip(names, scores, strict=True)),
    ]
    settings = {"weights": weights, "directions": np.where(costs, *signs)}
    settings = {role: cells for role, cells in settings.items() if rng.random() < 0.7}
    rows += [(role, [rng.choice(JUNK), *cells]) for role, cells in settings.items()]
    rows += [("skip", rng.choice(JUNK, n + 1)) for _ in range(rng.integers(3))]
    rows += [("", [""] * (n + 1))] * rng.integers(3)
    cells, across = (
        np.array([list(map(str, row)) for _, row in rows], dtype=object),
        ["names", *["scores"] * n],
    )
    for role in rng.choice(["skip", ""], rng.integers(4)):
        cells = np.column_stack([cells, rng.choice(JUNK if role else [""], len(cells))])
        across.append(str(role))
    down, along = rng.permutation(len(cells)), rng.permutation(len(across))
    cells, lines = (
        cells[np.ix_(down, along)],
        [[rows[i][0] for i in down], [across[j] for j in along]],
    )
    if rng.random() < 0.5:
        cells, lines = cells.T, lines[::-1]
    roles = {str(i): role for i, role in enumerate(lines[0], 1) if role}
    roles |= {column_letters(j): role for j, role in enumerate(lines[1], 1) if role}
    i, j = ([k - 1 for k in order if 0 < k <= size] for order, size in ((down, count), (along, n)))
    return (
        cells,
        roles,
        {
            "alternatives": tuple(names[k] for k in i),
            "criteria": tuple(labels[k] for k in j),
            "scores": scores[np.ix_(i, j)],
            "minimize": tuple(labels[k] for k in j if costs[k] and "directions" in settings),
            "weights": weights[j] / weights.sum() if "weights" in settings else None,
        },
    )


@fuzz
@given(seed=st.integers(0, 2**32))
def test_a_scrambled_sheet_is_read_from_its_roles(read, seed):
    cells, roles, truth = scrambled(np.random.default_rng(seed))
    table = read("\n".join(map(",".join, cells)) + "\n", roles=roles)
    for name, value in truth.items():
        assert getattr(table, name) == (
            pytest.approx(value) if isinstance(value, np.ndarray) else value
        )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/tables/inputs").glob("*.*")), ids=lambda p: p.name
)
def test_stating_the_header_that_was_found_changes_nothing(path):
    table = outcome(path)[0]
    rows = table._survey.rows if table else []
    for number in [number for number, role in rows if role.name == "header"][:1]:
        again = outcome(path, roles={str(number): "header"})[0]
        assert (again.alternatives, again.criteria) == (table.alternatives, table.criteria)
        assert np.array_equal(again.scores, table.scores) and again.minimize == table.minimize


def test_the_rest_is_inferred_around_a_stated_role(read):
    text = "Offers\nzzyx,3,1,4\n" + PLAIN + "Sum,4290,85,251\nMax,1245,34,77\n"
    table = read(text, roles={"2": "weights", "9": "scores", "C": "skip"})
    assert table.alternatives == (*"ABCD", "Max") and table.criteria == ("Rent", "Area")
    assert table.weights == pytest.approx([3 / 7, 4 / 7])
    assert read(text, cells="A3:D5", roles={2: "weights"}).weights == pytest.approx(
        [3 / 8, 1 / 8, 0.5]
    )


def test_a_merged_name_survives_the_skipping_of_its_first_column(read):
    text = "x,Loft,,Barn,\nRent,a,7,b,4\nLight,c,5,d,8\n"
    table = read(text, roles={"A": "header", "B,D": "skip"})
    assert table.alternatives == ("Loft", "Barn") and table.scores.tolist() == [[7, 5], [4, 8]]


def test_several_rows_may_make_one_header(read):
    text = "n,Price,,Size\n,new,used,\nx,9,4,1\ny,7,5,8\n"
    assert read(text, roles={"1:2": "header"}).criteria == ("Price new", "Price used", "Size")


def test_a_frame_takes_roles():
    frame = pd.DataFrame({"n": ["z", "x", "y"], "a": [3, 10, 50], "b": [1, 70, 20]})
    table = capgen.read_table(frame, roles={"1": "weights"})
    assert table.alternatives == ("x", "y") and table.weights.tolist() == [0.75, 0.25]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        (
            {"roles": {"2:4": "skip", "3": "weights"}},
            ValueError,
            "overlap: skip for rows 2:4, weights for row 3",
        ),
        ({"roles": {"4:9": "skip"}}, ValueError, "rows 4:9, outside the cells A1:D5"),
        ({"roles": {"F": "names"}}, ValueError, "column F, outside"),
        ({"roles": {"0": "skip"}}, ValueError, "outside"),
        ({"roles": {"2:5": "skip"}}, ValueError, "leave no scores"),
        ({"roles": {"B:D": "skip"}}, ValueError, "leave no scores"),
        ({"roles": {"1": "header", "B": "weights"}}, ValueError, "in rows, but header for row 1"),
        ({"roles": {"1": "header"}, "transpose": True}, ValueError, "the roles do not"),
        ({"roles": {"1": "header"}, "header": False}, ValueError, "contradicts"),
        ({"roles": {"1": "wieghts"}}, ValueError, "did you mean 'weights'"),
        ({"roles": {"A1": "skip"}}, ValueError, "'A1' names no rows or columns"),
        ({"roles": {"2": "directions"}}, ValueError, "is not min, max"),
        ({"roles": {"A": "scores"}}, ValueError, "'A' is not a number"),
        ({"roles": ["1=header"]}, TypeError, "roles must map"),
    ],
)
def test_bad_roles_are_refused(read, options, error, words):
    with pytest.raises(error, match=words):
        read(PLAIN, **options)

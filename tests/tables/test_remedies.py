"""Every option that a message suggests does what the message says."""

import re
import warnings

import capgen
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fuzz

SUGGESTION = re.compile(
    r"read_table\(\.\.\., (\w+=[^)].*?)\) reads (\d+) alternatives? and (\d+) crit"
)
ANY_VALUE = re.compile(r"read_table\(\.\.\., \w+=[^)]")
MESSES = {
    "title": lambda rows: [["Offers, spring 2024"], [], *rows],
    "wide title": lambda rows: [["Survey", "2024", "v2"], *rows],
    "no header": lambda rows: rows[1:],
    "sum": lambda rows: [*rows, ["Zzyx", "4320", "239", "26"]],
    "weights apart": lambda rows: [["", "0.5", "0.3", "0.2"], [], *rows],
    "second table": lambda rows: [
        *rows,
        [],
        ["Car", "Speed", "Seats"],
        ["P", "190", "4"],
        ["Q", "160", "7"],
    ],
    "beside": lambda rows: [[*row, "", f"k{i}", str(7 * i % 5)] for i, row in enumerate(rows)],
    "gap": lambda rows: [*rows[:2], [*rows[2][:2], "", *rows[2][3:]], *rows[3:]],
    "word": lambda rows: [*rows[:3], [*rows[3][:1], "ask us", *rows[3][2:]], *rows[4:]],
    "thousands": lambda rows: [[cell.replace("1400", "1.400") for cell in row] for row in rows],
    "filler": lambda rows: [[cell.replace("1050", "99999") for cell in row] for row in rows],
    "years": lambda rows: [
        [*row, "Built" if i == 0 else str(1960 + 7 * i)] for i, row in enumerate(rows)
    ],
    "unnamed column": lambda rows: [[*row, str(3 * i % 7) * bool(i)] for i, row in enumerate(rows)],
    "half directions": lambda rows: [rows[0], ["direction", "min", "max", ""], *rows[1:]],
    "turned": lambda rows: [list(column) for column in zip(*filter(None, rows), strict=False)],
    "nameless row": lambda rows: [*rows, ["", "1111", "50", "3"]],
}
TABLE = [
    line.split(",")
    for line in [
        "Flat,Rent,Area,Quiet",
        "Mill,980,71,8",
        "Park,1400,78,7",
        "Hill,1050,52,9",
        "Quay,890,38,2",
    ]
]


def outcome(path, **options):
    """The table, if there is one, and every message."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table, errors = capgen.read_table(path, **options), []
        except ValueError as error:
            table, errors = None, [str(error)]
    assert all(warning.category is capgen.InputWarning for warning in caught)
    return table, [str(warning.message) for warning in caught] + errors


@fuzz
@given(
    messes=st.lists(st.sampled_from(sorted(MESSES)), max_size=3, unique=True),
    mark=st.sampled_from(",;"),
)
def test_every_suggested_option_works(tmp_path, messes, mark):
    rows, path = TABLE, tmp_path / "messy.csv"
    for mess in messes:
        rows = MESSES[mess](rows) if len(rows) > 3 else rows
    path.write_text("\n".join(map(mark.join, rows)))
    table, messages = outcome(path)
    for message in messages:
        suggestions = SUGGESTION.findall(message)
        assert len(suggestions) == len(ANY_VALUE.findall(message))
        for keywords, height, width in suggestions:
            mended, later = outcome(path, **eval(f"dict({keywords})"))
            assert mended.scores.shape == (int(height), int(width)) and message not in later
    assert table is not None or SUGGESTION.search(messages[-1]) or "capgen read" in messages[-1]


def test_a_remedy_covers_every_row_that_needs_it(read):
    with pytest.raises(ValueError, match=r"exclude=\['row 3', 'row 5'\]\) reads 2 alternatives"):
        read("n,a,b,c\nx,1,2,3\ny,ask,1,1\nz,3,1,2\nu,2,none yet,4\n")


def test_a_remedy_that_fails_is_not_offered(read):
    with pytest.raises(ValueError, match="capgen read") as caught:
        read("n,a\nx,1\ny,ask\nx2,ask\n" * 1)
    assert "exclude" not in str(caught.value)


def test_a_frame_is_not_offered_cells():
    with pytest.warns(capgen.InputWarning, match="exclude") as caught:
        capgen.read_table({"n": list("wxyz"), "a": [980, 1400, 1050, 3430], "b": [71, 78, 52, 201]})
    assert "cells" not in str(caught[0].message)

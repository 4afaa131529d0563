"""Awkward sheets. Each is read rightly at once, or after the first remedy that is suggested."""

import io
import re

import capgen
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from support import ROOT
from test_faults import ods_of
from test_remedies import SUGGESTION, outcome
from test_workbooks import xls, xlsx

AWKWARD = ROOT / "tests/tables/awkward"
ROWS = "Ash,410,730,7\nBirch,520,160,5\nCedar,95,260,4\nElm,330,590,9\n"


@pytest.mark.parametrize(
    ("name", "count", "criteria", "minimize", "weights"),
    [
        ("cost-and-profit.csv", 4, "Cost (EUR),Profit (EUR)", "", None),
        ("years-above-directions.csv", 4, "2020,2021", "", None),
        ("marks-and-weighted-marks.xlsx", 3, "Rent,Light,Quiet,Storage", "", [40, 25, 20, 15]),
        (
            "directions-above-header.csv",
            3,
            "Distance,Rent,Staff,Hours",
            "Distance,Rent",
            [35, 15, 30, 20],
        ),
        ("weights-above-header.csv", 3, "Sewa,Luas,Akses", "Sewa", [5, 2, 3]),
        ("pugh.csv", 4, "Grip,Price,Wear,Looks", "", [5, 3, 2, 1]),
        ("workings-below.xlsx", 4, "Load,Price,Seats", "", None),
        ("ranks-with-ties.csv", 6, "depth,fees,cranes", "", None),
        ("false-alarm.csv", 4, "Trade,Schools,Courts,Clinics", "", [20, 30, 25, 25]),
        ("league.csv", 6, "X,Y,Z", "", None),
        ("escaped-returns.xlsx", 4, "Price (net),Size", "", None),
        ("durations.xlsx", 4, "Price,Size,Travel", "", None),
    ],
)
def test_read_at_once(name, count, criteria, minimize, weights):
    table = capgen.read_table(AWKWARD / name)
    assert (len(table.alternatives), ",".join(table.criteria)) == (count, criteria)
    assert ",".join(table.minimize) == minimize
    assert table.weights == (weights and pytest.approx(np.divide(weights, sum(weights))))


def test_their_scores():
    def read(name):
        return capgen.read_table(AWKWARD / name)

    marks = read("marks-and-weighted-marks.xlsx")
    assert marks.alternatives == ("Loft", "Barn", "Shed") and marks.scores[1].tolist() == [
        4,
        8,
        9,
        3,
    ]
    assert read("pugh.csv").scores[:2].tolist() == [[0.5] * 4, [1, 0, 1, 0.5]]
    assert read("durations.xlsx").scores[:, 2].tolist() == [2700, 5400, 1800, 96000]
    assert read("escaped-returns.xlsx").alternatives[0] == "Ash"


@pytest.mark.parametrize(
    ("name", "cause", "count", "criteria"),
    [
        ("later-sheet.xlsx", 'sheet="Offers"', 3, "Fee,Help,Speed"),
        ("words-for-missing.csv", "'no score'", 30, "Shelter,Learning,Freedom"),
        ("no-corner-cell.csv", "lacks its corner cell", 4, "g1.1,g1.2,g2.1,g2.2"),
        ("profile-rows.csv", "B lower", 3, "Yield,Shelf life"),
        ("parameter-rows.csv", "parameter", 3, "Reach,Uptime,Staff"),
        ("distance-columns.csv", "another method", 5, "Seats,Speed,Comfort"),
        ("overall-beside-parts.csv", "Score", 10, "Parks index,Transit index,Schools index"),
        ("marks-with-comments.xlsx", "in rows", 3, "Drag,Room,Upkeep"),
        ("counter-shares-a-name.csv", "counts the rows", 5, "Test 1,Test 2"),
    ],
)
def test_read_after_one_remedy(name, cause, count, criteria):
    messages = outcome(AWKWARD / name)[1]
    assert cause in " ".join(messages)
    sentences = (part for part in messages[-1].split(". ") if "another warning" not in part)
    working = next(filter(None, map(SUGGESTION.search, sentences)))[1]
    table, later = outcome(AWKWARD / name, **eval(f"dict({working})"))
    assert (len(table.alternatives), ",".join(table.criteria), later) == (count, criteria, [])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("unclosed-quote.csv", "line 5: a quote is not closed"),
        ("pairwise-matrix.csv", "compares pairs"),
        ("strict.xlsx", "Strict Open XML"),
        ("mixed-currencies.xlsx", "row 3, column 2.*another unit"),
    ],
)
def test_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        capgen.read_table(AWKWARD / name)


def test_dropped_grades_and_sheets_are_both_warned_of():
    messages = " ".join(outcome(AWKWARD / "sheet-per-judge.xlsx")[1])
    assert "'Judge 2', 'Judge 3'" in messages and messages.count("holds grades") == 2


@pytest.mark.parametrize(
    "text",
    [
        'n,a,b\nx,1,2\n"y,3,4\nz,5,1\nu,2,2\n',
        'n,a,b,c\nx,1,2,ok\ny,3,4,"big\nz,5,1,ok\nu,2,2,12"\nv,4,4,ok\n',
        'n;a;b;c\nx;1;2;ok\ny;3;4;"big\nz;5;1;"fine"\nu;2;2;ok\n',
    ],
)
def test_a_quote_never_swallows_rows(read, text):
    with pytest.raises(ValueError, match="line 3: a quote is not closed"):
        read(text)


def test_a_line_break_in_a_cell_is_fine(read):
    text = 'n,a,note,b\nx,1,"bright,\nairy, new",2\n"y\nz",3,old,4\nu,5,"open,1'
    assert read(text.replace('"open', "open")).alternatives == ("x", "y z", "u")


@pytest.mark.parametrize(
    "text",
    [
        "Kriterium;Gewicht;Nord;;Süd;\n;;Note;Wert;Note;Wert\n"
        "Miete;50;7;3,5;4;2\nLicht;30;5;1,5;8;2,4\nRuhe;20;6;1,2;9;1,8\nSumme;100;18;6,2;21;6,2\n",
        "Tekijä,Paino,Nord,Nord,Süd,Süd\nMiete,5,7,35,4,20\nLicht,3,5,15,8,24\nRuhe,2,6,12,9,18\n",
        "Criterion,Weight,Nord,Süd,Nord,Süd\nMiete,.5,7,4,3.5,2\nLicht,.3,5,8,1.5,2.4\nRuhe,.2,6,9,1.2,1.8\n",
        "paino,0.5,0.3,0.2\nn,Miete,Licht,Ruhe\nNord,7,5,6\nSüd,4,8,9\n",
        "suunta,max,max,max\ntärkeys,5,3,2\nn,Miete,Licht,Ruhe\nNord,7,5,6\nSüd,4,8,9\n",
        "tärkeys,5,3,2\n,b,b,b\nn,Miete,Licht,Ruhe\nNord,7,5,6\nSüd,4,8,9\n",
        "```markdown\n| n | Miete | Licht | Ruhe |\n|---|--:|--:|--:|\n| weight | 5 | 3 | 2 |\n"
        "| Nord | 7 | 5 | 6 |\n| Süd | 4 | 8 | 9 |\n```\n",
    ],
)
def test_ordinary_layouts_in_other_words(read, text):
    table = read(text)
    assert (table.alternatives, table.criteria) == (("Nord", "Süd"), ("Miete", "Licht", "Ruhe"))
    assert table.scores.tolist() == [[7, 5, 6], [4, 8, 9]]
    assert table.weights == pytest.approx([0.5, 0.3, 0.2])


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("Ash Birch Cedar Elm", "Q,5,10,0.5\nP,30,60,1\nV,200,400,5\n"),
        ("A B C D", "Q,5,10,0.5\nP,30,60,1\nV,200,400,5\n"),
        ("a1 a2 a3 a4", "δ,20,40,1\nж,40,70,2\n"),
    ],
)
def test_rows_of_parameters_are_questioned_in_any_script(read, names, rows):
    lines = (
        re.sub("^\\w+", name, line)
        for name, line in zip(names.split(), ROWS.splitlines(True), strict=True)
    )
    with pytest.warns(capgen.InputWarning, match="reads 4 alternatives and 3 criteria\\."):
        read("n,a,b,c\n" + "".join(lines) + rows)


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize(
    "derived",
    [
        lambda x: x @ [0.5, 0.3, 0.2],
        lambda x: x.prod(axis=1) ** (1 / 3),
    ],
)
def test_a_mean_of_other_columns_is_found_wherever_it_stands(derived, place):
    scores = np.random.default_rng(0).integers(10, 900, (9, 3))
    columns = list(zip("abc", scores.T, strict=True))
    columns.insert(place, ("zzyx", derived(scores).round(2)))
    with pytest.warns(capgen.InputWarning, match='exclude="zzyx"'):
        capgen.read_table(dict(columns))


@pytest.mark.parametrize(
    "derived",
    [
        lambda x: 0.35 * x,
        lambda x: (x - x.min()) / np.ptp(x),
        lambda x: x.min() / x,
        lambda x: np.argsort(np.argsort(-x)) + 1,
    ],
)
def test_a_function_of_one_column_is_found(derived):
    scores = np.random.default_rng(0).integers(10, 900, (9, 3))
    columns = dict(zip("abc", scores.T, strict=True)) | {"zzyx": derived(scores[:, 1]).round(3)}
    with pytest.warns(capgen.InputWarning, match='exclude="zzyx"'):
        capgen.read_table(columns)


def test_a_word_for_a_gap_in_one_column_is_read_with_a_warning(read):
    with pytest.warns(capgen.InputWarning, match="'ei tietoa' was read as a missing score"):
        assert read("n,a,b\nx,1,5\ny,ei tietoa,3\nz,3,9\n", missing="range").scores[1, 0] == 2


def test_an_amount_in_an_ods_is_exact(read):
    rows = [["n", "a", "b"], ["x", 4e-7, 1.125], ["y", 9e-7, 2.375]]
    marks = {(i, j): f'office:currency="{c}"' for i in (1, 2) for j, c in ((1, "BTC"), (2, "EUR"))}
    assert read(ods_of(rows, marks)).scores.tolist() == [[4e-7, 1.125], [9e-7, 2.375]]


def formatted(rows, formats):
    """As xlsx and as xls, with these number formats by row and column."""
    new, old = openpyxl.load_workbook(io.BytesIO(xlsx(rows))), xlwt.Workbook()
    sheet = old.add_sheet("s")
    for (i, j), value in np.ndenumerate(np.array(rows, dtype=object)):
        new.active.cell(i + 1, j + 1).number_format = code = formats.get((i, j), "General")
        sheet.write(i, j, value, xlwt.easyxf(num_format_str=code))
    for book in (new, old):
        book.save(file := io.BytesIO())
        yield file.getvalue()


def test_both_of_excels_formats_agree(read):
    rows = [
        ["n", "a", "b", "when"],
        ["x", 10, 0.5, 4e9],
        ["y", 30, 1.25, 45000],
        ["z", 20, 0.25, 45001],
    ]
    formats = {(i, j): code for i in (1, 2, 3) for j, code in ((2, "[h]:mm"), (3, "yyyy-mm-dd"))}
    for data in formatted(rows, formats):
        assert read(data).scores.tolist() == [[10, 43200], [30, 108000], [20, 21600]]
    for data in formatted(rows, {(1, 1): "[$€-407]0", (2, 1): '0 "CHF"'}):
        with pytest.raises(ValueError, match="another unit"):
            read(data)


def test_formulas_that_give_empty_text_in_an_xls(read):
    rows = [["n", "a", "note"], ["x", 1, '=""'], ["y", 3, "check"], ["z", 2, '=""'], ['=""'] * 3]
    assert read(xls(rows)).scores.tolist() == [[1], [3], [2]]


@pytest.mark.parametrize(
    "index", [pd.Index([7, 3, 5], name="lot"), pd.RangeIndex(4, 7, name="lot")]
)
def test_a_named_index_names_the_rows_of_an_arrow_table(index):
    frame = pd.DataFrame({"a": [1, 5, 3], "b": [7, 2, 9]}, index)
    table = capgen.read_table(pa.Table.from_pandas(frame))
    assert (table.alternatives, table.criteria) == (tuple(map(str, index)), ("a", "b"))


def test_ordered_categories_count_wherever_they_are_held():
    looks = pd.Series(pd.Categorical(["ok", "top", "low"], ["low", "ok", "top"], ordered=True))
    frame = pd.DataFrame({"a": [1, 5, 3], "looks": looks})
    arrow = pa.Table.from_pandas(frame)
    for table in (dict(frame.items()), arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype)):
        assert capgen.read_table(table).scores[:, 1].tolist() == [1, 2, 0]

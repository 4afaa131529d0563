"""Tables as people save them."""

import io

import capgen
import numpy as np
import openpyxl
import pandas as pd
import pytest

PLAIN = "City,Größe,Price\nZürich,0.5,1200\nSão Paulo,12.25,950\nKøge,3,1430\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
SCORES = [[0.5, 1200], [12.25, 950], [3, 1430]]


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


ROWS = [
    ["City", "Größe", "Price"],
    ["Zürich", 0.5, 1200],
    ["São Paulo", "12,25", 950],
    ["Køge", 3, 1430],
]
FORMS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": PLAIN.replace("0.5", '"0,5"').replace("12.25", '"12,25"'),
    "grouped": SEMICOLONS.replace("1200", "1.200,00").replace("1430", "1\u00a0430"),
    "currency": PLAIN.replace(",1200", ",$1200").replace(",950", ",$950"),
    "hint": "sep=;\n" + SEMICOLONS,
    "title": "Cities, ranked\n\n" + PLAIN,
    "padded title": "Survey 2024;;\n;;\n" + SEMICOLONS + ";;\n",
    "spaces": PLAIN.replace(",", " ,  ").replace("\n", " \r\n\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "empty corner": PLAIN.removeprefix("City"),
    "index": ",City,Größe,Price\n0,Zürich,0.5,1200\n1,São Paulo,12.25,950\n2,Køge,3,1430",
    "text column": "City,Land,Größe,Price\nZürich,CH,0.5,1200\nSão Paulo,BR,12.25,950\n"
    "Køge,,3,1430",
    "units": PLAIN.replace("Price\n", "Price\n,-,-\n"),
    "footer": PLAIN + "Total,15.75,3580\n\nFrom our own survey\n",
    "workbook": workbook(ROWS),
    "offset workbook": workbook([["Cover"]], [["Title"], [], *([None, *row] for row in ROWS)]),
    **{
        code: PLAIN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(read, form):
    table = read(FORMS[form])
    assert table.alternatives == ("Zürich", "São Paulo", "Køge")
    assert (table.criteria, table.scores.tolist(), table.minimize) == (
        ("Größe", "Price"),
        SCORES,
        (),
    )


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("cp1250", ("Łódź", "Plzeň")),
        ("cp1251", ("Москва", "Казань")),
        ("cp1253", ("Αθήνα", "Πάτρα")),
        ("cp1252", ("5 €", "Café")),
    ],
)
def test_code_pages_are_inferred_with_a_note(read, code, names):
    table = read("name;x\n{};1\n{};2\n".format(*names).encode(code))
    assert table.alternatives == names and code in table.notes[0]


@pytest.mark.parametrize(
    "row",
    ["Type,1,-1", ",1,-1", "direction,MAX,Min", "whatever,benefit,cost", "x,1.0,-1.0", "goal,+,-"],
)
@pytest.mark.parametrize("on_top", [True, False])
def test_directions_are_never_an_alternative(read, row, on_top):
    table = read(PLAIN.replace("Price\n", f"Price\n{row}\n") if on_top else PLAIN + row)
    assert (table.minimize, table.scores.tolist()) == (("Price",), SCORES)


def test_scores_that_only_look_like_directions(read):
    assert len(read("n,a,b\nx,1,-1\ny,0,1\nz,-1,-1").alternatives) == 3
    assert len(read("n,a,b\nx,0.5,0.2\nideal,1,1").alternatives) == 2
    assert read("n,a,b\nx,0.5,0.2\nType,1,1").alternatives == ("x",)
    assert len(read("n,a,b\nx,0.5,0.2\nMax,3,4").alternatives) == 2


def test_tables_without_names_or_with_numbers_for_names(read):
    assert read("a,b\n1,2\n3,4").alternatives == ("a1", "a2")
    assert read("a;b\n1,5;2,5\n3,5;4,5").scores.tolist() == [[1.5, 2.5], [3.5, 4.5]]
    assert read("model,a\n208,2\n308,4\nClio,5").alternatives == ("208", "308", "Clio")
    assert read(",2019,2020\nx,1,2\ny,3,4").criteria == ("2019", "2020")
    assert read("a\n1\n2").scores.tolist() == [[1], [2]]


def test_columns_are_picked_by_name(read):
    text = 'n,"x, y",z,bad\na,1,2,\nb,3,4,5'
    assert read(text, criteria="Z, x, y").criteria == ("z", "x, y")
    with pytest.raises(ValueError, match=r"criteria: .*'baad'; did you mean 'bad'"):
        read(text, criteria=["baad"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN.replace("950", ""), r"row 3, column 3 \('Price'\): the score is missing"),
        (PLAIN.replace(",950", ""), "row 3, column 3.*missing"),
        (PLAIN.replace("0.5", "n/a").replace("1200", "n/a"), "row 2, column 2.*missing"),
        (PLAIN.replace("950", "cheap"), "row 3, column 3.*'cheap' is not a number"),
        (PLAIN.replace("950", "inf"), "row 3, column 3"),
        (
            PLAIN.replace("0\n", "0 kg\n").replace("950 kg", "950 g"),
            "row 3, column 3.*another unit",
        ),
        (PLAIN.replace("950", "9.5k"), "row 3, column 3.*another unit"),
        ("n,a\nx,8GB\ny,512MB\nz,1TB", "row 3, column 2.*another unit"),
        ("n,a,b\nx,5 mW,1\ny,6 MW,2", "row 3, column 2.*another unit"),
        (PLAIN.replace("950", "52¹"), "row 3, column 3.*'52¹'.*footnote"),
        ("n,a,b\nx,10²,1\ny,10³,2", "row 2, column 2.*'10²'"),
        (PLAIN.replace("950", "1½"), "row 3, column 3"),
        (PLAIN.replace("Price", "Größe"), "row 1, column 3.*repeated"),
        (PLAIN.replace("Køge", ""), "row 4, column 1.*name is missing"),
        (PLAIN.replace("12.25", "12,25"), "row 3, column 4.*decimal comma"),
        ("n;a\nx;1.200\ny;950", "row 2, column 2.*ambiguous"),
        (SEMICOLONS.replace("1200", "1.200"), "row 2, column 3.*ambiguous"),
        ('n,a\nx,"1,200"\ny,950', "row 2, column 2.*ambiguous"),
        (PLAIN.replace("950", "95%"), "row 3, column 3.*unit"),
        (PLAIN + "type,max,sideways", "row 5, column 3"),
        ("n,a,b\nx,-5,2\ny,1,-1", "row 3.*directions or scores"),
        ("x,1,2\ny,3,4", "no header"),
        ("", "no numbers"),
        (b"\x89PNG\r\n\x1a\n\x00" + b"\xff" * 30, "not a text file"),
        (",1\n1", "table"),
        (PLAIN.encode() + b"\xe9,1,2", "UTF-8 except in line 5"),
        (workbook(ROWS)[:-99], "not a readable xlsx"),
        (workbook([["n", "a"], ["x", 1], ["y", "=1+1"], ["z", 2]]), "row 3, column 2"),
        ("n,a\n" + "x,1\n" * 6000, "limit is 5,000"),
        ("1," * 600, "limit is 500"),
    ],
    ids=lambda value: repr(value)[-24:] if isinstance(value, str) else "bytes",
)
def test_nothing_is_guessed(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_the_decimal_mark_settles_ambiguous_numbers(read):
    values = [read("n;a\nx;1.200\ny;950", decimal=mark).scores[0, 0] for mark in ".,"]
    assert values == [1.2, 1200]


def test_data_frames_and_arrays():
    frame = pd.read_csv(io.StringIO(PLAIN))
    for table in map(capgen.read_table, (frame, frame.set_index("City"))):
        assert table.alternatives[2] == "Køge" and table.scores.tolist() == SCORES
    for table in map(capgen.read_table, (pd.DataFrame(SCORES), SCORES)):
        assert (table.alternatives, table.criteria) == (("a1", "a2", "a3"), ("c1", "c2"))
    frame.loc[1, "Price"] = np.nan
    with pytest.raises(ValueError, match=r"Price.*missing"):
        capgen.read_table(frame)


def test_brackets_and_percent_signs_change_the_value(read):
    assert read("n,a,b\nx,(12),15%\ny,3,12.5%").scores.tolist() == [[-12, 0.15], [3, 0.125]]


def test_a_hidden_sheet_is_passed_over(read):
    book, file = (
        openpyxl.load_workbook(io.BytesIO(workbook([["n", "a"], ["x", 1], ["y", 2]], ROWS))),
        io.BytesIO(),
    )
    book.worksheets[0].sheet_state, book.active = "hidden", 1
    book.save(file)
    assert read(file.getvalue()).scores.tolist() == SCORES

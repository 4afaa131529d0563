"""Rows and columns that are not what they seem, under labels known and unknown."""

import warnings

import capgen
import numpy as np
import pytest

HEAD = "Flat,Rent,Commute,Area\n"
ROWS = "A,905,21,52\nB,1130,12,77\nC,1010,34,58\nD,1245,18,64\n"
PLAIN = HEAD + ROWS
NAMES, CRITERIA = ("A", "B", "C", "D"), ("Rent", "Commute", "Area")
SUMMARIES = {
    "Gewichtung": "0.5,0.3,0.2",
    "Poids (%)": "50,30,20",
    "权重": "5,3,2",
    "Criteria weights": "45%,35%,20%",
    "Summe": "4290,85,251",
    "Moyenne": "1072.5,21.25,62.75",
    "Median": "1070,19.5,61",
    "Mínimo": "905,12,52",
    "Max": "1245,34,77",
    "Ideal": "905,12,77",
    "Std. dev.": "147.2,9.29,10.7",
    "Total": "4290,,",
}


def with_column(label, values):
    lines = PLAIN.splitlines()
    return "\n".join(f"{line},{value}" for line, value in zip(lines, [label, *values], strict=True))


@pytest.mark.parametrize("label", SUMMARIES)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_row_whose_label_and_numbers_agree_is_set_aside(read, label, place):
    rows = ROWS.splitlines()
    rows.insert(place, f"{label},{SUMMARIES[label]}")
    table = read(HEAD + "\n".join(rows))
    assert table.alternatives == NAMES and repr(label) in " ".join(table.notes)


@pytest.mark.parametrize("label", [label for label in SUMMARIES if label not in ("Total", "Ideal")])
@pytest.mark.parametrize("on_top", [False, True])
def test_its_numbers_alone_raise_a_doubt(read, label, on_top):
    row = f"Zzyx,{SUMMARIES[label].replace('%', '')}\n"
    text = HEAD + (row + ROWS if on_top else ROWS + row)
    with pytest.warns(capgen.InputWarning, match=r"'Zzyx'.*exclude=\['Zzyx'\].*cells='A1:D6'"):
        assert "Zzyx" in read(text).alternatives
    assert read(text, exclude="zzyx").alternatives == NAMES
    assert len(read(text, cells="A1:D6").alternatives) == 5


def test_one_doubt_covers_a_run_of_parameters(read):
    with pytest.warns(capgen.InputWarning, match=r"exclude=\['α', 'β', 'γ'\]"):
        read(PLAIN + "α,0.5,0.3,0.2\nβ,5,1,2\nγ,10,3,4\n")


def test_its_label_alone_raises_a_doubt(read):
    with pytest.warns(capgen.InputWarning, match="'Total'"):
        assert "Total" in read(PLAIN + "Total,1100,25,60").alternatives
    with pytest.warns(capgen.InputWarning, match="'Average'.*set aside"):
        assert read(PLAIN + "Average,1100,25,60").alternatives == NAMES
    assert "Average" in read(PLAIN + "Average,1100,25,60", cells="A1:D6").alternatives


def test_an_unnamed_total_and_a_total_under_numbers(read):
    assert read(PLAIN + ",4290,85,251").alternatives == NAMES
    assert read("id,a,b\n1,5,2\n2,3,9\n3,8,4\nTotal,16,15").alternatives == ("1", "2", "3")


COLUMNS = {
    "Gesamt": [978, 1219, 1102, 1327],
    "Average": [326, 406.33, 367.33, 442.33],
    "Weighted score": [469.2, 584, 526.8, 640.7],
    "Platz": [4, 2, 3, 1],
    "順位": [4, 2, 3, 1],
    "No.": [1, 2, 3, 4],
}


@pytest.mark.parametrize("label", COLUMNS)
def test_a_column_whose_label_and_numbers_agree_is_set_aside(read, label):
    text = with_column(label, COLUMNS[label])
    assert read(text).criteria == CRITERIA and repr(label) in read(text).notes[0]
    assert read(text, criteria=["Rent", label]).criteria == ("Rent", label)


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Zzyx", COLUMNS["Gesamt"]),
        ("Zzyx", COLUMNS["Average"]),
        ("Zzyx", COLUMNS["Platz"]),
        ("Zzyx", [2018, 2021, 2019, 2021]),
        ("Rank", [12, 45, 3, 80]),
        ("Total", [0.61, 0.33, 0.78, 0.2]),
        ("Area SD", [1.5, 2, 0.4, 3]),
        ("Listing ID", [8812, 1203, 5520, 9031]),
    ],
)
def test_one_sign_alone_raises_a_doubt_about_a_column(read, tmp_path, label, values):
    text = with_column(label, values)
    with pytest.warns(capgen.InputWarning, match=f"Column 5.*{label}.*exclude="):
        assert read(text).criteria == (*CRITERIA, label)
    assert read(text, exclude=[label]).criteria == CRITERIA
    assert capgen.smaa(tmp_path / "table", minimize=label, size=1).minimize == (label,)


def test_an_unlabelled_weighted_sum_of_rescaled_scores(read):
    scores = np.random.default_rng(0).integers(10, 900, (12, 3))
    total = (scores - scores.min(0)) / np.ptp(scores, axis=0) @ [0.5, -0.3, 0.2] + 0.3
    lines = [
        f"x{i},{a},{b},{c},{t:.4f}"
        for i, ((a, b, c), t) in enumerate(zip(scores, total, strict=True))
    ]
    with pytest.warns(capgen.InputWarning, match="'Q'.*weighted sum"):
        read("n,a,b,c,Q\n" + "\n".join(lines))


@pytest.mark.parametrize(
    "text",
    [
        "Bike,Weight,Price\nMax,9.5,1200\nMin Lee,11,800\nSam,8.2,2100",
        "Name,Weight,Height,Score\nAda,50,160,7\nBo,30,120,9\nMax,80,185,4",
        "Name,a,b\nAda,5,6\nBo,7,3\nMax,9,9",
        "n,a,b\nx,10,90\ny,90,10\nz,50,50",
        "n,a,b\nx,0.9,0.1\ny,0.1,0.9\nz,0.5,0.5",
        "n,a,b,c\nx,5,30,7\ny,5,10,2\nz,5,30,7",
        "n,cost,profit\nx,5,3\ny,7,9",
        "Plan,Cost,Gain\nBuild,900,80\nLease,400,55\nShare,350,40\nDo nothing,0,0",
        "Fund,1Y,3Y,5Y\nA,5%,9%,14%\nB,7%,8%,11%",
        "Criteria,C1,C2\nA1,5,3\nA2,7,9",
        "Firm,Max speed,Total cost,Years of use\n3M,120,5400,3\n7up,95,3100,8\nAcme,140,7900,5",
    ],
)
def test_a_clean_table_raises_nothing_and_loses_nothing(read, text):
    assert read(text).scores.shape == (text.count("\n"), text.partition("\n")[0].count(","))


def test_random_tables_seldom_raise_a_doubt(read):
    rng, doubts = np.random.default_rng(0), 0
    for _ in range(400):
        rows, columns = rng.integers(3, 12), rng.integers(2, 7)
        scores = [
            rng.integers(1, 6, (rows, columns)),
            rng.integers(1, 101, (rows, columns)),
            rng.random((rows, columns)).round(2),
        ][rng.integers(3)]
        lines = [
            ["n", *"abcdef"[:columns]],
            *([f"x{i}", *map(str, row)] for i, row in enumerate(scores)),
        ]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert np.array_equal(read("\n".join(map(",".join, lines))).scores, scores)
        doubts += bool(caught)
    assert doubts <= 4


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Ziel,niedriger ist besser,kleiner besser,höher ist besser\n" + ROWS,
        HEAD + ",Kosten,Kosten,Nutzen\n" + ROWS,
        HEAD + ",€,min,m²\n,↓,↓,↑\n" + ROWS,
        PLAIN + "Beneficial,0,0,1",
        PLAIN + "Minimise,yes,yes,no",
        PLAIN + "\nWeight,0.5,0.3,0.2\nx,-1,-1,1",
        ",min,min,max\n" + PLAIN,
        "type,-1,-1,1\nweight,0.5,0.3,0.2\n" + PLAIN,
        "Kriterium,Richtung\nArea,max\nRent,min\nCommute,min\n\n" + PLAIN,
        PLAIN + "\ncriterion,weight,goal\nRent,0.5,cost\nCommute,0.3,cost\nArea,0.2,benefit",
        PLAIN + "\ncriterion,goal\nRent,min\nCommute,min\nArea,max",
        PLAIN + "\n,Area,Rent,Commute\nsense,max,min,min",
        "Flat,Rent,Commute,Area,,Criterion,Sign\nA,905,21,52,,Rent,-1\nB,1130,12,77,,Commute,-1\nC,1010,34,58,,Area,1\nD,1245,18,64",
    ],
)
def test_directions_wherever_they_stand(read, text):
    table = read(text)
    assert (table.alternatives, table.criteria, table.minimize) == (NAMES, CRITERIA, CRITERIA[:2])


@pytest.mark.parametrize(
    "header",
    ["a [min],b [max]", "a ↓,b ↑", "a (-),b (+)", "a (lower is better),b", '"a (€, minimise)",b'],
)
def test_directions_in_the_header(read, header):
    table = read(f"n,{header}\nx,1,5\ny,4,2")
    assert table.minimize == table.criteria[:1]


def test_a_lone_min_may_be_minutes(read, tmp_path):
    with pytest.warns(capgen.InputWarning, match="minutes.*minimize="):
        assert read("n,Battery (min),Speed (max),Price\nx,1,5,3\ny,4,2,8").minimize == ()
    assert capgen.smaa(tmp_path / "table", minimize="Battery", size=1).minimize == (
        "Battery (min)",
    )


def test_directions_in_unknown_words_raise_a_doubt(read, tmp_path):
    with pytest.warns(capgen.InputWarning, match="'pienempi'.*minimize="):
        assert read(HEAD + ",pienempi,pienempi,suurempi\n" + ROWS).alternatives == NAMES
    assert capgen.smaa(tmp_path / "table", minimize="Rent,Commute", size=1).warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "Merkmal,Zzyx,Teich,Tank\nErtrag,0.5,5,3\nSchutz,0.3,4,2\nAufwand,0.2,3,4",
        "x,goal,Pond,Tank\nYield,max,5,3\nCost,min,4,2",
        "x,Pond,Tank,Canal\nCost,52000,48000,61000\nYield,3.1,2.7,3.4\nStaff,12,15,11",
    ],
)
def test_criteria_in_rows_raise_a_doubt(read, text):
    with pytest.warns(capgen.InputWarning, match="transpose=True"):
        read(text)


def test_transposing_keeps_titles_directions_and_places(read):
    text = "Water\n\nx,goal,Pond,Tank\nYield,max,5,3\nCost,min,4,2\n\nSource: us"
    table = read(text, transpose=True)
    assert (table.alternatives, table.minimize, table.scores.tolist()) == (
        ("Pond", "Tank"),
        ("Cost",),
        [[5, 4], [3, 2]],
    )
    with pytest.raises(ValueError, match="row 5, column 4"):
        read(text.replace("4,2", "4,?"), transpose=True)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "\nNormalised\n" + ROWS,
        PLAIN + "Step 2,a,b,c\n" + ROWS,
        PLAIN + "\n" + PLAIN,
        "\n".join(f"{line},,{line}" for line in PLAIN.splitlines()),
        "\n".join(f"{line},{line}" for line in PLAIN.splitlines()),
        "Survey,by us,in spring,draft\n\n" + PLAIN,
        PLAIN.replace("\n", "\n\n"),
        PLAIN.replace(",", ",,"),
    ],
)
def test_the_table_among_other_cells(read, text):
    table = read(text)
    assert (table.alternatives, table.criteria, table.scores[0, 0]) == (NAMES, CRITERIA, 905)


def test_a_second_table_raises_a_doubt(read):
    text = PLAIN + "\nCar,Price,Range\nX,31,400\nY,28,350\n"
    with pytest.warns(capgen.InputWarning, match="cells='A7:C9'"):
        assert read(text).alternatives == NAMES
    assert read(text, cells="a7:c9").alternatives == ("X", "Y")


@pytest.mark.parametrize(
    "answers",
    ["ja nein ja ja", "Oui non oui OUI", "TRUE FALSE TRUE TRUE", "Y N Y Y", "是 否 是 是"],
)
def test_yes_is_above_no(read, answers):
    assert read(with_column("Lift", answers.split())).scores[:, 3].tolist() == [1, 0, 1, 1]


@pytest.mark.parametrize(
    "cells", ["low high medium low", "1:05 0:45 2:10 1:30", "7/10 9/10 4/10 6/10"]
)
def test_scores_that_cannot_be_read_do_not_pass_for_text(read, cells):
    with pytest.warns(capgen.InputWarning, match="'Extra'.*set aside"):
        read(with_column("Extra", cells.split()))


@pytest.mark.parametrize(
    "unit", ["{}€", "€{}", "{} km/h", "USD {}", "{} m²", "{}°C", "{} l/100km", "{} €/month"]
)
def test_one_unit_to_a_column(read, unit):
    assert read(with_column("x", map(unit.format, [7, 17, 2.5, 9]))).scores[:, 3].tolist() == [
        7,
        17,
        2.5,
        9,
    ]


def test_every_file_has_a_way_in(read):
    text = "Brand,Model,a,b\nPeugeot,208,5,1\nPeugeot,308,7,\nFiat,500,4,9"
    table = read(text, names=["Brand", "Model"], exclude="Peugeot 308")
    assert (table.alternatives, table.criteria) == (("Peugeot 208", "Fiat 500"), ("a", "b"))
    assert read(text, names="Model", exclude="column 4").alternatives == ("208", "308", "500")
    assert read(text, cells="C2:C4", header=False).scores.tolist() == [[5], [7], [4]]
    assert read("Size,10,20\nx,1,2\ny,4,3", names="Size").criteria == ("10", "20")
    assert read("a,b\n1,2\n7,3\n4,9", exclude="a2").alternatives == ("a1", "a3")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"exclude": "Arae"}, ValueError, "exclude.*did you mean 'Area'"),
        ({"names": "Flt"}, ValueError, "names.*did you mean 'Flat'"),
        ({"cells": "B3"}, ValueError, "B3:F12"),
        ({"cells": "H20:K30"}, ValueError, "no numbers"),
        ({"exclude": list(NAMES)}, ValueError, "no alternatives"),
        ({"exclude": list(CRITERIA)}, ValueError, "no column of scores"),
        ({"transpose": "yes"}, TypeError, "transpose"),
    ],
)
def test_bad_options_are_named(read, options, error, words):
    with pytest.raises(error, match=words):
        read(PLAIN, **options)

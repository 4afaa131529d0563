"""Intervals, distributions and levels, as they are written."""

import capgen
import pytest
from scipy import stats


@pytest.mark.parametrize(
    ("cell", "mean"),
    [
        *(
            (cell, 11)
            for cell in [
                "10..12",
                "10 … 12",
                "10-12",
                "10 – 12",
                "[10, 12]",
                '"[10,12]"',
                "10 to 12",
                "$10-$12",
            ]
        ),
        ("-12..-10", -11),
        ('"[10,5; 11,5]"', 11),
        ("1.5..2.5", 2),
        ("1e-3-3e-3", 0.002),
        ("10 +/- 2", 10),
        ("Normal(10, 2)", 10),
        ("triangular(8, 10, 15)", 11),
        ("beta(38,62)", 0.38),
        ("7..7", 7),
    ],
)
def test_a_cell_shows_as_its_mean(read, cell, mean):
    assert read(f"n,a,b\nx,{cell},1\ny,3,2").scores.tolist() == [[pytest.approx(mean), 1], [3, 2]]


def test_columns_of_intervals_are_criteria(read):
    table = read("n;a;b;c\nx;10-12%;1,5 ± 0,5;4..6 kg\ny;8-9%;2,5 ± 1;5..9 kg")
    assert table.scores.tolist() == [pytest.approx([0.11, 1.5, 5]), pytest.approx([0.085, 2.5, 7])]
    assert "0.5 for its standard deviation" in " ".join(table.notes)


def test_dashes_in_names_headers_and_dates_make_no_intervals(read):
    table = read("Age,0-60,When,b\n18-24,5.1,2021-03,1\n25-34,6.3,2021-11,7")
    assert (table.alternatives, table.criteria) == (("18-24", "25-34"), ("0-60", "b"))
    with pytest.warns(capgen.InputWarning, match="'Result'"):
        assert read("n,Result,b\nx,3-1,1\ny,0-2,7\nz,2-1,4").criteria == ("b",)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("12..10", "order must be least, greatest"),
        ("10 ± -2", "cannot be negative"),
        ("beta(0, 3)", "positive"),
        ("normal(10)", "mean, standard deviation"),
        ("triangular(8, 20, 15)", "least, mode, greatest"),
        ("lognormal(1200, 300)", "logarithm"),
        ("gamma(2, 3)", "the laws are"),
        ("1kg..900g", "different units"),
    ],
)
@pytest.mark.parametrize("rows", [1, 2])
def test_a_bad_parameter_names_its_cell(read, cell, words, rows):
    with pytest.raises(ValueError, match=f"row 2, column 2.*{words}"):
        read(f'n,a,b\nx,"{cell}",1\ny,"{cell if rows == 2 else 3}",2')


@pytest.mark.parametrize("law", [stats.norm(0, -1), stats.cauchy(), stats.norm([1, 2]), stats.beta])
def test_a_bad_distribution_names_its_cell(law):
    with pytest.raises(ValueError, match=r"row 2, column 1.*frozen distribution"):
        capgen.read_table([[1], [law]])


def test_a_table_of_levels_alone(read):
    text = "Flat,Looks,Noise\nA,good,none\nB,Poor,some\nC,fair,some"
    levels = {"looks": ["poor", "fair", "good"], "Noise": ["some", "none"]}
    assert read(text, levels=levels).scores.tolist() == [[1, 1], [0, 0], [0.5, 0]]
    with pytest.raises(ValueError, match=r"row 4, column 2.*none of the levels"):
        read(text.replace("fair", "fine"), levels=levels)
    for bad in ({"Looks": ["good"]}, {"Looks": ["good", "Good"]}, {"Lucks": ["poor", "good"]}):
        with pytest.raises(ValueError, match="levels"):
            read(text, levels=bad)


def test_an_ordinal_column_can_be_dropped_from_a_table_that_was_read():
    columns = {"Flat": ["Mill", "Park"], "Area": [50, 60], "Looks": ["good", "poor"]}
    table = capgen.read_table(columns, levels={"Looks": ["poor", "good"]})
    assert capgen.smaa(table, criteria=["Area"], size=10).ranking[0] == "Park"

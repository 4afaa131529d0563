"""Made-up tables in the shapes that real ones take, each with its right result."""

from pathlib import Path

import capgen
import pytest

INPUTS = Path(__file__).parent / "inputs"
FLATS = (("A", "B", "C"), ("Rent", "Commute", "Area"))


@pytest.mark.parametrize(
    ("name", "alternatives", "criteria", "minimize", "note"),
    [
        ("weights-row.csv", *FLATS, ("Rent", "Commute"), "'Weight (%)'"),
        ("min-max-rows.csv", *FLATS, (), "'Max'"),
        ("total-column.csv", *FLATS, (), "'Total'"),
        ("lower-is-better.csv", *FLATS, ("Rent", "Commute"), "row 2"),
        ("parameter-rows.csv", ("Alba", "Brin", "Cove"), ("health", "income"), (), "'p'"),
        ("filtered-row.xlsx", ("A", "C"), ("p", "q"), (), "'Withdrawn'"),
        (
            "brand-and-model.csv",
            ("Acme One", "Acme Two", "Bolt Max"),
            ("speed", "battery"),
            (),
            "'Model'",
        ),
        ("years-header.csv", FLATS[0], ("2021", "2022", "2023"), (), "row 1"),
        ("yes-no.csv", FLATS[0], ("Rent", "Area", "Lift"), (), "yes counts as 1"),
    ],
)
def test_what_is_read(name, alternatives, criteria, minimize, note):
    table = capgen.read_table(INPUTS / name)
    assert (table.alternatives, table.criteria, table.minimize) == (
        alternatives,
        criteria,
        minimize,
    )
    assert note in " ".join(table.notes)


@pytest.mark.parametrize(
    ("name", "winner"),
    [
        ("rank-column.csv", "Ash"),
        ("directions-above.csv", "North"),
        ("beneficial-words.csv", "P"),
        ("side-by-side.xlsx", "1"),
        ("workings-below.xlsx", "P"),
        ("libreoffice.ods", "P"),
        ("units.csv", "Beech"),
        ("direction-in-header.csv", "P"),
    ],
)
def test_who_always_wins(name, winner):
    assert capgen.smaa(INPUTS / name, size=100, rng=0).robust_winner == winner


@pytest.mark.parametrize(
    ("name", "scores"),
    [
        ("single-digit-percent.csv", [[0.07, 0.15], [0.12, 0.18]]),
        ("thousands-beside-decimal.csv", [[41990, 13.2], [36900, 15.2]]),
        ("units.csv", [[8, 4000], [12, 5000], [6, 3500]]),
        ("yes-no.csv", [[900, 50, 1], [1100, 70, 0], [1000, 60, 1]]),
    ],
)
def test_the_scores(name, scores):
    assert capgen.read_table(INPUTS / name).scores.tolist() == scores


@pytest.mark.parametrize(
    ("name", "words", "remedy", "alternatives", "criteria"),
    [
        (
            "numbered-alternatives.csv",
            'names="Supplier"',
            {"names": "Supplier"},
            "1 2 3 4",
            "Quality Service",
        ),
        (
            "year-column.csv",
            'exclude="Year"',
            {"exclude": "Year"},
            "Norland Sudia Ostia",
            "Health Jobs",
        ),
        (
            "spread-column.csv",
            "exclude='effect_std'",
            {"exclude": "effect_std"},
            "P Q R",
            "effect_mean safety",
        ),
        (
            "transposed.csv",
            "transpose=True",
            {"transpose": True},
            "Pond Tank Canal",
            "Yield Safety Ease",
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(name, words, remedy, alternatives, criteria):
    with pytest.warns(capgen.InputWarning, match=words) as caught:
        doubtful = capgen.read_table(INPUTS / name)
    assert caught[0].filename == __file__ and doubtful.notes[-1] == f"Warning: {caught[0].message}"
    table = capgen.read_table(INPUTS / name, **remedy)
    assert (" ".join(table.alternatives), " ".join(table.criteria)) == (alternatives, criteria)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("partial-directions.csv", "row 4.*directions is incomplete"),
        ("uncalculated-formula.xlsx", "row 2, column 3.*open the workbook.*save it"),
        ("no-header.csv", "header=False"),
    ],
)
def test_a_refusal_names_its_cause(name, words):
    with pytest.raises(ValueError, match=words):
        capgen.read_table(INPUTS / name)


def test_a_table_without_a_header():
    table = capgen.read_table(INPUTS / "no-header.csv", header=False)
    assert (table.alternatives, table.criteria) == (("Ash", "Beech", "Cedar"), ("c1", "c2"))


def test_percentages_may_not_share_a_scale():
    with pytest.warns(capgen.InputWarning, match='may not share one scale.*scale="minmax"'):
        result = capgen.smaa(INPUTS / "only-percentages.csv", size=10)
    assert len(result.warnings) == 1 and "Fee (0.1% to 1.5%)" in str(result)
    for scale in ("minmax", "common"):
        assert capgen.smaa(INPUTS / "only-percentages.csv", scale=scale, size=10).warnings == ()

"""The row of weights that a table's author left in it."""

import warnings

import capgen
import pytest

BODY = "x,1,9,4\ny,5,3,6\nz,7,2,1\n"


def read(tmp_path, text, **options):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return capgen.read_table(tmp_path / "t.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        f"n,a,b,c\nweight,5,3,2\n{BODY}",
        f"n,a,b,c\n{BODY}Weights,50%,30%,20%\n",
        f"n,a,b,c\n{BODY}\nGewicht,0.5,0.3,0.2\n",
        f"weights,0.5,0.3,0.2\nn,a,b,c\n{BODY}",
        f"n,a,b,c\n{BODY}\n\n,c,a,b\nweight,2,5,3\n",
    ],
)
def test_weights_are_found_wherever_they_stand(tmp_path, text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", capgen.InputWarning)
        table = read(tmp_path, text)
        fewer = read(tmp_path, text, criteria=["c", "a"])
    assert table.alternatives == ("x", "y", "z") and table.weights == pytest.approx([0.5, 0.3, 0.2])
    assert dict(zip(fewer.criteria, fewer.weights, strict=True)) == pytest.approx(
        {"c": 2 / 7, "a": 5 / 7}
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [("weight,5,,2\n", "were not used"), ("weight,5,3,2\nweights,1,1,8\n", "holds others")],
)
def test_doubtful_weights_warn_only_those_who_use_them(tmp_path, rows, words):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        table = read(tmp_path, f"n,a,b,c\n{rows}{BODY}")
        capgen.decide(table, weights=False, size=1)
    with pytest.warns(capgen.InputWarning, match=words):
        capgen.decide(table, size=1)

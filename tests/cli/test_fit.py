"""capgen fit."""

import itertools
import json
import re
import shlex

import capgen
import numpy as np
import pandas as pd
import pytest
from capgen._learning.validation import Outcome, _deal
from support import ROOT

TRUTH = capgen.CompactCapacities([0.3, 0.1, 0.2, 0.5, -0.1, 0], 3, 2).expand()


def flats(count=300, noise=0.02, truth=TRUTH):
    rng = np.random.default_rng(0)
    x = np.vstack([rng.random((count - 3, 3)), np.eye(3)])
    frame = pd.DataFrame(x * [-1500, 80, 5] + [2000, 20, 0], columns=["Rent", "Area", "Quiet"])
    return frame.assign(Score=10 * (capgen.choquet(truth, x) + noise * rng.normal(size=count)))


@pytest.fixture
def fit(run, tmp_path):
    def fit(frame, *options, status=0):
        frame.to_csv(tmp_path / "flats.csv", index=False)
        options = ("--target", "Score", "--minimize", "Rent", *options)
        return run("fit", tmp_path / "flats.csv", *options, status=status)

    return fit


def data(printed):
    return json.loads(printed.out)


def test_it_says_what_matters_and_whether_interaction_pays(fit):
    text = fit(flats()).out
    assert text.startswith("Read 300 alternatives and 3 criteria.\nLess is better (min): Rent")
    assert "Interaction earns its keep" in text and "Warning" not in text
    lines = [line.split() for line in text.splitlines()]
    first = lines.index(["Criterion", "Importance"]) + 1
    assert [line[0] for line in lines[first : first + 3]] == ["Rent", "Area", "Quiet"]
    assert float(lines[first][1]) == pytest.approx(0.5, abs=0.02)
    assert re.search(r"Index\nRent and Area +\+0\.[45]\d\d +both are needed", text)
    additive = capgen.CompactCapacities([0.5, 0.3, 0.2], 3, 1)
    assert "earns its keep" not in fit(flats(truth=additive)).out


def test_json_holds_the_model_and_errors_on_unseen_rows(fit):
    found = data(fit(flats(), "--json"))
    assert found["capacity"] == pytest.approx(TRUTH, abs=0.03) and found["warnings"] == []
    assert found["shapley"] == pytest.approx(capgen.shapley(TRUTH), abs=0.02)
    assert found["error"] == pytest.approx(0.2, rel=0.15)
    assert found["error"] < 0.5 * found["weighted_sum_error"] < 0.5 * found["constant_error"]
    # Ten rows of noise can be fitted in part, but not predicted.
    noise = data(fit(flats(10, noise=100), "--json", "--family", "general"))
    assert noise["error"] >= noise["constant_error"]


def test_output_files(fit, tmp_path):
    for name in ("a.json", "a.txt", "a.csv"):
        fit(flats(), "-o", tmp_path / name)
    saved = pd.read_csv(tmp_path / "a.csv")
    assert list(saved.columns) == list(capgen.Space(["Rent", "Area", "Quiet"]).labels)
    capacity = json.loads((tmp_path / "a.json").read_text())["capacity"]
    assert saved.iloc[0].tolist() == pytest.approx(capacity, abs=1e-15)
    assert (tmp_path / "a.txt").read_text() == fit(flats()).out
    assert "also uses it" in fit(flats(), "-o", tmp_path / "flats.csv", status=2).err


def test_the_target_may_stand_anywhere_and_be_a_cost(fit):
    frame = flats()
    expected = data(fit(frame, "--json"))["capacity"]
    first = frame[["Score", "Rent", "Area", "Quiet"]]
    assert data(fit(first, "--json"))["capacity"] == pytest.approx(expected)
    cost = frame.assign(Score=-frame.Score, Other=frame.Area**2)
    options = ("--json", "--minimize", "Score", "--criteria", "Rent,Area,Quiet")
    assert data(fit(cost, *options))["capacity"] == pytest.approx(expected)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 0, 1, 2]])
def test_a_target_that_is_a_total_is_kept(fit, order):
    frame = flats().round()
    frame = frame.assign(Score=2000 - frame.Rent + frame.Area + frame.Quiet).iloc[:, order]
    found = data(fit(frame, "--json"))
    assert found["warnings"] == [] and found["weighted_sum_error"] < 1e-3


def test_classes(fit):
    frame = flats()
    words = frame.assign(Score=np.array(["poor", "fair", "good"])[np.digitize(frame.Score, [3, 5])])
    assert "--levels Score=bad,fair,good" in fit(words, status=2).err
    found = data(fit(words, "--json", "--levels", "Score=poor,fair,good"))
    assert found["measure"] == "error rate" and found["error"] < 0.15 < found["constant_error"]
    answers = frame.assign(Score=np.where(frame.Score > 4, "yes", "no"))
    assert "taken as 2 ordered classes" in fit(answers).out


def test_statements_hold_even_where_no_weighted_sum_fits_them(fit, tmp_path):
    (tmp_path / "views.txt").write_text("interaction(Area, Quiet) >= 0.2")
    options = ("--preferences", tmp_path / "views.txt")
    assert data(fit(flats(), "--json", *options))["interaction"][1][2] == pytest.approx(0.2)
    assert "fitted without them" in fit(flats(), *options).out


def test_a_feature_that_runs_the_wrong_way_warns(fit):
    printed = fit(flats().assign(Quiet=lambda frame: -frame.Quiet), "--json")
    assert "--minimize Quiet" in printed.err and "--minimize Quiet" in data(printed)["warnings"][0]


def test_data_sets_may_be_long_and_repeat_their_names(fit):
    found = data(fit(flats(6000).assign(Town=["North", "South"] * 3000), "--json"))
    assert found["rows"] == 6000 and any("'Town'" in note for note in found["notes"])


def test_a_full_grid_of_scores_raises_no_doubt(fit):
    grid = pd.DataFrame(itertools.product([1, 0.5, 0], repeat=6), columns=["Rent", *"ABCDE"])
    grid["Score"] = (grid[list("ABCDE")].min(axis=1) + 1 - grid.Rent).round()
    assert data(fit(grid, "--json"))["warnings"] == []


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.rename(columns={"Score": "Scores"}), (), "did you mean 'Scores'"),
        (lambda f: f.assign(Score=3), (), "'Score' is the same in every row"),
        (lambda f: f[:4], (), "needs 5 or more"),
        (lambda f: f[:0], (), "no numbers"),
        (lambda f: f.assign(Score=f.index == 0).astype(float), (), "at least two rows each"),
        (lambda f: f.assign(Area=f.Area.mask(f.index == 7)), (), "row 9, column 2"),
        (lambda f: f.assign(Score=f.Score.mask(f.index == 7)), ("--missing", "range"), "for a8"),
        (lambda f: f[["Score"]], (), "no column of scores besides"),
        (lambda f: f, ("--penalty", "-1"), "--penalty"),
    ],
)
def test_bad_input_names_its_cause(fit, change, options, message):
    assert message in fit(change(flats()), *options, status=2).err


def test_it_says_that_scales_bend_and_curves_then_lower_the_error(run, tmp_path):
    command = ("fit", ROOT / "tests/learning/curved-ratings.csv", "--target", "Rating", "--json")
    straight = data(run(*command))
    bent = data(run(*command, "--curves", "--plot", tmp_path / "curves.svg"))
    assert "The scales bend" in straight["verdict"] and "--curves" in straight["verdict"]
    assert "earns its keep" not in straight["verdict"] + bent["verdict"]
    assert bent["error"] < 0.2 < 0.4 < straight["error"] and len(bent["errors"]) == 4
    assert "Light" in (tmp_path / "curves.svg").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_copies_of_a_row_are_no_evidence(run, seed):
    table = ROOT / "tests/learning/repeated-ratings.csv"
    text = run("fit", table, "--target", "Rating", "--seed", seed).out
    assert "earns its keep" not in text and "scales bend" not in text and "Only 25 rows" in text


def test_copies_stay_in_one_fold():
    x = np.repeat(np.random.default_rng(0).random((23, 2)), 4, axis=0)
    folds = _deal(x, Outcome("y", np.arange(92) % 3.0, False, True), 0)[1].reshape(23, 4)
    assert not np.ptp(folds, axis=1).any() and set(np.bincount(folds[:, 0])) == {4, 5}


def test_two_rows_that_differ_are_enough_to_fit(fit):
    frame = pd.concat([flats()[:2]] * 4).assign(Score=[0, 1] * 4)
    assert data(fit(frame, "--json"))["folds"] == 2


@pytest.mark.parametrize("gap", [np.nan, "ask"])
def test_every_option_that_it_suggests_is_taken(fit, gap):
    frame = flats(40).astype(object)
    frame.loc[[3, 9], "Score"], frame.loc[5, "Area"] = gap, np.nan
    for options in ([], ["--missing", "range"]):
        remedies = re.findall(r": (--[^:]*?) reads", fit(frame, *options, status=2).err)
        assert remedies
        for remedy in remedies:
            assert "Importance" in fit(frame, *options, *shlex.split(remedy)).out


def test_a_repeated_feature_may_bend(run):
    path = ROOT / "tests/learning/repeated-feature.csv"
    assert json.loads(run("fit", path, "--target", "y", "--curves", "--json").out)["curves"]


def test_a_target_of_words_asks_for_their_order(run, tmp_path):
    (tmp_path / "t.csv").write_text("a,b,y\n1,5,reject\n7,4,accept\n2,1,reject\n9,8,accept\n")
    error = run("fit", tmp_path / "t.csv", "--target", "y", status=2).err
    assert "holds the words 'accept', 'reject'. Give their order" in error

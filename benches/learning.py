"""The estimators beside linear models and monotone gradient boosting, over 20 splits.

    learning.py [FOLDER]

FOLDER holds further data sets as CSV, with criteria c1, c2, ... and a column `label` of classes.
CEV, ESL and CPU come from the repository oso/pymcda, and are not distributed with capgen.
"""

from __future__ import annotations

import sys
import tracemalloc
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from common import side_by_side, table

import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import capgen
from capgen.learn import ChoquetClassifier, ChoquetRegressor

SPLITS = 20
COSTS = {"cev": ["c1", "c2"], "cpu": ["c1"]}


def data_sets(folder: str | None = None) -> Iterator[tuple[str, Any, Any]]:
    """More is better on every feature."""
    for path in sorted(Path(folder).glob("*.csv")) if folder else ():
        frame = pd.read_csv(path)
        frame[COSTS.get(path.stem, [])] *= -1
        yield path.stem.upper(), frame.filter(regex=r"^c\d+$").to_numpy(), frame["label"].to_numpy()
    x, y = datasets.load_breast_cancer(return_X_y=True)
    yield "Breast cancer", x[:, :9], 1 - y
    x, y = datasets.load_diabetes(return_X_y=True)
    yield "Diabetes", x[:, [2, 3, 6, 8, 9]] * [1, 1, -1, 1, 1], y


def logistic() -> Any:
    return make_pipeline(StandardScaler(), LogisticRegression())


def errors(name: str, x: Any, y: Any) -> tuple[object, ...]:
    """Each model learns from 80% of the rows."""
    are_classes, rising = len(set(y)) == 2, {"monotonic_cst": [1] * x.shape[1]}
    own = ChoquetClassifier if are_classes else ChoquetRegressor
    peers = [LinearRegression(), HistGradientBoostingRegressor(**rising)]
    if are_classes:
        peers = [logistic(), HistGradientBoostingClassifier(**rising)]
    found = []
    for seed in range(SPLITS):
        old, new, known, truth = train_test_split(x, y, train_size=0.8, random_state=seed)
        guesses = [m.fit(old, known).predict(new) for m in (own(), own(curves=True), *peers)]
        squares = np.mean((guesses - truth) ** 2, axis=1)
        found.append(squares if are_classes else np.sqrt(squares))
    cells = (f"{error:.2%}" if are_classes else error for error in np.mean(found, axis=0))
    straight, bent = side_by_side(*(partial(own(curves=c).fit, x, y) for c in (False, True)))
    return name, *cells, bent / straight


def honesty(name: str, x: Any, y: Any) -> tuple[object, ...]:
    def loss(model: Any, count: int) -> float:
        split = partial(train_test_split, x, y, train_size=count, stratify=y)
        parts = (split(random_state=seed) for seed in range(SPLITS))
        return np.mean([log_loss(d, model.fit(a, c).predict_proba(b)) for a, b, c, d in parts])

    return name, *(loss(ChoquetClassifier(), k) / loss(logistic(), k) for k in (16, 30, 50))


def growth(count: int) -> tuple[object, ...]:
    rng = np.random.default_rng(0)
    x, truth = rng.random((count, 8)), capgen.sample(capgen.Space(8, family="2-additive"), 1, rng=0)
    y = capgen.choquet(truth[0], x ** np.geomspace(0.4, 3, 8)) + rng.normal(0, 0.03, count)
    jobs = [partial(ChoquetRegressor(curves=curves).fit, x, y) for curves in (False, True)]
    straight, bent = side_by_side(*jobs, rounds=3)
    tracemalloc.start()
    jobs[1]()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return f"{count:,}", straight, bent, bent / straight, peak


if __name__ == "__main__":
    warnings.simplefilter("ignore", capgen.InputWarning)
    sets = list(data_sets(*sys.argv[1:]))
    header = ["Data", "Straight", "Curves", "Linear", "Boosting", "Time of curves, as a ratio"]
    table("Error on fresh rows", header, (errors(*case) for case in sets))
    rows = (honesty(*case) for case in sets if len(set(case[2])) == 2)
    table("Log loss, over logistic regression's", ["Data", "16 rows", "30 rows", "50 rows"], rows)
    header = ["Rows", "Straight, s", "Curves, s", "Ratio", "MiB with curves"]
    table("Eight bent features", header, map(growth, (2_000, 20_000, 200_000)))

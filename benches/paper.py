"""Every table and figure of the paper's experiments, and the core beside the reference.

Tables go to standard output, and figures to benches/output.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from common import OUTPUT, ROOT, side_by_side, table

import numpy as np

import capgen
from capgen import reference

SIZE = 10_000
Row = tuple[object, ...]
ORDERS = [
    "mu(c1) >= mu(c2)",
    "mu(c1, c3) >= mu(c4)",
    "mu(c2, c3) >= mu(c3, c4)",
    "mu(c1, c2, c3) >= mu(c2, c4)",
    "mu(c1, c2, c4) >= mu(c2, c3, c4)",
]
METHODS = ["random-node", "irng", "markov", "ecg"]
core = partial(capgen.sample, rng=0, workers=1)


def example(epsilon: float) -> capgen.Space:
    scores = capgen.read_table(ROOT / "examples" / "paper.csv")
    named = dict(zip(scores.alternatives, scores.scores, strict=True))
    statements = (ROOT / "examples" / "paper.txt").read_text()
    return capgen.Space(3, epsilon=epsilon).where(statements, alternatives=named)


def divergences() -> Iterator[Row]:
    """Table 1, and the histograms of Figures 2 to 5."""
    audits = {method: capgen.audit(core(4, SIZE, method=method)) for method in METHODS}
    for method, result in audits.items():
        result.plot().savefig(OUTPUT / f"histograms-{method}.png", dpi=90)
    for subset in capgen.to_layout(np.arange(16), "paper").astype(int):
        name = "".join(str(i + 1) for i in range(4) if subset >> i & 1)
        yield (
            name,
            *(result.kl[subset] for result in audits.values()),
            audits["ecg"].kl_noise[subset],
        )
    yield "Sum", *(result.kl.sum() for result in audits.values()), audits["ecg"].kl_noise.sum()


def biases() -> Iterator[Row]:
    for n, size in [(3, 10**6), (4, 10**6), (6, 10**5), (8, 10**4)]:
        draws = (core(n, size, method=method) for method in ("exact", "irng", "random-node"))
        singles = [mu[:, 1 << np.arange(n)] for mu in draws]
        yield n, *(f"{values.mean():.4f} ({values.std():.3f})" for values in singles)


def timings() -> Iterator[Row]:
    """Table 2. The reference's chain is timed on fewer draws, and scaled."""
    for n, method in [(4, m) for m in METHODS] + [(5, m) for m in METHODS[:3]]:
        size = {4: 1000, 5: 100}[n] if method == "markov" else SIZE // (1 + 4 * (method == "irng"))
        slow, fast = side_by_side(
            partial(reference.sample, n, size, method=method, rng=0),
            partial(core, n, size, method=method),
            rounds=5,
        )
        yield n, method, slow * SIZE / size, fast * SIZE / size, slow / fast


def volumes() -> Iterator[Row]:
    for epsilon in (0, 1e-3):
        space = example(epsilon)
        real, outer = space.volume().share, space.outer().space().volume().share
        yield epsilon, f"{real / 15:.4e}", f"{outer / 15:.4e}", real, real / outer


def outer_system() -> Iterator[Row]:
    systems = [example(epsilon).outer().difference for epsilon in (0, 1e-3)]
    names = {1: "1", 2: "2", 4: "3", 3: "12", 5: "13", 6: "23"}
    masks = list(names)
    for s, t in [(s, 0) for s in masks] + [
        (s, t) for i, s in enumerate(masks) for t in masks[i + 1 :]
    ]:
        form = f"mu({names[s]})" + (f" - mu({names[t]})" if t else "")
        yield form, *(f"{0.0 - d[t, s]:.4g} to {d[s, t]:.4g}" for d in systems)


def revised(space: capgen.Space, method: str, reference_size: int) -> Row:
    """Acceptance rate, and seconds for the core and the reference: revised, then naive."""
    space.outer()
    row: list[float] = []
    for tighten in (True, False):
        sampler = capgen.Sampler(space, method=method, tighten=tighten, rng=0)
        sampler.draw(10 * SIZE)
        options = {"method": method, "tighten": tighten}
        slow, fast = side_by_side(
            partial(reference.sample, space, reference_size, rng=0, **options),
            partial(core, space, SIZE, **options),
            rounds=3,
        )
        row += [sampler.diagnostics["acceptance_rate"], fast, slow * SIZE / reference_size]
    return tuple(row)


def before_rejection() -> Iterator[Row]:
    """The cost of 10,000 proposals in the example, whether or not they are kept."""
    row = revised(example(1e-3), "irng", 2000)
    yield "after rejection", *row
    rates = [row[0]] * 3 + [row[3]] * 3
    yield (
        "before rejection",
        *(np.multiply(row, rates).tolist()[i] if i % 3 else "" for i in range(6)),
    )


def main() -> None:
    OUTPUT.mkdir(exist_ok=True)
    table("KL divergence at n = 4", ["Subset", *METHODS, "Noise"], divergences())
    table("A singleton's mean (deviation)", ["n", "exact", "irng", "random-node"], biases())
    table("Seconds for 10,000 draws", ["n", "Method", "Reference", "Core", "Ratio"], timings())
    table(
        "The example's volumes", ["epsilon", "S_R", "S_C", "Naive rate", "Revised rate"], volumes()
    )
    table("The example's S_C", ["Form", "epsilon = 0", "epsilon = 0.001"], outer_system())
    columns = [
        f"{kind}: {what}"
        for kind in ("Revised", "Naive")
        for what in ("rate", "core, s", "reference, s")
    ]
    table("IRNG on the example", ["", *columns], before_rejection())
    for method, size in (("ecg", SIZE), ("irng", 500)):
        rows = (
            (k, *revised(capgen.Space(4).where(*ORDERS[:k]), method, size)) for k in range(1, 6)
        )
        table(f"{method} with order constraints at n = 4", ["Constraints", *columns], rows)


if __name__ == "__main__":
    main()

"""Whatever is in a file, the readers return something sound or raise ValueError."""

import contextlib

import capgen
import numpy as np
from capgen._tables.samples import read_samples
from hypothesis import given
from hypothesis import strategies as st
from support import fuzz
from test_tables import FORMS

CELLS = [
    "",
    "a",
    "b",
    "name",
    "type",
    "total",
    "min",
    "max",
    "-",
    "1",
    "-1",
    "0",
    "0.5",
    "1,5",
    "1.200",
    "1e999",
    "5%",
    "$",
    "()",
    "n/a",
    "#",
    '"',
    "12 kg",
    "٣",
]
SEEDS = [form.encode() if isinstance(form, str) else form for form in FORMS.values()]


@st.composite
def mutated(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        patch = draw(st.binary(max_size=3) | st.sampled_from([*CELLS, *",;\t\n"]).map(str.encode))
        data = data[:at] + patch + data[at + draw(st.integers(0, 6)) :]
    return data


grids = st.builds(
    lambda rows, mark: "\n".join(map(mark.join, rows)).encode(),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5),
    st.sampled_from(",;\t"),
)


@fuzz
@given(data=grids | mutated() | st.binary(max_size=40))
def test_the_file_readers(tmp_path, data):
    path = tmp_path / "input"
    path.write_bytes(data)
    with contextlib.suppress(ValueError):
        assert read_samples(path).ndim == 2
    try:
        table = capgen.read_table(path)
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert table.scores.shape == (len(set(table.alternatives)), len(set(table.criteria)))
        assert table.scores.size and np.isfinite(table.scores).all()

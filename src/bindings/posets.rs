//! Counting and listing linear extensions, and the laws and bounds of ranks.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Edges, cancellable, pairs};
use crate::error::require;
use crate::poset::downsets::DownSets;
use crate::poset::{Poset, count, extensions};
use crate::samplers::irng::{Outer, Partial};

/// In decimal digits.
#[pyfunction]
pub fn count_extensions(py: Python, width: usize, edges: Edges) -> PyResult<String> {
    let poset = Poset::new(width, &pairs(&edges)?)?;
    cancellable(py, |stop| Ok(count::count_extensions(&poset, stop)?.to_string()))
}

/// In decimal digits.
#[pyfunction]
pub fn count_boolean_extensions(py: Python, n: usize) -> PyResult<String> {
    cancellable(py, |stop| Ok(count::count_from_table(&DownSets::boolean(n, stop)?)?.to_string()))
}

#[pyfunction]
pub fn layer_rank_law(py: Python, n: usize) -> PyResult<Vec<Vec<f64>>> {
    cancellable(py, |stop| Ok(DownSets::boolean(n, stop)?.layer_rank_law()))
}

#[pyclass(module = "capgen._core")]
pub struct Extensions(extensions::Extensions);

#[pymethods]
impl Extensions {
    #[new]
    fn new(width: usize, edges: Edges) -> PyResult<Self> {
        Ok(Self(extensions::Extensions::new(&Poset::new(width, &pairs(&edges)?)?)?))
    }

    fn advance(&mut self) -> Option<&[u8]> {
        self.0.advance()
    }
}

pub fn outer_system(
    width: usize,
    largest: Option<PyReadonlyArray2<f64>>,
) -> PyResult<Option<Outer>> {
    Ok(largest
        .map(|largest| Outer::new(width, largest.as_array().iter().copied().collect()))
        .transpose()?)
}

#[pyfunction]
pub fn irng_bounds(
    width: usize,
    drawn: Vec<(usize, f64)>,
    subset: usize,
    outer: Option<PyReadonlyArray2<f64>>,
) -> PyResult<(f64, f64, usize, usize)> {
    require(
        width <= 1 << 16 && subset < width && drawn.iter().all(|pair| pair.0 < width),
        "a subset is out of range",
    )?;
    let outer = outer_system(width, outer)?;
    let mut partial = Partial::new(width, outer.as_ref());
    drawn.into_iter().for_each(|(set, value)| partial.assign(set, value));
    let bounds = partial.bounds(subset);
    Ok((bounds.low, bounds.high, bounds.least_rank, bounds.greatest_rank))
}

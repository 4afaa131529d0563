//! Drawing rows from a source.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use numpy::{PyArray1, PyReadwriteArray2};
use pyo3::prelude::*;

use super::sources::Source;
use super::tools::filled;
use super::{Csr, in_parallel, supervise};
use crate::batch::forms::sum_of_products;
use crate::engine::{self, Finish, Position, Transform};
use crate::error::{Error, require};
use crate::random::Key;

/// The most values to write while holding the interpreter.
const MOST_TAKEN: usize = 1 << 12;

fn new_finish(input: usize, map: Option<Csr>, transform: &str) -> PyResult<Finish> {
    let transform = match transform {
        "none" => Transform::None,
        "tidy" => Transform::Tidy,
        "zeta" => Transform::Zeta,
        "dual-zeta" => Transform::DualZeta,
        _ => return Err(Error::Invalid("unknown transform").into()),
    };
    Ok(Finish::new(input, map.map(|map| map.matrix()).transpose()?, transform)?)
}

/// What a stream with this map and transform would make of one point.
#[pyfunction]
pub fn finish<'py>(
    py: Python<'py>,
    point: Vec<f64>,
    map: Option<Csr>,
    transform: &str,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    require(!point.is_empty(), "the point is empty")?;
    let finish = new_finish(point.len(), map, transform)?;
    let mut out = vec![0.0; finish.width()];
    finish.apply(&point, &mut out);
    Ok(PyArray1::from_vec(py, out))
}

#[pyclass(module = "capgen._core")]
pub struct Stream(engine::Stream);

#[pymethods]
impl Stream {
    #[new]
    #[pyo3(signature = (source, key, acceptance=1.0, map=None, transform="none"))]
    fn new(
        source: &Source,
        key: Key,
        acceptance: f64,
        map: Option<Csr>,
        transform: &str,
    ) -> PyResult<Self> {
        let finish = new_finish(source.0.width(), map, transform)?;
        Ok(Self(engine::Stream::new(source.0.clone(), finish, key, acceptance)))
    }

    #[getter]
    fn position(&self) -> (u64, usize) {
        (self.0.position.batch, self.0.position.row)
    }

    #[setter]
    fn set_position(&mut self, position: (u64, usize)) {
        self.0.position = Position { batch: position.0, row: position.1 };
    }

    /// Batches `first..last`, each flat and in the source's own coordinates. With `forms`, each
    /// row gives their values instead.
    fn preview<'py>(
        &mut self,
        py: Python<'py>,
        first: u32,
        last: u32,
        keep: bool,
        workers: usize,
        forms: Option<Csr>,
    ) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
        let batches =
            in_parallel(py, workers, |threads| self.0.preview(first..last, keep, threads))?;
        let Some(forms) = forms.map(|forms| forms.matrix()).transpose()? else {
            return Ok(batches.iter().map(|batch| PyArray1::from_slice(py, batch)).collect());
        };
        require(forms.columns == self.0.source_width(), "the forms do not fit the source")?;
        let values = |batch: &[f64]| {
            let mut values = vec![0.0; batch.len() / forms.columns * forms.rows.len()];
            sum_of_products(&forms, batch, &mut values)?;
            Ok(PyArray1::from_vec(py, values))
        };
        require(!forms.rows.is_empty(), "there are no forms")?;
        batches.iter().map(|batch| values(batch)).collect()
    }

    /// The next rows after `position`, if they can be had so quickly
    /// that the interpreter need not be released.
    fn take<'py>(
        &mut self,
        py: Python<'py>,
        position: (u64, usize),
        count: usize,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        if count.saturating_mul(self.0.width()) > MOST_TAKEN {
            return Ok(None);
        }
        self.set_position(position);
        filled(py, &[count, self.0.width()], |out| Ok(self.0.fill_at_once(out)?))
    }

    /// Writes the next rows to `out`, telling `progress` now and then how many are done.
    fn fill(
        &mut self,
        py: Python,
        mut out: PyReadwriteArray2<f64>,
        workers: usize,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let (out, written) = (out.as_slice_mut()?, AtomicUsize::new(0));
        let tick = |py: Python| {
            progress
                .iter()
                .try_for_each(|report| report.call1(py, (written.load(Relaxed),)).map(drop))
        };
        supervise(py, workers, tick, |threads| self.0.fill(out, &written, threads))
    }
}

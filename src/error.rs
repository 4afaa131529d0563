//! What can go wrong in the core.

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("interrupted")]
    Interrupted,
    /// The input is valid, but a stated limit on effort was reached.
    #[error("{0}")]
    Limit(String),
    #[error("{0}")]
    Invalid(&'static str),
    #[error("not enough memory for {0}")]
    Memory(String),
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn require(condition: bool, complaint: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(complaint)) }
}

/// `Vec::resize` that reports a failed allocation, where the standard one aborts the process.
pub fn try_resize<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    vector
        .try_reserve_exact(len.saturating_sub(vector.len()))
        .map_err(|_| Error::Memory(format!("a work area of {len} entries")))?;
    vector.resize(len, value);
    Ok(())
}

pub fn try_filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    try_resize(&mut vector, len, value)?;
    Ok(vector)
}

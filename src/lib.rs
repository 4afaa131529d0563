//! Uniform points of order polytopes, difference systems and sparse polytopes.
//!
//! Every point is a row whose first entry is 0 and whose last entry is 1, so a bound is a
//! difference against an end, and a linear constraint needs no separate constant.

pub mod batch;
#[cfg(feature = "python")]
mod bindings;
pub mod convergence;
pub mod engine;
pub mod error;
pub mod poset;
pub mod random;
pub mod samplers;
pub mod simd;
pub mod smaa;
pub mod sorting;
pub mod sparse;

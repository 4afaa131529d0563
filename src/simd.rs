//! Run-time choice of vector instructions.
//!
//! Kernels are plain loops over fixed-size arrays, compiled once per instruction set. Lane counts
//! never change and Rust never fuses a multiply with an add, so every path gives the same bits.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Portable,
    Avx2,
    Avx512,
}

/// The level in use, or `u8::MAX` before the processor has been asked.
static ACTIVE: AtomicU8 = AtomicU8::new(u8::MAX);

impl Level {
    pub const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    pub fn name(self) -> &'static str {
        ["portable", "avx2", "avx512"][self as usize]
    }

    /// Forbids anything wider than `self`, for the whole process.
    #[cold]
    pub fn set_as_ceiling(self) -> Self {
        let level = self.min(Self::detected());
        ACTIVE.store(level as u8, Relaxed);
        level
    }

    #[inline(always)]
    pub fn active() -> Self {
        let known = Self::ALL.get(usize::from(ACTIVE.load(Relaxed))).copied();
        known.unwrap_or_else(|| Self::Avx512.set_as_ceiling())
    }

    fn detected() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("bmi2") && has!("popcnt") {
                let wide = has!("avx512f") && has!("avx512bw") && has!("avx512dq");
                return if wide && has!("avx512vl") { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Portable
    }
}

/// Runs `kernel` with the widest instructions allowed. Only what is inlined into it benefits, so
/// mark the closure and the functions it calls `#[inline(always)]`.
#[allow(unsafe_code)]
#[inline(always)]
pub fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi2,popcnt")]
        fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[target_feature(enable = "avx2,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `active` never exceeds `detected`, which checks each feature enabled above.
        match Level::active() {
            Level::Avx512 => return unsafe { avx512(kernel) },
            Level::Avx2 => return unsafe { avx2(kernel) },
            Level::Portable => {}
        }
    }
    kernel()
}

/// The level for kernels that spell out their vectors, where the compiler would not find them.
/// Run them with `fearless_simd::dispatch!`.
#[inline(always)]
pub fn explicit() -> fearless_simd::Level {
    let best = fearless_simd::Level::new();
    match Level::active() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => best.as_avx2().map_or(best, fearless_simd::Level::Avx2),
        Level::Portable => fearless_simd::Level::baseline(),
        _ => best,
    }
}

/// `N` independent values that go through the same arithmetic.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes<T, const N: usize>(pub [T; N]);

pub const LANES: usize = 16;
pub type Reals = Lanes<f64, LANES>;

impl<T: Copy, const N: usize> Lanes<T, N> {
    #[inline(always)]
    pub const fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn map(mut self, f: impl Fn(T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = f(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, f: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn any(self, test: impl Fn(T) -> bool) -> bool {
        let mut found = false;
        for lane in 0..N {
            found |= test(self.0[lane]);
        }
        found
    }
}

// A bare comparison is one instruction; `f64::min` adds several to handle NaN.
impl<T: Copy + PartialOrd, const N: usize> Lanes<T, N> {
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident $sign:tt),*) => {$(
        impl std::ops::$name for Reals {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a $sign b)
            }
        }
        impl std::ops::$name<f64> for Reals {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.map(|a| a $sign other)
            }
        }
    )*};
}
arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

/// Adding this rounds a number to a whole one, which then stands in the lowest bits of the sum.
const ROUNDER: f64 = (3u64 << 51) as f64;

// The system's functions take one lane at a time, and their last bits differ between systems.
impl Reals {
    /// With a relative error below 1e-12. Arguments are clamped to where nothing overflows.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let x = self.max(Self::splat(-700.0)).min(Self::splat(700.0));
        let doublings = x * LOG2_E + ROUNDER;
        let rest = x - (doublings - ROUNDER) * LN_2;
        let mut series = Self::splat(1.0);
        for power in (1..=10).rev() {
            series = series * (rest * (1.0 / f64::from(power))) + 1.0;
        }
        series.zip(doublings, |s, k| f64::from_bits(s.to_bits().wrapping_add(k.to_bits() << 52)))
    }

    /// With an error below 1e-12, for positive numbers.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // The exponent, biased by 1023, that leaves a mantissa between sqrt(1/2) and sqrt(2).
        let biased = |x: f64| (x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
        let exponent = self.map(|x| f64::from_bits(ROUNDER.to_bits() + biased(x)));
        let mantissa = self.map(|x| {
            f64::from_bits(x.to_bits().wrapping_add(1f64.to_bits()).wrapping_sub(biased(x) << 52))
        });
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let mut series = Self::splat(0.0);
        for term in (0..7).rev() {
            series = series * (ratio * ratio) + 2.0 / f64::from(2 * term + 1);
        }
        (exponent - (ROUNDER + 1023.0)) * LN_2 + series * ratio
    }
}

/// Puts up to `LANES` rows side by side, one to a lane.
#[inline(always)]
pub fn rows_to_lanes(rows: &[f64], columns: &mut [Reals]) {
    for (row, lane) in rows.chunks_exact(columns.len()).zip(0..LANES) {
        for (column, &value) in columns.iter_mut().zip(row) {
            column.0[lane] = value;
        }
    }
}

const BLOCK: usize = 128;

/// The inverse of [`rows_to_lanes`].
#[inline(always)]
pub fn lanes_to_rows(columns: &[Reals], rows: &mut [f64]) {
    // A block of columns stays in the first-level cache while every row takes its part.
    for (block, start) in columns.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        for (row, lane) in rows.chunks_exact_mut(columns.len()).zip(0..LANES) {
            for (value, column) in row[start..].iter_mut().zip(block) {
                *value = column.0[lane];
            }
        }
    }
}

/// The same for all `LANES` rows, in squares of eight. That is quicker where the rows are long.
#[inline(never)]
pub fn lanes_to_long_rows(columns: &[Reals], rows: &mut [f64]) {
    let width = columns.len();
    if !width.is_multiple_of(8) || rows.len() != LANES * width {
        return lanes_to_rows(columns, rows);
    }
    fearless_simd::dispatch!(explicit(), simd => transpose_squares(simd, columns, rows));
}

#[inline(always)]
fn transpose_squares<S: Simd>(simd: S, columns: &[Reals], rows: &mut [f64]) {
    for (block, start) in columns.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        for first_lane in [0, 8] {
            for (eight, at) in block.as_chunks::<8>().0.iter().zip((start..).step_by(8)) {
                let mut square = [f64x8::splat(simd, 0.0); 8];
                for (line, column) in square.iter_mut().zip(eight) {
                    *line = f64x8::from_slice(simd, &column.0[first_lane..][..8]);
                }
                // Three perfect shuffles transpose a square of eight.
                for _ in 0..3 {
                    let old = square;
                    for i in 0..4 {
                        square[2 * i] = old[i].zip_low(old[i + 4]);
                        square[2 * i + 1] = old[i].zip_high(old[i + 4]);
                    }
                }
                for (lane, line) in (first_lane..).zip(square) {
                    line.store_slice(&mut rows[lane * columns.len() + at..][..8]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_transpositions_agree() {
        let column = |j: usize| Lanes(std::array::from_fn(|lane| (lane * 1000 + j) as f64));
        let columns: Vec<Reals> = (0..264).map(column).collect();
        let (mut plain, mut squares) = (vec![0.0; LANES * 264], vec![0.0; LANES * 264]);
        lanes_to_rows(&columns, &mut plain);
        lanes_to_long_rows(&columns, &mut squares);
        assert_eq!(plain, squares);
    }

    #[test]
    fn exp_and_ln_agree_with_the_systems() {
        for step in -6000..6000 {
            let x = f64::from(step) * 0.1137;
            assert!((Reals::splat(x).exp().0[0] / x.exp() - 1.0).abs() < 1e-12);
            assert!((Reals::splat(x.exp()).ln().0[0] - x).abs() < 1e-12);
        }
    }
}

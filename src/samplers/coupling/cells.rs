//! Grid positions, and the uniform choice of one between two others.
//!
//! The choice is `low + floor(u * (high - low + 1))` for a real uniform `u`, which is monotone in
//! both ends. The leading 32 bits of `u` nearly always decide it. When they may not, `choose`
//! says so and 64 more are drawn, so that no grid position is favoured.

use bytemuck::Pod;

use crate::simd::dispatch;

/// An integer type, of which one 64-byte vector holds a position for each draw in a batch.
pub trait Cell: Pod + Ord + Into<u32> + Send + Sync {
    fn new(position: u32) -> Self;
    /// Adds `by`, stopping at the ends of the integer type.
    fn shifted(self, by: i32) -> Self;
    /// The leading 32 bits of `u`. A type wide enough to hold them ignores `second`.
    fn leading_bits(first: Self, second: Self) -> u32;
    /// The choice, and a number that is all ones if further bits of `u` might change it.
    fn choose(low: Self, high: Self, first: Self, second: Self) -> (Self, Self);

    #[inline(always)]
    fn is_doubt(self) -> bool {
        self == Self::new(u32::MAX)
    }
}

/// Chooses for whole slices, and says whether some choice is in doubt.
#[inline(never)]
pub fn choose_all<C: Cell>([low, high, first, second]: [&[C]; 4], out: &mut [C]) -> bool {
    // As parameters, the slices are known not to overlap.
    #[inline(always)]
    fn flat<C: Cell>(low: &[C], high: &[C], first: &[C], second: &[C], out: &mut [C]) -> bool {
        let len = out.len();
        let (low, high, first, second) = (&low[..len], &high[..len], &first[..len], &second[..len]);
        let mut flag = C::new(0);
        for i in 0..len {
            let (chosen, doubt) = C::choose(low[i], high[i], first[i], second[i]);
            (out[i], flag) = (chosen, flag.max(doubt));
        }
        flag.is_doubt()
    }
    dispatch(
        #[inline(always)]
        || flat(low, high, first, second, out),
    )
}

/// The choice with 96 bits of `u`.
pub fn choose_precisely(low: u32, high: u32, leading: u32, trailing: u64) -> u32 {
    let u = u128::from(leading) << 64 | u128::from(trailing);
    low + ((u * u128::from(high - low + 1)) >> 96) as u32
}

impl Cell for u16 {
    #[inline(always)]
    fn new(position: u32) -> Self {
        position as u16
    }

    #[inline(always)]
    fn shifted(self, by: i32) -> Self {
        self.saturating_add(by.max(0) as u16).saturating_sub((-by).max(0) as u16)
    }

    fn leading_bits(first: Self, second: Self) -> u32 {
        u32::from(first) << 16 | u32::from(second)
    }

    #[inline(always)]
    fn choose(low: Self, high: Self, first: Self, second: Self) -> (Self, Self) {
        let span = high.wrapping_sub(low).wrapping_add(1);
        let upper_half = |bits: u16| ((u32::from(bits) * u32::from(span)) >> 16) as u16;
        let fraction = first.wrapping_mul(span);
        let refined = fraction.wrapping_add(upper_half(second));
        let carry = u16::from(fraction.saturating_add(upper_half(second)) != refined);
        (low.wrapping_add(upper_half(first)).wrapping_add(carry), refined)
    }
}

impl Cell for u32 {
    #[inline(always)]
    fn new(position: u32) -> Self {
        position
    }

    #[inline(always)]
    fn shifted(self, by: i32) -> Self {
        self.saturating_add_signed(by)
    }

    fn leading_bits(first: Self, _: Self) -> u32 {
        first
    }

    #[inline(always)]
    fn choose(low: Self, high: Self, first: Self, _: Self) -> (Self, Self) {
        let span = high.wrapping_sub(low).wrapping_add(1);
        let product = u64::from(first) * u64::from(span);
        (low.wrapping_add((product >> 32) as u32), (product as u32).saturating_add(span))
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::random::Seed;

    fn sure_choices_hold_for_any_further_bits<C: Cell>(low: u32, high: u32) {
        let mut rng = Seed { key: [2; 32], batch: 0 }.scalar(0);
        let mut undecided = 0;
        for _ in 0..3_000_000 {
            let (first, second) = (C::new(rng.next_u32()), C::new(rng.next_u32()));
            let (chosen, flag) = C::choose(C::new(low), C::new(high), first, second);
            let leading = C::leading_bits(first, second);
            let ends = [0, u64::MAX].map(|rest| choose_precisely(low, high, leading, rest));
            assert!(flag.is_doubt() || ends == [chosen.into(); 2]);
            undecided += usize::from(ends[0] != ends[1]);
        }
        assert!(undecided > 0, "the test never met the case that it is for");
    }

    #[test]
    fn narrow_choice_is_exact_or_says_so() {
        sure_choices_hold_for_any_further_bits::<u16>(3, 65_534);
    }

    #[test]
    fn wide_choice_is_exact_or_says_so() {
        sure_choices_hold_for_any_further_bits::<u32>(1000, 3_000_000);
    }
}

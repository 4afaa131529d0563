//! The uniform choice of a grid position between two others.
//!
//! The choice is `low + floor(u * (high - low + 1))` for a real uniform `u`, which is monotone in
//! both ends. The leading 32 bits of `u` nearly always decide it. When they may not, 64 more are
//! drawn, so that no grid position is favoured.

use crate::simd::dispatch;

/// The choice, and a number that is all ones if further bits of `u` might change it.
#[inline(always)]
pub fn choose(low: u32, high: u32, leading: u32) -> (u32, u32) {
    let span = high.wrapping_sub(low).wrapping_add(1);
    let product = u64::from(leading) * u64::from(span);
    (low.wrapping_add((product >> 32) as u32), (product as u32).saturating_add(span))
}

/// Chooses for whole slices, and says whether some choice is in doubt.
#[inline(never)]
pub fn choose_all([low, high, leading]: [&[u32]; 3], out: &mut [u32]) -> bool {
    // As parameters, the slices are known not to overlap.
    #[inline(always)]
    fn flat(low: &[u32], high: &[u32], leading: &[u32], out: &mut [u32]) -> bool {
        let len = out.len();
        let (low, high, leading) = (&low[..len], &high[..len], &leading[..len]);
        let mut flag = 0;
        for i in 0..len {
            let (chosen, doubt) = choose(low[i], high[i], leading[i]);
            (out[i], flag) = (chosen, flag.max(doubt));
        }
        flag == u32::MAX
    }
    dispatch(
        #[inline(always)]
        || flat(low, high, leading, out),
    )
}

/// The choice with 96 bits of `u`.
pub fn choose_precisely(low: u32, high: u32, leading: u32, trailing: u64) -> u32 {
    let u = u128::from(leading) << 64 | u128::from(trailing);
    low + ((u * u128::from(high - low + 1)) >> 96) as u32
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::random::Seed;

    #[test]
    fn the_choice_is_exact_or_says_so() {
        let (mut rng, low, high) = (Seed { key: [2; 32], batch: 0 }.scalar(0), 1000, 3_000_000);
        let mut undecided = 0;
        for _ in 0..3_000_000 {
            let leading = rng.next_u32();
            let (chosen, flag) = choose(low, high, leading);
            let ends = [0, u64::MAX].map(|rest| choose_precisely(low, high, leading, rest));
            assert!(flag == u32::MAX || ends == [chosen; 2]);
            undecided += usize::from(ends[0] != ends[1]);
        }
        assert!(undecided > 0, "the test never met the case that it is for");
    }
}

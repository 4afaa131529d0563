//! Updates of one node on the 16-bit grid, for both chains of a draw in each lane.
//!
//! The Gibbs update is `low + floor(u * (high - low + 1))` for a real uniform `u`. It is monotone
//! in both ends, and so is the block step.

use fearless_simd::prelude::*;
use fearless_simd::{u16x32, u64x8};
use rand::Rng;

/// The lower chain's lanes, then the upper one's.
pub type Both<S> = u16x32<S>;

/// Eight SFC64 generators (Doty-Humphrey), which need few enough operations to run in registers.
#[derive(Clone, Copy)]
pub struct Noise<S: Simd>([u64x8<S>; 4]);

impl<S: Simd> Noise<S> {
    #[inline(always)]
    pub fn new(simd: S, seeder: &mut impl Rng) -> Self {
        let mut state = [u64x8::splat(simd, 1); 4];
        for words in &mut state[..3] {
            *words = u64x8::load_array(simd, [(); 8].map(|()| seeder.next_u64()));
        }
        Self(state)
    }

    #[inline(always)]
    fn words(&mut self) -> u64x8<S> {
        let [a, b, c, counter] = self.0;
        let out = a + b + counter;
        self.0 = [b ^ (b >> 11), c + (c << 3), (c << 24 | c >> 40) + out, counter + 1];
        out
    }

    /// Twice 16 bits for each lane, the same for both chains.
    #[inline(always)]
    pub fn shared_bits(&mut self) -> [Both<S>; 2] {
        let (first, second) = self.words().bitcast::<Both<S>>().split();
        [first.combine(first), second.combine(second)]
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn upper_half_avx512(avx512: Avx512, a: [u16; 32], b: [u16; 32]) -> [u16; 32] {
        bytemuck::cast(std::arch::x86_64::_mm512_mulhi_epu16(bytemuck::cast(a), bytemuck::cast(b)))
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn upper_half_avx2(avx2: Avx2, a: [u16; 32], b: [u16; 32]) -> [u16; 32] {
        use std::arch::x86_64::{__m256i, _mm256_mulhi_epu16};
        let [a, b]: [[__m256i; 2]; 2] = bytemuck::cast([a, b]);
        bytemuck::cast([_mm256_mulhi_epu16(a[0], b[0]), _mm256_mulhi_epu16(a[1], b[1])])
    }
);

/// The upper 16 bits of each product.
#[inline(always)]
fn upper_half<S: Simd>(simd: S, a: Both<S>, b: Both<S>) -> Both<S> {
    let (mut a, b) = (a.to_array(), b.to_array());
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        return Both::load_array(simd, upper_half_avx512(avx512, a, b));
    } else if let Some(avx2) = simd.level().as_avx2() {
        return Both::load_array(simd, upper_half_avx2(avx2, a, b));
    }
    for (a, b) in a.iter_mut().zip(b) {
        *a = ((u32::from(*a) * u32::from(b)) >> 16) as u16;
    }
    Both::load_array(simd, a)
}

/// The update for 32 bits of `u`, and a number that is all ones if further bits might change it.
#[inline(always)]
pub fn choose<S: Simd>(
    simd: S,
    low: Both<S>,
    high: Both<S>,
    [first, second]: [Both<S>; 2],
) -> [Both<S>; 2] {
    let span = high - low + 1;
    let fraction = first * span;
    let refined = fraction + upper_half(simd, second, span);
    let chosen = low + upper_half(simd, first, span);
    [refined.simd_lt(fraction).select(chosen + 1, chosen), refined]
}

/// Blocks of `mask + 1` cells, one of which starts at `offset`.
#[derive(Debug, Clone, Copy)]
pub struct Blocks {
    pub mask: u16,
    pub offset: u16,
}

/// Proposes uniform cells of the block that the value is in, and takes each that lies between the
/// neighbours. That is Metropolis's rule, so it keeps the uniform law; and chains in one block that
/// take the same proposal have met. Proposals come in pairs.
#[inline(always)]
pub fn within_block<S: Simd>(
    here: Both<S>,
    low: Both<S>,
    high: Both<S>,
    blocks: Blocks,
    proposals: usize,
    noise: &mut Noise<S>,
) -> Both<S> {
    let mut place = (here - blocks.offset) & blocks.mask;
    let (start, least) = (here - place, place.saturating_sub(here - low));
    let room = place.saturating_add(high - here) - least;
    for _ in 0..proposals / 2 {
        for bits in noise.shared_bits() {
            let proposal = bits & blocks.mask;
            place = (proposal - least).simd_le(room).select(proposal, place);
        }
    }
    start + place
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::super::cells::choose_precisely;
    use super::*;
    use crate::random::Seed;
    use crate::simd::explicit;

    const SEED: Seed = Seed { key: [5; 32], batch: 0 };

    /// Ends and a value between them, with the lower chain nowhere above the upper.
    fn ordered<S: Simd>(noise: &mut Noise<S>, shift: u32) -> [Both<S>; 3] {
        let mut cells = |shift: u32| (noise.shared_bits()[0].split().0 >> shift).min(65_534);
        let [a, b, c] = [(); 3].map(|()| cells(shift));
        let lower = [a.min(b).min(c), a.max(b).min(a.min(b).max(c)), a.max(b).max(c)];
        let mut upper = lower.map(|x| x.saturating_add(cells(shift + 3)).min(65_534));
        upper[1] = upper[1].max(upper[0]);
        upper[2] = upper[2].max(upper[1]);
        [0, 1, 2].map(|i| lower[i].combine(upper[i]))
    }

    #[test]
    fn the_generator_is_numpys() {
        dispatch!(explicit(), simd => {
            let mut noise = Noise([1, 2, 3, 1].map(|word| u64x8::splat(simd, word)));
            let words = [(); 5].map(|()| noise.words()[3]);
            assert_eq!(words[4], 17_736_643_746_504_302);
        });
    }

    #[test]
    fn thirty_two_bits_make_the_update_or_say_so() {
        dispatch!(explicit(), simd => {
            let (mut noise, mut undecided) = (Noise::new(simd, &mut SEED.scalar(0)), 0);
            for round in 0..400_000 {
                let [low, _, high] = ordered(&mut noise, round % 2 * 9);
                let bits = noise.shared_bits();
                let [chosen, flags] = choose(simd, low, high, bits);
                for lane in 0..32 {
                    let leading = u32::from(bits[0][lane % 16]) << 16 | u32::from(bits[1][lane % 16]);
                    let (a, b) = (low[lane].into(), high[lane].into());
                    let ends = [0, u64::MAX].map(|rest| choose_precisely(a, b, leading, rest) as u16);
                    assert!(flags[lane] == u16::MAX || ends == [chosen[lane]; 2]);
                    undecided += usize::from(ends[0] != ends[1]);
                }
            }
            assert!(undecided > 0, "the test never met the case that it is for");
        });
    }

    #[test]
    fn the_block_step_is_monotone_and_stays_between_the_neighbours() {
        dispatch!(explicit(), simd => {
            let mut noise = Noise::new(simd, &mut SEED.scalar(1));
            for round in 0..200_000 {
                let shift = round % 12;
                let [low, here, high] = ordered(&mut noise, shift);
                let blocks = Blocks { mask: 0x3fff >> shift, offset: noise.shared_bits()[0][0] };
                let moved = within_block(here, low, high, blocks, 2 + round as usize % 7, &mut noise);
                let (lower, upper) = moved.split();
                assert!(lower.simd_le(upper).all_true());
                assert!(moved.max(low).min(high).simd_eq(moved).all_true());
            }
        });
    }

    /// Chi-squared tests at the joint level 0.001, from a uniform start on 40 cells at either end
    /// of the grid, where blocks are cut short. Moving only to a block's lower half must fail.
    #[test]
    fn the_block_step_keeps_the_uniform_law() {
        let is_uniform = |first: u16, is_biased: bool| {
            let mut counts = [0.0f64; 40];
            dispatch!(explicit(), simd => {
                let mut noise = Noise::new(simd, &mut SEED.scalar(2));
                let both = |cell| Both::splat(simd, cell);
                for round in 0..40_000 {
                    let (here, blocks) = (both(first + round % 40), Blocks { mask: 15, offset: 5 });
                    let mut moved = within_block(here, both(first), both(first + 39), blocks, 2, &mut noise);
                    if is_biased {
                        moved = ((moved - 5u16) & 15).simd_lt(8).select(moved, here);
                    }
                    for cell in moved.split().0.to_array() {
                        counts[usize::from(cell - first)] += 1.0;
                    }
                }
            });
            let excess = counts.iter().map(|count| (count - 16_000.0).powi(2) / 16_000.0).sum();
            ChiSquared::new(39.0).unwrap().sf(excess) > 5e-4
        };
        assert!(is_uniform(0, false) && is_uniform(65_495, false) && !is_uniform(0, true));
    }
}

//! Random streams. ChaCha8 turns (key, batch, purpose) into seeds for xoshiro256++, so a batch
//! never depends on which thread makes it.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::simd::{LANES, Lanes, Reals, dispatch};

pub type Key = [u8; 32];
pub type ScalarRng = Xoshiro256PlusPlus;

/// All the randomness of one batch. Different purposes are independent of each other.
#[derive(Debug, Clone, Copy)]
pub struct Seed {
    pub key: Key,
    pub batch: u64,
}

impl Seed {
    fn cipher(&self, purpose: u8, word: u64) -> ChaCha8Rng {
        let mut cipher = ChaCha8Rng::from_seed(self.key);
        cipher.set_stream(self.batch);
        cipher.set_word_pos((u128::from(purpose) << 60) + 2 * u128::from(word));
        cipher
    }

    pub fn scalar(&self, purpose: u8) -> ScalarRng {
        ScalarRng::from_rng(&mut self.cipher(purpose, 0))
    }

    pub fn lanes(&self, purpose: u8) -> LaneRng {
        let mut cipher = self.cipher(purpose, 0);
        let state = [(); 4].map(|()| Lanes([(); GENERATORS].map(|()| cipher.next_u64())));
        LaneRng { state, buffer: Lanes::splat(0), used: BUFFER }
    }

    /// Random access, for digits that are rarely looked at but must never change.
    pub fn word_at(&self, purpose: u8, index: u64) -> u64 {
        self.cipher(purpose, index).next_u64()
    }
}

const GENERATORS: usize = 32;
const ROUNDS: usize = 8;
const BUFFER: usize = GENERATORS * ROUNDS;

/// Many xoshiro256++ generators (Blackman and Vigna) in step, behind a buffer.
#[derive(Debug, Clone)]
pub struct LaneRng {
    state: [Lanes<u64, GENERATORS>; 4],
    buffer: Lanes<u64, BUFFER>,
    used: usize,
}

impl LaneRng {
    #[inline(never)]
    fn refill(&mut self) {
        #[inline(always)]
        fn run(state: &mut [Lanes<u64, GENERATORS>; 4], out: &mut [u64; BUFFER]) {
            // A loop of unknown length is vectorised; one of known length is unrolled instead.
            for lane in 0..std::hint::black_box(GENERATORS).min(GENERATORS) {
                let [mut a, mut b, mut c, mut d] =
                    [state[0].0[lane], state[1].0[lane], state[2].0[lane], state[3].0[lane]];
                for round in 0..ROUNDS {
                    out[round * GENERATORS + lane] =
                        a.wrapping_add(d).rotate_left(23).wrapping_add(a);
                    (c, d) = (c ^ a, d ^ b);
                    (a, b, c, d) = (a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45));
                }
                [state[0].0[lane], state[1].0[lane], state[2].0[lane], state[3].0[lane]] =
                    [a, b, c, d];
            }
        }
        dispatch(
            #[inline(always)]
            || run(&mut self.state, &mut self.buffer.0),
        );
        self.used = 0;
    }

    /// The next `count` words, at most 256.
    #[inline(always)]
    pub fn words(&mut self, count: usize) -> &[u64] {
        if self.used + count > BUFFER {
            self.refill();
        }
        self.used += count;
        &self.buffer.0[self.used - count..self.used]
    }

    #[inline(always)]
    pub fn lane_words(&mut self) -> [u64; LANES] {
        let mut words = [0; LANES];
        words.copy_from_slice(self.words(LANES));
        words
    }

    /// Uniform on the open unit interval, with 52 random bits.
    #[inline(always)]
    pub fn uniforms(&mut self) -> Reals {
        let one_to_two = Lanes(self.lane_words()).map(|word| (word >> 12) | 1f64.to_bits());
        Lanes(bytemuck::cast(one_to_two.0)) - (1.0 - f64::EPSILON / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEED: Seed = Seed { key: [7; 32], batch: 3 };

    #[test]
    fn every_lane_is_the_published_generator() {
        let mut lanes = SEED.lanes(0);
        let mut scalars: [ScalarRng; GENERATORS] = std::array::from_fn(|lane| {
            ScalarRng::from_seed(bytemuck::cast(
                lanes.state.map(|state| state.0[lane].to_le_bytes()),
            ))
        });
        for _ in 0..100 {
            assert_eq!(lanes.words(GENERATORS), scalars.each_mut().map(|rng| rng.next_u64()));
        }
    }

    #[test]
    fn batches_purposes_and_positions_differ() {
        let next = Seed { batch: 4, ..SEED };
        let words =
            [SEED.word_at(0, 0), SEED.word_at(1, 0), SEED.word_at(0, 1), next.word_at(0, 0)];
        assert_eq!(std::collections::BTreeSet::from(words).len(), 4);
    }
}

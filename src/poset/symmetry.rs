//! Relabelling the ground set of a Boolean lattice, which shrinks the 7.8 million down-sets of
//! six elements to about 16,000 classes.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::members;

/// Permutations by number; number 0 is the identity.
#[derive(Debug, Clone)]
pub struct Relabellings {
    n: usize,
    numbers: FxHashMap<Vec<usize>, u16>,
    /// `images[p][s]` is the subset `s` with each element `i` renamed to `p(i)`.
    pub images: Vec<[u8; 64]>,
    /// Entry `q * count + p` is the number of "first `q`, then `p`".
    pub products: Vec<u16>,
}

impl Relabellings {
    pub fn new(n: usize) -> Self {
        let all: Vec<Vec<usize>> = (0..n).permutations(n).collect();
        let image = |p: &[usize], set: usize| (0..n).map(|i| (set as u8 >> i & 1) << p[i]).sum();
        let images = all.iter().map(|p| std::array::from_fn(|set| image(p, set))).collect();
        let code = |q: &[usize], p: &[usize]| q.iter().fold(0, |code, &i| code * n + p[i]);
        let mut by_code = vec![0; n.pow(n as u32)];
        all.iter().zip(0..).for_each(|(p, number)| by_code[code(p, &all[0])] = number);
        let products =
            all.iter().cartesian_product(&all).map(|(q, p)| by_code[code(q, p)]).collect();
        Self { n, numbers: all.into_iter().zip(0..).collect(), images, products }
    }

    /// A standard form of `family`, and the permutation that maps that form back to `family`.
    ///
    /// Elements are sorted by how they occur in the family, and ties are settled greedily. Two
    /// equivalent families may get different forms, which costs table space but never exactness.
    pub fn standardise(&self, family: u64) -> (u64, u16) {
        let mut weight = [0u64; 6];
        for _ in 0..2 {
            let previous = std::mem::take(&mut weight);
            for set in members(family) {
                let elements = || members(set as u64);
                let sum = elements().fold(0u64, |sum, i| sum.wrapping_add(previous[i] | 1));
                let mixed = sum.wrapping_mul(sum ^ 0x9e37_79b9_7f4a_7c15).rotate_left(29) >> 40;
                elements().for_each(|i| weight[i] += (1 << 32) + mixed);
            }
        }
        let mut order: Vec<usize> = (0..self.n).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(weight[i]));
        let form = |order: &Vec<usize>| {
            let number = self.numbers[order];
            let image = self.images[usize::from(number)].iter().take(1 << self.n);
            (
                image.enumerate().fold(0, |form, (set, &old)| form | (family >> old & 1) << set),
                number,
            )
        };
        let mut best = form(&order);
        for (a, b) in (0..self.n).tuple_combinations() {
            if weight[order[a]] == weight[order[b]] {
                order.swap(a, b);
                match form(&order) {
                    better if better.0 < best.0 => best = better,
                    _ => order.swap(a, b),
                }
            }
        }
        best
    }
}

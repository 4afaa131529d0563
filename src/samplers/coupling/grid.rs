//! A difference system relaxed to a grid: every point of the system lies in a cell whose integer
//! coordinates satisfy the relaxed constraints.

use itertools::Itertools;

use crate::engine::Stop;
use crate::error::{Error, Result, require};
use crate::sparse::Ragged;

/// `x[low] <= x[high] + gap`.
#[derive(Debug, Clone, Copy)]
pub struct Difference {
    pub low: usize,
    pub high: usize,
    pub gap: f64,
}

pub const TILE: usize = 16;

/// Up to `TILE` consecutive slots that do not constrain each other and have equally many plain
/// neighbours, so that they can be updated together. Index 0 is below, and index 1 above.
#[derive(Debug, Clone, Default)]
pub struct Tile {
    pub first: usize,
    pub len: usize,
    /// How many plain neighbours each slot has, and those of each slot in turn.
    pub degrees: [usize; 2],
    pub neighbours: [Vec<u16>; 2],
    /// A position within the tile, a neighbour, and the shift to apply to that neighbour.
    pub shifted: [Vec<(usize, u16, i32)>; 2],
}

/// Nodes are renumbered into slots in the order of the sweep. The two ends keep their numbers.
#[derive(Debug, Clone)]
pub struct Grid {
    pub cells: u32,
    pub slots: Vec<usize>,
    pub tiles: Vec<Tile>,
    /// The least and the greatest solution, by slot.
    pub extremes: Vec<[u32; 2]>,
}

impl Grid {
    /// Coordinates lie in [0, 1], cut into `cells` parts. `order` lists the inner nodes.
    pub fn new(
        differences: &[Difference],
        order: &[usize],
        cells: u32,
        stop: &Stop,
    ) -> Result<Self> {
        let width = order.len() + 2;
        require(width <= 1 << 16 && (2..=1 << 30).contains(&cells), "the grid is out of range")?;
        let in_range = |d: &Difference| d.low.max(d.high) < width && d.gap.abs() <= 1.0;
        require(differences.iter().all(in_range), "a difference is out of range")?;
        let visits_each_once = order.iter().copied().sorted_unstable().eq(1..width - 1);
        require(visits_each_once, "the sweep must visit each inner node once")?;
        let mut slots: Vec<usize> = (0..width).collect();
        order.iter().zip(1..).for_each(|(&node, slot)| slots[node] = slot);

        let in_steps = differences
            .iter()
            .map(|d| (slots[d.low], slots[d.high], (d.gap * f64::from(cells)).ceil() as i32));
        let below = Ragged::grouped(
            width,
            in_steps.clone().map(|(low, high, by)| (high, (low as u16, -by))),
        );
        let above =
            Ragged::grouped(width, in_steps.map(|(low, high, by)| (low, (high as u16, by))));
        let sides = [below, above];
        Ok(Self { cells, slots, tiles: tiles(&sides), extremes: extremes(&sides, cells, stop)? })
    }
}

/// For each slot, its neighbours and their shifts: those below, then those above.
type Sides = [Ragged<(u16, i32)>; 2];

fn tiles(sides: &Sides) -> Vec<Tile> {
    let last = sides[0].len() - 1;
    let mut tiles: Vec<Tile> = Vec::new();
    for slot in 1..last {
        let plain = [0, 1].map(|side| {
            let unshifted = sides[side].list(slot).iter().filter(|pair| pair.1 == 0);
            let listed: Vec<u16> = unshifted.map(|pair| pair.0).collect();
            if listed.is_empty() { vec![(side * last) as u16] } else { listed }
        });
        let joins = tiles.last().is_some_and(|tile| {
            let apart = |side: usize| {
                sides[side]
                    .list(slot)
                    .iter()
                    .all(|pair| !(tile.first..slot).contains(&pair.0.into()))
            };
            let alike = |side: usize| tile.degrees[side] == plain[side].len();
            tile.len < TILE && (0..2).all(|side| apart(side) && alike(side))
        });
        if !joins {
            tiles.push(Tile {
                first: slot,
                degrees: plain.each_ref().map(Vec::len),
                ..Tile::default()
            });
        }
        let current = tiles.len() - 1;
        let tile = &mut tiles[current];
        for side in 0..2 {
            tile.neighbours[side].extend(&plain[side]);
            let shifted = sides[side].list(slot).iter().filter(|pair| pair.1 != 0);
            tile.shifted[side].extend(shifted.map(|&(other, by)| (tile.len, other, by)));
        }
        tile.len += 1;
    }
    tiles
}

/// Bellman and Ford's relaxation, from both sides.
fn extremes(sides: &Sides, cells: u32, stop: &Stop) -> Result<Vec<[u32; 2]>> {
    let (last, top) = (sides[0].len() - 1, i64::from(cells) - 1);
    let mut ends = vec![[0, top]; last + 1];
    (ends[0], ends[last]) = ([0, 0], [top, top]);
    for _ in 0..last {
        stop.check()?;
        let mut settled = true;
        for slot in 1..last {
            let reach = |side: usize| {
                let ends = &ends;
                sides[side]
                    .list(slot)
                    .iter()
                    .map(move |&(other, by)| ends[usize::from(other)][side] + i64::from(by))
            };
            let relaxed = [reach(0).fold(0, i64::max), reach(1).fold(top, i64::min)];
            settled &= std::mem::replace(&mut ends[slot], relaxed) == relaxed;
        }
        if settled && ends.iter().all(|[least, greatest]| least <= greatest) {
            return Ok(ends.into_iter().map(|pair| pair.map(|cell| cell as u32)).collect());
        } else if settled {
            break;
        }
    }
    Err(Error::Limit("the bounds and differences leave no room on the grid".into()))
}

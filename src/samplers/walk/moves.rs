//! A convex body, and for each direction of the walk the constraints that limit a step along it.

use crate::engine::Stop;
use crate::error::{Result, require};
use crate::sparse::{Matrix, Ragged, Term};

/// `y[a] <= y[b]` for each edge `(a, b)`, and `rows . y >= magnitudes . |y|`.
#[derive(Debug, Clone)]
pub struct Body {
    pub edges: Vec<(usize, usize)>,
    pub rows: Matrix,
    pub magnitudes: Matrix,
}

/// A row whose slack changes by `rate` per unit step, and so reaches zero at `slack * reach`.
#[derive(Debug, Clone, Copy)]
pub struct RowLimit {
    pub row: usize,
    pub rate: f64,
    pub reach: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct EdgeLimit {
    pub low: u32,
    pub high: u32,
    pub reach: f64,
}

/// A row that is only piecewise linear along the move, because of its absolute values.
#[derive(Debug, Clone)]
pub struct BentLimit {
    pub row: usize,
    pub rate: f64,
    /// Coordinate, its weight in the row, and its change per unit step.
    pub kinks: Vec<(usize, f64, f64)>,
}

/// Index 0 of each pair limits steps backwards, and index 1 steps forwards.
#[derive(Debug, Clone, Default)]
pub struct Move {
    pub direction: Vec<Term>,
    /// For a move along one axis, the edges need only the neighbours' values.
    pub neighbours: [Vec<u32>; 2],
    pub edges: [Vec<EdgeLimit>; 2],
    pub rows: [Vec<RowLimit>; 2],
    pub bent: Vec<BentLimit>,
}

impl Move {
    /// Roughly the vector operations in one step.
    pub fn cost(&self) -> usize {
        let sides = |side: usize| {
            self.neighbours[side].len() + 2 * self.edges[side].len() + 3 * self.rows[side].len()
        };
        let bent: usize = self.bent.iter().map(|limit| 20 + 14 * limit.kinks.len()).sum();
        10 + 2 * self.direction.len() + sides(0) + sides(1) + bent
    }
}

/// A sum this small beside its terms is a zero spoilt by rounding.
const CANCELLATION: f64 = 1e-13;

pub fn compile(body: &Body, directions: &Matrix, stop: &Stop) -> Result<Vec<Move>> {
    let (width, count) = (directions.columns, body.rows.rows.len());
    let fits = body.rows.columns == width
        && body.magnitudes.columns == width
        && body.magnitudes.rows.len() == count;
    require(
        fits && body.edges.iter().all(|&(a, b)| a.max(b) < width),
        "the body does not fit the directions",
    )?;
    require(directions.rows.lists().all(|terms| !terms.is_empty()), "a direction is zero")?;
    let ends = body.edges.iter().enumerate().flat_map(|(edge, &(a, b))| [(a, edge), (b, edge)]);
    let edges_at = Ragged::grouped(width, ends);
    let (rows_at, magnitudes_at) = (body.rows.transposed(), body.magnitudes.transposed());
    let mut dense = vec![0.0; width];
    let mut sums = vec![(0.0, 0.0); count];
    let mut moves = Vec::new();
    for direction in directions.rows.lists() {
        stop.check()?;
        let mut step = Move { direction: direction.to_vec(), ..Move::default() };
        let (mut edges, mut rows, mut kinks) = (Vec::<usize>::new(), Vec::new(), Vec::new());
        for &(column, change) in direction {
            dense[column] = change;
            edges.extend(edges_at.list(column));
            for &(row, weight) in rows_at.rows.list(column) {
                if sums[row].1 == 0.0 {
                    rows.push(row);
                }
                sums[row] = (sums[row].0 + weight * change, sums[row].1 + (weight * change).abs());
            }
            kinks.extend(
                magnitudes_at
                    .rows
                    .list(column)
                    .iter()
                    .map(|&(row, weight)| (row, (column, weight, change))),
            );
        }
        edges.sort_unstable();
        edges.dedup();
        for (low, high) in edges.into_iter().map(|edge| body.edges[edge]) {
            let rate = dense[high] - dense[low];
            let side = usize::from(rate < 0.0);
            if matches!(direction, [(_, 1.0)]) {
                step.neighbours[side].push([low, high][side] as u32);
            } else if rate.abs() > CANCELLATION * dense[high].abs() {
                step.edges[side].push(EdgeLimit {
                    low: low as u32,
                    high: high as u32,
                    reach: -1.0 / rate,
                });
            }
        }
        kinks.sort_by_key(|kink| kink.0);
        for group in kinks.chunk_by(|a, b| a.0 == b.0) {
            let row = group[0].0;
            let rate = std::mem::take(&mut sums[row]).0;
            step.bent.push(BentLimit {
                row,
                rate,
                kinks: group.iter().map(|kink| kink.1).collect(),
            });
        }
        for row in rows {
            let (rate, size) = std::mem::take(&mut sums[row]);
            if rate.abs() > CANCELLATION * size {
                step.rows[usize::from(rate < 0.0)].push(RowLimit { row, rate, reach: -1.0 / rate });
            }
        }
        direction.iter().for_each(|&(column, _)| dense[column] = 0.0);
        moves.push(step);
    }
    Ok(moves)
}

//! A convex body, and for each direction of the walk the constraints that limit a step along it.
//!
//! A sweep is bound by memory, so the moves share a few flat lists, which it reads in order.

use std::ops::Range;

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

/// A part of one of the shared lists.
#[derive(Debug, Clone, Copy, Default)]
pub struct Span(u32, u32);

impl Span {
    fn of<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len() as u32;
        list.extend(items);
        Self(start, list.len() as u32)
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == self.1
    }
}

/// A moving coordinate, which must stay between its neighbours that do not move.
#[derive(Debug, Clone, Copy)]
pub struct Between {
    pub column: usize,
    /// One over its change per unit step.
    pub reach: f64,
    /// Those below and those above.
    pub neighbours: [Span; 2],
}

/// The same with one neighbour on each side: that which it meets going backwards, and the other.
#[derive(Debug, Clone, Copy)]
pub struct Fenced {
    pub column: usize,
    pub reach: f64,
    pub ends: [u32; 2],
}

/// A row whose slack changes by `rate` per unit step, and so reaches zero at `slack * reach`.
#[derive(Debug, Clone, Copy)]
pub struct RowLimit {
    pub row: usize,
    pub rate: f64,
    pub reach: f64,
}

/// Rows that share one rate, so that only the least of their slacks counts.
#[derive(Debug, Clone, Copy)]
pub struct Bundle {
    pub rows: Span,
    pub rate: f64,
}

/// An edge whose ends both move.
#[derive(Debug, Clone, Copy)]
pub struct EdgeLimit {
    pub low: usize,
    pub high: usize,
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

/// A coordinate that many moves change, as a pivot of an equality is. Its nearest neighbour on
/// each side is kept in a slot of the point, at `fences` and just after.
#[derive(Debug, Clone, Copy)]
pub struct Hub {
    pub fences: usize,
    pub neighbours: [Span; 2],
}

/// Which of a move's lists hold anything. Most moves need few of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// One coordinate between its neighbours, and nothing else.
    Plain,
    /// No bundles, edges, bent rows or hubs.
    Straight,
    Intricate,
}

#[derive(Debug, Clone, Copy)]
pub struct Move {
    pub kind: Kind,
    pub terms: Span,
    pub between: Span,
    pub fenced: Span,
    /// Those that limit steps backwards, and right after them those that limit steps forwards.
    pub rows: [Span; 2],
    pub bundles: Span,
    pub edges: Span,
    pub bent: Span,
    /// The hubs that have a neighbour among the terms, as numbers in `indices`.
    pub hubs: Span,
}

/// A point has slots beyond its `width`: a floor, a ceiling, and then the hubs' fences.
#[derive(Debug, Clone, Default)]
pub struct Moves {
    pub width: usize,
    pub all: Vec<Move>,
    pub terms: Vec<Term>,
    pub between: Vec<Between>,
    pub fenced: Vec<Fenced>,
    pub indices: Vec<u32>,
    pub rows: Vec<RowLimit>,
    pub bundles: Vec<Bundle>,
    pub edges: Vec<EdgeLimit>,
    pub bent: Vec<BentLimit>,
    pub hubs: Vec<Hub>,
}

/// A sum this small beside its terms is a zero spoilt by rounding.
const CANCELLATION: f64 = 1e-13;
/// A hub is in this many moves for each of its neighbours.
const HUB_MOVES: usize = 2;
const SMALLEST_BUNDLE: usize = 4;

impl Moves {
    pub fn new(body: &Body, directions: &Matrix, stop: &Stop) -> Result<Self> {
        let (width, count) = (directions.columns, body.rows.rows.len());
        let fits = body.rows.columns == width
            && body.magnitudes.columns == width
            && body.magnitudes.rows.len() == count;
        require(
            fits && body.edges.iter().all(|&(a, b)| a.max(b) < width),
            "the body does not fit the directions",
        )?;
        require(directions.rows.lists().all(|terms| !terms.is_empty()), "a direction is zero")?;
        let mut builder = Builder::new(body, directions);
        for direction in directions.rows.lists() {
            stop.check()?;
            builder.add(direction);
            let Self { indices, rows, .. } = &builder.moves;
            require(indices.len().max(rows.len()) < 1 << 31, "the body is too large to walk in")?;
        }
        Ok(builder.moves)
    }

    /// Roughly the vector operations in one sweep.
    pub fn cost(&self) -> usize {
        let bent: usize = self.bent.iter().map(|limit| 20 + 14 * limit.kinks.len()).sum();
        let bundled: usize = self.bundles.iter().map(|bundle| bundle.rows.range().len()).sum();
        let plain = self.all.iter().filter(|along| along.kind == Kind::Plain).count();
        let limits = self.rows.len() + self.edges.len() + self.fenced.len() + self.between.len();
        let overhead = 10 * self.all.len() - 8 * plain;
        overhead + self.terms.len() + self.indices.len() * 2 / 3 + 2 * limits + bundled + bent
    }
}

struct Builder {
    moves: Moves,
    /// For each coordinate, its neighbours below, and those above.
    neighbours: [Ragged<u32>; 2],
    hub_of: Vec<Option<usize>>,
    rows_at: Matrix,
    magnitudes_at: Matrix,
    /// The direction at hand, and for each row its rate and the size of that rate's terms.
    dense: Vec<f64>,
    sums: Vec<(f64, f64)>,
}

impl Builder {
    fn new(body: &Body, directions: &Matrix) -> Self {
        let width = directions.columns;
        let neighbours = [
            Ragged::grouped(width, body.edges.iter().map(|&(low, high)| (high, low as u32))),
            Ragged::grouped(width, body.edges.iter().map(|&(low, high)| (low, high as u32))),
        ];
        let mut uses = vec![0; width];
        directions.rows.lists().flatten().for_each(|&(column, _)| uses[column] += 1);
        let (mut moves, mut hub_of) = (Moves { width, ..Moves::default() }, vec![None; width]);
        for column in 0..width {
            let lists = neighbours.each_ref().map(|side| side.list(column));
            let degree = lists[0].len() + lists[1].len();
            if degree > 2 && uses[column] >= HUB_MOVES * degree {
                hub_of[column] = Some(moves.hubs.len());
                let neighbours = moves.sides(lists.map(|list| list.iter().copied()));
                moves.hubs.push(Hub { fences: width + 2 + 2 * moves.hubs.len(), neighbours });
            }
        }
        Self {
            moves,
            neighbours,
            hub_of,
            rows_at: body.rows.transposed(),
            magnitudes_at: body.magnitudes.transposed(),
            dense: vec![0.0; width],
            sums: vec![(0.0, 0.0); body.rows.rows.len()],
        }
    }

    fn add(&mut self, direction: &[Term]) {
        direction.iter().for_each(|&(column, change)| self.dense[column] = change);
        let (edges, hubs) = (self.inner_edges(direction), self.touched_hubs(direction));
        let (between, fenced) = self.neighbour_limits(direction);
        let terms = Span::of(&mut self.moves.terms, direction.iter().copied());
        let touched = self.sum_rates(direction);
        let bent = self.bent_limits(direction);
        let (rows, bundles) = self.row_limits(touched);
        let are_empty = |spans: &[Span]| spans.iter().all(|span| span.is_empty());
        let kind = if !are_empty(&[bundles, edges, bent, hubs]) {
            Kind::Intricate
        } else if direction.len() == 1 && !between.is_empty() && are_empty(&rows) {
            Kind::Plain
        } else {
            Kind::Straight
        };
        self.moves.all.push(Move {
            kind,
            terms,
            between,
            fenced,
            rows,
            bundles,
            edges,
            bent,
            hubs,
        });
        direction.iter().for_each(|&(column, _)| self.dense[column] = 0.0);
    }

    fn neighbour_limits(&mut self, direction: &[Term]) -> (Span, Span) {
        let (mut between, mut fenced) = (Vec::new(), Vec::new());
        let floor = self.moves.width as u32;
        for &(column, change) in direction.iter().filter(|term| term.1 != 0.0) {
            let lists = self.neighbours.each_ref().map(|side| side.list(column));
            let stays = |other: &u32| self.dense[*other as usize] == 0.0;
            let reach = change.recip();
            let [below, above] = match (self.hub_of[column], lists) {
                (_, [[], []]) => continue,
                (Some(hub), _) if lists.iter().copied().flatten().all(stays) => {
                    [0, 1].map(|side| self.moves.hubs[hub].fences as u32 + side)
                }
                (_, [[] | [_], [] | [_]]) => [0, 1].map(|side| {
                    lists[side].first().copied().filter(stays).unwrap_or(floor + side as u32)
                }),
                _ => {
                    let staying = lists.map(|list| list.iter().copied().filter(stays));
                    between.push(Between { column, reach, neighbours: self.moves.sides(staying) });
                    continue;
                }
            };
            let ends = if change > 0.0 { [below, above] } else { [above, below] };
            fenced.push(Fenced { column, reach, ends });
        }
        (Span::of(&mut self.moves.between, between), Span::of(&mut self.moves.fenced, fenced))
    }

    fn inner_edges(&mut self, direction: &[Term]) -> Span {
        let mut edges = Vec::new();
        for &(low, change) in direction.iter().filter(|term| term.1 != 0.0) {
            for high in self.neighbours[1].list(low).iter().map(|&high| high as usize) {
                let (other, rate) = (self.dense[high], self.dense[high] - change);
                if other != 0.0 && rate.abs() > CANCELLATION * other.abs() {
                    edges.push(EdgeLimit { low, high, reach: -1.0 / rate });
                }
            }
        }
        Span::of(&mut self.moves.edges, edges)
    }

    fn touched_hubs(&mut self, direction: &[Term]) -> Span {
        if self.moves.hubs.is_empty() {
            return Span::default();
        }
        let around = |&(column, _): &Term| self.neighbours.iter().flat_map(move |s| s.list(column));
        let neighbours = direction.iter().flat_map(around);
        let mut hubs: Vec<_> =
            neighbours.filter_map(|&other| self.hub_of[other as usize]).collect();
        hubs.sort_unstable();
        hubs.dedup();
        Span::of(&mut self.moves.indices, hubs.into_iter().map(|hub| hub as u32))
    }

    /// Fills `sums`, and lists the rows that it touched.
    fn sum_rates(&mut self, direction: &[Term]) -> Vec<usize> {
        let mut rows = Vec::new();
        for &(column, change) in direction {
            for &(row, weight) in self.rows_at.rows.list(column) {
                let (rate, size) = self.sums[row];
                if size == 0.0 {
                    rows.push(row);
                }
                self.sums[row] = (rate + weight * change, size + (weight * change).abs());
            }
        }
        rows
    }

    /// Takes the rates of bent rows out of `sums`.
    fn bent_limits(&mut self, direction: &[Term]) -> Span {
        let mut kinks = Vec::new();
        for &(column, change) in direction {
            let terms = self.magnitudes_at.rows.list(column).iter();
            kinks.extend(terms.map(|&(row, weight)| (row, (column, weight, change))));
        }
        kinks.sort_by_key(|kink| kink.0);
        let limits = kinks.chunk_by(|a, b| a.0 == b.0).map(|group| BentLimit {
            row: group[0].0,
            rate: std::mem::take(&mut self.sums[group[0].0]).0,
            kinks: group.iter().map(|kink| kink.1).collect(),
        });
        Span::of(&mut self.moves.bent, limits)
    }

    /// Takes the rest of the rates out of `sums`.
    fn row_limits(&mut self, rows: Vec<usize>) -> ([Span; 2], Span) {
        let mut limits = Vec::new();
        for row in rows {
            let (rate, size) = std::mem::take(&mut self.sums[row]);
            if rate.abs() > CANCELLATION * size {
                limits.push(RowLimit { row, rate, reach: -1.0 / rate });
            }
        }
        limits.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        let (mut singles, mut bundles) = (Vec::<RowLimit>::new(), Vec::new());
        for run in limits.chunk_by(|a, b| a.rate == b.rate) {
            // Among few rows, two lists that keep their lengths are quicker than many that do not.
            if run.len() < SMALLEST_BUNDLE || 8 * run.len() < limits.len() || limits.len() < 32 {
                singles.extend(run);
            } else {
                let rows = run.iter().map(|limit| limit.row as u32);
                let rows = Span::of(&mut self.moves.indices, rows);
                bundles.push(Bundle { rows, rate: run[0].rate });
            }
        }
        let (falling, rising) = singles.split_at(singles.partition_point(|limit| limit.rate < 0.0));
        let rows =
            [rising, falling].map(|side| Span::of(&mut self.moves.rows, side.iter().copied()));
        (rows, Span::of(&mut self.moves.bundles, bundles))
    }
}

impl Moves {
    /// Lists of neighbours below and above. The floor or the ceiling stands in for none.
    fn sides(&mut self, [below, above]: [impl IntoIterator<Item = u32>; 2]) -> [Span; 2] {
        [(below, self.width), (above, self.width + 1)].map(|(list, end)| {
            let span = Span::of(&mut self.indices, list);
            if span.is_empty() { Span::of(&mut self.indices, [end as u32]) } else { span }
        })
    }
}

//! One batch of each hot kernel, on one thread: `cargo bench --features bench`.

use std::sync::Arc;

use capgen::batch::Rows;
use capgen::engine::{Source, Stop, Threads};
use capgen::error::Result;
use capgen::poset::downsets::DownSets;
use capgen::poset::{Poset, boolean_covers};
use capgen::random::Seed;
use capgen::samplers::counting::Counting;
use capgen::samplers::coupling::{Coupling, Difference};
use capgen::samplers::markov::Markov;
use capgen::samplers::random_node::RandomNode;
use capgen::samplers::walk::{Body, Gibbs, Schedule, Starts, Walk};
use capgen::simd::LANES;
use capgen::smaa::tally::{Totals, tally};
use capgen::smaa::values::Alternatives;
use capgen::sparse::Matrix;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn coupling(n: usize, sweeps: usize) -> Result<Coupling> {
    let differences =
        boolean_covers(n).into_iter().map(|(low, high)| Difference { low, high, gap: 0.0 });
    let mut order: Vec<usize> = (1..(1 << n) - 1).collect();
    order.sort_by_key(|set| (set.count_ones() % 2, set.count_ones()));
    Coupling::new(differences.collect(), &order, 65_535, sweeps, &Stop::default())
}

fn walk(n: usize) -> Result<Walk> {
    let width = 1 << n;
    let no_rows = Matrix::new(width, [[(0, 0.0)]; 0])?;
    let body = Body { edges: boolean_covers(n), rows: no_rows.clone(), magnitudes: no_rows };
    let axes = Matrix::new(width, (1..width - 1).map(|set| [(set, 1.0)]))?;
    let start: Vec<f64> = (0..width).map(|set| f64::from(set.count_ones()) / n as f64).collect();
    let kernel = Gibbs::new(body, &axes, 3, false, &Stop::default())?;
    Walk::new(
        Arc::new(kernel),
        Starts::Fixed(Arc::new(start.repeat(LANES))),
        Schedule { warmup: 32, thin: 8, records: 64 },
    )
}

fn sources() -> Result<Vec<(&'static str, Box<dyn Source>)>> {
    let counting = |n| DownSets::boolean(n, &Stop::default()).map(Counting::new);
    Ok(vec![
        ("counting/4", Box::new(counting(4)?)),
        ("counting/5", Box::new(counting(5)?)),
        ("counting/6", Box::new(counting(6)?)),
        ("coupling/8", Box::new(coupling(8, 120)?)),
        ("coupling/10", Box::new(coupling(10, 195)?)),
        ("walk/8", Box::new(walk(8)?)),
        ("markov/4", Box::new(Markov::new(&Poset::boolean(4)?, 5500)?)),
        ("random-node/4", Box::new(RandomNode::new(4)?)),
    ])
}

fn samplers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("batch");
    for (name, source) in sources().expect("the set-up is valid") {
        let mut rows = vec![0.0; source.proposals() * source.width()];
        let mut seed = Seed { key: [0; 32], batch: 0 };
        group.throughput(Throughput::Elements(source.proposals() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                seed.batch += 1;
                source.fill(seed, &mut rows, &Stop::default())
            });
        });
    }
}

fn ranks(criterion: &mut Criterion) {
    let (count, width) = (500, 64);
    let mut rng = Seed { key: [0; 32], batch: 0 }.lanes(0);
    let values: Vec<f64> = (0..2048 * width / LANES).flat_map(|_| rng.uniforms().0).collect();
    let terms = (0..count)
        .map(|form| (0..6).map(move |k| ((form * (k + 1) + form / width + k) % width, 1.0 / 6.0)));
    let forms = Matrix::new(width, terms).expect("the columns are in range");
    let (mut ranks, mut wins) = (vec![0; count * count], vec![0; count * count]);
    let mut first_sums = vec![0.0; count * width];
    let (forms, mut winners) = (Alternatives::Fixed(forms), vec![0; values.len() / width]);
    criterion.bench_function("tally/500", |bencher| {
        bencher.iter(|| {
            let totals = Totals {
                ranks: &mut ranks,
                wins: &mut wins,
                first_sums: &mut first_sums,
                winners: &mut winners,
                sample: &mut [],
            };
            let mut threads = Threads { workers: 1, poll: &mut || true };
            tally(Rows { values: &values, width }, &forms, 1e-10, totals, &mut threads)
        });
    });
}

criterion_group!(kernels, samplers, ranks);
criterion_main!(kernels);

//! Passes over the Boolean lattice, on one row of length 2^n.

/// Calls `visit` on the values of S and S + i for every S without i, one i after another.
#[inline(always)]
fn for_each_cover(row: &mut [f64], visit: impl Fn(f64, &mut f64)) {
    #[inline(always)]
    fn pass(row: &mut [f64], half: usize, visit: &impl Fn(f64, &mut f64)) {
        for block in row.chunks_exact_mut(2 * half) {
            let (without, with) = block.split_at_mut(half);
            without.iter().zip(with).for_each(|(&smaller, larger)| visit(smaller, larger));
        }
    }
    // With a constant length the short inner loops unroll.
    pass(row, 1, &visit);
    pass(row, 2, &visit);
    pass(row, 4, &visit);
    (3..row.len().ilog2()).for_each(|bit| pass(row, 1 << bit, &visit));
}

#[inline(always)]
pub fn zeta(row: &mut [f64]) {
    for_each_cover(row, |smaller, larger| *larger += smaller);
}

#[inline(always)]
pub fn mobius(row: &mut [f64]) {
    for_each_cover(row, |smaller, larger| *larger -= smaller);
}

/// Turns a row that is a capacity up to rounding into one that is a capacity exactly.
#[inline(always)]
pub fn make_monotone(row: &mut [f64]) {
    row.iter_mut().for_each(|value| *value = if *value < 1.0 { *value } else { 1.0 });
    (row[0], row[row.len() - 1]) = (0.0, 1.0);
    for_each_cover(row, |smaller, larger| {
        *larger = if *larger > smaller { *larger } else { smaller }
    });
}

fn covers(len: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..len.ilog2()).flat_map(move |bit| {
        let low = (1 << bit) - 1;
        (0..len / 2).map(move |i| (i & !low) << 1 | i & low).map(move |set| (set, set | 1 << bit))
    })
}

/// The cover with the largest drop in value, if that drop exceeds `tolerance`.
pub fn worst_drop(row: &[f64], tolerance: f64) -> Option<(usize, usize)> {
    let worse = |worst: (f64, _), (smaller, larger): (usize, usize)| {
        let drop = row[smaller] - row[larger];
        if drop > worst.0 { (drop, Some((smaller, larger))) } else { worst }
    };
    covers(row.len()).fold((tolerance, None), worse).1
}

#[inline(always)]
pub fn dual(mu: &[f64], out: &mut [f64]) {
    let whole = mu[mu.len() - 1];
    out.iter_mut().zip(mu.iter().rev()).for_each(|(out, rest)| *out = whole - rest);
}

//! The first pass of a transform, down the columns of a matrix of 3, 4, 5 or 7 rows.
//!
//! Four rows are the nodes of level 2. With an odd number `R` of rows, each becomes the node of level 0.
//! Their moduli multiply to `x^N - i^R`, so for 3 and 7 the points are conjugated first.
//!
//! A long transform also takes the next levels here, on tiles that stay in the cache. They cut each row
//! into lines.

use super::butterfly::{odd_dft, of_node, parts, pass as pass4};
use super::complex::Complex;
use super::pack::Packer;
use super::plan::Plan;
use super::twiddles::{Nodes, row_weights};
use crate::kernel::Floats;
use crate::memory::prefetch;
use std::marker::PhantomData;

/// The most rows of a matrix.
pub const MAX_ROWS: usize = 7;

/// The most lines of a matrix.
const MAX_LINES: usize = MAX_ROWS << 4;
/// Vectors in each line of a tile.
pub const TILE: usize = 32;

const ROOT: Nodes = Nodes { level: 0, first: 0, count: 1 };

/// The nodes that the rows become. They repeat if there are fewer than rows.
pub fn row_nodes(plan: &Plan) -> Nodes {
    if plan.rows == 4 { ROOT.below(2) } else { ROOT }
}

/// Transforms the columns of `lines`, which begin at vector `start`: forward from the digits of `packer`, or
/// else back. Returns the sum of the squares of those.
pub fn transform<F: Floats>(
    f: F,
    plan: &Plan,
    packer: Option<&Packer<F>>,
    start: usize,
    lines: &mut [&mut [Complex<F>]],
) -> f64 {
    let (levels, line_len) = (plan.tile_levels(), plan.line_points() / F::WIDTH);
    if levels == 0 {
        return first_pass(f, plan, packer, start, lines, false);
    }
    let mut squares = 0.0;
    let mut tile: [&mut [Complex<F>]; MAX_LINES] = std::array::from_fn(|_| Default::default());
    for start in (start..start + lines[0].len()).step_by(TILE) {
        for (piece, line) in tile.iter_mut().zip(&mut *lines) {
            *piece = line.split_off_mut(..TILE).expect("the lines are whole tiles");
        }
        let tile = &mut tile[..lines.len()];
        if packer.is_none() {
            later_passes::<F, false>(f, plan, tile);
        }
        for line in 0..1 << levels {
            let mut rows = tile.chunks_mut(1 << levels).map(|row| &mut *row[line]);
            let mut pieces: [_; MAX_ROWS] =
                std::array::from_fn(|_| rows.next().unwrap_or_default());
            // Each later pass prefetches a quarter of the next tile, and this one the rest.
            let prefetches = 8 * line >= (levels as usize) << levels;
            let start = start + line * line_len;
            squares += first_pass(f, plan, packer, start, &mut pieces[..plan.rows], prefetches);
        }
        if packer.is_some() {
            later_passes::<F, true>(f, plan, tile);
        }
    }
    squares
}

/// The passes of radix 4 between the rows and their lines.
fn later_passes<F: Floats, const FORWARD: bool>(f: F, plan: &Plan, tile: &mut [&mut [Complex<F>]]) {
    let (levels, nodes) = (plan.tile_levels(), row_nodes(plan));
    f.run(
        #[inline(always)]
        move || {
            for (index, row) in tile.chunks_mut(1 << levels).enumerate() {
                let mut prefetched = 0;
                for pass in 0..levels / 2 {
                    let depth = 2 * if FORWARD { pass } else { levels / 2 - 1 - pass };
                    let twiddles = nodes.one(index % nodes.count).below(depth).twiddles();
                    let size = row.len() >> depth;
                    for (node, w) in twiddles.iter().enumerate() {
                        for i in 0..size / 4 {
                            let ahead = row[prefetched].as_ptr_range().end;
                            prefetched += 1;
                            let [a, b, c, d] = parts(&mut row[node * size..][..size]);
                            pass4::<F, FORWARD, 4>(f, [a[i], b[i], c[i], d[i]], w, ahead);
                        }
                    }
                }
            }
        },
    );
}

/// The first pass over a piece of each row, which begins at its vector `start`.
fn first_pass<F: Floats>(
    f: F,
    plan: &Plan,
    packer: Option<&Packer<F>>,
    start: usize,
    pieces: &mut [&mut [Complex<F>]],
    prefetches: bool,
) -> f64 {
    let Some(packer) = packer else {
        pass::<F, false>(f, plan, start, pieces, prefetches);
        return 0.0;
    };
    let squares = packer.fill(start, pieces);
    pass::<F, true>(f, plan, start, pieces, prefetches);
    squares
}

fn pass<F: Floats, const FORWARD: bool>(
    f: F,
    plan: &Plan,
    start: usize,
    pieces: &mut [&mut [Complex<F>]],
    prefetches: bool,
) {
    match plan.rows {
        3 => odd::<F, FORWARD, 3>(f, plan, start, Rows::new(pieces, prefetches)),
        4 => four::<F, FORWARD>(f, Rows::new(pieces, prefetches)),
        5 => odd::<F, FORWARD, 5>(f, plan, start, Rows::new(pieces, prefetches)),
        _ => odd::<F, FORWARD, 7>(f, plan, start, Rows::new(pieces, prefetches)),
    }
}

/// Where a pass reads and writes. Each row is borrowed for `len` vectors.
struct Rows<'a, F: Floats, const R: usize> {
    starts: [*mut Complex<F>; R],
    len: usize,
    prefetches: bool,
    borrow: PhantomData<&'a mut [Complex<F>]>,
}

impl<'a, F: Floats, const R: usize> Rows<'a, F, R> {
    #[inline(always)]
    fn new(pieces: &'a mut [&mut [Complex<F>]], prefetches: bool) -> Self {
        let len = pieces[0].len();
        let starts = std::array::from_fn(|t| pieces[t][..len].as_mut_ptr());
        Self { starts, len, prefetches, borrow: PhantomData }
    }

    #[inline(always)]
    fn prefetch(&self, column: usize) {
        if self.prefetches {
            self.starts.iter().for_each(|row| prefetch(row.wrapping_add(column + TILE)));
        }
    }

    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> Complex<F> {
        assert!(column < self.len);
        // SAFETY: the row has `len` vectors.
        unsafe { *self.starts[row].add(column) }
    }

    #[inline(always)]
    fn put(&self, row: usize, column: usize, point: Complex<F>) {
        assert!(column < self.len);
        // SAFETY: the row has `len` vectors, and no reference to it exists.
        unsafe { *self.starts[row].add(column) = point };
    }
}

fn four<F: Floats, const FORWARD: bool>(f: F, rows: Rows<F, 4>) {
    f.run(
        #[inline(always)]
        move || {
            let (rows, w) = (rows, ROOT.twiddles::<4>()[0]);
            for i in 0..rows.len {
                rows.prefetch(i);
                let x = [rows.get(0, i), rows.get(1, i), rows.get(2, i), rows.get(3, i)];
                let x = of_node::<F, FORWARD, 4>(f, x, &w);
                for (t, &x) in x.iter().enumerate() {
                    rows.put(t, i, x);
                }
            }
        },
    );
}

fn odd<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    plan: &Plan,
    start: usize,
    rows: Rows<F, R>,
) {
    let weights = row_weights::<F, R>(1 << plan.log_row);
    f.run(
        #[inline(always)]
        move || {
            let (rows, mut phase) = (rows, start % R);
            for i in 0..rows.len {
                rows.prefetch(i);
                let w = &weights[phase];
                phase = if phase + 1 == R { 0 } else { phase + 1 };
                odd_dft::<F, FORWARD, R>(
                    f,
                    #[inline(always)]
                    |t| {
                        let x = rows.get(t, i);
                        match FORWARD {
                            true if R % 4 == 3 => x.conjugate(f).turn(f, t),
                            true => x.turn(f, t),
                            false if t == 0 => x,
                            false => x.mul_conjugate(f, w[t]),
                        }
                    },
                    #[inline(always)]
                    |t, x| {
                        let x = match FORWARD {
                            true if t == 0 => x,
                            true => x.mul(f, w[t]),
                            false if R % 4 == 3 => x.turn(f, 3 * t).conjugate(f),
                            false => x.turn(f, 3 * t),
                        };
                        rows.put(t, i, x);
                    },
                );
            }
        },
    );
}

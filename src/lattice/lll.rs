//! LLL reduction of rows, in the norm of the point `(scale * value, x[j] * sizes[j], ...)`.
//!
//! The exponents are exact, so the rows generate the same lattice whatever the rounding does.
//! Doubles suffice at any scale, since the scale rises in small steps and the values are recomputed at
//! each (gradual feeding).

use super::reduction::{self, GramSchmidt, Pass, Rows};
use super::space::{SearchSpace, Vector};

/// Lovász's constant.
const DELTA: f64 = 0.99;
/// The largest factor by which the scale rises between two reductions.
const MAX_STEP: f64 = 4096.0;

impl Rows for [Vector] {
    fn subtract(&mut self, index: usize, multiple: f64, earlier: usize) -> bool {
        let (before, after) = self.split_at_mut(index);
        after[0].add(-multiple as i64, &before[earlier]);
        true
    }

    fn exchange(&mut self, index: usize) {
        self.swap(index - 1, index);
    }
}

/// A basis of `rank` rows, then further rows that are only size-reduced against it.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    pub(crate) rows: Vec<Vector>,
    pub(crate) rank: usize,
    pub(crate) scale: f64,
    pub(crate) sizes: Vec<f64>,
    /// One for each row, after a reduction.
    pub(crate) gram_schmidt: Vec<GramSchmidt>,
}

impl Lattice {
    /// The generators of `space`, the first `rank` as the basis, reduced at a scale of at most 1.
    pub(crate) fn new(space: &SearchSpace, rank: usize, scale: f64) -> Self {
        let rows = space.generators.iter().map(|row| space.vector(row.clone(), 1.0)).collect();
        let sizes = space.sizes.clone();
        let mut lattice = Self { rows, rank, scale, sizes, gram_schmidt: Vec::new() };
        lattice.reduce();
        lattice
    }

    /// Recomputes the values, each to within `tolerance / scale`.
    pub(crate) fn recompute_values(&mut self, space: &SearchSpace, tolerance: f64) {
        for row in &mut self.rows {
            *row = space.vector(std::mem::take(&mut row.exponents), tolerance / self.scale);
        }
    }

    /// Raises the scale towards `target`, but stops once some `b*_i` is longer than `limit`.
    pub(crate) fn raise_scale(&mut self, space: &SearchSpace, target: f64, limit: f64) {
        while self.scale < target {
            let longest = self.gram_schmidt[..self.rank].iter().fold(0.0, |m, p| p.length.max(m));
            if longest > limit {
                return;
            }
            self.scale = target.min(self.scale * MAX_STEP.min(4.0 * limit / longest));
            self.recompute_values(space, 1e-5);
            self.reduce();
        }
    }

    /// Computes the Gram-Schmidt data of row `index`.
    pub(crate) fn project(&mut self, index: usize) {
        let (before, after) = self.gram_schmidt.split_at_mut(index);
        let (row, sizes) = (&self.rows[index], &self.sizes);
        let exponents = row.exponents.iter().zip(sizes).map(|(&x, size)| x as f64 * size);
        let point = [self.scale * row.value].into_iter().chain(exponents);
        after[0].project(point, &before[..index.min(self.rank)]);
    }

    /// Makes `|mu_ij| <= 0.51` for `i = index`.
    fn size_reduce(&mut self, index: usize) {
        self.project(index);
        let (before, after) = self.gram_schmidt.split_at_mut(index);
        let mut largest = 0.0f64;
        reduction::size_reduce(
            &mut after[0].coordinates,
            |j| &before[j].coordinates,
            |j, multiple| {
                largest = multiple.abs().max(largest);
                self.rows.subtract(index, multiple, j)
            },
        );
        if largest > 16.0 {
            self.project(index);
        }
    }

    /// Reduces the basis until fresh Gram-Schmidt data ask for no change. Stored plans depend on the
    /// order of the steps, since a coefficient near 1/2 can be left with either sign.
    pub(crate) fn reduce(&mut self) {
        self.gram_schmidt.resize_with(self.rows.len(), GramSchmidt::default);
        let mut pass = Pass::Reduced;
        while pass != Pass::Unchanged {
            (0..self.rank).for_each(|index| self.project(index));
            pass =
                reduction::reduce(&mut self.rows[..], &mut self.gram_schmidt[..self.rank], DELTA);
        }
        (self.rank..self.rows.len()).for_each(|index| self.size_reduce(index));
    }

    /// LLL with deep insertions (Schnorr and Euchner), which leaves the last `b*_i` longer.
    pub(crate) fn reduce_deep(&mut self) {
        let mut index = 0;
        while index < self.rows.len() {
            self.size_reduce(index);
            let GramSchmidt { coordinates, length, .. } = &self.gram_schmidt[index];
            let (mut norm, mut position) = (length * length, index);
            for i in (0..index).rev().filter(|_| index < self.rank) {
                let squared_length = self.gram_schmidt[i].length.powi(2);
                norm += coordinates[i] * coordinates[i] * squared_length;
                if norm < DELTA * squared_length {
                    position = i;
                }
            }
            self.rows[position..=index].rotate_right(1);
            index = if position < index { position } else { index + 1 };
        }
    }
}

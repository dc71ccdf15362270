//! The lattice of the points `(m, 2^scale m·x)`, in which the integer relations `m` of `x` are short.
//!
//! The scale rises by stages (gradual feeding; van Hoeij and Novocin). A stage reduces a copy in doubles,
//! and applies the transformation to the exact rows. No vector that needs the last row is shorter than
//! its `b*`, so the row is dropped once that is proven to pass the bound.
//!
//! Invariant: the rows generate every relation whose coefficients are within the bound.

use super::reduction::{self, GramSchmidt, Pass, Rows, inner, subtract};
use super::wide::Wide;
use dashu_int::IBig;

/// Lovász's constant. At 0.99 the search needs fewer bits and twice the time (60 values, Zen 3).
const DELTA: f64 = 0.8;
/// The bits of one stage. Doubles keep the other 27 for the reduction.
const STAGE_BITS: f64 = 26.0;
/// The scale stays this far below the precision, so that a relation's point is at most 1% longer than `m`.
const LEAST_MARGIN: i64 = 11;
const MAX_GROWTH: f64 = 1.01;
/// Whole numbers below this are exact in doubles.
const MAX_EXACT: f64 = (1u64 << 52) as f64;

/// A unimodular matrix in doubles.
struct Transformation {
    rows: Vec<Vec<f64>>,
    /// For each row, a bound on its entries.
    bounds: Vec<f64>,
    is_permutation: bool,
}

/// The first `count` rows of the identity.
fn identity(count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|i| (0..count).map(|j| f64::from(i == j)).collect()).collect()
}

impl Rows for Transformation {
    fn subtract(&mut self, index: usize, multiple: f64, earlier: usize) -> bool {
        let bound = |bounds: &[f64]| bounds[index] + multiple.abs() * bounds[earlier];
        // The first step adds nothing to anything, so it is exact at any size.
        if bound(&self.bounds) > MAX_EXACT && !self.is_permutation {
            for i in [index, earlier] {
                self.bounds[i] = self.rows[i].iter().fold(0.0, |most, x| x.abs().max(most));
            }
            if bound(&self.bounds) > MAX_EXACT {
                return false;
            }
        }
        (self.bounds[index], self.is_permutation) = (bound(&self.bounds), false);
        let (before, after) = self.rows.split_at_mut(index);
        subtract(&mut after[0], multiple, &before[earlier]);
        true
    }

    fn exchange(&mut self, index: usize) {
        self.rows.swap(index - 1, index);
        self.bounds.swap(index - 1, index);
    }
}

pub(crate) struct RelationBasis {
    /// The `m` of each row, and its `m·x` in units of `2^-places`.
    rows: Vec<Wide>,
    residues: Vec<Wide>,
    places: i64,
    scale: i64,
    max_scale: i64,
    /// The largest coefficient that is looked for.
    bound: f64,
    /// The length of a relation's point is at most this times its largest coefficient.
    spread: f64,
    is_reduced: bool,
    data: Vec<GramSchmidt>,
}

impl RelationBasis {
    /// For up to 100 values, and a bound of up to 10^100.
    pub(crate) fn new(count: usize, bound: f64) -> Self {
        Self {
            rows: (0..count).map(|index| Wide::unit(index, count)).collect(),
            residues: Vec::new(),
            places: 0,
            scale: i64::from(i32::MIN),
            max_scale: 0,
            bound,
            spread: MAX_GROWTH * (count as f64).sqrt(),
            is_reduced: true,
            data: vec![GramSchmidt::default(); count],
        }
    }

    /// Takes the values in units of `2^-places`, each within one unit. The scale will stay `margin` bits
    /// below that, so a row vanishes by chance about once in `2^margin` times.
    pub(crate) fn set_values(&mut self, values: &[IBig], places: i64, margin: i64) {
        let residue =
            |row: &Wide| Wide::single(&row.entries().zip(values).map(|(m, x)| m * x).sum());
        self.residues = self.rows.iter().map(residue).collect();
        (self.places, self.max_scale) = (places, places - margin.max(LEAST_MARGIN));
        self.scale = self.scale.min(self.max_scale);
    }

    /// The shortest row that may be a relation, for all that the values tell.
    pub(crate) fn candidate(&self) -> Option<Vec<IBig>> {
        let sized = self.rows.iter().map(|row| (row.log2(), row)).zip(&self.residues);
        let vanishing = sized.filter(|((size, _), residue)| residue.log2() <= size + 1e-9);
        let ((_, row), _) = vanishing.min_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        Some(row.entries().collect())
    }

    fn point(&self, index: usize) -> impl Iterator<Item = f64> {
        self.rows[index].to_f64(0).chain(self.residues[index].to_f64(self.scale - self.places))
    }

    fn project(&mut self) {
        let mut data = std::mem::take(&mut self.data);
        for index in 0..data.len() {
            let (before, after) = data.split_at_mut(index);
            after[0].project(self.point(index), before);
        }
        self.data = data;
    }

    /// Whether every relation within the bound is excluded.
    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Runs a stage, unless the values have no bits left for one.
    pub(crate) fn advance(&mut self) -> bool {
        if self.is_reduced {
            if self.scale >= self.max_scale {
                return false;
            }
            // The scale at which the first residue outgrows the rest of its row.
            let scales = self.rows.iter().zip(&self.residues).map(|(m, r)| m.log2() - r.log2());
            let first = scales.fold(f64::INFINITY, f64::min) + self.places as f64;
            self.scale = self.max_scale.min((first.max(self.scale as f64) + STAGE_BITS) as i64);
        }
        self.project();
        let count = self.rows.len();
        let mut change = Transformation {
            rows: identity(count),
            bounds: vec![1.0; count],
            is_permutation: true,
        };
        self.is_reduced = reduction::reduce(&mut change, &mut self.data, DELTA) != Pass::Stopped;
        let sums = &mut Vec::new();
        for all in [&mut self.rows, &mut self.residues] {
            *all = change.rows.iter().map(|row| Wide::combination(row, all, sums)).collect();
        }
        let limit = self.bound * self.spread;
        if self.is_reduced && self.data[count - 1].length > limit {
            let kept = self.proven_lengths().iter().rposition(|&length| length <= limit);
            let kept = kept.map_or(0, |last| last + 1);
            self.rows.truncate(kept);
            self.residues.truncate(kept);
            self.data.truncate(kept);
        }
        true
    }

    /// It is proven that no relation has only coefficients of at most this size.
    pub(crate) fn excluded(&mut self) -> f64 {
        if self.residues.len() < self.rows.len() {
            return 0.0;
        }
        let shortest = self.proven_lengths().into_iter().fold(f64::INFINITY, f64::min);
        self.bound.min(shortest / self.spread).floor()
    }

    /// Lower bounds on the lengths of the `b*_i`.
    ///
    /// For any unit lower triangular `M`, the rows `w` of `M B` have the same `b*`. The inverse of the
    /// computed `mu` makes them nearly orthogonal. If each row's cosines with the others add up to at most
    /// `c`, then `|b*_i|² >= (1 - c) |w_i|²`, by Gershgorin's theorem.
    fn proven_lengths(&mut self) -> Vec<f64> {
        self.project();
        let n = self.rows.len();
        let points: Vec<Vec<f64>> = (0..n).map(|index| self.point(index).collect()).collect();
        let norms: Vec<f64> = points.iter().map(|point| inner(point, point).sqrt()).collect();
        let (mut inverse, mut rows) = (identity(n), Vec::new());
        for (i, data) in self.data.iter().enumerate() {
            let (before, after) = inverse.split_at_mut(i);
            before
                .iter()
                .zip(&data.coordinates)
                .for_each(|(row, &mu)| subtract(&mut after[0], mu, row));
            let (mut w, mut size) = (vec![0.0; points[i].len()], 0.0);
            for ((&weight, point), norm) in after[0].iter().zip(&points).zip(&norms) {
                subtract(&mut w, -weight, point);
                size += weight.abs() * norm;
            }
            // The points are within 2^-46 of their lengths, and up to 100 roundings add as much.
            let length = inner(&w, &w).sqrt();
            rows.push((w, length, size / length * 0.5f64.powi(44)));
        }
        // A relative error `e` turns a row by less than `2 e`, and covers the roundings below.
        let cosines = |(i, (w, length, error)): (usize, &(Vec<f64>, f64, f64))| -> f64 {
            let others = rows.iter().enumerate().filter(|&(j, _)| j != i).map(|(_, row)| row);
            let each =
                others.map(|(v, l, e)| (inner(w, v) / (length * l)).abs() + 3.0 * (error + e));
            each.sum::<f64>() + 3.0 * error
        };
        let is_orthogonal = rows.iter().enumerate().all(|row| cosines(row) < 0.01);
        rows.iter().map(|(_, length, _)| if is_orthogonal { 0.99 * length } else { 0.0 }).collect()
    }
}

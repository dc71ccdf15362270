//! LLL in doubles (Lenstra, Lenstra and Lovász), for rows of any kind.
//!
//! A pass works on the Gram-Schmidt data alone, which an exchange of two rows changes in O(n) steps.
//! The rows follow in exact arithmetic, so they generate the same lattice whatever the rounding does.

/// A row's part along an earlier one is left alone below this share of its `b*`. It may be noise.
const NEGLIGIBLE: f64 = 1.0 / 65536.0;

pub(crate) fn inner(a: &[f64], b: &[f64]) -> f64 {
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a4.iter().zip(b4) {
        for i in 0..4 {
            lanes[i] += a[i] * b[i];
        }
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// `a -= multiple * b`, as far as both reach.
pub(super) fn subtract(a: &mut [f64], multiple: f64, b: &[f64]) {
    a.iter_mut().zip(b).for_each(|(x, y)| *x -= multiple * y);
}

/// The Gram-Schmidt data of a row `b_i`.
#[derive(Clone, Debug, Default)]
pub(crate) struct GramSchmidt {
    /// The coefficients `mu_ij`, for `j < i`.
    pub(crate) coordinates: Vec<f64>,
    /// `b*_i`, and its length.
    pub(crate) rest: Vec<f64>,
    pub(crate) length: f64,
}

impl GramSchmidt {
    /// Becomes the data of `point`, after the rows `before`.
    pub(super) fn project(&mut self, point: impl Iterator<Item = f64>, before: &[Self]) {
        let Self { coordinates, rest, length } = self;
        rest.clear();
        rest.extend(point);
        coordinates.clear();
        for direction in before {
            let mu = inner(rest, &direction.rest) / (direction.length * direction.length);
            subtract(rest, mu, &direction.rest);
            coordinates.push(mu);
        }
        *length = inner(rest, rest).sqrt();
    }
}

/// The exact rows behind some Gram-Schmidt data.
pub(super) trait Rows {
    /// Subtracts a whole multiple of an earlier row from row `index`, unless that is out of reach.
    fn subtract(&mut self, index: usize, multiple: f64, earlier: usize) -> bool;

    /// Exchanges row `index` with the one before.
    fn exchange(&mut self, index: usize);
}

/// How a pass ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    Unchanged,
    Reduced,
    /// The rows refused a step.
    Stopped,
}

/// Brings the `mu` of a row to at most 0.51 in size, wherever `take(j, multiple)` subtracts that
/// multiple of row `j`, whose own coefficients are `lower(j)`.
#[inline]
pub(super) fn size_reduce<'a>(
    mu: &mut [f64],
    lower: impl Fn(usize) -> &'a [f64],
    mut take: impl FnMut(usize, f64) -> bool,
) {
    for j in (0..mu.len()).rev() {
        if mu[j].abs() > 0.51 {
            // `round` is a library call on x86-64. A double from 2^53 on is whole.
            let nearest = (mu[j] + 0.5f64.copysign(mu[j])) as i64 as f64;
            let multiple = if mu[j].abs() < 1e18 { nearest } else { mu[j] };
            if take(j, multiple) {
                subtract(&mut mu[..j], multiple, lower(j));
                mu[j] -= multiple;
            }
        }
    }
}

/// One pass of LLL, with Lovász's constant `delta`. Of `data`, it updates only the lengths, and only to the
/// bits that cancellation leaves.
pub(super) fn reduce(
    rows: &mut (impl Rows + ?Sized),
    data: &mut [GramSchmidt],
    delta: f64,
) -> Pass {
    let n = data.len();
    let mut squares: Vec<f64> = data.iter().map(|row| row.length * row.length).collect();
    let mut mu = vec![0.0; n * n];
    for (i, row) in data.iter().enumerate() {
        mu[i * n..][..i].copy_from_slice(&row.coordinates);
    }
    let (mut k, mut pass) = (1, Pass::Unchanged);
    while k < n {
        let (before, after) = mu.split_at_mut(k * n);
        let (row, later) = after.split_at_mut(n);
        let noise = NEGLIGIBLE * NEGLIGIBLE * squares[k];
        size_reduce(
            &mut row[..k],
            |j| &before[j * n..][..j],
            |j, multiple| {
                if pass == Pass::Stopped || multiple * multiple * squares[j] <= noise {
                    return false;
                }
                pass = if rows.subtract(k, multiple, j) { Pass::Reduced } else { Pass::Stopped };
                pass == Pass::Reduced
            },
        );
        if pass == Pass::Stopped {
            return pass;
        }
        let (old, previous) = (row[k - 1], squares[k - 1]);
        let square = squares[k] + old * old * previous;
        if square < delta * previous {
            let new = old * (previous / square);
            (squares[k - 1], squares[k]) = (square, squares[k] * (previous / square));
            before[(k - 1) * n..][..k - 1].swap_with_slice(&mut row[..k - 1]);
            row[k - 1] = new;
            for pair in later.chunks_exact_mut(n).map(|row| &mut row[k - 1..=k]) {
                let rest = pair[0] - old * pair[1];
                (pair[0], pair[1]) = (pair[1] + new * rest, rest);
            }
            rows.exchange(k);
            (k, pass) = (k.max(2) - 1, Pass::Reduced);
        } else {
            k += 1;
        }
    }
    if pass == Pass::Reduced {
        data.iter_mut().zip(squares).for_each(|(row, square)| row.length = square.sqrt());
    }
    pass
}

//! Binary splitting of sixteen ranges of one series.
//!
//! A range gives `q = prod Q`, `r = prod R` and `t = q sum_k P(k)/Q(k) prod_{j<k} R(j)/Q(j)`.

use super::{Batch, Batcher, LANES, Row, digit, is_zero};
use crate::Nat;
use crate::kernel::{Isa, dispatch};

/// The integer digits of each coefficient of a polynomial, from the highest degree down.
struct Coefficients(Vec<Vec<u64>>);

impl Coefficients {
    fn new<I: Isa>(coefficients: &[Nat]) -> Self {
        let digits = |n: &Nat| {
            let len = (n.bit_len() as usize).div_ceil(I::DIGIT_BITS);
            (0..len).map(|i| digit(n, i, I::DIGIT_BITS)).collect()
        };
        Self(coefficients.iter().rev().map(digits).collect())
    }

    /// The values at the digits `x` by Horner's rule, stored in `rows`, which is empty.
    #[inline(always)]
    fn at<I: Isa>(&self, isa: I, x: &[Row; 1], mut rows: Vec<Row>) -> Batch {
        for digits in &self.0 {
            while rows.len() < digits.len() {
                rows.push(Row::ZERO);
            }
            let mut carry = Row::ZERO;
            for (i, row) in rows.iter_mut().enumerate() {
                let [low, high] = isa.column(std::slice::from_ref(row), x);
                let addend = digits.get(i).copied().unwrap_or(0);
                for lane in 0..LANES {
                    let sum = low.0[lane].wrapping_add(carry.0[lane]).wrapping_add(addend);
                    carry.0[lane] = high.0[lane].wrapping_add_signed(sum as i64 >> I::DIGIT_BITS);
                    row.0[lane] = I::digit_word(sum & ((1 << I::DIGIT_BITS) - 1));
                }
            }
            if !is_zero(&carry) {
                for lane in 0..LANES {
                    carry.0[lane] = I::digit_word(carry.0[lane]);
                }
                rows.push(carry);
            }
        }
        Batch::trimmed(rows, 0)
    }
}

struct Splitting<'a, I> {
    isa: I,
    batcher: &'a mut Batcher,
    polynomials: [Coefficients; 3],
    /// The next point in each lane.
    points: Row,
}

impl Batcher {
    /// `t`, `q` and `r` of `len` terms. Lane `i` has the terms from `i * len` on. P, Q and R are given by their
    /// coefficients in rising degree. Without `products`, `q` and `r` are left zero.
    pub fn series(&mut self, polynomials: &[Vec<Nat>; 3], len: u64, products: bool) -> [Batch; 3] {
        dispatch!(self.kernel, isa => Splitting::new(isa, self, polynomials, len).split(len, products, products))
    }
}

impl<'a, I: Isa> Splitting<'a, I> {
    fn new(isa: I, batcher: &'a mut Batcher, polynomials: &[Vec<Nat>; 3], len: u64) -> Self {
        let polynomials = polynomials.each_ref().map(|f| Coefficients::new::<I>(f));
        let points = Row(std::array::from_fn(|lane| lane as u64 * len));
        Self { isa, batcher, polynomials, points }
    }

    fn split(&mut self, len: u64, wants_q: bool, wants_r: bool) -> [Batch; 3] {
        if len == 1 {
            let Self { isa, batcher, polynomials: [p, q, r], points } = self;
            return isa.run(
                #[inline(always)]
                || {
                    let mut x = [Row::ZERO];
                    for lane in 0..LANES {
                        x[0].0[lane] = I::digit_word(points.0[lane]);
                        points.0[lane] += 1;
                    }
                    [
                        p.at(*isa, &x, batcher.storage()),
                        q.at(*isa, &x, batcher.storage()),
                        r.at(*isa, &x, batcher.storage()),
                    ]
                },
            );
        }
        let [t1, q1, r1] = self.split(len / 2, wants_q, true);
        let [t2, q2, r2] = self.split(len - len / 2, true, wants_r);
        let Self { isa, batcher, .. } = self;
        let t = batcher.sum_on(*isa, [[&t1, &q2], [&r1, &t2]]);
        let q = if wants_q { batcher.sum_on(*isa, [[&q1, &q2]]) } else { Batch::default() };
        let r = if wants_r { batcher.sum_on(*isa, [[&r1, &r2]]) } else { Batch::default() };
        for batch in [t1, q1, r1, t2, q2, r2] {
            batcher.recycle(batch);
        }
        [t, q, r]
    }
}

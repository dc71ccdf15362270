//! Cancelling small primes between equally many linear factors of R and of Q.
//!
//! The terms are cut into leaves of equal length. A leaf's `q` and `r` are built without the odd primes
//! below a bound, and its `t` is multiplied by `m = D * (those primes in R before the leaf) / (those in Q up
//! to its end)`. The tree over such leaves sums to `D` times the series, and `D` is the same at any size.
//! `primes` finds `D`.

use super::horner::Terms;
use super::layout::{Layout, SieveSize};
use super::node::{Node, Scaled, Wanted};
use super::powers::MIN_CONSTANT_SHARE;
use super::primes::{Primes, Q, R};
use super::words::{Words, product};
use super::{Factored, Polynomial, Series};
use crate::ball::to_nat;
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use ramalog_arith::{Batch, Batcher, Engine, LANES, Nat};

/// What Q or R gives to a leaf.
struct Side<'a> {
    /// The odd part of the constant's power, without what cancels, in every lane.
    constant: Batch,
    twos: i64,
    /// The series whose R is the factor that does not split, unless that is a constant.
    rest: Option<Terms<'a>>,
}

pub(super) struct Sieve<'a> {
    leaf: usize,
    sides: [Side<'a>; 2],
    primes: Primes,
    /// The power of the constant of Q in a leaf, if its `q` leaves that out.
    pub(super) left_out: Option<Nat>,
    engine: &'a Engine,
}

impl<'a> Sieve<'a> {
    /// Prepares leaves of an even number of terms, and the primes below the bound.
    pub(super) fn new(
        series: &Series,
        layout: &Layout,
        size: SieveSize,
        engine: &'a Engine,
    ) -> Self {
        let (leaf, polynomials) = (size.leaf, [&series.q, &series.r]);
        let constants =
            polynomials.map(|f| f.constant().map_or(UBig::ONE, UnsignedAbs::unsigned_abs));
        let twos = constants.each_ref().map(|c| c.trailing_zeros().unwrap_or(0));
        let mut odd = [Q, R].map(|side| (&constants[side] >> twos[side]).pow(leaf as usize));
        let primes = Primes::new(series, size, layout.rules, &constants, &mut odd);
        let is_dominant =
            odd[Q].bit_len() as f64 >= MIN_CONSTANT_SHARE * leaf as f64 * layout.growth[1].max(8.0);
        let left_out = is_dominant.then(|| to_nat(&std::mem::replace(&mut odd[Q], UBig::ONE)));
        let sides = [Q, R].map(|side| Side {
            constant: Batcher::new(engine).load(&std::array::from_fn(|_| to_nat(&odd[side]))),
            twos: twos[side] as i64 * leaf as i64,
            rest: polynomials[side].constant().is_none().then(|| {
                Terms::new(&product_series(&polynomials[side].rest), layout.terms, engine)
            }),
        });
        Self { leaf: leaf as usize, sides, primes, left_out, engine }
    }

    /// The factor by which a tree of leaves from `start` on exceeds the sum of those terms. At 1, it is `D`.
    pub(super) fn excess_at(&self, start: u64) -> Nat {
        product(self.primes.excess_at(start), self.engine)
    }

    /// A leaf in each lane from `start` on, without its `t`. Also the multipliers `m`, and the twos in
    /// each plain product of Q.
    pub(super) fn leaves(
        &self,
        start: u64,
        batcher: &mut Batcher,
    ) -> (Vec<Node>, Batch, [i64; LANES]) {
        let ((rough, changes), mut exponents) =
            (self.primes.sieve(start), self.primes.exponents_at(start));
        let count = exponents.len();
        let mut twos = self.sides.each_ref().map(|side| [side.twos; LANES]);
        let (mut multipliers, mut parts) = (Words::default(), [Words::default(), Words::default()]);
        let mut factors = Vec::new();
        for lane in 0..LANES {
            let (changes, later) = changes[lane * count..].split_at(count);
            exponents.iter_mut().zip(changes).for_each(|(e, &change)| *e += i32::from(change));
            self.primes.multiplier(&exponents, &mut factors);
            multipliers.fill(lane, &factors);
            for side in [Q, R] {
                factors.clear();
                for row in rough[side].chunks(LANES * self.leaf) {
                    let values = &row[lane * self.leaf..][..self.leaf];
                    twos[side][lane] +=
                        values.iter().map(|v| i64::from(v.trailing_zeros())).sum::<i64>();
                    factors.extend(values.iter().map(|value| value >> value.trailing_zeros()));
                }
                self.primes.add_surplus(side, [changes, later][side], &mut factors);
                parts[side].fill(lane, &factors);
            }
        }
        let [q, r] = [Q, R].map(|side| {
            let rough = parts[side].product(batcher);
            let whole = batcher.mul(rough, &self.sides[side].constant);
            let mut lanes = 0..;
            batcher.unload(whole).map(|(magnitude, _)| {
                let lane = lanes.next().expect("the range has no end");
                let split = Scaled { negative: false, magnitude, exponent: twos[side][lane] };
                self.with_rest(split, side, start + (lane * self.leaf) as u64)
            })
        });
        let q_twos = q.each_ref().map(|q| q.exponent);
        let leaf = |(q, r): (Scaled, Scaled)| Node {
            t: Scaled::default(),
            r: Scaled {
                negative: q.negative != r.negative,
                exponent: r.exponent - q.exponent,
                ..r
            },
            q: q.magnitude,
        };
        (q.into_iter().zip(r).map(leaf).collect(), multipliers.product(batcher), q_twos)
    }

    /// The positive `split`, times what the factor that does not split gives to the leaf at `start`.
    fn with_rest(&self, split: Scaled, side: usize, start: u64) -> Scaled {
        let Some(terms) = &self.sides[side].rest else { return split };
        let rest = terms.split(start..start + self.leaf as u64, Wanted { q: false, r: true }).r;
        let magnitude = self.engine.mul(&split.magnitude, &rest.magnitude);
        Scaled { magnitude, exponent: split.exponent + rest.exponent, ..rest }
    }
}

/// A series whose nodes hold the products of `f` as their `r`.
fn product_series(f: &Polynomial) -> Series {
    let r = Factored { rest: f.clone(), linear: Vec::new() };
    Series::new(Polynomial::new([0]), Factored::new(1, &[]), r)
}

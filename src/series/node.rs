//! The exact sum of a range of terms, and the merge of two neighbours.
//!
//! A range has the sum `t / q` and multiplies all later terms by `r / q`. A merge gives
//! `t = t1 q2 + r1 t2`, `q = q1 q2` and `r = r1 r2`. Powers of two stay in exponents.

use super::powers::Factors;
use ramalog_arith::{Engine, Nat, Operand, meter};

/// Below this length a sum of two products takes no transforms.
const MIN_APART_BITS: u64 = 20_000;
/// Two products are taken apart if their transforms are then at most this share (measured on Zen 5).
const APART_SHARE: f64 = 0.85;
/// A product that is this many times as short as another shares no transform with it.
const MOST_SHARING_RATIO: u64 = 6;

/// From this length on, an FFT takes its operands two at a time. That saves two thirds of its memory, and
/// the products with the shorter `r` pay for the tenth transform.
const MIN_KEPT_BITS: u64 = 1_500_000;

/// `±magnitude * 2^exponent`
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Scaled {
    pub(super) negative: bool,
    pub(super) magnitude: Nat,
    pub(super) exponent: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) t: Scaled,
    pub(super) q: Nat,
    pub(super) r: Scaled,
}

/// Which of `q` and `r` the caller uses. The others may be left zero.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) q: bool,
    pub(super) r: bool,
}

impl Wanted {
    pub(super) const ALL: Self = Self { q: true, r: true };

    pub(super) fn of_left(self) -> Self {
        Self { r: true, ..self }
    }

    pub(super) fn of_right(self) -> Self {
        Self { q: true, ..self }
    }
}

/// Counts a merge of `terms` terms at its level of the tree, if the job is being measured.
pub(super) fn label_merge(terms: u64) -> meter::Labelled {
    meter::label("merges", terms.max(1).ilog2(), terms)
}

impl Node {
    /// The merge of at least one neighbour, with `terms` terms in all. Threads share it if `parallel`.
    /// With `factors`, each `q` lacks its power, and the neighbours are a power of two of equal nodes.
    pub(super) fn merge_all(
        mut nodes: Vec<Self>,
        terms: u64,
        wanted: Wanted,
        parallel: bool,
        factors: Option<&Factors<'_>>,
        engine: &Engine,
    ) -> Self {
        if nodes.len() == 1 {
            return nodes.remove(0);
        }
        let later = nodes.split_off(nodes.len() / 2);
        let (left, later) = engine.join(
            parallel,
            || Self::merge_all(nodes, terms / 2, wanted.of_left(), parallel, factors, engine),
            || Self::merge_all(later, terms / 2, wanted.of_right(), parallel, factors, engine),
        );
        let _merge = label_merge(terms);
        Self::merge_lacking(left, later, factors.zip(Some(terms / 2)), wanted, engine)
    }

    pub(super) fn merge(left: Self, later: Self, wanted: Wanted, engine: &Engine) -> Self {
        Self::merge_lacking(left, later, None, wanted, engine)
    }

    /// The same if the later `q` lacks the power for this many terms.
    pub(super) fn merge_lacking(
        left: Self,
        later: Self,
        lacks: Option<(&Factors<'_>, u64)>,
        wanted: Wanted,
        engine: &Engine,
    ) -> Self {
        let second_exponent = left.r.exponent + later.t.exponent;
        let exponent = left.t.exponent.min(second_exponent);
        let shifts = [left.t.exponent, second_exponent].map(|it| (it - exponent) as u64);
        let (t1, q1, r1) = (&left.t.magnitude, &left.q, &left.r.magnitude);
        let (t2, q2, r2) = (&later.t.magnitude, &later.q, &later.r.magnitude);
        let (first_bits, second_bits) = (t1.bit_len() + q2.bit_len(), r1.bit_len() + t2.bit_len());
        let t_bits = (first_bits + shifts[0]).max(second_bits + shifts[1]);

        // The two products of t share an inverse transform, which pays unless one is far shorter.
        let is_cheaper_apart = t_bits >= MIN_APART_BITS
            && 3.0 * ((first_bits + second_bits) as f64) < APART_SHARE * 5.0 * t_bits as f64;
        let differ = left.t.negative != (left.r.negative != later.t.negative);
        // The products q and r take the transform of an operand from t, unless they are far shorter.
        let shares = |wanted: bool, a: &Nat, b: &Nat, bits: u64| {
            wanted && (a.bit_len() + b.bit_len()) * MOST_SHARING_RATIO > bits
        };
        let (mut negative, mut q, mut r) = (left.t.negative, None, None);
        let mut t;
        let is_kept = t_bits >= MIN_KEPT_BITS && engine.keeps_fft(first_bits);
        if differ || is_cheaper_apart || is_kept || lacks.is_some() {
            let both = |is_shared: bool, short: &Nat, long: &Nat, common: &Nat| {
                let [own, other, shared] = [short, long, common].map(|n| n.limbs().len());
                // Two transforms of the longer product, or three of its own length.
                if !is_shared || (is_kept && 3 * (own + shared) < 2 * (other + shared)) {
                    return (None, engine.mul(long, common));
                } else if is_kept {
                    let kept =
                        engine.keep(common.limbs(), own.max(other), 0..own.max(other) + shared);
                    let product = |n: &Nat| Nat::from_limbs(engine.mul_kept(n.limbs(), &kept));
                    return (Some(product(short)), product(long));
                }
                let operands = [short, long, common].map(Operand::from);
                let [short, long] = engine.mul_sums(&operands, [&[(0, 2)], &[(1, 2)]]);
                (Some(short), long)
            };
            let mut second;
            (q, t) = both(shares(wanted.q, q1, q2, first_bits), q1, t1, q2);
            if let Some((factors, terms)) = lacks {
                t = factors.mul(&t, terms);
            }
            (r, second) = both(shares(wanted.r, r1, r2, second_bits), r2, t2, r1);
            drop((left.t.magnitude, later.t.magnitude));
            t <<= shifts[0];
            second <<= shifts[1];
            if differ { negative ^= t.sub_abs(&second) } else { t += &second }
        } else {
            let (t1, t2) = (Operand::shifted(t1, shifts[0]), Operand::shifted(t2, shifts[1]));
            let all = [r2.into(), q1.into(), t1, q2.into(), r1.into(), t2];
            match (shares(wanted.q, q1, q2, t_bits), shares(wanted.r, r1, r2, t_bits)) {
                (true, true) => {
                    let sums = engine.mul_sums(&all, [&[(0, 4)], &[(1, 3)], &[(2, 3), (5, 4)]]);
                    let [both_r, both_q, sum] = sums;
                    (t, q, r) = (sum, Some(both_q), Some(both_r));
                }
                (true, false) => {
                    let [both_q, sum] = engine.mul_sums(&all[1..], [&[(0, 2)], &[(1, 2), (4, 3)]]);
                    (t, q) = (sum, Some(both_q));
                }
                _ => [t] = engine.mul_sums(&all[2..], [&[(0, 1), (3, 2)]]),
            }
            drop((left.t.magnitude, later.t.magnitude));
        }
        let product =
            |wanted: bool, a: Nat, b: Nat| if wanted { engine.mul(&a, &b) } else { Nat::ZERO };
        Self {
            t: Scaled { negative, magnitude: t, exponent },
            q: q.unwrap_or_else(|| product(wanted.q, left.q, later.q)),
            r: Scaled {
                negative: left.r.negative != later.r.negative,
                exponent: left.r.exponent + later.r.exponent,
                magnitude: r
                    .unwrap_or_else(|| product(wanted.r, left.r.magnitude, later.r.magnitude)),
            },
        }
    }
}

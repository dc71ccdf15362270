//! Powers of the constant of Q, where that is nearly all of Q.
//!
//! A short node then leaves `c^terms` out of its `q`. A merge gives `t = (t1 q2) c^terms2 + r1 t2`, in which
//! only one product is long, and the nodes of a level share the transform of its power.

use once_cell::race::OnceBox;
use ramalog_arith::{Engine, Kept, LANES, Nat};
use std::collections::{BTreeMap, BTreeSet};

/// The constant is left out if it has this share of the bits of `q`. By a count of transforms, a merge then
/// takes a fourth less.
pub(super) const MIN_CONSTANT_SHARE: f64 = 0.85;
/// A power pays if this many nodes share it,
const MIN_NODES: u64 = 4;
/// and with more bits its transform would raise the peak.
const MAX_POWER_BITS: u64 = 1 << 22;

/// The powers for the nodes of one tree, by their terms.
pub(super) struct Powers(BTreeMap<u64, Nat>);

/// The most limbs that a power's transform may meet, and that transform. It is made when it is first needed.
type Transform<'a> = OnceBox<(usize, Kept<'a>)>;

/// The powers with their transforms.
pub(super) struct Factors<'a> {
    engine: &'a Engine,
    powers: BTreeMap<u64, (&'a Nat, Transform<'a>)>,
}

impl Powers {
    /// For a tree of `terms` terms, from the power in a `leaf`.
    pub(super) fn new(of_leaf: &Nat, leaf: u64, terms: u64, engine: &Engine) -> Self {
        let unit = leaf * LANES as u64;
        let halves = |len: u64| {
            let left = if len > unit { len / unit / 2 * unit } else { len / 2 };
            [left, len - left]
        };
        let most = (terms / MIN_NODES).min(MAX_POWER_BITS / of_leaf.bit_len() * leaf).max(unit);
        let (mut lengths, mut powers) =
            (BTreeSet::from([terms]), BTreeMap::from([(leaf, of_leaf.clone())]));
        let mut len = terms;
        while len > leaf {
            lengths.extend(halves(len));
            len = *lengths.range(..len).next_back().expect("its halves are shorter");
        }
        for &len in lengths.range(leaf + 1..=most) {
            let [left, right] = halves(len).map(|half| &powers[&half]);
            powers.insert(len, engine.mul(left, right));
        }
        Self(powers)
    }

    pub(super) fn factors<'a>(&'a self, engine: &'a Engine) -> Factors<'a> {
        Factors {
            engine,
            powers: self.0.iter().map(|(&len, power)| (len, (power, OnceBox::new()))).collect(),
        }
    }
}

impl Factors<'_> {
    /// The power that a node of this many terms leaves out, if it is that short.
    pub(super) fn left_out(&self, terms: u64) -> Option<&Nat> {
        self.powers.get(&terms).map(|entry| entry.0)
    }

    /// `n` times the power for `terms`.
    pub(super) fn mul(&self, n: &Nat, terms: u64) -> Nat {
        let (power, kept) = &self.powers[&terms];
        let (most, kept) = kept.get_or_init(|| {
            // Later terms are a little longer.
            let most = n.limbs().len() * 26 / 25 + 2;
            Box::new((most, self.engine.keep(power.limbs(), most, 0..most + power.limbs().len())))
        });
        match n.limbs().len() <= *most {
            true => Nat::from_limbs(self.engine.mul_kept(n.limbs(), kept)),
            false => self.engine.mul(n, power),
        }
    }
}

//! Products: which method runs for which operands.

mod check;
mod method;
pub mod residual;
mod window;

pub use window::{Kept, counts};

use crate::kernel::{BASECASE_LIMBS, Costs, Isa, dispatch, karatsuba};
use crate::ntt::{MAX_INPUTS, Shape, Sum, repeat_pass, sum_bits};
use crate::operand::{Operand, add_products};
use crate::{Engine, Limbs, Nat, limbs};
use method::{Convolution, Plan};

/// An operand this many times as long as the other is cut into pieces, which share the other's transform.
const UNBALANCED: usize = 8;
/// No transform is worth planning for unless it would save this many cycles.
const MIN_TRANSFORM_CYCLES: f32 = 1400.0;
/// Products that are taken apart must still be shifted and added, which makes them this much slower.
const APART_FACTOR: f32 = 1.15;

/// What a product without transforms costs beyond its limbs.
const CALL_CYCLES: f32 = 60.0;

/// The products of limbs in `a` by `b`, with some for the start of each row.
#[inline]
fn area(a: usize, b: usize) -> f32 {
    (a.max(b) + 10) as f32 * a.min(b) as f32
}

impl Costs {
    /// The cycles of a product without transforms.
    #[inline]
    fn basecase(&self, a: usize, b: usize) -> f32 {
        let (mut short, mut cost) = (a.min(b), self.limb_product);
        while short >= self.karatsuba_from {
            (short, cost) = (short / 2, cost * 0.8);
        }
        area(a, b) * cost + CALL_CYCLES
    }
}

impl Engine {
    /// `a * b`.
    #[inline]
    pub fn mul(&self, a: &Nat, b: &Nat) -> Nat {
        self.mul_limbs(a.limbs(), b.limbs())
    }

    pub(crate) fn mul_limbs(&self, a: &[u64], b: &[u64]) -> Nat {
        let (base, most_area) = self.kernel().scalars();
        if a.len().min(b.len()) <= 2 || a.len().saturating_mul(b.len()) <= most_area {
            return karatsuba::product(a, b, base);
        }
        Nat::from_limbs(self.mul_window(a, b, 0..a.len() + b.len()))
    }

    /// `floor(a * b / 2^(64 * dropped))`, or one less.
    pub fn mul_high(&self, a: &Nat, b: &Nat, dropped: usize) -> Nat {
        let total = a.limbs().len() + b.limbs().len();
        Nat::from_limbs(self.mul_window(a.limbs(), b.limbs(), dropped.min(total)..total))
    }

    /// `base^exponent`.
    pub fn pow(&self, base: &Nat, exponent: u64) -> Nat {
        let mut power = Nat::from(1);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 {
                power = self.mul(&power, base);
            }
        }
        power
    }

    /// Sums of products of at most eight operands, each of which is transformed only once.
    /// A sum lists its products as pairs of indices. If no sum `i` uses an operand before `i`, then
    /// short sums that come first get shorter transforms.
    pub fn mul_sums<const N: usize>(
        &self,
        operands: &[Operand<'_>],
        sums: [Sum<'_>; N],
    ) -> [Nat; N] {
        let mut results = [const { Limbs::new() }; N];
        self.sums_into(operands, &sums, &mut results);
        results.map(Nat::from_limbs)
    }

    /// Not generic, so that the kernels are compiled in this crate and with its settings.
    fn sums_into(&self, operands: &[Operand<'_>], sums: &[Sum<'_>], results: &mut [Limbs]) {
        assert!(operands.len().max(sums.len()) <= MAX_INPUTS);
        dispatch!(self.kernel(), isa => self.sums_on(isa, operands, sums, results));
    }

    fn sums_on<I: Isa>(
        &self,
        isa: I,
        operands: &[Operand<'_>],
        sums: &[Sum<'_>],
        results: &mut [Limbs],
    ) {
        let (mut shape, mut lens, mut basecase) = (Shape::default(), [0; MAX_INPUTS], 0.0);
        for (sum, len) in sums.iter().zip(&mut lens) {
            let (mut total, mut shorter, mut norms) = (0, 0, 0.0);
            for &(a, b) in *sum {
                let (a, b) = (operands[a], operands[b]);
                (total, shorter) =
                    (total.max(a.bit_len() + b.bit_len()), shorter + a.bit_len().min(b.bit_len()));
                norms += 64.0 * (a.limbs.len() as f32 * b.limbs.len() as f32).sqrt();
                basecase += I::COSTS.basecase(a.len(), b.len());
            }
            *len = (total + sum.len() as u64).div_ceil(64) as usize;
            (shape.total, shape.shorter) = (shape.total.max(total), shape.shorter.max(shorter));
            (shape.terms, shape.norms) =
                (shape.terms.max(sum.len() as u64), shape.norms.max(norms));
        }
        (shape.to, shape.transforms) = (shape.total, (operands.len() as f32, sums.len() as f32));
        let apart = |sums: &[Sum<'_>]| -> f32 {
            let len = |i: usize| operands[i].limbs.len();
            sums.iter()
                .copied()
                .flatten()
                .map(|&(a, b)| self.product_cost::<I>(len(a), len(b)))
                .sum()
        };
        let (mut stepped, transforms) = (shape.transforms, (operands.len() + sums.len()) as f32);
        let plan = (basecase > MIN_TRANSFORM_CYCLES * transforms).then(|| {
            let shares = sum_bits(operands, sums).map(|bits| bits as f32 / shape.total as f32);
            stepped = (shares[..operands.len()].iter().sum(), shares[..sums.len()].iter().sum());
            self.plan::<I>(&shape, stepped)
        });
        let plan = plan.flatten();
        // In an FFT all transforms have one length, so a short sum may cost more than it does alone.
        let is_first_short = matches!(plan, Some(Plan::Fft(plan)) if sums.len() > 1
            && apart(&sums[..1]) * transforms < 2.0 * plan.cost);
        let plan = plan.filter(|plan| is_first_short || plan.cost() < APART_FACTOR * apart(sums));
        let has_room = match plan {
            Some(Plan::Ntt(plan)) => self.has_room(plan.bytes(stepped)),
            _ => true,
        };
        if is_first_short || !has_room && sums.len() > 1 {
            let (first, others) = results.split_at_mut(1);
            self.some_sums(operands, &sums[1..], others);
            return self.some_sums(operands, &sums[..1], first);
        } else if let Some(plan) = plan.filter(|_| has_room) {
            let job = Convolution { shape: &shape, operands, kept: None, sums };
            return self.checked_convolution(isa, &plan, job, &|i| 0..lens[i], results);
        }
        let is_short = |(a, b): (Operand<'_>, Operand<'_>)| {
            a.len().max(b.len()) <= BASECASE_LIMBS
                && I::COSTS.basecase(a.len(), b.len()) < 4.0 * MIN_TRANSFORM_CYCLES
        };
        for ((sum, len), result) in sums.iter().zip(lens).zip(results) {
            let term = |j: usize| (operands[sum[j].0], operands[sum[j].1]);
            *result = match sum.len() {
                1 if is_short(term(0)) => isa.basecase(&[term(0)], 0..len),
                2 if is_short(term(0)) && is_short(term(1)) => {
                    isa.basecase(&[term(0), term(1)], 0..len)
                }
                count => {
                    add_products((0..count).map(term), |a, b| self.mul_limbs(a, b)).into_limbs()
                }
            };
        }
    }

    /// As [`Self::sums_into`], for sums that use only some of the `operands`.
    fn some_sums(&self, operands: &[Operand<'_>], sums: &[Sum<'_>], results: &mut [Limbs]) {
        let is_used = |&i: &usize| sums.iter().copied().flatten().any(|&(a, b)| a == i || b == i);
        let used: Vec<_> = (0..operands.len()).filter(is_used).map(|i| operands[i]).collect();
        let place = |index: usize| (0..index).filter(is_used).count();
        let moved = |sum: &Sum<'_>| sum.iter().map(|&(a, b)| (place(a), place(b))).collect();
        let sums: Vec<Vec<_>> = sums.iter().map(moved).collect();
        self.sums_into(&used, &sums.iter().map(Vec::as_slice).collect::<Vec<_>>(), results);
    }

    /// `long * short`, from pieces of `long` that have `piece` limbs.
    fn mul_by_pieces(&self, long: &[u64], short: &[u64], piece: usize) -> Limbs {
        let kept = self.keep(short, piece, 0..piece + short.len());
        let mut out = Limbs::zeroed(long.len() + short.len());
        // Threads take whole pieces while those are too short to share.
        let parallel = long.len() >= 1 << 13
            && piece < 1 << if self.has_long_fft() { 14 } else { 17 }
            && self.shares_products();
        let batch = if parallel {
            piece.max(1 << 13).next_multiple_of(piece) * 4 * self.threads()
        } else {
            piece
        };
        for (index, long) in long.chunks(batch).enumerate() {
            let products = self.map_each(parallel, long.chunks(piece).collect(), |part| {
                self.mul_kept(part, &kept)
            });
            for (i, product) in products.iter().enumerate() {
                limbs::add(&mut out[index * batch + i * piece..], limbs::trimmed(product));
            }
        }
        out
    }

    /// Runs the kernel at its peak for `rounds` short passes, and returns their points times levels.
    pub fn run_at_peak(&self, rounds: u64) -> u64 {
        dispatch!(self.kernel(), isa => repeat_pass(isa, rounds))
    }

    /// The cycles of the cheapest method for one product.
    #[inline]
    fn product_cost<I: Isa>(&self, a: usize, b: usize) -> f32 {
        let basecase = I::COSTS.basecase(a, b);
        if basecase < 3.0 * MIN_TRANSFORM_CYCLES {
            return basecase;
        }
        let shape = window::shape(a, b, &(0..a + b), 2);
        self.plan::<I>(&shape, shape.transforms).map_or(basecase, |plan| plan.cost().min(basecase))
    }
}

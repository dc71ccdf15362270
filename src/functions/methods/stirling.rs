//! The gamma function of a positive `x`, by Stirling's series at `z = x + r`:
//!
//! ```text
//! gamma(x) = exp((z - 1/2) log z - z + log(2 pi)/2 + S) / (x)_r
//! S = (Z/z) sum_{k>=1} (-1)^(k-1) d_k u^(k-1)        d_k = |B_2k| / (2k (2k - 1) Z^(2k-1))        u = (Z/z)^2
//! ```
//!
//! For real `z > 0` the first term left out bounds the rest. The shift `r` takes `z` above an integer `Z`, and
//! `2k <= pi Z`. So `u < 1`, each `d_k` is below a quarter of the one before, and Horner's rule
//! `s_k = d_k - u s_(k+1)` stays between 0 and 1, where it runs in fixed point. The slope in `u` is below 1.

use super::bernoulli::{self, numerator_bits};
use super::kept::{Kept, MAX_KEPT_BITS, pi};
use super::rising;
use super::words::limbs_of;
use super::work::{advance, require_room};
use crate::ball::{Arithmetic, Ball, InMemory, Mag};
use crate::elementary::{exp, log};
use crate::error::{Error, Result};
use crate::program::{Algorithm, Executor, Outline, Real};
use crate::series::least_with;
use ramalog_arith::fraction::{UNROLLED_LIMBS, high_product};
use ramalog_arith::{Engine, Nat, limbs};
use std::f64::consts::{E, PI};

/// The units by which a step is off at most: its product, its two cut factors and its cut coefficient.
const STEP_ERROR: u64 = UNROLLED_LIMBS as u64 + 8;
/// From this many limbs on, a short product and a short division are faster than a long product.
const RATIO_LIMBS: usize = 10;

/// `gamma` of its operand.
#[derive(Hash)]
pub(crate) struct Stirling {
    /// The operand is below 2 to this power.
    pub(crate) top: u64,
    /// The operand, if it is a ratio of words.
    pub(crate) ratio: Option<[u64; 2]>,
    /// Whether it goes to another `z`, with coefficients of its own.
    pub(crate) verifies: bool,
}

/// The `d_k` from the first on, in fixed point.
struct Table {
    threshold: u64,
    len: usize,
    coefficients: Vec<Nat>,
    error: Mag,
}

/// The `Z` of a table. A lower one needs more terms, and a higher one more factors.
fn kept_threshold(bits: u64) -> u64 {
    bits / 5 + 2
}

/// The same where the coefficients are computed for one call.
fn threshold(bits: u64) -> u64 {
    bits / 2 + 2
}

/// The `k` whose `d_k` is below `2^-bits`.
fn first_left_out(threshold: u64, bits: u64) -> u64 {
    let z = threshold as f64;
    let size = |k: f64| 2.0 * k * (k / (PI * E * z)).log2() + z.log2();
    least_with(2..threshold + threshold / 2, |k| size(k as f64) <= -(bits as f64))
}

/// The most bits that a Bernoulli number needs. The earlier ones are shorter, and the later ones count less.
fn bernoulli_bits(threshold: u64, bits: u64) -> u64 {
    numerator_bits(bits / u64::from(threshold.ilog2()) + 2)
}

/// Shows `each` the `k` from [`first_left_out`] down to 1, and `d_k` in units of `2^-bits`.
fn coefficients(
    threshold: u64,
    bits: u64,
    on: &dyn Executor,
    mut each: impl FnMut(u64, Ball) -> Result<()>,
) -> Result<()> {
    let (engine, last) = (on.context().engine(), first_left_out(threshold, bits));
    let (memory, z) = (InMemory(engine), Ball::from(Nat::from(threshold)));
    let (square, most) = (z.mul(&z, 128, engine), bits + 32);
    let mut scale = memory.over(&1.into(), &memory.pow(&z, 2 * last - 1, most)?, most)?;
    bernoulli::descending(
        [2 * last, 2],
        bernoulli_bits(threshold, bits),
        on,
        |n, above, mut below| {
            below.mul_add_limb(n, 0);
            below.mul_add_limb(n - 1, 0);
            let top = above.top() + scale.top() - below.bit_len() as i64;
            let needed = (bits as i64 + top).max(0) as u64 + 8;
            let size = memory.over(&above.mul(&scale, needed, engine), &below.into(), needed)?;
            scale = scale.mul(&square, most, engine);
            each(n / 2, size.aligned(-(bits as i64)))
        },
    )
}

impl Table {
    fn new(bits: u64, on: &dyn Executor) -> Result<Self> {
        let (threshold, mut all, mut error) = (kept_threshold(bits), Vec::new(), Mag::ZERO);
        coefficients(threshold, bits, on, |_, coefficient| {
            error = error.max(coefficient.radius());
            all.push(coefficient.into_mantissa());
            Ok(())
        })?;
        all.reverse();
        Ok(Self { threshold, len: limbs_of(bits), coefficients: all, error })
    }

    /// Runs the steps that give `bits` bits.
    fn feed(&self, horner: &mut Horner<'_>, bits: u64) {
        let (count, point) = (self.coefficients.len() as u64, 64 * self.len as u64);
        let is_small = |k: u64| {
            self.coefficients[k as usize - 1].bit_len() + bits <= point + (k - 1) * horner.zeros
        };
        let (last, skipped) = (least_with(2..count, is_small), self.len - horner.sum.len());
        let size = Mag::above(self.coefficients[last as usize - 1].limbs());
        horner.leave_out(last, size.shifted(-(point as i64)).add(self.error));
        for k in (1..last).rev() {
            let coefficient = self.coefficients[k as usize - 1].limbs();
            horner.step(k, coefficient.get(skipped..).unwrap_or_default());
        }
        horner.error = horner.error.add(self.error.mul(Mag::from_u64(last)));
    }
}

/// Horner's rule on fractions of one length.
struct Horner<'a> {
    u: Vec<u64>,
    /// `u < 2^-zeros`. So `s_k` needs `(k - 1) zeros` fewer bits.
    zeros: u64,
    /// Ratios of words whose product is `u`, if it has such.
    ratios: &'a [[u64; 2]],
    /// `s_k`, which is zero from limb `end` on.
    sum: Vec<u64>,
    end: usize,
    product: Vec<u64>,
    error: Mag,
    engine: &'a Engine,
}

impl<'a> Horner<'a> {
    fn new(u: Ball, ratios: &'a [[u64; 2]], len: usize, engine: &'a Engine) -> Self {
        let u = u.aligned(-64 * len as i64);
        let (zeros, error) = (-u.upper().log2_bound(), u.radius());
        debug_assert!(zeros >= 0);
        let [mut limbs, sum, product] = [len; 3].map(|len| vec![0; len]);
        limbs[..u.mantissa().limbs().len()].copy_from_slice(u.mantissa().limbs());
        Self { u: limbs, zeros: zeros as u64, ratios, sum, end: 0, product, error, engine }
    }

    /// Counts the terms from `k` on, where `d_k <= size`, and the roundings of the steps that are to come.
    fn leave_out(&mut self, k: u64, size: Mag) {
        let roundings = Mag::from_u64(STEP_ERROR * k).shifted(-64 * self.sum.len() as i64);
        self.error = self.error.add(size.shifted(-(((k - 1) * self.zeros) as i64))).add(roundings);
    }

    /// From `s_(k+1)` to `s_k`.
    #[inline]
    fn step(&mut self, k: u64, coefficient: &[u64]) {
        let start = ((k - 1) * self.zeros / 64) as usize;
        let end = self.end.max(coefficient.len());
        let Some(sum) = self.sum.get_mut(start..end).filter(|sum| !sum.is_empty()) else { return };
        let (size, product) = (sum.len(), &mut self.product[..sum.len()]);
        let u = &self.u[self.u.len() - size..];
        if size >= RATIO_LIMBS * self.ratios.len() && !self.ratios.is_empty() {
            let len = size + 1;
            self.product.resize(self.product.len().max(len), 0);
            let product = &mut self.product[..len];
            product[..size].copy_from_slice(sum);
            for &[above, below] in self.ratios {
                product[size] = limbs::mul_limb(&mut product[..size], above, 0);
                limbs::div_limb(product, below);
            }
        } else if size <= UNROLLED_LIMBS {
            high_product(product, sum, u);
        } else {
            product.copy_from_slice(&self.engine.mul_window(sum, u, size..2 * size));
        }
        let coefficient = coefficient.get(start..).unwrap_or_default();
        sum[..coefficient.len()].copy_from_slice(coefficient);
        sum[coefficient.len()..].fill(0);
        if limbs::sub(sum, &self.product[..size]) != 0 {
            sum.fill(0);
        }
        self.end = end;
    }

    fn value(self) -> Ball {
        let point = -64 * self.sum.len() as i64;
        Ball::point(false, Nat::from_limbs(self.sum), point).widened(self.error)
    }
}

/// `log(2 pi) / 2`.
fn constant_term(bits: u64, on: &dyn Executor) -> Result<Real> {
    let twice = on.load(&*pi(bits, on)?, bits)?.into_owned().shifted(1);
    Ok(log(&twice, bits, 1, on.context())?.shifted(-1).into())
}

impl Stirling {
    fn is_kept(&self, working_bits: u64) -> bool {
        !self.verifies && working_bits <= MAX_KEPT_BITS
    }
}

impl Algorithm for Stirling {
    fn name(&self) -> &'static str {
        "gamma"
    }

    /// The exponent is about `z log z`, and is needed to `bits` places.
    fn working_bits(&self, bits: u64) -> u64 {
        let top = self.top.max(bits.max(64).ilog2().into());
        bits + top + u64::from(top.ilog2()) + 4
    }

    fn outline(&self, bits: u64) -> Outline {
        let bits = self.working_bits(bits);
        let z = if self.is_kept(bits) { kept_threshold(bits) } else { threshold(bits) };
        let (pairs, is_large) = (rising::block_pairs(bits), z.ilog2() as u64 + 1 < self.top);
        let z = if is_large && !self.is_kept(bits) { 1 << (self.top - 1) } else { z };
        let terms = first_left_out(z, bits);
        let factors = if is_large { 0.0 } else { z as f64 / pairs as f64 };
        let (each, table) = match self.is_kept(bits) {
            true => (0.4, terms / 2),
            false => (1.8 + bits as f64 / 1e6, 0),
        };
        let powers = bernoulli::held(2 * terms, bernoulli_bits(z, bits));
        let (products, held) = (each * terms as f64 + factors + 100.0, table + powers + pairs + 40);
        Outline { products, held, ..Outline::default() }
    }

    fn run(&self, x: &[&Real], wanted: u64, calls: usize, on: &dyn Executor) -> Result<Real> {
        static TABLES: Kept<Table> = Kept::new();
        static CONSTANT: Kept<Real> = Kept::new();
        let lost = || Error::input("the argument of gamma is not known well enough");
        require_room(self, wanted, on)?;
        let (bits, context) = (self.working_bits(wanted), on.context());
        let (x, engine) = (&*on.load(x[0], bits)?, context.engine());
        if !x.is_positive() {
            return Err(lost());
        }
        let table = if self.is_kept(bits) { TABLES.get(bits, on, Table::new)? } else { None };
        let least = table.map_or(threshold(bits) << u8::from(self.verifies), |it| it.threshold);
        let (mantissa, exponent) = x.lower().parts();
        let whole = (mantissa << exponent.clamp(0, 30)) >> (-exponent).clamp(0, 63);
        let shift =
            if whole > least && !self.verifies { 0 } else { (least + 1).saturating_sub(whole) | 1 };
        let threshold =
            if table.is_some() { least } else { whole + shift - 1 - ((whole + shift) >> 20) };
        let z = x.add(&(shift as i64).into(), bits);

        // z = p/q
        let ratio = self.ratio.and_then(|[p, q]| Some([shift.checked_mul(q)?.checked_add(p)?, q]));
        let pair = ratio.map(|[p, q]| [threshold * q, p]);
        let ratios = match pair {
            Some([above, below]) if below >> 32 == 0 => &[[above * above, below * below]][..],
            Some(pair) => &[pair; 2],
            None => &[],
        };
        let quotient = Ball::from(threshold as i64).div(&z, bits, engine).ok_or_else(lost)?;
        let u = quotient.mul(&quotient, bits, engine);
        if u.upper() > Mag::pow2(0).sub_down(Mag::pow2(-28)) {
            return Err(lost());
        }
        let len = limbs_of(bits);
        let (mut horner, mut products) = (Horner::new(u, ratios, len, engine), 0.0);
        if context.has_listener() {
            products = self.outline(wanted).products;
        }
        match table {
            Some(table) => table.feed(&mut horner, wanted + 4),
            None => {
                let mut last = None;
                coefficients(threshold, 64 * len as u64, on, |k, coefficient| {
                    match *last.get_or_insert(k) == k {
                        true => horner.leave_out(k, coefficient.upper()),
                        false => horner.step(k, coefficient.mantissa().limbs()),
                    }
                    horner.error = horner.error.add(coefficient.radius());
                    let share = products / (k + 1) as f64;
                    products -= share;
                    advance(share, bits, context)
                })?;
            }
        }
        let series = horner.value().mul(&quotient, bits, engine);
        let constant = CONSTANT.constant(bits, on, constant_term)?;
        let factor = z.sub(&Ball::from(1).shifted(-1), bits);
        let exponent = factor.mul(&log(&z, bits, calls, context)?, bits, engine).sub(&z, bits);
        let exponent = exponent.add(&series.add(&*on.load(&constant, bits)?, bits), bits);
        let (value, bits) = (exp(&exponent, wanted + 2, calls, context)?, wanted + 16);
        let value = match self.ratio.filter(|_| ratio.is_some()) {
            _ if shift == 0 => Some(value),
            Some(x) => {
                let [above, below] = rising::of_ratio(x, shift, bits, engine);
                value.mul(&below, bits, engine).div(&above, bits, engine)
            }
            None => value.div(&rising::of_ball(x, shift, bits, context)?, bits, engine),
        };
        advance(products, bits, context)?;
        Ok(value.ok_or_else(lost)?.into())
    }
}

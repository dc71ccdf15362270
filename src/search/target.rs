//! The one value of [`Search::for_value`](super::Search::for_value), written over bases of small primes.

use crate::error::{Error, Result};
use crate::formula::{
    Base, Constant, Gaussian, abridged, factor_gaussian, gaussian_primes, primes,
};
use crate::lattice::{MAX_BITS, SearchSpace};
use crate::number::{self, single_thread};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

#[derive(Clone, Debug)]
pub(super) struct Target {
    pub(super) constant: Constant,
    pub(super) product: Product,
}

/// The number whose logarithm or argument the target is a rational multiple of.
#[derive(Clone, Debug)]
pub(super) enum Product {
    Ratio([UBig; 2]),
    Gaussian(Gaussian),
}

impl Target {
    /// Reads `pi`, a rational `x` for its logarithm, `log(x)`, `atan(x)` or `atanh(x)`.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let shown: String = text.chars().take(40).flat_map(char::escape_debug).collect();
        let error = |cause: &str| Error::input(format!("'{shown}': {cause}"));
        let text = text.trim().to_lowercase();
        if text == "pi" || text == "π" {
            return Ok(Self::of(Constant::Pi));
        }
        let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, x) = call.unwrap_or(("log", &text));
        let usage =
            || error("expected pi, a rational x for its logarithm, or log(x), atan(x) or atanh(x)");
        let x = number::parse(x.trim()).map_err(|_| usage())?;
        let x = x.short_ratio(MAX_BITS.into(), &single_thread());
        let x =
            x.ok_or_else(|| error(&format!("a search takes numbers of up to {MAX_BITS} bits")))?;
        Ok(Self::of(match name.trim() {
            "log" | "ln" if x <= RBig::ZERO => return Err(error("log needs a number above 0")),
            "log" | "ln" if x.is_one() => return Err(error("this is 0, which needs no series")),
            "log" | "ln" => Constant::Log(x),
            _ if x.is_zero() => return Err(error("this is 0, which needs no series")),
            "atan" | "arctan" => Constant::Atan(x),
            "atanh" | "arctanh" if x.sqr() >= RBig::ONE => {
                return Err(error("atanh needs a number between -1 and 1"));
            }
            "atanh" | "arctanh" => Constant::Atanh(x),
            _ => return Err(usage()),
        }))
    }

    /// A real number other than zero.
    pub(super) fn of(constant: Constant) -> Self {
        let ratio =
            |x: &RBig| Product::Ratio([x.numerator().unsigned_abs(), x.denominator().clone()]);
        let product = match &constant {
            Constant::Log(x) => ratio(x),
            Constant::Atanh(x) => ratio(&((RBig::ONE + x) / (RBig::ONE - x))),
            Constant::Atan(x) => {
                Product::Gaussian(Gaussian::new(x.denominator().clone(), x.numerator().clone()))
            }
            Constant::Pi => Product::Gaussian(Gaussian::new(1, 1)),
        };
        Self { constant, product }
    }

    /// The least multiple of 64 with room for a series that has the target's largest part as a factor.
    pub(super) fn default_bits(&self) -> u32 {
        let length = match &self.product {
            Product::Ratio([u, v]) => u.max(v).bit_len(),
            Product::Gaussian(z) => z.norm().bit_len().div_ceil(2),
        };
        MAX_BITS.min((6 * length as u32 + 16).next_multiple_of(64))
    }

    /// The first `count` primes that a base may add; for an arctangent, Gaussian primes of odd norm.
    pub(super) fn pool(&self, count: usize) -> Vec<Gaussian> {
        match self.product {
            Product::Ratio(_) => primes().take(count).map(|p| Gaussian::new(p, 0)).collect(),
            Product::Gaussian(_) => {
                gaussian_primes().skip(1).take(count).map(|(a, b)| Gaussian::new(a, b)).collect()
            }
        }
    }

    /// The bases of rank up to `count` over `pool`, in words.
    pub(super) fn describe_bases(&self, count: usize, pool: &[Gaussian]) -> String {
        let last = &pool[pool.len() - 1];
        match self.product {
            Product::Ratio(_) => {
                format!("bases of rank up to {count}, with the primes up to {}", abridged(&last.re))
            }
            Product::Gaussian(_) => format!(
                "bases of rank up to {count}, with the Gaussian primes of norm up to {}",
                last.norm()
            ),
        }
    }

    /// The lattice that `primes` and the target generate, and the target's row in it.
    pub(super) fn lattice(&self, primes: Vec<Gaussian>) -> (SearchSpace, Vec<i64>) {
        let count = primes.len();
        let (base, row) = match &self.product {
            Product::Ratio(ratio) => factor_ratio(ratio.clone(), &primes),
            Product::Gaussian(z) => {
                let (entries, row) =
                    factor_gaussian(z, [vec![Gaussian::new(1, 1)], primes].concat());
                (Base::Atan(entries), row)
            }
        };
        let space = SearchSpace::new(base);
        let target = space.to_factors(&row);
        if !space.is_log() || row.len() < count + 2 {
            return (space, target);
        }
        // Only the quotient of the two cofactors is needed, which saves a series.
        let unit =
            |j| space.to_factors(&(0..row.len()).map(|i| i64::from(i == j)).collect::<Vec<_>>());
        (space.sublattice((0..count).map(unit).chain([target.clone()]).collect()), target)
    }
}

/// The `primes` followed by the cofactors of `u` and `v` other than 1, and the exponents of `u/v`.
fn factor_ratio([mut u, mut v]: [UBig; 2], primes: &[Gaussian]) -> (Base, Vec<i64>) {
    let primes = primes.iter().map(|p| (&p.re).unsigned_abs());
    let exponent = |n: &mut UBig, p: &UBig| n.remove(p).unwrap_or(0) as i64;
    let mut terms: Vec<_> =
        primes.map(|p| (exponent(&mut u, &p) - exponent(&mut v, &p), p)).collect();
    terms.extend([(1, u), (-1, v)].into_iter().filter(|(_, n)| !n.is_one()));
    let (row, entries) = terms.into_iter().unzip();
    (Base::Log(entries), row)
}

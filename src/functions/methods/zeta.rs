//! Zeta at an integer `n >= 2`: the choice of a method, and the two short ones.
//!
//! ```text
//! zeta(n) = 1 / prod_{p<=L} (1 - p^-n) + d        0 <= d <= L^(1-n) / (n - 1)
//! zeta(n) = |B_n| (2 pi)^n / (2 n!)               for even n
//! ```

use super::bernoulli::{self, numerator_bits};
use super::borwein::Borwein;
use super::kept::pi;
use super::ramanujan;
use super::rectangular::block_terms;
use super::rising::{of_words, power};
use super::words::odd_primes;
use super::work::advance;
use crate::ball::{Ball, Interval, Mag};
use crate::error::Result;
use crate::program::{Algorithm, Executor, Outline, Real};

/// Up to this precision, Ramanujan's series is faster than Borwein's sum.
const MAX_RAMANUJAN_BITS: u64 = 1 << 16;
/// Primes are sieved this many numbers at a time.
const SEGMENT: u64 = 1 << 16;

/// `zeta(n)`. One that `verifies` goes by Borwein's sum, or for a large `n` by the series itself.
#[derive(Hash)]
pub(crate) struct Zeta {
    pub(crate) n: u64,
    pub(crate) verifies: bool,
}

enum Method {
    /// Over the numbers up to this `L`.
    Dirichlet(u64),
    Bernoulli,
    Ramanujan,
    Borwein(Borwein),
}

impl Zeta {
    fn method(&self, bits: u64) -> Method {
        let Self { n, verifies } = *self;
        // The guard bits are for roundings.
        let places = bits.saturating_sub(2 * u64::from(bits.ilog2())) + 4;
        let limit = (places as f64 / (n - 1) as f64).exp2().ceil().max(2.0);
        let is_even = n % 2 == 0;
        if limit <= ((bits as f64).powi(2) / 1024.0 + 8.0 * n as f64).min(4e9)
            && (verifies || !is_even)
            || is_even && bits <= numerator_bits(n) && limit <= (n / 2) as f64
        {
            Method::Dirichlet(limit as u64)
        } else if is_even && !verifies {
            Method::Bernoulli
        } else if bits <= MAX_RAMANUJAN_BITS && !verifies {
            Method::Ramanujan
        } else {
            Method::Borwein(Borwein::new(n, bits, 8 * u64::from(verifies)))
        }
    }

    /// Euler's product, or for a verification the sum of `k^-n`.
    fn dirichlet(&self, limit: u64, bits: u64, on: &dyn Executor) -> Result<Real> {
        let (n, mut value) = (self.n, Real::from(1));
        // Beyond this power, nothing changes but the exponents.
        let tail = Mag::pow2(0).div(Mag::below(&[limit])).pow((n - 1).min(bits + 1));
        for start in (2..=limit).step_by(SEGMENT as usize).filter(|_| n <= bits) {
            let numbers = start..(limit + 1).min(start + SEGMENT);
            let numbers: Vec<u64> = match self.verifies {
                true => numbers.collect(),
                false => (start == 2).then_some(2).into_iter().chain(odd_primes(numbers)).collect(),
            };
            for k in numbers {
                let needed = (bits as f64 - n as f64 * (k as f64).log2()).max(0.0) as u64 + 8;
                let over_power = |x: &Real| match k {
                    2 => Ok(x.clone().shifted(-(n as i64))),
                    _ if needed <= on.memory_bits() => {
                        on.over(x, &power(k, n, needed, on.context().engine()).into(), needed)
                    }
                    _ => on.over(x, &on.pow(&(k as i64).into(), n, needed)?, needed),
                };
                value = match self.verifies {
                    true => on.add(&value, &over_power(&1.into())?, bits)?,
                    false => on.sub(&value, &over_power(&value)?, bits)?,
                };
            }
        }
        if n > bits {
            return Ok(value.widened(Mag::pow2(-(bits as i64))));
        }
        Ok(if self.verifies { value } else { on.over(&1.into(), &value, bits)? }.widened(tail))
    }

    fn of_bernoulli(&self, bits: u64, on: &dyn Executor) -> Result<Real> {
        let (n, engine, mut value) = (self.n, on.context().engine(), Real::from(0));
        let power = on.pow(&*pi(bits, on)?, n, bits)?.shifted(n as i64 - 1);
        bernoulli::descending([n, n], bits, on, |_, above, below| {
            let below = of_words(2..=n, bits, engine).mul(&Ball::from(below), bits, engine);
            value = on.over(&on.mul(&power, &above.into(), bits)?, &below.into(), bits)?;
            Ok(())
        })?;
        Ok(value)
    }
}

impl Algorithm for Zeta {
    fn name(&self) -> &'static str {
        "zeta"
    }

    /// A power of pi loses the bits of `n`, and a sum or a product those of its length.
    fn working_bits(&self, bits: u64) -> u64 {
        bits + 2 * u64::from(bits.max(1).ilog2())
    }

    fn outline(&self, bits: u64) -> Outline {
        let (n, bits) = (self.n, self.working_bits(bits));
        let (products, held) = match self.method(bits) {
            Method::Dirichlet(limit) => {
                (3.0 + limit as f64 * if self.verifies { 0.5 } else { 0.05 }, 3)
            }
            Method::Bernoulli => {
                let lengths = (n as f64 * numerator_bits(n) as f64 / bits as f64).min(n as f64);
                (40.0 + 1.5 * n.ilog2() as f64 + lengths / 100.0, bernoulli::held(n, bits))
            }
            Method::Ramanujan => {
                let (terms, length) = (ramanujan::terms(bits), n * u64::from(bits.ilog2()));
                let short = terms as f64 * (length + 200) as f64 / 6e4;
                let held = block_terms(2 * terms) + terms * (length + 400) / bits + n / 2;
                (60.0 + 1.5 * (terms as f64).sqrt() + short, held + bernoulli::held(n, bits) + 30)
            }
            Method::Borwein(sum) => (sum.products(bits), 20),
        };
        Outline { products, held, ..Outline::default() }
    }

    fn run(&self, _: &[&Real], wanted: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        let bits = self.working_bits(wanted);
        let value = match self.method(bits) {
            Method::Dirichlet(limit) => self.dirichlet(limit, bits, on)?,
            Method::Bernoulli => self.of_bernoulli(bits, on)?,
            Method::Ramanujan => ramanujan::zeta(self.n, bits, on)?.into(),
            Method::Borwein(sum) => return sum.zeta(bits, on),
        };
        let products =
            if on.context().has_listener() { self.outline(wanted).products } else { 0.0 };
        advance(products, bits, on.context()).map(|()| value)
    }
}

//! Products and rational powers in normal form.
//!
//! Inner products, multiples and roots are opened, and the exponents of like bases are added. Roots of
//! rationals are joined by their order, and exponentials into one. A base with a fractional exponent is
//! always positive, so `(x^a)^b = x^(ab)` and `x^a y^a = (xy)^a` hold.

use super::nodes::{Id, Node, ONE};
use super::primitive::Role;
use super::signs::{Graph, Need};
use crate::ball::MAX_ROOT_ORDER;
use crate::error::{Error, Result};
use crate::number::Exact;

use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// A longer product stays one factor of another, so that a shared one is not multiplied out again.
const MAX_OPENED: usize = 8;
/// Roots of rationals are joined while the number under the root has at most this many bits.
const MAX_RADICAND_BITS: u64 = 2048;

/// Nodes with their exponents.
type Powers = Vec<(Id, RBig)>;

/// Whether a power with this exponent can be a root and a few squarings.
pub(crate) fn is_short_exponent(exponent: &RBig) -> bool {
    exponent_parts(exponent).is_some()
}

/// The numerator and the denominator of an exponent, if it is short.
pub(crate) fn exponent_parts(exponent: &RBig) -> Option<(i64, u64)> {
    let parts =
        i64::try_from(exponent.numerator()).ok().zip(u64::try_from(exponent.denominator()).ok());
    parts.filter(|&(above, order)| above.unsigned_abs() < 1 << 60 && order <= MAX_ROOT_ORDER)
}

fn parts(exponent: &RBig) -> (i64, u64) {
    exponent_parts(exponent).expect("the exponent is short")
}

impl Graph {
    /// The product of `node^exponent`. Each exponent is short, and an integer unless its node is positive.
    pub(crate) fn product(&mut self, powers: impl IntoIterator<Item = (Id, RBig)>) -> Result<Id> {
        let (mut scalars, powers) = (Vec::new(), Vec::from_iter(powers));
        for (x, _) in powers.iter().filter(|(_, exponent)| *exponent < RBig::ZERO) {
            self.require_divisor(*x)?;
        }
        let powers = self.opened(powers, &mut scalars)?;
        let powers = self.with_one_exponential(powers)?;
        let powers = self.with_joined_roots(powers, &mut scalars)?;
        if scalars.iter().any(Exact::is_zero) {
            return self.integer(0);
        }
        let mut scalars = self.folder.product(scalars)?;
        let weight = scalars.pop().unwrap_or_else(|| Exact::integer(1));
        let mut factors = Vec::new();
        for scalar in scalars {
            factors.push((self.number(scalar)?, 1));
        }
        for (x, exponent) in powers {
            factors.push(self.factor(x, &exponent)?);
        }
        factors.sort_unstable();
        let product = match factors[..] {
            [] => ONE,
            [(x, 1)] => x,
            _ => self.add(Node::Product(factors.into()))?,
        };
        self.sum([(weight, product)])
    }

    pub(crate) fn multiply(&mut self, x: Id, y: Id) -> Result<Id> {
        self.product([(x, RBig::ONE), (y, RBig::ONE)])
    }

    pub(crate) fn divide(&mut self, x: Id, y: Id) -> Result<Id> {
        self.product([(x, RBig::ONE), (y, RBig::NEG_ONE)])
    }

    /// `x^(above/below)`, for `x > 0` unless `below` is 1.
    pub(crate) fn power(&mut self, x: Id, above: i64, below: u64) -> Result<Id> {
        self.product([(x, RBig::from_parts(above.into(), below.into()))])
    }

    /// The value as a product of powers of other nodes.
    pub(crate) fn factors(&self, id: Id) -> Vec<(Id, i64)> {
        match self.node(id) {
            _ if id == ONE => Vec::new(),
            Node::Product(factors) => factors.to_vec(),
            _ => vec![(id, 1)],
        }
    }

    /// Refuses a value that is not proven to differ from zero.
    pub(crate) fn require_divisor(&mut self, id: Id) -> Result<()> {
        if let Node::Rational(x) = self.node(id) {
            return if x.is_zero() { Err(Error::undefined("division by zero")) } else { Ok(()) };
        }
        match self.refined(id, 64, Need::Required)?.sign() {
            Some(Ordering::Equal) => Err(Error::undefined("division by zero")),
            Some(_) => Ok(()),
            None => Err(self.too_near(id, "a divisor must not be 0")),
        }
    }

    /// The same product as `scalars` and powers of distinct nodes that cannot be opened.
    fn opened(&mut self, powers: Powers, scalars: &mut Vec<Exact>) -> Result<Powers> {
        let (mut open, mut closed) = (BTreeMap::new(), Vec::new());
        let push = |open: &mut BTreeMap<Id, Vec<RBig>>, (x, exponent): (Id, RBig)| {
            let exponents: &mut Vec<RBig> = open.entry(x).or_default();
            match exponents.last().map(|last| last + &exponent).filter(is_short_exponent) {
                Some(sum) => *exponents.last_mut().expect("it has a last one") = sum,
                None => exponents.push(exponent),
            }
        };
        powers.into_iter().for_each(|power| push(&mut open, power));
        while let Some((x, exponents)) = open.pop_last() {
            for exponent in exponents.into_iter().filter(|exponent| !exponent.is_zero()) {
                match self.inner_powers(x, &exponent)? {
                    Some(inner) => inner.into_iter().for_each(|power| push(&mut open, power)),
                    None => closed.push((x, exponent)),
                }
            }
        }
        // The number of a multiple may be a later node than the multiple, and so come up twice.
        closed.into_iter().for_each(|power| push(&mut open, power));
        let mut powers = Vec::new();
        for (x, exponent) in
            open.into_iter().flat_map(|(x, all)| all.into_iter().map(move |e| (x, e)))
        {
            let whole = exponent.floor();
            let power = match (self.rational(x), i64::try_from(&whole)) {
                (Some(x), Ok(n)) => self.folder.power(&x, n)?,
                _ => None,
            };
            let rest = if power.is_some() { exponent - whole } else { exponent };
            scalars.extend(power);
            powers.extend((!rest.is_zero()).then_some((x, rest)));
        }
        Ok(powers)
    }

    /// `x^exponent` as powers of its parts, if that takes no further root.
    fn inner_powers(&mut self, x: Id, exponent: &RBig) -> Result<Option<Powers>> {
        let inner = match self.node(x).clone() {
            Node::Root(base, n) => vec![(base, exponent / RBig::from(n))],
            _ if !exponent.is_int() && !self.comes_apart(x, exponent)? => return Ok(None),
            Node::Sum(terms) if terms.len() == 1 => {
                vec![
                    (self.number(terms[0].0.clone())?, exponent.clone()),
                    (terms[0].1, exponent.clone()),
                ]
            }
            Node::Product(factors) if factors.len() <= MAX_OPENED => {
                factors.iter().map(|&(x, power)| (x, exponent * RBig::from(power))).collect()
            }
            _ => return Ok(None),
        };
        Ok(inner.iter().all(|(_, exponent)| is_short_exponent(exponent)).then_some(inner))
    }

    /// Whether all factors of `x` are positive, and a fractional power leaves only roots of rationals.
    fn comes_apart(&mut self, x: Id, exponent: &RBig) -> Result<bool> {
        let (weight, rest) = self.as_multiple(x);
        for (factor, power) in self.factors(rest) {
            let base = if let Node::Root(base, _) = *self.node(factor) { base } else { factor };
            let is_free = self.rational(base).is_some() || self.role(factor) == Role::Exp;
            if !(is_free || (exponent * RBig::from(power)).is_int())
                || self.sign(factor, Need::Optional)? != Some(Ordering::Greater)
            {
                return Ok(false);
            }
        }
        Ok(!weight.negative)
    }

    /// `exp(x)^a exp(y)^b = exp(ax + by)`. A whole power of one exponential stays, since it is cheaper.
    fn with_one_exponential(&mut self, powers: Powers) -> Result<Powers> {
        let (exponentials, mut others): (Powers, Powers) =
            powers.into_iter().partition(|&(x, _)| self.role(x) == Role::Exp);
        match exponentials[..] {
            [(_, ref exponent)] if exponent.is_int() => others.extend(exponentials),
            [(first, _), ..] => {
                let Node::Call(exp, _) = *self.node(first) else { unreachable!("it has a role") };
                let term = |(x, exponent): &(Id, RBig)| {
                    Some((exponent.into(), self.operand_of(Role::Exp, *x)?))
                };
                let terms: Vec<_> = exponentials.iter().filter_map(term).collect();
                let sum = self.sum(terms)?;
                if !self.rational(sum).is_some_and(|sum| sum.is_zero()) {
                    others.push((self.call(exp, &[sum])?, RBig::ONE));
                }
            }
            [] => {}
        }
        Ok(others)
    }

    /// Puts rationals of one order under one root, and moves the roots that are exact to `scalars`.
    fn with_joined_roots(&mut self, powers: Powers, scalars: &mut Vec<Exact>) -> Result<Powers> {
        let (mut radicands, mut others) = (BTreeMap::<u64, Vec<Exact>>::new(), Vec::new());
        for (x, exponent) in powers {
            let (above, order) = parts(&exponent);
            let Some(base) = self.rational(x).filter(|_| order > 1) else {
                others.push((x, exponent));
                continue;
            };
            if let Some(root) = self.folder.root(&base, order)? {
                match self.folder.power(&root, above)? {
                    Some(power) => scalars.push(power),
                    None => others.push((self.number(root)?, above.into())),
                }
                continue;
            }
            let is_short = base.length().saturating_mul(above.unsigned_abs()) <= MAX_RADICAND_BITS;
            match is_short.then(|| self.folder.power(&base, above)).transpose()?.flatten() {
                Some(radicand) => radicands.entry(order).or_default().push(radicand),
                None => others.push((x, exponent)),
            }
        }
        for (order, radicands) in radicands {
            let is_joined = radicands.len() > 1;
            for radicand in self.folder.product(radicands)? {
                match is_joined.then(|| self.folder.root(&radicand, order)).transpose()?.flatten() {
                    Some(root) => scalars.push(root),
                    None => others
                        .push((self.number(radicand)?, RBig::from_parts(1.into(), order.into()))),
                }
            }
        }
        Ok(others)
    }

    /// `x^exponent` as a whole power of `x`, or of a root of it.
    fn factor(&mut self, x: Id, exponent: &RBig) -> Result<(Id, i64)> {
        let (above, order) = parts(exponent);
        if above < 0 || order > 1 {
            self.require_divisor(x)?;
        }
        if above.unsigned_abs() > 1 << 16 {
            // A high power of a wide enclosure would seem to be out of range.
            self.refined(x, 128, Need::Optional)?;
        }
        match order {
            1 => Ok((x, above)),
            _ => Ok((self.add(Node::Root(x, above.signum() * order as i64))?, above.abs())),
        }
    }
}

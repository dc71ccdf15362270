//! The operations in which functions are defined. A graph does them by adding nodes, and the short
//! executor by computing.
//!
//! A definition is a formula in these operations. The rules that find exact values stand beside it,
//! under [`Reals::graph`].

use crate::ball::{Ball, MAX_ROOT_ORDER};
use crate::error::{Error, Result};
use crate::graph::{Graph, Id, Need, Primitive, exponent_parts};
use crate::number::{Decimal, Exact, single_thread};
use crate::program::Operation;
use crate::short::FloatFunction;
use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::sync::Arc;

/// The methods are those of [`Graph`]. Any may fail on the short executor, which then hands over to a graph.
pub(crate) trait Reals {
    /// The graph, if this is one.
    fn graph(&mut self) -> Option<&mut Graph>;
    fn literal(&mut self, x: Arc<Exact>) -> Result<Id>;
    /// `sum weight * x / divisor`.
    fn weighted_sum(&mut self, terms: &[(i64, Id)], divisor: u64) -> Result<Id>;
    /// `prod x^(exponent / order)`, for positive factors unless the order is 1.
    fn power_product(&mut self, factors: &[(Id, i64)], order: u64) -> Result<Id>;
    fn call(&mut self, function: &'static dyn Primitive, operands: &[Id]) -> Result<Id>;
    fn rational(&self, x: Id) -> Option<Arc<Exact>>;
    fn rough(&mut self, x: Id) -> Result<Arc<Ball>>;
    fn top(&mut self, x: Id) -> Result<i64>;
    fn midpoint_is_negative(&mut self, x: Id) -> Result<bool>;
    /// The sign, if it is easily proven.
    fn sign(&mut self, x: Id) -> Result<Option<Ordering>>;
    fn require(&mut self, x: Id, allowed: fn(Ordering) -> bool, cause: &str) -> Result<Ordering>;

    /// The result of a series or a loop, if this is the short executor and that is little work.
    fn step(&mut self, _operation: Operation, _operands: &[Id]) -> Result<Id> {
        Err(handed_over())
    }

    // The short executor has quicker ways for these.

    fn decimal(&mut self, x: Decimal) -> Result<Id> {
        self.literal(Arc::new(x.into()))
    }

    /// What [`Self::decimal`] was given, if that is known.
    fn as_decimal(&self, _x: Id) -> Option<Decimal> {
        None
    }

    /// The value from a fixed-point kernel, if one serves and `x` is plainly inside the domain.
    fn by_kernel(&mut self, _function: FloatFunction, _x: Id) -> Option<Id> {
        None
    }

    /// The constant that was last remembered under this name, at this precision.
    fn recall(&mut self, _name: &'static str) -> Option<Id> {
        None
    }

    fn remember(&mut self, _name: &'static str, _constant: Id) {}
}

/// What the short executor says when it leaves a value to a graph.
pub(crate) fn handed_over() -> Error {
    Error::input("")
}

impl dyn Reals + '_ {
    /// The graph, for a function that needs exact arithmetic.
    pub(crate) fn exactly(&mut self) -> Result<&mut Graph> {
        self.graph().ok_or_else(handed_over)
    }

    /// What an exact `rule` gives, if this is a graph.
    pub(crate) fn by_rule<T>(
        &mut self,
        rule: impl FnOnce(&mut Graph) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        self.graph().map_or(Ok(None), rule)
    }

    pub(crate) fn origin(&mut self, name: &'static str, x: Id) -> Option<Id> {
        self.graph()?.origin(name, x)
    }

    pub(crate) fn with_origin(&mut self, value: Id, name: &'static str, x: Id) -> Id {
        self.graph().map_or(value, |graph| graph.with_origin(value, name, x))
    }

    pub(crate) fn integer(&mut self, n: i64) -> Result<Id> {
        match self.graph() {
            Some(graph) => graph.literal(Arc::new(Exact::quotient(n, 1))),
            None => self.decimal(Decimal::integer(n < 0, n.unsigned_abs())),
        }
    }

    /// The constant that `define` gives. The short executor computes it once for a thread and a precision.
    pub(crate) fn constant(
        &mut self,
        name: &'static str,
        define: impl FnOnce(&mut Self) -> Result<Id>,
    ) -> Result<Id> {
        self.recall(name).map_or_else(|| define(self).inspect(|&it| self.remember(name, it)), Ok)
    }

    /// The numerator and the denominator of `x`, if it is known to be a rational that [`Self::power`] takes.
    pub(crate) fn short_exponent(&self, x: Id) -> Option<(i64, u64)> {
        if let Some(x) = self.as_decimal(x) {
            return x
                .ratio()
                .filter(|&(above, order)| above.abs() < 1 << 60 && order <= MAX_ROOT_ORDER);
        }
        // The twos are in lowest terms already.
        let x = self.rational(x).filter(|x| (-32..60).contains(&x.twos))?;
        exponent_parts(&x.short_ratio(4096, &single_thread())?)
    }

    /// Whether `x` is known to be an integer.
    pub(crate) fn is_integer(&self, x: Id) -> bool {
        let is_whole = |x: Arc<Exact>| x.twos >= 0 && x.is_integer_times(0, 0, &single_thread());
        self.as_decimal(x)
            .map_or_else(|| self.rational(x).is_some_and(is_whole), Decimal::is_integer)
    }

    pub(crate) fn combine<const N: usize>(&mut self, terms: [(i64, Id); N]) -> Result<Id> {
        self.weighted_sum(&terms, 1)
    }

    /// `x * above / below`.
    pub(crate) fn scale(&mut self, x: Id, above: i64, below: u64) -> Result<Id> {
        self.weighted_sum(&[(above, x)], below)
    }

    pub(crate) fn multiply(&mut self, x: Id, y: Id) -> Result<Id> {
        self.power_product(&[(x, 1), (y, 1)], 1)
    }

    pub(crate) fn divide(&mut self, x: Id, y: Id) -> Result<Id> {
        self.power_product(&[(x, 1), (y, -1)], 1)
    }

    /// `x^(above/below)`, for `x > 0` unless `below` is 1.
    pub(crate) fn power(&mut self, x: Id, above: i64, below: u64) -> Result<Id> {
        self.power_product(&[(x, above)], below)
    }
}

impl Reals for Graph {
    fn graph(&mut self) -> Option<&mut Graph> {
        Some(self)
    }

    fn literal(&mut self, x: Arc<Exact>) -> Result<Id> {
        (**self).literal(x)
    }

    fn weighted_sum(&mut self, terms: &[(i64, Id)], divisor: u64) -> Result<Id> {
        self.sum(terms.iter().map(|&(weight, x)| (Exact::quotient(weight, divisor), x)))
    }

    fn power_product(&mut self, factors: &[(Id, i64)], order: u64) -> Result<Id> {
        self.product(factors.iter().map(|&(x, n)| (x, RBig::from_parts(n.into(), order.into()))))
    }

    fn call(&mut self, function: &'static dyn Primitive, operands: &[Id]) -> Result<Id> {
        (**self).call(function, operands)
    }

    fn rational(&self, x: Id) -> Option<Arc<Exact>> {
        (**self).rational(x)
    }

    fn rough(&mut self, x: Id) -> Result<Arc<Ball>> {
        (**self).rough(x)
    }

    fn top(&mut self, x: Id) -> Result<i64> {
        self.top(x)
    }

    fn midpoint_is_negative(&mut self, x: Id) -> Result<bool> {
        self.midpoint_is_negative(x)
    }

    fn sign(&mut self, x: Id) -> Result<Option<Ordering>> {
        self.sign(x, Need::Optional)
    }

    fn require(&mut self, x: Id, allowed: fn(Ordering) -> bool, cause: &str) -> Result<Ordering> {
        self.require(x, allowed, cause)
    }
}

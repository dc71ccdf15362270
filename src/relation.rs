//! Integer relations among values: the precision of the search, its confirmation, and the proof.

use crate::ball::{Ball, Mag, to_ubig};
use crate::context::{Cancel, Context, HAS_SYSTEM};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::IntoArgument;
use crate::graph::{Graph, Id};
use crate::job::output::balls;
use crate::job::{Request, Value};
use crate::lattice::RelationBasis;
use crate::number::Exact;
use crate::rounding::Precision;
use crate::search::Deadline;
use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use ramalog_arith::FloatGuard;
use std::cmp::Ordering;
use std::f64::consts::{LOG2_10, LOG10_2};
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

const MAX_VALUES: usize = 100;
const DEFAULT_BOUND: f64 = 1e30;
const MAX_BOUND: f64 = 1e100;
/// The most bits of a value before the point, and after it.
const MAX_WHOLE_BITS: i64 = 1 << 16;
const MAX_PLACES: u64 = 1 << 18;
/// The first precision serves for coefficients of about this many bits. It doubles as they grow.
const FIRST_BITS_PER_VALUE: u64 = 24;
/// The search leaves a quarter of the values' bits unused, up to this many.
const MAX_MARGIN: i64 = 96;

/// A search for integers `m`, not all zero, with `m1 x1 + m2 x2 + ... = 0`.
///
/// ```
/// let relation = ramalog::RelationSearch::new(["pi", "atan(1/5)", "atan(1/239)"]).run()?;
/// assert_eq!(relation.coefficients, Some(vec![1.into(), (-16).into(), 4.into()]));
/// assert!(relation.is_proven);
/// # Ok::<(), ramalog::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct RelationSearch {
    values: Result<Arc<[Value]>>,
    bound: f64,
    digits: Option<u64>,
    time_limit: Duration,
    context: Context,
}

/// What a [`RelationSearch`] found. It displays as that verdict, without the coefficients.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relation {
    /// One for each value: coprime, and the first that is not zero is positive. None if there is no relation.
    pub coefficients: Option<Vec<IBig>>,
    /// Whether an exact identity proves the relation. Otherwise it is only numerical.
    pub is_proven: bool,
    /// The decimal places of the values that were used last. They confirm a relation.
    pub digits: u64,
    /// With no relation found, it is proven that none has only coefficients of at most this size.
    pub excluded: f64,
    /// What ended the search before it found a relation or reached its bound.
    pub stopped_by: Option<&'static str>,
}

impl RelationSearch {
    /// Among 2 to 100 numbers, expressions or enclosures.
    pub fn new(values: impl IntoIterator<Item: IntoArgument>) -> Self {
        let _guard = FloatGuard::new();
        let values = values.into_iter().take(MAX_VALUES + 1);
        Self {
            values: values.map(|x| x.into_argument().map(Value::Whole)).collect(),
            bound: DEFAULT_BOUND,
            digits: None,
            time_limit: Duration::from_secs(60),
            context: Context::new(),
        }
    }

    /// Ends once all coefficients of up to this size are excluded: 1e30 by default, 1e100 at most.
    pub fn max_coefficient(self, bound: f64) -> Self {
        Self { bound, ..self }
    }

    /// Takes the values as right to only this many decimal places, as rounded numbers are.
    pub fn digits(self, digits: u64) -> Self {
        Self { digits: Some(digits), ..self }
    }

    /// Returns what is excluded so far after `limit`; by default a minute.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit, ..self }
    }

    /// Takes threads, progress and cancellation from `context`.
    pub fn context(self, context: &Context) -> Self {
        Self { context: context.clone(), ..self }
    }

    /// Searches. At the time limit or on cancellation it returns what it has excluded.
    ///
    /// # Errors
    ///
    /// Refuses a value that is no real number or is above `2^65536` in size, and settings beyond their limits.
    pub fn run(&self) -> Result<Relation> {
        let _guard = FloatGuard::new();
        let values = self.values.clone()?;
        let refusal = match values.len() {
            ..2 => "a relation needs at least 2 values".into(),
            count if count > MAX_VALUES => format!("a relation takes at most {MAX_VALUES} values"),
            _ if !(1.0..=MAX_BOUND).contains(&self.bound) => {
                format!("largest coefficient {:e}: it must be from 1 to 1e100", self.bound)
            }
            _ if !HAS_SYSTEM => "a search needs a clock, which WebAssembly lacks".into(),
            _ => return self.among(values),
        };
        Err(Error::input(refusal))
    }

    fn among(&self, values: Arc<[Value]>) -> Result<Relation> {
        let mut basis = RelationBasis::new(values.len(), self.bound);
        let mut outcome = Relation {
            coefficients: None,
            is_proven: false,
            digits: 0,
            excluded: 0.0,
            stopped_by: None,
        };
        match self.search(values, &mut basis, &mut outcome) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                let is_cancelled = self.context.proceed().is_err();
                outcome.stopped_by =
                    Some(if is_cancelled { "an interrupt" } else { "the time limit" });
            }
            result => result?,
        }
        if outcome.coefficients.is_none() {
            outcome.excluded = basis.excluded();
        }
        Ok(outcome)
    }

    /// Doubles the precision until a candidate survives that, or the basis is used up.
    fn search(
        &self,
        values: Arc<[Value]>,
        basis: &mut RelationBasis,
        outcome: &mut Relation,
    ) -> Result<()> {
        let (context, limited) = (&self.context, self.limited_context());
        let deadline = Deadline::new(context, self.time_limit);
        let mut exact = context.phase("values", || ExactValues::new(&values, &limited))?;
        let mut bits = FIRST_BITS_PER_VALUE * values.len() as u64 + 128;
        let (mut request, mut earlier) = (Request::list(values), None);
        loop {
            request.precision = Precision::Bits(bits + 2);
            let balls = context.phase("values", || balls(&request, &limited))?;
            let places = self.known_places(&balls).min(bits as i64);
            let is_last = places < bits as i64 || bits == MAX_PLACES;
            outcome.digits = (places as f64 * LOG10_2).round() as u64;
            let candidate = context.phase("lattice", || {
                let values: Vec<_> = balls.into_iter().map(|ball| rounded(ball, places)).collect();
                let length = values.iter().map(|x| x.unsigned_abs().bit_len()).max().unwrap_or(0);
                basis.set_values(&values, places, MAX_MARGIN.min(length as i64 / 4));
                loop {
                    let candidate = basis.candidate();
                    if candidate.is_some() || basis.is_empty() {
                        return Ok(candidate);
                    } else if deadline.is_expired() {
                        return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
                    } else if !basis.advance() {
                        return Ok(None);
                    }
                }
            })?;
            if let Some(m) = candidate.as_ref().filter(|_| is_last || candidate == earlier) {
                let sign = context.phase("proof", || exact.sign(m))?;
                // Rounded values need not satisfy their relation exactly.
                if sign.is_none_or(Ordering::is_eq) || self.digits.is_some() && is_last {
                    let first = m.iter().find(|m| !m.is_zero()).map_or(Sign::Positive, IBig::sign);
                    outcome.coefficients = Some(m.iter().map(|m| m.clone() * first).collect());
                    outcome.is_proven = sign == Some(Ordering::Equal);
                    return Ok(());
                }
            }
            if is_last || basis.is_empty() {
                outcome.stopped_by = (!basis.is_empty()).then_some("the values' precision");
                return Ok(());
            }
            (bits, earlier) = (MAX_PLACES.min(2 * bits), candidate);
        }
    }

    /// The binary places to which the midpoints give the values within half a unit.
    fn known_places(&self, balls: &[Ball]) -> i64 {
        let given = self.digits.map(|digits| -(digits.min(MAX_PLACES) as f64) * LOG2_10);
        let error = given.map_or(Mag::ZERO, |log2| Mag::pow2(log2.ceil() as i64));
        let radius = balls.iter().map(Ball::radius).max().unwrap_or(Mag::ZERO).add(error);
        if radius.is_zero() { i64::MAX } else { -radius.log2_bound() - 1 }
    }

    /// A context that reports nothing, and is cancelled by its first event after the search must end.
    fn limited_context(&self) -> Context {
        let (outer, cancel) = (self.context.clone(), Cancel::new());
        let (start, limit) = (Instant::now(), self.time_limit);
        outer.clone().with_cancel(cancel.clone()).with_progress(move |_| {
            if start.elapsed() > limit || outer.proceed().is_err() {
                cancel.cancel();
            }
        })
    }
}

/// The integer nearest to the midpoint times `2^places`.
fn rounded(ball: Ball, places: i64) -> IBig {
    let halves = ball.midpoint().aligned(-places - 1);
    let size = IBig::from((to_ubig(halves.mantissa()) + 1u8) >> 1);
    if halves.is_negative() { -size } else { size }
}

/// The values as nodes of one graph, which knows their identities.
struct ExactValues {
    graph: Graph,
    ids: Vec<Id>,
}

impl ExactValues {
    fn new(values: &[Value], context: &Context) -> Result<Self> {
        let mut graph = Graph::new(context, 0.0).lazy(0);
        let add = |value: &Value| {
            let id = value.add_to(&mut graph)?;
            let refusal = || format!("'{}': a value must be below 2^65536 in size", value.name());
            (graph.top(id)? <= MAX_WHOLE_BITS).then_some(id).ok_or_else(|| Error::input(refusal()))
        };
        let ids = values.iter().map(add).collect::<Result<_>>()?;
        Ok(Self { graph, ids })
    }

    /// The sign of `sum m x`, if it can be proven.
    fn sign(&mut self, m: &[IBig]) -> Result<Option<Ordering>> {
        let weights = m.iter().map(|m| Exact::from(&RBig::from(m.clone())));
        self.graph.start_expression();
        let terms = weights.zip(self.ids.iter().copied()).filter(|(m, _)| !m.is_zero());
        let sum = self.graph.sum(terms)?;
        Ok(if self.graph.is_zero(sum)? {
            Some(Ordering::Equal)
        } else {
            self.graph.rough(sum)?.sign()
        })
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { digits, excluded, .. } = *self;
        // Two digits of a long bound, cut.
        let size = match format!("{excluded:e}").split_once('e') {
            Some((leading, exponent)) if excluded >= 1e6 => format!("{leading:.3}e{exponent}"),
            _ => excluded.to_string(),
        };
        match (&self.coefficients, self.stopped_by) {
            (Some(_), _) if self.is_proven => write!(f, "the relation is proven"),
            (Some(_), _) => {
                write!(
                    f,
                    "the relation is only numerical: it holds for the values to {digits} places"
                )
            }
            (None, None) => write!(f, "no relation has coefficients of at most {size} in size"),
            (None, Some(cause)) if excluded < 1.0 => {
                write!(f, "{cause} ended the search before any relation was excluded")
            }
            (None, Some(cause)) => write!(
                f,
                "no relation has coefficients of at most {size} in size; {cause} ended the search"
            ),
        }
    }
}

impl fmt::Debug for RelationSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RelationSearch")
            .field("max_coefficient", &self.bound)
            .finish_non_exhaustive()
    }
}

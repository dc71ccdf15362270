//! A computed value, and its conversions.

use crate::ball::Ball;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::{Argument, IntoArgument};
use crate::graph::Graph;
use crate::job::memory::require_room;
use crate::job::output::balls;
use crate::job::refine::Refiner;
use crate::job::short::{self, Call};
use crate::job::{Request, Site, Value};
use crate::number::{Exact, FixedPoint};
use crate::program::{Executor, Memory, Real};
use crate::rounding::{Decision, Grid, Precision, Radix, Round, Rounded, Rounding, Style, ascii};
use ramalog_arith::FloatGuard;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// An interval that is proven to contain a value, at least as tight as the precision asked for.
///
/// Conversions round the value itself correctly. In the rare case that the interval is too wide for
/// that, they compute the value again with more bits. The value at an enclosure is only as precise
/// as that argument allows, and a conversion that needs more fails.
///
/// ```
/// use ramalog::{Digits, Radix, Round};
///
/// let root = ramalog::sqrt(2, Digits(8))?;
/// assert_eq!(root.to_decimal(Round::Ceiling)?, "1.41421357");
/// assert_eq!(root.to_digits(Round::Zero, Radix::Binary)?.to_string(), "1.01101010");
/// assert_eq!(root.to_fixed_point(16)?.limbs, [0x1_6a0a]);
/// assert!(root.radius_log2() < Some(-26) && !root.contains("1.4142")?);
/// # Ok::<(), ramalog::Error>(())
/// ```
///
/// # Errors
///
/// A conversion fails if it does not fit the memory, if the context is cancelled, or if the value
/// cannot be told from a rounding boundary, as `sin(1)^2 + cos(1)^2` cannot be told from 1.
#[derive(Clone)]
pub struct Enclosure {
    pub(super) ball: Ball,
    precision: Precision,
    /// What a short call computed. Its request is made when a conversion needs one.
    call: Call,
    request: OnceLock<Arc<Request>>,
    index: u64,
    context: Option<Context>,
    /// A plain call that needed no context leaves one to the first conversion that does.
    own_context: OnceLock<Context>,
}

fn request_of(call: &Call, precision: Precision) -> Request {
    let mut request = Request::list(Arc::new([call.into()]));
    request.precision = precision;
    request
}

impl Enclosure {
    /// Computes the values of a request.
    pub(super) fn all(request: &Request, context: &Context) -> Result<Vec<Self>> {
        let shared = Arc::new(request.clone());
        let enclosure = |(ball, index)| Self {
            ball,
            precision: request.precision,
            call: Call::default(),
            request: shared.clone().into(),
            index,
            context: Some(context.clone()),
            own_context: OnceLock::new(),
        };
        Ok(balls(request, context)?.into_iter().zip(0..).map(enclosure).collect())
    }

    /// Checks and computes one value, on a new context if none is given.
    #[inline(never)]
    pub(super) fn one(call: Call, precision: Precision, context: Option<&Context>) -> Result<Self> {
        let mut ball = Ball::ZERO;
        if short::set_ball(&mut ball, &call, precision, context).is_none() {
            return Self::planned(&call, precision, context);
        }
        let (context, own_context) = (context.cloned(), OnceLock::new());
        Ok(Self { ball, precision, call, request: OnceLock::new(), index: 0, context, own_context })
    }

    fn planned(call: &Call, precision: Precision, context: Option<&Context>) -> Result<Self> {
        let _guard = FloatGuard::new();
        let context = context.cloned().unwrap_or_default();
        Ok(Self::all(&request_of(call, precision), &context)?.swap_remove(0))
    }

    fn request(&self) -> &Request {
        self.request.get_or_init(|| Arc::new(request_of(&self.call, self.precision)))
    }

    pub(super) fn context(&self) -> &Context {
        self.context.as_ref().unwrap_or_else(|| self.own_context.get_or_init(Context::new))
    }

    pub(super) fn refiner(&self) -> Refiner<'_, '_> {
        Refiner::new(self.request(), self.index, &Site::Memory, self.context())
    }

    /// The sign, numerator and denominator, in any terms, if the value is known to be a rational of
    /// under `2^32` bits.
    pub(crate) fn rational(&self) -> Option<(bool, [ramalog_arith::Nat; 2])> {
        let near = self
            .refiner()
            .near()
            .filter(|near| near.side.is_eq() && near.point.full_length() < 1 << 32)?;
        Some((near.point.negative, near.point.fraction(self.context().engine())))
    }

    /// The value as decimal text, to the precision asked for.
    pub fn to_decimal(&self, round: Round) -> Result<String> {
        let _guard = FloatGuard::new();
        let style = Style { precision: self.precision, round, radix: Radix::Decimal };
        if let Some(text) = self.ball.interval().and_then(|it| style.short_text(it)) {
            return self.context.as_ref().map_or(Ok(()), Context::proceed).map(|()| text);
        }
        let rounded = self.rounded(round, Radix::Decimal, 1.0)?;
        let mut text =
            Vec::with_capacity(rounded.integer_digits().len() + rounded.places() as usize + 24);
        let written = rounded.write_to(&mut text);
        self.context().proceed()?;
        written.map_err(|error| Error::failure(error.to_string()))?;
        Ok(ascii(text))
    }

    /// The value as digits that can be streamed, to the precision asked for.
    pub fn to_digits(&self, round: Round, radix: Radix) -> Result<Rounded<'_>> {
        let _guard = FloatGuard::new();
        Ok(self.request().named(self.index, self.rounded(round, radix, 0.0)?))
    }

    /// The digits, if memory holds their conversion and `bytes_per_digit` for the text.
    fn rounded(&self, round: Round, radix: Radix, bytes_per_digit: f64) -> Result<Rounded<'_>> {
        let precision = self.precision;
        let accuracy = precision.accuracy(radix)?;
        let bits = accuracy.relative(self.ball.top().max(0));
        require_room(
            self.request(),
            bits,
            self.ball.top(),
            radix,
            bytes_per_digit * precision.digits(radix) as f64,
            self.context(),
        )?;
        let style = Style { precision, round, radix };
        self.refiner().rounded(self.ball.clone().into(), &Memory::new(self.context()), style)
    }

    /// The multiple of `2^-bits` that is nearest to the value.
    pub fn to_fixed_point(&self, bits: u64) -> Result<FixedPoint> {
        if let Some(nearest) = self.ball.interval().and_then(|it| it.nearest_fixed_point(bits)) {
            return Ok(nearest);
        }
        let _guard = FloatGuard::new();
        let accuracy = Precision::Bits(bits).accuracy(Radix::Decimal)?;
        let length = self.ball.top().max(0) as u64 + bits;
        require_room(self.request(), length, 0, Radix::Hexadecimal, 0.0, self.context())?;
        let (grid, refiner) = (Grid { radix: Radix::Binary, places: bits as i64 }, self.refiner());
        let expand = |point: Real| {
            let point = Memory::owned(point)?;
            let places = -point.exponent() - bits as i64;
            Ok((
                point.mantissa().times_power_of_two(-places),
                point.mantissa().word_at(places - 64),
            ))
        };
        let near = &|| refiner.near();
        let decide = |ball, on: &dyn Executor| {
            Rounding { round: Round::Nearest, grid, ball_grid: grid, near, on }.decide(ball, expand)
        };
        let (ball, memory) = (self.ball.clone().into(), Memory::new(self.context()));
        let Decision { negative, mut expansion, steps } =
            refiner.refine(ball, &memory, accuracy, decide, |_, _| None)?;
        expansion += &u64::from(steps).into();
        Ok(FixedPoint::new(negative && !expansion.is_zero(), expansion.limbs().to_vec(), bits))
    }

    /// The least `e` such that the interval reaches less than `2^e` from its middle; none if the
    /// interval is a point.
    pub fn radius_log2(&self) -> Option<i64> {
        (!self.ball.radius().is_zero()).then(|| self.ball.radius().log2_bound())
    }

    /// Whether `x` lies in the interval. A point within a billionth of the radius from an end may
    /// count as outside.
    pub fn contains(&self, x: impl IntoArgument) -> Result<bool> {
        let _guard = FloatGuard::new();
        let (x, engine) = (Value::Whole(x.into_argument()?), self.context().engine());
        let Some(radius) = self.radius_log2() else {
            let graph = &mut Graph::new(self.context(), 0.0);
            let x = x.add_to(graph)?;
            return Ok(graph
                .rational(x)
                .is_some_and(|x| x.equals(&Exact::midpoint(&self.ball), engine)));
        };
        let bits = (self.ball.top() - radius).max(0) as u64 + 64;
        let mut request = Request::list([x].into());
        request.precision = Precision::Significant(bits / 3);
        let x = balls(&request, self.context())?.swap_remove(0);
        let middle = self.ball.clone().midpoint();
        Ok(middle.sub(&x, bits).upper() <= self.ball.radius())
    }
}

impl IntoArgument for Enclosure {
    fn into_argument(self) -> Result<Argument> {
        Ok(Argument::of_ball(self.ball))
    }
}

impl fmt::Debug for Enclosure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Enclosure")
            .field("name", &self.request().name(self.index))
            .field("near", &self.ball.to_f64())
            .field("radius_log2", &self.radius_log2())
            .finish()
    }
}

//! One value to compute, with its name.

mod ranges;

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::execute::Short;
use crate::expr::{Argument, Expr};
use crate::formula::Constant;
use crate::functions::{Reals, Symbol, symbol};
use crate::graph::{Graph, Id, Linear, Role};
use dashu_ratio::RBig;
use std::sync::Arc;

/// Less bookkeeping than this is lost in the overhead.
pub(crate) const SMALL_BYTES: f64 = 1e6;

/// The short executor takes an argument of up to about 200 parts.
pub(super) const MAX_SHORT_BYTES: u64 = 220_000;

/// Its precision when it only checks a value.
const CHECK_BITS: u64 = 80;

/// What `work` finds out about an argument of `bytes`, unless it has to wait for a memory limit.
pub(super) fn if_small<T>(
    bytes: u64,
    work: impl FnOnce(&mut Graph) -> Result<T>,
) -> Result<Option<T>> {
    on_small(bytes, |mut graph| work(&mut graph))
}

fn on_small<T>(bytes: u64, work: impl FnOnce(Graph) -> Result<T>) -> Result<Option<T>> {
    match (bytes as f64 <= SMALL_BYTES).then(|| work(Graph::small())).transpose() {
        Err(error) if error.kind() == ErrorKind::Memory => Ok(None),
        result => result,
    }
}

#[derive(Clone)]
pub(crate) enum Value {
    /// A function of one argument.
    Call(&'static Symbol, Argument),
    /// The argument itself.
    Whole(Argument),
    /// An expression that has a name and no text.
    Named(Arc<str>, Expr),
    /// The sum of a formula's series that no identity proves to be the named constant.
    Claimed(Arc<Constant>),
}

/// A function at its arguments, a constant, or without a symbol the argument itself. It allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct Call {
    pub(crate) symbol: Option<&'static Symbol>,
    pub(crate) arguments: [Option<Argument>; 2],
}

impl Call {
    #[inline]
    pub(crate) fn new<const N: usize>(
        symbol: Option<&'static Symbol>,
        arguments: [Argument; N],
    ) -> Self {
        const { assert!(N <= 2) };
        let mut arguments = arguments.into_iter();
        Self { symbol, arguments: [arguments.next(), arguments.next()] }
    }
}

impl From<&Call> for Value {
    fn from(Call { symbol, arguments }: &Call) -> Self {
        match (*symbol, arguments.clone()) {
            (Some(constant), [None, _]) => Self::constant(constant),
            (Some(function), [Some(x), None]) => Self::Call(function, x),
            (Some(function), [Some(x), Some(y)]) => {
                Self::Whole(Expr::of_symbol(function, [x.into(), y.into()]).into())
            }
            (None, [x, _]) => Self::Whole(x.expect("a call has a symbol or an argument")),
        }
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Self {
        let of = |name, x: &RBig| Self::Call(symbol(name, 1), Argument::exact(x.into()));
        match constant {
            Constant::Log(x) => of("log", x),
            Constant::Atanh(x) => of("atanh", x),
            Constant::Atan(x) => of("atan", x),
            Constant::Pi => Self::constant(symbol("pi", 0)),
        }
    }
}

impl Value {
    pub(crate) fn constant(symbol: &'static Symbol) -> Self {
        Self::Named(symbol.name().into(), Expr::of_symbol(symbol, []))
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::Call(function, x) => format!("{} {}", function.name(), x.shortened()),
            Self::Whole(x) => x.shortened(),
            Self::Named(name, _) => name.to_string(),
            Self::Claimed(constant) => Self::from(&**constant).name(),
        }
    }

    pub(super) fn argument(&self) -> Option<&Argument> {
        if let Self::Call(_, x) | Self::Whole(x) = self { Some(x) } else { None }
    }

    pub(super) fn is_log(&self) -> bool {
        matches!(self, Self::Call(function, _) if function.name() == "log")
    }

    /// Puts the name before a refusal.
    pub(super) fn blame(&self, error: Error) -> Error {
        match self {
            _ if !matches!(error.kind(), ErrorKind::Input | ErrorKind::Memory) => error,
            Self::Whole(_) => error.about(format_args!("'{}'", self.name())),
            _ => error.about(self.name()),
        }
    }

    /// The value on any executor of definitions. Of a claimed one this is the claim.
    fn define(&self, on: &mut dyn Reals) -> Result<Id> {
        match self {
            Self::Call(function, x) => {
                let x = x.add_to(on)?;
                let value = function.define(on, &[x])?;
                on.graph().map_or(Ok(value), |graph| graph.recognise_rational(value))
            }
            Self::Whole(x) => x.add_to(on),
            Self::Named(_, expression) => expression.add_to(on),
            Self::Claimed(constant) => Self::from(&**constant).define(on),
        }
    }

    /// Adds the value to `graph`, or refuses it by name.
    pub(crate) fn add_to(&self, graph: &mut Graph) -> Result<Id> {
        let id = graph.expanding_if_needed(|graph| {
            graph.start_expression();
            self.define(graph)
        });
        id.map_err(|error| self.blame(error))
    }

    /// The value on the short executor, unless that hands over.
    #[inline]
    pub(super) fn add_to_short(&self, short: &mut Short<'_>) -> Option<Id> {
        let is_short = self.bytes() <= MAX_SHORT_BYTES && !matches!(self, Self::Claimed(_));
        is_short.then(|| self.define(short))?.ok()
    }

    /// Whether a few limbs prove that it is a real number within all limits.
    fn is_plainly_sound(&self) -> bool {
        let short = || Short::new(CHECK_BITS, Context::serial());
        matches!(self, Self::Call(function, x) if ranges::holds(function, x, short))
            || self.add_to_short(&mut short()).is_some()
    }

    /// About the memory that its argument takes.
    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Call(_, x) | Self::Whole(x) => x.bytes(),
            Self::Named(_, expression) => expression.bytes(),
            Self::Claimed(_) => 0,
        }
    }

    /// Refuses a value that is no real number, or is beyond a limit or the memory of `context`.
    pub(crate) fn check(&self, context: &Context) -> Result<()> {
        if !self.is_plainly_sound() {
            self.add_to(&mut Graph::new(context, self.bytes() as f64).lazy(0))?;
        }
        Ok(())
    }

    /// The same before any context is known. False if that takes more memory than every limit allows.
    pub(crate) fn check_if_small(&self) -> Result<bool> {
        let check = |graph: Graph| self.add_to(&mut graph.lazy(0));
        Ok(self.is_plainly_sound() || on_small(self.bytes(), check)?.is_some())
    }

    /// The value as a formula may name it, even where it is known exactly, as `log 1` is.
    pub(super) fn linear(&self, graph: &mut Graph) -> Result<Option<Linear>> {
        let roles = [("log", Role::Log), ("atan", Role::Atan), ("atanh", Role::Atanh)];
        if let Self::Claimed(constant) = self {
            return Self::from(&**constant).linear(graph);
        } else if let Self::Call(function, x) = self
            && let Some(&(_, role)) = roles.iter().find(|(name, _)| *name == function.name())
        {
            // The value may not have been checked.
            let x = self.add_to(graph).and_then(|_| x.add_to(graph))?;
            return Ok(Linear::new(role, graph.rational(x)));
        }
        self.add_to(graph).map(|id| graph.linear(id))
    }
}

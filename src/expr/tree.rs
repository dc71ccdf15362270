//! An expression as it was written. Nothing here recurses on a large one, so any depth is safe.

use super::place::Place;
use crate::ball::Ball;
use crate::complex::Projection;
use crate::functions::{Symbol, symbol};
use crate::number::{Exact, single_thread};
use crate::program::Algorithm;
use crate::series::Series;
use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// What a part takes, with its node and its steps (measured on sums of 20,000 to 200,000 terms).
pub(crate) const BYTES_PER_PART: u64 = 1100;
/// In a larger expression it matters that a shared part is stored once.
const MAX_UNCOUNTED_PARTS: u64 = 100;
/// A larger expression is described, not written out.
const MAX_WRITTEN_PARTS: u64 = 1000;
/// The same for a longer number.
const MAX_WRITTEN_BITS: u64 = 1 << 15;

/// A number given by a formula: numbers, constants, functions and sums, joined by `+ - * /`.
///
/// It is accepted wherever an argument is. Building one computes nothing and cannot fail; the call
/// that takes it checks the domains. Clones are cheap, and equal parts are computed once.
///
/// ```
/// use ramalog::{Digits, Expr, Round};
///
/// let built = (Expr::pi() * Expr::from(163).sqrt()).exp();
/// assert_eq!(built.to_string(), "exp(pi*sqrt(163))");
/// let parsed: Expr = "640320^3 + 744".parse()?;
/// let gap = ramalog::calc(parsed - built, Digits(15))?;
/// assert_eq!(gap.to_decimal(Round::Zero)?, "0.000000000000749");
/// # Ok::<(), ramalog::Error>(())
/// ```
#[derive(Clone)]
pub struct Expr(pub(super) Arc<Part>);

#[derive(Clone)]
pub(crate) enum Term {
    Exact(Arc<Exact>),
    Enclosure(Arc<Ball>),
    Series(Arc<Series>),
    Sum,
    Product,
    Call(&'static Symbol),
    /// The imaginary unit.
    I,
    Projection(Projection),
    /// Its operand, taken as complex.
    Complex,
    Variable(Variable),
    /// A sum or a product. Its operands are the term, the first index, and the last unless there is none.
    Over(Arc<Over>),
    /// One term of such a sum, and what messages call it.
    At(Arc<str>),
    /// A loop over many terms.
    Loop(Arc<dyn Algorithm>),
}

/// The index of a sum or a product. It is known by its address, and has a name only for text.
#[derive(Clone, Default)]
pub(crate) struct Variable(pub(super) Arc<OnceLock<String>>);

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Variable {
    pub(super) fn name(&self) -> &str {
        self.0.get().map_or("k", |name| name)
    }
}

pub(crate) struct Over {
    pub(super) variable: Variable,
    pub(super) is_product: bool,
    /// The same value without the variable, once that is found: as a real value, and as a complex one.
    pub(super) expansions: [OnceLock<(Expr, bool)>; 2],
}

impl Term {
    pub(super) fn over(variable: Variable, is_product: bool) -> Self {
        Self::Over(Arc::new(Over { variable, is_product, expansions: Default::default() }))
    }

    /// Whether its value is real whatever its operand.
    pub(super) fn is_real(&self) -> bool {
        match self {
            Self::Projection(projection) => *projection != Projection::Conj,
            Self::Call(symbol) => symbol.name() == "abs",
            _ => false,
        }
    }
}

#[derive(Clone)]
pub(super) struct Part {
    pub(super) term: Term,
    /// Each with whether it is subtracted from a sum, or divides a product.
    pub(super) operands: Vec<(Expr, bool)>,
    pub(super) place: Place,
    /// The number of parts, where a shared one counts each time.
    pub(super) size: u64,
    /// The variables in it that no sum in it binds.
    pub(super) free: Vec<Variable>,
    /// How deep its sums and products nest.
    pub(super) nesting: u8,
    pub(super) is_complex: bool,
}

impl Part {
    fn take_in(&mut self, Expr(operand): &Expr) {
        let bound = if let Term::Over(over) = &self.term { Some(&over.variable) } else { None };
        for variable in &operand.free {
            if Some(variable) != bound && !self.free.contains(variable) {
                self.free.push(variable.clone());
            }
        }
        self.size = self.size.saturating_add(operand.size);
        self.nesting = self.nesting.max(operand.nesting.saturating_add(bound.is_some().into()));
        self.is_complex |= operand.is_complex && !self.term.is_real();
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        let mut open = std::mem::take(&mut self.operands);
        while let Some((Expr(part), _)) = open.pop() {
            open.extend(
                Arc::into_inner(part)
                    .into_iter()
                    .flat_map(|mut it| std::mem::take(&mut it.operands)),
            );
        }
    }
}

impl Expr {
    pub(crate) fn new(term: Term, operands: Vec<(Self, bool)>) -> Self {
        let (free, is_complex) = match &term {
            Term::Variable(variable) => (vec![variable.clone()], false),
            Term::Complex => (Vec::new(), !operands[0].0.0.term.is_real()),
            term => (Vec::new(), matches!(term, Term::I)),
        };
        let place = Place::Unknown;
        let mut part =
            Part { term, operands: Vec::new(), place, size: 1, free, nesting: 0, is_complex };
        operands.iter().for_each(|(operand, _)| part.take_in(operand));
        part.operands = operands;
        Self(Arc::new(part))
    }

    /// A part whose operands are neither subtracted nor divisors.
    pub(super) fn of(term: Term, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::new(term, operands.into_iter().map(|x| (x, false)).collect())
    }

    pub(crate) fn number(x: Exact) -> Self {
        Self::new(Term::Exact(Arc::new(x)), Vec::new())
    }

    /// A call with as many operands as the symbol's arity.
    pub(crate) fn of_symbol(
        symbol: &'static Symbol,
        operands: impl IntoIterator<Item = Self>,
    ) -> Self {
        Self::of(Term::Call(symbol), operands)
    }

    /// A call of a function that the code itself names.
    pub(crate) fn named<const N: usize>(name: &str, operands: [Self; N]) -> Self {
        Self::of_symbol(symbol(name, N), operands)
    }

    /// The function and its operands, if this is a call.
    pub(crate) fn as_call(&self) -> Option<(&'static Symbol, impl Iterator<Item = &Self>)> {
        let Term::Call(symbol) = self.0.term else { return None };
        Some((symbol, self.0.operands.iter().map(|(x, _)| x)))
    }

    /// The complex value and whether its imaginary part is meant, if this is its `re` or its `im`.
    pub(crate) fn as_part(&self) -> Option<(&Self, bool)> {
        let Term::Projection(part @ (Projection::Re | Projection::Im)) = self.0.term else {
            return None;
        };
        Some((&self.0.operands[0].0, part == Projection::Im))
    }

    /// The same, written at `place`.
    pub(crate) fn at(mut self, place: Place) -> Self {
        Arc::make_mut(&mut self.0).place = place;
        self
    }

    /// The sum or product `term` of `self` and one more operand. A chain of these is one part.
    pub(super) fn joined(mut self, term: Term, operand: Self, is_inverted: bool) -> Self {
        match Arc::get_mut(&mut self.0) {
            Some(part)
                if matches!(
                    (&part.term, &term),
                    (Term::Sum, Term::Sum) | (Term::Product, Term::Product)
                ) =>
            {
                part.take_in(&operand);
                part.operands.push((operand, is_inverted));
                self
            }
            _ => {
                let place = self.0.place.clone();
                Self::new(term, vec![(self, false), (operand, is_inverted)]).at(place)
            }
        }
    }

    /// About the memory that its parts take until they are computed, their numbers apart.
    pub(crate) fn bytes(&self) -> u64 {
        if self.0.size <= MAX_UNCOUNTED_PARTS {
            return BYTES_PER_PART * self.0.size;
        }
        let (mut shared, mut open, mut count) = (HashSet::new(), vec![&self.0], 0);
        while let Some(part) = open.pop() {
            if Arc::strong_count(part) == 1 || shared.insert(Arc::as_ptr(part)) {
                open.extend(part.operands.iter().map(|(x, _)| &x.0));
                count += 1;
            }
        }
        BYTES_PER_PART * count
    }

    /// Writes an operand, in brackets unless it is a call or a natural number.
    fn write_operand(&self, f: &mut fmt::Formatter<'_>, is_summed: bool) -> fmt::Result {
        let text = self.to_string();
        let is_bare = match self.0.term {
            Term::Exact(_) => text.bytes().all(|c| c.is_ascii_digit()),
            Term::Product => is_summed,
            Term::Sum | Term::Complex => false,
            _ => true,
        };
        if is_bare { f.write_str(&text) } else { write!(f, "({text})") }
    }
}

pub(super) fn write_exact(x: &Exact) -> String {
    match x.short_ratio(MAX_WRITTEN_BITS, &single_thread()) {
        Some(ratio) => ratio.to_string(),
        None => format!("(a number of {} bits)", x.full_length()),
    }
}

/// Text that reads back as the same value, unless the expression is very large or holds an enclosure.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Part { term, operands, size, .. } = &*self.0;
        let signs = match term {
            _ if *size > MAX_WRITTEN_PARTS => return write!(f, "(an expression of {size} parts)"),
            Term::Exact(x) => return f.write_str(&write_exact(x)),
            Term::Enclosure(ball) => return write!(f, "(an enclosure near {:e})", ball.to_f64()),
            Term::Series(_) | Term::Loop(_) => return f.write_str("(a series)"),
            Term::I => return f.write_str("i"),
            Term::Variable(variable) => return f.write_str(variable.name()),
            Term::Complex | Term::At(_) => return operands[0].0.fmt(f),
            Term::Projection(it) => return write!(f, "{}({})", it.names()[0], operands[0].0),
            Term::Over(over) => {
                let name = if over.is_product { "prod" } else { "sum" };
                let last = operands.get(2).map_or_else(|| "inf".into(), |(x, _)| x.to_string());
                let (variable, first, term) =
                    (over.variable.name(), &operands[1].0, &operands[0].0);
                return write!(f, "{name}({variable}={first}, {last}, {term})");
            }
            Term::Call(symbol) if operands.is_empty() => return f.write_str(symbol.name()),
            Term::Call(symbol) => {
                let texts: Vec<_> = operands.iter().map(|(x, _)| x.to_string()).collect();
                return write!(f, "{}({})", symbol.name(), texts.join(", "));
            }
            Term::Sum => [["", "-"], ["+", "-"]],
            Term::Product => [["", "1/"], ["*", "/"]],
        };
        operands.iter().enumerate().try_for_each(|(index, (x, is_inverted))| {
            f.write_str(signs[index.min(1)][usize::from(*is_inverted)])?;
            x.write_operand(f, matches!(term, Term::Sum))
        })
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expr").field(&super::place::shortened(&self.to_string())).finish()
    }
}

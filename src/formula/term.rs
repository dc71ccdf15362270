//! An expression in the series of a formula, and how to write one.

use dashu_base::{Abs, Sign};
use dashu_ratio::RBig;

/// The functions that stand in an expression as calls, with their arity.
const FUNCTIONS: [(&str, usize); 13] = [
    ("exp", 1),
    ("expm1", 1),
    ("log", 1),
    ("log1p", 1),
    ("sin", 1),
    ("cos", 1),
    ("atan", 1),
    ("atanh", 1),
    ("gamma", 1),
    ("zeta", 1),
    ("agm", 2),
    ("pi", 0),
    ("euler", 0),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(RBig),
    /// The sum of the series with this index.
    Series(usize),
    /// Terms with their weights. A constant is a multiple of the number 1.
    Sum(Vec<(RBig, Term)>),
    /// Factors with their exponents. Where that is a fraction, the factor is positive.
    Product(Vec<(Term, RBig)>),
    Call(&'static str, Vec<Term>),
}

/// Adds `amount` to that of `term` in `list`.
fn collect(list: &mut Vec<(RBig, Term)>, amount: RBig, term: Term) {
    match list.iter_mut().find(|(_, other)| *other == term) {
        Some((total, _)) => *total += amount,
        None => list.push((amount, term)),
    }
}

impl Term {
    const ONE: Self = Self::Number(RBig::ONE);
    /// The most parts of an expression, and the most that lie inside each other.
    pub(crate) const MAX_PARTS: usize = 1000;
    pub(crate) const MAX_DEPTH: usize = 40;

    /// The sum, with inner sums opened and like terms joined.
    pub(crate) fn sum(terms: impl IntoIterator<Item = (RBig, Self)>) -> Self {
        let mut all = Vec::new();
        for (weight, term) in terms {
            match term {
                Self::Sum(inner) => {
                    inner.into_iter().for_each(|(w, x)| collect(&mut all, w * &weight, x))
                }
                Self::Number(x) => collect(&mut all, weight * x, Self::ONE),
                other => collect(&mut all, weight, other),
            }
        }
        all.retain(|(weight, _)| !weight.is_zero());
        match &all[..] {
            [] => Self::Number(RBig::ZERO),
            [(x, Self::Number(_))] => Self::Number(x.clone()),
            [(weight, term)] if weight.is_one() => term.clone(),
            _ => Self::Sum(all),
        }
    }

    /// The product, with inner products opened and rational factors in front.
    pub(crate) fn product(factors: impl IntoIterator<Item = (Self, RBig)>) -> Self {
        let (mut scale, mut all) = (RBig::ONE, Vec::new());
        for (factor, exponent) in factors {
            let is_unit = exponent.clone().abs().is_one();
            let (weight, factor) = match factor {
                Self::Number(x) if is_unit && !x.is_zero() => (x, Self::Product(Vec::new())),
                Self::Sum(mut one) if is_unit && one.len() == 1 => one.swap_remove(0),
                other => (RBig::ONE, other),
            };
            scale = if exponent.is_one() { scale * weight } else { scale / weight };
            match factor {
                Self::Product(inner) if exponent.is_int() => {
                    inner
                        .into_iter()
                        .for_each(|(x, power)| collect(&mut all, power * &exponent, x));
                }
                other => collect(&mut all, exponent, other),
            }
        }
        all.retain(|(exponent, _)| !exponent.is_zero());
        let product = match &all[..] {
            [] => Self::ONE,
            [(exponent, factor)] if exponent.is_one() => factor.clone(),
            _ => Self::Product(all.into_iter().map(|(exponent, x)| (x, exponent)).collect()),
        };
        Self::sum([(scale, product)])
    }

    /// The call, if an expression may hold it.
    pub(crate) fn call(name: &str, operands: Vec<Self>) -> Option<Self> {
        let (name, _) = FUNCTIONS.iter().find(|&&function| function == (name, operands.len()))?;
        Some(Self::Call(name, operands))
    }

    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Number(_) | Self::Series(_) => Vec::new(),
            Self::Sum(terms) => terms.iter().map(|(_, term)| term).collect(),
            Self::Product(factors) => factors.iter().map(|(factor, _)| factor).collect(),
            Self::Call(_, operands) => operands.iter().collect(),
        }
    }

    /// Itself and all that is in it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.operands().into_iter().flat_map(Self::parts)).collect()
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.operands().into_iter().map(Self::depth).max().unwrap_or(0)
    }

    pub(crate) fn is_within_limits(&self) -> bool {
        self.parts().len() <= Self::MAX_PARTS && self.depth() <= Self::MAX_DEPTH
    }

    /// Gives each series the number `new(old)`.
    pub(crate) fn renumber(&mut self, new: &mut impl FnMut(usize) -> usize) {
        match self {
            Self::Number(_) => {}
            Self::Series(index) => *index = new(*index),
            Self::Sum(terms) => terms.iter_mut().for_each(|(_, term)| term.renumber(new)),
            Self::Product(factors) => factors.iter_mut().for_each(|(x, _)| x.renumber(new)),
            Self::Call(_, operands) => operands.iter_mut().for_each(|x| x.renumber(new)),
        }
    }

    /// The weight of each of `count` series, if it is a rational combination of them.
    pub(crate) fn weights(&self, count: usize) -> Option<Vec<RBig>> {
        let mut weights = vec![RBig::ZERO; count];
        for (weight, term) in self.terms() {
            let Self::Series(index) = term else { return None };
            weights[index] += weight;
        }
        Some(weights)
    }

    /// It as a sum.
    pub(crate) fn terms(&self) -> Vec<(RBig, Self)> {
        match self {
            Self::Sum(terms) => terms.clone(),
            Self::Number(x) => vec![(x.clone(), Self::ONE)],
            other => vec![(RBig::ONE, other.clone())],
        }
    }
}

/// The terms of `2 a - b + 3/4 c` from weights and names, where an empty name stands for 1.
/// `factor` writes a positive weight as it stands before a name.
pub(crate) fn signed_terms(
    weighted: impl Iterator<Item = (RBig, String)>,
    factor: fn(&RBig) -> String,
) -> Vec<String> {
    let term = |(i, (weight, name)): (usize, (RBig, String))| {
        let signs = if i == 0 { ["", "-"] } else { [" + ", " - "] };
        let sign = signs[usize::from(weight.sign() == Sign::Negative)];
        match weight.abs() {
            size if size.is_one() && !name.is_empty() => format!("{sign}{name}"),
            size => format!("{sign}{}{name}", factor(&size)).trim_end().into(),
        }
    };
    let terms: Vec<_> =
        weighted.filter(|(weight, _)| !weight.is_zero()).enumerate().map(term).collect();
    if terms.is_empty() { vec!["0".into()] } else { terms }
}

/// How a language writes expressions with operators between the operands.
pub(crate) struct Notation {
    /// A positive weight before a name, and a positive number alone.
    pub(crate) weight: fn(&RBig) -> String,
    pub(crate) number: fn(&RBig) -> String,
    /// The series with this number, counted from 1.
    pub(crate) series: fn(usize) -> String,
    pub(crate) function: fn(&str) -> String,
    /// The text before and after an operand.
    pub(crate) brackets: [&'static str; 2],
    pub(crate) root: [&'static str; 2],
    pub(crate) times: &'static str,
    pub(crate) exponent: fn(&RBig) -> String,
    pub(crate) quotient: fn(String, String) -> String,
}

impl Notation {
    pub(crate) const TEXT: Self = Self {
        weight: |weight| format!("{weight} "),
        number: RBig::to_string,
        series: |number| format!("S{number}"),
        function: str::to_string,
        brackets: ["(", ")"],
        root: ["sqrt(", ")"],
        exponent: |n| if n.is_int() { format!("^{n}") } else { format!("^({n})") },
        times: " * ",
        quotient: |above, below| match below.contains(' ') {
            true => format!("({above} / ({below}))"),
            false => format!("({above} / {below})"),
        },
    };

    pub(crate) fn write(&self, term: &Term) -> String {
        let text = self.summands(term).concat();
        // A quotient that stands alone needs no brackets.
        match term {
            Term::Product(factors) if factors.iter().any(|(_, power)| *power < RBig::ZERO) => {
                text.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(&text).into()
            }
            _ => text,
        }
    }

    /// The terms, each after its sign.
    pub(crate) fn summands(&self, term: &Term) -> Vec<String> {
        let named = term.terms().into_iter().map(|(weight, term)| match term {
            Term::Number(x) => {
                let value = weight * x;
                (value.signum(), (self.number)(&value.abs()))
            }
            // A number or a fraction must not follow the weight directly.
            Term::Product(factors) if !weight.clone().abs().is_one() => {
                let size = (self.number)(&weight.clone().abs());
                (weight.signum(), size + self.times + &self.product(&factors))
            }
            Term::Product(factors) => (weight, self.product(&factors)),
            other => (weight, self.operand(&other)),
        });
        signed_terms(named, self.weight)
    }

    /// It in a form that binds more tightly than any operator.
    fn operand(&self, term: &Term) -> String {
        match term {
            Term::Number(x) if x.is_int() && *x >= RBig::ZERO => x.to_string(),
            Term::Series(index) => (self.series)(index + 1),
            Term::Call(name, operands) if operands.is_empty() => (self.function)(name),
            Term::Call(name, operands) => {
                let operands: Vec<_> = operands.iter().map(|x| self.write(x)).collect();
                (self.function)(name) + &self.brackets.join(&operands.join(", "))
            }
            _ => self.brackets.join(&self.write(term)),
        }
    }

    fn product(&self, factors: &[(Term, RBig)]) -> String {
        let power = |(x, exponent): &(Term, RBig)| match exponent.clone().abs() {
            size if size.is_one() => self.operand(x),
            size if (&size + &size).is_one() => self.root.join(&self.write(x)),
            size => self.operand(x) + &(self.exponent)(&size),
        };
        let [above, below] = [Sign::Positive, Sign::Negative].map(|sign| {
            let side = factors.iter().filter(|(_, exponent)| exponent.sign() == sign);
            side.map(power).collect::<Vec<_>>().join(self.times)
        });
        let above = if above.is_empty() { "1".into() } else { above };
        if below.is_empty() { above } else { (self.quotient)(above, below) }
    }
}

//! Building expressions in Rust: from numbers, by operators, and by a method for each function.

use super::tree::{Expr, Term, Variable};
use crate::complex::Projection;
use crate::functions::each_family;
use crate::number::Exact;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

macro_rules! from_rationals {
    ($($number:ty),*) => {$(
        impl From<$number> for Expr {
            fn from(x: $number) -> Self {
                Self::number(Exact::from(&RBig::from(x)))
            }
        }
    )*};
}

from_rationals!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, IBig, UBig, RBig);

impl From<&Expr> for Expr {
    fn from(x: &Expr) -> Self {
        x.clone()
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident: $term:ident $is_inverted:literal,)*) => {$(
        impl<T: Into<Expr>> $trait<T> for Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.joined(Term::$term, other.into(), $is_inverted)
            }
        }

        impl<T: Into<Expr>> $trait<T> for &Expr {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.clone().$method(other)
            }
        }

        impl $trait<Expr> for i64 {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    )*};
}

operators! {
    Add add: Sum false,
    Sub sub: Sum true,
    Mul mul: Product false,
    Div div: Product true,
}

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Self::new(Term::Sum, vec![(self, true)])
    }
}

impl Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or_else(|| 0.into())
    }
}

impl Product for Expr {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.reduce(Mul::mul).unwrap_or_else(|| 1.into())
    }
}

impl Expr {
    /// The imaginary unit.
    ///
    /// ```
    /// use ramalog::{Digits, Expr, Round};
    ///
    /// let z = (1 + 2 * Expr::i()).log();
    /// assert!(z.is_complex());
    /// assert_eq!(ramalog::calc(z.im(), Digits(8))?.to_decimal(Round::Zero)?, "1.10714871");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    pub fn i() -> Self {
        Self::of(Term::I, [])
    }

    /// Whether the value is complex: it holds `i` outside `re`, `im`, `arg` and `abs`, or was made
    /// [`complex`](Self::complex). Calls take its [`re`](Self::re) and [`im`](Self::im), and refuse the whole.
    pub fn is_complex(&self) -> bool {
        self.0.is_complex
    }

    /// The same value, taken as complex, so that `sqrt(-1)` is `i` in it.
    pub fn complex(self) -> Self {
        Self::of(Term::Complex, [self])
    }

    /// The real part.
    pub fn re(self) -> Self {
        Self::of(Term::Projection(Projection::Re), [self])
    }

    /// The imaginary part.
    pub fn im(self) -> Self {
        Self::of(Term::Projection(Projection::Im), [self])
    }

    /// The angle, in radians above -pi and up to pi.
    pub fn arg(self) -> Self {
        Self::of(Term::Projection(Projection::Arg), [self])
    }

    /// The complex conjugate.
    pub fn conj(self) -> Self {
        Self::of(Term::Projection(Projection::Conj), [self])
    }

    /// The sum of `term(k)` over the integers from `first` to `last`.
    ///
    /// ```
    /// use ramalog::{Digits, Expr, Round};
    ///
    /// let sum = Expr::sum_over(1, 100, |k| k.pow(3));
    /// assert_eq!(ramalog::calc(sum, Digits(1))?.to_decimal(Round::Zero)?, "25502500.0");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    pub fn sum_over(
        first: impl Into<Self>,
        last: impl Into<Self>,
        term: impl FnOnce(Self) -> Self,
    ) -> Self {
        Self::over(false, [first.into(), last.into()], term)
    }

    /// The product of `term(k)` over the integers from `first` to `last`.
    pub fn product_over(
        first: impl Into<Self>,
        last: impl Into<Self>,
        term: impl FnOnce(Self) -> Self,
    ) -> Self {
        Self::over(true, [first.into(), last.into()], term)
    }

    /// The sum of a hypergeometric `term(k)` over all integers from `first` on.
    ///
    /// ```
    /// use ramalog::{Digits, Expr, Round};
    ///
    /// let e = Expr::sum_from(0, |k| 1 / k.factorial());
    /// assert_eq!(e.to_string(), "sum(k1=0, inf, 1/factorial(k1))");
    /// assert_eq!(ramalog::calc(e, Digits(8))?.to_decimal(Round::Zero)?, "2.71828182");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    pub fn sum_from(first: impl Into<Self>, term: impl FnOnce(Self) -> Self) -> Self {
        Self::over(false, [first.into()], term)
    }

    fn over<const N: usize>(
        is_product: bool,
        bounds: [Self; N],
        term: impl FnOnce(Self) -> Self,
    ) -> Self {
        let variable = Variable::default();
        let term = term(Self::of(Term::Variable(variable.clone()), []));
        variable.0.get_or_init(|| format!("k{}", u32::from(term.0.nesting) + 1));
        Self::of(Term::over(variable, is_product), [term].into_iter().chain(bounds))
    }
}

macro_rules! method {
    ($summary:literal $function:ident() $name:literal) => {
        #[doc = $summary]
        pub fn $function() -> Self {
            Self::named($name, [])
        }
    };
    ($summary:literal $function:ident($first:ident $(, $x:ident)*) $name:literal) => {
        #[doc = concat!($summary, " Here ", stringify!($first), " is `self`.")]
        pub fn $function(self $(, $x: impl Into<Self>)*) -> Self {
            Self::named($name, [self $(, $x.into())*])
        }
    };
}

macro_rules! make_methods {
    ($(
        #[doc = $summary:literal]
        $function:ident $parameters:tt [$name:literal $(, $alias:literal)*], $example:tt => $value:literal, $refuses:literal;
    )*) => {
        impl Expr {
            $(method!($summary $function $parameters $name);)*
        }
    };
}

each_family!(make_methods);

//! A function or a constant by name.

use super::reals::Reals;
use crate::error::Result;
use crate::graph::Id;
use crate::short::FloatFunction;
use std::fmt;

/// A function or a constant that expressions may use. [`symbols`](crate::symbols) lists them.
pub struct Symbol {
    /// The name, then the aliases.
    pub(super) names: &'static [&'static str],
    pub(super) parameters: &'static [&'static str],
    pub(super) summary: &'static str,
    /// The kernel that the definition tries first.
    pub(crate) kernel: Option<FloatFunction>,
    /// Gives the value at some operands, or refuses them.
    pub(super) define: fn(&mut dyn Reals, &[Id]) -> Result<Id>,
}

impl Symbol {
    /// The name in expressions, such as `asin`.
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// Its other names, such as `arcsin`.
    pub fn aliases(&self) -> &'static [&'static str] {
        &self.names[1..]
    }

    /// The number of arguments: none for a constant.
    pub fn arity(&self) -> usize {
        self.parameters.len()
    }

    /// The names that the summary gives the arguments.
    pub fn parameters(&self) -> &'static [&'static str] {
        self.parameters
    }

    /// One sentence that says what it is.
    pub fn summary(&self) -> &'static str {
        self.summary.trim_start()
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// The value at `operands`, of which there are as many as the arity.
    pub(crate) fn define(&self, on: &mut dyn Reals, operands: &[Id]) -> Result<Id> {
        (self.define)(on, operands)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.name(), self.parameters.join(", "))
    }
}

/// Makes `SYMBOLS` from a family's entries. An entry gives, in this order: its summary; the Rust name
/// and the parameters, which a function of the family's file has too; its names in expressions;
/// arguments and the value there, cut to ten places; and a sentence on what it refuses.
macro_rules! make_symbols {
    ($(
        #[doc = $summary:literal]
        $function:ident($($x:ident),*) $names:tt, $example:tt => $value:literal, $refuses:literal;
    )*) => {
        pub(super) const SYMBOLS: &[super::symbol::Symbol] = &[$(super::symbol::Symbol {
            names: &$names,
            parameters: &[$(stringify!($x)),*],
            summary: $summary,
            kernel: match (&[$(stringify!($x)),*] as &[&str], $names[0]) {
                ([_], name) => crate::short::FloatFunction::named(name),
                _ => None,
            },
            define: |on, operands| match *operands {
                [$($x),*] => $function(on $(, $x)*),
                _ => unreachable!("an expression has checked the arity"),
            },
        }),*];
    };
}
pub(super) use make_symbols;

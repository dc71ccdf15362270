//! The functions and constants, a file for each family.
//!
//! A family's file holds all that is known of its functions: their names and documentation, their
//! domains and exact values, and how they are written in terms of primitives. The parser, the Rust
//! calls, the program and Python are all made from its `entries`, and every executor runs its definitions, so a
//! new function touches no other file.

pub(crate) mod agm;
pub(crate) mod binomial;
pub(crate) mod circular;
pub(crate) mod constants;
mod cos_pi;
pub(crate) mod erf;
pub(crate) mod exponential;
mod folding;
pub(crate) mod gamma;
mod gamma_series;
pub(crate) mod harmonic;
pub(crate) mod hyperbolic;
pub(crate) mod integer_part;
pub(crate) mod inverse_circular;
pub(crate) mod lambert;
pub(crate) mod logarithm;
mod methods;
pub(crate) mod power;
mod reals;
pub(crate) mod reciprocal;
mod symbol;
mod tiny;
pub(crate) mod zeta;

pub(crate) use reals::{Reals, handed_over};
pub use symbol::Symbol;
pub(crate) use tiny::is_zero;

/// Calls the macro `$make` on the entries of each family.
macro_rules! each_family {
    ($make:ident) => {
        $crate::functions::logarithm::entries!($make);
        $crate::functions::exponential::entries!($make);
        $crate::functions::power::entries!($make);
        $crate::functions::circular::entries!($make);
        $crate::functions::inverse_circular::entries!($make);
        $crate::functions::hyperbolic::entries!($make);
        $crate::functions::reciprocal::entries!($make);
        $crate::functions::integer_part::entries!($make);
        $crate::functions::agm::entries!($make);
        $crate::functions::gamma::entries!($make);
        $crate::functions::binomial::entries!($make);
        $crate::functions::harmonic::entries!($make);
        $crate::functions::zeta::entries!($make);
        $crate::functions::erf::entries!($make);
        $crate::functions::lambert::entries!($make);
        $crate::functions::constants::entries!($make);
    };
}
pub(crate) use each_family;

/// Every function and constant that an expression may use. A name can stand twice, with two arities.
///
/// ```
/// let asin = ramalog::symbols().find(|symbol| symbol.name() == "asin").unwrap();
/// assert_eq!((asin.arity(), asin.aliases()), (1, &["arcsin"][..]));
/// ```
pub fn symbols() -> impl Iterator<Item = &'static Symbol> + Clone {
    const FAMILIES: &[&[Symbol]] = &[
        logarithm::SYMBOLS,
        exponential::SYMBOLS,
        power::SYMBOLS,
        circular::SYMBOLS,
        inverse_circular::SYMBOLS,
        hyperbolic::SYMBOLS,
        reciprocal::SYMBOLS,
        integer_part::SYMBOLS,
        agm::SYMBOLS,
        gamma::SYMBOLS,
        binomial::SYMBOLS,
        harmonic::SYMBOLS,
        zeta::SYMBOLS,
        erf::SYMBOLS,
        lambert::SYMBOLS,
        constants::SYMBOLS,
    ];
    FAMILIES.iter().copied().flatten()
}

/// The symbols with this name or alias, in any letter case.
pub(crate) fn named(name: &str) -> impl Iterator<Item = &'static Symbol> + Clone {
    symbols().filter(move |symbol| symbol.is_named(name))
}

/// A symbol that the code itself names.
pub(crate) fn symbol(name: &str, arity: usize) -> &'static Symbol {
    named(name).find(|symbol| symbol.arity() == arity).expect("the symbol has an entry")
}

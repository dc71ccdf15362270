//! The constants.

use super::exponential::exp;
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::constants::Classical;
use crate::error::Result;
use crate::graph::{Call, Id, ONE, Primitive, Role};
use crate::program::{Input, Program};
use crate::short::FloatFunction;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// Pi, the ratio of a circle's circumference to its diameter.
            pi() ["pi", "π"], () => "3.1415926535", "";
            /// Euler's number, the base of the natural logarithm.
            e() ["e"], () => "2.7182818284", "";
            /// The golden ratio, (1 + sqrt 5) / 2.
            phi() ["phi", "φ"], () => "1.6180339887", "";
            /// Apéry's constant, the sum of 1/k^3.
            zeta3() ["zeta3", "apery"], () => "1.2020569031", "";
            /// Catalan's constant, the sum of (-1)^k / (2k + 1)^2.
            catalan() ["catalan"], () => "0.9159655941", "";
            /// The Euler-Mascheroni constant, the limit of 1 + 1/2 + ... + 1/n - log n.
            euler() ["euler", "eulergamma", "γ"], () => "0.5772156649", "";
            /// The lemniscate constant, pi / agm(1, sqrt 2).
            lemniscate() ["lemniscate"], () => "2.6220575542", "";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

pub(crate) fn pi(on: &mut dyn Reals) -> Result<Id> {
    on.by_kernel(FloatFunction::Pi, ONE).map_or_else(|| known(on, &Known("pi", Classical::Pi)), Ok)
}

pub(crate) fn e(on: &mut dyn Reals) -> Result<Id> {
    on.constant("e", |on| exp(on, ONE))
}

pub(crate) fn phi(on: &mut dyn Reals) -> Result<Id> {
    on.constant("phi", |on| {
        let five = on.integer(5)?;
        let root = on.power(five, 1, 2)?;
        let twice = on.combine([(1, ONE), (1, root)])?;
        on.scale(twice, 1, 2)
    })
}

pub(crate) fn zeta3(on: &mut dyn Reals) -> Result<Id> {
    known(on, &Known("zeta3", Classical::Zeta3))
}

pub(crate) fn catalan(on: &mut dyn Reals) -> Result<Id> {
    known(on, &Known("catalan", Classical::Catalan))
}

pub(crate) fn euler(on: &mut dyn Reals) -> Result<Id> {
    known(on, &Known("euler", Classical::Euler))
}

pub(crate) fn lemniscate(on: &mut dyn Reals) -> Result<Id> {
    known(on, &Known("lemniscate", Classical::Lemniscate))
}

fn known(on: &mut dyn Reals, constant: &'static Known) -> Result<Id> {
    on.constant(constant.0, |on| on.call(constant, &[]))
}

/// A constant with its name. A job leaves pi to the planner where its arctangents give it more cheaply.
struct Known(&'static str, Classical);

impl Primitive for Known {
    fn name(&self) -> &'static str {
        self.0
    }

    fn role(&self) -> Role {
        if self.1 == Classical::Pi { Role::Pi } else { Role::Other }
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        self.1.lower(call.bits, call.method, program)
    }
}

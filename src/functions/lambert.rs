//! Lambert's W on its two real branches.

use super::constants::e;
use super::folding::small_integer;
use super::methods::Lambert;
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_zero};
use crate::ball::{Ball, Mag};
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, Need, ONE, Operand, Primitive, Role};
use crate::program::{Input, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// Lambert's W: the w of at least -1 for which w exp(w) = x.
            lambertw(x) ["lambertw"], ("1") => "0.5671432904", " It refuses x below -1/e.";
            /// Lambert's W on branch k: for k = -1, the w of at most -1 for which w exp(w) = x.
            lambertw_branch(x, k) ["lambertw"], ("-1/4", "-1") => "-2.1532923641",
                " It refuses k other than 0 and -1, x below -1/e, and for k = -1 any x of 0 or more.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Above this, `x` is well inside the domain: `1 + e x` is over 1/200.
const WELL_INSIDE: f64 = -0.366;

pub(crate) fn lambertw(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if is_zero(on, x) {
        return Ok(x);
    }
    let value = on_branch(on, x, false)?;
    tiny::next_to_argument(on, value, x, Next::Minus(2))
}

pub(crate) fn lambertw_branch(on: &mut dyn Reals, x: Id, k: Id) -> Result<Id> {
    // On the short executor, -1 may be the negative of a literal.
    let next = on.combine([(1, k), (1, ONE)])?;
    match small_integer(on, k) {
        _ if on.sign(next)? == Some(Ordering::Equal) => {
            on.require(x, Ordering::is_lt, "on the branch -1 the argument must be below 0")?;
            on_branch(on, x, true)
        }
        Some(0) => lambertw(on, x),
        _ => Err(Error::input("the real branches are 0 and -1")),
    }
}

fn on_branch(on: &mut dyn Reals, x: Id, is_lower: bool) -> Result<Id> {
    if let Some(root) = on.by_rule(|graph| known_root(graph, x, is_lower))? {
        return Ok(root);
    }
    on.sign(x)?;
    let rough = on.rough(x)?;
    let is_narrow = rough.radius() < Mag::pow2(-16);
    if !(rough.is_positive() || is_narrow && rough.to_f64() > WELL_INSIDE) {
        let e = e(on)?;
        let product = on.multiply(e, x)?;
        let gap = on.combine([(1, ONE), (1, product)])?;
        if on.require(gap, Ordering::is_ge, "the argument must not be below -1/e")?.is_eq() {
            return on.integer(-1);
        } else if on.top(gap)? <= -6 {
            let branches =
                &[W { is_lower: false, is_near: true }, W { is_lower: true, is_near: true }];
            let excess = on.call(&branches[usize::from(is_lower)], &[gap])?;
            return on.combine([(1, excess), (-1, ONE)]);
        }
    }
    let branches = &[W { is_lower: false, is_near: false }, W { is_lower: true, is_near: false }];
    on.call(&branches[usize::from(is_lower)], &[x])
}

/// The `w` on the branch, if `x` has the form `w exp(w)`.
fn known_root(graph: &mut Graph, x: Id, is_lower: bool) -> Result<Option<Id>> {
    for (factor, power) in graph.factors(graph.as_multiple(x).1) {
        let Some(operand) = graph.operand_of(Role::Exp, factor) else { continue };
        let w = graph.scale(operand, power, 1)?;
        let (exponential, above) =
            (graph.power(factor, power, 1)?, graph.combine([(1, w), (1, ONE)])?);
        let other_side = if is_lower { Ordering::Greater } else { Ordering::Less };
        if graph.multiply(w, exponential)? == x
            && graph.sign(above, Need::Optional)?.is_some_and(|side| side != other_side)
        {
            return Ok(Some(w));
        }
    }
    Ok(None)
}

/// `W(x)`, or if it `is_near` the branch point, `1 + W(x)` as a function of `1 + e x`.
struct W {
    is_lower: bool,
    is_near: bool,
}

impl Primitive for W {
    fn name(&self) -> &'static str {
        let names = [["lambertw", "lambertw near -1/e"], ["lambertw -1", "lambertw -1 near -1/e"]];
        names[usize::from(self.is_lower)][usize::from(self.is_near)]
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        match tiny::magnitude_like_argument(operands[0], engine) {
            top if self.is_near => top / 2,
            _ if self.is_lower => 0,
            top => top,
        }
    }

    /// `w / (x (1 + w))`, and near the branch point about `1 / (1 + w)`.
    fn slope(&self, x: &Ball, y: &Ball) -> Mag {
        match self.is_near {
            true => Mag::pow2(1).div(y.upper()),
            false if self.is_lower || x.top() > 0 => Mag::pow2(4).div(x.upper()),
            false => Mag::pow2(5),
        }
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let gap_zeros = self.is_near.then(|| call.rough().upper().log2_bound().unsigned_abs());
        let root = Lambert { is_lower: self.is_lower, gap_zeros, verifies: call.verifies() };
        Ok(program.call(root, call.inputs, call.bits))
    }
}

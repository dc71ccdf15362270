//! The arithmetic-geometric mean.

use super::reals::Reals;
use super::symbol::make_symbols;
use crate::ball::{Ball, Mag};
use crate::elementary::Mean;
use crate::error::Result;
use crate::graph::{Call, Id, Operand, Primitive};
use crate::number::Exact;
use crate::program::{Input, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The arithmetic-geometric mean of a and b.
            agm(a, b) ["agm"], ("24", "6") => "13.4581714817", " It refuses a or b below 0.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

pub(crate) fn agm(on: &mut dyn Reals, a: Id, b: Id) -> Result<Id> {
    let [a_sign, b_sign] =
        [a, b].map(|x| on.require(x, Ordering::is_ge, "the arguments must not be below 0"));
    if [a_sign?, b_sign?].contains(&Ordering::Equal) {
        return on.integer(0);
    }
    let difference = on.combine([(1, a), (-1, b)])?;
    if let Some(graph) = on.graph()
        && graph.is_zero(difference)?
    {
        return Ok(a);
    }
    on.call(&Agm, &[a.min(b), a.max(b)])
}

struct Agm;

impl Primitive for Agm {
    fn name(&self) -> &'static str {
        "agm"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        operands[0].rough(engine).top().max(operands[1].rough(engine).top())
    }

    /// The mean is homogeneous, and rises with both operands.
    fn slope(&self, x: &Ball, y: &Ball) -> Mag {
        y.upper().div(x.upper())
    }

    /// A verification goes by `agm(a, b) = agm(3a, 3b) / 3`.
    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let [a, b] = [0, 1].map(|i| Operand::of(&call.known[i]).rough(call.engine).top());
        let (mean, bits) = (Mean { spread: a.abs_diff(b) }, call.bits + 4);
        if !call.verifies() {
            return Ok(program.call(mean, call.inputs, bits));
        }
        let triples = [0, 1].map(|i| program.mul(call.inputs[i].clone(), 3, bits));
        let triple = program.call(mean, triples, bits);
        Ok(program.mul(triple, Exact::quotient(1, 3), bits))
    }
}

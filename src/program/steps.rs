//! A program as data, how to build one, and when each of its results dies.

use super::Algorithm;
use crate::ball::{Ball, Mag};
use crate::number::Exact;
use crate::series::Sum;
use dashu_int::{IBig, UBig};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The bits of a step count from the top of its result, or of the larger term of a sum. For a series
/// or a combination they count from the point.
pub(crate) enum Operation {
    /// The operand, with this much more radius.
    Widen(Mag),
    Abs,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power(u64),
    /// `x^(1/n)`, for `n` of either sign.
    Root(i64),
    Series(Box<Sum>),
    /// A series of a plan. It is in fixed point, and may be summed early, side by side with others.
    Planned(Box<Sum>),
    /// `sum weight * operand / divisor`, in fixed point.
    Combine(Vec<IBig>, UBig),
    Call(Arc<dyn Algorithm>),
}

impl Operation {
    /// What forecasts and reports call it, if it is work of its own.
    fn name(&self) -> Option<&'static str> {
        Some(match self {
            Self::Widen(_) | Self::Abs => return None,
            Self::Add | Self::Subtract => "addition",
            Self::Multiply => "product",
            Self::Divide => "division",
            Self::Power(_) => "power",
            Self::Root(_) => "root",
            Self::Series(_) | Self::Planned(_) => "series",
            Self::Combine(..) => "combination",
            Self::Call(algorithm) => algorithm.name(),
        })
    }

    /// Whether it comes from a plan. Such results may be many, and wait long.
    pub(crate) fn is_linear(&self) -> bool {
        matches!(self, Self::Planned(_) | Self::Combine(..))
    }
}

#[derive(Clone)]
pub(crate) enum Input {
    Exact(Arc<Exact>),
    Ball(Arc<Ball>),
    /// The result of an earlier step.
    Step(usize),
}

impl From<Exact> for Input {
    fn from(x: Exact) -> Self {
        Self::Exact(Arc::new(x))
    }
}

impl From<i64> for Input {
    fn from(n: i64) -> Self {
        Exact::quotient(n, 1).into()
    }
}

pub(crate) struct Step {
    pub(crate) operation: Operation,
    pub(crate) inputs: Box<[Input]>,
    pub(crate) bits: u64,
    /// The function that it is a part of.
    label: Option<&'static str>,
}

impl Step {
    /// Names its phase in reports.
    pub(crate) fn name(&self) -> Option<&'static str> {
        self.label.filter(|_| !self.operation.is_linear()).or(self.operation.name())
    }

    /// The precision that it runs at.
    pub(crate) fn working_bits(&self) -> u64 {
        if let Operation::Call(algorithm) = &self.operation {
            algorithm.working_bits(self.bits)
        } else {
            self.bits
        }
    }

    /// The series that it sums, each with its bits.
    pub(crate) fn sums(&self) -> Vec<(Sum, u64)> {
        match &self.operation {
            Operation::Series(sum) | Operation::Planned(sum) => vec![(Sum::clone(sum), self.bits)],
            Operation::Call(algorithm) => algorithm.outline(self.bits).sums,
            _ => Vec::new(),
        }
    }

    pub(crate) fn earlier_steps(&self) -> impl Iterator<Item = usize> {
        self.inputs
            .iter()
            .filter_map(|input| if let Input::Step(index) = input { Some(*index) } else { None })
    }
}

/// What happens to the step with this index.
#[derive(Clone, Copy)]
pub(crate) enum Moment {
    Computed(usize),
    Output(usize),
    Freed(usize),
}

/// Steps, and those of them that are the values asked for, in the order asked.
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) steps: Vec<Step>,
    pub(crate) outputs: Vec<usize>,
    /// For `formula`: the result of each call of a primitive, with its name and operands.
    pub(crate) calls: Vec<(Input, &'static str, Vec<Input>)>,
    /// The name and the bits of each function that was lowered into steps.
    functions: Vec<(&'static str, u64)>,
}

impl Program {
    pub(crate) fn push(
        &mut self,
        operation: Operation,
        inputs: impl Into<Box<[Input]>>,
        bits: u64,
    ) -> Input {
        let step = Step { operation, inputs: inputs.into(), bits, label: None };
        debug_assert!(step.earlier_steps().all(|index| index < self.steps.len()));
        self.steps.push(step);
        Input::Step(self.steps.len() - 1)
    }

    pub(crate) fn add(&mut self, a: impl Into<Input>, b: impl Into<Input>, bits: u64) -> Input {
        self.push(Operation::Add, [a.into(), b.into()], bits)
    }

    pub(crate) fn sub(&mut self, a: impl Into<Input>, b: impl Into<Input>, bits: u64) -> Input {
        self.push(Operation::Subtract, [a.into(), b.into()], bits)
    }

    pub(crate) fn mul(&mut self, a: impl Into<Input>, b: impl Into<Input>, bits: u64) -> Input {
        self.push(Operation::Multiply, [a.into(), b.into()], bits)
    }

    pub(crate) fn div(&mut self, a: impl Into<Input>, b: impl Into<Input>, bits: u64) -> Input {
        self.push(Operation::Divide, [a.into(), b.into()], bits)
    }

    pub(crate) fn pow(&mut self, x: impl Into<Input>, n: u64, bits: u64) -> Input {
        self.push(Operation::Power(n), [x.into()], bits)
    }

    pub(crate) fn root(&mut self, x: impl Into<Input>, n: i64, bits: u64) -> Input {
        self.push(Operation::Root(n), [x.into()], bits)
    }

    pub(crate) fn widen(&mut self, x: Input, error: Mag, bits: u64) -> Input {
        self.push(Operation::Widen(error), [x], bits)
    }

    pub(crate) fn sum(&mut self, sum: impl Into<Sum>, places: u64) -> Input {
        self.push(Operation::Series(Box::new(sum.into())), [], places)
    }

    pub(crate) fn call(
        &mut self,
        algorithm: impl Algorithm + 'static,
        inputs: impl Into<Box<[Input]>>,
        bits: u64,
    ) -> Input {
        self.push(Operation::Call(Arc::new(algorithm)), inputs, bits)
    }

    /// Notes that the steps from `first` on are one call of the function `name`, to `bits` bits.
    pub(crate) fn label(&mut self, first: usize, name: &'static str, bits: u64) {
        self.steps[first..].iter_mut().for_each(|step| step.label = Some(name));
        self.functions.push((name, bits));
    }

    /// Makes `value` the next output. If it is exact, it gets `bits` bits.
    pub(crate) fn output(&mut self, value: Input, bits: u64) {
        match value {
            Input::Step(index) => self.outputs.push(index),
            known => {
                self.outputs.push(self.steps.len());
                self.widen(known, Mag::ZERO, bits);
            }
        }
    }

    /// The highest precision that a step runs at.
    pub(crate) fn working_bits(&self) -> u64 {
        self.steps.iter().map(Step::working_bits).max().unwrap_or(0)
    }

    /// The series of the plan for the outputs, each with its bits.
    pub(crate) fn planned(&self) -> impl Iterator<Item = (&Sum, u64)> + Clone {
        self.steps.iter().filter(|step| step.label.is_none()).filter_map(|step| {
            match &step.operation {
                Operation::Planned(sum) => Some((&**sum, step.bits)),
                _ => None,
            }
        })
    }

    /// The seconds on the reference machine of the series of the function `name`.
    pub(crate) fn work_of(&self, name: &str) -> f64 {
        let steps = self.steps.iter().filter(|step| step.label == Some(name));
        let work = |step: &Step| match &step.operation {
            Operation::Series(sum) | Operation::Planned(sum) => sum.series.work(step.bits),
            Operation::Call(algorithm) => algorithm.series_work(step.bits),
            _ => 0.0,
        };
        steps.map(work).sum()
    }

    /// For each kind of work beside the plan's: its name, its count and its most bits.
    pub(crate) fn summary(&self) -> BTreeMap<&'static str, (usize, u64)> {
        let own =
            self.steps.iter().filter(|step| step.label.is_none() && !step.operation.is_linear());
        let own = own.filter_map(|step| Some((step.name()?, step.bits)));
        let mut kinds = BTreeMap::new();
        for (name, bits) in own.chain(self.functions.iter().copied()) {
            let (count, most) = kinds.entry(name).or_default();
            (*count, *most) = (*count + 1, bits.max(*most));
        }
        kinds
    }

    /// How often each step is read.
    pub(super) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.steps.len()];
        let read = self.steps.iter().flat_map(Step::earlier_steps);
        read.chain(self.outputs.iter().copied()).for_each(|index| uses[index] += 1);
        uses
    }

    /// Shows `visit` all moments in order, if each output leaves when it is known.
    pub(crate) fn walk(&self, mut visit: impl FnMut(Moment)) {
        let (mut uses, mut outputs) = (self.uses(), self.outputs.iter().copied().peekable());
        for (index, step) in self.steps.iter().enumerate() {
            visit(Moment::Computed(index));
            let leaving = std::iter::from_fn(|| outputs.next_if(|&output| output <= index));
            for (read, is_output) in
                step.earlier_steps().map(|it| (it, false)).chain(leaving.map(|it| (it, true)))
            {
                if is_output {
                    visit(Moment::Output(read));
                }
                uses[read] -= 1;
                if uses[read] == 0 {
                    visit(Moment::Freed(read));
                }
            }
        }
    }
}

/// A sum or a product, built one operand at a time.
#[derive(Default)]
pub(crate) struct Accumulator {
    /// The sum, or the product's numerator.
    above: Option<Input>,
    below: Option<Input>,
}

impl Accumulator {
    /// Adds `weight * x`, which needs `term_bits`, with `bits` for the sum.
    pub(crate) fn add(
        &mut self,
        (weight, x): (&Exact, Option<Input>),
        [term_bits, bits]: [u64; 2],
        program: &mut Program,
    ) {
        let term = match x {
            None => program.widen(weight.clone().into(), Mag::ZERO, term_bits),
            Some(x) if weight.full_length() == 1 && !weight.negative => x,
            Some(x) => program.mul(weight.clone(), x, term_bits),
        };
        Self::join(&mut self.above, Operation::Add, term, bits, program);
    }

    /// Multiplies by `x^exponent`.
    pub(crate) fn multiply(&mut self, x: Input, exponent: i64, bits: u64, program: &mut Program) {
        let power = match exponent.unsigned_abs() {
            1 => x,
            size => program.pow(x, size, bits),
        };
        let side = if exponent > 0 { &mut self.above } else { &mut self.below };
        Self::join(side, Operation::Multiply, power, bits, program);
    }

    fn join(
        side: &mut Option<Input>,
        operation: Operation,
        x: Input,
        bits: u64,
        program: &mut Program,
    ) {
        *side = Some(match side.take() {
            Some(earlier) => program.push(operation, [earlier, x], bits),
            None => x,
        });
    }

    /// The value, after at least one operand. A product takes one division at most.
    pub(crate) fn finish(self, bits: u64, program: &mut Program) -> Input {
        let above = self.above.unwrap_or_else(|| 1.into());
        match self.below {
            Some(below) => program.div(above, below, bits),
            None => above,
        }
    }
}

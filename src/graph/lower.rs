//! The program that computes some nodes of a graph, each at the precision that it needs.

use super::linear::Linear;
use super::nodes::{GIVEN_SERIES, Id, Node, Nodes, ONE};
use super::precision::places;
use super::primitive::{Call, Role};
use crate::constants::{self, Method, Variant, stored};
use crate::error::Result;
use crate::linear::{PlanOutputs, Reach, Stored, Target};
use crate::number::Exact;
use crate::program::{Accumulator, Input, Operation, Program};
use crate::series::Series;
use std::collections::{HashMap, HashSet};

/// No step has fewer bits.
const LEAST_BITS: u64 = 16;

/// A node, and the binary places that are wanted of it.
pub(crate) type Wanted = (Id, i64);

/// Which calls are left to the planner.
#[derive(Clone, Copy)]
pub(crate) enum Planning<'a> {
    Nothing,
    /// Those for which that is faster.
    Fastest(&'a Stored),
    /// All that it can take.
    All,
}

/// The nodes that some roots need, and which of them a plan must give.
pub(crate) struct Lowering<'a> {
    roots: &'a [Wanted],
    /// In rising order.
    needed: Vec<Wanted>,
    planned: HashSet<Id>,
    /// In the order in which they are taken, each with whether it is an angle.
    pub(crate) targets: Vec<(Target, bool)>,
    /// The binary places needed of the targets.
    pub(crate) target_places: u64,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(
        nodes: &mut Nodes,
        roots: &'a [Wanted],
        planning: Planning<'_>,
    ) -> Result<Self> {
        let needed = places(nodes, roots)?;
        let (mut planned, mut targets, mut target_places) = (HashSet::new(), Vec::new(), 0);
        let target = |linear: &Linear, places: i64| match planning {
            Planning::Nothing => None,
            Planning::Fastest(stored) => {
                linear.target(Reach::new(at_least(places), roots.len(), stored), nodes.engine())
            }
            Planning::All => linear.target(Reach::ALL, nodes.engine()),
        };
        let all =
            || needed.iter().filter_map(|&(id, places)| Some((id, places, nodes.linear(id)?)));
        // Whether the planner gives pi more cheaply than its own series does.
        let plans_pi = |pi: Id, bits: u64| {
            let Planning::Fastest(stored) = planning else { return true };
            let others = all().filter(|(id, _, linear)| *id != pi && linear.is_angle());
            let angles =
                || Vec::from_iter(others.filter_map(|(_, places, linear)| target(&linear, places)));
            stored::has_pi_by_arctangents(stored, bits)
                || !stored::has_pi(stored, bits)
                    && stored.plans_pi(&angles(), bits, || constants::pi_work(bits))
        };
        for (id, places, linear) in all() {
            let target = target(&linear, places)
                .filter(|_| nodes.role(id) != Role::Pi || plans_pi(id, at_least(places)));
            if let Some(target) = target {
                planned.insert(id);
                targets.push((target, linear.is_angle()));
                target_places = target_places.max(at_least(places));
            }
        }
        Ok(Self { roots, needed, planned, targets, target_places })
    }

    /// A program whose outputs are the roots. The first outputs of `plan` are the targets.
    pub(crate) fn program(
        self,
        nodes: &mut Nodes,
        plan: &mut PlanOutputs,
        method: Method<'_>,
    ) -> Result<Program> {
        let Self { roots, needed, planned, .. } = self;
        let mut users = HashMap::new();
        for &(id, _) in &needed {
            for (index, operand) in nodes.node(id).operands().into_iter().enumerate() {
                users.entry(operand).and_modify(|only| *only = None).or_insert(Some((id, index)));
            }
        }
        users.extend(roots.iter().map(|&(id, _)| (id, None)));
        let (places, (program, values, partials)) =
            (needed.iter().copied().collect(), Default::default());
        let mut compiler =
            Compiler { nodes, plan, planned, method, program, places, users, values, partials };
        let mut needed = needed.into_iter().peekable();
        for &(root, places) in roots {
            while let Some((id, _)) = needed.next_if(|&(id, _)| id <= root) {
                compiler.compile(id)?;
            }
            let value = compiler.value(root);
            let bits = if let Input::Step(_) = value { 0 } else { compiler.bits(root, places)? };
            compiler.program.output(value, bits);
        }
        Ok(compiler.program)
    }
}

struct Compiler<'a> {
    nodes: &'a mut Nodes,
    plan: &'a mut PlanOutputs,
    planned: HashSet<Id>,
    method: Method<'a>,
    program: Program,
    places: HashMap<Id, i64>,
    /// The user of a node and its place there, if it has only one.
    users: HashMap<Id, Option<(Id, usize)>>,
    /// The computed nodes that no sum or product has taken in.
    values: HashMap<Id, Input>,
    /// Sums and products that are under way, with their bits.
    partials: HashMap<Id, (Accumulator, u64)>,
}

impl Compiler<'_> {
    fn bits(&mut self, id: Id, places: i64) -> Result<u64> {
        Ok(at_least(self.nodes.magnitude(id)? + places))
    }

    fn value(&self, id: Id) -> Input {
        self.nodes.given(id).unwrap_or_else(|| self.values[&id].clone())
    }

    /// Adds the steps of a node. Its only user takes it in at once, so a long sum holds few numbers.
    fn compile(&mut self, id: Id) -> Result<()> {
        let (node, places) = (self.nodes.node(id).clone(), self.places[&id]);
        let value = match node {
            Node::Rational(_) | Node::Enclosure(_) => return Ok(()),
            Node::Sum(_) | Node::Product(_) => {
                for (index, x) in node.operands().into_iter().enumerate() {
                    if self.nodes.given(x).is_some() || self.values.contains_key(&x) {
                        self.take_in(id, index, self.value(x))?;
                    }
                }
                let (partial, bits) = self.partials.remove(&id).expect("it has an operand");
                partial.finish(bits, &mut self.program)
            }
            _ if self.planned.contains(&id) => {
                self.plan.next(&mut self.program).expect("each target has an output")
            }
            Node::Series(series) => {
                let (first, bits) = (self.program.steps.len(), self.bits(id, places)?);
                let sum = self.program.sum(Series::clone(&series), bits);
                self.program.label(first, GIVEN_SERIES, bits);
                sum
            }
            Node::Loop(algorithm, operands) => {
                let (first, bits) = (self.program.steps.len(), self.bits(id, places)?);
                let inputs = Vec::from_iter(operands.iter().map(|&x| self.value(x)));
                let value = self.program.push(Operation::Call(algorithm), inputs, bits);
                self.program.label(first, GIVEN_SERIES, bits);
                value
            }
            Node::Root(x, n) => {
                let bits = self.bits(id, places)?;
                self.root(self.value(x), n, bits)
            }
            Node::Call(function, operands) => {
                let (first, bits) = (self.program.steps.len(), self.bits(id, places)?);
                let inputs = &Vec::from_iter(operands.iter().map(|&x| self.value(x)));
                let known = &self.nodes.all_known(&operands)?;
                let call =
                    Call { inputs, known, bits, method: self.method, engine: self.nodes.engine() };
                let value = function.lower(call, &mut self.program)?;
                self.program.label(first, function.name(), bits);
                self.program.calls.push((value.clone(), function.name(), inputs.clone()));
                value
            }
        };
        match self.users[&id] {
            Some((user, index))
                if matches!(self.nodes.node(user), Node::Sum(_) | Node::Product(_)) =>
            {
                self.take_in(user, index, value)?;
            }
            _ => drop(self.values.insert(id, value)),
        }
        Ok(())
    }

    /// `x^(1/n)`. A verification goes by `(3^|n| x)^(1/n) = 3^±1 x^(1/n)`.
    fn root(&mut self, x: Input, n: i64, bits: u64) -> Input {
        let program = &mut self.program;
        if self.method.variant == Variant::Primary {
            return program.root(x, n, bits);
        }
        let power = program.pow(3, n.unsigned_abs(), bits + 4);
        let other = program.mul(x, power, bits + 4);
        let root = program.root(other, n, bits + 4);
        program.mul(root, if n < 0 { Exact::integer(3) } else { Exact::quotient(1, 3) }, bits + 4)
    }

    /// Takes operand `index` into the sum or product `user`.
    fn take_in(&mut self, user: Id, index: usize, value: Input) -> Result<()> {
        let (node, places) = (self.nodes.node(user).clone(), self.places[&user]);
        let (mut partial, bits) = match (self.partials.remove(&user), &node) {
            (Some(started), _) => started,
            (None, Node::Sum(terms)) => {
                let sizes = (0..terms.len()).map(|index| self.term_magnitude(&node, index));
                let largest = sizes.collect::<Result<Vec<_>>>()?.into_iter().max().unwrap_or(0);
                // Partial sums grow, and each is rounded.
                (
                    Accumulator::default(),
                    at_least(largest + places + 2 * i64::from(terms.len().ilog2())),
                )
            }
            (None, _) => (Accumulator::default(), self.product_bits(user, places)?),
        };
        match &node {
            Node::Sum(terms) => {
                let term_bits = at_least(self.term_magnitude(&node, index)? + places);
                let term = (&terms[index].0, (terms[index].1 != ONE).then_some(value));
                partial.add(term, [term_bits, bits], &mut self.program);
            }
            Node::Product(factors) => {
                partial.multiply(value, factors[index].1, bits, &mut self.program);
            }
            _ => unreachable!("only sums and products take operands in"),
        }
        self.partials.insert(user, (partial, bits));
        Ok(())
    }

    fn product_bits(&mut self, id: Id, places: i64) -> Result<u64> {
        Ok(self.bits(id, places)? + u64::from(self.nodes.node(id).operands().len().ilog2()))
    }

    fn term_magnitude(&mut self, sum: &Node, index: usize) -> Result<i64> {
        let Node::Sum(terms) = sum else { unreachable!("only sums have terms") };
        let (weight, x) = &terms[index];
        Ok(weight.magnitude() + self.nodes.rough(*x)?.upper().log2_bound() + 1)
    }
}

fn at_least(bits: i64) -> u64 {
    bits.max(LEAST_BITS as i64) as u64
}

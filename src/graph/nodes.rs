//! The nodes of a graph. Each uses only earlier ones, is stored once, and has a rough enclosure.

use super::linear::Linear;

use super::primitive::{Call, Operand, Primitive, Role};

use crate::ball::Ball;
use crate::constants::{Method, Variant};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::linear::Stored;
use crate::number::{Account, ConstantFolder, Exact};
use crate::program::{
    Accumulator, Algorithm, Input, Memory, Operation, Program, is_in_range, out_of_range,
};
use crate::series::Series;
use ramalog_arith::Engine;
use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// The bits of a rough enclosure, before any are lost.
pub(super) const ROUGH_BITS: u64 = 192;
/// A rough enclosure does not use all of an exact operand if that takes this many more bits.
const MAX_ROUGH_WORK: u64 = 1 << 14;
/// The most bits in all of the exact numbers that one expression may give rise to.
const MAX_FOLDED_BITS: u64 = 1 << 28;
/// The effort that an expression may spend on proofs that it can do without, and what each of its parts
/// adds. A unit is one visit of a node, some microseconds. Without this limit, a deep expression whose
/// parts all look rational, as those of `sqrt(2 + sqrt(2 + ...))` do, would take quadratic time.
const FIRST_EFFORT: i64 = 1 << 16;
const EFFORT_PER_PART: i64 = 32;
/// What a term of a sum takes beside its digits. A short sum is copied into the next, so a part of
/// an expression can give rise to many.
const BYTES_PER_TERM: u64 = 160;

/// A loop of more seconds asks for more memory than a first check may take. So it waits for a job that can be cancelled.
const MAX_CHECK_WORK: f64 = 0.02;
const BEYOND_CHECK_BYTES: f64 = 2.1e6;

/// What reports call a series that a user gave.
pub(crate) const GIVEN_SERIES: &str = "given series";

/// The index of a node.
pub(crate) type Id = usize;

/// The number 1, of which the constant term of a sum is a multiple.
pub(crate) const ONE: Id = 0;

#[derive(Clone)]
pub(crate) enum Node {
    Rational(Arc<Exact>),
    /// A number of which no more is known.
    Enclosure(Arc<Ball>),
    Series(Arc<Series>),
    /// Weights that are not zero, with their nodes in rising order.
    Sum(Arc<[(Exact, Id)]>),
    /// Nodes in rising order, with exponents that are not zero.
    Product(Arc<[(Id, i64)]>),
    /// `x^(1/n)` for `x > 0`, and `n` of either sign.
    Root(Id, i64),
    Call(&'static dyn Primitive, Vec<Id>),
    /// A sum or a product that a user gave, and that is no plain series.
    Loop(Arc<dyn Algorithm>, Vec<Id>),
}

impl Node {
    pub(super) fn operands(&self) -> Vec<Id> {
        match self {
            Self::Rational(_) | Self::Enclosure(_) | Self::Series(_) => Vec::new(),
            Self::Sum(terms) => terms.iter().map(|&(_, x)| x).collect(),
            Self::Product(factors) => factors.iter().map(|&(x, _)| x).collect(),
            Self::Root(x, _) => vec![*x],
            Self::Call(_, operands) | Self::Loop(_, operands) => operands.clone(),
        }
    }

    /// The bytes of its numbers, and of the longest. The steps of a sum have their own copies.
    fn bytes(&self) -> (u64, u64) {
        match self {
            Self::Rational(x) => (x.bytes(), x.bytes()),
            Self::Sum(terms) => terms.iter().fold((0, 0), |(all, longest), (weight, _)| {
                (all + BYTES_PER_TERM + 2 * weight.bytes(), longest.max(weight.bytes()))
            }),
            _ => (0, 0),
        }
    }

    fn hash(&self) -> u64 {
        let hasher = &mut DefaultHasher::new();
        match self {
            Self::Rational(x) => x.fingerprint().hash(hasher),
            Self::Enclosure(x) => Arc::as_ptr(x).hash(hasher),
            Self::Series(series) => series.hash(hasher),
            Self::Sum(terms) => terms.iter().for_each(|(w, x)| (w.fingerprint(), x).hash(hasher)),
            Self::Product(factors) => factors.hash(hasher),
            Self::Root(x, n) => (x, n).hash(hasher),
            Self::Call(function, operands) => (function.name(), operands).hash(hasher),
            Self::Loop(algorithm, _) => Arc::as_ptr(algorithm).addr().hash(hasher),
        }
        hasher.finish()
    }

    fn equals(&self, other: &Self, engine: &Engine) -> bool {
        match (self, other) {
            (Self::Rational(x), Self::Rational(y)) => Arc::ptr_eq(x, y) || x.equals(y, engine),
            // Two enclosures with the same ends may hold different numbers.
            (Self::Enclosure(x), Self::Enclosure(y)) => Arc::ptr_eq(x, y),
            (Self::Series(x), Self::Series(y)) => x == y,
            (Self::Sum(a), Self::Sum(b)) => {
                a.len() == b.len()
                    && a.iter().zip(&**b).all(|((v, x), (w, y))| x == y && v.equals(w, engine))
            }
            (Self::Product(a), Self::Product(b)) => a == b,
            (Self::Root(x, m), Self::Root(y, n)) => (x, m) == (y, n),
            (Self::Call(f, a), Self::Call(g, b)) => f.name() == g.name() && a == b,
            (Self::Loop(f, a), Self::Loop(g, b)) => Arc::ptr_eq(f, g) && a == b,
            _ => false,
        }
    }
}

pub(crate) struct Nodes {
    nodes: Vec<Node>,
    /// A plain node has none until one is asked for.
    rough: Vec<Option<Arc<Ball>>>,
    /// By hash. Where that is taken by another node, by the next free one.
    ids: HashMap<u64, Id>,
    /// The magnitudes of loops, as their first enclosures show them.
    loops: HashMap<Id, i64>,
    /// The spare bits of rough enclosures: half of what the last narrowing lost. So a long chain that
    /// loses bits all along is narrowed only a few times.
    pub(super) headroom: u64,
    folded_bits: u64,
    effort: Cell<i64>,
    pub(crate) folder: ConstantFolder,
    pub(super) context: Context,
}

impl Nodes {
    pub(super) fn new(context: &Context, account: Account) -> Self {
        let context = context.for_short_work();
        let (folder, one) =
            (ConstantFolder::new(context.engine().clone(), account), Exact::integer(1));
        let one = Node::Rational(Arc::new(one));
        let ids = HashMap::from([(one.hash(), ONE)]);
        Self {
            nodes: vec![one],
            rough: vec![None],
            ids,
            loops: HashMap::new(),
            headroom: 0,
            folded_bits: 0,
            effort: FIRST_EFFORT.into(),
            folder,
            context,
        }
    }

    pub(crate) fn engine(&self) -> &Engine {
        self.context.engine()
    }

    /// One thread, which stops when the job is cancelled.
    pub(crate) fn context(&self) -> &Context {
        &self.context
    }

    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id]
    }

    /// Starts another expression, with its own allowance of long numbers and of effort.
    pub(crate) fn start_expression(&mut self) {
        (self.headroom, self.folded_bits, self.effort) = (0, 0, FIRST_EFFORT.into());
        self.folder.expansions.take();
        self.folder.account.release();
    }

    /// Starts another part of the expression.
    pub(crate) fn start_part(&mut self) {
        *self.effort.get_mut() += EFFORT_PER_PART;
        self.folder.account.release();
    }

    /// Whether effort is left for a proof that is not needed to go on.
    pub(super) fn has_effort(&self) -> bool {
        self.effort.get() > 0
    }

    pub(super) fn spend(&self, effort: u64) {
        self.effort.update(|left| left.saturating_sub_unsigned(effort));
    }

    /// Adds a node whose operands lie in its domain.
    pub(super) fn add(&mut self, node: Node) -> Result<Id> {
        let (mut key, (bytes, longest)) = (node.hash(), node.bytes());
        self.folder.account.hold(0, longest)?;
        while let Some(&id) = self.ids.get(&key) {
            if self.nodes[id].equals(&node, self.engine()) {
                return Ok(id);
            }
            // Numbers such as 2^k - 1 share a fingerprint. Further ones go unshared.
            key = key.wrapping_add(1);
            if key.wrapping_sub(node.hash()) > 8 {
                break;
            }
        }
        self.folder.account.hold(bytes, 0)?;
        let rough = if self.is_plain_node(&node) { None } else { Some(self.enclose(&node)?) };
        self.ids.insert(key, self.nodes.len());
        self.nodes.push(node);
        self.rough.push(rough);
        Ok(self.nodes.len() - 1)
    }

    /// A number that the user gave.
    pub(crate) fn literal(&mut self, x: Arc<Exact>) -> Result<Id> {
        self.folder.make_room_for(&x);
        self.add(Node::Rational(x))
    }

    /// A number that was computed.
    pub(crate) fn number(&mut self, x: Exact) -> Result<Id> {
        if !x.is_zero() && !is_in_range(x.magnitude()) {
            return Err(out_of_range());
        }
        self.folded_bits += x.length();
        if self.folded_bits > MAX_FOLDED_BITS.max(self.folder.limit() * 8) {
            return Err(Error::input("the exact numbers in it have over 8e7 digits in all"));
        }
        self.add(Node::Rational(Arc::new(x)))
    }

    pub(crate) fn integer(&mut self, n: i64) -> Result<Id> {
        self.number(Exact::quotient(n, 1))
    }

    pub(crate) fn enclosure(&mut self, ball: Arc<Ball>) -> Result<Id> {
        self.add(Node::Enclosure(ball))
    }

    pub(crate) fn series(&mut self, series: Arc<Series>) -> Result<Id> {
        match series.rational_sum() {
            Some(sum) => self.number((&sum).into()),
            None => self.add(Node::Series(series)),
        }
    }

    /// The result of a user's loop. Where its terms cancel, its magnitude is that of the largest.
    pub(crate) fn run_loop(
        &mut self,
        algorithm: Arc<dyn Algorithm>,
        operands: &[Id],
    ) -> Result<Id> {
        if algorithm.series_work(ROUGH_BITS) > MAX_CHECK_WORK {
            self.folder.account.require(BEYOND_CHECK_BYTES)?;
        }
        let id = self.add(Node::Loop(algorithm, operands.to_vec()))?;
        let rough = self.rough(id)?;
        let size = rough.upper().max(rough.radius().shifted((ROUGH_BITS + self.headroom) as i64));
        self.loops.entry(id).or_insert(if size.is_zero() { 0 } else { size.log2_bound() });
        if rough.radius().is_zero() { self.number(Exact::midpoint(&rough)) } else { Ok(id) }
    }

    /// A call at operands that are proven to lie in the domain.
    pub(crate) fn call(&mut self, function: &'static dyn Primitive, operands: &[Id]) -> Result<Id> {
        self.add(Node::Call(function, operands.to_vec()))
    }

    /// The value of a node that is a rational number.
    pub(crate) fn rational(&self, id: Id) -> Option<Arc<Exact>> {
        if let Node::Rational(x) = &self.nodes[id] { Some(x.clone()) } else { None }
    }

    pub(crate) fn role(&self, id: Id) -> Role {
        if let Node::Call(function, _) = &self.nodes[id] { function.role() } else { Role::Other }
    }

    /// The operand of a node that is a call in `role`.
    pub(crate) fn operand_of(&self, role: Role, id: Id) -> Option<Id> {
        match &self.nodes[id] {
            Node::Call(function, operands) if function.role() == role => operands.first().copied(),
            _ => None,
        }
    }

    pub(crate) fn linear(&self, id: Id) -> Option<Linear> {
        let role = self.role(id);
        Linear::new(role, self.operand_of(role, id).and_then(|x| self.rational(x)))
    }

    fn is_given(&self, id: Id) -> bool {
        matches!(self.nodes[id], Node::Rational(_) | Node::Enclosure(_))
    }

    fn is_plain_node(&self, node: &Node) -> bool {
        match node {
            Node::Rational(_) | Node::Enclosure(_) => true,
            Node::Call(_, operands) => operands.iter().all(|&x| self.is_given(x)),
            _ => false,
        }
    }

    /// Whether a node is a given number or one call at such. Nothing is computed to plan for it.
    pub(crate) fn is_plain(&self, id: Id) -> bool {
        self.is_plain_node(&self.nodes[id])
    }

    /// The nodes that `roots` need, themselves included, in rising order.
    pub(crate) fn needed(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.needed_while(roots, |_| true).unwrap_or_default()
    }

    /// The same, unless one of them fails `test`.
    pub(super) fn needed_while(
        &self,
        roots: impl IntoIterator<Item = Id>,
        test: impl Fn(Id) -> bool,
    ) -> Option<Vec<Id>> {
        let (mut open, mut needed) = (BTreeSet::from_iter(roots), Vec::new());
        while let Some(id) = open.pop_last() {
            self.spend(1);
            test(id).then(|| needed.push(id))?;
            open.extend(self.nodes[id].operands());
        }
        needed.reverse();
        Some(needed)
    }

    /// An enclosure that took little time. It may be wide.
    pub(crate) fn rough(&mut self, id: Id) -> Result<Arc<Ball>> {
        if let Some(ball) = &self.rough[id] {
            return Ok(ball.clone());
        }
        let ball = match self.nodes[id].clone() {
            Node::Rational(x) => Arc::new(x.ball(ROUGH_BITS, self.engine())),
            Node::Enclosure(x) => Arc::new(Ball::clone(&x).rounded(ROUGH_BITS)),
            call => self.enclose(&call)?,
        };
        Ok(self.rough[id].insert(ball).clone())
    }

    pub(super) fn improve(&mut self, id: Id, ball: Ball) -> Result<()> {
        let bits = |ball: &Ball| ball.mantissa().bit_len();
        let growth = bits(&ball).saturating_sub(self.rough[id].as_deref().map_or(0, bits));
        self.rough[id] = Some(Arc::new(ball));
        self.folder.account.hold(growth / 8, 0)
    }

    /// A given number as the input of a step.
    pub(super) fn given(&self, id: Id) -> Option<Input> {
        match &self.nodes[id] {
            Node::Rational(x) => Some(Input::Exact(x.clone())),
            Node::Enclosure(x) => Some(Input::Ball(x.clone())),
            _ => None,
        }
    }

    /// The number itself if it is given, and else its rough enclosure.
    pub(super) fn known(&mut self, id: Id) -> Result<Input> {
        self.given(id).map_or_else(|| self.rough(id).map(Input::Ball), Ok)
    }

    pub(super) fn all_known(&mut self, ids: &[Id]) -> Result<Vec<Input>> {
        ids.iter().map(|&id| self.known(id)).collect()
    }

    /// About `log2` of the size against which the bits of a node's step are counted.
    pub(crate) fn magnitude(&mut self, id: Id) -> Result<i64> {
        let size = match self.nodes[id].clone() {
            Node::Call(function, operands) => {
                let known = self.all_known(&operands)?;
                return Ok(function
                    .magnitude(&Vec::from_iter(known.iter().map(Operand::of)), self.engine()));
            }
            Node::Series(_) => return Ok(0),
            Node::Loop(..) => return Ok(self.loops[&id]),
            _ => self.rough(id)?.upper(),
        };
        Ok(if size.is_zero() { 0 } else { size.log2_bound() })
    }

    /// The value of `node` at the rough enclosures of its operands.
    fn enclose(&mut self, node: &Node) -> Result<Arc<Ball>> {
        let bits = ROUGH_BITS + self.headroom;
        self.folder.account.hold(self.headroom / 8, 0)?;
        let (mut program, mut all) = (Program::default(), Accumulator::default());
        let value = match *node {
            Node::Rational(_) | Node::Enclosure(_) => unreachable!("a given number is plain"),
            Node::Series(ref series) => program.sum(Series::clone(series), bits),
            Node::Sum(ref terms) => {
                for (weight, x) in terms.iter() {
                    let x = (*x != ONE).then(|| self.rough(*x)).transpose()?.map(Input::Ball);
                    all.add((weight, x), [bits; 2], &mut program);
                }
                all.finish(bits, &mut program)
            }
            Node::Product(ref factors) => {
                for &(x, exponent) in factors.iter() {
                    all.multiply(self.known(x)?, exponent, bits, &mut program);
                }
                all.finish(bits, &mut program)
            }
            Node::Root(x, n) => program.root(self.known(x)?, n, bits),
            Node::Loop(ref algorithm, ref operands) => {
                program.push(Operation::Call(algorithm.clone()), self.all_known(operands)?, bits)
            }
            Node::Call(function, ref operands) => {
                let (engine, stored) = (&self.engine().clone(), &Stored::default());
                let method = Method { variant: Variant::Primary, stored };
                let lower = |known: &[Input], program: &mut Program| {
                    function.lower(Call { inputs: known, known, bits, method, engine }, program)
                };
                let value = lower(&self.all_known(operands)?, &mut program)?;
                if program.working_bits() <= bits + MAX_ROUGH_WORK {
                    value
                } else {
                    program = Program::default();
                    let rough = operands.iter().map(|&x| self.rough(x).map(Input::Ball));
                    lower(&rough.collect::<Result<Vec<_>>>()?, &mut program)?
                }
            }
        };
        Memory::ball_of(program, value, bits, &self.context).map(Arc::new)
    }
}

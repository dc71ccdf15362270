//! The graph, and the proven signs on which domains and identities rest.

use super::lower::{Lowering, Planning};
use super::nodes::{GIVEN_SERIES, Id, Node, Nodes, ROUGH_BITS};
use super::primitive::Role;
use crate::ball::Ball;
use crate::constants::{Method, Variant};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::linear::Stored;
use crate::number::{Account, Near};
use crate::program::{Memory, Program};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// No step of a proof has more bits, so that a proof needs little time and memory.
const MAX_WORKING_BITS: u64 = 1 << 23;
/// Nor do the series that a user gave take more seconds on the reference machine, however slowly they converge.
const MAX_SERIES_WORK: f64 = 0.25;

/// Steps of up to this many bits take no more memory than their nodes do.
const SHORT_BITS: u64 = 1 << 12;
/// The bits that are spent to tell two values apart, times the nodes: about a tenth of a second.
const PATIENCE: u64 = 1 << 20;
const LEAST_EXTRA_BITS: u64 = 2048;
/// A number that would have more bits if it were written out does not raise the limit on extra precision.
const MAX_WRITTEN_BITS: u64 = 1 << 22;
/// An enclosure of fewer bits is narrowed whatever the effort.
const FADING_BITS: i64 = 96;

/// Whether a sign must be found, which says how long to try.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// Where there is another way on.
    Optional,
    /// Where failure is an error.
    Required,
}

/// Nodes, and what is known of them beyond their enclosures.
pub(crate) struct Graph {
    nodes: Nodes,
    /// The operand of the named function that gave a node.
    origins: HashMap<(Id, &'static str), Id>,
    /// The same for complex values, by their real and imaginary parts.
    pub(crate) complex_origins: HashMap<([Id; 2], &'static str), [Id; 2]>,
    nears: HashMap<Id, Near>,
    /// The extra bits that have gone into a node that is not told from zero. A later try starts from there.
    spent: HashMap<Id, u64>,
}

impl Deref for Graph {
    type Target = Nodes;

    fn deref(&self) -> &Nodes {
        &self.nodes
    }
}

impl DerefMut for Graph {
    fn deref_mut(&mut self) -> &mut Nodes {
        &mut self.nodes
    }
}

impl Graph {
    /// A graph that keeps the memory limit of `context` while the caller holds `beside` bytes, and
    /// whose short computations stop when `context` is cancelled.
    pub(crate) fn new(context: &Context, beside: f64) -> Self {
        Self::with_account(context, Account::new(context, beside))
    }

    /// A graph for a check before any limit is known. It fails for memory unless it stays small.
    pub(crate) fn small() -> Self {
        Self::with_account(&Context::new(), Account::default())
    }

    fn with_account(context: &Context, account: Account) -> Self {
        let nodes = Nodes::new(context, account);
        Self {
            nodes,
            origins: HashMap::new(),
            complex_origins: HashMap::new(),
            nears: HashMap::new(),
            spent: HashMap::new(),
        }
    }

    /// The same graph, which expands a power or a factorial only where that is cheap beside work on `bits` bits.
    pub(crate) fn lazy(mut self, bits: u64) -> Self {
        self.folder.lazy_bits = Some(bits.saturating_mul(2));
        self
    }

    /// The result of `work`. If that is refused while a number was left unexpanded, it runs again with all expanded.
    pub(crate) fn expanding_if_needed<T>(
        &mut self,
        work: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<T> {
        match work(self) {
            Err(error) if error.kind() == ErrorKind::Input && self.folder.expansions.get().1 => {
                let lazy_bits = self.folder.lazy_bits.take();
                let result = work(self);
                self.folder.lazy_bits = lazy_bits;
                result
            }
            result => result,
        }
    }

    /// The rational that a node is known to be next to.
    pub(super) fn known_near(&mut self, id: Id) -> Result<Option<Near>> {
        match (self.nears.get(&id), self.node(id)) {
            (None, &Node::Call(function, ref operands)) if operands.len() == 1 => {
                let x = operands[0];
                Ok(function.near(&*self.rough(x)?))
            }
            (near, _) => Ok(near.cloned()),
        }
    }

    /// Notes that `id` is the value of the function `name` at `operand`, and passes it on.
    pub(crate) fn with_origin(&mut self, id: Id, name: &'static str, operand: Id) -> Id {
        self.origins.insert((id, name), operand);
        id
    }

    /// The operand at which the function `name` gave `id`, if that was noted.
    pub(crate) fn origin(&self, name: &'static str, id: Id) -> Option<Id> {
        self.origins.get(&(id, name)).copied()
    }

    /// Notes that `id` is next to a rational, if it is, and passes it on.
    pub(crate) fn with_near(&mut self, id: Id, near: Option<Near>) -> Result<Id> {
        // Of a rational more is known.
        if let Some(near) = near.filter(|_| self.rational(id).is_none()) {
            self.folder.account.hold(near.point.bytes(), 0)?;
            self.nears.insert(id, near);
        }
        Ok(id)
    }

    /// Whether the value rests on an enclosure, so that more bits may not narrow it.
    pub(crate) fn is_limited(&self, id: Id) -> bool {
        self.needed([id]).into_iter().any(|id| matches!(self.node(id), Node::Enclosure(_)))
    }

    /// The bits worth spending to tell the value from one next to it. Long numbers earn more.
    pub(crate) fn max_extra_bits(&self, id: Id) -> u64 {
        let needed = self.needed([id]);
        let numbers = needed.iter().flat_map(|&id| match self.node(id) {
            Node::Rational(x) => vec![&**x],
            Node::Sum(terms) => terms.iter().map(|(weight, _)| weight).collect(),
            _ => Vec::new(),
        });
        let lengths = numbers.map(|x| match x.full_length() {
            written @ ..=MAX_WRITTEN_BITS => written,
            _ => x.length(),
        });
        let share = PATIENCE / needed.len().max(4) as u64;
        share.max(LEAST_EXTRA_BITS).max(3 * lengths.max().unwrap_or(0))
    }

    /// The program for one node to about `places` binary places.
    pub(crate) fn program(&mut self, id: Id, places: i64) -> Result<Program> {
        let (roots, method) =
            ([(id, places)], Method { variant: Variant::Primary, stored: &Stored::default() });
        Lowering::new(self, &roots, Planning::Nothing)?.program(
            self,
            &mut Default::default(),
            method,
        )
    }

    /// An enclosure to about `places` binary places, unless that is too much work.
    pub(super) fn approximate(&mut self, id: Id, places: i64) -> Result<Option<Ball>> {
        let program = self.program(id, places)?;
        let (bits, steps) = (program.working_bits(), program.steps.len() as u64);
        if bits > MAX_WORKING_BITS || program.work_of(GIVEN_SERIES) > MAX_SERIES_WORK {
            return Ok(None);
        }
        if bits > SHORT_BITS {
            let bytes = program.estimate(&self.context).0.bytes;
            self.folder.account.require((bytes - self.context.overhead_for(0.0)).max(0.0))?;
        }
        self.spend(steps * (1 + bits / 1024));
        self.headroom = (bits / 2).min(steps);
        program.start(&Memory::new(&self.context)).next().and_then(Memory::owned).map(Some)
    }

    /// The rough enclosure, after narrowing it until it gives `bits` bits or the extra precision reaches its limit.
    pub(crate) fn refined(&mut self, id: Id, bits: u64, need: Need) -> Result<Arc<Ball>> {
        let (mut ball, mut limit) = (self.rough(id)?, None);
        let mut spent = self.spent.get(&id).copied().unwrap_or(0);
        while ball.accuracy() < bits as i64 {
            let is_apart = !ball.lower().is_zero();
            if need == Need::Optional && !self.has_effort() {
                break;
            }
            let limit = *limit.get_or_insert_with(|| match need {
                Need::Optional => LEAST_EXTRA_BITS,
                Need::Required => self.max_extra_bits(id),
            });
            let more = match is_apart {
                true => self.headroom,
                false if spent < limit => (3 * spent).min(limit - spent),
                false => break,
            };
            let more = more + bits.max(ROUGH_BITS) + 64;
            match self.approximate(id, more as i64 - ball.radius().log2_bound())? {
                Some(better) if better.radius() < ball.radius().shifted(-16) => {
                    let kept = bits + ROUGH_BITS + self.headroom;
                    self.improve(id, better.rounded(kept))?;
                }
                _ => break,
            }
            (ball, spent) = (self.rough(id)?, spent + more);
            if ball.lower().is_zero() {
                self.spent.insert(id, spent);
            }
        }
        Ok(ball)
    }

    /// Narrows an enclosure that has few bits left, before later nodes lose the rest.
    pub(super) fn keep_narrow(&mut self, id: Id) -> Result<()> {
        if (0..FADING_BITS).contains(&self.rough(id)?.accuracy()) {
            self.refined(id, FADING_BITS as u64, Need::Required)?;
        }
        Ok(())
    }

    /// How the value compares with zero, if that can be proven.
    pub(crate) fn sign(&mut self, id: Id, need: Need) -> Result<Option<Ordering>> {
        Ok(match self.node(id) {
            Node::Rational(x) => Some(x.sign()),
            _ if matches!(self.role(id), Role::Exp | Role::Pi) => Some(Ordering::Greater),
            _ => self.refined(id, 64, need)?.sign(),
        })
    }

    /// The sign of the value. Refuses one that is not `allowed`, or cannot be proven, for this `cause`.
    pub(crate) fn require(
        &mut self,
        id: Id,
        allowed: fn(Ordering) -> bool,
        cause: &str,
    ) -> Result<Ordering> {
        match self.sign(id, Need::Required)? {
            Some(sign) if allowed(sign) => Ok(sign),
            Some(_) => Err(Error::undefined(cause)),
            None => Err(self.too_near(id, cause)),
        }
    }

    /// The refusal of a value that must not be zero, and cannot be told from it.
    pub(super) fn too_near(&mut self, id: Id, cause: &str) -> Error {
        let size = self.rough(id).map_or(0.0, |ball| ball.upper().log2());
        let digits = (size * std::f64::consts::LOG10_2).ceil();
        Error::input(format!(
            "{cause}, which cannot be decided: it is within 1e{digits} of the limit"
        ))
    }

    /// Whether the midpoint of the rough enclosure is negative. It chooses between true identities.
    pub(crate) fn midpoint_is_negative(&mut self, id: Id) -> Result<bool> {
        match self.node(id) {
            Node::Rational(x) => Ok(x.negative),
            _ => Ok(self.rough(id)?.is_negative()),
        }
    }

    /// At least `log2` of the value's size, and little more unless the value is near zero.
    pub(crate) fn top(&mut self, id: Id) -> Result<i64> {
        match self.node(id) {
            Node::Rational(x) if !x.is_zero() => Ok(x.magnitude() + 3),
            _ => Ok(self.rough(id)?.upper().log2_bound()),
        }
    }
}

//! Whether an algebraic number is zero, by the least size that it can otherwise have.
//!
//! The bound is that of Burnikel, Funke, Mehlhorn, Schirra and Schmitt. Write a value as `U/L` with
//! algebraic integers whose conjugates are at most `u` and `l` in size, in a field of degree at most `D`.
//! The norm of `U` is an integer, so a value that is not zero is at least `1 / (u^(D-1) l)`.
//!
//! | Value | `u` | `l` | Factor of `D` |
//! |---|---|---|---|
//! | `a/b` | `a` | `b` | |
//! | `x + y` | `u_x l_y + u_y l_x` | `l_x l_y` | |
//! | `x y` | `u_x u_y` | `l_x l_y` | |
//! | `1/x` | `l_x` | `u_x` | |
//! | `x^(1/n)` | `(u_x l_x^(n-1))^(1/n)` | `l_x` | `n` |
//! | `cos(pi p/q)` | 2 | 2 | The least common multiple of all `q` |

use super::nodes::{Id, Node};
use super::primitive::Role;
use super::signs::Graph;
use crate::ball::Mag;
use crate::error::Result;
use crate::number::Exact;
use dashu_base::Gcd;
use std::collections::HashMap;

/// The most bits of a proof, times its nodes: a few tenths of a second.
const MAX_WORK: u64 = 1 << 25;

/// Upper bounds on `log2 u` and `log2 l`.
#[derive(Clone, Copy)]
struct Height {
    above: u64,
    below: u64,
}

impl Height {
    const ONE: Self = Self { above: 0, below: 0 };

    fn of(x: &Exact) -> Self {
        let [above, below] = x.side_lengths();
        // A side of one bit is 1.
        Self { above: above - u64::from(above == 1), below: below - u64::from(below == 1) }
    }

    fn times(self, other: Self) -> Self {
        Self {
            above: self.above.saturating_add(other.above),
            below: self.below.saturating_add(other.below),
        }
    }

    fn power(self, exponent: i64) -> Self {
        let [above, below] =
            [self.above, self.below].map(|it| it.saturating_mul(exponent.unsigned_abs()));
        if exponent < 0 { Self { above: below, below: above } } else { Self { above, below } }
    }

    fn root(self, order: u64) -> Self {
        let sum = u128::from(self.above) + u128::from(self.below) * u128::from(order - 1);
        Self { above: sum.div_ceil(order.into()) as u64, ..self }
    }

    fn sum(terms: &[Self]) -> Self {
        let below = terms.iter().fold(Self::ONE, |all, &term| all.times(term)).below;
        let largest = terms.iter().map(|term| term.above.saturating_add(below - term.below)).max();
        let carries = u64::from(terms.len().next_power_of_two().ilog2());
        Self { above: largest.unwrap_or(0).saturating_add(carries), below }
    }
}

impl Graph {
    /// A number of bits `n` such that the value is zero or at least `2^-n`, if it is algebraic and
    /// the proof is little work.
    fn separation(&self, id: Id) -> Option<u64> {
        let is_algebraic = |id: Id| match self.node(id) {
            Node::Call(function, _) => function.role() == Role::CosPi,
            node => !matches!(node, Node::Enclosure(_) | Node::Series(_) | Node::Loop(..)),
        };
        self.has_effort().then_some(())?;
        let needed = self.needed_while([id], is_algebraic)?;
        let (mut heights, mut degree, mut circle) = (HashMap::<Id, Height>::new(), 1u64, 1u64);
        for &id in &needed {
            let height = match *self.node(id) {
                Node::Rational(ref x) => Height::of(x),
                Node::Sum(ref terms) => {
                    let terms =
                        terms.iter().map(|(weight, x)| Height::of(weight).times(heights[x]));
                    Height::sum(&terms.collect::<Vec<_>>())
                }
                Node::Product(ref factors) => {
                    factors.iter().fold(Height::ONE, |all, (x, n)| all.times(heights[x].power(*n)))
                }
                Node::Root(x, n) => {
                    degree = degree.checked_mul(n.unsigned_abs())?;
                    heights[&x].power(n.signum()).root(n.unsigned_abs())
                }
                _ => {
                    let turn =
                        self.rational(self.operand_of(Role::CosPi, id)?)?.ratio(self.engine());
                    let order = u64::try_from(turn.denominator()).ok()?;
                    circle = circle.checked_mul(order / order.gcd(circle))?;
                    Height { above: 1, below: 1 }
                }
            };
            // Beyond this no proof is tried, and no bound has saturated.
            (height.above.max(height.below) <= MAX_WORK).then_some(())?;
            heights.insert(id, height);
        }
        let Height { above, below } = heights[&id];
        let bits = above.checked_mul(degree.checked_mul(circle)? - 1)?.checked_add(below)?;
        (bits.checked_mul(needed.len() as u64)? <= MAX_WORK).then_some(bits)
    }

    /// Whether the value is made of rationals, roots and cosines of parts of pi, few enough for proofs.
    pub(crate) fn is_algebraic(&self, id: Id) -> bool {
        self.separation(id).is_some()
    }

    /// Whether the value is algebraic and proven to be zero.
    pub(super) fn is_algebraic_zero(&mut self, id: Id) -> Result<bool> {
        let Some(bits) = self.separation(id) else { return Ok(false) };
        let ball = self.approximate(id, bits as i64 + 16)?;
        Ok(ball.is_some_and(|ball| ball.upper() < Mag::pow2(-(bits as i64))))
    }
}

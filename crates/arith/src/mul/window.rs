//! Single products, whole or in part, and operands whose transform is kept.
//!
//! When only the middle of a product is wanted, its top may wrap around onto its bottom, and the
//! transform need only be as long as the longer of the two remaining parts.

use super::{CALL_CYCLES, MIN_TRANSFORM_CYCLES, UNBALANCED, area};
use crate::kernel::{BASECASE_LIMBS, Isa, dispatch, karatsuba};
use crate::memory::Scratch;
use crate::ntt::{self, Input, Plan, Shape};
use crate::{Engine, Limbs, Operand, limbs};
use std::ops::Range;

/// An operand prepared for several products with others of one length.
pub struct Kept<'a> {
    limbs: &'a [u64],
    other_len: usize,
    window: Range<usize>,
    transform: Option<(Plan, Scratch)>,
}

pub(super) fn shape(a_bits: u64, b_bits: u64, window: &Range<usize>, forward: usize) -> Shape {
    let (from, to) = (64 * window.start as u64, 64 * window.end as u64);
    Shape {
        total: a_bits + b_bits,
        shorter: a_bits.min(b_bits),
        terms: 1,
        from,
        to,
        transforms: (forward as f32, 1.0),
    }
}

/// The limbs of an operand that reach into `window`.
fn relevant<'a>(limbs: &'a [u64], window: &Range<usize>) -> &'a [u64] {
    limbs::trimmed(&limbs[..limbs.len().min(window.end)])
}

/// The plan for a product, if transforms beat the basecase.
fn plan<I: Isa>(_: I, a: usize, b: usize, window: &Range<usize>, forward: usize) -> Option<Plan> {
    // A vector basecase skips the corners of the parallelogram outside the window.
    let corner = |side: usize| (side.min(a.min(b)) as f32).powi(2) / 2.0;
    let skipped = corner(window.start) + corner((a + b).saturating_sub(window.end));
    let in_window = |cost: f32| (area(a, b) - skipped) * cost + CALL_CYCLES;
    let basecase = I::COSTS.window_product.map_or(f32::MAX, in_window).min(I::COSTS.basecase(a, b));
    if basecase < MIN_TRANSFORM_CYCLES || a.min(b) < 16 {
        return None;
    }
    Plan::new(&shape(64 * a as u64, 64 * b as u64, window, forward), &I::COSTS)
        .filter(|plan| plan.cost < basecase)
}

impl Engine {
    /// Limbs `window` of `a * b`.
    ///
    /// Exact if the window starts at zero. Otherwise the result may be one too small or, if the window
    /// ends below the product, one too large; it is taken modulo the size of the window.
    pub fn mul_window(&self, a: &[u64], b: &[u64], window: Range<usize>) -> Limbs {
        let (a, b) = (relevant(a, &window), relevant(b, &window));
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if short.len() <= 2 || window.start >= long.len() + short.len() {
            return karatsuba::product(long, short, self.kernel().scalars().0)
                .into_limbs()
                .cut(window);
        }
        dispatch!(self.kernel(), isa => self.window_on(isa, long, short, window))
    }

    fn window_on<I: Isa>(
        &self,
        isa: I,
        long: &[u64],
        short: &[u64],
        window: Range<usize>,
    ) -> Limbs {
        let both = [Operand::from(long), short.into()];
        let square = std::ptr::eq(long, short);
        let fresh = &both[..2 - usize::from(square)];
        let piece = match plan(isa, long.len(), short.len(), &window, fresh.len()) {
            None if long.len() <= BASECASE_LIMBS => {
                let end = window.end.min(long.len() + short.len());
                return isa.basecase(&[(both[0], both[1])], window.start..end).cut(0..window.len());
            }
            None if short.len() <= BASECASE_LIMBS => BASECASE_LIMBS,
            // With these pieces, three primes and a full transform.
            Some(_) if long.len() > UNBALANCED * short.len().max(256) => {
                (4 * short.len()).next_power_of_two().max(1024) / 32 * 31 - short.len()
            }
            Some(plan) if self.has_room(plan.bytes((fresh.len() as f32, 1.0))) => {
                let input = Input { fresh, kept: None };
                return self.one_convolution(isa, &plan, input, fresh, &window);
            }
            _ => return self.mul_by_blocks(isa, long, short, window.end).cut(window),
        };
        self.mul_by_pieces(long, short, piece).cut(window)
    }

    /// Limbs `..end` of a product whose transform has no room, from the longest blocks that have.
    fn mul_by_blocks<I: Isa>(&self, isa: I, long: &[u64], short: &[u64], end: usize) -> Limbs {
        let lengths = (2..).map(|parts| {
            let len = long.len().div_ceil(parts);
            (len, short.len().div_ceil(short.len().div_ceil(len)))
        });
        let fits = |&(a, b): &(usize, usize)| {
            b <= BASECASE_LIMBS
                || plan(isa, a, b, &(0..a + b), 2)
                    .is_some_and(|plan| self.has_room(plan.bytes((2.0, 1.0))))
        };
        let (a_len, b_len) = lengths.into_iter().find(fits).expect("short blocks fit");
        let mut out = Limbs::zeroed(end.min(long.len() + short.len()));
        for (i, a) in long.chunks(a_len).enumerate() {
            for (j, b) in short.chunks(b_len).enumerate() {
                let above = out.get_mut(i * a_len + j * b_len..).unwrap_or_default();
                limbs::add(above, &self.mul_window(a, b, 0..above.len().min(a.len() + b.len())));
            }
        }
        out
    }

    /// Prepares `limbs` for [`Self::mul_kept`] with operands of at most `other_len` limbs.
    pub fn keep<'a>(&self, limbs: &'a [u64], other_len: usize, window: Range<usize>) -> Kept<'a> {
        self.keep_if_room(0, limbs, other_len, window)
    }

    /// The same, within the work space that `held` leaves.
    pub(crate) fn keep_beside<'a>(
        &self,
        held: &Kept<'_>,
        limbs: &'a [u64],
        other_len: usize,
        window: Range<usize>,
    ) -> Kept<'a> {
        let taken = held.transform.as_ref().map_or(0, |(_, words)| 8 * words.len() as u64);
        self.keep_if_room(taken, limbs, other_len, window)
    }

    fn keep_if_room<'a>(
        &self,
        taken: u64,
        limbs: &'a [u64],
        other_len: usize,
        window: Range<usize>,
    ) -> Kept<'a> {
        let (limbs, longest) = (relevant(limbs, &window), other_len.min(window.end));
        let has_room = |plan: &Plan| self.has_room(taken + plan.bytes((2.0, 2.0)));
        let transform = dispatch!(self.kernel(), isa => {
            let plan = plan(isa, longest, limbs.len(), &window, 1).filter(has_room);
            plan.map(|plan| (plan, ntt::transform(isa, self, &plan, limbs.into())))
        });
        Kept { limbs, other_len, window, transform }
    }

    /// As [`Self::mul_window`], with the operand and the window of `kept`.
    pub fn mul_kept(&self, a: &[u64], kept: &Kept<'_>) -> Limbs {
        assert!(a.len() <= kept.other_len);
        let Some((plan, transform)) = &kept.transform else {
            return self.mul_window(a, kept.limbs, kept.window.clone());
        };
        let operands = [Operand::from(relevant(a, &kept.window)), kept.limbs.into()];
        let input = Input { fresh: &operands[..1], kept: Some(transform) };
        dispatch!(self.kernel(), isa => self.one_convolution(isa, plan, input, &operands, &kept.window))
    }

    /// The product of the first and the last operand.
    fn one_convolution<'a, I: Isa>(
        &self,
        isa: I,
        plan: &Plan,
        input: Input<'a>,
        operands: &'a [Operand<'a>],
        window: &Range<usize>,
    ) -> Limbs {
        let (mut product, sum) = (Limbs::new(), [(0, operands.len() - 1)]);
        self.checked_convolution(
            isa,
            plan,
            input,
            operands,
            &[&sum],
            &|_| window.clone(),
            std::slice::from_mut(&mut product),
        );
        product
    }
}

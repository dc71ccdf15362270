//! Single products, whole or in part, and operands whose transform is kept.
//!
//! When only the middle of a product is wanted, its top may wrap around onto its bottom, and the
//! transform need only be as long as the longer of the two remaining parts.

use super::method::{Convolution, Plan, Transform};
use super::{CALL_CYCLES, MIN_TRANSFORM_CYCLES, UNBALANCED, area};
use crate::kernel::{BASECASE_LIMBS, Isa, dispatch, karatsuba};
use crate::ntt::Shape;
use crate::{Engine, Limbs, Operand, limbs};
use std::ops::Range;

/// A shorter operand is not worth a search for the best pieces, which takes about a microsecond.
const MIN_CUT_LIMBS: usize = 1500;
/// The most sizes of a piece that are compared.
const MAX_TRIALS: usize = 12;
/// The products of pieces must still be added, which makes them this much slower.
const PIECES_FACTOR: f32 = 1.05;

/// Numbers of pieces from `least` to `most`, about a tenth apart.
pub fn counts(least: usize, most: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(least), |count| Some(count + 1 + count / 12))
        .take_while(move |&count| count <= most)
}

/// An operand prepared for several products with others of one length.
pub struct Kept<'a> {
    limbs: &'a [u64],
    other_len: usize,
    window: Range<usize>,
    pub(super) transform: Option<(Shape, Plan, Transform)>,
}

/// Limbs `window` of a product of `a` by `b` limbs, with this many `forward` transforms.
pub(super) fn shape(a: usize, b: usize, window: &Range<usize>, forward: usize) -> Shape {
    Shape {
        total: 64 * (a as u64 + b as u64),
        shorter: 64 * a.min(b) as u64,
        norms: 64.0 * (a as f32 * b as f32).sqrt(),
        terms: 1,
        from: 64 * window.start as u64,
        to: 64 * window.end as u64,
        transforms: (forward as f32, 1.0),
    }
}

/// The limbs of an operand that reach into `window`.
fn relevant<'a>(limbs: &'a [u64], window: &Range<usize>) -> &'a [u64] {
    limbs::trimmed(&limbs[..limbs.len().min(window.end)])
}

impl Engine {
    /// The plan for a product, if transforms beat the basecase.
    pub(super) fn window_plan<I: Isa>(
        &self,
        _: I,
        (a, b): (usize, usize),
        window: &Range<usize>,
        forward: usize,
    ) -> Option<(Shape, Plan)> {
        // A vector basecase skips the corners of the parallelogram outside the window.
        let corner = |side: usize| (side.min(a.min(b)) as f32).powi(2) / 2.0;
        let skipped = corner(window.start) + corner((a + b).saturating_sub(window.end));
        let in_window = |cost: f32| (area(a, b) - skipped) * cost + CALL_CYCLES;
        let whole = I::COSTS.basecase(a, b);
        let basecase = I::COSTS.window_product.map_or(f32::MAX, in_window).min(whole);
        if basecase < (forward + 1) as f32 * MIN_TRANSFORM_CYCLES || a.min(b) < 16 {
            return None;
        }
        let shape = shape(a, b, window, forward);
        let plan = self.plan::<I>(&shape, shape.transforms)?;
        (plan.cost() < basecase).then_some((shape, plan))
    }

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
        let piece = match self.window_plan(isa, (long.len(), short.len()), &window, fresh.len()) {
            None if long.len() <= BASECASE_LIMBS => {
                let end = window.end.min(long.len() + short.len());
                return isa.basecase(&[(both[0], both[1])], window.start..end).cut(0..window.len());
            }
            None if short.len() <= BASECASE_LIMBS => BASECASE_LIMBS,
            Some((_, plan))
                if let Some(piece) = self.fft_piece(isa, long.len(), short.len(), &plan) =>
            {
                piece
            }
            // With these pieces, three primes and a full transform.
            Some(_) if long.len() > UNBALANCED * short.len().max(256) => {
                (4 * short.len()).next_power_of_two().max(1024) / 32 * 31 - short.len()
            }
            Some((shape, plan)) if self.has_room(plan.bytes(shape.transforms)) => {
                return self.one_convolution(isa, (&shape, &plan), fresh, None, &window);
            }
            _ => return self.mul_by_blocks(isa, long, short, window.end).cut(window),
        };
        self.mul_by_pieces(long, short, piece).cut(window)
    }

    /// The pieces of `long` for which FFTs that share the transform of `short` cost the least, if they beat
    /// the `whole` product.
    fn fft_piece<I: Isa>(&self, isa: I, long: usize, short: usize, whole: &Plan) -> Option<usize> {
        let lacks_room = matches!(whole, Plan::Ntt(_)) && self.fft_space() > 0;
        if !I::COSTS.has_long_fft || long < MIN_CUT_LIMBS || (long < 3 * short && !lacks_room) {
            return None;
        }
        let cost = |count: usize| {
            let piece = long.div_ceil(count);
            match self.window_plan(isa, (piece, short), &(0..piece + short), 1)? {
                (_, Plan::Fft(plan)) => Some((plan.cost * (count as f32 + 0.5), piece)),
                _ => None,
            }
        };
        let costs = counts((long / (UNBALANCED * short)).max(2), 2 * long / short).filter_map(cost);
        let (cost, piece) = costs.take(MAX_TRIALS).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (PIECES_FACTOR * cost < whole.cost()).then_some(piece)
    }

    /// The predicted cycles of one product with an operand that is kept.
    pub(crate) fn kept_cost(&self, lens: (usize, usize), window: Range<usize>) -> Option<f32> {
        dispatch!(self.kernel(), isa => self.window_plan(isa, lens, &window, 1))
            .map(|it| it.1.cost())
    }

    /// Whether a long product of this many bits goes through the FFT if one operand is kept.
    pub fn keeps_fft(&self, bits: u64) -> bool {
        let half = bits.div_ceil(128) as usize + 1;
        let plan =
            dispatch!(self.kernel(), isa => self.window_plan(isa, (half, half), &(0..2 * half), 1));
        self.fft_space() > 0 && matches!(plan, Some((_, Plan::Fft(_))))
    }

    /// Limbs `..end` of a product whose transform has no room, from the longest blocks that have.
    fn mul_by_blocks<I: Isa>(&self, isa: I, long: &[u64], short: &[u64], end: usize) -> Limbs {
        let lengths = (2..).map(|parts| {
            let len = long.len().div_ceil(parts);
            (len, short.len().div_ceil(short.len().div_ceil(len)))
        });
        let fits = |&(a, b): &(usize, usize)| {
            b <= BASECASE_LIMBS
                || self
                    .window_plan(isa, (a, b), &(0..a + b), 2)
                    .is_some_and(|(_, plan)| self.has_room(plan.bytes((2.0, 1.0))))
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
        let taken = held.transform.as_ref().map_or(0, |(.., transform)| transform.bytes());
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
        let has_room = |(_, plan): &(Shape, Plan)| self.has_room(taken + plan.bytes((2.0, 2.0)));
        let transform = dispatch!(self.kernel(), isa => {
            let plan = self.window_plan(isa, (longest, limbs.len()), &window, 1).filter(has_room);
            plan.map(|(shape, plan)| (shape, plan, self.transform(isa, &plan, limbs.into())))
        });
        Kept { limbs, other_len, window, transform }
    }

    /// As [`Self::mul_window`], with the operand and the window of `kept`.
    pub fn mul_kept(&self, a: &[u64], kept: &Kept<'_>) -> Limbs {
        self.mul_kept_window(a, kept, kept.window.clone())
    }

    /// The same for another window, which the transform must hold.
    pub(super) fn mul_kept_window(
        &self,
        a: &[u64],
        kept: &Kept<'_>,
        window: Range<usize>,
    ) -> Limbs {
        assert!(a.len() <= kept.other_len);
        let Some((shape, plan, transform)) = &kept.transform else {
            return self.mul_window(a, kept.limbs, window);
        };
        let operands = [Operand::from(relevant(a, &kept.window)), kept.limbs.into()];
        dispatch!(self.kernel(), isa => {
            self.one_convolution(isa, (shape, plan), &operands, Some(transform), &window)
        })
    }

    /// The product of the first and the last operand.
    fn one_convolution<I: Isa>(
        &self,
        isa: I,
        (shape, plan): (&Shape, &Plan),
        operands: &[Operand<'_>],
        kept: Option<&Transform>,
        window: &Range<usize>,
    ) -> Limbs {
        let (mut product, sum) = ([Limbs::new()], [(0, operands.len() - 1)]);
        let job = Convolution { shape, operands, kept, sums: &[&sum] };
        self.checked_convolution(isa, plan, job, &|_| window.clone(), &mut product);
        let [product] = product;
        product
    }
}

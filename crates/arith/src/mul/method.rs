//! The choice between the two transforms, and one way to run either.

use crate::engine::FFT_ROOM;
use crate::fft::{self, Digits};
use crate::kernel::Isa;
use crate::memory::Scratch;
use crate::ntt::{self, Shape, Sum};
use crate::{Engine, Limbs, Operand};
use std::ops::Range;

/// A plan for one of the transforms.
#[derive(Clone, Copy, Debug)]
pub enum Plan {
    Fft(fft::Plan),
    Ntt(ntt::Plan),
}

/// An operand that was transformed by a [`Plan`].
pub enum Transform {
    Fft(fft::Transform),
    Ntt(Scratch),
}

impl Transform {
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Fft(transform) => transform.bytes(),
            Self::Ntt(words) => 8 * words.len() as u64,
        }
    }
}

/// What is to be computed: sums of products of `operands`, of which the last may be `kept`.
#[derive(Clone, Copy)]
pub struct Convolution<'a> {
    pub shape: &'a Shape,
    pub operands: &'a [Operand<'a>],
    pub kept: Option<&'a Transform>,
    pub sums: &'a [Sum<'a>],
}

impl Plan {
    /// Predicted cycles.
    pub fn cost(&self) -> f32 {
        match self {
            Self::Fft(plan) => plan.cost,
            Self::Ntt(plan) => plan.cost,
        }
    }

    /// If the product wraps around: the limbs `n` and the sign `s` of its modulus `2^(64 n) - s`.
    pub fn modulus(&self) -> Option<(usize, i128)> {
        let (wraps, bits, sign) = match self {
            Self::Fft(plan) => (plan.wraps, 2 * plan.points() * plan.bits, -1),
            Self::Ntt(plan) => (plan.wraps, plan.points() * plan.bits, 1),
        };
        debug_assert!(bits.is_multiple_of(64) || !wraps);
        wraps.then_some((bits / 64, sign))
    }

    /// The work space of a convolution with these [`Shape::transforms`].
    pub fn bytes(&self, transforms: (f32, f32)) -> u64 {
        match self {
            Self::Fft(plan) => plan.bytes(transforms),
            Self::Ntt(plan) => plan.bytes(transforms),
        }
    }
}

/// The longest FFT for part of a product. Divisions and digits take such windows with no limit on work
/// space, and longer ones would raise the peak of a job of a few million digits by half.
const MAX_WINDOW_POINTS: usize = 1 << 16;
/// Below this many cycles, the modular transform never beats the FFT.
const MIN_NTT_CYCLES: f32 = 1e6;
/// A convolution is checked if its transform must hold this many bits.
pub const CHECK_FROM_BITS: u64 = 64 * 34_000;

impl Engine {
    /// Whether a convolution gets a residue check.
    pub(super) fn checks(&self, shape: &Shape) -> bool {
        let held = shape.total.saturating_sub(shape.from).max(shape.to.min(shape.total));
        self.is_checked() && held >= CHECK_FROM_BITS
    }

    /// The cheaper plan. `stepped` are the [`Shape::transforms`] of the modular one, which can cut some short.
    pub(super) fn plan<I: Isa>(&self, shape: &Shape, stepped: (f32, f32)) -> Option<Plan> {
        let fft = self.fft_plan::<I>(shape, Digits::Random);
        if let Some(fft) = fft.filter(|fft| fft.cost < MIN_NTT_CYCLES) {
            return Some(Plan::Fft(fft));
        }
        let ntt = ntt::Plan::new(&Shape { transforms: stepped, ..*shape }, &I::COSTS);
        let plans = fft.map(Plan::Fft).into_iter().chain(ntt.map(Plan::Ntt));
        plans.min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    fn fft_plan<I: Isa>(&self, shape: &Shape, digits: Digits) -> Option<fft::Plan> {
        // No short modulus divides that of a wrapped FFT, so a product that is checked must be whole.
        let may_wrap = !self.checks(shape) || self.may_wrap();
        let granted = self.fft_space();
        let most = granted.max(I::COSTS.fft_bytes);
        let plan = fft::Plan::new::<I::Floats>(shape, digits, may_wrap, most, &I::COSTS)?;
        let bytes = plan.bytes(shape.transforms);
        let is_whole = shape.from == 0 && shape.to >= shape.total;
        let is_small = || {
            (bytes <= 1 << 20 || self.has_room(FFT_ROOM * bytes))
                && (is_whole || plan.points() <= MAX_WINDOW_POINTS)
                && bytes <= I::COSTS.fft_bytes
        };
        // An operand that is kept needs room for another beside it.
        let is_granted = bytes.max(plan.bytes((2.0, 1.0))) <= granted;
        (self.uses_fft() && (is_granted || is_small())).then_some(plan)
    }

    pub(super) fn transform<I: Isa>(&self, isa: I, plan: &Plan, operand: Operand<'_>) -> Transform {
        match plan {
            Plan::Fft(plan) => Transform::Fft(fft::transform(isa.floats(), self, plan, operand)),
            Plan::Ntt(plan) => Transform::Ntt(ntt::transform(isa, self, plan, operand)),
        }
    }

    /// Puts limbs `windows(i)` of each sum `i` into `results`, unless the FFT cannot prove them.
    pub(super) fn try_convolve<I: Isa>(
        &self,
        isa: I,
        plan: &Plan,
        Convolution { operands, kept, sums, .. }: Convolution<'_>,
        windows: &dyn Fn(usize) -> Range<usize>,
        results: &mut [Limbs],
    ) -> bool {
        let fresh = &operands[..operands.len() - usize::from(kept.is_some())];
        match plan {
            Plan::Ntt(plan) => {
                let kept =
                    if let Some(Transform::Ntt(words)) = kept { Some(&words[..]) } else { None };
                ntt::convolve(isa, self, plan, ntt::Input { fresh, kept }, sums, windows, results);
                true
            }
            Plan::Fft(plan) => {
                let kept = if let Some(Transform::Fft(kept)) = kept { Some(kept) } else { None };
                let is_proven =
                    fft::convolve(isa.floats(), self, plan, (fresh, kept), sums, results);
                for (i, result) in results.iter_mut().enumerate().filter(|_| is_proven) {
                    *result = std::mem::take(result).cut(windows(i));
                }
                is_proven
            }
        }
    }

    /// The same in any case: digits that are too large for the FFT take fewer bits, or else the modular transform.
    pub(super) fn convolve<I: Isa>(
        &self,
        isa: I,
        plan: &Plan,
        job: Convolution<'_>,
        windows: &dyn Fn(usize) -> Range<usize>,
        results: &mut [Limbs],
    ) {
        let mut run = |plan: Plan, job| self.try_convolve(isa, &plan, job, windows, results);
        let (shape, afresh) = (job.shape, Convolution { kept: None, ..job });
        // A product that was whole may be used as such.
        let shorter = || {
            self.fft_plan::<I>(shape, Digits::Extreme)
                .filter(|it| !it.wraps || plan.modulus().is_some())
        };
        if !run(*plan, job) && !shorter().is_some_and(|plan| run(Plan::Fft(plan), afresh)) {
            let whole = Shape { from: 0, to: shape.total, ..*shape };
            let plan = ntt::Plan::new(&whole, &I::COSTS).expect("it is longer than any FFT");
            run(Plan::Ntt(plan), afresh);
        }
    }
}

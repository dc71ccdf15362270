//! The stages of a convolution, in order, with their memory and threads.

use super::columns::{self, MAX_ROWS, TILE, row_nodes};
use super::complex::{Complex, complexes, complexes_mut};
use super::pack::Packer;
use super::plan::{MAX_ERROR, Plan};
use super::rows::{Arrays, RowWork};
use super::unpack::unpack;
use crate::kernel::Floats;
use crate::memory::Scratch;
use crate::ntt::{MAX_INPUTS, Sum};
use crate::{Engine, Limbs, Operand, meter};

/// Threads share a convolution from this many predicted cycles.
const PARALLEL_FROM: f32 = 300_000.0;

/// A transformed operand.
pub struct Transform {
    words: Scratch,
    /// The Euclidean norm of its digits.
    norm: f64,
}

impl Transform {
    pub fn bytes(&self) -> u64 {
        8 * self.words.len() as u64
    }
}

/// The transform of `operand`.
pub fn transform<F: Floats>(f: F, engine: &Engine, plan: &Plan, operand: Operand<'_>) -> Transform {
    let stages = Stages::new(f, engine, plan);
    meter::convolution(stages.transforms(1), || {
        let mut words = Scratch::new(plan.words());
        let mut own = [complexes_mut(&mut words)];
        let norm = stages.columns(own[0], Some(operand)).sqrt();
        let work = RowWork { f, fresh: 1, sums: &[], outputs: &[], lead: stages.lead() };
        stages.rows(work, Arrays { own: &mut own, kept: &[] });
        Transform { words, norm }
    })
}

/// Puts each of `sums` into `results`, unless the bound cannot prove them all. The `kept` operand comes
/// after the `fresh` ones. A result that wraps may be negative, in two's complement.
#[must_use]
pub fn convolve<F: Floats>(
    f: F,
    engine: &Engine,
    plan: &Plan,
    (fresh, kept): (&[Operand<'_>], Option<&Transform>),
    sums: &[Sum<'_>],
    results: &mut [Limbs],
) -> bool {
    let stages = Stages::new(f, engine, plan);
    meter::convolution(stages.transforms(fresh.len() + sums.len()), || {
        let Some(sums) = stages.coefficients(fresh, kept, sums) else { return false };
        for (index, result) in results.iter_mut().enumerate() {
            debug_assert!(sums.greatest_error(plan, index) <= sums.bound);
            match unpack(f, engine, plan, sums.points(plan, index), stages.parallel) {
                Some(sum) => *result = sum,
                None => return false,
            }
        }
        true
    })
}

/// The coefficients of some sums, times the number of points.
pub(super) struct Coefficients {
    words: Scratch,
    /// The array that holds each sum.
    outputs: [usize; MAX_INPUTS],
    /// No coefficient is off by more.
    pub bound: f64,
}

/// The words from one array to the next. The padding spreads the arrays over the cache.
fn stride(plan: &Plan) -> usize {
    plan.words() + 48
}

impl Coefficients {
    fn words(&self, plan: &Plan, sum: usize) -> &[u64] {
        &self.words[self.outputs[sum] * stride(plan)..][..plan.words()]
    }

    pub fn points<F: Floats>(&self, plan: &Plan, sum: usize) -> &[Complex<F>] {
        complexes(self.words(plan, sum))
    }

    /// The greatest distance of a coefficient from an integer.
    pub fn greatest_error(&self, plan: &Plan, sum: usize) -> f64 {
        let (scale, rounder) = (1.0 / plan.points() as f64, (3u64 << 51) as f64);
        let lines = self.words(plan, sum).chunks(2 * plan.pitch());
        let values = lines
            .flat_map(|line| &line[..2 * plan.line_points()])
            .map(|&word| f64::from_bits(word) * scale);
        let errors = values.map(|value| (value + rounder - rounder - value).abs().to_bits());
        f64::from_bits(errors.fold(0, u64::max))
    }
}

pub(super) struct Stages<'a, F> {
    f: F,
    engine: &'a Engine,
    plan: &'a Plan,
    parallel: bool,
}

impl<'a, F: Floats> Stages<'a, F> {
    pub fn new(f: F, engine: &'a Engine, plan: &'a Plan) -> Self {
        Self { f, engine, plan, parallel: plan.cost >= PARALLEL_FROM && engine.shares_products() }
    }

    /// The doubles and the levels of each of `count` transforms.
    fn transforms(&self, count: usize) -> impl Iterator<Item = (u64, u32)> {
        std::iter::repeat_n((2 * self.plan.points() as u64, self.plan.points().ilog2()), count)
    }

    /// The coefficients of `sums`, unless the bound on their error reaches [`MAX_ERROR`].
    pub fn coefficients(
        &self,
        fresh: &[Operand<'_>],
        kept: Option<&Transform>,
        sums: &[Sum<'_>],
    ) -> Option<Coefficients> {
        // A sum replaces the first array that nothing later needs.
        let (mut outputs, mut taken) = ([0; MAX_INPUTS], 0u32);
        for (index, output) in outputs[..sums.len()].iter_mut().enumerate() {
            let later = sums[index + 1..].iter().copied().flatten();
            *output =
                later.fold(taken, |used, &(a, b)| used | 1 << a | 1 << b).trailing_ones() as usize;
            taken |= 1 << *output;
        }
        let (needed, stride) = (taken.ilog2() as usize + 1, stride(self.plan));
        let count = needed.max(fresh.len());
        let mut words = Scratch::new(count * stride);
        let mut own: [&mut [Complex<F>]; 2 * MAX_INPUTS] = Default::default();
        for (array, words) in own.iter_mut().zip(words.chunks_mut(stride)) {
            *array = complexes_mut(&mut words[..self.plan.words()]);
        }

        let mut norms = [kept.map_or(0.0, |kept| kept.norm); MAX_INPUTS];
        for (index, &operand) in fresh.iter().enumerate() {
            norms[index] = self.columns(own[index], Some(operand)).sqrt();
        }
        let error = |sum: &Sum<'_>| {
            self.plan.error::<F>(sum.len(), sum.iter().map(|&(a, b)| norms[a] * norms[b]).sum())
        };
        let bound = sums.iter().map(error).fold(0.0, f64::max);
        if bound >= MAX_ERROR {
            return None;
        }

        let (f, lead) = (self.f, self.lead());
        let work = RowWork { f, fresh: fresh.len(), sums, outputs: &outputs[..sums.len()], lead };
        let kept = kept.map_or(&[][..], |kept| complexes(&kept.words));
        self.rows(work, Arrays { own: &mut own[..count], kept });
        for &output in work.outputs {
            self.columns(own[output], None);
        }
        words.truncate(needed * stride);
        Some(Coefficients { words, outputs, bound })
    }

    /// The vectors in a line, and those from one line to the next.
    fn line(&self) -> (usize, usize) {
        (self.plan.line_points() / F::WIDTH, self.plan.pitch() / F::WIDTH)
    }

    /// How far ahead the rows are prefetched.
    fn lead(&self) -> usize {
        if self.plan.tile_levels() > 0 { self.line().1 } else { 0 }
    }

    fn rows(&self, work: RowWork<'_, F>, mut arrays: Arrays<F>) {
        let (nodes, (len, pitch)) =
            (row_nodes(self.plan).below(self.plan.tile_levels()), self.line());
        if self.parallel {
            work.share(self.engine, arrays, nodes, len, pitch);
        } else if len == pitch {
            work.convolve(&mut arrays, 0..len * self.plan.lines(), nodes, len);
        } else {
            for line in 0..self.plan.lines() {
                let stretch = line * pitch..line * pitch + len;
                work.convolve(&mut arrays, stretch, nodes.one(line % nodes.count), len);
            }
        }
    }

    /// The column passes: forward from `operand`, or else back. Returns the sum of the squares of the digits.
    fn columns(&self, array: &mut [Complex<F>], operand: Option<Operand<'_>>) -> f64 {
        let (f, plan, (len, pitch)) = (self.f, self.plan, self.line());
        let packer = operand.map(|operand| Packer::new(f, plan, operand));
        let run = |start, lines: &mut [&mut [_]]| {
            columns::transform(f, plan, packer.as_ref(), start, lines)
        };
        let mut lines = array.chunks_mut(pitch).map(|line| &mut line[..len]);
        let is_shared = self.parallel && len > 4 * TILE;
        if plan.tile_levels() == 0 && !is_shared {
            let mut rows: [_; MAX_ROWS] = std::array::from_fn(|_| lines.next().unwrap_or_default());
            return run(0, &mut rows[..plan.rows]);
        }
        let count = if is_shared { (2 * self.engine.threads()).next_power_of_two() } else { 1 };
        let width = (len / count).max(4 * TILE).min(len);
        let mut shares: Vec<_> = (0..len).step_by(width).map(|start| (start, Vec::new())).collect();
        for line in lines {
            line.chunks_mut(width).zip(&mut shares).for_each(|(piece, share)| share.1.push(piece));
        }
        self.engine
            .map_each(is_shared, shares, |(start, mut lines)| run(start, &mut lines))
            .into_iter()
            .sum()
    }
}

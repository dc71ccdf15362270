//! The chunked executor.

use super::ball::shift_of;
use super::digits::Expansion;
use super::number::Number;
use super::space::Space;
use crate::ball::{Arithmetic, Ball, EXACT_BITS, Interval};
use crate::context::{Context, Event};
use crate::error::Result;
use crate::program::{Digits, Executor, Memory, Operand, Operation, Program, Ready, Real, Turn};
use crate::series::{Harmonic, Sum, append};
use crate::storage::swap_file::Usage;
use dashu_int::{IBig, UBig};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::time::Instant;

pub(super) struct Chunked {
    pub(super) space: Arc<Space>,
    /// When a run on disk began.
    pub(super) start: Option<Instant>,
}

/// What determines a step beside its operands, if it is worth a save of its own.
struct Settings<'a>(&'a Operation);

impl Hash for Settings<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self.0 {
            Operation::Power(n) => ("power", n).hash(hasher),
            Operation::Root(n) => ("root", n).hash(hasher),
            Operation::Call(algorithm) => {
                algorithm.name().hash(hasher);
                (**algorithm).hash_into(hasher);
            }
            _ => unreachable!("other steps save themselves, or are one pass"),
        }
    }
}

impl Arithmetic for Chunked {
    type Ball = Real;

    fn add_signed(&self, a: &Real, b: &Real, subtracts: bool, bits: u64) -> Result<Real> {
        self.space.add_signed(a, b, subtracts, bits)
    }

    fn mul(&self, a: &Real, b: &Real, bits: u64) -> Result<Real> {
        self.space.mul(a, b, bits)
    }

    fn div(&self, a: &Real, b: &Real, bits: u64) -> Result<Option<Real>> {
        self.space.div(a, b, bits)
    }

    fn map(
        &self,
        parallel: bool,
        count: usize,
        job: &(dyn Fn(usize) -> Result<Real> + Sync),
    ) -> Result<Vec<Real>> {
        self.space.map(parallel, count, job)
    }

    fn base_root(&self, x: &Real, n: u64, bits: u64) -> Result<Option<Real>> {
        self.space.base_root(x, n, bits)
    }
}

impl Chunked {
    fn step(&self, ready: &Ready<'_>) -> Result<Real> {
        let (space, step) = (&self.space, ready.step);
        if !matches!(step.operation, Operation::Power(_) | Operation::Root(_) | Operation::Call(_))
        {
            return ready.apply(self);
        }
        let digest = |operand: &Operand<'_>| match operand {
            Operand::Exact(x) => Ok(space.key((2u8, x))),
            Operand::Real(x) => space.digest(x),
        };
        let operands = ready.operands.iter().map(digest).collect::<Result<Vec<_>>>()?;
        space.saved_real(space.key((Settings(&step.operation), step.bits, operands)), || {
            ready.apply(self)
        })
    }
}

impl Executor for Chunked {
    #[expect(clippy::misnamed_getters, reason = "work in memory must report and save nothing")]
    fn context(&self) -> &Context {
        &self.space.quiet
    }

    fn memory_bits(&self) -> u64 {
        self.space.sizes.local_bits()
    }

    fn load<'a>(&self, x: &'a Real, bits: u64) -> Result<Cow<'a, Ball>> {
        self.space.load(x, bits)
    }

    fn word_at(&self, x: &Real, exponent: i64) -> Result<u64> {
        let (space, exponent) = (&self.space, exponent - shift_of(x));
        if let Real::Local(_) = x {
            return Memory::new(self.context()).word_at(x, exponent);
        }
        let chunks = space.chunk_of(exponent)..space.chunk_of(exponent + 63) + 1;
        let part = space.read_number(&space.chunked(x, shift_of(x))?.number.within(chunks))?;
        Ok(part.mantissa().word_at(exponent - part.exponent()))
    }

    fn split(&self, x: &Real, exponent: i64) -> Result<[Real; 2]> {
        let (space, shift) = (&self.space, shift_of(x));
        if let Real::Local(ball) = x {
            return Ok(ball.split(exponent).map(Real::Local));
        }
        let (number, cut) = (space.chunked(x, shift)?.number, space.chunk_of(exponent - shift));
        let [high, low] = space.read_number(&number.within(cut..cut + 1))?.split(exponent - shift);
        let high = [space.store(high)?.number, number.within(cut + 1..i64::MAX)];
        let low = [number.within(i64::MIN..cut), space.store(low)?.number];
        let part = |numbers: [Number; 2]| space.point(Number::joined(numbers.into_iter()));
        Ok([high, low]
            .map(|numbers| part(numbers).with_sign(x.outer().is_negative()).into_real(shift)))
    }

    fn sum(&self, sum: &Sum, bits: u64) -> Result<Real> {
        self.space.sum(sum, bits)
    }

    fn harmonic(&self, sums: &Harmonic) -> Result<Vec<Real>> {
        let (len, first) = (sums.block_terms(), sums.start().into_iter().map(Real::from).collect());
        let turn = &mut |index: u64, sum: Vec<Real>| {
            let range = index * len + 1..sums.terms.min((index + 1) * len) + 1;
            append(&sum, &self.space.harmonic_block(sums, range)?, sums.precision, true, self)
                .map(Continue)
        };
        self.iterate(&format!("{sums:?}"), sums.terms.div_ceil(len), first, turn)
    }

    fn combine(&self, terms: &[(&Real, &IBig)], divisor: &UBig, places: u64) -> Result<Real> {
        let (bits, mut sum) = (|top: i64| places.saturating_add_signed(top).max(64), Real::from(0));
        for &(x, weight) in terms {
            let term = self.mul(x, &Ball::from(weight).into(), EXACT_BITS)?;
            sum = self.add(&sum, &term, bits(sum.top().max(term.top())))?;
        }
        self.scaled(&sum, &IBig::ONE, divisor, bits(sum.top()))
    }

    fn expand(&self, point: Real, radix: u32, places: u64) -> Result<Box<dyn Digits>> {
        Ok(Box::new(Expansion::new(
            &self.space,
            self.space.chunked(&{ point }, 0)?,
            radix,
            places,
        )?))
    }

    fn iterate(
        &self,
        name: &str,
        count: u64,
        mut state: Vec<Real>,
        turn: Turn<'_>,
    ) -> Result<Vec<Real>> {
        let (space, mark, mut first) = (&self.space, self.space.mark(), 0);
        let stem =
            space.key((name, state.iter().map(|x| space.digest(x)).collect::<Result<Vec<_>>>()?));
        for index in (1..=count).rev() {
            if let Some(saved) = space.recall(space.key((stem, index)))? {
                (first, state) = (index, saved.into_iter().map(|ball| ball.into_real(0)).collect());
                break;
            }
        }
        for index in first..count {
            match turn(index, state)? {
                Continue(next) => state = next,
                Break(last) => return Ok(last),
            }
            let balls = || state.iter().map(|x| space.chunked(x, 0)).collect();
            space.remember(space.key((stem, index + 1)), mark, false, balls)?;
        }
        Ok(state)
    }

    /// On a cluster, series that follow each other are summed side by side.
    fn batch(&self, program: &Program, first: usize, _: &dyn Fn(usize) -> bool) -> Vec<usize> {
        let most = self.space.sizes.spread.map_or(1, |spread| spread.series_at_once());
        let sums =
            program.steps[first..].iter().take(most).take_while(|step| step.inputs.is_empty());
        (first..first + sums.count().max(1)).collect()
    }

    fn run(&self, batch: &[Ready<'_>]) -> Result<Vec<Real>> {
        let results = self.map(true, batch.len(), &|index| self.step(&batch[index]))?;
        self.space.quiet.check_faults().and_then(|()| self.space.proceed()).map(|()| results)
    }

    fn finish(&self) {
        self.space.credit(f64::INFINITY, 0.0);
        let Some(start) = self.start else { return };
        let Usage { peak, read, written } = self.space.usage();
        let [peak, read, written] =
            [peak, read, written].map(|bytes| ramalog_arith::show_bytes(bytes, f64::ceil));
        let name = format!("with swap: {peak} at the peak, {read} read, {written} written");
        self.space.context.report(Event::Finished(&name, start.elapsed()));
    }
}

//! The digits of a ball in chunks, by a scaled remainder tree whose leaves are converted in memory.
//!
//! The first `k` digits of a fraction `y` are those of its top, and the others those of `frac(y radix^k)`.
//! Invariant: about half a unit follows the last digit of a node, so that cutting it 64 bits lower changes
//! no digit. A right child inherits that, and a left child is moved there.
//!
//! All digits wait in chunks until they have passed their residue check, so a mismatch can be mended.

use super::ball::{DiskBall, EXACT};
use super::chunk::Chunk;
use super::number::Number;
use super::space::Space;
use super::text::{Convert, Power, Spell, characters, guarded_bits};
use crate::ball::{Ball, Mag};
use crate::context::Event;
use crate::error::{Error, Result};
use ramalog_arith::limbs::{CHECK_PRIME, reduce_check};
use std::io;
use std::sync::Arc;

/// The digits are given up after failing their check this often.
const ATTEMPTS: usize = 3;
/// The output is read in lots of at most this many bytes.
const LOT_BYTES: usize = 16 << 20;

/// The digits of a magnitude.
pub(crate) struct Digits {
    space: Arc<Space>,
    /// The ASCII digits before the point.
    pub(crate) integer: Vec<u8>,
    /// Those after it, as the bytes of numbers of one chunk.
    text: Vec<DiskBall>,
    /// The integer that all of them spell, modulo `2^61 - 1`.
    pub(crate) residue: u64,
}

/// The tree for one number of places.
struct Tree<'a> {
    space: &'a Space,
    radix: u32,
    places: u64,
    /// Entry `j` is `radix^(places >> j)`. A node of level `j` has that many digits, or a few more.
    powers: Vec<DiskBall>,
}

/// The levels of the tree above its leaves.
pub(super) fn depth(bits: u64, leaf_bits: u64) -> u32 {
    bits.div_ceil(leaf_bits).next_power_of_two().ilog2()
}

impl Digits {
    /// The magnitude of `x` at `places` places. `decide` gets an enclosure of what follows the last place
    /// if the digits are cut, in units of that. It gives the units to add, unless it cannot tell.
    pub(crate) fn new(
        space: &Arc<Space>,
        x: DiskBall,
        radix: u32,
        places: u64,
        decide: impl FnOnce(&Ball) -> Option<u8>,
    ) -> Result<Option<Self>> {
        let (x, mut tree) = (x.with_sign(false), Tree::new(space, radix, places)?);
        let power = std::mem::replace(&mut tree.powers[0], DiskBall::zero());
        let scaled = space.mul_down_to(&x, &power, -space.chunk_bits())?;
        let tail = space.read_number(&scaled.number.within(-1..0))?;
        let tail = tail.widened(scaled.radius().add(Mag::pow2(-space.chunk_bits())));
        let Some(steps) = decide(&tail) else { return Ok(None) };
        let residue =
            (space.residue(&scaled.number.within(0..i64::MAX)) + u64::from(steps)) % CHECK_PRIME;
        let fixed =
            tree.centred(&x.midpoint(), &tail.sub(&Ball::from(i64::from(steps)), 64), &power)?;
        drop((scaled, power));

        let whole = space.read_number(&fixed.within(0..i64::MAX))?.aligned(0).into_mantissa();
        let (integer, mark) = (space.engine.to_digits(&whole, radix), space.mark());
        for _ in 0..ATTEMPTS {
            let text = tree.text(fixed.within(i64::MIN..0), places, 0)?;
            let digits = Self { space: space.clone(), integer: integer.clone(), text, residue };
            if radix != 10 || digits.spelled(whole.residue())? == residue {
                return Ok(Some(digits));
            }
            space.forget(mark);
            let notice =
                "the decimal digits failed their residue check; the hardware may be faulty";
            space.context.report(Event::Notice(notice));
        }
        Err(Error::failure("the decimal digits failed their residue check three times"))
    }

    /// The residue of the decimal digits, after an integer with this `residue`.
    fn spelled(&self, residue: u64) -> Result<u64> {
        let works = self.lots(self.space.sizes.held).map(|chunks| Spell { chunks });
        let runs = self.space.perform_each(works.collect())?;
        Ok(runs.into_iter().fold(residue, |residue, (value, weight)| {
            reduce_check(u128::from(residue) * u128::from(weight) + u128::from(value))
        }))
    }

    /// Hands the ASCII digits after the point to `sink`, in order and in pieces.
    pub(crate) fn write_fraction(
        &self,
        sink: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (space, len) = (&self.space, self.space.sizes.format.limbs());
        for lot in self.lots((LOT_BYTES / 8 / len).clamp(1, space.sizes.held)) {
            let limbs = space.read_chunks(lot).map_err(io::Error::other)?;
            limbs.chunks(len).map(characters).try_for_each(&mut *sink)?;
        }
        Ok(())
    }

    /// The chunks of the text, `count` at a time.
    fn lots(&self, count: usize) -> impl Iterator<Item = Vec<Chunk>> {
        let chunks = |piece: &DiskBall| piece.number.chunks().to_vec();
        self.text.chunks(count).map(move |lot| lot.iter().flat_map(chunks).collect())
    }
}

impl<'a> Tree<'a> {
    fn new(space: &'a Space, radix: u32, places: u64) -> Result<Self> {
        let depth = depth(guarded_bits(radix, places) as u64, space.sizes.leaf_bits);
        let mut powers = vec![space.perform(Power { radix, exponent: places >> depth })?];
        for level in (0..depth).rev() {
            let half = &powers[powers.len() - 1];
            let mut power = space.mul_down_to(half, half, EXACT)?;
            if places >> level & 1 == 1 {
                power = space.mul_down_to(
                    &power,
                    &space.store(Ball::from(i64::from(radix)))?,
                    EXACT,
                )?;
            }
            powers.push(power);
        }
        powers.reverse();
        Ok(Self { space, radix, places, powers })
    }

    /// `y`, with half a unit of `1 / power` after that place where it had `tail` units.
    fn centred(&self, y: &DiskBall, tail: &Ball, power: &DiskBall) -> Result<Number> {
        let units = Ball::from(1).shifted(-1).sub(tail, 64);
        let step = units.div(&power.rough(), 64, &self.space.engine).expect("a power is not zero");
        let step = self.space.store(step.midpoint())?;
        Ok(self.space.add(y, &step, -power.top() - 66)?.number)
    }

    /// The first `digits` digits of `fraction`, which is a node of `level`.
    fn text(&self, fraction: Number, digits: u64, level: usize) -> Result<Vec<DiskBall>> {
        let (space, y) = (self.space, self.space.point(fraction));
        let key = space.key("digits", &[self.radix.into(), digits as i64], &[&y]);
        space.saved(key, || {
            let Some(power) = self.powers.get(level + 1) else {
                let y = space.shortened(&y, -guarded_bits(self.radix, digits));
                return space.perform(Convert { y, radix: self.radix, digits });
            };
            let first = self.places >> (level + 1);
            let floor = -guarded_bits(self.radix, digits - first);
            // The chunks above these give whole numbers, for the twos in the power.
            let low = space.point(y.number.within(i64::MIN..-power.number.range().start));
            let right = space.mul_down_to(&low, power, floor)?.number.within(i64::MIN..0);
            let left = self.centred(&y, &space.read_number(&right.within(-1..0))?, power)?;
            drop((y, low));
            let halves = vec![(left, first), (right, digits - first)];
            Ok(space.lanes.run(halves, |(y, digits)| self.text(y, digits, level + 1))?.concat())
        })
    }
}

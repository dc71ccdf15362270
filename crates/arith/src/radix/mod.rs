//! Conversion to digits in any radix, and from decimal ones.

mod base;
mod integer;
mod tree;

pub use base::Base;

use crate::limbs::{self, CHECK_PRIME, reduce_check};
use crate::{Engine, Nat, meter};
use std::borrow::{Borrow, Cow};
use std::io;
use std::sync::Arc;
use tree::Tree;

/// Hexadecimal and binary digits are handed over from this many limbs at a time.
const HEX_LIMBS: usize = 1 << 12;

/// For these many places the powers of the tree are formed beside the exact product. Fewer are not worth
/// a thread, and with more, all threads share each product.
const OVERLAPPING_PLACES: std::ops::Range<u64> = 1 << 16..1 << 24;

/// The work space for long FFTs in lengths of the number, and the bytes up to which it may be twice that.
const FFT_LENGTHS: f64 = 4.6;
const ROOMY_BYTES: f64 = 40e6;

/// The powers that serve all numbers of one radix and one count of places.
#[derive(Clone)]
pub struct Powers {
    key: (u64, u32),
    /// The odd part of `radix^places`.
    odd: Arc<Nat>,
    tree: Option<Arc<Tree>>,
}

/// The digits of a binary fixed-point number `x`, cut after a number of places.
///
/// The caller reads [`tail`](Self::tail) to decide the rounding, then writes the digits.
pub struct Expansion<'a> {
    engine: Cow<'a, Engine>,
    /// `x` with `point` limbs after the point, moved to the middle between two numbers of `places` digits.
    fixed: Nat,
    point: usize,
    /// One in the last place is about `unit * 2^unit_shift` in `fixed`.
    unit: u64,
    unit_shift: u64,
    tail: u64,
    /// The integer that the digits spell, modulo `2^61 - 1`.
    residue: u64,
    places: u64,
    radix: u32,
    /// Unless limbs are split into digits.
    tree: Option<Arc<Tree>>,
}

impl<'a> Expansion<'a> {
    /// Prepares `x = mantissa * 2^exponent` for `places` digits after the point in a radix from 2 to 36.
    /// A mantissa that is passed by value is dropped early.
    pub fn new(
        engine: &'a Engine,
        mantissa: impl Borrow<Nat> + Send,
        exponent: i64,
        places: u64,
        radix: u32,
    ) -> Self {
        Self::with_powers(engine, mantissa, exponent, (places, radix), None)
    }

    /// The same, with the `powers` of an earlier number if they fit. Otherwise they are replaced.
    pub fn with_powers(
        engine: &'a Engine,
        mantissa: impl Borrow<Nat> + Send,
        exponent: i64,
        key @ (places, radix): (u64, u32),
        powers: Option<&mut Option<Powers>>,
    ) -> Self {
        let _phase = meter::label("output", 0, places);
        let base = Base::new(radix);
        let bytes = base.bits(places as i64) as f64 / 8.0;
        let space = (2.0 * FFT_LENGTHS * bytes).min(ROOMY_BYTES).max(FFT_LENGTHS * bytes);
        let own = match places < OVERLAPPING_PLACES.start {
            true => Cow::Borrowed(engine),
            // The digits are checked as a whole.
            false => Cow::Owned(
                engine.with_fft_space((space as u64).min(engine.spare_fft_space())).wrapping(),
            ),
        };
        let (engine, is_wanted) = (&*own, powers.is_some());
        let known = powers.as_deref().and_then(Option::as_ref).filter(|it| it.key == key);
        let (twos, has_tree) = (base.twos * places, !base.splits_limbs());
        let point =
            if has_tree { tree::root_limbs(base, places) } else { twos.div_ceil(64) as usize + 1 };
        let last_place = 64 * point as u64 - twos;
        let scale = move || {
            let fixed = mantissa.borrow().times_power_of_two(exponent + 64 * point as i64);
            drop(mantissa);
            let power = || engine.pow(&Nat::from(base.odd), if base.odd > 1 { places } else { 0 });
            let odd = known.map_or_else(|| Arc::new(power()), |known| known.odd.clone());
            let (tail, residue) = split_product(engine, &fixed, &odd, last_place);
            (
                fixed,
                tail,
                residue,
                odd.word_at(odd.bit_len() as i64 - 64),
                odd.bit_len(),
                is_wanted.then_some(odd),
            )
        };
        let new_tree = || has_tree.then(|| Arc::new(Tree::new(engine, base, places)));
        let tree = || known.map_or_else(new_tree, |known| known.tree.clone());
        let is_shared = has_tree && OVERLAPPING_PLACES.contains(&places);
        let is_long = places >= OVERLAPPING_PLACES.end;
        let ((fixed, tail, residue, odd_top, odd_bits, odd), tree) =
            engine.enter(is_long, || engine.join(is_shared, scale, tree));
        // 2^last_place / odd, from the top 32 bits of `odd`.
        let (unit, unit_shift) = ((1 << 63) / (odd_top >> 32), last_place - odd_bits - 31);
        if let Some((powers, odd)) = powers.zip(odd) {
            *powers = Some(Powers { key, odd, tree: tree.clone() });
        }
        let engine = own;
        let mut this =
            Self { engine, fixed, point, unit, unit_shift, tail, residue, places, radix, tree };
        let to_middle = (((1 << 63) - i128::from(tail)) * i128::from(unit)) >> 64;
        this.nudge(to_middle as i64);
        this
    }

    /// The same, with its own handle on the engine.
    pub fn into_owned(self) -> Expansion<'static> {
        let Self { engine, fixed, point, unit, unit_shift, tail, residue, places, radix, tree } =
            self;
        let engine = Cow::Owned(engine.into_owned());
        Expansion { engine, fixed, point, unit, unit_shift, tail, residue, places, radix, tree }
    }

    fn nudge(&mut self, units: i64) {
        let step = &Nat::from(units.unsigned_abs()) << self.unit_shift;
        if units < 0 { self.fixed -= &step } else { self.fixed += &step }
    }

    /// What follows the last place: for the integer `n` that the digits spell,
    /// `x * radix^places` is within `2^-62` of `n + tail / 2^64`.
    pub fn tail(&self) -> u64 {
        self.tail
    }

    /// The integer that the digits spell, modulo `2^61 - 1`.
    pub fn residue(&self) -> u64 {
        self.residue
    }

    /// Adds one in the last place.
    pub fn increment(&mut self) {
        self.nudge(self.unit as i64);
        self.residue = (self.residue + 1) % CHECK_PRIME;
    }

    fn parts(&self) -> (&[u64], &[u64]) {
        self.fixed.limbs().split_at(self.point.min(self.fixed.limbs().len()))
    }

    /// The ASCII digits before the point: at least one.
    pub fn integer_digits(&self) -> Vec<u8> {
        self.engine.to_digits(&Nat(self.parts().1.into()), self.radix)
    }

    /// Hands the ASCII digits after the point to `sink`, in order and in pieces of bounded size.
    ///
    /// An error from `sink` stops the conversion. Outside radix 2 and 16 the digits are checked modulo
    /// `2^61 - 1` at the end, and a mismatch is an error too.
    pub fn write_fraction(&self, sink: &mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let _phase = meter::label("output", 1, self.places);
        let ((fraction, integer), base) = (self.parts(), Base::new(self.radix));
        let Some(tree) = &self.tree else {
            let mut left = self.places as usize;
            for end in (1..=self.point).rev().step_by(HEX_LIMBS) {
                let limbs = (end.saturating_sub(HEX_LIMBS)..end)
                    .rev()
                    .map(|i| fraction.get(i).copied().unwrap_or(0));
                let mut digits = Vec::new();
                limbs.for_each(|limb| base::append_limb(&mut digits, limb, base));
                digits.truncate(left);
                left -= digits.len();
                sink(&digits)?;
            }
            return Ok(());
        };
        let mut residue = limbs::residue(integer);
        tree.write(&self.engine, fraction, &mut |digits| {
            residue = base.append_residue(&self.engine, residue, digits);
            sink(digits)
        })?;
        if residue != self.residue || self.engine.faults().is_persistent() {
            return Err(io::Error::other(
                "the digits fail their residue check: the hardware may be faulty",
            ));
        }
        Ok(())
    }
}

/// Of `a * b`, the 64 bits below `bit`, and the integer that those from `bit` on form, modulo `2^61 - 1`.
///
/// Only the low part is multiplied out. The high one is what it lacks of the whole, and `2^61 = 1`.
fn split_product(engine: &Engine, a: &Nat, b: &Nat, bit: u64) -> (u64, u64) {
    let whole = limbs::whole_limbs(bit);
    let mut low = engine.mul_window(a.limbs(), b.limbs(), 0..whole + 1);
    low[whole] &= (1 << (bit % 64)) - 1;
    let lacking = CHECK_PRIME - engine.shared_residue(&low);
    let [a, b] = [a, b].map(|n| u128::from(engine.shared_residue(n.limbs())));
    let high = reduce_check(a * b + u128::from(lacking));
    (limbs::word_at(&low, bit as i64 - 64), reduce_check(u128::from(high) << (61 - bit % 61)))
}

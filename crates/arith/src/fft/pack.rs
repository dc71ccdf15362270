//! Cutting an operand into balanced digits.
//!
//! A digit is its `b` bits read as a signed number, plus the bit below them. That bit is the sign of the
//! digit before, so the digits add up to the operand, none waits for a carry, and each is at most
//! `2^(b-1)` in size.

use super::complex::Complex;
use super::plan::{MAX_BITS, Plan};
use crate::Operand;
use crate::kernel::{Floats, MAX_WIDTH, bytes};
use crate::limbs::word_at;
use crate::memory::prefetch;

/// Digits are read in groups of this many, which fill `b` bytes.
pub const GROUP: usize = 8;
/// The loads of a group reach no further.
const GROUP_BYTES: usize = 24;
const TWO_52: f64 = (1u64 << 52) as f64;

/// Reads the digits of one operand. Each pair of lanes loads one word, and each lane turns its own bits
/// into a double where they lie.
pub struct Packer<'a, F: Floats> {
    f: F,
    limbs: &'a [u64],
    bits: usize,
    /// Whether the bytes after each piece are prefetched, for the next tile.
    prefetches: bool,
    /// The groups in the real parts of a row.
    row_groups: usize,
    /// The groups in the real parts of a transform.
    half: usize,
    /// The byte where group 0 starts; negative.
    origin: isize,
    /// The groups from here on are zeros.
    end: usize,
    /// The byte of each pair of digits, within its group.
    offsets: [usize; GROUP / 2],
    /// For each digit of a group, its bits and the one below.
    masks: [u64; 2 * GROUP],
    /// The exponent that gives those their weight, the digit's sign, and a quarter, which breaks ties.
    flips: [u64; 2 * GROUP],
    /// What the exponent, the sign and the rounding have added.
    excess: [u64; 2 * GROUP],
}

impl<'a, F: Floats> Packer<'a, F> {
    pub fn new(f: F, plan: &Plan, operand: Operand<'a>) -> Self {
        let (bits, start) = (plan.bits, -(operand.shift as i64) - 2);
        let (half, end) = (plan.points() / GROUP, operand.bit_len() as usize / (GROUP * bits) + 1);
        assert!(bits <= MAX_BITS && end <= 2 * half);
        let mut offsets = [0; GROUP / 2];
        let [mut masks, mut flips, mut excess] = [[0; 2 * GROUP]; 3];
        for digit in 0..GROUP {
            let pair = (start & 7) as usize + digit / 2 * 2 * bits;
            let unit = pair % 8 + 2 + digit % 2 * bits;
            offsets[digit / 2] = pair / 8;
            masks[digit] = ((2 << bits) - 1) << (unit - 1);
            flips[digit] =
                (1023 + 52 - unit as u64) << 52 | 1 << (unit + bits - 1) | 1 << (unit - 2);
            excess[digit] = TWO_52.to_bits() + (1 << (52 - unit)) + (1 << (bits - 1));
        }
        assert!(offsets.iter().all(|offset| offset + 8 <= GROUP_BYTES));
        let row_groups = (1 << plan.log_row) / GROUP;
        let origin = (start >> 3) as isize;
        Self {
            f,
            limbs: operand.limbs,
            bits,
            prefetches: plan.tile_levels() > 0,
            row_groups,
            half,
            origin,
            end,
            offsets,
            masks,
            flips,
            excess,
        }
    }

    /// Fills each of `pieces` from another row of the matrix, from its vector `start` on. Returns the sum
    /// of the squares.
    pub fn fill(&self, start: usize, pieces: &mut [&mut [Complex<F>]]) -> f64 {
        self.f.run(
            #[inline(always)]
            move || {
                let (f, zero) = (self.f, self.f.splat(0.0));
                let mut constants = [[zero; 3]; GROUP / 2];
                for (v, constants) in constants[..GROUP / F::WIDTH].iter_mut().enumerate() {
                    let all = [&self.masks, &self.flips, &self.excess];
                    for (vector, words) in constants.iter_mut().zip(all) {
                        *vector =
                            f.load(*words[v * F::WIDTH..].first_chunk().expect("it is padded"));
                    }
                }
                let (mut first, mut squares) = (start * F::WIDTH / GROUP, [zero; GROUP / 2]);
                for row in pieces {
                    self.part::<false>(first, &constants, &mut squares, row);
                    if self.half + first < self.end {
                        self.part::<true>(self.half + first, &constants, &mut squares, row);
                    }
                    first += self.row_groups;
                }
                for v in 1..GROUP / F::WIDTH {
                    squares[0] = f.add(squares[0], squares[v]);
                }
                (0..F::WIDTH).map(|lane| f64::from_bits(f.word(squares[0], lane))).sum()
            },
        )
    }

    /// Fills one part of each point from group `first` on. The real parts come first, and clear the others.
    #[inline(always)]
    fn part<const IMAGINARY: bool>(
        &self,
        first: usize,
        constants: &[[F::Vector; 3]; GROUP / 2],
        squares: &mut [F::Vector; GROUP / 2],
        out: &mut [Complex<F>],
    ) {
        let (f, each, source) = (self.f, GROUP / F::WIDTH, bytes(self.limbs));
        let (bits, offsets, zero) = (self.bits, self.offsets, f.splat(0.0));
        debug_assert!(out.len().is_multiple_of(each));
        let given = self.end.saturating_sub(first).min(out.len() / each);
        let (out, zeros) = out.split_at_mut(given * each);
        if !IMAGINARY {
            zeros.fill(Complex { re: zero, im: zero });
        }
        let mut at = self.origin + (first * bits) as isize;
        if self.prefetches {
            let len = given * bits;
            let next = source.as_ptr().wrapping_offset(at).wrapping_add(len + GROUP_BYTES);
            (0..len.div_ceil(64)).for_each(|line| prefetch(next.wrapping_add(64 * line)));
        }
        for out in out.chunks_exact_mut(each) {
            let padded;
            let window = match source.get(at as usize..).and_then(<[u8]>::first_chunk) {
                Some(window) => window,
                None => {
                    std::hint::cold_path();
                    padded = pad(self.limbs, at);
                    &padded
                }
            };
            at += bits as isize;
            for v in 0..each {
                let mut words = [0; MAX_WIDTH];
                for (lane, word) in words[..F::WIDTH].iter_mut().enumerate() {
                    let offset = offsets[(v * F::WIDTH + lane) / 2];
                    // SAFETY: eight bytes from each offset lie in the window, as `new` asserts.
                    *word = unsafe { window.as_ptr().add(offset).cast::<u64>().read_unaligned() };
                }
                let [mask, flip, excess] = constants[v];
                let exact = f.xor(f.and(f.load(words), mask), flip);
                let digits = f.sub(f.add(exact, f.splat(TWO_52)), excess);
                squares[v] = f.add_product(squares[v], digits, digits);
                if IMAGINARY {
                    out[v].im = digits;
                } else {
                    out[v] = Complex { re: digits, im: zero };
                }
            }
        }
    }
}

/// The bytes of `limbs` from `start` on, with zeros beyond their ends.
#[inline(always)]
fn pad(limbs: &[u64], start: isize) -> [u8; GROUP_BYTES] {
    let mut padded = [0; GROUP_BYTES];
    if start > -(GROUP_BYTES as isize) {
        for (i, word) in padded.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            *word = word_at(limbs, 8 * start as i64 + 64 * i as i64).to_le_bytes();
        }
    }
    padded
}

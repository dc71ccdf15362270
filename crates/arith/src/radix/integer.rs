//! Digits of integers, from single words up.

use super::tree::{Tree, root_limbs, sixteen_digits};
use crate::{Engine, Nat};

/// Integers of up to this many limbs are converted limb by limb.
const SHORT_LIMBS: usize = 32;

/// Undoes [`sixteen_digits`].
#[inline]
pub fn parse_sixteen(digits: &[u8; 16]) -> u64 {
    let eight = |ones: u64| {
        let twos =
            ((ones & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        fours.wrapping_mul(10_000 << 32 | 1) >> 32
    };
    let both = u128::from_le_bytes(*digits);
    eight(both as u64) * 100_000_000 + eight((both >> 64) as u64)
}

/// Appends all digits of a limb in radix 2 or 16.
pub fn append_limb(digits: &mut Vec<u8>, limb: u64, radix: u32) {
    fn split<const N: usize>(limb: u64) -> [u8; N] {
        let digit = |i: usize| (limb << (64 / N * i) >> (64 - 64 / N)) as usize;
        std::array::from_fn(|i| b"0123456789abcdef"[digit(i)])
    }
    if radix == 2 { digits.extend(split::<64>(limb)) } else { digits.extend(split::<16>(limb)) }
}

impl Engine {
    /// The ASCII digits of `n` in radix 2, 10 or 16 (lower case): at least one.
    pub fn to_digits(&self, n: &Nat, radix: u32) -> Vec<u8> {
        let mut digits = vec![b'0'];
        if radix != 10 {
            n.limbs().iter().rev().for_each(|&limb| append_limb(&mut digits, limb, radix));
        } else if n.limbs().len() <= SHORT_LIMBS {
            let (mut rest, mut words) = (n.clone(), Vec::new());
            while !rest.is_zero() {
                words.push(rest.div_limb(10u64.pow(16)));
            }
            digits.extend(words.into_iter().rev().flat_map(sixteen_digits));
        } else {
            // The digits of the fraction (n + 1/2) / 10^places.
            let places = (n.bit_len() as f64 * std::f64::consts::LOG10_2) as u64 + 2;
            let (tree, point) = (Tree::new(self, places), root_limbs(places));
            let mut odd = n << 1;
            odd += &Nat::from(1);
            let fraction = self.div_approx(
                &odd,
                64 * point as i64 - places as i64 - 1,
                &self.pow(&Nat::from(5), places),
            );
            let mut append = |piece: &[u8]| {
                digits.extend_from_slice(piece);
                Ok(())
            };
            tree.write(self, fraction.limbs(), &mut append).expect("only the sink can fail");
        }
        digits.drain(..digits.iter().position(|&digit| digit != b'0').unwrap_or(digits.len() - 1));
        digits
    }

    /// The number that ASCII decimal `digits` spell, in subquadratic time.
    pub fn from_decimal(&self, digits: &[u8]) -> Nat {
        let depth = digits.len().div_ceil(19 * SHORT_LIMBS).next_power_of_two().ilog2();
        let leaf = digits.len().div_ceil(1 << depth);
        let mut fives: Vec<Nat> = Vec::new();
        for _ in 0..depth {
            fives.push(
                fives.last().map_or_else(
                    || self.pow(&Nat::from(5), leaf as u64),
                    |last| self.mul(last, last),
                ),
            );
        }
        self.join_digits(digits, leaf, &fives)
    }

    /// Entry `j` of `fives` is `5^(leaf 2^j)`, and twice the last exponent covers `digits`.
    fn join_digits(&self, digits: &[u8], leaf: usize, fives: &[Nat]) -> Nat {
        let Some((five, lower)) = fives.split_last() else {
            let (first, words) = digits.as_rchunks::<16>();
            let mut n = Nat::from(
                first.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')),
            );
            words.iter().for_each(|word| n.mul_add_limb(10u64.pow(16), parse_sixteen(word)));
            return n;
        };
        let (high, low) = digits.split_at(digits.len().saturating_sub(leaf << lower.len()));
        let parse = |digits| self.join_digits(digits, leaf, lower);
        let (high, mut n) = self.join(digits.len() >= 1 << 16, || parse(high), || parse(low));
        n.add_shifted(&self.mul(&high, five), low.len() as u64);
        n
    }
}

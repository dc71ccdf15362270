//! Vectors of long integers, in a form that makes their linear combinations fast.
//!
//! The digits are balanced in radix 2^56, so there is no sign, and a sum of products carries once.

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;

const BITS: u32 = 56;
const RADIX: f64 = (1u64 << BITS) as f64;

/// The lowest digit of every entry, then the next, and so on. The last are not all zero.
#[derive(Clone, Debug)]
pub(super) struct Wide {
    digits: Vec<i64>,
    width: usize,
}

impl Wide {
    /// Unit vector `index`.
    pub(super) fn unit(index: usize, width: usize) -> Self {
        Self { digits: (0..width).map(|i| i64::from(i == index)).collect(), width }
    }

    /// The vector whose one entry is `n`.
    pub(super) fn single(n: &IBig) -> Self {
        let sign = if n.sign() == Sign::Negative { -1 } else { 1 };
        let digit = |bytes: &[u8]| sign * bytes.iter().rfold(0, |d, &b| d << 8 | i128::from(b));
        let bytes = n.unsigned_abs().to_le_bytes();
        Self::carried(&mut bytes.chunks(BITS as usize / 8).map(digit).collect(), 1)
    }

    /// From digits below 2^120 in size.
    fn carried(sums: &mut Vec<i128>, width: usize) -> Self {
        let length = sums.len() + 2 * width;
        sums.resize(length + width, 0);
        let mut digits = Vec::with_capacity(length);
        for index in 0..length {
            let carry = (sums[index] + (1 << (BITS - 1))) >> BITS;
            digits.push((sums[index] - (carry << BITS)) as i64);
            sums[index + width] += carry;
        }
        debug_assert!(sums[length..].iter().all(|&carry| carry == 0));
        let last = digits.iter().rposition(|&digit| digit != 0);
        digits.truncate(last.map_or(0, |last| (last + 1).next_multiple_of(width)));
        Self { digits, width }
    }

    /// `sum multiple * row` for up to 256 rows, where each multiple is whole. `sums` is scratch.
    pub(super) fn combination(multiples: &[f64], rows: &[Self], sums: &mut Vec<i128>) -> Self {
        let width = rows[0].width;
        sums.clear();
        for (&(mut rest), row) in multiples.iter().zip(rows) {
            // A multiple may have several digits itself. Taking off the highest is exact.
            while rest != 0.0 {
                let (mut start, mut unit) = (0, 1.0);
                while rest.abs() >= RADIX * unit {
                    (start, unit) = (start + width, unit * RADIX);
                }
                let digit = (rest / unit) as i64;
                rest -= digit as f64 * unit;
                sums.resize(sums.len().max(start + row.digits.len()), 0);
                for (sum, &x) in sums[start..].iter_mut().zip(&row.digits) {
                    *sum += i128::from(digit) * i128::from(x);
                }
            }
        }
        Self::carried(sums, width)
    }

    /// The planes from the third highest up, and the exponent of their unit.
    fn leading(&self) -> (&[i64], i64) {
        let dropped = (self.digits.len() / self.width).saturating_sub(3);
        (&self.digits[dropped * self.width..], dropped as i64 * i64::from(BITS))
    }

    /// The entries times `2^shift`, each within 2^-50 of the largest.
    pub(super) fn to_f64(&self, shift: i64) -> impl Iterator<Item = f64> {
        let (digits, exponent) = self.leading();
        let unit = 2f64.powi((exponent + shift).clamp(-2000, 2000) as i32);
        (0..self.width).map(move |column| {
            let planes = digits.chunks_exact(self.width);
            planes.rfold(0.0, |x, plane| x * RADIX + plane[column] as f64) * unit
        })
    }

    /// `log2` of the sum of the entries' sizes.
    pub(super) fn log2(&self) -> f64 {
        let exponent = self.leading().1;
        self.to_f64(-exponent).map(f64::abs).sum::<f64>().log2() + exponent as f64
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = IBig> {
        (0..self.width).map(|column| {
            let planes = self.digits.chunks_exact(self.width);
            planes.rfold(IBig::ZERO, |n, plane| (n << BITS as usize) + plane[column])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn combinations_are_those_of_the_integers() {
        let mut random = ramalog_testing::rng(1);
        for _ in 0..ramalog_testing::cases(300) {
            let mut number = |most: usize| {
                let n = IBig::from(random.i64(..) >> random.u32(11..64));
                n << random.usize(..=most)
            };
            let numbers: Vec<IBig> = (0..4).map(|_| number(400) + number(200) - 1).collect();
            let multiples = [0, 3, 56, 300].map(&mut number);
            let rows: Vec<_> = numbers.iter().map(Wide::single).collect();
            let doubles = multiples.each_ref().map(|n| n.to_f64().value());
            let sum = Wide::combination(&doubles, &rows, &mut Vec::new());
            let expected: IBig = numbers.iter().zip(&multiples).map(|(n, m)| n * m).sum();
            let (near, right) = (sum.to_f64(0).next().unwrap(), expected.to_f64().value());
            assert!((near - right).abs() <= right.abs() * 0.5f64.powi(50));
            assert!(sum.entries().eq([expected]));
        }
    }
}

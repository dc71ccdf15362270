//! How short the nodes of the series for log 2 would be if every common factor were cancelled.
//!
//! Its terms have the ratio `R(k) / Q(k) = k (2k - 1) / (216 (6k - 1) (6k - 5))`. The least `q` of a range is
//! the least common denominator of its terms, and then `r = q R / Q`.

use std::ops::Range;

/// The least prime factor of each odd number, or zero for a prime.
pub struct Factors(Vec<u16>);

impl Factors {
    /// For `terms` terms.
    pub fn new(terms: u64) -> Self {
        let mut least = vec![0; 3 * terms as usize + 1];
        for p in (3..=(6 * terms).isqrt() as usize).step_by(2) {
            if least[p / 2] == 0 {
                let multiples = least[p * p / 2..].iter_mut().step_by(p);
                multiples.filter(|it| **it == 0).for_each(|it| *it = p as u16);
            }
        }
        Self(least)
    }

    /// Calls `each` on the odd prime factors of `n`.
    fn of(&self, n: u64, mut each: impl FnMut(usize)) {
        let mut n = (n >> n.trailing_zeros()) as usize;
        while n > 1 {
            let p = Some(usize::from(self.0[n / 2])).filter(|&p| p > 0).unwrap_or(n);
            each(p);
            n /= p;
        }
    }

    /// The bits a term in the odd parts of the least `q` and `r` of `range`.
    pub fn least_bits(&self, range: Range<u64>) -> [f64; 2] {
        // By how many factors each prime in `q` exceeds what the current term needs.
        let (mut spare, mut q_bits, mut ratio_bits) = (vec![0u32; self.0.len()], 0.0, 0.0);
        for k in range.clone() {
            for n in [27, 6 * k - 1, 6 * k - 5] {
                self.of(n, |p| match spare[p / 2] {
                    0 => q_bits += (p as f64).log2(),
                    _ => spare[p / 2] -= 1,
                });
                ratio_bits -= (n as f64).log2();
            }
            for n in [k >> k.trailing_zeros(), 2 * k - 1] {
                self.of(n, |p| spare[p / 2] += 1);
                ratio_bits += (n as f64).log2();
            }
        }
        [q_bits, q_bits + ratio_bits].map(|bits| bits / (range.end - range.start) as f64)
    }
}

//! Products of numbers that fit a word, and the primes among them.

use ramalog_arith::{Engine, Nat};
use std::ops::Range;

/// Up to this many limbs, a product takes its factors one by one.
const RUN_LIMBS: usize = 24;

/// The limbs that hold `bits` bits.
pub(super) fn limbs_of(bits: u64) -> usize {
    bits.div_ceil(64) as usize
}

/// The same product in fewer factors, each as large as a word holds.
pub(super) fn packed(factors: impl IntoIterator<Item = u64>) -> impl Iterator<Item = u64> {
    let mut factors = factors.into_iter().peekable();
    std::iter::from_fn(move || {
        let mut word = factors.next()?;
        while let Some(more) = factors.peek().and_then(|&next| word.checked_mul(next)) {
            (word, _) = (more, factors.next());
        }
        Some(word)
    })
}

/// The product of `words`, by binary splitting.
pub(super) fn product(words: &[u64], engine: &Engine) -> Nat {
    if words.len() > RUN_LIMBS {
        let (low, high) = words.split_at(words.len() / 2);
        return engine.mul(&product(low, engine), &product(high, engine));
    }
    let mut limbs = Vec::with_capacity(words.len() + 1);
    limbs.push(1);
    for &word in words {
        let carry = ramalog_arith::limbs::mul_limb(&mut limbs, word, 0);
        limbs.extend((carry != 0).then_some(carry));
    }
    Nat::from_limbs(limbs)
}

/// The product of positive `factors`, without its twos, and their number.
pub(crate) fn odd_product(factors: impl Iterator<Item = u64>, engine: &Engine) -> (Nat, i64) {
    let mut twos = 0;
    let odd = factors.map(|k| {
        twos += i64::from(k.trailing_zeros());
        k >> k.trailing_zeros()
    });
    (product(&Vec::from_iter(packed(odd)), engine), twos)
}

/// The odd primes in a range, by the sieve of Eratosthenes.
pub(super) fn odd_primes(Range { start, end }: Range<u64>) -> impl Iterator<Item = u64> {
    let first = start.max(3) | 1;
    let mut is_prime = vec![true; end.saturating_sub(first).div_ceil(2) as usize];
    for divisor in (3..=end.isqrt()).step_by(2).filter(|&d| d == 3 || d % 3 != 0) {
        let multiple = (first.div_ceil(divisor).max(divisor) | 1) * divisor;
        let later = is_prime.get_mut(((multiple - first) / 2) as usize..).unwrap_or_default();
        later.iter_mut().step_by(divisor as usize).for_each(|it| *it = false);
    }
    (first..).step_by(2).zip(is_prime).filter_map(|(n, is_prime)| is_prime.then_some(n))
}

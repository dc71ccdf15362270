//! The square root of a fraction, a limb at a time as in long division.
//!
//! With `B = 2^64` and `s` the first `k` limbs of the root, the remainder is `R = (x - s^2) / 2`. The next limb `q`
//! is the largest that leaves it positive after `t (s + t/2)` is taken, for `t = q / B^(k+1)`.
//!
//! A root of `n` limbs has a remainder of `n + 2`, and what lies below is left out: less than `B^-(n+1)` of each
//! `t s`, and `t^2 / 2` from `2k >= n` on. That is hardly more than half a unit `B^-n` in all. So `R` ends between
//! that much below 0 and that much above `s` units, and the root, which is at least 1/2, is wrong by about `R / s`.

use ramalog_arith::limbs;

/// The error of the root, in its units.
pub(crate) const ROOT_ERROR: u64 = 3;
/// The `n^2 / 4` products of limbs beat Newton's method up to about this length.
pub(crate) const MAX_ROOT_LIMBS: usize = 400;

/// The next limb or a little more, from the top of the remainder and the first two limbs of `s + t/2`.
#[inline(always)]
fn estimate([low, middle, high, above]: [u64; 4], first: u64, second: impl Fn(u64) -> u64) -> u64 {
    if above != 0 || high >= first {
        return u64::MAX;
    }
    let mut q = ((u128::from(high) << 64 | u128::from(middle)) / u128::from(first)) as u64;
    let mut rest = Some(middle.wrapping_sub(q.wrapping_mul(first)));
    while let Some(r) = rest
        && u128::from(q) * u128::from(second(q)) > (u128::from(r) << 64 | u128::from(low))
    {
        (q, rest) = (q - 1, r.checked_add(first));
    }
    q
}

/// `q^2 B / 2`.
#[inline(always)]
fn half_square(q: u64) -> [u64; 3] {
    let square = u128::from(q) * u128::from(q);
    [(square as u64) << 63, (square >> 1) as u64, (square >> 65) as u64]
}

/// Sets `root`, of at least 2 limbs, to `sqrt x` for `1/4 <= x < 1`. `rest` has two limbs more, and holds `x / 2`.
#[inline(always)]
pub(crate) fn schoolbook_root(root: &mut [u64], rest: &mut [u64]) {
    let n = root.len();
    debug_assert!(rest.len() == n + 2 && (1..4).contains(&(rest[n + 1] >> 61)));
    let top = u128::from(rest[n + 1]) << 65 | u128::from(rest[n]) << 1;
    let first = (top | u128::from(rest[n - 1] >> 63)).isqrt() as u64;
    root[n - 1] = first;
    limbs::sub(&mut rest[n - 1..], &half_square(first));
    for k in 1..n {
        let (rest, terms) = (&mut rest[..n + 3 - k], k.min(n + 1 - k));
        let (s, start) = (&root[n - terms..], n + 1 - k - terms);
        let top = *rest.last_chunk().expect("two limbs lie below the root's last");
        let mut q = estimate(top, first, |q| if k == 1 { q / 2 } else { root[n - 2] });
        let square_start = (n - 1).checked_sub(2 * k);
        loop {
            let high = limbs::sub_mul_limb(&mut rest[start..], s, q);
            let borrow = limbs::sub_limb(&mut rest[start + terms..], high)
                | square_start.map_or(0, |at| limbs::sub(&mut rest[at..], &half_square(q)));
            if borrow == 0 {
                break;
            }
            std::hint::cold_path();
            let high = limbs::add_mul_limb(&mut rest[start..], s, q);
            limbs::add_limb(&mut rest[start + terms..], high);
            square_start.map(|at| limbs::add(&mut rest[at..], &half_square(q)));
            q -= 1;
        }
        root[n - 1 - k] = q;
    }
}

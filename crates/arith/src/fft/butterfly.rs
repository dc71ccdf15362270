//! The butterflies. Forward, one of radix `R` gives `X_k = sum_t x_t w_t e(k t/R)`, and the inverse one
//! gives `R x_t` back. For a power of two, `k` runs in bit-reversed order.
//!
//! `Plan::error_factor` counts the roundings here, so the two must change together.

use super::complex::Complex;
use super::roots::root;
use super::twiddles::Twiddles;
use crate::kernel::Floats;
use crate::memory::prefetch;

#[inline(always)]
fn dft4<F: Floats, const FORWARD: bool>(f: F, [a, b, c, d]: [Complex<F>; 4]) -> [Complex<F>; 4] {
    if FORWARD {
        let ([a, c], [b, d]) = (a.add_sub(f, c), b.add_sub(f, d));
        let ([a, b], [c, d]) = (a.add_sub(f, b), c.add_sub(f, d.turn(f, 1)));
        [a, b, c, d]
    } else {
        let ([a, b], [c, d]) = (a.add_sub(f, b), c.add_sub(f, d));
        let ([a, c], [b, d]) = (a.add_sub(f, c), b.add_sub(f, d.turn(f, 3)));
        [a, b, c, d]
    }
}

/// `x_t e(t/8)`, or `x_t e(-t/8)`.
#[inline(always)]
fn eighths<F: Floats, const FORWARD: bool>(f: F, [a, b, c, d]: [Complex<F>; 4]) -> [Complex<F>; 4] {
    let (turn, half_root) = (if FORWARD { 1 } else { 3 }, const { root(1, 8)[0] });
    let (b, d) = (b.add(f, b.turn(f, turn)), d.turn(f, turn).sub(f, d));
    [a, b.scale(f, half_root), c.turn(f, turn), d.scale(f, half_root)]
}

/// The transform without twiddles, for `R` of 2, 4 or 8.
#[inline(always)]
fn dft<F: Floats, const FORWARD: bool, const R: usize>(f: F, x: &mut [Complex<F>; R]) {
    match &mut x[..] {
        [a, b] => [*a, *b] = a.add_sub(f, *b),
        [a, b, c, d] => [*a, *b, *c, *d] = dft4::<F, FORWARD>(f, [*a, *b, *c, *d]),
        x => {
            let (mut even, mut odd) = ([x[0], x[1], x[2], x[3]], [x[4], x[5], x[6], x[7]]);
            if !FORWARD {
                even = dft4::<F, false>(f, even);
                odd = eighths::<F, false>(f, dft4::<F, false>(f, odd));
            }
            for t in 0..4 {
                [even[t], odd[t]] = even[t].add_sub(f, odd[t]);
            }
            if FORWARD {
                even = dft4::<F, true>(f, even);
                odd = dft4::<F, true>(f, eighths::<F, true>(f, odd));
            }
            for t in 0..4 {
                (x[t], x[t + 4]) = (even[t], odd[t]);
            }
        }
    }
}

/// The butterfly for `R` of 2, 4 or 8. `w_0` is one, and is not read.
#[inline(always)]
pub fn butterfly<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    mut x: [Complex<F>; R],
    w: impl Fn(usize) -> Complex<F>,
) -> [Complex<F>; R] {
    if !FORWARD {
        dft::<F, false, R>(f, &mut x);
    }
    // A plain range unrolls early enough for `x` to stay in registers.
    #[allow(clippy::needless_range_loop)]
    for t in 1..R {
        x[t] = if FORWARD { x[t].mul(f, w(t)) } else { x[t].mul_conjugate(f, w(t)) };
    }
    if FORWARD {
        dft::<F, true, R>(f, &mut x);
    }
    x
}

/// The transform without twiddles for an odd `R`, by the sums and differences of `x_t` and `x_{R-t}`.
/// Each point is read as late and written as early as can be, since they do not all fit the registers.
#[inline(always)]
pub fn odd_dft<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    get: impl Fn(usize) -> Complex<F>,
    put: impl Fn(usize, Complex<F>),
) {
    let roots = const {
        let (mut roots, mut k) = ([[0.0; 2]; R], 0);
        while k < R {
            roots[k] = root(k as u64, R as u64);
            k += 1;
        }
        roots
    };
    let mut x = [get(0); R];
    let mut sum = x[0];
    for t in 1..R / 2 + 1 {
        [x[t], x[R - t]] = get(t).add_sub(f, get(R - t));
        sum = sum.add(f, x[t]);
    }
    put(0, sum);
    for k in 1..R / 2 + 1 {
        let mut cosines = x[0].add_scaled(f, x[1], roots[k][0]);
        let mut sines = x[R - 1].scale(f, roots[k][1]);
        for t in 2..R / 2 + 1 {
            let [cos, sin] = roots[k * t % R];
            cosines = cosines.add_scaled(f, x[t], cos);
            sines = sines.add_scaled(f, x[R - t], sin);
        }
        let sines = sines.turn(f, if FORWARD { 1 } else { 3 });
        put(k, cosines.add(f, sines));
        put(R - k, cosines.sub(f, sines));
    }
}

/// [`butterfly`] with the same twiddles in all lanes.
#[inline(always)]
pub fn of_node<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    x: [Complex<F>; R],
    [re, im]: &Twiddles<R>,
) -> [Complex<F>; R] {
    butterfly::<F, FORWARD, R>(
        f,
        x,
        #[inline(always)]
        |t| Complex::splat(f, [re[t], im[t]]),
    )
}

/// Butterflies over the `R` parts of a node. Meanwhile, one part's length from `ahead` is prefetched.
#[inline(always)]
pub fn pass<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    parts: [&mut [Complex<F>]; R],
    twiddles: &Twiddles<R>,
    ahead: *const Complex<F>,
) {
    let (twiddles, len) = (*twiddles, parts[0].len());
    assert!(parts.iter().all(|part| part.len() == len));
    for i in 0..len {
        if R == 4 {
            prefetch(ahead.wrapping_add(i));
        }
        let mut x = [Complex::splat(f, [0.0; 2]); R];
        for t in 0..R {
            // SAFETY: each part has `len` vectors.
            x[t] = unsafe { *parts[t].get_unchecked(i) };
        }
        let x = of_node::<F, FORWARD, R>(f, x, &twiddles);
        for t in 0..R {
            // SAFETY: the same index.
            unsafe { *parts[t].get_unchecked_mut(i) = x[t] };
        }
    }
}

/// `node` in `R` equal parts.
#[inline(always)]
pub fn parts<T, const R: usize>(mut node: &mut [T]) -> [&mut [T]; R] {
    let len = node.len() / R;
    let mut parts = std::array::from_fn(|_| Default::default());
    for part in &mut parts {
        (*part, node) = node.split_at_mut(len);
    }
    parts
}

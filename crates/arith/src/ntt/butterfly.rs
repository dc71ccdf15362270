//! The butterflies, and passes of them over whole nodes.
//!
//! Forward butterflies take and give a sum of three small values plus the bias. Inverse butterflies
//! take and give small values, and leave a factor of two for each level.

use crate::kernel::{Field, Twiddle};
use crate::memory::prefetch;

/// For a node `j`: `W[j]`, `W[2j]` and `W[2j + 1]`, or their inverses.
pub type Three<V> = [Twiddle<V>; 3];

#[inline(always)]
pub fn forward2<F: Field>(f: F, [a, b]: [F::Vector; 2], w: Twiddle<F::Vector>) -> [F::Vector; 2] {
    let (a, b) = (f.settle(a), f.mul(b, w));
    [f.add(a, b), f.sub(a, b)]
}

#[inline(always)]
pub fn inverse2<F: Field>(f: F, [a, b]: [F::Vector; 2], w: Twiddle<F::Vector>) -> [F::Vector; 2] {
    let a = f.bias(a);
    [f.reduce(f.add(a, b)), f.mul(f.sub(a, b), w)]
}

/// The first level of a butterfly of four. Forward, only `a` needs reducing: the others pass through a
/// multiplier.
#[inline(always)]
fn begin4<F: Field, const FORWARD: bool>(
    f: F,
    [a, b, c, d]: [F::Vector; 4],
    w: &Three<F::Vector>,
) -> [F::Vector; 4] {
    if FORWARD {
        let (d, c, a) = (f.mul(d, w[0]), f.mul(c, w[0]), f.settle(a));
        [a, b, c, d]
    } else {
        let a = f.bias(a);
        let (lower, upper) = (f.mul(f.sub(a, b), w[1]), f.mul(f.sub(f.bias(c), d), w[2]));
        [f.add(a, b), f.bias(lower), f.add(c, d), upper]
    }
}

/// The rest of a butterfly of four.
#[inline(always)]
fn end4<F: Field, const FORWARD: bool>(
    f: F,
    [a, b, c, d]: [F::Vector; 4],
    w: &Three<F::Vector>,
) -> [F::Vector; 4] {
    if FORWARD {
        let (b, d) = (f.mul(f.add(b, d), w[1]), f.mul(f.sub(b, d), w[2]));
        let (left, right) = (f.add(a, c), f.sub(a, c));
        [f.add(left, b), f.sub(left, b), f.add(right, d), f.sub(right, d)]
    } else {
        [
            f.reduce(f.add(a, c)),
            f.reduce_pair(f.add(b, d)),
            f.mul(f.sub(a, c), w[0]),
            f.mul(f.sub(b, d), w[0]),
        ]
    }
}

/// Butterflies of four on `count` items, which `get` and `put` move in `data`.
#[inline(always)]
pub fn each4<F: Field, const FORWARD: bool, D>(
    f: F,
    count: usize,
    mut data: D,
    get: impl Fn(&D, usize) -> [F::Vector; 4],
    put: impl Fn(&mut D, usize, [F::Vector; 4]),
    twiddles: impl Fn(usize) -> Three<F::Vector>,
) {
    let pairs = if F::IS_SLOW_TO_ANSWER { count / 2 } else { 0 };
    for pair in 0..pairs {
        let (i, j) = (2 * pair, 2 * pair + 1);
        let (v, w) = (twiddles(i), twiddles(j));
        let x = begin4::<F, FORWARD>(f, get(&data, i), &v);
        let y = begin4::<F, FORWARD>(f, get(&data, j), &w);
        let (x, y) = (end4::<F, FORWARD>(f, x, &v), end4::<F, FORWARD>(f, y, &w));
        put(&mut data, i, x);
        put(&mut data, j, y);
    }
    for i in 2 * pairs..count {
        let w = twiddles(i);
        let begun = begin4::<F, FORWARD>(f, get(&data, i), &w);
        put(&mut data, i, end4::<F, FORWARD>(f, begun, &w));
    }
}

/// One level over corresponding rows.
#[inline(always)]
pub fn pass2<F: Field, const FORWARD: bool>(
    f: F,
    left: &mut [&mut [F::Vector]],
    right: &mut [&mut [F::Vector]],
    w: Twiddle<F::Vector>,
) {
    for (a, b) in left.iter_mut().zip(right) {
        let b = &mut b[..a.len()];
        for i in 0..a.len() {
            [a[i], b[i]] =
                if FORWARD { forward2(f, [a[i], b[i]], w) } else { inverse2(f, [a[i], b[i]], w) };
        }
    }
}

/// Two levels over the quarters of a node. Meanwhile, one quarter's length from `ahead` is prefetched.
#[inline(always)]
pub fn pass4<F: Field, const FORWARD: bool>(
    f: F,
    [a, b, c, d]: [&mut [F::Vector]; 4],
    w: &Three<F::Vector>,
    ahead: *const F::Vector,
) {
    let (b, c, d) = (&mut b[..a.len()], &mut c[..a.len()], &mut d[..a.len()]);
    each4::<F, FORWARD, _>(
        f,
        a.len(),
        (a, b, c, d),
        #[inline(always)]
        |(a, b, c, d), i| {
            prefetch(ahead.wrapping_add(i));
            [a[i], b[i], c[i], d[i]]
        },
        #[inline(always)]
        |(a, b, c, d), i, x| [a[i], b[i], c[i], d[i]] = x,
        #[inline(always)]
        |_| *w,
    );
}

#[inline(always)]
pub fn quarters<V>(node: &mut [V]) -> [&mut [V]; 4] {
    let quarter = node.len() / 4;
    let (a, rest) = node.split_at_mut(quarter);
    let (b, rest) = rest.split_at_mut(quarter);
    let (c, d) = rest.split_at_mut(quarter);
    [a, b, c, d]
}

//! Convolution within the rows, depth first and on all operands together, so that each block goes
//! there and back while it is in the nearest cache.
//!
//! Passes treat all lanes alike until a node is one vector. A square of those is then transposed, which
//! gives each lane a node of its own for the last pass.

use super::butterfly::{butterfly, of_node, parts, pass};
use super::complex::Complex;
use super::plan::MAX_TERMS;
use super::twiddles::{BLOCK, DEEP_LEVEL, Nodes, SIBLING_FACTORS, Twiddles, lane_factors};
use crate::Engine;
use crate::kernel::{Floats, filled};
use crate::memory::prefetch;
use crate::ntt::Sum;
use std::mem::MaybeUninit;
use std::ops::Range;

/// Threads share the children of a node of this many vectors.
const SHARED_NODE: usize = 1024;

/// The same stretch of every array.
pub struct Arrays<'a, 'b, F: Floats> {
    /// The operands that are transformed here, and then any that only take a sum.
    pub own: &'a mut [&'b mut [Complex<F>]],
    /// The operand after the fresh ones, if there is one that is already transformed.
    pub kept: &'a [Complex<F>],
}

/// What is done in every row.
#[derive(Clone, Copy)]
pub struct RowWork<'a, F> {
    pub f: F,
    pub fresh: usize,
    /// With no sums, the operands are left transformed.
    pub sums: &'a [Sum<'a>],
    /// The array that takes each sum. No later sum has it as an operand.
    pub outputs: &'a [usize],
    /// While a block is transformed, the one this many vectors later is prefetched.
    pub lead: usize,
}

impl<F: Floats> RowWork<'_, F> {
    /// Convolves vectors `stretch`, which are `nodes` of `size` vectors, over and over.
    pub fn convolve(
        &self,
        arrays: &mut Arrays<F>,
        stretch: Range<usize>,
        nodes: Nodes,
        size: usize,
    ) {
        if stretch.len() <= BLOCK {
            return match F::WIDTH {
                2 => self.block::<2>(arrays, stretch, nodes, size),
                4 => self.block::<4>(arrays, stretch, nodes, size),
                _ => self.block::<8>(arrays, stretch, nodes, size),
            };
        } else if stretch.len() > size {
            for (index, start) in stretch.step_by(size).enumerate() {
                self.convolve(arrays, start..start + size, nodes.one(index % nodes.count), size);
            }
            return;
        }
        for array in &mut arrays.own[..self.fresh] {
            self.quarter::<true>(&mut array[stretch.clone()], nodes);
        }
        self.convolve(arrays, stretch.clone(), nodes.below(2), size / 4);
        for &output in self.outputs {
            self.quarter::<false>(&mut arrays.own[output][stretch.clone()], nodes);
        }
    }

    /// Two levels over one node.
    fn quarter<const FORWARD: bool>(&self, data: &mut [Complex<F>], node: Nodes) {
        passes::<F, FORWARD, 4>(self.f, data, node.twiddles(), data.len(), data.as_ptr());
    }

    /// The same for the whole of `arrays`, with a node every `pitch` vectors, on the threads of `engine`.
    pub fn share(
        &self,
        engine: &Engine,
        arrays: Arrays<F>,
        nodes: Nodes,
        size: usize,
        pitch: usize,
    ) {
        let mut parts: Vec<_> = (0..arrays.own[0].len() / pitch).map(|i| (i, Vec::new())).collect();
        for array in arrays.own {
            let nodes = array.chunks_mut(pitch).zip(&mut parts);
            nodes.for_each(|(node, part)| part.1.push(&mut node[..size]));
        }
        let count = parts.len();
        engine.map_each(true, parts, |(index, mut own)| {
            let node = nodes.one(index % nodes.count);
            let kept = arrays.kept.get(index * pitch..).unwrap_or_default();
            if size < SHARED_NODE || count >= 4 * engine.threads() || !engine.shares_products() {
                return self.convolve(&mut Arrays { own: &mut own, kept }, 0..size, node, size);
            }
            for array in &mut own[..self.fresh] {
                self.quarter::<true>(array, node);
            }
            self.share(engine, Arrays { own: &mut own, kept }, node.below(2), size / 4, size / 4);
            for &output in self.outputs {
                self.quarter::<false>(own[output], node);
            }
        });
    }

    /// [`Self::convolve`] in the nearest cache. `W` is the width of a vector.
    fn block<const W: usize>(
        &self,
        arrays: &mut Arrays<F>,
        stretch: Range<usize>,
        nodes: Nodes,
        size: usize,
    ) {
        let f = self.f;
        debug_assert!(size.is_power_of_two() && size >= W.max(4) && W == F::WIDTH);
        let mut space = [MaybeUninit::uninit(); BLOCK];
        let twiddles = lane_twiddles::<F, W>(f, nodes, size, &mut space);
        let mut spaces = [[MaybeUninit::uninit(); BLOCK / 4]; 2];
        let [upper, lower] = &mut spaces;
        let last =
            [pass_twiddles(f, nodes, size / 16, upper), pass_twiddles(f, nodes, size / 4, lower)];
        for array in &mut arrays.own[..self.fresh] {
            let data = &mut array[stretch.clone()];
            // Each pass prefetches a quarter.
            let ahead = data.as_ptr().wrapping_add(self.lead);
            let ahead = upper_passes::<F, true>(f, data, nodes, size, last[0], ahead);
            last_passes(f, data, last[1], twiddles, ahead);
        }
        for (sum, &output) in self.sums.iter().zip(self.outputs) {
            let out = arrays.own[output][stretch.clone()].as_mut_ptr();
            let operand = |i: usize| match i {
                _ if i >= self.fresh => arrays.kept[stretch.clone()].as_ptr().cast(),
                _ if i == output => out.cast_const().cast(),
                _ => arrays.own[i][stretch.clone()].as_ptr().cast(),
            };
            let mut space = [MaybeUninit::uninit(); MAX_TERMS];
            let terms = filled(&mut space, sum.len(), |i| [operand(sum[i].0), operand(sum[i].1)]);
            let ahead = arrays.kept.get(stretch.end..).filter(|next| !next.is_empty());
            let ahead = ahead.map_or(out.cast_const(), <[_]>::as_ptr);
            // SAFETY: each pointer is to the whole stretch, and the output is reached only by `out`.
            unsafe { multiply(f, terms, out.cast(), stretch.len() / W, twiddles, last[1], ahead) };
            let (data, ahead) =
                (&mut arrays.own[output][stretch.clone()], ahead.wrapping_add(stretch.len() / 2));
            if W != 4 {
                passes::<F, false, 4>(f, data, last[1], 4, ahead);
            }
            upper_passes::<F, false>(f, data, nodes, size, last[0], ahead);
        }
    }
}

/// `W` vectors of `W` lanes.
type Square<F, const W: usize> = [Complex<F>; W];

/// The twiddles of the `count` descendants of each of `nodes`, which may be made in `space`.
fn pass_twiddles<F: Floats>(
    f: F,
    nodes: Nodes,
    count: usize,
    space: &mut [MaybeUninit<Twiddles<4>>],
) -> &[Twiddles<4>] {
    let Some(depth) = count.checked_ilog2() else { return &[] };
    if nodes.level < DEEP_LEVEL {
        return nodes.below(depth).twiddles();
    }
    debug_assert!(nodes.count == 1);
    let [re, im] = nodes.first_twiddles::<4>(depth)[0];
    f.run(
        #[inline(always)]
        move || {
            let twiddles = |x: usize| {
                let ([cos, sin], mut product) = (SIBLING_FACTORS[x], [[0.0; 4]; 2]);
                for k in 0..4 {
                    product[0][k] = re[k] * cos[k] - im[k] * sin[k];
                    product[1][k] = im[k] * cos[k] + re[k] * sin[k];
                }
                product
            };
            &*filled(space, count, twiddles)
        },
    )
}

/// For each square of `nodes` of `size` vectors, the twiddles of its children, one in each lane.
fn lane_twiddles<F: Floats, const W: usize>(
    f: F,
    nodes: Nodes,
    size: usize,
    space: &mut [MaybeUninit<Complex<F>>],
) -> &[Square<F, W>] {
    let space = &mut space[..nodes.count * size];
    let slots = space.as_chunks_mut::<W>().0.chunks_mut(size / W);
    f.run(
        #[inline(always)]
        move || {
            for (squares, &first) in slots.zip(nodes.first_twiddles::<W>(size.ilog2())) {
                for (square, factors) in squares.iter_mut().zip(lane_factors::<F, W>()) {
                    square[0].write(factors[0]);
                    for t in 1..W {
                        square[t].write(
                            factors[t].mul(f, Complex::splat(f, [first[0][t], first[1][t]])),
                        );
                    }
                }
            }
        },
    );
    // SAFETY: every element was just written.
    unsafe { space.assume_init_ref() }.as_chunks().0
}

/// Ends a forward transform from nodes of four vectors. Both kinds of twiddles repeat.
fn last_passes<F: Floats, const W: usize>(
    f: F,
    data: &mut [Complex<F>],
    fours: &[Twiddles<4>],
    twiddles: &[Square<F, W>],
    ahead: *const Complex<F>,
) {
    if W != 4 {
        passes::<F, true, 4>(f, data, fours, 4, ahead);
    }
    let data = data.as_chunks_mut().0;
    f.run(
        #[inline(always)]
        move || {
            let mask = twiddles.len() - 1;
            for (i, square) in data.iter_mut().enumerate() {
                prefetch(ahead.wrapping_add(2 * i));
                prefetch(ahead.wrapping_add(2 * i + 1));
                let (x, w) =
                    (of_square::<F, true, W>(f, *square, fours, i & mask), &twiddles[i & mask]);
                *square = butterfly::<F, true, W>(f, transposed(f, x), |t| w[t]);
            }
        },
    );
}

/// With four lanes, a square is a node of four vectors, and takes its pass while it is in the registers.
#[inline(always)]
fn of_square<F: Floats, const FORWARD: bool, const W: usize>(
    f: F,
    mut square: Square<F, W>,
    fours: &[Twiddles<4>],
    index: usize,
) -> Square<F, W> {
    if let Ok(node) = <&mut Square<F, 4>>::try_from(&mut square[..]) {
        *node = of_node::<F, FORWARD, 4>(f, *node, &fours[index]);
    }
    square
}

/// Writes the sum of the products `terms` to `out`, with the first inverse pass done, and with four lanes
/// the second too.
///
/// # Safety
/// Each pointer but `ahead` must be valid for `count` squares. Operands may be `out` itself.
unsafe fn multiply<F: Floats, const W: usize>(
    f: F,
    terms: &[[*const Square<F, W>; 2]],
    out: *mut Square<F, W>,
    count: usize,
    twiddles: &[Square<F, W>],
    fours: &[Twiddles<4>],
    ahead: *const Complex<F>,
) {
    f.run(
        #[inline(always)]
        move || {
            let (&[a, b], others) = terms.split_first().expect("a sum has a term");
            let mask = twiddles.len() - 1;
            for i in 0..count {
                prefetch(ahead.wrapping_add(2 * i));
                prefetch(ahead.wrapping_add(2 * i + 1));
                // SAFETY: `i < count`, and no reference outlives the reading.
                unsafe {
                    let mut x = products(f, &*a.add(i), &*b.add(i));
                    for &[a, b] in others {
                        let more = products(f, &*a.add(i), &*b.add(i));
                        for t in 0..W {
                            x[t] = x[t].add(f, more[t]);
                        }
                    }
                    let w = &twiddles[i & mask];
                    let x = transposed(f, butterfly::<F, false, W>(f, x, |t| w[t]));
                    out.add(i).write(of_square::<F, false, W>(f, x, fours, i & mask));
                }
            }
        },
    );
}

#[inline(always)]
fn products<F: Floats, const W: usize>(
    f: F,
    a: &[Complex<F>; W],
    b: &[Complex<F>; W],
) -> [Complex<F>; W] {
    let mut x = *a;
    for t in 0..W {
        x[t] = a[t].mul(f, b[t]);
    }
    x
}

#[inline(always)]
fn transposed<F: Floats, const W: usize>(f: F, mut x: [Complex<F>; W]) -> [Complex<F>; W] {
    let (mut re, mut im) = ([x[0].re; W], [x[0].im; W]);
    for t in 0..W {
        (re[t], im[t]) = (x[t].re, x[t].im);
    }
    f.transpose(&mut re);
    f.transpose(&mut im);
    for t in 0..W {
        x[t] = Complex { re: re[t], im: im[t] };
    }
    x
}

/// The passes between `nodes` of `size` vectors and nodes of four. Nodes of sixteen have the twiddles
/// `sixteens`. An odd level is taken in the middle, where the data are in the nearest cache and the twiddles are few.
fn upper_passes<F: Floats, const FORWARD: bool>(
    f: F,
    data: &mut [Complex<F>],
    nodes: Nodes,
    size: usize,
    sixteens: &[Twiddles<4>],
    mut ahead: *const Complex<F>,
) -> *const Complex<F> {
    let levels = match size {
        4 => return ahead,
        16 => return passes::<F, FORWARD, 4>(f, data, sixteens, 16, ahead),
        8 | 32 => 1,
        _ => 2,
    };
    let (below, part) = (nodes.below(levels), size >> levels);
    if !FORWARD {
        ahead = upper_passes::<F, false>(f, data, below, part, sixteens, ahead);
    }
    ahead = match levels {
        1 => passes::<F, FORWARD, 2>(f, data, nodes.twiddles(), size, ahead),
        _ => passes::<F, FORWARD, 4>(f, data, nodes.twiddles(), size, ahead),
    };
    if FORWARD { upper_passes::<F, true>(f, data, below, part, sixteens, ahead) } else { ahead }
}

/// A pass of radix `R` over `data`, which is nodes of `size` vectors with these `twiddles`, over and over.
/// Radix 4 prefetches a quarter as much from `ahead`. Returns where that ends.
fn passes<F: Floats, const FORWARD: bool, const R: usize>(
    f: F,
    data: &mut [Complex<F>],
    twiddles: &[Twiddles<R>],
    size: usize,
    mut ahead: *const Complex<F>,
) -> *const Complex<F> {
    f.run(
        #[inline(always)]
        move || {
            let mask = twiddles.len() - 1;
            // The smallest sizes get loops of their own, which unroll.
            macro_rules! each_node {
                ($nodes:expr) => {
                    for (i, node) in $nodes.enumerate() {
                        pass::<F, FORWARD, R>(f, parts(node), &twiddles[i & mask], ahead);
                        ahead = ahead.wrapping_add(if R == 4 { size / 4 } else { 0 });
                    }
                };
            }
            match size {
                4 if R == 4 => each_node!(data.as_chunks_mut::<4>().0.iter_mut()),
                8 if R == 2 => each_node!(data.as_chunks_mut::<8>().0.iter_mut()),
                16 if R == 4 => each_node!(data.as_chunks_mut::<16>().0.iter_mut()),
                _ => each_node!(data.chunks_mut(size)),
            }
            ahead
        },
    )
}

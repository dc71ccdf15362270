//! The choice of length and digit size, and the bound on the error.
//!
//! A plan is the shortest transform that holds the product in digits for which the bound is expected to
//! hold. Only the check on the true norms proves anything.

use super::complex::Complex;
use super::roots::ROOT_ERROR;
use super::twiddles::{BLOCK, DEEP_LEVEL};
use crate::kernel::{Costs, Floats};
use crate::ntt::Shape;

/// The fewest bits in a digit: eight digits fill a word.
const MIN_BITS: usize = 8;

/// The most bits in a digit: from any bit of a byte, a mantissa holds two digits and two bits below.
pub const MAX_BITS: usize = 21;
/// The most products in a sum.
pub const MAX_TERMS: usize = 8;

/// A product is proven if its bound is below this, and each coefficient is within the rest of one of an integer.
pub const MAX_ERROR: f64 = 15.0 / 16.0;

/// What a transform of any length costs beyond its points (measured on Zen 3).
const SETUP_CYCLES: f32 = 300.0;

/// The points between two lines of a long transform.
const PADDING: usize = 136;

/// With this much work space, a point takes a third longer than in the nearest caches.
const CACHE_BYTES: f32 = 8e6;

/// Limbs are read as little-endian bytes, and the x87 unit would round twice.
const IS_SUPPORTED: bool =
    cfg!(target_endian = "little") && !cfg!(all(target_arch = "x86", not(target_feature = "sse2")));

/// What a plan expects of the digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Digits {
    /// Evenly spread, with a margin.
    Random,
    /// All as large as they can be.
    Extreme,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    /// 3, 4, 5 or 7.
    pub rows: usize,
    /// A row has `2^log_row` points.
    pub log_row: u32,
    /// Bits in a digit.
    pub bits: usize,
    /// Whether the product is taken modulo `2^(2 bits points) + 1` only.
    pub wraps: bool,
    /// Predicted cycles.
    pub cost: f32,
}

impl Plan {
    /// The shortest plan for such `digits`, unless it takes more work space than `most_bytes`.
    pub fn new<F: Floats>(
        shape: &Shape,
        digits: Digits,
        may_wrap: bool,
        most_bytes: u64,
        costs: &Costs,
    ) -> Option<Self> {
        // A product has at most `total / bits + 1` digits. What wraps must stay below half a unit of the
        // window, and a product that wraps must end above the window.
        let (whole, cyclic) = (shape.total + 1, (shape.total + 2).saturating_sub(shape.from));
        let may_wrap = may_wrap && shape.from >= 64;
        let needed = if may_wrap { whole.min(cyclic.max(shape.to + 64)) } else { whole };
        if !IS_SUPPORTED || shape.terms > MAX_TERMS as u64 || needed > 4 * most_bytes {
            return None;
        }
        // Start at or a little above the answer: each bit more needs a fourth of the length.
        let guess = (54 - (shape.norms as u64).max(1).ilog2() as usize) / 2;
        let least = needed.div_ceil(2 * guess.min(MAX_BITS) as u64) as usize;
        // A modulus is whole limbs.
        let min_log_row = (2 * F::WIDTH.ilog2()).max(if needed < whole { 5 } else { 4 });
        let lengths = (least.max(8).ilog2() - 2..)
            .flat_map(|log| [(4, log), (5, log), (3, log + 1), (7, log)]);
        for (rows, log_row) in lengths {
            let points = rows << log_row;
            // Short rows with an odd level make radix 7 slower than the next length (measured on Zen 3).
            let is_slow = rows == 7 && log_row < 9 && (log_row + F::WIDTH.ilog2()) % 2 == 1;
            if points < least || log_row < min_log_row || is_slow {
                continue;
            }
            let mut plan = Self { rows, log_row, bits: 0, wraps: false, cost: 0.0 };
            if plan.bytes(shape.transforms) > most_bytes {
                break;
            }
            let bits = (needed.div_ceil(2 * points as u64) as usize).max(MIN_BITS);
            (plan.bits, plan.wraps) = (bits, ((2 * points * bits) as u64) < whole);
            // An operand of `n` bits has at most `n / bits + 2` digits that are not zero.
            let count = f64::from(shape.norms) / bits as f64 + 2.0 * shape.terms as f64;
            let squares =
                if digits == Digits::Random { (count * 1.04 + 40.0) / 12.0 } else { count / 4.0 };
            if plan.error::<F>(shape.terms as usize, squares * (1u64 << (2 * bits)) as f64)
                < MAX_ERROR
            {
                let (forward, inverse) = shape.transforms;
                // Packing, multiplying and carrying take as long as eight levels.
                let levels = (log_row + 8 + [3, 2, 4, 0, 5][rows - 3]) as f32;
                let misses =
                    1.0 + (plan.bytes(shape.transforms) as f32 / CACHE_BYTES).min(1.0) / 3.0;
                let each = points as f32 * levels * misses * costs.fft_point_level + SETUP_CYCLES;
                plan.cost = (forward + inverse) * each;
                return Some(plan);
            } else if bits == MIN_BITS {
                break;
            }
        }
        None
    }

    /// The complex points of a transform.
    pub fn points(&self) -> usize {
        self.rows << self.log_row
    }

    /// The levels after the first pass that are also taken down the columns, so that what is left of a
    /// row stays in the cache (measured on Zen 3).
    pub fn tile_levels(&self) -> u32 {
        match self.log_row {
            ..12 => 0,
            12..16 => 2,
            _ => 4,
        }
    }

    /// The rows of the matrix in memory.
    pub fn lines(&self) -> usize {
        self.rows << self.tile_levels()
    }

    /// The points in each of those.
    pub fn line_points(&self) -> usize {
        1 << (self.log_row - self.tile_levels())
    }

    /// The points from one of those to the next. The padding spreads a column over the cache.
    pub fn pitch(&self) -> usize {
        self.line_points() + if self.tile_levels() > 0 { PADDING } else { 0 }
    }

    /// The words of a transform.
    pub fn words(&self) -> usize {
        2 * self.lines() * self.pitch()
    }

    /// The work space of a convolution of this many operands and sums.
    pub fn bytes(&self, (operands, sums): (f32, f32)) -> u64 {
        16 * self.points() as u64 * operands.max(sums) as u64
    }

    /// No coefficient of a sum of `terms` products is off by more, if the products of the norms of their
    /// operands add up to `norms`.
    pub fn error<F: Floats>(&self, terms: usize, norms: f64) -> f64 {
        // The slack covers the terms of higher order, and the roundings in the norms and here.
        self.error_factor::<F>(terms) * norms * (1.001 / (1u64 << 53) as f64)
    }

    /// The constant `c` of `docs/bounds/fft.md`.
    fn error_factor<F: Floats>(&self, terms: usize) -> f64 {
        let (product, lane_levels) = (Complex::<F>::MUL_ERROR, F::WIDTH.ilog2());
        let twiddle = product + ROOT_ERROR;
        // Each level adds once, and there is a twiddle for every two.
        let passes = |levels: u32| f64::from(levels) + f64::from(levels.div_ceil(2)) * twiddle;
        let columns = match self.rows {
            4 => passes(2),
            rows => twiddle + rows as f64 + if F::FUSED { 3.0 } else { 5.0 },
        };
        // The twiddles of the last pass are themselves products.
        let mut transform =
            columns + passes(self.log_row - lane_levels) + passes(lane_levels) + twiddle;
        // So are those of the two before it in a deep block, without FMA. A block has half of `BLOCK` or more.
        let levels = self.log_row - lane_levels + if self.rows == 4 { 2 } else { 0 };
        if levels + 1 >= DEEP_LEVEL + BLOCK.ilog2() {
            transform += 2.0 * (2.42 + ROOT_ERROR);
        }
        3.0 * transform + product + terms as f64 + 1.0
    }
}

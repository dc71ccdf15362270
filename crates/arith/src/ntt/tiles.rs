//! The column transforms of one operand or sum, a tile at a time.

use super::pack::pack;
use super::plan::Plan;
use super::twiddles::Roots;
use crate::Operand;
use crate::kernel::{Isa, vectors_mut};
use crate::memory::Scratch;

/// Points in a tile of columns: this one and the next fit the second cache (measured on Zen 5).
pub const TILE: usize = 1 << 16;

/// The transform forward from an operand, or else back.
#[derive(Clone, Copy)]
pub struct Columns<'a, I: Isa> {
    pub roots: Roots<I>,
    pub plan: &'a Plan,
    pub operand: Option<Operand<'a>>,
}

impl<I: Isa> Columns<'_, I> {
    /// Transforms `rows`, which begin at vector `start` of the matrix, `width` vectors at a time.
    pub fn tiles<'b, const MOST: usize>(
        &self,
        mut start: usize,
        width: usize,
        mut rows: impl Iterator<Item = &'b mut [I::Vector]>,
    ) {
        let Self { roots, plan, operand } = *self;
        let count = 1 << (plan.log_len - plan.log_row);
        let mut rest: [_; MOST] = std::array::from_fn(|_| rows.next().unwrap_or_default());
        // The rows that truncation omits still serve as work space.
        let mut spare = Scratch::new((count - plan.rows) * width * I::LANES);
        while !rest[0].is_empty() {
            let mut spare = vectors_mut::<I>(&mut spare).chunks_exact_mut(width);
            let mut tile = rest
                .each_mut()
                .map(|row| row.split_off_mut(..width).or_else(|| spare.next()).unwrap_or_default());
            let tile = &mut tile[..count];
            match operand {
                Some(operand) => self.forward(operand, start * I::LANES, tile),
                None => roots.inverse(tile, 0, plan.rows, true),
            }
            start += width;
        }
    }

    /// Packs the columns from `column` on into `tile`, and transforms them.
    fn forward(&self, operand: Operand<'_>, column: usize, tile: &mut [&mut [I::Vector]]) {
        let (roots, plan, half) = (self.roots, self.plan, tile.len() / 2);
        let coefficients = operand.bit_len().div_ceil(plan.bits as u64) as usize;
        let given = coefficients.saturating_sub(column).div_ceil(1 << plan.log_row);
        let first = |row: usize| (row << plan.log_row) + column;
        // If the upper half is zero, the first level only copies the lower one.
        let (rows, copies) = tile.split_at_mut(given.max(half));
        let copied = if given <= half && plan.rows > half { given } else { 0 };
        roots.isa.run(
            #[inline(always)]
            || pack(&roots, operand, plan.bits, first, &mut rows[..given], &mut copies[..copied]),
        );
        if given <= half {
            roots.halves(tile, 0, given, plan.rows)
        } else {
            roots.forward(tile, 0, given, plan.rows)
        }
    }
}

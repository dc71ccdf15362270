//! The sums of [`Harmonic`] in chunks: blocks of terms by binary splitting, appended from the first on.

use super::ball::ChunkedBall;
use super::space::Space;
use super::work::Work;
use crate::ball::EXACT_BITS;
use crate::error::Result;
use crate::program::Real;
use crate::series::{DualSeries, Harmonic, append};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Each number of a leaf has this share of the bits that one number may have.
pub(super) fn leaf_share(sums: &Harmonic) -> f64 {
    let has_r = sums.series.r.degree() > 0;
    2.4 / (2 * sums.series.q.len() + usize::from(has_r)).max(4) as f64
}

/// The exact node of a range of terms, in memory.
#[derive(Serialize, Deserialize)]
pub(super) struct HarmonicTerms {
    series: DualSeries,
    range: Range<u64>,
}

impl Work for HarmonicTerms {
    const NAME: &'static str = "harmonic";
    type Output = Vec<ChunkedBall>;

    fn run(self, space: &Space) -> Result<Vec<ChunkedBall>> {
        let block = self.series.block(self.range, &space.engine, &space.context)?;
        block.into_iter().map(|ball| space.store(ball)).collect()
    }
}

impl Space {
    /// The exact node of `range`.
    pub(super) fn harmonic_block(&self, sums: &Harmonic, range: Range<u64>) -> Result<Vec<Real>> {
        let len = range.end - range.start;
        if len == 1 || len as f64 * sums.growth() <= leaf_share(sums) * self.sizes.leaf_bits as f64
        {
            let block = self.perform(HarmonicTerms { series: sums.series.clone(), range })?;
            self.credit(sums.seconds(len, &self.context), 0.0);
            return Ok(block.into_iter().map(|ball| ball.into_real(0)).collect());
        }
        let halves = vec![range.start..range.start + len / 2, range.start + len / 2..range.end];
        let halves = self.branches.run(halves, |half| self.harmonic_block(sums, half))?;
        append(&halves[0], &halves[1], EXACT_BITS, true, self)
    }
}

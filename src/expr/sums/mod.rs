//! Sums and products over an index. Each is expanded, once, into an expression without that index.
//!
//! | Terms | Expansion | File |
//! |---|---|---|
//! | Few | Written out, so that all exact rules apply | `index` |
//! | Hypergeometric | Series, each times its first term | `summands`, `fraction`, `series`, `split` |
//! | Others | A loop that computes them one by one | `termwise` |

mod fraction;
mod index;
mod known;
mod memo;
mod series;
mod split;
mod summands;
mod termwise;

use super::tree::{Expr, Over, Part};
use crate::error::{Error, ErrorKind, Result};
use crate::functions::Reals;
use dashu_int::IBig;
use index::{Index, MAX_TERMS};
use known::Known;

/// How deep sums and products may nest.
pub(super) const MAX_NESTING: u8 = 16;
/// A sum of up to this many terms is written out, whatever they are.
const FEW_TERMS: u8 = 12;
/// So is one that cannot be split, up to this many parts in all.
const MAX_WRITTEN_PARTS: f64 = 20_000.0;

pub(super) fn too_deep() -> String {
    format!("sums and products may nest at most {MAX_NESTING} deep")
}

/// The expansion of the sum or product `part`, as its one operand.
pub(super) fn expansion<'a>(
    part: &Part,
    over: &'a Over,
    is_complex: bool,
    on: &mut dyn Reals,
) -> Result<&'a (Expr, bool)> {
    let kept = &over.expansions[usize::from(is_complex)];
    if let Some(expansion) = kept.get() {
        return Ok(expansion);
    }
    let name = if over.is_product { "prod" } else { "sum" };
    let expansion = expand(part, over, &mut Known::new(on.graph(), is_complex));
    let expansion = expansion.map_err(|error| part.place.blame(error, Some(name)))?;
    Ok(kept.get_or_init(|| (expansion, false)))
}

fn expand(part: &Part, over: &Over, known: &mut Known<'_>) -> Result<Expr> {
    if part.nesting > MAX_NESTING {
        return Err(Error::input(too_deep()));
    }
    let index = Index::new(part, over, known)?;
    if index.count.as_ref().is_some_and(|count| *count <= IBig::from(FEW_TERMS))
        && index.work(known)?.parts <= MAX_WRITTEN_PARTS
    {
        return Ok(index.written_out());
    }
    match summands::of(&index, known) {
        Ok(analysis) => return series::expansion(analysis, &index, known),
        Err(error) if error.kind() != ErrorKind::Input || index.count.is_none() => {
            return Err(error);
        }
        Err(_) => {}
    }
    match index.work(known)? {
        work if work.parts <= MAX_WRITTEN_PARTS => Ok(index.written_out()),
        work if work.terms <= MAX_TERMS as f64 => {
            Ok(termwise::expansion(index, work.parts, known.is_complex))
        }
        _ => Err(index::too_many()),
    }
}

//! Values whose program runs as tasks on a cluster.

use super::chunks::require_planning;
use super::on_disk::{self, Outline};
use super::refine::Refiner;
use super::request::Request;
use super::verify::compare_roughly;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::rounding::Rounded;
use crate::swap::Cluster;
use std::sync::Arc;

/// Computes the values on `cluster`, and hands them to `each`.
pub(crate) fn write(
    request: &Request,
    cluster: Arc<dyn Cluster>,
    context: &Context,
    each: &mut dyn FnMut(Rounded<'_>) -> Result<()>,
) -> Result<()> {
    if context.checkpoint().is_some() {
        return Err(Error::input("a run on a cluster takes no checkpoint"));
    }
    let mut indices = 0..request.count();
    if indices.is_empty() {
        return Ok(());
    }
    require_planning(request, &indices, request.bookkeeping(&indices), context)?;
    let Outline { opinions, text, seconds } = Outline::new(request, indices.clone(), context)?;
    let program = on_disk::program(request, &opinions, context).map_err(|cause| {
        let cause = format!("a cluster computes what works with a swap folder, and {cause}");
        Error::input(cause).about(request.subject(&indices))
    })?;
    compare_roughly(request, context)?;
    program.run_on(cluster, text, seconds, context, &mut |space, ball| {
        let index = indices.next().expect("there is an output for each value");
        let (style, rough) = (request.style(), ball.rough());
        context.phase("output", || {
            // A value on a rounding boundary is decided in this process, if it fits.
            let rounded = style.round_on_disk(space, ball, context)?;
            let here = || Refiner::new(request, index, context).rounded(rough, style);
            each(request.named(index, rounded.map_or_else(here, Ok)?))
        })
    })
}

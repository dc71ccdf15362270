//! A program with the sizes that its memory allows: what it is predicted to take, and running it.

use super::ball::DiskBall;
use super::cluster::Cluster;
use super::file::{self, SwapFile, Usage};
use super::link::Link;
use super::model;
use super::program::Program;
use super::sizes::Sizes;
use super::space::{Keeper, Space};
use crate::context::{Context, Event};
use crate::error::{Error, ErrorKind, Result};
use ramalog_arith::show_bytes;
use std::path::Path;
use std::sync::Arc;

/// The work on disk takes this many times as long as in memory, before its traffic,
const SLOWDOWN: f64 = 1.15;
/// and each byte that is moved this long on one core, if the disk keeps up (both by `bench/swap`).
const SECONDS_PER_BYTE: f64 = 3e-10;

/// Without a limit, a run takes this share of the free memory. The rest caches the disk.
const FREE_SHARE: f64 = 0.75;

/// What takes the outputs of a program.
type Each<'a> = &'a mut dyn FnMut(&Arc<Space>, DiskBall) -> Result<()>;

/// How the outputs of a program will be written.
#[derive(Clone, Copy)]
pub(crate) struct Text {
    pub(crate) radix: u32,
    /// The most bits that the digits after the point stand for, and those before it.
    pub(crate) fraction_bits: u64,
    pub(crate) integer_bits: u64,
}

pub(crate) struct Run {
    program: Program,
    sizes: Sizes,
    /// The predicted use of the disk.
    pub(crate) usage: Usage,
    pub(crate) seconds: f64,
    /// The memory that it takes.
    pub(crate) bytes: f64,
}

/// The sizes in `bytes` of memory, or else a refusal with the least that will do `when`.
fn fitted(bytes: f64, sizes_in: impl Fn(f64) -> Option<Sizes>, when: &str) -> Result<Sizes> {
    sizes_in(bytes).ok_or_else(|| {
        let mut limits = (1..300).map(|step| bytes.max(1e6) * 1.1f64.powi(step));
        let Some(needed) = limits.find(|&memory| sizes_in(memory).is_some()) else {
            return Error::input("numbers in chunks have at most 2.5e13 digits");
        };
        let (needed, limit) = (show_bytes(needed, f64::ceil), show_bytes(bytes, f64::floor));
        let cause = format!("needs {needed} of memory {when}, and may use {limit}");
        Error::new(ErrorKind::Memory, cause)
    })
}

impl Program {
    /// Hands the outputs to `each` in order, with all long numbers on `cluster`. One process would
    /// take `seconds`.
    pub(crate) fn run_on(
        &self,
        cluster: Arc<dyn Cluster>,
        text: Text,
        seconds: f64,
        context: &Context,
        each: Each<'_>,
    ) -> Result<()> {
        let bits = self.longest().max(text.fraction_bits + text.integer_bits);
        let sizes_in = |memory: f64| {
            let (least, memory) = (2 * text.integer_bits, memory - self.known_bytes());
            Sizes::on_cluster(bits, least, memory, &*cluster).filter(|it| least <= it.leaf_bits)
        };
        let mut sizes = fitted(cluster.task_memory() as f64, sizes_in, "for a task")?;
        let spread = sizes.spread.expect("these are the sizes of a cluster");
        sizes.term_bits =
            sizes.term_bits.min(spread.range_bits(self.term_bits()?, cluster.pieces()));
        let usage = model::usage(self, sizes, text.fraction_bits, text.radix)?;
        let seconds = SLOWDOWN * seconds / cluster.threads().max(1) as f64;
        let space = Arc::new(Space::new(Keeper::Client(Link::new(cluster)), sizes, context));
        space.announce(seconds, usage.written);
        self.run(&space, &mut |ball| each(&space, ball))
    }
}

impl Run {
    /// Fits `program` into the memory of `context`. With memory to spare it would take `seconds`.
    pub(crate) fn new(
        program: Program,
        text: Text,
        seconds: f64,
        context: &Context,
    ) -> Result<Self> {
        let bits = program.longest().max(text.fraction_bits + text.integer_bits);
        let sizes_in = |memory: f64| {
            let sizes = Sizes::new(bits, memory - program.known_bytes(), context);
            sizes.filter(|sizes| text.integer_bits <= sizes.leaf_bits / 2)
        };
        let bytes =
            context.memory_limit() * if context.has_memory_limit() { 1.0 } else { FREE_SHARE };
        let sizes = fitted(bytes, sizes_in, "even with a swap folder")?;
        let usage = model::usage(&program, sizes, text.fraction_bits, text.radix)?;
        let moving =
            (usage.read + usage.written) * SECONDS_PER_BYTE / context.engine().threads() as f64;
        Ok(Self { program, sizes, usage, bytes, seconds: SLOWDOWN * seconds + moving })
    }

    /// Hands the outputs to `each` in order, unless `folder` lacks the room.
    pub(crate) fn start(&self, folder: &Path, context: &Context, each: Each<'_>) -> Result<()> {
        let medium = file::create(folder)?;
        if let Some(free) = file::free_bytes(folder).filter(|&free| (free as f64) < self.usage.peak)
        {
            let (needed, free) =
                (show_bytes(self.usage.peak, f64::ceil), show_bytes(free as f64, f64::floor));
            let cause = format!("needs {needed} of disk space, and {free} are free");
            return Err(Error::new(ErrorKind::Memory, cause).about(file::about(folder)));
        }
        let space =
            Arc::new(Space::new(Keeper::Disk(SwapFile::new(medium, folder)), self.sizes, context));
        space.announce(self.seconds, self.usage.written);
        let start = std::time::Instant::now();
        self.program.run(&space, &mut |ball| each(&space, ball))?;
        let Usage { peak, read, written } = space.usage();
        let [peak, read, written] = [peak, read, written].map(|bytes| show_bytes(bytes, f64::ceil));
        let name = format!("with swap: {peak} at the peak, {read} read, {written} written");
        context.report(Event::Finished(&name, start.elapsed()));
        Ok(())
    }
}

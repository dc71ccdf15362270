//! The threads of an engine.

use crate::meter::{self, Fork};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::RefCell;
use std::sync::{Arc, OnceLock, Weak};

/// A pool that starts when it is first needed. By default it has a thread for each core.
#[derive(Clone, Debug, Default)]
pub(crate) struct Threads(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    count: OnceLock<usize>,
    pool: OnceLock<Option<ThreadPool>>,
}

thread_local! {
    /// The pool that this thread belongs to.
    static OWN: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
}

impl Threads {
    pub(crate) fn new(count: usize) -> Self {
        Self(Arc::new(Shared { count: count.max(1).into(), pool: OnceLock::new() }))
    }

    /// Those that the calling thread is one of.
    pub(crate) fn own() -> Option<Self> {
        OWN.with_borrow(Weak::upgrade).map(Self)
    }

    pub(crate) fn count(&self) -> usize {
        *self.0.count.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Whether small jobs should be offered to other threads. They are not while this thread has
    /// larger ones on offer that nobody has taken.
    pub(crate) fn want_work(&self) -> bool {
        let pool = self.0.pool.get().and_then(Option::as_ref);
        self.count() > 1
            && pool.and_then(ThreadPool::current_thread_has_pending_tasks) != Some(true)
    }

    /// The pool, unless there is one thread, the system refuses more, or the job is being measured.
    fn pool(&self) -> Option<&ThreadPool> {
        let build = || {
            let own = Arc::downgrade(&self.0);
            let builder = ThreadPoolBuilder::new().num_threads(self.count());
            builder.start_handler(move |_| OWN.set(own.clone())).build().ok()
        };
        if self.count() == 1 || meter::is_on() {
            return None;
        }
        self.0.pool.get_or_init(build).as_ref()
    }

    pub(crate) fn install<R: Send>(&self, job: impl FnOnce() -> R + Send) -> R {
        match self.pool() {
            Some(pool) => pool.install(job),
            None => match ThreadPoolBuilder::new().num_threads(1).build() {
                Ok(single) => single.install(job),
                Err(_) => job(),
            },
        }
    }

    pub(crate) fn enter<R: Send>(&self, job: impl FnOnce() -> R + Send) -> R {
        if let Some(pool) = self.pool() {
            return pool.install(job);
        }
        // This thread stands in for the pool.
        let outer = OWN.replace(Arc::downgrade(&self.0));
        let result = job();
        OWN.set(outer);
        result
    }

    #[inline]
    pub(crate) fn join<A: Send, B: Send>(
        &self,
        parallel: bool,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if let Some(pool) = parallel.then(|| self.pool()).flatten() {
            return pool.join(a, b);
        }
        let mut fork = Fork::new(parallel);
        (fork.branch(a), fork.branch(b))
    }

    pub(crate) fn map_each<T: Send, R: Send>(
        &self,
        parallel: bool,
        items: Vec<T>,
        job: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        if let Some(pool) = (parallel && items.len() > 1).then(|| self.pool()).flatten() {
            return pool.install(|| items.into_par_iter().with_max_len(1).map(&job).collect());
        }
        let mut fork = Fork::new(parallel);
        items.into_iter().map(|item| fork.branch(|| job(item))).collect()
    }
}

/// The limbs in one thread's share of a linear pass.
pub(crate) const PASS_SHARE: usize = 1 << 15;

/// Calls `step` on consecutive shares of `items`, with the index where each starts, and then `mend` on
/// what follows each share, with its result.
///
/// A long pass is shared if it runs on a thread of an engine, so that the operations of a number need
/// none as an argument.
#[inline(always)]
pub(crate) fn pass<T: Send, R: Send>(
    items: &mut [T],
    step: impl Fn(usize, &mut [T]) -> R + Sync,
    mut mend: impl FnMut(&mut [T], R),
) {
    if items.len() < 2 * PASS_SHARE {
        return mend(&mut [], step(0, items));
    }
    shared_pass(items, &step, &mut mend);
}

#[cold]
fn shared_pass<T: Send, R: Send>(
    items: &mut [T],
    step: &(dyn Fn(usize, &mut [T]) -> R + Sync),
    mend: &mut dyn FnMut(&mut [T], R),
) {
    let Some(threads) = Threads::own().filter(Threads::want_work) else {
        return mend(&mut [], step(0, items));
    };
    // Long shares keep threads off each other's fresh pages.
    let (len, size) = (items.len(), PASS_SHARE.max(items.len() / (4 * threads.count())));
    let shares = (0..).step_by(size).zip(items.chunks_mut(size)).collect();
    let results = threads.map_each(true, shares, |(start, share)| step(start, share));
    for (index, result) in results.into_iter().enumerate() {
        mend(&mut items[len.min((index + 1) * size)..], result);
    }
}

//! The short buffers that each thread keeps, which stay in its cache.

use super::pages;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The most buffers on a shelf.
const MOST_BUFFERS: usize = 12;

/// The buffers of one thread, or of a few if there are very many. Nobody waits for the lock.
#[repr(align(128))]
struct Shelf(Mutex<Vec<Vec<u64>>>);

static SHELVES: [Shelf; 256] = [const { Shelf(Mutex::new(Vec::new())) }; 256];
static NEXT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OWN: &'static Shelf = &SHELVES[NEXT.fetch_add(1, Ordering::Relaxed) % SHELVES.len()];
}

/// Removes the smallest buffer of at least `len` words.
fn best_fit(kept: &mut Vec<Vec<u64>>, len: usize) -> Option<Vec<u64>> {
    let fitting = kept.iter().enumerate().filter(|(_, buffer)| buffer.len() >= len);
    let (index, _) = fitting.min_by_key(|(_, buffer)| buffer.len())?;
    Some(kept.swap_remove(index))
}

/// A kept buffer of at least `len` words, if there is one.
pub fn take(len: usize) -> Option<Vec<u64>> {
    OWN.with(|shelf| best_fit(&mut *shelf.0.try_lock().ok()?, len))
}

pub fn put(buffer: Vec<u64>) {
    if let Ok(mut kept) = OWN.with(|shelf| shelf.0.try_lock()) {
        if kept.len() == MOST_BUFFERS {
            best_fit(&mut kept, 0);
        }
        kept.push(buffer);
    }
}

/// Returns to the system what short work has left with all threads, here and in the general allocator.
/// Gives the number of threads that had any.
pub fn clear() -> usize {
    let shelves = SHELVES.iter().filter_map(|shelf| shelf.0.try_lock().ok());
    let count =
        shelves.map(|mut kept| std::mem::take(&mut *kept)).filter(|it| !it.is_empty()).count();
    pages::trim_heap();
    count
}

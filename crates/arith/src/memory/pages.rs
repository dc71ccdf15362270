//! Addresses from the system, and the memory behind them.
//!
//! `reserve` gives addresses that are aligned to a word. After `commit` a stretch of them can be used,
//! and its bytes are initialised. `decommit` gives its memory back, and `unreserve` the addresses too.
//!
//! # Safety
//! A stretch must be whole pages of one reservation, and for `unreserve` all of it. What a stretch
//! held must not be used after it is given back.

pub use system::{commit, decommit, reserve, unreserve};

/// Whether addresses take no memory until they are used.
pub const ARE_LAZY: bool = cfg!(any(unix, windows));

/// Asks the general allocator to return its free pages. glibc's keeps them, for each thread apart.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this changes nothing that is allocated.
    unsafe {
        libc::malloc_trim(0)
    };
}

type Stretch = std::ptr::NonNull<[u8]>;

#[cfg(unix)]
mod system {
    use super::Stretch;
    use libc::{MAP_ANON, MAP_FAILED, MAP_FIXED, MAP_PRIVATE, PROT_READ, PROT_WRITE};
    use std::ptr::{NonNull, null_mut};

    pub fn reserve(bytes: usize) -> Option<Stretch> {
        // SAFETY: the system chooses addresses that nothing uses.
        let start = unsafe { map(null_mut(), bytes, 0) }?;
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes no contents.
        unsafe {
            libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE)
        };
        Some(Stretch::slice_from_raw_parts(start, bytes))
    }

    /// A page gets its memory when it is first touched.
    pub unsafe fn commit(_: Stretch) -> bool {
        true
    }

    pub unsafe fn decommit(pages: Stretch) {
        // SAFETY: the caller gives up the contents.
        unsafe {
            if cfg!(target_os = "linux") {
                libc::madvise(pages.as_ptr().cast(), pages.len(), libc::MADV_DONTNEED);
            } else {
                replace(pages);
            }
        }
    }

    /// Maps fresh pages over `pages`. macOS and the BSDs may keep those that are only advised away.
    pub(super) unsafe fn replace(pages: Stretch) {
        // SAFETY: the addresses are the caller's, who gives up the contents.
        if unsafe { map(pages.as_ptr().cast(), pages.len(), MAP_FIXED) }.is_none() {
            // The old mapping may be gone, and another could take its place.
            std::alloc::handle_alloc_error(std::alloc::Layout::new::<u64>());
        }
    }

    pub unsafe fn unreserve(all: Stretch) {
        // SAFETY: the caller gives up the mapping.
        unsafe { libc::munmap(all.as_ptr().cast(), all.len()) };
    }

    unsafe fn map(at: *mut u8, bytes: usize, flags: libc::c_int) -> Option<NonNull<u8>> {
        let (access, flags) = (PROT_READ | PROT_WRITE, flags | MAP_PRIVATE | MAP_ANON);
        // SAFETY: the caller answers for what is replaced.
        let start = unsafe { libc::mmap(at.cast(), bytes, access, flags, -1, 0) };
        NonNull::new(start.cast()).filter(|_| start != MAP_FAILED)
    }
}

/// Windows counts all committed pages against its memory, touched or not.
#[cfg(windows)]
mod system {
    use super::Stretch;
    use std::ptr::{NonNull, null};
    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_DECOMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, VirtualAlloc,
        VirtualFree,
    };

    pub fn reserve(bytes: usize) -> Option<Stretch> {
        // SAFETY: the system chooses addresses that nothing uses.
        let start = unsafe { VirtualAlloc(null(), bytes, MEM_RESERVE, PAGE_READWRITE) };
        Some(Stretch::slice_from_raw_parts(NonNull::new(start.cast())?, bytes))
    }

    pub unsafe fn commit(pages: Stretch) -> bool {
        // SAFETY: the pages are reserved, and those that are committed already keep their contents.
        !unsafe { VirtualAlloc(pages.as_ptr().cast(), pages.len(), MEM_COMMIT, PAGE_READWRITE) }
            .is_null()
    }

    pub unsafe fn decommit(pages: Stretch) {
        // SAFETY: the caller gives up the contents.
        unsafe { VirtualFree(pages.as_ptr().cast(), pages.len(), MEM_DECOMMIT) };
    }

    pub unsafe fn unreserve(all: Stretch) {
        // SAFETY: the caller gives up the reservation.
        unsafe { VirtualFree(all.as_ptr().cast(), 0, MEM_RELEASE) };
    }
}

/// Without virtual memory, as in WebAssembly, only whole reservations go back, to the allocator.
#[cfg(not(any(unix, windows)))]
mod system {
    use super::Stretch;
    use std::alloc::{Layout, alloc_zeroed, dealloc};
    use std::ptr::NonNull;

    pub fn reserve(bytes: usize) -> Option<Stretch> {
        let layout = Layout::from_size_align(bytes, 8).ok().filter(|_| bytes > 0)?;
        // SAFETY: the layout is not empty.
        Some(Stretch::slice_from_raw_parts(NonNull::new(unsafe { alloc_zeroed(layout) })?, bytes))
    }

    pub unsafe fn commit(_: Stretch) -> bool {
        true
    }

    pub unsafe fn decommit(_: Stretch) {}

    pub unsafe fn unreserve(all: Stretch) {
        // SAFETY: `reserve` allocated this with the same layout.
        unsafe { dealloc(all.as_ptr().cast(), Layout::from_size_align_unchecked(all.len(), 8)) };
    }
}

#[cfg(all(test, any(unix, windows)))]
mod tests {
    use super::*;

    fn assert_only_the_middle_is_lost(give_back: unsafe fn(Stretch)) {
        const THIRD: usize = 1 << 16;
        let mut all = reserve(3 * THIRD).unwrap();
        // SAFETY: the bytes are used only while all are committed.
        unsafe {
            assert!(commit(all));
            all.as_mut().fill(7);
            give_back(Stretch::slice_from_raw_parts(all.cast().add(THIRD), THIRD));
            assert!(commit(all));
            assert!(all.as_ref() == [[7; THIRD], [0; THIRD], [7; THIRD]].as_flattened());
            unreserve(all);
        }
    }

    #[test]
    fn pages_that_are_given_back_return_empty() {
        assert_only_the_middle_is_lost(decommit);
        #[cfg(unix)]
        assert_only_the_middle_is_lost(system::replace);
    }
}

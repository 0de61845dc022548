//! What the process asks of the system: an error where it would be aborted for want of memory or of
//! disk, and huge pages for its large tables.

// Stable Rust has no other way to hear of a refused allocation than to be the allocator.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use crate::commands::Exit;
use crate::host::heap::Shortage;
use crate::host::output::discard_draft;
use crate::terminal::tell;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each call is the system allocator's, and returns what that does or never. None unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is that of the system's call, here and below.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        give_up(bytes);
    }
    #[cfg(target_os = "linux")]
    if bytes >= 16 << 20 {
        ask_for_huge_pages(block);
    }
    block
}

/// With small pages, a leap into a large table waits longer for its address than for its data.
#[cfg(target_os = "linux")]
#[cold]
fn ask_for_huge_pages(block: *mut u8) {
    // SAFETY: the block is `malloc`'s, and the advice changes no contents. It is given for all the
    // block's pages, since a mapping in two parts would be copied when it grows.
    unsafe {
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let bytes = before + libc::malloc_usable_size(block.cast());
        libc::madvise(block.wrapping_sub(before).cast(), bytes, libc::MADV_HUGEPAGE);
    }
}

/// It allocates nothing, unless the draft has a path of hundreds of bytes.
#[cold]
fn give_up(bytes: usize) -> ! {
    static IS_TOLD: AtomicBool = AtomicBool::new(false);
    if IS_TOLD.swap(true, Ordering::Relaxed) {
        // Another thread has run out too, and should finish its line.
        thread::sleep(Duration::from_secs(1));
    } else {
        tell(format_args!("error: {}", Shortage(bytes)));
        discard_draft();
    }
    process::exit(Exit::BadInput as i32)
}

/// From now on, a write past the limit on a file's size fails as one to a full disk does.
pub fn survive_file_limit() {
    #[cfg(unix)]
    // SAFETY: to ignore a signal installs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

//! Counting native memory, for the scan's metrics and for leak tests.
//!
//! This sees Rust's allocations. The state of libdeflate, zstd and xz comes straight from `malloc`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic;
use std::sync::Once;
use std::sync::atomic::{AtomicI64, Ordering};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

static HELD_BY_SCANS: AtomicI64 = AtomicI64::new(0);

thread_local! {
    static CURRENT: Cell<Account> = const { Cell::new(Account { held: 0, peak: 0 }) };
}

/// The memory of one scan, whichever threads it runs on.
#[derive(Clone, Copy, Default)]
pub struct Account {
    held: i64,
    pub peak: i64,
}

impl Account {
    /// The account that this thread is charging.
    pub fn current() -> Self {
        CURRENT.get()
    }

    /// Charges this account with what `work` allocates and frees, even if it panics.
    pub fn charge<T>(&mut self, work: impl FnOnce() -> T) -> T {
        struct Settle<'a>(&'a mut Account);
        impl Drop for Settle<'_> {
            fn drop(&mut self) {
                HELD_BY_SCANS.fetch_add(CURRENT.get().held - self.0.held, Ordering::Relaxed);
                *self.0 = CURRENT.get();
            }
        }
        static HOOKED: Once = Once::new();
        HOOKED.call_once(leave_panic_reports_uncharged);
        CURRENT.set(*self);
        let _settle = Settle(self);
        work()
    }
}

/// Printing a backtrace fills caches that last as long as the process, and are no scan's.
fn leave_panic_reports_uncharged() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |details| {
        let account = CURRENT.get();
        report(details);
        CURRENT.set(account);
    }));
}

/// Zero when no scan is open, unless one has leaked. A second thread that inflates frees the few
/// bytes that it was started with, and they stay in this count.
pub fn held_by_scans() -> i64 {
    HELD_BY_SCANS.load(Ordering::Relaxed)
}

struct Counting;

fn count(bytes: i64) {
    let Account { held, peak } = CURRENT.get();
    CURRENT
        .set(Account { held: held.wrapping_add(bytes), peak: peak.max(held.wrapping_add(bytes)) });
}

// SAFETY: every call is passed on to the system's allocator unchanged, and `count` neither
// allocates nor panics: its thread-local has no destructor.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        let block = unsafe { System.alloc(layout) };
        if !block.is_null() {
            count(layout.size() as i64);
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as i64));
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        let block = unsafe { System.realloc(block, layout, size) };
        if !block.is_null() {
            count(size as i64 - layout.size() as i64);
        }
        block
    }
}

//! Any change to sound rows, for every writer: a file or an error, never a panic.
#![no_main]

use std::sync::LazyLock;

use firesteel_testkit::WriteCase;

static CASES: LazyLock<Vec<WriteCase>> = LazyLock::new(WriteCase::all);

// A byte picks the writer. Each three after it are a place in its rows, and what to put there.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, edits)) = data.split_first() else { return };
    let case = &CASES[usize::from(choice) % CASES.len()];
    let mut batch = case.batch.clone();
    for edit in edits.chunks_exact(3) {
        batch[usize::from(u16::from_le_bytes([edit[0], edit[1]])) % case.batch.len()] = edit[2];
    }
    let _ = case.write(&batch);
});

//! Row bytes are checked before they are trusted. `encoders` checks what is written.

use firesteel_testkit::WriteCase;

#[test]
fn damaged_rows_are_written_or_refused_and_never_panic() {
    let mut dice = fastrand::Rng::with_seed(12);
    for case in WriteCase::all() {
        // The samples need not be in an index's order, nor split.
        let sound = case.write(&case.batch).map_err(|error| error.to_string());
        assert!(
            sound
                .as_ref()
                .err()
                .is_none_or(|cause| cause.contains("order") || cause.contains("split")),
            "{sound:?}"
        );
        assert!(case.write(&case.batch[..case.batch.len() - 1]).is_err());
        for _ in 0..700 {
            let mut batch = case.batch.clone();
            for _ in 0..dice.usize(1..4) {
                let at = dice.usize(..batch.len());
                batch[at] = [0, 1, 0x7f, 0x80, 0xff, dice.u8(..)][dice.usize(..6)];
            }
            let _ = case.write(&batch);
        }
    }
}

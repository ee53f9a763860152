//! The one wrapper that every entry point goes through.

use std::panic::{self, AssertUnwindSafe};

use firesteel_engine::{Error, ErrorKind, panic_message};
use jni::JNIEnv;

const READ_EXCEPTION: &str = "io/firesteel/bridge/ReadException";
const CORRUPT_EXCEPTION: &str = "io/firesteel/bridge/CorruptFileException";
const REQUEST_EXCEPTION: &str = "java/lang/IllegalArgumentException";
const INTERNAL_EXCEPTION: &str = "java/lang/IllegalStateException";

pub struct Failure {
    class: &'static str,
    message: String,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let class = match error.kind() {
            ErrorKind::Request => REQUEST_EXCEPTION,
            ErrorKind::Corrupt => CORRUPT_EXCEPTION,
            ErrorKind::Source | ErrorKind::Malformed | ErrorKind::Limit => READ_EXCEPTION,
        };
        Self { class, message: error.to_string() }
    }
}

impl From<jni::errors::Error> for Failure {
    fn from(error: jni::errors::Error) -> Self {
        Self { class: INTERNAL_EXCEPTION, message: format!("a call into the JVM failed: {error}") }
    }
}

/// Runs `body`, and turns an error or a panic into a pending Java exception.
pub fn guarded<'a, T: Default>(
    env: &mut JNIEnv<'a>,
    body: impl FnOnce(&mut JNIEnv<'a>) -> Result<T, Failure>,
) -> T {
    let failure = match panic::catch_unwind(AssertUnwindSafe(|| body(env))) {
        Ok(Ok(value)) => return value,
        Ok(Err(failure)) => failure,
        Err(payload) => Failure { class: INTERNAL_EXCEPTION, message: panic_message(&*payload) },
    };
    // One that the JVM threw itself, such as OutOfMemoryError, says more than ours would.
    if !env.exception_check().unwrap_or(true) {
        // If even this fails, the JVM has an exception of its own pending.
        let _ = env.throw_new(failure.class, failure.message);
    }
    T::default()
}

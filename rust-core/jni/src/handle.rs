//! Native state that the JVM holds as a number, with an account of its memory.

use jni::JNIEnv;
use jni::sys::jlong;

use crate::guard::{Failure, guarded};
use crate::memory::Account;

pub struct Handle<T> {
    state: Option<T>,
    account: Account,
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        self.account.charge(|| self.state = None);
    }
}

impl<T> Handle<T> {
    /// Returns 0, with an exception pending, if `make` fails.
    pub fn open<'a>(
        env: &mut JNIEnv<'a>,
        make: impl FnOnce(&mut JNIEnv<'a>) -> Result<T, Failure>,
    ) -> jlong {
        let mut account = Account::default();
        let state = account.charge(|| guarded(env, |env| make(env).map(Some)));
        if state.is_some() { Box::into_raw(Box::new(Self { state, account })) as jlong } else { 0 }
    }

    /// Runs `work` with its memory charged to this handle. A failure is thrown within that, so that
    /// its message is freed there too.
    ///
    /// # Safety
    /// `handle` must come from `open` for the same `T`, not be closed, and be in use by no other
    /// thread.
    pub unsafe fn run<'a, R: Default>(
        handle: jlong,
        env: &mut JNIEnv<'a>,
        work: impl FnOnce(&mut JNIEnv<'a>, &mut T) -> Result<R, Failure>,
    ) -> R {
        // SAFETY: the caller guarantees it.
        let Self { state, account } = unsafe { &mut *(handle as *mut Self) };
        let Some(state) = state else { return R::default() };
        account.charge(|| guarded(env, |env| work(env, state)))
    }

    /// # Safety
    /// As for `run`, and the handle must never be used again.
    pub unsafe fn close(handle: jlong, env: &mut JNIEnv) {
        // SAFETY: the caller guarantees it.
        let handle = unsafe { Box::from_raw(handle as *mut Self) };
        guarded(env, |_| {
            drop(handle);
            Ok(())
        });
    }
}

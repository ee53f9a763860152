//! The life of one scan: open, next batch, warnings, close.
//!
//! Batches are copied into a Java array, so nothing in the JVM ever points at native memory.

use firesteel_engine::{Request, Scan, Split};
use jni::JNIEnv;
use jni::objects::{JByteArray, JLongArray, JObject, JValue};
use jni::sys::{jint, jlong};

use crate::guard::Failure;
use crate::handle::Handle;
use crate::memory::Account;
use crate::source::JavaSource;

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_open(
    mut env: JNIEnv,
    _: JObject,
    request: JByteArray,
    split: JByteArray,
    source: JObject,
) -> jlong {
    Handle::open(&mut env, |env| {
        let request = Request::from_json(&env.convert_byte_array(request)?)?;
        let split = Split::from_json(&env.convert_byte_array(split)?)?;
        Ok(Scan::open(&request, &split, JavaSource::shared(env, &source)?)?)
    })
}

/// Copies the next batch into `receiver.reserve(size)`, and returns its rows, or 0 at the end.
/// `counts` gets bad records, bad values, peak memory, and whether there are warnings to take.
///
/// # Safety
/// See [`Handle::run`]. `NativeScan` holds its lock around every call.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_next(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
    receiver: JObject,
    counts: JLongArray,
) -> jint {
    let next = |env: &mut JNIEnv, scan: &mut Scan| {
        let rows = copy_next_batch(env, scan, &receiver);
        if !env.exception_check()? {
            let (records, values) = (scan.bad_records() as jlong, scan.bad_values() as jlong);
            let latest = [records, values, Account::current().peak, scan.has_warnings().into()];
            env.set_long_array_region(counts, 0, &latest)?;
        }
        rows
    };
    // SAFETY: the caller guarantees it.
    unsafe { Handle::run(handle, &mut env, next) }
}

fn copy_next_batch(env: &mut JNIEnv, scan: &mut Scan, receiver: &JObject) -> Result<jint, Failure> {
    let Some(batch) = scan.next_batch()? else { return Ok(0) };
    // The core keeps a batch under 2 GB, and the JVM checks the bounds of each copy.
    let size = batch.parts.iter().map(|part| part.len()).sum::<usize>() as jint;
    let array =
        JByteArray::from(env.call_method(receiver, "reserve", "(I)[B", &[JValue::Int(size)])?.l()?);
    let mut offset = 0;
    for part in batch.parts {
        env.set_byte_array_region(&array, offset, bytemuck::cast_slice(part))?;
        offset += part.len() as jint;
    }
    Ok(batch.rows as jint)
}

/// The warnings since the last call, as JSON.
///
/// # Safety
/// As for `next`.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_takeWarnings<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    handle: jlong,
) -> JByteArray<'a> {
    let take = |env: &mut JNIEnv<'a>, scan: &mut Scan| {
        let warnings = serde_json::json!(scan.take_warnings()).to_string();
        Ok(env.byte_array_from_slice(warnings.as_bytes())?)
    };
    // SAFETY: the caller guarantees it.
    unsafe { Handle::run(handle, &mut env, take) }
}

/// # Safety
/// As for `next`, and the handle must never be used again.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_close(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
) {
    // SAFETY: the caller guarantees it.
    unsafe { Handle::<Scan>::close(handle, &mut env) }
}

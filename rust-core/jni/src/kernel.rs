//! The native side of the functions and the transformers.

use firesteel_engine::Kernel;
use jni::JNIEnv;
use jni::objects::{JByteArray, JObject, ReleaseMode};
use jni::sys::{jboolean, jint, jlong};

use crate::guard::Failure;
use crate::handle::Handle;
use crate::source::JavaSource;

/// A longer argument is read where it lies, which holds up the JVM's collector for that time.
const MOST_COPIED_BYTES: jint = 16 << 10;

struct OpenKernel {
    kernel: Kernel,
    /// It then calls into the JVM, which it may not while it holds an array in place.
    reads_files: bool,
    first: Vec<u8>,
    others: Vec<u8>,
}

fn copy(
    env: &JNIEnv,
    array: &JByteArray,
    offset: jint,
    size: jint,
    to: &mut Vec<u8>,
) -> Result<(), Failure> {
    to.truncate(size as usize);
    to.try_reserve(size as usize - to.len()).map_err(firesteel_engine::Error::from)?;
    to.resize(size as usize, 0);
    if size > 0 {
        env.get_byte_array_region(array, offset, bytemuck::cast_slice_mut(to))?;
    }
    Ok(())
}

/// `files` opens any file that `spec` names, and may be null.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_openKernel(
    mut env: JNIEnv,
    _: JObject,
    spec: JByteArray,
    files: JObject,
) -> jlong {
    Handle::open(&mut env, |env| {
        let source = JavaSource::shared(env, &files)?;
        let kernel = Kernel::with_files(&env.convert_byte_array(spec)?, source)?;
        Ok(OpenKernel {
            kernel,
            reads_files: !files.is_null(),
            first: Vec::new(),
            others: Vec::new(),
        })
    })
}

/// The first argument is the `size` bytes at `offset`, and `others` starts with a row of the rest.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_callKernel<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    handle: jlong,
    array: JByteArray,
    offset: jint,
    size: jint,
    others: JByteArray,
    others_size: jint,
) -> JByteArray<'a> {
    let call = |env: &mut JNIEnv<'a>, open: &mut OpenKernel| {
        copy(env, &others, 0, others_size, &mut open.others)?;
        let result = if size <= MOST_COPIED_BYTES || open.reads_files {
            copy(env, &array, offset, size, &mut open.first)?;
            open.kernel.call(&open.first, &open.others)?
        } else {
            // SAFETY: the bytes are only read, no JNI call is made while they are held, and the
            // row's own thread is the one that is here.
            let held = unsafe { env.get_array_elements_critical(&array, ReleaseMode::NoCopyBack) }?;
            let first = &bytemuck::cast_slice(&held)[offset as usize..][..size as usize];
            open.kernel.call(first, &open.others)?
        };
        Ok(result.map(|bytes| env.byte_array_from_slice(bytes)).transpose()?.unwrap_or_default())
    };
    // SAFETY: `NativeKernel` passes only an open handle, from one thread at a time.
    unsafe { Handle::run(handle, &mut env, call) }
}

/// Adds a row, or merges another state, into an aggregate's `state`. Returns null, or else a
/// larger state to take its place.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_updateState<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    handle: jlong,
    state: JByteArray,
    input: JByteArray,
    size: jint,
    is_merge: jboolean,
) -> JByteArray<'a> {
    let update = |env: &mut JNIEnv<'a>, OpenKernel { kernel, others, .. }: &mut OpenKernel| {
        copy(env, &input, 0, size, others)?;
        // SAFETY: no JNI call is made while the bytes are held, and no other thread has this state.
        let mut held = unsafe { env.get_array_elements_critical(&state, ReleaseMode::CopyBack) }?;
        let bytes = bytemuck::cast_slice_mut(&mut held);
        let grown =
            if is_merge != 0 { kernel.merge(bytes, others) } else { kernel.add(bytes, others) };
        drop(held);
        Ok(grown?.map(|bytes| env.byte_array_from_slice(&bytes)).transpose()?.unwrap_or_default())
    };
    // SAFETY: as above.
    unsafe { Handle::run(handle, &mut env, update) }
}

/// Gives a kernel over a partition the first `size` bytes of `rows`.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_pushRows(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
    rows: JByteArray,
    size: jint,
    are_last: jboolean,
) {
    let push = |env: &mut JNIEnv, OpenKernel { kernel, first, .. }: &mut OpenKernel| {
        copy(env, &rows, 0, size, first)?;
        Ok(kernel.push(first, are_last != 0)?)
    };
    // SAFETY: as above.
    unsafe { Handle::run(handle, &mut env, push) }
}

/// The next rows of its result, or null.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_pullRows<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    handle: jlong,
) -> JByteArray<'a> {
    let pull = |env: &mut JNIEnv<'a>, open: &mut OpenKernel| {
        Ok(open
            .kernel
            .pull()?
            .map(|rows| env.byte_array_from_slice(rows))
            .transpose()?
            .unwrap_or_default())
    };
    // SAFETY: as above.
    unsafe { Handle::run(handle, &mut env, pull) }
}

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_closeKernel(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
) {
    // SAFETY: `NativeKernel` closes a handle once, and never uses it again.
    unsafe { Handle::<OpenKernel>::close(handle, &mut env) }
}

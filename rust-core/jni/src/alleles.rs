//! The native side of `split_multiallelics`.

use jni::JNIEnv;
use jni::objects::{JByteArray, JObject, ReleaseMode};
use jni::sys::jint;

use crate::guard::guarded;

/// What the `size` bytes at `offset` hold for one ALT, or null.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_cutToAlt<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    cutting: JByteArray,
    array: JByteArray,
    offset: jint,
    size: jint,
    number: jint,
    alts: jint,
) -> JByteArray<'a> {
    guarded(&mut env, |env| {
        let cutting = env.convert_byte_array(cutting)?;
        // A row of 1,000 ALTs comes here 1,000 times, so its megabytes are not copied.
        // SAFETY: the bytes are only read, no JNI call is made while they are held, and the row's
        // own thread is the one that is here.
        let held = unsafe { env.get_array_elements_critical(&array, ReleaseMode::NoCopyBack) }?;
        let value = &bytemuck::cast_slice(&held)[offset as usize..][..size as usize];
        let cut = firesteel_core::cut_to_alt(&cutting, value, number as usize, alts as usize);
        drop(held);
        Ok(cut?.map(|bytes| env.byte_array_from_slice(&bytes)).transpose()?.unwrap_or_default())
    })
}

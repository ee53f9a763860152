//! The native methods of `io.firesteel.bridge.Native`.

mod guard;
mod handle;
mod kernel;
mod memory;
mod plan;
mod scan;
mod source;
mod write;

use firesteel_engine::Request;
use jni::JNIEnv;
use jni::objects::{JByteArray, JObject};
use jni::sys::jlong;

use guard::guarded;
use source::JavaSource;

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_answer<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    request: JByteArray,
    question: JByteArray,
    source: JObject,
) -> JByteArray<'a> {
    guarded(&mut env, |env| {
        let request = Request::from_json(&env.convert_byte_array(request)?)?;
        let question = env.convert_byte_array(question)?;
        let answer =
            firesteel_engine::answer(&request, &question, JavaSource::shared(env, &source)?)?;
        Ok(env.byte_array_from_slice(&answer)?)
    })
}

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_liveBytes(
    mut env: JNIEnv,
    _: JObject,
) -> jlong {
    guarded(&mut env, |_| Ok(memory::held_by_scans()))
}

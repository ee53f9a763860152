//! The planner, whose requests go to `io.firesteel.bridge.Host`.

use std::io;

use firesteel_engine::Host;
use jni::JNIEnv;
use jni::objects::{JByteArray, JObject, JValue};

use crate::guard::guarded;

struct JavaHost<'a, 'local> {
    env: &'a mut JNIEnv<'local>,
    host: &'a JObject<'local>,
}

impl Host for JavaHost<'_, '_> {
    /// An exception stays pending. The planner ends at its first failed request, so that exception
    /// is the one that its caller gets.
    fn run(&mut self, asked: &[u8]) -> io::Result<Vec<u8>> {
        let host = self.host;
        let answer = self.env.with_local_frame(4, |env| {
            let asked = env.byte_array_from_slice(asked)?;
            let answer = env.call_method(host, "run", "([B)[B", &[JValue::Object(&asked)])?;
            env.convert_byte_array(JByteArray::from(answer.l()?))
        });
        answer.map_err(io::Error::other)
    }
}

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_plan<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    request: JByteArray,
    step: JByteArray,
    host: JObject<'a>,
) -> JByteArray<'a> {
    guarded(&mut env, |env| {
        let (request, step) = (env.convert_byte_array(request)?, env.convert_byte_array(step)?);
        let answer = firesteel_engine::plan(&request, &step, &mut JavaHost { env, host: &host })?;
        Ok(env.byte_array_from_slice(&answer)?)
    })
}

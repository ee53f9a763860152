//! A `ByteSource` that calls back into `io.firesteel.bridge.HostSource`.

use std::io;
use std::sync::Arc;

use firesteel_engine::{ByteSource, MemorySource};
use jni::objects::{GlobalRef, JByteArray, JObject, JValue};
use jni::{JNIEnv, JavaVM};

const COMPANION: &str = "()Lio/firesteel/bridge/HostSource;";

pub struct JavaSource {
    vm: JavaVM,
    source: GlobalRef,
    /// The Java array that each read lands in.
    buffer: GlobalRef,
    size: u64,
}

impl JavaSource {
    /// A null `source` is an empty file.
    pub fn shared(env: &mut JNIEnv, source: &JObject) -> jni::errors::Result<Arc<dyn ByteSource>> {
        if source.is_null() {
            return Ok(MemorySource::shared([]));
        }
        let size = env.call_method(source, "size", "()J", &[])?.j()? as u64;
        let buffer = env.call_method(source, "buffer", "()[B", &[])?.l()?;
        let (source, buffer) = (env.new_global_ref(source)?, env.new_global_ref(buffer)?);
        Ok(Arc::new(Self { vm: env.get_java_vm()?, source, buffer, size }))
    }

    /// The Java side keeps any exception for itself, to attach as the cause, and returns -1.
    fn call(&self, method: &str, signature: &str, arguments: &[JValue]) -> io::Result<usize> {
        let mut env = self.vm.get_env().map_err(io::Error::other)?;
        let result =
            env.call_method(&self.source, method, signature, arguments).and_then(|value| value.i());
        usize::try_from(result.map_err(io::Error::other)?)
            .map_err(|_| io::Error::other("the read failed"))
    }
}

impl ByteSource for JavaSource {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, into: &mut [u8], expected_end: u64) -> io::Result<usize> {
        let wanted = i32::try_from(into.len()).unwrap_or(i32::MAX);
        let arguments =
            [JValue::Long(offset as i64), JValue::Int(wanted), JValue::Long(expected_end as i64)];
        let count = self.call("read", "(JIJ)I", &arguments)?;
        let env = self.vm.get_env().map_err(io::Error::other)?;
        let buffer: &JByteArray = self.buffer.as_obj().into();
        env.get_byte_array_region(buffer, 0, bytemuck::cast_slice_mut(&mut into[..count]))
            .map_err(io::Error::other)?;
        Ok(count)
    }

    /// The Java side closes it along with this one.
    fn companion(&self, path: &str) -> io::Result<Option<Arc<dyn ByteSource>>> {
        let mut env = self.vm.get_env().map_err(io::Error::other)?;
        let path = env.byte_array_from_slice(path.as_bytes()).map_err(io::Error::other)?;
        if self.call("openCompanion", "([B)I", &[JValue::Object(&path)])? == 0 {
            return Ok(None);
        }
        let opened = (env.call_method(&self.source, "lastCompanion", COMPANION, &[]))
            .and_then(|found| Self::shared(&mut env, &found.l()?));
        opened.map(Some).map_err(io::Error::other)
    }

    fn check_cancelled(&self) -> io::Result<()> {
        self.call("checkCancelled", "()I", &[]).map(drop)
    }
}

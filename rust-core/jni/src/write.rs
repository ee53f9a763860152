//! The life of one write: open, rows, finish, close. Its bytes go to `io.firesteel.bridge.ByteSink`.

use std::io;

use firesteel_engine::{Write, WriteRequest};
use jni::objects::{GlobalRef, JByteArray, JObject, JObjectArray, JValue};
use jni::sys::{jboolean, jint, jlong};
use jni::{JNIEnv, JavaVM};

use crate::handle::Handle;
use crate::memory::Account;

struct Writing {
    write: Write,
    /// The JVM's rows, copied here since it may move them while they are written.
    rows: Vec<u8>,
}

struct JavaSink {
    vm: JavaVM,
    sink: GlobalRef,
    buffer: GlobalRef,
    capacity: usize,
}

impl io::Write for JavaSink {
    /// The Java side keeps any exception for itself, to attach as the cause, and returns false.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut env = self.vm.get_env().map_err(io::Error::other)?;
        let (buffer, count): (&JByteArray, _) =
            (self.buffer.as_obj().into(), bytes.len().min(self.capacity));
        let is_taken = (env.exception_check())
            .and_then(
                |is_pending| {
                    if is_pending { Err(jni::errors::Error::JavaException) } else { Ok(()) }
                },
            )
            .and_then(|()| {
                env.set_byte_array_region(buffer, 0, bytemuck::cast_slice(&bytes[..count]))
            })
            .and_then(|()| {
                env.call_method(&self.sink, "write", "(I)Z", &[JValue::Int(count as jint)])?.z()
            });
        match is_taken.map_err(io::Error::other)? {
            true => Ok(count),
            false => Err(io::Error::other("the write failed")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_bridge_Native_openWrite(
    mut env: JNIEnv,
    _: JObject,
    request: JByteArray,
    sink: JObject,
    buffer: JByteArray,
) -> jlong {
    Handle::open(&mut env, |env| {
        let request = WriteRequest::from_json(&env.convert_byte_array(request)?)?;
        let sink = JavaSink {
            vm: env.get_java_vm()?,
            sink: env.new_global_ref(sink)?,
            capacity: env.get_array_length(&buffer)? as usize,
            buffer: env.new_global_ref(buffer)?,
        };
        Ok(Writing { write: Write::open(&request, Box::new(sink))?, rows: Vec::new() })
    })
}

/// Writes `size` bytes of `array`: one row, or with `is_batch` several, each after its length.
/// Returns the most memory that the write has held.
///
/// # Safety
/// See [`Handle::run`]. `NativeWrite` holds its lock around every call.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_write(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
    array: JByteArray,
    offset: jint,
    size: jint,
    is_batch: jboolean,
) -> jlong {
    let write = |env: &mut JNIEnv, Writing { write, rows }: &mut Writing| {
        let size = size.max(0) as usize;
        if rows.len() < size {
            rows.try_reserve(size - rows.len()).map_err(firesteel_engine::Error::from)?;
            rows.resize(size, 0);
        }
        let rows = &mut rows[..size];
        env.get_byte_array_region(&array, offset, bytemuck::cast_slice_mut(rows))?;
        if is_batch == 0 { write.row(rows) } else { write.batch(rows) }?;
        Ok(Account::current().peak)
    };
    // SAFETY: the caller guarantees it.
    unsafe { Handle::run(handle, &mut env, write) }
}

/// Returns the sidecar or null, the tail, the JSON of what is settled or null, a warning or null,
/// and the companions.
///
/// # Safety
/// As for `write`.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_finishWrite<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    handle: jlong,
) -> JObjectArray<'a> {
    let finish = |env: &mut JNIEnv<'a>, writing: &mut Writing| {
        let ending = writing.write.finish()?;
        let settled = ending.settled.map(|it| it.to_json().into_bytes());
        let mut all = vec![
            ending.sidecar,
            Some(ending.tail),
            settled,
            ending.warning.map(String::into_bytes),
        ];
        all.extend(ending.companions.into_iter().map(Some));
        let parts = env.new_object_array(all.len() as jint, "[B", JObject::null())?;
        for (index, part) in all.iter().enumerate() {
            if let Some(bytes) = part {
                env.set_object_array_element(
                    &parts,
                    index as jint,
                    env.byte_array_from_slice(bytes)?,
                )?;
            }
        }
        Ok(parts)
    };
    // SAFETY: the caller guarantees it.
    unsafe { Handle::run(handle, &mut env, finish) }
}

/// # Safety
/// As for `write`, and the handle must never be used again.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Java_io_firesteel_bridge_Native_closeWrite(
    mut env: JNIEnv,
    _: JObject,
    handle: jlong,
) {
    // SAFETY: the caller guarantees it.
    unsafe { Handle::<Writing>::close(handle, &mut env) }
}

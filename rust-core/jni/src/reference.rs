//! The native methods of `io.firesteel.normalize.NativeReference`.
//!
//! An index crosses as flat arrays, so that Spark can broadcast it and nothing needs closing.

use firesteel_core::reference::{self, Block, Layout};
use jni::JNIEnv;
use jni::objects::{JByteArray, JLongArray, JObject, JObjectArray, JString};
use jni::sys::{jint, jlong};

use crate::guard::guarded;
use crate::source::JavaSource;

/// Returns the names as lines of UTF-8, four numbers for each sequence (its length first), and two
/// for each BGZF block. `fai` and `gzi` may be null.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_internal_normalize_NativeReference_index<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    source: JObject,
    path: JString,
    fai: JByteArray,
    gzi: JByteArray,
) -> JObjectArray<'a> {
    guarded(&mut env, |env| {
        let path = String::from(env.get_string(&path)?);
        let [fai, gzi] = [fai, gzi]
            .map(|bytes| (!bytes.is_null()).then(|| env.convert_byte_array(bytes)).transpose());
        let source = JavaSource::shared(env, &source)?;
        let index = reference::index(source, &path, fai?.as_deref(), gzi?.as_deref())?;

        let names: Vec<&str> = index.sequences.iter().map(|each| each.name.as_str()).collect();
        let layouts = index.sequences.iter().flat_map(|each| {
            let Layout { length, offset, line_bases, line_bytes } = each.layout;
            [length, offset, line_bases, line_bytes]
        });
        let blocks = index.blocks.iter().flat_map(|block| [block.stored, block.text]);
        let parts = env.new_object_array(3, "java/lang/Object", JObject::null())?;
        let names = env.byte_array_from_slice(names.join("\n").as_bytes())?;
        env.set_object_array_element(&parts, 0, names)?;
        env.set_object_array_element(&parts, 1, to_java(env, layouts)?)?;
        env.set_object_array_element(&parts, 2, to_java(env, blocks)?)?;
        Ok(parts)
    })
}

/// Returns `count` bases from `start`, or as many as the sequence has.
#[unsafe(no_mangle)]
pub extern "system" fn Java_io_firesteel_internal_normalize_NativeReference_fetch<'a>(
    mut env: JNIEnv<'a>,
    _: JObject,
    source: JObject,
    path: JString,
    layouts: JLongArray,
    blocks: JLongArray,
    sequence: jint,
    start: jlong,
    count: jint,
) -> JByteArray<'a> {
    guarded(&mut env, |env| {
        let path = String::from(env.get_string(&path)?);
        let mut layout = [0; 4];
        env.get_long_array_region(&layouts, 4 * sequence, &mut layout)?;
        let [length, offset, line_bases, line_bytes] = layout.map(|number| number as u64);
        let layout = Layout { length, offset, line_bases, line_bytes };

        let mut offsets = vec![0; env.get_array_length(&blocks)? as usize];
        env.get_long_array_region(&blocks, 0, &mut offsets)?;
        let blocks: Vec<Block> = (offsets.as_chunks().0.iter())
            .map(|&[stored, text]| Block { stored: stored as u64, text: text as u64 })
            .collect();

        let range = start as u64..start as u64 + count as u64;
        let source = JavaSource::shared(env, &source)?;
        Ok(env.byte_array_from_slice(&reference::fetch(source, &path, &blocks, layout, range)?)?)
    })
}

fn to_java<'a>(
    env: &JNIEnv<'a>,
    numbers: impl Iterator<Item = u64>,
) -> jni::errors::Result<JLongArray<'a>> {
    let numbers: Vec<jlong> = numbers.map(|number| number as jlong).collect();
    let array = env.new_long_array(numbers.len() as jint)?;
    env.set_long_array_region(&array, 0, &numbers)?;
    Ok(array)
}

//! Turning built columns into one Arrow IPC record batch message.

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions, make_array};
use arrow_buffer::{BooleanBuffer, Buffer};
use arrow_data::ArrayData;
use arrow_ipc::MetadataVersion;
use arrow_ipc::writer::{IpcWriteOptions, StreamEncoder};
use arrow_schema::{DataType, Field as ArrowField, Fields, Schema, SchemaRef};
use firesteel_base::Result;
use firesteel_base::types::{Field, Type};

use super::contract::Batch;
use super::node::{Layout, Node};

pub struct Encoder {
    schema: SchemaRef,
    stream: StreamEncoder,
    message: Vec<Buffer>,
}

impl Encoder {
    pub fn new(fields: &[Field]) -> Result<(Self, Vec<Node>)> {
        let schema = arrow_schema(fields);
        let mut nodes = vec![Node::new(Layout::Struct)];
        add_children(&mut nodes, 0, &DataType::Struct(schema.fields.clone()));
        let options = IpcWriteOptions::try_new(8, false, MetadataVersion::V5)?;
        let mut stream = StreamEncoder::try_new_with_options(&schema, options)?;
        // The host knows the schema. This gets its message out of the way.
        stream.encode(&RecordBatch::new_empty(schema.clone()))?;
        Ok((Self { schema, stream, message: Vec::new() }, nodes))
    }

    /// Empties `nodes` into a batch and its message, which share their buffers.
    pub fn encode(&mut self, nodes: &mut [Node], rows: usize) -> Result<Batch<'_>> {
        let columns = (self.schema.fields.iter().enumerate())
            .map(|(ordinal, field)| {
                Ok(make_array(take(nodes, 1 + ordinal, field.data_type(), rows)?))
            })
            .collect::<Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        let batch = RecordBatch::try_new_with_options(self.schema.clone(), columns, &options)?;
        self.message = self.stream.encode(&batch)?;
        Ok(Batch {
            rows,
            parts: self.message.iter().map(Buffer::as_slice).collect(),
            columns: Some(batch),
        })
    }

    pub fn release(&mut self) {
        self.message.clear();
    }
}

fn take(nodes: &mut [Node], index: usize, kind: &DataType, len: usize) -> Result<ArrayData> {
    fn drain<T>(values: &mut Vec<T>) -> Vec<T> {
        mem::replace(values, Vec::with_capacity(values.len() + values.len() / 8))
    }
    let node = &mut nodes[index];
    node.pad_to(len);
    let (children, child_len) = (node.children.clone(), node.child_len());
    let mut data = ArrayData::builder(kind.clone()).len(len).nulls(node.nulls.finish());
    if let Layout::Bytes | Layout::List = node.layout {
        data = data.add_buffer(Buffer::from_vec(drain(&mut node.offsets)));
        node.offsets.push(0);
    }
    match node.layout {
        Layout::Boolean => {
            let bits = BooleanBuffer::collect_bool(len, |row| node.values[row] != 0);
            data = data.add_buffer(bits.into_inner());
            node.values.clear();
        }
        Layout::Fixed(_) | Layout::Bytes => {
            data = data.add_buffer(Buffer::from_vec(drain(&mut node.values)))
        }
        Layout::List | Layout::Struct => {}
    }
    node.len = 0;
    for (child, kind) in children.zip(child_types(kind)) {
        data = data.add_child_data(take(nodes, child, kind, child_len)?);
    }
    // SAFETY: offsets only grow and end at their child's length, every node is padded to its
    // length, and strings are cut from valid UTF-8 at ASCII bytes. Tests and fuzzing, which have
    // debug assertions, validate every batch.
    let data = unsafe { data.skip_validation(!cfg!(debug_assertions)) };
    Ok(data.align_buffers(true).build()?)
}

fn add_children(nodes: &mut Vec<Node>, parent: usize, kind: &DataType) {
    let (first, kinds) = (nodes.len(), child_types(kind));
    nodes.extend(kinds.iter().map(|kind| {
        Node::new(match kind {
            DataType::Boolean => Layout::Boolean,
            DataType::List(_) | DataType::Map(..) => Layout::List,
            DataType::Struct(_) => Layout::Struct,
            other => other.primitive_width().map_or(Layout::Bytes, Layout::Fixed),
        })
    }));
    nodes[parent].children = first..nodes.len();
    for (ordinal, kind) in kinds.into_iter().enumerate() {
        add_children(nodes, first + ordinal, kind);
    }
}

fn child_types(kind: &DataType) -> Vec<&DataType> {
    match kind {
        DataType::List(item) | DataType::Map(item, _) => vec![item.data_type()],
        DataType::Struct(fields) => fields.iter().map(|field| field.data_type()).collect(),
        _ => Vec::new(),
    }
}

pub fn arrow_schema(fields: &[Field]) -> SchemaRef {
    Arc::new(Schema::new(arrow_fields(fields)))
}

fn arrow_fields(fields: &[Field]) -> Fields {
    fields.iter().map(|field| ArrowField::new(&field.name, arrow_type(&field.kind), true)).collect()
}

fn arrow_type(kind: &Type) -> DataType {
    let pair = |first, second| DataType::Struct(Fields::from(vec![first, second]));
    match kind {
        Type::Boolean => DataType::Boolean,
        Type::Whole(1) => DataType::Int8,
        Type::Whole(2) => DataType::Int16,
        Type::Whole(4) => DataType::Int32,
        Type::Whole(_) => DataType::Int64,
        Type::Float => DataType::Float32,
        Type::Double => DataType::Float64,
        Type::String => DataType::Utf8,
        Type::Binary => DataType::Binary,
        Type::List(item) => DataType::new_list(arrow_type(&item.kind), true),
        Type::Struct(fields) => DataType::Struct(arrow_fields(fields)),
        Type::Map(_) => {
            let key = ArrowField::new("key", DataType::Utf8, false);
            let entry = pair(key, ArrowField::new("value", DataType::Utf8, true));
            DataType::Map(Arc::new(ArrowField::new("entries", entry, false)), false)
        }
        Type::Variant => DataType::Struct(variant_fields()),
        // A request that has any other type is refused.
        _ => DataType::Null,
    }
}

pub fn variant_fields() -> Fields {
    let part = |name| ArrowField::new(name, DataType::Binary, false);
    // This is how Spark tells a variant from a struct.
    let mark = HashMap::from([("variant".to_owned(), "true".to_owned())]);
    Fields::from(vec![part("value"), part("metadata").with_metadata(mark)])
}

pub fn is_variant(fields: &Fields) -> bool {
    fields.iter().any(|field| field.metadata().contains_key("variant"))
}

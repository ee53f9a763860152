//! One Arrow column, or one level of a nested one, while it is built.

use arrow_buffer::NullBufferBuilder;

/// Which buffers a column has. A map is a list of structs, and a variant a struct.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Boolean,
    Fixed(usize),
    Bytes,
    List,
    Struct,
}

pub struct Node {
    pub layout: Layout,
    pub children: std::ops::Range<usize>,
    pub len: usize,
    pub nulls: NullBufferBuilder,
    /// A boolean takes a byte until the batch is finished.
    pub values: Vec<u8>,
    pub offsets: Vec<i32>,
}

impl Node {
    pub fn new(layout: Layout) -> Self {
        let nulls = NullBufferBuilder::new(0);
        Self { layout, children: 0..0, len: 0, nulls, values: Vec::new(), offsets: vec![0] }
    }

    #[inline(always)]
    pub fn last_offset(&self) -> i32 {
        self.offsets.last().copied().unwrap_or(0)
    }

    /// How many values each child must have.
    pub fn child_len(&self) -> usize {
        if self.layout == Layout::List { self.last_offset() as usize } else { self.len }
    }

    #[inline(always)]
    pub fn pad_to(&mut self, len: usize) {
        if self.len < len {
            self.pad(len);
        }
    }

    fn pad(&mut self, len: usize) {
        self.nulls.append_n_nulls(len - self.len);
        match self.layout {
            Layout::Boolean => self.values.resize(len, 0),
            Layout::Fixed(width) => self.values.resize(len * width, 0),
            Layout::Bytes | Layout::List => self.offsets.resize(len + 1, self.last_offset()),
            Layout::Struct => {}
        }
        self.len = len;
    }
}

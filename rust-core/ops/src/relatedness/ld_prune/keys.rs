//! The keys of the rows that are kept, on their way through the driver as text.

use base64::prelude::{BASE64_STANDARD, Engine};
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::Sink;

use super::tiles::{COLUMNS, IS_REPEATED, KEY};
use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::relatedness::sites::{answer_columns, put_answer, words_of};

const BYTES_IN_A_TEXT: usize = 1 << 19;

/// An empty text says that some key is that of several rows.
#[derive(Default)]
pub struct PackKeys {
    keys: Vec<u8>,
    has_repeat: bool,
    has_ended: bool,
}

impl PackKeys {
    pub fn bind(_: &Signature) -> Result<Bound> {
        Ok(Bound::rows(Self::default(), answer_columns()))
    }
}

impl PartitionKernel for PackKeys {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        let row = Cells::record(row, COLUMNS)?;
        self.keys.extend(row.fixed::<WORD>(KEY));
        self.has_repeat |= row.fixed(IS_REPEATED) != [0];
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.has_ended = true;
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        if std::mem::take(&mut self.has_repeat) {
            put_answer(String::new(), out)?;
        }
        if self.keys.len() >= if self.has_ended { 1 } else { BYTES_IN_A_TEXT } {
            put_answer(BASE64_STANDARD.encode(std::mem::take(&mut self.keys)), out)?;
        }
        Ok(false)
    }
}

pub struct UnpackKeys {
    texts: Vec<String>,
    has_row: bool,
}

impl UnpackKeys {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let texts = call.text(1)?.split(' ').map(Into::into).collect();
        Ok(Bound::rows(Self { texts, has_row: false }, vec![Field::new("key", Type::LONG)]))
    }
}

impl PartitionKernel for UnpackKeys {
    fn add(&mut self, _: &[u8]) -> Result<()> {
        self.has_row = true;
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some(text) = self.texts.pop_if(|_| self.has_row) else { return Ok(false) };
        for key in words_of(&BASE64_STANDARD.decode(text).map_err(Error::request)?) {
            out.put(|sink, slot| {
                sink.put_fixed(slot(0), key.to_le_bytes());
                Ok(())
            })?;
        }
        Ok(true)
    }
}

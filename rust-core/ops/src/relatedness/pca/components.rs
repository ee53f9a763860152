//! The components, from the driver into rows.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::Sink;
use firesteel_model::samples::SampleTable;

use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};

/// One component after another. A float has more digits than they are sure to.
pub fn encode(vectors: &[f64]) -> String {
    BASE64_STANDARD.encode(Vec::from_iter(vectors.iter().flat_map(|&it| (it as f32).to_le_bytes())))
}

pub struct ListComponents {
    samples: Arc<SampleTable>,
    vectors: Vec<u8>,
    unlisted: std::ops::Range<usize>,
}

impl ListComponents {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let (samples, vectors) = (
            SampleTable::shared(call.text(1)?)?,
            BASE64_STANDARD.decode(call.text(2)?).map_err(Error::request)?,
        );
        let components = (1..=vectors.len() / 4 / samples.len().max(1))
            .map(|it| Field::new(format!("PC{it}"), Type::Double));
        let columns =
            [Field::new("sampleId", Type::String)].into_iter().chain(components).collect();
        Ok(Bound::rows(Self { samples, vectors, unlisted: 0..0 }, columns))
    }
}

impl PartitionKernel for ListComponents {
    fn add(&mut self, _: &[u8]) -> Result<()> {
        self.unlisted = 0..self.samples.len();
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some(sample) = self.unlisted.next() else { return Ok(false) };
        out.put(|sink, slot| {
            for (at, component) in
                (1..).zip(self.vectors.as_chunks().0.chunks_exact(self.samples.len()))
            {
                sink.put_fixed(
                    slot(at),
                    f64::from(f32::from_le_bytes(component[sample])).to_le_bytes(),
                );
            }
            sink.put_str(slot(0), self.samples.names().get(sample))
        })?;
        Ok(true)
    }
}

//! Writing through any encoder: whole files, pieces, and what joins pieces into one file.

use std::marker::PhantomData;

use firesteel_base::error::refusal;
use firesteel_base::request::from_json;
use firesteel_base::rows::cells::Cells;
use firesteel_base::{ByteSink, ByteSource, Error, Result};
use serde::{Deserialize, Serialize};

use super::encoder::Encoder;
use super::format::Format;
use super::writer::{Ending, Join, Opened, Plan, Role, WriteRequest, Writer, Writes};
use crate::index::{IndexBuilder, IndexKind, Naming};
use crate::{Codec, Compressor, without_compression};

/// Each codec's names, and the suffix that a part gets. Glow's class names count by their end.
const CODECS: [(&[&str], Codec, &str); 4] = [
    (&["none", "uncompressed"], Codec::Plain, ""),
    (&["bgzf", "bgz", "BGZFCodec"], Codec::Bgzf, ".bgz"),
    (&["gzip", "gz", "GzipCodec", "BGZFEnhancedGzipCodec"], Codec::Bgzf, ".gz"),
    (&["zstd", "zst", "ZStandardCodec"], Codec::Zstd, ".zst"),
];

pub struct AsText<E>(PhantomData<E>);

struct TextFile<E> {
    encoder: E,
    codec: Codec,
    packer: Compressor,
    indexing: Option<IndexKind>,
    index: IndexBuilder,
    role: Role,
    lacks_header: bool,
    lines: Vec<u8>,
    /// In a join, the size of the pieces so far.
    joined_bytes: u64,
}

struct Preview<E> {
    encoder: E,
    lines: Vec<u8>,
}

#[derive(Deserialize, Serialize)]
struct Note<F> {
    size: u64,
    facts: F,
    index: IndexBuilder,
}

impl<E: Encoder> Writes for AsText<E> {
    const NAME: &str = E::Format::NAME;

    fn plan(request: &WriteRequest, files: &dyn ByteSource) -> Result<Plan> {
        let (_, suffix) = codec_of::<E>(request)?;
        let mut plan = Plan {
            extension: format!(".{}{suffix}", E::Format::EXTENSIONS[0]),
            index_suffix: indexing_of::<E>(request)?.map(IndexKind::suffix),
            ..Plan::default()
        };
        let mut request = request.clone();
        if let Some((name, value)) = E::fetch(&request, files)? {
            request.options.set(name, &value);
            plan.options.set(name, &value);
        }
        E::new(&request, &mut plan)?;
        Ok(plan)
    }

    fn open(request: &WriteRequest, sink: ByteSink) -> Result<Opened> {
        if request.role == Role::Preview {
            let encoder = E::new(request, &mut Plan::default())?;
            return Ok(Opened::Writer(Box::new(Preview { encoder, lines: Vec::new() })));
        }
        let (codec, _) = codec_of::<E>(request)?;
        let file = Box::new(TextFile {
            encoder: E::new(request, &mut Plan::default())?,
            codec,
            packer: Compressor::new(codec, sink)?,
            indexing: indexing_of::<E>(request)?,
            index: IndexBuilder::default(),
            role: request.role,
            lacks_header: request.role != Role::Piece,
            lines: Vec::new(),
            joined_bytes: 0,
        });
        Ok(if request.role == Role::Join { Opened::Join(file) } else { Opened::Writer(file) })
    }
}

fn codec_of<E: Encoder>(request: &WriteRequest) -> Result<(Codec, &'static str)> {
    if E::IS_BINARY {
        let codecs =
            [("bgzf", Codec::QuickBgzf), ("gzip", Codec::QuickBgzf), ("none", Codec::Plain)];
        return Ok((
            request.options.choice("compression", &codecs)?.unwrap_or(Codec::QuickBgzf),
            "",
        ));
    }
    let suffix = &request.path[without_compression(&request.path).len()..];
    let by_name = suffix.strip_prefix('.').filter(|_| request.role != Role::Whole);
    let given = request.options.text("compression").or(by_name).unwrap_or("none");
    let name = given.trim().rsplit('.').next().unwrap_or_default();
    (CODECS.iter())
        .find(|(names, ..)| names.iter().any(|known| known.eq_ignore_ascii_case(name)))
        .map(|&(_, codec, suffix)| (codec, suffix))
        .ok_or_else(|| refusal("compression", given, "one of none, bgzf, gzip, zstd"))
}

fn indexing_of<E: Encoder>(request: &WriteRequest) -> Result<Option<IndexKind>> {
    let kinds = [("tbi", IndexKind::Tbi), ("csi", IndexKind::Csi)];
    match request.options.choice("index", &kinds[usize::from(E::IS_BINARY)..])? {
        Some(_) if E::PRESET.is_none() && !E::IS_BINARY => {
            Err(Error::request(format!("{} has no index", E::Format::NAME)))
        }
        Some(_) if !codec_of::<E>(request)?.0.is_bgzf() => {
            Err(Error::request("the option index needs BGZF: set compression to bgzf"))
        }
        kind => Ok(kind),
    }
}

impl<E: Encoder> TextFile<E> {
    fn write_header(&mut self) -> Result<()> {
        let mut header = Vec::new();
        if std::mem::take(&mut self.lacks_header) {
            self.encoder.header(&mut header)?;
        }
        self.packer.write(&header)
    }

    fn stored_index(&self) -> Result<Option<Vec<u8>>> {
        let naming =
            E::PRESET.map_or(Naming::Numbered(self.encoder.numbered_contigs()), Naming::Own);
        self.indexing.map(|kind| self.index.finish(kind, naming)).transpose()
    }
}

impl<E: Encoder> Writer for TextFile<E> {
    fn row(&mut self, row: Cells) -> Result<()> {
        self.lines.clear();
        let interval = self.encoder.record(row, &mut self.lines)?;
        if self.lacks_header {
            self.write_header()?;
        }
        let before = self.packer.position();
        self.packer.write(&self.lines)?;
        if let (Some(kind), Some(interval)) = (self.indexing, interval) {
            let contig = self.encoder.contig(&self.lines);
            self.index.add(kind, contig, interval, (before, self.packer.position()))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Ending> {
        self.write_header()?;
        let sidecar = if self.role == Role::Piece {
            let (size, facts) = (self.packer.finish(&[])?, self.encoder.facts()?);
            let note = Note { size, facts, index: std::mem::take(&mut self.index) };
            Some(serde_json::to_vec(&note).map_err(Error::request)?)
        } else {
            self.packer.finish(&self.codec.ending())?;
            self.stored_index()?
        };
        Ok(Ending { sidecar, ..Ending::default() })
    }
}

impl<E: Encoder> Join for TextFile<E> {
    fn note(&mut self, note: &[u8]) -> Result<()> {
        let Note { size, facts, index } = from_json(note)?;
        self.encoder.absorb(facts)?;
        self.index.append(index, self.joined_bytes)?;
        self.joined_bytes += size;
        Ok(())
    }

    fn finish(&mut self) -> Result<Ending> {
        if let Some(settled) = self.encoder.unsettled()? {
            return Ok(Ending { settled: Some(settled), ..Ending::default() });
        }
        self.write_header()?;
        self.index.shift(self.packer.finish(&[])?);
        Ok(Ending { sidecar: self.stored_index()?, tail: self.codec.ending(), ..Ending::default() })
    }
}

impl<E: Encoder> Writer for Preview<E> {
    fn row(&mut self, row: Cells) -> Result<()> {
        self.lines.clear();
        self.encoder.record(row, &mut self.lines).map(drop)
    }

    fn finish(&mut self) -> Result<Ending> {
        let findings = serde_json::to_vec(&self.encoder.findings()?).map_err(Error::request)?;
        Ok(Ending { sidecar: Some(findings), ..Ending::default() })
    }
}

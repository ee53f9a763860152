//! One variant as it is stored: its site, and then its compressed block.

use firesteel_base::rows::cells::Cells;
use firesteel_base::{Error, Result};
use firesteel_io::contract::{Plan, WriteRequest};
use firesteel_io::sink_failed;
use firesteel_model::site::row::SiteRow;
use libdeflater::{CompressionLvl, Compressor};

use super::index::Entry;
use super::probabilities::Probabilities;
use crate::header::Codec;

/// On imputed data, level 6 takes over three times as long to save 4%.
const ZLIB_LEVEL: i32 = 3;

enum Squeezer {
    None,
    Zlib(Compressor),
    Zstd(zstd::bulk::Compressor<'static>),
}

pub struct VariantEncoder {
    pub probabilities: Probabilities,
    pub codec: Codec,
    sites: SiteRow,
    squeezer: Squeezer,
    block: Vec<u8>,
}

impl VariantEncoder {
    pub fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let codecs = [("zlib", Codec::Zlib), ("zstd", Codec::Zstd), ("none", Codec::None)];
        let codec = request.options.choice("compression", &codecs)?.unwrap_or(Codec::Zlib);
        let probabilities = Probabilities::new(request, plan)?;
        let level = CompressionLvl::new(ZLIB_LEVEL).unwrap_or_default();
        Ok(Self {
            sites: SiteRow::new(request, ("BGEN", false), probabilities.genotypes.ordinal, plan)?,
            probabilities,
            codec,
            squeezer: match codec {
                Codec::None => Squeezer::None,
                Codec::Zlib => Squeezer::Zlib(Compressor::new(level)),
                Codec::Zstd => Squeezer::Zstd(zstd::bulk::Compressor::new(0).map_err(sink_failed)?),
            },
            block: Vec::new(),
        })
    }

    /// Replaces `out`.
    pub fn put(&mut self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        self.sites.load(row, u32::MAX.into())?;
        out.clear();
        self.put_site(out)
            .and_then(|()| self.put_block(row, out))
            .map_err(|it| self.sites.about(it))
    }

    /// What an index has of the last variant.
    pub fn entry(&self, size: usize) -> Entry {
        let (site, text) = (&self.sites.site, |text: &[u8]| String::from_utf8_lossy(text).into());
        let mut alleles = self.alleles().map(text);
        let alleles = [(); 2].map(|()| alleles.next().unwrap_or_default());
        let (position, count) = (site.start + 1, self.alleles().count() as u16);
        Entry(text(&site.contig), position, text(&self.ids()[1]), count, alleles, size as u32)
    }

    /// The variant's ID and its rsid. Programs go by one or the other, so one name is both.
    fn ids(&self) -> [Vec<u8>; 2] {
        let names = &self.sites.site.names;
        if names.len() == 2 && !self.sites.is_from_vcf {
            return [0, 1].map(|at| names.get(at).to_vec());
        }
        let joined = self.sites.joined_names();
        [joined.clone(), joined]
    }

    /// Other programs refuse a variant of one allele.
    fn alleles(&self) -> impl Iterator<Item = &[u8]> {
        let alleles = &self.sites.site.alleles;
        alleles.iter().chain((alleles.len() == 1).then_some(&b"."[..]))
    }

    fn put_site(&self, out: &mut Vec<u8>) -> Result<()> {
        let (site, [id, rsid]) = (&self.sites.site, self.ids());
        for (text, what) in [(&id, "its name"), (&rsid, "its name"), (&site.contig, "its contig")] {
            put_short_text(text, what, out)?;
        }
        out.extend(((site.start + 1) as u32).to_le_bytes());
        let count = u16::try_from(self.alleles().count());
        let too_many = |_| Error::malformed("it has over 65,535 alleles; split the row");
        out.extend(count.map_err(too_many)?.to_le_bytes());
        for allele in self.alleles() {
            out.try_reserve(4 + allele.len())?;
            out.extend((allele.len() as u32).to_le_bytes());
            out.extend_from_slice(allele);
        }
        Ok(())
    }

    fn put_block(&mut self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        self.probabilities.put(row, self.sites.site.alleles.len(), &mut self.block)?;
        let (block, start) = (&self.block, out.len());
        // Twice its size holds what any codec makes of a block, once it has a few bytes more.
        out.try_reserve(2 * block.len() + 1024)?;
        out.extend([0; 4]);
        if self.codec != Codec::None {
            out.extend((block.len() as u32).to_le_bytes());
        }
        let body = out.len();
        match &mut self.squeezer {
            Squeezer::None => out.extend_from_slice(block),
            Squeezer::Zstd(zstd) => out.extend(zstd.compress(block).map_err(sink_failed)?),
            Squeezer::Zlib(zlib) => {
                out.resize(body + zlib.zlib_compress_bound(block.len()), 0);
                let len = zlib.zlib_compress(block, &mut out[body..]).map_err(sink_failed)?;
                out.truncate(body + len);
            }
        }
        let stored = (out.len() - start - 4) as u32;
        out[start..start + 4].copy_from_slice(&stored.to_le_bytes());
        Ok(())
    }
}

pub fn put_short_text(text: &[u8], what: &str, out: &mut Vec<u8>) -> Result<()> {
    let too_long = |_| Error::malformed(format!("{what} is over 65,535 bytes; shorten it"));
    out.extend(u16::try_from(text.len()).map_err(too_long)?.to_le_bytes());
    out.extend_from_slice(text);
    Ok(())
}

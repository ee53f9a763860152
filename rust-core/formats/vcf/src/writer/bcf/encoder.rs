//! A row's VCF line into a record.

use firesteel_base::rows::cells::Cells;
use firesteel_base::text::simd::split_cells;
use firesteel_base::{ByteSource, Error, Result, items};
use firesteel_io::contract::{Encoder, Plan, Role, Settled, WriteRequest};
use firesteel_model::header::declaration::DeclaredType;
use firesteel_model::header::lines::version_in;
use firesteel_model::header::section::Section;

use super::dictionary::Dictionary;
use super::samples::Samples;
use super::typed::{self, Lists};
use crate::cells::{ALT, CHROM, FILTER, FORMAT, ID, INFO, QUAL, REF, SAMPLES};
use crate::format::Bcf;
use crate::writer::encoder::{Facts, VcfEncoder};

/// A record starts with these: two lengths, then its contig, start, span, quality and counts.
const FIXED_WORDS: usize = 8;

pub struct BcfEncoder {
    text: VcfEncoder,
    is_preview: bool,
    dictionary: Dictionary,
    line: Vec<u8>,
    lists: Lists,
    samples: Samples,
}

impl Encoder for BcfEncoder {
    type Format = Bcf;
    type Facts = Facts;

    const IS_BINARY: bool = true;

    fn fetch(
        request: &WriteRequest,
        files: &dyn ByteSource,
    ) -> Result<Option<(&'static str, String)>> {
        VcfEncoder::fetch(request, files)
    }

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let text = VcfEncoder::new(request, plan)?;
        let header = text.meta_lines();
        Ok(Self {
            is_preview: request.role == Role::Preview,
            dictionary: Dictionary::new(&header),
            text,
            line: Vec::new(),
            lists: Lists::default(),
            samples: Samples::new(header.lines().next().and_then(version_in) >= Some((4, 4))),
        })
    }

    fn header(&self, out: &mut Vec<u8>) -> Result<()> {
        let mut text = Vec::new();
        self.text.put_header(self.dictionary.lines.clone(), &mut text)?;
        text.push(0);
        out.extend(b"BCF\x02\x02");
        out.extend(within(text.len(), 32, "bytes of header")?.to_le_bytes());
        out.extend(text);
        Ok(())
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        let interval = self.text.record(row, &mut line)?.filter(|_| !self.is_preview);
        if std::mem::take(&mut self.text.was_retyped) {
            self.dictionary = Dictionary::new(&self.text.meta_lines());
        }
        if let Some((start, end)) = interval {
            let cells = split_cells::<10>(&line[..line.len() - 1]);
            let contig = String::from_utf8_lossy(cells[CHROM]);
            let about = |error: Error| error.about(format_args!("{contig}:{}", start + 1));
            self.put(&cells, (start, end), out).map_err(about)?;
        }
        self.line = line;
        Ok(interval)
    }

    fn contig<'a>(&'a self, _: &'a [u8]) -> &'a [u8] {
        self.text.contig(&self.line)
    }

    fn numbered_contigs(&self) -> &[Option<String>] {
        &self.dictionary.contigs
    }

    fn findings(&mut self) -> Result<Vec<String>> {
        self.text.findings()
    }

    fn facts(&mut self) -> Result<Facts> {
        self.text.facts()
    }

    fn absorb(&mut self, facts: Facts) -> Result<()> {
        self.text.absorb(facts)
    }

    fn unsettled(&self) -> Result<Option<Settled>> {
        self.text.unsettled()
    }
}

impl BcfEncoder {
    fn put(
        &mut self,
        cells: &[&[u8]; 10],
        (start, end): (i64, i64),
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if start < -1 || end > i32::MAX.into() {
            return Err(Error::malformed("BCF has positions from 0 to 2^31 - 1 only; write VCF"));
        }
        let listed = |cell: usize, separator| {
            items(cells[cell], separator).filter(move |_| cells[cell] != b".")
        };
        out.try_reserve(cells[..FORMAT].iter().map(|cell| 3 * cell.len() + 64).sum())?;
        out.resize(4 * FIXED_WORDS, 0);
        typed::put_text(if cells[ID] == b"." { b"" } else { cells[ID] }, out);
        let alleles = [cells[REF]].into_iter().chain(listed(ALT, b','));
        let alleles = alleles.map(|allele| typed::put_text(allele, out)).count();
        let filters = listed(FILTER, b';').map(|it| self.dictionary.filter(it).map(|it| it as i32));
        let filters = filters.collect::<Result<Vec<_>>>()?;
        typed::put_integers(&filters, filters.len(), out);
        let mut info_keys = 0;
        for pair in listed(INFO, b';') {
            self.put_info(pair, out)?;
            info_keys += 1;
        }
        let (site_bytes, samples) = (out.len(), self.text.sample_count());
        let direct = self.text.genotypes().and_then(|it| Some((it, it.direct()?)));
        let format_keys = match direct {
            _ if samples == 0 => 0,
            Some(row) => {
                self.samples.put_record(&self.dictionary, row, (samples, self.text.alts), out)?
            }
            None => {
                self.samples.put_cells(&self.dictionary, (cells[FORMAT], cells[SAMPLES]), out)?
            }
        };
        self.lists.reset(DeclaredType::Float);
        self.lists.parse(cells[QUAL]).map_err(|error| error.about("QUAL"))?;
        let fixed: [u32; FIXED_WORDS] = [
            within(site_bytes - 8, 31, "bytes of a site")?,
            within(out.len() - site_bytes, 31, "bytes of samples")?,
            self.dictionary.contig(cells[CHROM])? as u32,
            start as u32,
            (end - start) as u32,
            self.lists.items[0] as u32,
            within(alleles, 16, "alleles")? << 16 | within(info_keys, 16, "INFO keys")?,
            within(format_keys, 8, "FORMAT keys")? << 24 | within(samples, 24, "samples")?,
        ];
        out[..4 * FIXED_WORDS].copy_from_slice(fixed.map(u32::to_le_bytes).as_flattened());
        Ok(())
    }

    fn put_info(&mut self, pair: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (key, value) = pair.split_at(memchr::memchr(b'=', pair).unwrap_or(pair.len()));
        let (number, kind) = self.dictionary.key(Section::Info, key)?;
        typed::put_number(number, out);
        match (kind, value) {
            (_, []) => out.push(0),
            (DeclaredType::Flag | DeclaredType::String, [_, text @ ..]) => {
                typed::put_text(text, out)
            }
            (_, [_, text @ ..]) => {
                let about =
                    |it: Error| it.about(format_args!("INFO {}", String::from_utf8_lossy(key)));
                self.lists.reset(kind);
                self.lists.parse(text).map_err(about)?;
                self.lists.put(out)?;
            }
        }
        Ok(())
    }
}

fn within(count: usize, bits: u32, what: &str) -> Result<u32> {
    if count >> bits == 0 {
        return Ok(count as u32);
    }
    Err(Error::limit(format!("BCF cannot hold {count} {what}; write VCF")))
}

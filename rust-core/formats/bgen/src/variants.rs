//! Going from one variant to the next by their lengths, with nothing inflated.

use std::ops::Range;

use firesteel_base::error::Place;
use firesteel_base::options::Options;
use firesteel_base::{Error, Result, Strings};
use firesteel_io::RawReader;
use firesteel_io::contract::Context;
use firesteel_io::index::IndexedRange;
use firesteel_model::site::columns::Site;

use crate::header::{Codec, Header, cut_short, read_number, read_text};

/// Between variants larger than twice this, it is faster to leave their blocks unread.
const SHORT_READ: usize = 4 << 10;

pub struct Variants {
    raw: RawReader,
    header: Header,
    options: Options,
    /// Where the next variant starts, and where the last one must end.
    next: u64,
    end: u64,
    file_size: u64,
    /// How many have been read, if reading began at the first.
    count: Option<u64>,
    text: Vec<u8>,
    pub site: Site,
    pub met_legacy_text: bool,
}

impl Variants {
    pub fn open(context: &Context, header: Header, reads_blocks: bool) -> Result<Self> {
        let (split, file_size) = (context.split, context.source.size());
        let (next, count) = match split.first_record {
            Some(_) => (split.start, None),
            None if split.is_first() && split.end >= file_size => (header.first_variant, Some(0)),
            None => return Err(Error::request("a BGEN file is only cut where a walk says")),
        };
        let skips = !reads_blocks && file_size / header.variants.max(1) > 2 * SHORT_READ as u64;
        let read_bytes = if skips { SHORT_READ } else { context.options.read_bytes() };
        let end = split.end.min(file_size);
        let raw = RawReader::new(context.source.clone(), end, read_bytes);
        Ok(Self { count, ..Self::over(raw, context, header, next..end) })
    }

    /// The contig of the variant that starts at `start`.
    pub fn contig_at(context: &Context, header: Header, start: u64) -> Result<Vec<u8>> {
        let expected_end = start.saturating_add(SHORT_READ as u64);
        let raw = RawReader::new(context.source.clone(), expected_end, SHORT_READ);
        let mut variants = Self::over(raw, context, header, start..context.source.size());
        variants.advance()?.map(|_| variants.site.contig).ok_or_else(cut_short)
    }

    fn over(raw: RawReader, context: &Context, header: Header, bytes: Range<u64>) -> Self {
        Self {
            raw,
            header,
            options: context.options.clone(),
            next: bytes.start,
            end: bytes.end,
            file_size: context.source.size(),
            count: None,
            text: Vec::new(),
            site: Site::default(),
            met_legacy_text: false,
        }
    }

    /// Fills `site`, and returns where the variant starts.
    pub fn advance(&mut self) -> Result<Option<u64>> {
        let start = self.next;
        let declared = self.header.variants;
        let outcome = match (start < self.end, self.count) {
            (true, Some(count)) if count == declared => Err(Error::corrupt(format!(
                "its header says that it has {declared} variants, but more bytes follow them"
            ))),
            (false, Some(count)) if count != declared => Err(Error::corrupt(format!(
                "its header says that it has {declared} variants, but it ends after {count}"
            ))),
            (true, _) => self.read_site().map(|()| Some(start)),
            (false, _) => Ok(None),
        };
        outcome.map_err(|error| error.at(Place::Byte(start)))
    }

    /// The variant in hand, and its stored probabilities.
    pub fn block(&mut self) -> Result<(&Site, &[u8])> {
        let len = (self.next - self.raw.offset()) as usize;
        if len > self.options.max_record_bytes {
            return Err(self.options.too_long("a variant"));
        }
        Ok((&self.site, self.raw.peek(len)?.get(..len).ok_or_else(cut_short)?))
    }

    /// Walks to the end, and cuts at the first variant from each offset on.
    pub fn cuts(mut self, offsets: &[u64]) -> Result<Vec<IndexedRange>> {
        let mut cutter = Cutter::new(offsets);
        while let Some(start) = self.advance()? {
            cutter.add(start, self.next);
        }
        Ok(cutter.pieces)
    }

    fn read_site(&mut self) -> Result<()> {
        let (start, Header { is_layout_1, samples, codec, .. }) = (self.next, self.header);
        self.raw.seek(start);
        if is_layout_1 && read_number(&mut self.raw, 4)? != samples {
            return Err(other_samples(samples));
        }
        self.site.names.clear();
        self.site.alleles.clear();
        for _ in 0..2 {
            self.read_string(2, start, |site| &mut site.names)?;
        }
        self.read_counted_text(2, start)?;
        self.site.contig.clone_from(&self.text);
        self.site.start = read_number(&mut self.raw, 4)? as i64 - 1;
        let alleles = if is_layout_1 { 2 } else { read_number(&mut self.raw, 2)? };
        if alleles == 0 {
            return Err(Error::corrupt("the file is damaged: the variant here has no allele"));
        }
        for _ in 0..alleles {
            self.read_string(4, start, |site| &mut site.alleles)?;
        }
        let is_bare = is_layout_1 && codec == Codec::None;
        let len = if is_bare { 6 * samples } else { read_number(&mut self.raw, 4)? };
        self.next = self.within_range(len)?;
        self.count = self.count.map(|count| count + 1);
        Ok(())
    }

    fn read_string(
        &mut self,
        width: usize,
        start: u64,
        list: fn(&mut Site) -> &mut Strings,
    ) -> Result<()> {
        self.read_counted_text(width, start)?;
        list(&mut self.site).push(&self.text)
    }

    fn read_counted_text(&mut self, width: usize, start: u64) -> Result<()> {
        let len = read_number(&mut self.raw, width)?;
        if self.within_range(len)? - start > self.options.max_record_bytes as u64 {
            return Err(self.options.too_long("a variant"));
        }
        self.met_legacy_text |=
            !read_text(&mut self.raw, len, self.options.code_page, &mut self.text)?;
        Ok(())
    }

    /// Where `len` bytes from the cursor end.
    fn within_range(&self, len: usize) -> Result<u64> {
        match self.raw.offset() + len as u64 {
            end if end <= self.end => Ok(end),
            _ if self.end == self.file_size => Err(cut_short()),
            _ => Err(Error::malformed(
                "the file is damaged, or its .bgi does not match it; make the index again, or set \
                 useBgenIndex to false",
            )),
        }
    }
}

pub fn other_samples(samples: usize) -> Error {
    Error::corrupt(format!("the file is damaged: the variant here is not of its {samples} samples"))
}

/// Gathers variants, in file order, into pieces that start at or after ascending offsets.
pub struct Cutter<'a> {
    offsets: &'a [u64],
    pub pieces: Vec<IndexedRange>,
}

impl<'a> Cutter<'a> {
    pub fn new(offsets: &'a [u64]) -> Self {
        Self { offsets, pieces: Vec::new() }
    }

    pub fn add(&mut self, start: u64, end: u64) {
        let passed = self.offsets.partition_point(|&offset| offset <= start);
        self.offsets = &self.offsets[passed..];
        match self.pieces.last_mut() {
            Some(last) if passed == 0 => last.end = end,
            _ => self.pieces.push(IndexedRange { start, end, ..IndexedRange::default() }),
        }
    }
}

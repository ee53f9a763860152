//! One variant's probabilities: inflated, and checked so that each sample's are in bounds.

use firesteel_base::options::Options;
use firesteel_base::{Error, Result};
use libdeflater::Decompressor;

use crate::header::{Codec, Header};
use crate::variants::other_samples;

/// The most that deflate and zstd can expand their input by.
const MOST_ZLIB_EXPANSION: usize = 1032;
const MOST_ZSTD_EXPANSION: usize = 1 << 15;

/// The specification marks a missing sample with the top bit, and Glow's writer with the next.
const MISSING_BITS: u8 = 0xc0;
const MOST_PLOIDY: usize = 63;

pub struct Inflater {
    header: Header,
    options: Options,
    zlib: Decompressor,
    zstd: Option<zstd::bulk::Decompressor<'static>>,
    inflated: Vec<u8>,
}

pub struct Block<'a> {
    pub is_layout_1: bool,
    pub is_phased: bool,
    pub alleles: usize,
    pub bits: usize,
    /// A byte for each sample. Layout 1 has none.
    pub ploidies: &'a [u8],
    /// How many numbers a sample of each ploidy stores.
    stored: [usize; MOST_PLOIDY + 1],
    pub numbers: &'a [u8],
}

impl Inflater {
    pub fn new(header: Header, options: &Options) -> Self {
        let (options, zlib) = (options.clone(), Decompressor::new());
        Self { header, options, zlib, zstd: None, inflated: Vec::new() }
    }

    pub fn block<'a>(&'a mut self, stored: &'a [u8], alleles: usize) -> Result<Block<'a>> {
        let Header { is_layout_1, samples, codec, .. } = self.header;
        let bytes = match (codec, is_layout_1) {
            (Codec::None, _) => stored,
            (_, true) => self.inflate(stored, 6 * samples)?,
            (_, false) => {
                let (len, stored) =
                    stored.split_first_chunk().ok_or_else(|| damaged("is empty"))?;
                self.inflate(stored, u32::from_le_bytes(*len) as usize)?
            }
        };
        if is_layout_1 {
            let (ploidies, stored) = (&[][..], [3; _]);
            return Ok(Block {
                is_layout_1,
                is_phased: false,
                alleles,
                bits: 16,
                ploidies,
                stored,
                numbers: bytes,
            });
        }
        Block::parse(bytes, samples, alleles)
    }

    fn inflate(&mut self, stored: &[u8], len: usize) -> Result<&[u8]> {
        let is_zlib = self.header.codec == Codec::Zlib;
        if len / if is_zlib { MOST_ZLIB_EXPANSION } else { MOST_ZSTD_EXPANSION } > stored.len() {
            return Err(damaged("is too short for the length that it gives"));
        }
        if len > self.options.max_record_bytes {
            return Err(self.options.too_long("a variant"));
        }
        self.inflated.try_reserve(len.saturating_sub(self.inflated.len()))?;
        self.inflated.resize(len, 0);
        let into = self.inflated.as_mut_slice();
        let count = if is_zlib {
            self.zlib.zlib_decompress(stored, into).ok()
        } else {
            self.zstd.get_or_insert_default().decompress_to_buffer(stored, into).ok()
        };
        match count {
            Some(count) if count == len => Ok(&self.inflated),
            _ => Err(damaged("does not inflate to the length that it gives")),
        }
    }
}

impl<'a> Block<'a> {
    fn parse(bytes: &'a [u8], samples: usize, alleles: usize) -> Result<Self> {
        let short = || damaged("is too short for its samples");
        let (&[a, b, c, d, low, high, _, _], rest) = bytes.split_first_chunk().ok_or_else(short)?;
        if u32::from_le_bytes([a, b, c, d]) as usize != samples {
            return Err(other_samples(samples));
        }
        if usize::from(u16::from_le_bytes([low, high])) != alleles {
            return Err(damaged("has another number of alleles than the variant"));
        }
        let (ploidies, rest) = rest.split_at_checked(samples).ok_or_else(short)?;
        let (&[phased, bits], numbers) = rest.split_first_chunk().ok_or_else(short)?;
        if phased > 1 || !(1..=32).contains(&bits) {
            return Err(damaged("has an impossible phase or number of bits"));
        }
        let (is_phased, bits) = (phased == 1, usize::from(bits));
        let mut stored = [0; _];
        // Saturating only where the true number could not fit in any block either.
        let mut genotypes = 1usize;
        for (ploidy, stored) in stored.iter_mut().enumerate().skip(1) {
            genotypes = genotypes.saturating_mul(alleles - 1 + ploidy) / ploidy;
            *stored = if is_phased { ploidy * (alleles - 1) } else { genotypes - 1 };
        }
        let block =
            Self { is_layout_1: false, is_phased, alleles, bits, ploidies, stored, numbers };
        let total = (0..samples).fold(0usize, |sum, at| sum.saturating_add(block.stored_by(at)));
        if total.saturating_mul(bits).div_ceil(8) != numbers.len() {
            return Err(damaged("has another length than its samples need"));
        }
        Ok(block)
    }

    #[inline(always)]
    pub fn ploidy(&self, sample: usize) -> usize {
        self.ploidies.get(sample).map_or(2, |&byte| usize::from(byte) & MOST_PLOIDY)
    }

    #[inline(always)]
    pub fn stored_by(&self, sample: usize) -> usize {
        self.stored_for(self.ploidy(sample))
    }

    #[inline(always)]
    pub fn stored_for(&self, ploidy: usize) -> usize {
        self.stored[ploidy]
    }

    /// `first` is the index of the sample's first number.
    #[inline(always)]
    pub fn is_missing(&self, sample: usize, first: usize) -> bool {
        match self.ploidies.get(sample) {
            Some(byte) => byte & MISSING_BITS != 0,
            None => self.numbers[2 * first..][..6] == [0; 6],
        }
    }

    #[inline(always)]
    pub fn number(&self, index: usize) -> u64 {
        if self.bits == 8 {
            return self.numbers[index].into();
        }
        let bit = index * self.bits;
        let rest = &self.numbers[bit / 8..];
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (bit % 8) & self.all_bits()
    }

    #[inline(always)]
    pub fn all_bits(&self) -> u64 {
        (1 << self.bits) - 1
    }
}

fn damaged(cause: &str) -> Error {
    Error::corrupt(format!("the file is damaged: the genotype block of the variant here {cause}"))
}

//! The fast path for a row whose samples are all like `0|1`.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::types::Field;
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::genotypes::HomRefTemplates;
use firesteel_model::genotypes::call_text::short_call;

use super::general::Genotypes;

/// A genotype and its tab.
const CELL: usize = 4;

pub struct DiploidRows<S> {
    templates: HomRefTemplates<S>,
    pub differing: Vec<u32>,
}

impl<S: Sink> DiploidRows<S> {
    pub fn new(column: &Field, genotypes: &Genotypes, options: &Options) -> Option<Self> {
        let templates =
            HomRefTemplates::new(column, &genotypes.fields, &genotypes.samples, options)?;
        Some(Self { templates, differing: Vec::new() })
    }

    /// Returns false, having put nothing, if the row is not of this shape.
    pub fn try_put(
        &mut self,
        genotypes: &mut Genotypes,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        map: Option<&AlleleMap>,
    ) -> Result<bool> {
        let samples = genotypes.samples.in_file;
        if text.len() + 1 != samples * CELL {
            return Ok(false);
        }
        let is_phased = text[1] == b'|';
        let cells = text.as_chunks().0;
        find_differing(cells, reference(is_phased), &mut self.differing);
        // The last cell has no tab.
        self.differing.push(cells.len() as u32);
        self.put_differing(genotypes, output, slot, (is_phased, map), |at| parse(text, at))
    }

    /// Puts REF for all but the `differing` samples, if `parse` gives the calls of each of those.
    #[inline(always)]
    pub fn put_differing(
        &mut self,
        genotypes: &mut Genotypes,
        output: &mut Output<S>,
        slot: S::Slot,
        (is_phased, map): (bool, Option<&AlleleMap>),
        parse: impl Fn(u32) -> Option<([i32; 2], bool)>,
    ) -> Result<bool> {
        if !self.differing.iter().all(|&sample| parse(sample).is_some()) {
            return Ok(false);
        }
        let sink = &mut output.sink;
        let list = self.templates.put_reference(sink, slot, is_phased, |blank, slot| {
            let cells = reference(is_phased).repeat(genotypes.samples.in_file);
            genotypes.put(blank, slot, b"GT", &cells[..cells.len() - 1], None)
        })?;
        for &sample in &self.differing {
            let Some((calls, is_phased)) = parse(sample) else { continue };
            let calls = calls.map(|call| map.map_or(call, |map| map.call(call.into())));
            self.templates.change(
                sink,
                list,
                &genotypes.fields,
                sample as usize,
                (calls, is_phased),
            );
        }
        Ok(true)
    }
}

fn reference(is_phased: bool) -> [u8; CELL] {
    if is_phased { *b"0|0\t" } else { *b"0/0\t" }
}

#[inline(always)]
fn parse(text: &[u8], sample: u32) -> Option<([i32; 2], bool)> {
    match text[sample as usize * CELL..] {
        [first, separator @ (b'/' | b'|'), second]
        | [first, separator @ (b'/' | b'|'), second, b'\t', ..] => {
            Some(([short_call(first)?, short_call(second)?], separator == b'|'))
        }
        _ => None,
    }
}

/// The samples whose cell is not `reference`.
pub fn find_differing<const N: usize>(
    cells: &[[u8; N]],
    reference: [u8; N],
    differing: &mut Vec<u32>,
) {
    const GROUP: usize = 32;
    differing.clear();
    let (groups, rest) = cells.as_chunks::<GROUP>();
    for (index, group) in groups.iter().enumerate() {
        // Written so that the compiler compares a vector of cells at a time.
        let mut marks = 0u32;
        for (bit, cell) in group.iter().enumerate() {
            marks |= u32::from(*cell != reference) << bit;
        }
        while marks != 0 {
            differing.push((index * GROUP) as u32 + marks.trailing_zeros());
            marks &= marks - 1;
        }
    }
    let first_of_rest = cells.len() - rest.len();
    let in_rest = (first_of_rest..cells.len()).filter(|&sample| cells[sample] != reference);
    differing.extend(in_rest.map(|sample| sample as u32));
}

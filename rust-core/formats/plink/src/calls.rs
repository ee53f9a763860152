//! One variant's two bits for each sample, into the `genotypes` list.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::types::REFERENCE_WIDTH;
use firesteel_io::sink::{Output, Sink};
use firesteel_model::genotypes::call_text::put_numbers;
use firesteel_model::genotypes::packed::Packer;
use firesteel_model::genotypes::record::RecordSink;
use firesteel_model::genotypes::{Fields, HomRefTemplates, Role};
use firesteel_model::samples::Samples;
use firesteel_model::site::columns::GenotypeColumn;

use crate::ploidy::Haploids;

/// By code. Allele 1 is ALT, so all bits set is two of REF.
static CALLS: [[i32; 2]; 4] = [[1, 1], [-1, -1], [0, 1], [0, 0]];

pub struct Calls<S> {
    pub ordinal: usize,
    fields: Fields,
    samples: Samples,
    /// For each sample in the file.
    is_male: Vec<bool>,
    has_males: bool,
    layout: Layout<S>,
}

enum Layout<S> {
    Glow(Option<HomRefTemplates<S>>),
    Packed(Option<HomRefTemplates<RecordSink>>, Box<Packer>),
}

impl<S: Sink> Calls<S> {
    pub fn new(
        column: GenotypeColumn,
        samples: Samples,
        is_male: Vec<bool>,
        options: &Options,
    ) -> Self {
        let GenotypeColumn { ordinal, field, fields, packer } = column;
        let layout = match packer {
            None => Layout::Glow(HomRefTemplates::new(&field, &fields, &samples, options)),
            Some(packer) => {
                Layout::Packed(HomRefTemplates::new(&field, &fields, &samples, options), packer)
            }
        };
        Self { ordinal, fields, samples, has_males: is_male.contains(&true), is_male, layout }
    }

    pub fn put(
        &mut self,
        codes: &[u8],
        haploids: Haploids,
        output: &mut Output<S>,
        slot: S::Slot,
    ) -> Result<()> {
        let Self { fields, samples, is_male, has_males, layout, .. } = self;
        let are_diploid =
            haploids == Haploids::Nobody || haploids == Haploids::Males && !*has_males;
        let calls_of = |sample: usize| match &CALLS[code_of(codes, sample)] {
            [first, second]
                if first == second && (haploids == Haploids::Everybody || is_male[sample]) =>
            {
                std::slice::from_ref(first)
            }
            both => both,
        };
        match layout {
            Layout::Glow(templates) if are_diploid => {
                put_all(fields, samples, templates, codes, output, slot)
            }
            Layout::Glow(_) => put_each(fields, samples, calls_of, output, slot),
            Layout::Packed(templates, packer) => {
                packer.put(output, slot, |record, slot| match are_diploid {
                    true => put_all(fields, samples, templates, codes, record, slot),
                    false => put_each(fields, samples, calls_of, record, slot),
                })
            }
        }
    }
}

#[inline(always)]
fn code_of(codes: &[u8], sample: usize) -> usize {
    usize::from(codes[sample / 4] >> (sample % 4 * 2) & 3)
}

fn put_all<S: Sink>(
    fields: &Fields,
    samples: &Samples,
    templates: &mut Option<HomRefTemplates<S>>,
    codes: &[u8],
    output: &mut Output<S>,
    slot: S::Slot,
) -> Result<()> {
    let calls_of = |sample: usize| &CALLS[code_of(codes, sample)][..];
    let Some(templates) = templates else {
        return put_each(fields, samples, calls_of, output, slot);
    };
    let sink = &mut output.sink;
    let list = templates.put_reference(sink, slot, false, |blank, slot| {
        put_each(fields, samples, |_| &[0, 0], blank, slot)
    })?;
    for (index, chunk) in codes.chunks(8).enumerate() {
        let mut word = [u8::MAX; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        let word = u64::from_le_bytes(word);
        let mut differing = !(word & word >> 1) & 0x5555_5555_5555_5555;
        while differing != 0 {
            let sample = index * 32 + differing.trailing_zeros() as usize / 2;
            if sample < samples.in_file {
                templates.change(
                    sink,
                    list,
                    fields,
                    sample,
                    (CALLS[code_of(codes, sample)], false),
                );
            }
            differing &= differing - 1;
        }
    }
    Ok(())
}

fn put_each<S: Sink>(
    fields: &Fields,
    samples: &Samples,
    calls_of: impl Fn(usize) -> &'static [i32],
    output: &mut Output<S>,
    slot: S::Slot,
) -> Result<()> {
    let list = output.sink.begin_list(slot, samples.kept_names.len(), REFERENCE_WIDTH)?;
    for (index, sample) in samples.kept().enumerate() {
        let genotype = output.sink.begin_struct(S::item(list, index), fields.roles.len())?;
        for (ordinal, role) in fields.roles.iter().enumerate() {
            let slot = S::field(genotype, ordinal);
            match *role {
                Role::SampleId(scalar) => samples.put_name(output, slot, scalar, index)?,
                Role::Calls(scalar) => put_numbers(output, slot, scalar, calls_of(sample))?,
                Role::Phased(scalar) => output.boolean(slot, scalar, false, "phased")?,
                _ => {}
            }
        }
        output.sink.end_struct(S::item(list, index), genotype);
    }
    output.sink.end_list(slot, list);
    Ok(())
}

//! INFO `CSQ` and `ANN`: lists of `|`-separated annotations, as VEP and SnpEff write them.

use firesteel_base::Result;
use firesteel_base::text::simd;
use firesteel_base::types::{Field, REFERENCE_WIDTH, Scalar, Shape, Type};
use firesteel_io::sink::{Output, Sink};
use foldhash::HashMap;

use super::cast::put_items;
use super::lists::List;
use crate::alleles::Remap;

pub fn column_type(names: &[String]) -> Type {
    let pair = |first, second| {
        Type::Struct(vec![Field::new(first, Type::String), Field::new(second, Type::String)])
    };
    let fields = names.iter().map(|name| {
        let kind = match name.as_str() {
            "Annotation" | "Consequence" | "Existing_variation" | "FLAGS" | "LoF_filter"
            | "LoF_flags" | "LoF_info" => Type::list(Type::String),
            "Rank" | "EXON" | "INTRON" => pair("rank", "total"),
            "cDNA_pos/cDNA_length" | "CDS_pos/CDS_length" | "AA_pos/AA_length" => {
                pair("pos", "length")
            }
            "Amino_acids" | "Codons" => pair("reference", "variant"),
            "Distance" => Type::INT,
            _ => Type::String,
        };
        Field::new(name, kind)
    });
    Type::list(Type::Struct(fields.collect()))
}

pub struct Annotations {
    /// How many fields this file's annotations have.
    width: usize,
    selected: usize,
    parts: Vec<Part>,
    ends: Vec<u32>,
}

struct Part {
    label: String,
    ordinal: usize,
    /// In this file's annotations.
    position: usize,
    form: SubfieldShape,
}

enum SubfieldShape {
    Value(Shape),
    /// Each selected field, and whether it takes the text after the `/`.
    Pair(Vec<(Scalar, bool)>),
}

impl Annotations {
    /// Fields go by name if the file lists them, and else in the order of the table's.
    pub fn new(
        label: &str,
        selected: &[Field],
        table: &[Field],
        in_file: Option<&[String]>,
    ) -> Result<Self> {
        let names: Vec<&String> = in_file.map_or_else(
            || table.iter().map(|field| &field.name).collect(),
            |n| n.iter().collect(),
        );
        let positions: HashMap<String, usize> = names
            .iter()
            .enumerate()
            .map(|(position, name)| (name.to_lowercase(), position))
            .collect();
        let mut parts = Vec::new();
        for (ordinal, field) in selected.iter().enumerate() {
            let Some(&position) = positions.get(&field.name.to_lowercase()) else { continue };
            let form = match &field.kind {
                Type::Struct(halves) => {
                    let whole =
                        table.iter().find(|other| other.name == field.name).unwrap_or(field);
                    let first = match &whole.kind {
                        Type::Struct(all) if all.len() <= 2 => {
                            all.first().map(|half| half.name.as_str())
                        }
                        _ => return Err(field.must_be("a struct of at most two fields")),
                    };
                    let is_second = |name: &str| {
                        matches!(name, "total" | "length" | "variant")
                            || !matches!(name, "rank" | "pos" | "reference") && first != Some(name)
                    };
                    let halves =
                        halves.iter().map(|half| Ok((half.scalar()?, is_second(&half.name))));
                    SubfieldShape::Pair(halves.collect::<Result<_>>()?)
                }
                _ => SubfieldShape::Value(field.shape()?),
            };
            parts.push(Part { label: format!("{label} {}", field.name), ordinal, position, form });
        }
        Ok(Self { width: names.len(), selected: selected.len(), parts, ends: Vec::new() })
    }

    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        remap: Option<Remap>,
    ) -> Result<()> {
        let mut kept = std::mem::take(&mut output.spare);
        let list = List::under(text, b',', remap, &mut kept)?;
        put_items(output, slot, REFERENCE_WIDTH, list, |output, slot, text| {
            simd::cell_ends(text, b'|', b'|', &mut self.ends)?;
            let record = output.sink.begin_struct(slot, self.selected)?;
            for part in &self.parts {
                let Some(&end) = self.ends.get(part.position) else { continue };
                let start = part.position.checked_sub(1).map_or(0, |before| self.ends[before] + 1);
                // The last field takes any surplus.
                let end = if part.position + 1 == self.width { text.len() } else { end as usize };
                if (start as usize) < end {
                    part.put(output, S::field(record, part.ordinal), &text[start as usize..end])?;
                }
            }
            output.sink.end_struct(slot, record);
            Ok(())
        })?;
        output.spare = kept;
        Ok(())
    }
}

impl Part {
    #[inline]
    fn put<S: Sink>(&self, output: &mut Output<S>, slot: S::Slot, text: &[u8]) -> Result<()> {
        match &self.form {
            SubfieldShape::Value(Shape::One(scalar)) => {
                output.scalar(slot, *scalar, text, &self.label)
            }
            SubfieldShape::Value(shape @ Shape::List(scalar)) => {
                match text.iter().rposition(|&byte| byte != b'&') {
                    Some(last) => output.value(slot, *shape, &text[..=last], b'&', &self.label),
                    None => {
                        let empty = output.sink.begin_list(slot, 0, scalar.width())?;
                        output.sink.end_list(slot, empty);
                        Ok(())
                    }
                }
            }
            SubfieldShape::Pair(halves) => {
                let slash = text.iter().position(|&byte| byte == b'/');
                let (first, second) =
                    slash.map_or((text, &[][..]), |at| (&text[..at], &text[at + 1..]));
                let record = output.sink.begin_struct(slot, halves.len())?;
                for (ordinal, &(scalar, is_second)) in halves.iter().enumerate() {
                    let half = if is_second { second } else { first };
                    if !half.is_empty() {
                        output.scalar(S::field(record, ordinal), scalar, half, &self.label)?;
                    }
                }
                output.sink.end_struct(slot, record);
                Ok(())
            }
        }
    }
}

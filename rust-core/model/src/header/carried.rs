//! The header that travels with a frame's columns.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type, metadata};
use serde_json::{Map, Value};

use super::declaration::Keys;
use super::declarations::HEADER_LINES;
use super::lines::{HeaderLines, declared_by, is_of_genome};
use super::section::Section;
use crate::columns::{
    COUNT_NOTE, COUNTS_NOTE, HEADER_NOTE, PROVISIONAL_NOTE, allele_counts, field_names, key_field,
    key_of,
};
use crate::genotypes::packed::columns::packed_field;
use crate::genotypes::record::FieldType;

/// On `liftOverStatus`: the header lines of the new assembly.
pub const GENOME_NOTE: &str = "vcf_lifted_genome";
/// On a column whose metadata came from the header, since its values are no longer as read.
const RESTORED_NOTE: &str = "vcf_restored";

/// Whether a column of a key still holds just what a reader gave.
pub fn is_as_read(column: &Field) -> bool {
    column.note(COUNT_NOTE).is_some() && !column.metadata.contains_key(RESTORED_NOTE)
}

/// The `##` lines that came with these columns, if they were read from VCF or BCF.
pub fn header_lines(columns: &[Field]) -> Result<Option<HeaderLines>> {
    let asked_for = columns.iter().find_map(|column| column.note(HEADER_NOTE)).map(str::to_owned);
    let texts: Vec<String> = asked_for.into_iter().chain(HEADER_LINES.texts(columns)?).collect();
    let mut lines = HeaderLines::default();
    // Delta keeps a column's old metadata when its rows are replaced, but a new column has its own.
    let lifted = columns
        .iter()
        .find_map(|column| column.note(GENOME_NOTE))
        .map(metadata::unpack)
        .transpose()?;
    for text in &texts {
        lines.add(
            &lifted
                .as_ref()
                .map_or_else(|| text.clone(), |genome| with_lines_of_genome(text, genome)),
        );
    }
    Ok((!texts.is_empty()).then_some(lines))
}

fn with_lines_of_genome(header: &str, genome: &str) -> String {
    let kept = header.lines().filter(|line| !is_of_genome(line)).map(|it| format!("{it}\n"));
    let (meta, names): (Vec<_>, Vec<_>) = kept.partition(|line| line.starts_with("##"));
    [meta.concat(), genome.into(), names.concat()].concat()
}

/// The header lines of a FASTA.
pub fn lines_of_genome(reference: &str, contigs: &[(String, i64)]) -> Result<String> {
    // The rest of a path may hold a secret, and says nothing on another machine.
    let name = reference.rsplit('/').next().unwrap_or_default().replace(char::is_control, " ");
    let source = format!("##reference={}\n", name.trim_start_matches('<'));
    let sound = contigs.iter().filter(|(name, _)| !name.contains([',', '"', '<', '>']));
    let lines = sound.map(|(name, length)| format!("##contig=<ID={name},length={length}>\n"));
    let all = lines.fold(source.clone(), |all, line| all + &line);
    // A writer declares any contig that it meets, so a list that is too long can be left out.
    Ok(if metadata::pack(&all)?.len() > HEADER_LINES.most_bytes / 2 { source } else { all })
}

/// The new metadata of each column whose notes change once the rows are of this genome.
pub fn with_genome(columns: &[Field], genome: &str) -> Result<Vec<Option<Map<String, Value>>>> {
    let old = header_lines(columns)?.unwrap_or_default().text();
    let note = HEADER_LINES.note(&with_lines_of_genome(&old, genome))?;
    let of_column = |column: &Field| {
        let mut notes = column.metadata.clone();
        notes.remove(PROVISIONAL_NOTE);
        notes.remove(GENOME_NOTE);
        if let Some(header) = column.note(HEADER_NOTE) {
            notes.insert(HEADER_NOTE.into(), with_lines_of_genome(header, genome).into());
        }
        if HEADER_LINES.columns.iter().any(|name| column.is_named(name)) {
            notes.remove(HEADER_LINES.key);
            notes.extend(note.as_deref().map(|note| (HEADER_LINES.key.into(), note.into())));
        }
        (notes != column.metadata).then_some(notes)
    };
    Ok(columns.iter().map(of_column).collect())
}

/// Gives each computed column and genotype field the metadata that a reader gave that name.
pub fn restore_metadata(columns: &mut [Field], header: &HeaderLines) {
    let (mut info, mut format) = (Keys::default(), Keys::default());
    for (section, declaration) in header.lines().filter_map(declared_by) {
        if section == Section::Info { &mut info } else { &mut format }.declare(declaration);
    }
    restore_keys(Section::Info, columns, &info);
    for column in columns.iter_mut().filter(|column| column.is_named("genotypes")) {
        // A packed column is itself the struct.
        let genotype = match &mut column.kind {
            Type::List(item) => &mut item.kind,
            other => other,
        };
        if let Type::Struct(fields) = genotype {
            restore_keys(Section::Format, fields, &format);
        }
    }
}

fn restore_keys(section: Section, columns: &mut [Field], declared: &Keys) {
    let by_name: foldhash::HashMap<_, _> = field_names(section, declared).collect();
    for column in columns.iter_mut().filter(|column| column.note(COUNT_NOTE).is_none()) {
        let is_packed = matches!(column.kind, Type::Binary);
        if matches!(column.kind, Type::Map(_)) || is_packed && column.is_named("otherFields") {
            let counts = || allele_counts(section, declared).into();
            column.metadata.entry(COUNTS_NOTE).or_insert_with(counts);
            continue;
        }
        let is_calls = section == Section::Format && column.is_named("calls");
        let key = if is_calls { Some("GT") } else { key_of(section, &column.name) };
        let found = by_name.get(&column.name).copied().or_else(|| declared.get(key?));
        let Some(found) = found else { continue };
        let mut field = key_field(section, column.name.clone(), found);
        if let Some(form) = FieldType::of(&field).ok().filter(|_| is_packed && !is_calls) {
            field = packed_field(&field.name, form, &field.metadata);
        }
        for (name, note) in field.metadata {
            column.metadata.entry(name).or_insert(note);
        }
        column.metadata.insert(RESTORED_NOTE.into(), true.into());
    }
}

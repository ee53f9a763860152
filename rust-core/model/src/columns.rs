//! The schema of each layout, and the names that keys get in it.

use firesteel_base::types::{Field, Scalar, Shape, Type, ddl};
use firesteel_base::{Error, Result};
use firesteel_io::sink::Misfits;
use serde_json::{Map, Value};

use crate::alleles::AlleleRule;
use crate::header::declaration::{Declaration, Keys};
use crate::header::declarations::Declarations;
use crate::header::names::Names;
use crate::header::section::{Section, UNBOUNDED};
use crate::options::{UndeclaredKeys, VariantOptions};
use crate::text::annotations;

/// A query that reads these knows where each variant is, and what it is.
pub const SITE_COLUMNS: [&str; 3] = ["start", "referenceAllele", "alternateAlleles"];
pub const INFO_PREFIX: &str = "INFO_";
pub const SAMPLE_PARENT: &str = "genotypes.";
pub const OLD_ALLELES_KEY: &str = "OLD_MULTIALLELIC";
/// The keys that a liftover adds, and their descriptions.
pub const LIFT_FLAGS: [(&str, &str); 2] = [
    ("SwappedAlleles", "REF and ALT changed places in the liftover"),
    ("ReverseComplementedAlleles", "The liftover put the site on the other strand"),
];
pub const COUNT_NOTE: &str = "vcf_header_count";
pub const DESCRIPTION_NOTE: &str = "vcf_header_description";
pub const HEADER_NOTE: &str = "vcf_header";
/// On `end`: SVLEN or LEN may have given it though END is declared, as from VCF 4.4 on.
pub const LENGTHS_NOTE: &str = "vcf_end_from_lengths";
/// Each Number that the key is declared with, where the count does not say it all.
pub const NUMBERS_NOTE: &str = "vcf_header_numbers";
/// On `attributes`: the Numbers of the keys that splitting could cut.
pub const COUNTS_NOTE: &str = "vcf_header_counts";
/// On `attributes` and `otherFields`: a reader has filled it, so it may hold the text of a value
/// that did not fit its column, and `;KEY=` between the values of a key that was repeated.
pub const AS_READ_NOTE: &str = "vcf_text_as_read";
/// On `referenceAllele`: its format does not say which allele is the reference's.
pub const PROVISIONAL_NOTE: &str = "provisional_reference";
/// The label of QUAL in messages, and its key in `attributes` if it is no number.
pub const QUAL_LABEL: &str = "qual";
pub const QUAL_KEY: &str = "QUAL";
/// The key, where the field's name does not give it.
pub const KEY_NOTE: &str = "vcf_key";

/// On a column that has an item for each ALT, whatever its name.
pub const BY_ALT_NOTE: &str = "by_alt";
/// The genotype field in which a combined cohort keeps what it needs to be combined again.
pub const REFERENCE_BLOCKS: &str = "referenceBlocks";

const FORMAT_NAMES: [(&str, &str); 10] = [
    ("DP", "depth"),
    ("FT", "filters"),
    ("GL", "genotypeLikelihoods"),
    ("PL", "phredLikelihoods"),
    ("GP", "posteriorProbabilities"),
    ("GQ", "conditionalQuality"),
    ("HQ", "haplotypeQualities"),
    ("EC", "expectedAlleleCounts"),
    ("MQ", "mappingQuality"),
    ("AD", "alleleDepths"),
];

/// Rows that hold reference blocks are not variants, and an edit of a call would not reach them.
pub fn refuse_reference_blocks(columns: &[Field], user: &str) -> Result<()> {
    let has_blocks = |it: &Field| it.kind.genotype_field(REFERENCE_BLOCKS).is_some();
    if !columns.iter().any(has_blocks) {
        return Ok(());
    }
    Err(Error::request(format!(
        "{user} cannot take rows that keep their reference blocks: apply combine_gvcfs first."
    )))
}

/// The key that a field of this name takes, if nothing else is known.
pub fn key_of(section: Section, name: &str) -> Option<&str> {
    match section {
        Section::Info => {
            let (prefix, key) = name.split_at_checked(INFO_PREFIX.len())?;
            prefix.eq_ignore_ascii_case(INFO_PREFIX).then_some(key)
        }
        Section::Format => {
            let renamed =
                FORMAT_NAMES.iter().find(|(_, renamed)| renamed.eq_ignore_ascii_case(name));
            Some(renamed.map_or(name, |(key, _)| key))
        }
    }
}

/// The key by whose rules a column or a genotype field follows the alleles.
pub fn rule_key(section: Section, field: &Field) -> Option<&str> {
    let by_alt = || field.metadata.contains_key(BY_ALT_NOTE).then_some("");
    key_of(section, &field.name).map(|key| field.note(KEY_NOTE).unwrap_or(key)).or_else(by_alt)
}

/// The name of each declared key's field, in order.
pub fn field_names(section: Section, keys: &Keys) -> impl Iterator<Item = (String, &Declaration)> {
    let mut names = Names::default();
    for reserved in ["sampleId", "phased", "calls"] {
        names.claim(reserved);
    }
    keys.all().iter().map(move |found| (names.claim(&name_of(section, &found.key)), found))
}

pub fn schema(declared: &Declarations, vcf: &VariantOptions, has_variant: bool) -> Vec<Field> {
    let document = if has_variant { Type::Variant } else { Type::String };
    let (strings, misfits) = (|| Type::list(Type::String), &declared.misfits);
    let text_map = |name| Field::new(name, Type::text_map()).with(AS_READ_NOTE, true);
    let needs_map = |section: Section| {
        let is_of_section = |label: &String| match label.split(' ').collect::<Vec<_>>()[..] {
            [QUAL_LABEL] => section == Section::Info,
            // A field of an annotation becomes a string.
            [_, key, _] if declared.info.get(key).is_some_and(|it| it.fields.is_some()) => false,
            ref words => words[0] == section.name(),
        };
        vcf.undeclared_keys == UndeclaredKeys::Keep
            || vcf.undeclared_keys == UndeclaredKeys::Auto
                && misfits.undeclared.contains(section.name())
            || misfits.need_text.iter().any(is_of_section)
    };
    let mut contig = Field::new(vcf.contig_column(), Type::String);
    if vcf.keep_header {
        contig = contig.with(HEADER_NOTE, declared.header_text.as_str());
    }
    let end = Field::new("end", Type::LONG);
    let mut fields = vec![
        contig,
        Field::new("start", Type::LONG),
        if declared.counts_lengths { end.with(LENGTHS_NOTE, true) } else { end },
        Field::new("names", strings()),
        Field::new("referenceAllele", Type::String),
        Field::new("alternateAlleles", strings()),
        Field::new("qual", Type::Double),
        Field::new("filters", strings()),
    ];
    if !vcf.bronze || vcf.split_alleles {
        fields.push(Field::new("splitFromMultiAllelic", Type::Boolean));
    }
    if vcf.flatten_info {
        let named = field_names(Section::Info, &declared.info);
        fields.extend(named.map(|(name, it)| {
            widened(key_field(Section::Info, name, it), Section::Info, it, misfits)
        }));
    } else if vcf.bronze {
        fields.push(Field::new("info", document.clone()));
    } else {
        fields.push(
            text_map("attributes").with(COUNTS_NOTE, allele_counts(Section::Info, &declared.info)),
        );
    }
    if vcf.flatten_info && needs_map(Section::Info) {
        fields.push(text_map("attributes"));
    }
    let old_alleles = format!("{INFO_PREFIX}{OLD_ALLELES_KEY}");
    if vcf.split_alleles
        && !fields.iter().any(|field| field.name.eq_ignore_ascii_case(&old_alleles))
    {
        fields.push(Field::new(old_alleles, Type::String));
    }
    let mut sample: Vec<Field> =
        vcf.sample_ids.then(|| Field::new("sampleId", Type::String)).into_iter().collect();
    if vcf.bronze {
        sample.extend([Field::new("calls", Type::list(Type::LONG)), Field::new("data", document)]);
    } else {
        sample.extend(format_fields(declared));
        sample.extend(needs_map(Section::Format).then(|| text_map("otherFields")));
    }
    fields.push(Field::new("genotypes", Type::list(Type::Struct(sample))));
    if vcf.file_columns {
        fields.extend(["file_path", "file_name"].map(|name| Field::new(name, Type::String)));
    }
    if vcf.primary_key || vcf.bronze {
        fields.push(Field::new("variant_id", Type::String));
    }
    fields
}

fn format_fields(declared: &Declarations) -> Vec<Field> {
    let mut keys = Keys::default();
    let standard = |line: &str| Declaration::parse(Section::Format, line);
    let lacks = |key: &str| declared.format.get(key).is_none();
    let first = standard("<ID=GT,Number=1,Type=String,Description=Genotype>")
        .filter(|_| declared.has_samples && lacks("GT"));
    let last =
        standard("<ID=PL,Number=G,Type=Integer,Description=Phred-scaled genotype likelihoods>")
            .filter(|_| !lacks("GL") && lacks("PL"));
    for declaration in first.into_iter().chain(declared.format.all().iter().cloned()).chain(last) {
        keys.declare(declaration);
    }
    let mut fields = Vec::new();
    for (name, declaration) in field_names(Section::Format, &keys) {
        if declaration.key == "GT" {
            let calls = Type::list(Type::INT);
            fields.push(described(Field::new("phased", Type::Boolean), declaration));
            fields.push(described(Field::new("calls", calls), declaration));
        } else {
            let field = key_field(Section::Format, name, declaration);
            fields.push(widened(field, Section::Format, declaration, &declared.misfits));
        }
    }
    fields
}

/// With a long or a double in place of each int that could not hold the first rows' values.
fn widened(
    mut field: Field,
    section: Section,
    declaration: &Declaration,
    misfits: &Misfits,
) -> Field {
    let wider = |label: &String, may_be_text: bool| match label {
        _ if may_be_text && misfits.need_text.contains(label) => Some(Scalar::String),
        _ if misfits.need_double.contains(label) => Some(Scalar::Double),
        _ => misfits.need_long.contains(label).then_some(Scalar::Long),
    };
    let widen = |field: &mut Field, scalar: Option<Scalar>| match (field.shape(), scalar) {
        (Ok(Shape::One(Scalar::Int)), Some(scalar)) => field.kind = Shape::One(scalar).into(),
        (Ok(Shape::List(Scalar::Int)), Some(scalar)) => field.kind = Shape::List(scalar).into(),
        _ => {}
    };
    let label = format!("{} {}", section.name(), declaration.key);
    widen(&mut field, wider(&label, false));
    for inner in field.kind.inner_fields_mut().into_iter().flatten() {
        widen(inner, wider(&format!("{label} {}", inner.name), true));
    }
    field
}

pub fn key_field(section: Section, name: String, declaration: &Declaration) -> Field {
    let kind = match &declaration.fields {
        Some(names) => annotations::column_type(names),
        None => declaration.shape().into(),
    };
    let field = described(Field::new(name, kind), declaration);
    if key_of(section, &field.name) == Some(&declaration.key) {
        field
    } else {
        field.with(KEY_NOTE, declaration.key.as_str())
    }
}

fn described(field: Field, declaration: &Declaration) -> Field {
    let field = field
        .with(COUNT_NOTE, declaration.count.as_str())
        .with(DESCRIPTION_NOTE, declaration.description.as_str());
    let rule = |numbers| AlleleRule::of(Section::Info, "", Some(numbers));
    let says_more = rule(&declaration.numbers) != rule(&declaration.count)
        || declaration.count == UNBOUNDED && !declaration.numbers.contains([',', 'U']);
    if says_more { field.with(NUMBERS_NOTE, declaration.numbers.as_str()) } else { field }
}

pub fn allele_counts(section: Section, keys: &Keys) -> Map<String, Value> {
    let matters = |found: &&Declaration| {
        let [declared, reserved] =
            [Some(&*found.numbers), None].map(|it| AlleleRule::of(section, &found.key, it));
        declared != reserved || declared != AlleleRule::FIXED
    };
    let counts = keys.all().iter().filter(matters);
    counts.map(|found| (found.key.clone(), found.numbers.as_str().into())).collect()
}

/// The Numbers that a field's metadata gives.
pub fn numbers_in(metadata: &Map<String, Value>) -> Option<&str> {
    metadata.get(NUMBERS_NOTE).or(metadata.get(COUNT_NOTE))?.as_str()
}

/// The path, in DDL, of the field that `key` would get.
pub fn path_of(section: Section, key: &str) -> String {
    let parent = if section == Section::Format { SAMPLE_PARENT } else { "" };
    format!("{parent}{}", ddl::quoted(&name_of(section, key)))
}

fn name_of(section: Section, key: &str) -> String {
    match (section, FORMAT_NAMES.iter().find(|(renamed, _)| *renamed == key)) {
        (Section::Info, _) => format!("{INFO_PREFIX}{key}"),
        (Section::Format, renamed) => renamed.map_or(key, |(_, name)| name).to_owned(),
    }
}

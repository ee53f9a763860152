//! Which of a file's samples a read keeps.

use std::ops::Range;

use foldhash::HashSet;

use super::options::VariantOptions;
use crate::base::Result;
use crate::base::Strings;

pub struct Samples {
    pub in_file: usize,
    pub kept_names: Strings,
    /// The kept samples, as runs of neighbours in the file.
    pub runs: Vec<Range<usize>>,
}

impl Samples {
    pub fn select(names: Strings, vcf: &VariantOptions) -> Result<Self> {
        fn set_of(names: &[String]) -> HashSet<&[u8]> {
            names.iter().map(String::as_bytes).collect()
        }
        let (included, excluded) =
            (vcf.included_samples.as_deref().map(set_of), set_of(&vcf.excluded_samples));
        let mut samples =
            Self { in_file: names.len(), kept_names: Strings::default(), runs: Vec::new() };
        for (index, name) in names.iter().enumerate() {
            if included.as_ref().is_none_or(|wanted| wanted.contains(name))
                && !excluded.contains(name)
            {
                samples.kept_names.push(name)?;
                match samples.runs.last_mut() {
                    Some(run) if run.end == index => run.end += 1,
                    _ => samples.runs.push(index..index + 1),
                }
            }
        }
        Ok(samples)
    }
}

//! The commonest row of structs: the header's samples in order, each with two calls of one digit
//! and no other value. One pass checks and spells it.

use firesteel_base::Strings;
use firesteel_base::rows::cells::{Cells, WORD};

pub struct Pairs {
    fields: usize,
    sample_id: Option<usize>,
    phased: Option<usize>,
    calls: usize,
    /// A bit for each of the other fields.
    pub nulls: u64,
    cells: Vec<[u8; 4]>,
    is_whole: bool,
}

impl Pairs {
    /// `calls` must be a list of 32-bit numbers.
    pub fn new(
        fields: usize,
        sample_id: Option<usize>,
        phased: Option<usize>,
        calls: usize,
    ) -> Option<Self> {
        let all = u64::MAX.checked_shr(64usize.checked_sub(fields)? as u32)?;
        let known = [sample_id, phased, Some(calls)].into_iter().flatten();
        let nulls = known.fold(all, |rest, ordinal| rest & !(1 << ordinal));
        Some(Self { fields, sample_id, phased, calls, nulls, cells: Vec::new(), is_whole: false })
    }

    /// Whether the row is of this kind. One that is amiss is not, and is left to be reported.
    pub fn take(&mut self, list: Option<&[u8]>, names: &Strings) -> bool {
        let list = list.and_then(|bytes| Cells::list(bytes, WORD).ok());
        let list = list.filter(|list| list.len == names.len() && list.len > 0);
        let mut cells = std::mem::take(&mut self.cells);
        cells.resize(names.len(), [0; 4]);
        self.is_whole = list.is_some_and(|list| {
            cells.iter_mut().enumerate().all(|(index, cell)| {
                self.spelled(&list, index, names).map(|text| *cell = text).is_some()
            })
        });
        self.cells = cells;
        self.is_whole
    }

    /// The cells of the last row, each after its tab, if it was taken.
    pub fn text(&self) -> Option<&[u8]> {
        self.is_whole.then(|| self.cells.as_flattened())
    }

    #[inline(always)]
    fn spelled(&self, list: &Cells, index: usize, names: &Strings) -> Option<[u8; 4]> {
        let bytes = list.get(index).ok()??;
        let sample = Cells::record(bytes, self.fields).ok()?;
        if *bytes.first_chunk()? != self.nulls.to_le_bytes() {
            return None;
        }
        if let Some(ordinal) = self.sample_id {
            let name = sample.present(ordinal).ok()?;
            if name.is_empty() || !names.is_at(index, name) {
                return None;
            }
        }
        let is_phased = self.phased.is_some_and(|ordinal| sample.fixed(ordinal) != [0]);
        let [first, separator, second] = short_pair(sample.present(self.calls).ok()?, is_phased)?;
        Some([b'\t', first, separator, second])
    }
}

/// The text of a list of 32-bit calls, if they are two and each is one digit or missing.
#[inline(always)]
pub fn short_pair(list: &[u8], is_phased: bool) -> Option<[u8; 3]> {
    // A length, no null bits, and the pair.
    let ([[2, 0, 0, 0, 0, 0, 0, 0], [0, ..], pair], []) = list.as_chunks() else {
        return None;
    };
    let pair = i64::from_le_bytes(*pair);
    let digit = |call: i32| b".0123456789".get(call.wrapping_add(1) as usize).copied();
    Some([digit(pair as i32)?, if is_phased { b'|' } else { b'/' }, digit((pair >> 32) as i32)?])
}

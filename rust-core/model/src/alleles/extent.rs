//! How far the ALTs of a structural variant reach, by their SVLEN.

/// A structural variant whose SVLEN is a length on the reference.
pub fn is_spanning(alt: &[u8]) -> bool {
    let kind = alt.strip_prefix(b"<").and_then(|rest| rest.split_first_chunk());
    matches!(kind, Some((b"DEL" | b"DUP" | b"INV" | b"CNV", [b'>' | b':', ..])))
}

/// Where an ALT ends, if its length says.
pub fn end_by_length(start: i64, alt: &[u8], length: Option<i64>) -> Option<i64> {
    let length = length.filter(|_| is_spanning(alt))?.saturating_abs();
    Some(start.saturating_add(1).saturating_add(length))
}

/// The end of the split row of the ALT at `index`, where the whole row had `end` and no INFO END.
/// `ends` has [`end_by_length`] for each ALT.
pub fn end_of_split_row(
    end: i64,
    reference_end: i64,
    mut ends: impl Iterator<Item = Option<i64>> + Clone,
    index: usize,
) -> i64 {
    let came_from_lengths = ends.clone().flatten().max() == Some(end);
    if came_from_lengths { ends.nth(index).flatten().unwrap_or(0).max(reference_end) } else { end }
}

/// Whether an ALT stands for any allele that was not seen.
#[inline]
pub fn is_unseen(alt: &[u8]) -> bool {
    matches!(alt, b"<NON_REF>" | b"<*>" | b"<X>")
}

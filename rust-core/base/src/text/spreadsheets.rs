//! What spreadsheets add to a table.

use super::strings::is_one_of;

/// A line that starts with one of these is no comment, and has its place among the others.
pub const SPREADSHEET_ERRORS: [&str; 6] =
    ["#N/A", "#VALUE!", "#NAME?", "#REF!", "#NUM!", "#DIV/0!"];

/// Whether this is the first cell of a row of totals.
#[inline]
pub fn is_summary_word(cell: &[u8]) -> bool {
    matches!(cell, [b't' | b'T' | b's' | b'S' | b'g' | b'G', _, _, ..])
        && is_one_of(cell, &["total", "totals", "total:", "grand total", "subtotal", "sum"])
}

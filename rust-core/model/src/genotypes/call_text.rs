//! Calls as GT spells them.

use firesteel_base::Result;
use firesteel_base::text::number;
use firesteel_base::text::spelling::put_whole;
use firesteel_base::types::Scalar;
use firesteel_io::sink::{Output, Sink};

use crate::alleles::AlleleMap;

/// A GT value, without any leading phase mark.
#[derive(Clone, Copy)]
pub struct Genotype<'a>(&'a [u8]);

fn is_allele_separator(byte: &u8) -> bool {
    matches!(byte, b'/' | b'|')
}

/// A call of one character.
#[inline(always)]
pub fn short_call(byte: u8) -> Option<i32> {
    match byte {
        b'0'..=b'9' => Some(i32::from(byte - b'0')),
        b'.' => Some(-1),
        _ => None,
    }
}

fn numbered_call(text: &[u8]) -> Option<i32> {
    i32::try_from(number::position(text)?).ok()
}

/// The reverse of [`short_call`].
#[inline(always)]
pub fn call_text(call: i32) -> u8 {
    if call < 0 { b'.' } else { b'0' + call as u8 }
}

/// Calls that a binary format holds as numbers.
#[inline(always)]
pub fn put_numbers<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    scalar: Scalar,
    calls: &[i32],
) -> Result<()> {
    if scalar == Scalar::Int && (1..=64).contains(&calls.len()) {
        return output.sink.put_ints(slot, calls, 0);
    }
    let list = output.sink.begin_list(slot, calls.len(), scalar.width())?;
    for (index, &call) in calls.iter().enumerate() {
        output.integer(S::item(list, index), scalar, call.into(), "calls")?;
    }
    output.sink.end_list(slot, list);
    Ok(())
}

/// Appends the GT of the new alleles.
pub fn recode_genotype(text: &[u8], map: &AlleleMap, to: &mut Vec<u8>) {
    for piece in text.split_inclusive(is_allele_separator) {
        let (call, separator) = piece
            .split_at(piece.len() - usize::from(piece.last().is_some_and(is_allele_separator)));
        match numbered_call(call).map(|call| map.call(call.into())) {
            Some(..0) => to.push(b'.'),
            Some(call) => put_whole(call.into(), to),
            None => to.extend_from_slice(call),
        }
        to.extend_from_slice(separator);
    }
}

impl<'a> Genotype<'a> {
    #[inline(always)]
    pub fn new(text: &'a [u8]) -> Option<Self> {
        match text {
            [] => None,
            [b'/' | b'|', rest @ ..] => Some(Self(rest)),
            _ => Some(Self(text)),
        }
    }

    #[inline(always)]
    pub fn is_phased(self) -> bool {
        self.0.iter().find(|byte| is_allele_separator(byte)) == Some(&b'|')
    }

    #[inline]
    pub fn ploidy(self) -> usize {
        1 + self.0.iter().filter(|byte| is_allele_separator(byte)).count()
    }

    /// Whether each allele is a number or a dot.
    pub fn is_sound(self) -> bool {
        self.calls().all(|(_, call)| call.is_some())
    }

    /// The text of each allele, and its number if it has one.
    #[inline]
    fn calls(self) -> impl Iterator<Item = (&'a [u8], Option<i32>)> {
        self.0.split(is_allele_separator).map(|text| match text.trim_ascii() {
            &[byte] => (text, short_call(byte)),
            digits => (text, numbered_call(digits)),
        })
    }

    pub fn put_calls<S: Sink>(
        self,
        output: &mut Output<S>,
        slot: S::Slot,
        scalar: Scalar,
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        const LABEL: &str = "FORMAT GT";
        let list = output.sink.begin_list(slot, self.ploidy(), scalar.width())?;
        for (index, (text, call)) in self.calls().enumerate() {
            match call.map(|call| map.map_or(call, |map| map.call(call.into()))) {
                Some(call) => output.integer(S::item(list, index), scalar, call.into(), LABEL)?,
                None => output.problems.bad_value(LABEL, text, "is not an allele's number")?,
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }
}

//! Numbers and booleans as people and programs spell them.

use crate::error::excerpt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Integer {
    Whole(i64),
    /// A decimal, cut toward zero.
    Truncated(i64),
    Invalid,
}

/// True for `.` or nothing.
#[inline]
pub fn is_missing(text: &[u8]) -> bool {
    matches!(text, [] | [b'.'])
}

/// What R, Python and spreadsheets write in place of a number that is not there.
pub fn is_null_word(text: &[u8]) -> bool {
    ["NA", "N/A", "None", "null"]
        .iter()
        .any(|word| word.as_bytes().eq_ignore_ascii_case(text.trim_ascii()))
}

/// The common case: a few digits and nothing else.
#[inline(always)]
pub fn digits(text: &[u8]) -> Option<i64> {
    if text.is_empty() || text.len() > 18 {
        return None;
    }
    let mut value = 0;
    for byte in text {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        value = value * 10 + i64::from(digit);
    }
    Some(value)
}

/// The value and length of the 1 to 7 digits at `at`, found without a branch for each.
/// `None` also within 8 bytes of the end of `text`.
#[inline(always)]
pub fn leading_digits(text: &[u8], at: usize) -> Option<(i32, usize)> {
    let bytes: &[u8; 8] = text.get(at..)?.first_chunk()?;
    // Four digits are nearly always enough, and take half the work.
    let digits = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]) ^ 0x3030_3030;
    // A byte over 9 gets its high bit set. A carry spoils only the bytes after the first such.
    let others = (digits.wrapping_add(0x7676_7676) | digits) & 0x8080_8080;
    let len = (u64::from(others) | 1 << 32).trailing_zeros() / 8;
    if len == 0 {
        return None;
    }
    if (len == 4) & bytes[4].is_ascii_digit() {
        return many_leading_digits(*bytes);
    }
    let pairs = (digits << (32 - 8 * len)).wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff;
    Some(((pairs.wrapping_mul(100 << 16 | 1) >> 16) as i32, len as usize))
}

#[cold]
fn many_leading_digits(bytes: [u8; 8]) -> Option<(i32, usize)> {
    let (digits, len) = as_digits(bytes);
    (1..8).contains(&len).then(|| (joined(digits << (64 - 8 * len)), len))
}

/// Each byte's value as a digit, and how many come before the first that is none.
#[inline(always)]
fn as_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(bytes) ^ (EACH_BYTE * 0x30);
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    (digits, others.trailing_zeros() as usize / 8)
}

/// Neighbours are joined into pairs, then fours, then all eight.
#[inline(always)]
fn joined(digits: u64) -> i32 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32
}

/// Up to 15 digits and a point. Both sides of the division are exact, so it rounds correctly.
#[inline(always)]
pub fn plain_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let (whole, fraction) = match text {
        [whole, b'.', fraction @ ..] if fraction.len() < POWERS.len() => {
            (std::slice::from_ref(whole), fraction)
        }
        _ => return digits(text).filter(|_| text.len() <= POWERS.len()).map(|value| value as f64),
    };
    let power = POWERS[fraction.len()];
    Some((digits(whole)? as f64 * power + digits(fraction)? as f64) / power)
}

#[inline(always)]
pub fn integer(text: &[u8]) -> Integer {
    digits(text).map_or_else(|| spelled_integer(text), Integer::Whole)
}

fn spelled_integer(text: &[u8]) -> Integer {
    // Past this a double no longer holds every whole number.
    const EXACT: f64 = (1u64 << 53) as f64;
    if let Some(value) = str::from_utf8(text.trim_ascii()).ok().and_then(|t| t.parse().ok()) {
        return Integer::Whole(value);
    }
    match double(text) {
        Some(value) if value.abs() < EXACT && value.fract() == 0.0 => Integer::Whole(value as i64),
        Some(value) if value.abs() < EXACT => Integer::Truncated(value as i64),
        _ => Integer::Invalid,
    }
}

/// A whole number that is safe to move by the length of any allele.
#[inline(always)]
pub fn position(text: &[u8]) -> Option<i64> {
    // Most places in a chromosome have eight or nine digits.
    if let Some((first @ ([] | [b'0'..=b'9']), &last)) = text.split_last_chunk()
        && let (digits, 8) = as_digits(last)
    {
        let first = first.first().map_or(0, |digit| i64::from(digit - b'0'));
        return Some(first * 100_000_000 + i64::from(joined(digits)));
    }
    digits(text).or_else(|| match spelled_integer(text) {
        Integer::Whole(value) if value.unsigned_abs() < 1 << 62 && !may_be_thousands(text) => {
            Some(value)
        }
        _ => None,
    })
}

/// As `1.000` is a thousand in much of Europe.
fn may_be_thousands(text: &[u8]) -> bool {
    let whole = text.trim_ascii().strip_suffix(b".000").and_then(digits);
    whole.is_some_and(|it| (1..1000).contains(&it))
}

/// What is wrong with a text that is no [`position`].
pub fn position_flaw(text: &[u8]) -> String {
    match may_be_thousands(text) {
        true => format!(
            "{} may have a point between its thousands; write it with digits alone",
            excerpt(text)
        ),
        false => format!("{} is not a whole number", excerpt(text)),
    }
}

#[inline]
pub fn double(text: &[u8]) -> Option<f64> {
    let value: f64 = fast_float2::parse(text.trim_ascii()).ok()?;
    // One NaN only, since equal values must have equal bytes.
    Some(if value.is_nan() { f64::NAN } else { value })
}

pub fn float(text: &[u8]) -> Option<f32> {
    let value: f32 = fast_float2::parse(text.trim_ascii()).ok()?;
    Some(if value.is_nan() { f32::NAN } else { value })
}

/// The spellings that Spark casts to a boolean.
pub fn boolean(text: &[u8]) -> Option<bool> {
    let among = |words: [&str; 5]| {
        words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(text.trim_ascii()))
    };
    if among(["t", "true", "y", "yes", "1"]) {
        Some(true)
    } else {
        among(["f", "false", "n", "no", "0"]).then_some(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_may_have_spaces_a_sign_or_an_exponent() {
        assert_eq!(integer(b" +12 "), Integer::Whole(12));
        assert_eq!(integer(b"1e+05"), Integer::Whole(100_000));
        assert_eq!(integer(b"-7.9"), Integer::Truncated(-7));
        assert_eq!(integer(b"9223372036854775807"), Integer::Whole(i64::MAX));
    }

    #[test]
    fn integers_that_would_change_are_invalid() {
        for text in ["9223372036854775808", "9007199254740993.0", "nan", "inf", "1,000", "1 2", ""]
        {
            assert_eq!(integer(text.as_bytes()), Integer::Invalid, "{text}");
        }
    }

    #[test]
    fn the_shortcuts_equal_the_standard_parsers() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200_000 {
            let mut text: Vec<u8> =
                (0..random.usize(1..19)).map(|_| random.u8(b'0'..=b'9')).collect();
            let at = random.usize(..text.len()) >> random.usize(..3);
            text[at] = if random.bool() { b'.' } else { random.u8(..) };
            let len = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let plain = (text.len() >= 8 && (1..8).contains(&len))
                .then(|| (str::from_utf8(&text[..len]).unwrap().parse().unwrap(), len));
            assert_eq!(leading_digits(&text, 0), plain);
            let whole = if let Integer::Whole(value) = integer(&text) { Some(value) } else { None };
            assert_eq!(
                position(&text),
                whole.filter(|it| it.unsigned_abs() < 1 << 62 && !may_be_thousands(&text))
            );
            if let Some(value) = plain_decimal(&text) {
                assert_eq!(Ok(value), str::from_utf8(&text).unwrap().parse());
            }
        }
        assert_eq!(plain_decimal(b"0.000731941"), Some(0.000731941));
    }

    #[test]
    fn doubles_take_infinity_and_nan_in_any_case() {
        assert_eq!(double(b"-INFinity"), Some(f64::NEG_INFINITY));
        assert_eq!(double(b"+Inf"), Some(f64::INFINITY));
        assert_eq!(double(b"-nan").map(f64::to_bits), Some(f64::NAN.to_bits()));
        assert_eq!(double(b"0,5"), None);
    }
}

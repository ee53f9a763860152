//! Exact numbers, dates and times, as Spark reads them from text.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};
use chrono::NaiveDateTime;
use chrono::format::{Parsed, StrftimeItems, parse};

/// Longer exponents would take long to apply, and no decimal holds them.
const MOST_SCALE: u64 = 1000;

pub fn decimal(text: &str) -> Option<BigDecimal> {
    // The library also takes Rust's `1_000`.
    text.parse().ok().filter(|_| !text.contains('_'))
}

/// Times ten to the `scale`, rounded half up. `None` if that has more than `precision` digits.
pub fn unscaled(number: &BigDecimal, precision: u8, scale: u8) -> Option<i128> {
    (number.fractional_digit_count().unsigned_abs() <= MOST_SCALE).then_some(())?;
    let (digits, _) =
        number.with_scale_round(scale.into(), RoundingMode::HalfUp).into_bigint_and_scale();
    digits.to_i128().filter(|it| it.unsigned_abs() < 10u128.pow(precision.into()))
}

/// What a clock on the wall shows, and if the text gives a zone, its seconds ahead of UTC. The text
/// is `2024`, `2024-2` or `2024-02-29`, and after the last perhaps `T10:30:00.5+01:00`.
pub fn timestamp(text: &str) -> Option<(NaiveDateTime, Option<i32>)> {
    const DATES: [&str; 3] = ["%Y-%m-%d", "%Y-%m", "%Y"];
    const TIMES: [&str; 3] = ["%H:%M:%S%.f", "%H:%M", "%H"];
    const ZONES: [&str; 6] = ["", " %#z", " UTC%#z", " GMT%#z", " UTC", " GMT"];
    let read = |text: &str, format: &str| {
        let mut parsed = Parsed::new();
        parse(&mut parsed, text, StrftimeItems::new(format)).ok().map(|()| parsed)
    };
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "0"));
    let date = DATES.iter().find_map(|format| read(date, format)).filter(|_| date.len() >= 4)?;
    let date = chrono::NaiveDate::from_ymd_opt(
        date.year()?,
        date.month().unwrap_or(1),
        date.day().unwrap_or(1),
    )?;
    let formats = TIMES.iter().flat_map(|clock| ZONES.map(|zone| format!("{clock}{zone}")));
    let parsed = formats.into_iter().find_map(|format| read(time, &format))?;
    let (hour, micros) = (
        12 * parsed.hour_div_12()? + parsed.hour_mod_12()?,
        parsed.nanosecond().unwrap_or(0) / 1000,
    );
    let moment = date.and_hms_micro_opt(
        hour,
        parsed.minute().unwrap_or(0),
        parsed.second().unwrap_or(0),
        micros,
    )?;
    Some((moment, parsed.offset().or(time.ends_with(['C', 'T']).then_some(0))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_may_be_partial_and_have_a_zone() {
        let read = |text| {
            timestamp(text).map(|(moment, offset)| (moment.and_utc().timestamp_micros(), offset))
        };
        assert_eq!(read("1970"), Some((0, None)));
        assert_eq!(read("1970-1-2 0:1"), Some((86_460_000_000, None)));
        assert_eq!(read("1970-01-01T00:00:01.5-01:30"), Some((1_500_000, Some(-5400))));
        for utc in ["1970-01-01 00:00:00Z", "1970-01-01 00:00:00 UTC", "1970-01-01 00:00 GMT"] {
            assert_eq!(read(utc), Some((0, Some(0))), "{utc}");
        }
        assert_eq!(["2023-02-29", "12", "2024-01-01 24:00", "x"].map(read), [None; 4]);
    }

    #[test]
    fn decimals_round_half_up_and_must_fit() {
        let read = |text| unscaled(&decimal(text)?, 4, 2);
        let texts = ["-1.005", "1e1", "99.995", "1e999999999", "1_0"];
        assert_eq!(texts.map(read), [Some(-101), Some(1000), None, None, None]);
    }
}

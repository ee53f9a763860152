//! Exact numbers, dates and times, as Spark reads them from text.

use chrono::NaiveDate;

/// Its `digits`, with no zeros in front, times ten to the `exponent`.
pub struct Number {
    pub is_negative: bool,
    pub digits: String,
    pub exponent: i64,
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Number {
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all =
            Some(format!("{whole}{fraction}")).filter(|all| !all.is_empty() && is_digits(all))?;
        Some(Self {
            is_negative: text.starts_with('-'),
            digits: format!("{:0>1}", all.trim_start_matches('0')),
            exponent: i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64,
        })
    }

    /// Times ten to the `scale`, rounded half up. `None` if that has more than `precision` digits.
    pub fn unscaled(&self, precision: u32, scale: i64) -> Option<i128> {
        let shift = self.exponent + scale;
        let kept = self.digits.len() as i64 + shift.min(0);
        let (kept_digits, rest) = self.digits.split_at(kept.max(0) as usize);
        let rounds_up = kept >= 0 && rest.starts_with(['5', '6', '7', '8', '9']);
        let value =
            format!("0{kept_digits}").parse::<i128>().ok()?.checked_add(rounds_up.into())?;
        let value = value.checked_mul(10i128.checked_pow(shift.max(0).try_into().ok()?)?)?;
        (value < 10i128.checked_pow(precision)?).then_some(if self.is_negative {
            -value
        } else {
            value
        })
    }
}

/// What a clock on the wall shows, and its zone if the text gives one.
pub struct Moment {
    /// Since 1970.
    pub days: i64,
    pub micros_of_day: i64,
    /// Seconds ahead of UTC.
    pub offset: Option<i64>,
}

impl Moment {
    /// `2024`, `2024-2` or `2024-02-29`, and after the last perhaps `T10:30:00.5+01:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, ""));
        let [year, month, day] = numbers(date, '-', 1).filter(|_| date.len() >= 4)?;
        let date = NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?;
        let (time, zone) =
            time.split_at(time.find(['Z', 'U', 'G', '+', '-', ' ']).unwrap_or(time.len()));
        let (clock, fraction) = time.split_once('.').unwrap_or((time, ""));
        let fraction = Some(fraction).filter(|it| is_digits(it))?;
        let micros: i64 = format!("{fraction:0<6}")[..6].parse().ok()?;
        let shift = zone.trim().trim_start_matches("UTC").trim_start_matches("GMT");
        let offset = match (zone, shift) {
            ("", _) => None,
            (_, "" | "Z") => Some(0),
            _ if shift.starts_with('-') => Some(-seconds(&shift[1..])?),
            _ => Some(seconds(shift.strip_prefix('+')?)?),
        };
        let seconds = if clock.is_empty() { 0 } else { seconds(clock)? };
        let days = date.signed_duration_since(NaiveDate::default()).num_days();
        Some(Self { days, micros_of_day: seconds * 1_000_000 + micros, offset })
    }
}

fn seconds(clock: &str) -> Option<i64> {
    let [hour, minute, second] = numbers(clock, ':', 0)?;
    (hour < 24 && minute < 60 && second < 60).then(|| i64::from(hour * 3600 + minute * 60 + second))
}

/// One to three numbers. Those left off are `absent`.
fn numbers(text: &str, separator: char, absent: u32) -> Option<[u32; 3]> {
    let mut all = [absent; 3];
    for (at, part) in text.split(separator).enumerate() {
        *all.get_mut(at)? = Some(part).filter(|it| is_digits(it))?.parse().ok()?;
    }
    Some(all)
}

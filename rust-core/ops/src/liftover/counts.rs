//! AC and AF once REF and the one ALT have changed places. They are text, which any type can be.

use firesteel_base::text::number;

/// With no AN it cannot be known, and is `.`. `None` leaves a value that is not one number.
pub fn turned_count(count: &[u8], total: Option<&[u8]>) -> Option<String> {
    let count = number::double(count)?;
    let rest = total.and_then(number::double).map(|total| total - count);
    Some(rest.filter(|rest| *rest >= 0.0).map_or_else(|| ".".into(), |rest| rest.to_string()))
}

/// With as many decimals as it had, so that 0.9 gives 0.1, and not 0.09999999999999998.
pub fn turned_share(share: &[u8]) -> Option<String> {
    let share = number::double(share).filter(|it| it.is_finite())?;
    let decimals = share.to_string().split_once('.').map_or(0, |(_, after)| after.len());
    Some(format!("{:.*}", decimals.min(f64::DIGITS as usize), 1.0 - share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_keeps_its_decimals() {
        let turned =
            ["0.9", "1.0E-4", "1", "0.0", "0.1,0.9", "."].map(|it| turned_share(it.as_bytes()));
        let expected = [Some("0.1"), Some("0.9999"), Some("0"), Some("1"), None, None];
        assert_eq!(turned.each_ref().map(Option::as_deref), expected);
    }

    #[test]
    fn a_count_needs_a_total_that_is_no_less() {
        let turned = [Some("10"), Some("2"), Some("."), None]
            .map(|total| turned_count(b"3", total.map(str::as_bytes)).unwrap());
        assert_eq!(turned, ["7", ".", ".", "."]);
    }
}

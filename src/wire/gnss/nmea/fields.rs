//! The comma-separated fields of a sentence. An empty field is unknown; a wrong one is an error.

use chrono::NaiveDate;

use crate::geo::{Position, TimeOfDay};
use crate::wire::gnss::reading::Malformed;

/// No sentence that we read has more.
const MAX_FIELDS: usize = 24;
/// Two-digit years run from the start of GPS.
const FIRST_YEAR: u32 = 1980;

pub(super) type Field<T> = Result<Option<T>, Malformed>;

/// Numbered as the standard does: the address is field 0.
pub(super) struct Fields<'a> {
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Fields<'a> {
    pub(super) fn new(body: &'a str) -> Self {
        let mut fields = [""; MAX_FIELDS];
        let (mut count, mut start) = (0, 0);
        let commas = body.bytes().enumerate().filter(|&(_, byte)| byte == b',').map(|(at, _)| at);
        for end in commas.chain([body.len()]).take(MAX_FIELDS) {
            fields[count] = body[start..end].trim_ascii();
            (count, start) = (count + 1, end + 1);
        }
        Self { fields, count }
    }

    /// Not counting the address.
    pub(super) fn count(&self) -> usize {
        self.count - 1
    }

    pub(super) fn text(&self, at: usize) -> &'a str {
        self.fields[at]
    }

    pub(super) fn number(&self, at: usize) -> Field<f64> {
        self.read(at, decimal)
    }

    pub(super) fn whole(&self, at: usize) -> Field<u32> {
        self.read(at, |text| text.parse().ok())
    }

    /// `hhmmss`, with any number of decimals.
    pub(super) fn time(&self, at: usize) -> Field<TimeOfDay> {
        self.read(at, |text| {
            let (whole, fraction) = text.split_at_checked(6)?;
            let [hour, minute, second] = digit_pairs(whole)?;
            let fraction = if fraction.is_empty() { "" } else { fraction.strip_prefix('.')? };
            let mut digits = fraction.chars().chain(['0'; 3]).take(3);
            let millis = digits.try_fold(0, |sum, digit| Some(sum * 10 + digit.to_digit(10)?))?;
            TimeOfDay::new(hour, minute, second, millis)
        })
    }

    /// `ddmmyy`. Receivers write nonsense here around a week rollover while their positions stay
    /// good, so a wrong date is merely unknown.
    pub(super) fn date(&self, at: usize) -> Option<NaiveDate> {
        let [day, month, year] = digit_pairs(self.text(at))?;
        let year = FIRST_YEAR + (year + 100 - FIRST_YEAR % 100) % 100;
        NaiveDate::from_ymd_opt(year as i32, month, day)
    }

    /// Four fields: `ddmm.mm`, N or S, `dddmm.mm`, E or W.
    pub(super) fn position(&self, at: usize) -> Field<Position> {
        match (self.angle(at, "N", "S")?, self.angle(at + 2, "E", "W")?) {
            (Some(lat), Some(lon)) => Position::new(lat, lon).map(Some).ok_or(Malformed),
            (None, None) => Ok(None),
            _ => Err(Malformed),
        }
    }

    fn angle(&self, at: usize, positive: &str, negative: &str) -> Field<f64> {
        self.read(at, |text| {
            let value = decimal(text).filter(|value| *value >= 0.0)?;
            let degrees = (value / 100.0).floor();
            let minutes = Some(value - degrees * 100.0).filter(|minutes| *minutes <= 60.0)?;
            match self.text(at + 1) {
                side if side == positive => Some(degrees + minutes / 60.0),
                side if side == negative => Some(-degrees - minutes / 60.0),
                _ => None,
            }
        })
    }

    fn read<T>(&self, at: usize, parse: impl FnOnce(&str) -> Option<T>) -> Field<T> {
        match self.text(at) {
            "" => Ok(None),
            text => parse(text).map(Some).ok_or(Malformed),
        }
    }
}

/// Digits with a sign and a point, and none of `inf`, `NaN` or `1e9`.
fn decimal(text: &str) -> Option<f64> {
    let plain = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+'));
    text.parse().ok().filter(|value: &f64| plain && value.abs() < 1e9)
}

fn digit_pairs(text: &str) -> Option<[u32; 3]> {
    let digits = text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_digit());
    let number: u32 = text.parse().ok().filter(|_| digits)?;
    Some([number / 10_000, number / 100 % 100, number % 100])
}

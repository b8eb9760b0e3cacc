//! Positions that a person can read: `4903.50N/07201.75WO088/036`.

use super::report::{PositionReport, Sexagesimal};

pub(super) fn encode(report: &PositionReport<'_>) -> Vec<u8> {
    let (lat, lon) = (report.position.lat(), report.position.lon());
    let mut text = angle(lat, 2, if lat < 0.0 { 'S' } else { 'N' });
    text.push(char::from(report.symbol.table));
    text += &angle(lon, 3, if lon < 0.0 { 'W' } else { 'E' });
    text.push(char::from(report.symbol.code));
    if let Some(speed) = report.motion() {
        let knots = speed.knots().round().min(999.0) as u32;
        text += &format!("{:03}/{knots:03}", report.course_degrees());
    }
    text.into_bytes()
}

fn angle(value: f64, width: usize, hemisphere: char) -> String {
    let Sexagesimal { degrees, minutes, hundredths } = Sexagesimal::new(value);
    format!("{degrees:0width$}{minutes:02}.{hundredths:02}{hemisphere}")
}

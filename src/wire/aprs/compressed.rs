//! Base-91 positions: 13 bytes, good to about 30 cm.

use super::base91;
use super::report::PositionReport;

pub(super) const LAT_STEPS_PER_DEGREE: f64 = 380_926.0;
pub(super) const LON_STEPS_PER_DEGREE: f64 = 190_463.0;
/// Each step of the speed byte is this much faster than the last.
pub(super) const SPEED_RATIO: f64 = 1.08;
/// The type byte: a current fix, from RMC, compressed by software.
const COURSE_AND_SPEED: u32 = 0b11_1010;

pub(super) fn encode(report: &PositionReport<'_>) -> Vec<u8> {
    // A digit would read as the start of a plain position.
    let table = match report.symbol.table {
        digit @ b'0'..=b'9' => digit - b'0' + b'a',
        table => table,
    };
    let south = LAT_STEPS_PER_DEGREE * (90.0 - report.position.lat());
    let east = LON_STEPS_PER_DEGREE * (180.0 + report.position.lon());
    let mut bytes = vec![table];
    bytes.extend(base91::<4>(south.round() as u32));
    bytes.extend(base91::<4>(east.round() as u32));
    bytes.push(report.symbol.code);
    // These three bytes could hold the altitude, but in steps of 60 m at 30 km: it goes as text.
    match report.motion().zip(report.course) {
        Some((speed, course)) => {
            let course = (course.degrees() / 4.0).round() as u32 % 90;
            let speed = (speed.knots() + 1.0).log(SPEED_RATIO).round().min(89.0) as u32;
            bytes.extend([course, speed, COURSE_AND_SPEED].into_iter().flat_map(base91::<1>));
        }
        None => bytes.extend(b" sT"),
    }
    bytes
}

//! Motorola Oncore binary: `@@`, two letters, a payload, an XOR checksum, CR LF. Big-endian.

use chrono::NaiveDate;

use super::framer::Scan;
use super::reading::{Malformed, Message, Reading, Source, Verdict};
use super::{Mode, Quality};
use crate::geo::{Altitude, Course, Position, Speed, TimeOfDay, TimeOfWeek};
use crate::wire::rtcm2::{Correction, Corrections};

const MILLIARCSECONDS_PER_DEGREE: f64 = 3_600_000.0;

/// There is no length field, and payloads can hold CR LF, so only the name gives the length.
fn length_of(id: [u8; 2]) -> Option<usize> {
    Some(match &id {
        b"Cf" | b"Ck" => 7,
        b"Ag" | b"Ah" | b"Aq" | b"At" | b"Av" | b"Aw" | b"AB" | b"Bj" | b"Bo" | b"Gd" => 8,
        b"Ca" | b"Fa" | b"Ch" => 9,
        b"Aa" | b"Ab" | b"Ia" => 10,
        b"Ac" | b"Ad" | b"Ae" | b"Ay" | b"Az" => 11,
        b"Au" => 12,
        b"Af" => 15,
        b"As" | b"Ga" => 20,
        b"Bd" => 23,
        b"Cb" => 33,
        b"Bl" => 41,
        b"Ce" => 52,
        b"Hb" => 54,
        b"Bn" => 59,
        b"Ba" => 68,
        b"En" => 69,
        b"Ea" => 76,
        b"Hn" => 78,
        b"Cc" => 80,
        b"Bb" => 92,
        b"Ha" => 154,
        b"Cj" => 294,
        _ => return None,
    })
}

fn checksum(id_and_payload: &[u8]) -> u8 {
    id_and_payload.iter().fold(0, |sum, byte| sum ^ byte)
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let len = match *bytes {
        [b'@'] | [b'@', b'@'] | [b'@', b'@', _] => return Scan::Incomplete,
        [b'@', b'@', first, second, ..] => length_of([first, second]),
        _ => None,
    };
    let Some(len) = len else { return Scan::Junk };
    match bytes.get(2..len) {
        None => Scan::Incomplete,
        Some([body @ .., sum, b'\r', b'\n']) if checksum(body) == *sum => Scan::Whole(len),
        Some(_) => Scan::Damaged,
    }
}

#[derive(Default)]
pub(super) struct Parser {
    /// @@Ea has one bit for both "acquiring" and "holding position"; only @@At tells which.
    holding: bool,
}

impl Parser {
    /// Reads what [`scan`] found whole, so every offset is in range.
    pub(super) fn parse(&mut self, message: &[u8]) -> Result<Message, Malformed> {
        let reading = match &message[2..4] {
            b"Ba" => self.older_position(message, 6),
            b"Ea" => self.older_position(message, 8),
            b"Ha" => m12_position(message, 47, 129),
            b"Hb" => m12_position(message, 31, 41),
            b"Ce" => return corrections(message).map(Message::Corrections),
            b"At" => {
                self.holding = message[4] == 1;
                return Ok(Message::Other);
            }
            _ => return Ok(Message::Other),
        };
        Ok(Message::Reading(Source::Oncore, reading?))
    }

    /// @@Ba and @@Ea, which differ only in their number of channels.
    fn older_position(&self, message: &[u8], channels: usize) -> Result<Reading, Malformed> {
        const PROPAGATING: u8 = 0x80;
        const THREE_D: u8 = 0x20;
        const TWO_D: u8 = 0x10;
        const ACQUIRING_OR_HOLDING: u8 = 0x08;
        const DIFFERENTIAL: u8 = 0x04;

        let (tracked, status) = (message[39], message[40 + 4 * channels]);
        let has = |flag: u8| status & flag != 0;
        let quality = if has(DIFFERENTIAL) { Quality::Differential } else { Quality::Autonomous };
        let solution = if has(PROPAGATING) {
            None
        } else if has(THREE_D) || has(TWO_D) {
            Some((if has(THREE_D) { Mode::ThreeD } else { Mode::TwoD }, quality))
        } else {
            let held = has(ACQUIRING_OR_HOLDING) && self.holding && tracked > 0;
            held.then_some((Mode::ThreeD, Quality::Held))
        };
        let is_hdop = message[37] == 1;
        Ok(Reading {
            satellites: Some(tracked),
            hdop: Some(f64::from(word(message, 35)) / 10.0).filter(|&dop| is_hdop && dop > 0.0),
            ..position(message, solution, 31)?
        })
    }
}

/// @@Ha and @@Hb, which differ in where their velocity and status lie.
fn m12_position(message: &[u8], velocity: usize, status: usize) -> Result<Reading, Malformed> {
    const DIFFERENTIAL: u16 = 0x40;

    let (tracked, status) = (message[velocity + 9], word(message, status));
    let quality = match status & DIFFERENTIAL {
        0 => Quality::Autonomous,
        _ => Quality::Differential,
    };
    let solution = match status >> 13 {
        7 => Some((Mode::ThreeD, quality)),
        6 => Some((Mode::TwoD, quality)),
        4 if tracked > 0 => Some((Mode::ThreeD, Quality::Held)),
        _ => None,
    };
    Ok(Reading { satellites: Some(tracked), ..position(message, solution, velocity + 2)? })
}

/// What all four position messages share. The heading follows the ground speed at `speed`.
fn position(
    message: &[u8],
    solution: Option<(Mode, Quality)>,
    speed: usize,
) -> Result<Reading, Malformed> {
    let byte = |at: usize| u32::from(message[at]);
    let millis = (long(message, 11) as u32).saturating_add(500_000) / 1_000_000;
    let year = Some(i32::from(word(message, 6))).filter(|year| (1980..=2200).contains(year));
    let timed = Reading {
        date: year.and_then(|year| NaiveDate::from_ymd_opt(year, byte(4), byte(5))),
        time: TimeOfDay::new(byte(8), byte(9), byte(10), millis.min(999)),
        verdict: Some(Verdict::Void),
        ..Reading::default()
    };
    let Some((mode, quality)) = solution else { return Ok(timed) };
    let degrees = |at| f64::from(long(message, at)) / MILLIARCSECONDS_PER_DEGREE;
    // Later models leave the height above sea level at zero.
    let sea_level_cm = Some(long(message, 27)).filter(|&cm| cm != 0);
    Ok(Reading {
        verdict: Some(Verdict::Good(quality)),
        mode: Some(mode),
        position: Some(Position::new(degrees(15), degrees(19)).ok_or(Malformed)?),
        altitude: sea_level_cm.and_then(|cm| Altitude::from_metres(f64::from(cm) / 100.0)),
        speed: Speed::from_mps(f64::from(word(message, speed)) / 100.0),
        course: Course::from_degrees(f64::from(word(message, speed + 2)) / 10.0),
        ..timed
    })
}

/// @@Ce: a time, and six slots of which any may be empty.
fn corrections(message: &[u8]) -> Result<Corrections, Malformed> {
    let tenths = u32::from_be_bytes([0, message[4], message[5], message[6]]);
    let (slots, _) = message[7..49].as_chunks::<7>();
    let filled = slots.iter().filter(|[prn, ..]| (1..=32).contains(prn));
    let satellites =
        filled.map(|&[prn, high, middle, low, rate_high, rate_low, iode]| Correction {
            prn,
            range_mm: (i32::from_be_bytes([high, middle, low, 0]) >> 8) * 10,
            rate_mm_per_s: i16::from_be_bytes([rate_high, rate_low]).into(),
            iode,
        });
    let time = TimeOfWeek::from_millis(tenths * 100).ok_or(Malformed)?;
    Ok(Corrections { time, satellites: satellites.collect() })
}

fn word(message: &[u8], at: usize) -> u16 {
    u16::from_be_bytes([message[at], message[at + 1]])
}

fn long(message: &[u8], at: usize) -> i32 {
    i32::from_be_bytes([message[at], message[at + 1], message[at + 2], message[at + 3]])
}

//! gpsd's JSON reports, one to a line.

use chrono::DateTime;
use gpsd_proto::{Tpv, UnifiedResponse};

use super::framer::Scan;
use super::reading::{Malformed, Message, Reading, Source, Verdict};
use super::{Mode, Quality};
use crate::geo::{Altitude, Course, Position, Speed, Utc, geoid};

const OPENING: &[u8] = b"{\"class\":\"";
/// gpsd itself stops at about 10 kB.
const MAX_LEN: usize = 16 * 1024;

pub(super) fn scan(bytes: &[u8]) -> Scan {
    if bytes.iter().zip(OPENING).any(|(byte, expected)| byte != expected) {
        return Scan::Junk;
    }
    let line = &bytes[..bytes.len().min(MAX_LEN)];
    match line.iter().position(|byte| b"\r\n".contains(byte)) {
        Some(end) if line[..end].ends_with(b"}") => Scan::Whole(end),
        None if line.len() < MAX_LEN => Scan::Incomplete,
        _ => Scan::Damaged,
    }
}

#[derive(Default)]
pub(super) struct Parser {
    /// From the last SKY report, which comes less often than the fixes.
    satellites: Option<u8>,
    hdop: Option<f64>,
}

impl Parser {
    /// Reads what [`scan`] found whole.
    pub(super) fn parse(&mut self, line: &[u8]) -> Result<Message, Malformed> {
        match serde_json::from_slice(line) {
            Ok(UnifiedResponse::Tpv(report)) => {
                return Ok(Message::Reading(Source::Gpsd, self.reading(&report)));
            }
            Ok(UnifiedResponse::Sky(sky)) => {
                let used = sky.satellites.map(|all| all.iter().filter(|one| one.used).count());
                self.satellites = used.and_then(|used| used.try_into().ok()).or(self.satellites);
                self.hdop = sky.hdop.map(f64::from).or(self.hdop);
            }
            Err(error) if error.is_syntax() => return Err(Malformed),
            // gpsd adds new kinds of report from time to time.
            _ => {}
        }
        Ok(Message::Other)
    }

    fn reading(&self, report: &Tpv) -> Reading {
        let time = report.time.as_deref().and_then(|text| DateTime::parse_from_rfc3339(text).ok());
        let timed = Reading {
            verdict: Some(Verdict::Void),
            satellites: self.satellites,
            ..Reading::at(time.and_then(|time| Utc::from_unix_millis(time.timestamp_millis())))
        };
        let mode = match report.mode {
            gpsd_proto::Mode::NoFix => return timed,
            gpsd_proto::Mode::Fix2d => Mode::TwoD,
            gpsd_proto::Mode::Fix3d => Mode::ThreeD,
        };
        let quality = match report.status {
            Some(2) => Quality::Differential,
            Some(3) => Quality::RtkFixed,
            Some(4) => Quality::RtkFloat,
            Some(7) => Quality::Held,
            // Dead reckoning, and a simulation.
            Some(5 | 8) => return timed,
            _ => Quality::Autonomous,
        };
        let position = report.lat.zip(report.lon).and_then(|(lat, lon)| Position::new(lat, lon));
        let from_ellipsoid = || geoid::above_sea_level(position?, report.alt_hae?.into());
        Reading {
            verdict: Some(Verdict::Good(quality)),
            mode: Some(mode),
            position,
            // Before version 3.20 there was only `alt`.
            altitude: (report.alt_msl.or(report.alt.filter(|_| report.alt_hae.is_none())))
                .map_or_else(from_ellipsoid, |metres| Altitude::from_metres(metres.into())),
            speed: report.speed.and_then(|mps| Speed::from_mps(mps.into())),
            course: report.track.and_then(|degrees| Course::from_degrees(degrees.into())),
            climb_mps: report.climb.map(f64::from),
            error_m: report.eph.map(f64::from),
            hdop: self.hdop,
            ..timed
        }
    }
}

//! What one message gives, in terms that every protocol shares.

use std::time::Duration;

use chrono::NaiveDate;

use super::{Mode, Quality};
use crate::geo::{Altitude, Course, Position, Speed, TimeOfDay};
use crate::wire::rtcm2::Corrections;

/// What one message means to us.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Message {
    Reading(Source, Reading),
    Corrections(Corrections),
    Other,
}

/// The messages that add to an epoch. Where two give the same value, the earlier here is finer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Oncore,
    Gga,
    Gns,
    Rmc,
    Gll,
    Vtg,
    Gsa,
    Pgrmf,
    Pgrmz,
    Pgrmv,
    Pgrme,
    Zda,
}

/// What a message says of its own position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Good(Quality),
    Void,
    /// It has no field for that, or the field is empty.
    Unstated,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Reading {
    pub(super) time: Option<TimeOfDay>,
    pub(super) date: Option<NaiveDate>,
    /// Set by each message that has a place for a position.
    pub(super) verdict: Option<Verdict>,
    pub(super) position: Option<Position>,
    pub(super) mode: Option<Mode>,
    pub(super) altitude: Option<Altitude>,
    pub(super) speed: Option<Speed>,
    pub(super) course: Option<Course>,
    pub(super) climb_mps: Option<f64>,
    pub(super) satellites: Option<u8>,
    pub(super) hdop: Option<f64>,
    pub(super) error_m: Option<f64>,
    pub(super) correction_age: Option<Duration>,
}

/// A message whose checksum is good but whose fields are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Malformed;

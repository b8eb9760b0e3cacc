//! What goes in the log.

use std::time::Duration;

use serde::Serialize;
use serde_json::{Map, Value};

use super::Settings;
use super::aprs::MessageRecord;
use super::dgps::Corrected;
use super::flight::{PhaseChange, Prediction};
use super::request::Purpose;
use super::telemetry::Readings;
use crate::geo::Utc;
use crate::modem::{Heard, Repair};
use crate::wire::ax25::{Frame, Monitor};
use crate::wire::gnss::EpochJson;

/// The log gives it its `log_id` and `seq`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub(crate) time: Utc,
    pub(crate) body: Body,
}

/// It serialises as the fields that are particular to its kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Body {
    Fix(Located),
    Rejected(Rejected),
    Phase(PhaseChange),
    Prediction(Prediction),
    Telemetry(Readings),
    Tx(Transmitted),
    Rx(Received),
    Message(MessageRecord),
    Correction(Corrected),
    Event(Event),
}

impl Body {
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Fix(_) => "fix",
            Self::Rejected(_) => "rejected",
            Self::Phase(_) => "phase",
            Self::Prediction(_) => "prediction",
            Self::Telemetry(_) => "telemetry",
            Self::Tx(_) => "tx",
            Self::Rx(_) => "rx",
            Self::Message(_) => "message",
            Self::Correction(_) => "correction",
            Self::Event(_) => "event",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Located {
    #[serde(flatten)]
    pub(super) epoch: EpochJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) pressure_alt_m: Option<f64>,
}

/// A fix that was not believed.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Rejected {
    #[serde(flatten)]
    pub(super) epoch: EpochJson,
    pub(super) reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Packet {
    #[serde(rename = "packet")]
    pub(crate) line: String,
    /// The bytes of any frame but the usual kind, since its monitor line may not give them all.
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
}

impl Packet {
    fn new(frame: &[u8]) -> Self {
        let hex = || frame.iter().map(|byte| format!("{byte:02x}")).collect();
        Self { line: Monitor(frame).to_string(), hex: Frame::from_bytes(frame).is_err().then(hex) }
    }
}

/// A frame that was heard.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Received {
    pub(crate) radio: String,
    #[serde(flatten)]
    pub(crate) reception: Reception,
    /// What it says as APRS, or why it says nothing.
    #[serde(flatten)]
    pub(crate) decoded: Map<String, Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Reception {
    #[serde(flatten)]
    pub(crate) packet: Packet,
    level_dbfs: f64,
    /// 0 to 100.
    quality: u8,
    repair: Repair,
}

impl From<&Heard> for Reception {
    fn from(heard: &Heard) -> Self {
        Self {
            packet: Packet::new(&heard.frame),
            level_dbfs: (f64::from(heard.level_dbfs) * 10.0).round() / 10.0,
            quality: (heard.quality * 100.0).round() as u8,
            repair: heard.repair,
        }
    }
}

/// A frame that went out whole.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Transmitted {
    pub(crate) radio: String,
    pub(crate) purpose: &'static str,
    #[serde(flatten)]
    pub(crate) packet: Packet,
    pub(crate) airtime_s: f64,
}

impl Transmitted {
    pub(super) fn new(radio: &str, purpose: Purpose, frame: &[u8], airtime: Duration) -> Self {
        Self {
            radio: radio.into(),
            purpose: purpose.name(),
            packet: Packet::new(frame),
            airtime_s: airtime.as_millis() as f64 / 1000.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Event {
    /// For programs, and stable.
    pub(crate) event: &'static str,
    pub(crate) level: Level,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) part: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) callsign: Option<String>,
    /// For people.
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Info,
    Warning,
}

impl Event {
    pub(crate) fn info(event: &'static str, message: impl Into<String>) -> Self {
        Self { event, level: Level::Info, part: None, callsign: None, message: message.into() }
    }

    pub(crate) fn warning(event: &'static str, message: impl Into<String>) -> Self {
        Self { level: Level::Warning, ..Self::info(event, message) }
    }

    pub(super) fn started(Settings { callsign, role, .. }: &Settings) -> Self {
        let version = env!("CARGO_PKG_VERSION");
        let message = format!("Aloft {version} started as {callsign}, role {role}");
        Self { callsign: Some(callsign.to_string()), ..Self::info("start", message) }
    }
}

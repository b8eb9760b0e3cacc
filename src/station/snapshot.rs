//! How the station is at this moment, for those who ask.

use std::collections::BTreeMap;

use serde::Serialize;

use super::dgps::Base;
use super::{Role, Station};
use crate::geo::{Moment, Position, Utc};
use crate::wire::gnss::{EpochJson, Mode};

/// The last good position.
#[derive(Debug, Serialize)]
pub(crate) struct Whereabouts {
    /// When it was measured.
    time: Utc,
    /// False once the fix is lost.
    current: bool,
    #[serde(flatten)]
    epoch: EpochJson,
}

#[derive(Debug, Serialize)]
pub(crate) struct Status {
    online: bool,
    time: Utc,
    callsign: String,
    role: Role,
    version: &'static str,
    fix: &'static str,
    damaged_messages: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    survey_percent: Option<u8>,
    /// The cause and remedy, by part.
    faults: BTreeMap<String, String>,
}

impl Station {
    pub(crate) fn whereabouts(&self, now: Moment) -> Option<Whereabouts> {
        self.tracker.sighting().map(|sighting| Whereabouts {
            time: self.clock.time_of(now - self.tracker.age(now), &sighting.epoch),
            current: self.tracker.is_current(),
            epoch: (&sighting.epoch).into(),
        })
    }

    /// Where a base's antenna is, once that is known.
    pub(crate) fn antenna(&self) -> Option<Position> {
        Some(self.base.as_ref()?.antenna()?.to_geodetic()?.0)
    }

    pub(crate) fn status(&self, now: Moment) -> Status {
        let current = self.tracker.sighting().filter(|_| self.tracker.is_current());
        let faults = self.health.faults();
        Status {
            online: !self.stopped,
            time: self.clock.at(now),
            callsign: self.settings.callsign.to_string(),
            role: self.settings.role,
            version: env!("CARGO_PKG_VERSION"),
            fix: Mode::name(current.map(|sighting| sighting.fix.mode)),
            damaged_messages: self.health.damaged(),
            survey_percent: self
                .base
                .as_ref()
                .and_then(Base::surveyed)
                .map(|share| (share * 100.0) as u8),
            faults: faults.map(|(part, why)| (part.name(&self.settings), why.into())).collect(),
        }
    }
}

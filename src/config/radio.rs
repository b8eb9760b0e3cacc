//! `[radio.NAME]`, whose keys serve the modem, the gate and the devices.

use std::time::Duration;

use serde::Deserialize;

use crate::device::ptt::{Method, Wiring};
use crate::device::transmitter::TransmitterSettings;
use crate::modem::Envelope;
use crate::station::GateSettings;
use crate::wire::setting::Within;

const DUTY_LIMIT_PERCENT: u32 = 20;
const KEY_DOWN_LIMIT_S: u32 = 20;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Radio {
    pub(super) output: Option<String>,
    pub(crate) input: Option<String>,
    pub(super) ptt: Option<Method>,
    pub(super) ptt_invert: bool,
    level_percent: Option<Within<1, 100>>,
    lead_in_ms: Option<Within<0, 5000>>,
    tail_ms: Option<Within<0, 5000>>,
    duty_limit_percent: Option<Within<1, 100>>,
    key_down_limit_s: Option<Within<1, 600>>,
}

impl Radio {
    pub(crate) fn wiring(&self) -> Option<Wiring> {
        self.ptt.clone().map(|method| Wiring { method, inverted: self.ptt_invert })
    }

    /// `None` for a radio that cannot send.
    pub(crate) fn transmitter(&self) -> Option<TransmitterSettings> {
        let key_down_limit = self.key_down_limit();
        Some(TransmitterSettings {
            output: self.output.clone()?,
            ptt: self.wiring()?,
            key_down_limit,
        })
    }

    pub(super) fn gate(&self, name: &str) -> GateSettings {
        GateSettings {
            name: name.into(),
            envelope: self.envelope(),
            duty_limit_percent: self.duty_limit_percent.map_or(DUTY_LIMIT_PERCENT, |limit| limit.0),
            key_down_limit: self.key_down_limit(),
        }
    }

    pub(super) fn simulate(&mut self) {
        (self.output, self.ptt) = (Some("null".into()), Some(Method::Vox));
    }

    pub(super) fn envelope(&self) -> Envelope {
        let usual = Envelope::default();
        let millis = |Within(ms)| Duration::from_millis(u64::from(ms));
        Envelope {
            lead_in: self.lead_in_ms.map_or(usual.lead_in, millis),
            tail: self.tail_ms.map_or(usual.tail, millis),
            level: self.level_percent.map_or(usual.level, |percent| percent.0 as f32 / 100.0),
        }
    }

    pub(super) fn key_down_limit(&self) -> Duration {
        Duration::from_secs(self.key_down_limit_s.map_or(KEY_DOWN_LIMIT_S, |limit| limit.0).into())
    }
}

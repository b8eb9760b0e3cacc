//! Puts a reference receiver's corrections on the air.

use std::time::Duration;

use super::memory::{self, Age};
use super::request::Request;
use super::{Memory, Purpose, RadioId, Recalled, Settings};
use crate::geo::Moment;
use crate::wire::aprs::DGPS;
use crate::wire::ax25::{Address, Frame};
use crate::wire::rtcm2::{Corrections, Encoder};

const PERIOD: Duration = Duration::from_secs(20);
/// A correction older than this is not worth its airtime: the next one is awaited instead.
const FRESH: Duration = Duration::from_secs(10);

pub(super) struct Broadcaster {
    callsign: Address,
    radio: RadioId,
    encoder: Encoder,
    /// Not yet sent, and when they came.
    latest: Option<(Moment, Corrections)>,
    last_sent: Option<Moment>,
}

impl Broadcaster {
    pub(super) fn new(settings: &Settings, recalled: &Recalled) -> Option<Self> {
        let (radio, dgps) = settings.dgps.as_ref()?;
        Some(Self {
            callsign: settings.callsign,
            radio: *radio,
            encoder: Encoder::new(dgps.station_id),
            latest: None,
            last_sent: recalled.memory.corrections_age_ms.map(|age| recalled.moment(age)),
        })
    }

    pub(super) fn radio(&self) -> RadioId {
        self.radio
    }

    pub(super) fn offer(&mut self, now: Moment, corrections: Corrections) {
        self.latest = (!corrections.satellites.is_empty()).then_some((now, corrections));
    }

    pub(super) fn deadline(&self) -> Option<Moment> {
        let (came, _) = self.latest.as_ref()?;
        Some(self.last_sent.map_or(*came, |sent| sent + PERIOD))
    }

    pub(super) fn poll(&mut self, now: Moment) -> Option<Request> {
        self.deadline().filter(|due| now >= *due)?;
        let (came, corrections) = self.latest.take().filter(|(came, _)| now < *came + FRESH)?;
        let info = self.encoder.packet(&corrections);
        let frame = Frame::new(self.callsign, DGPS, Vec::new(), info).ok()?;
        self.last_sent = Some(now);
        Some(Request::new(Purpose::Corrections, &frame, came + FRESH))
    }

    pub(super) fn lengthen_restart(&mut self, extra: Duration) {
        memory::lengthen_restart(&mut self.last_sent, extra);
    }

    pub(super) fn write_to(&self, memory: &mut Memory, now: Moment) {
        memory.corrections_age_ms = self.last_sent.map(|sent| Age::of(sent, now));
    }
}

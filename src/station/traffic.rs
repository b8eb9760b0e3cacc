//! Frames on their way in and out.

use std::time::Duration;

use super::gate::{Hush, Passage};
use super::zones::Rule;
use super::{
    Action, Body, Event, Outcome, Purpose, RadioId, Received, Record, Request, Station, Timing,
    Transmitted,
};
use crate::geo::Moment;
use crate::modem::Heard;
use crate::wire::aprs_is;
use crate::wire::ax25::Frame;

/// How long a KISS client's frame may wait. By then its sender has tried again.
const FORWARD_PATIENCE: Duration = Duration::from_mins(1);
/// Stands in a record where a radio's name would.
const INTERNET: &str = "APRS-IS";

impl Station {
    pub(super) fn take_frame(&mut self, now: Moment, radio: RadioId, heard: Heard) {
        if self.echoes.is_ours(now, &heard.frame) {
            return;
        }
        let (at, name) = (self.situation(now), self.gates[radio.0].name());
        let frame = Frame::from_bytes(&heard.frame).ok();
        let read = frame.as_ref().map(|frame| self.citizen.overhear(at, radio, &heard, frame));
        let (decoded, mut effects) = read.unwrap_or_default();
        if let Some((rover, frame)) = self.rover.as_mut().zip(frame) {
            effects.extend(rover.overhear(now, self.clock.gps_time(now), name, &frame));
        }
        let body = Body::Rx(Received { radio: name.into(), reception: (&heard).into(), decoded });
        self.actions.push(Action::Record(Record { time: self.clock.at(now), body }));
        self.apply(now, effects);
        self.actions.push(Action::Deliver(radio, heard.frame));
    }

    pub(super) fn forward(&mut self, now: Moment, radio: RadioId, frame: Vec<u8>, timing: Timing) {
        let expires = now + FORWARD_PATIENCE;
        self.gates[radio.0].submit(now, Request { purpose: Purpose::Kiss, frame, expires, timing });
    }

    /// Sends one of our own frames to APRS-IS.
    pub(super) fn post(
        &mut self,
        now: Moment,
        purpose: Purpose,
        frame: &Frame,
    ) -> Option<Transmitted> {
        let line = aprs_is::own_line(frame).filter(|_| self.is_online())?;
        let direct =
            Frame::new(frame.source(), frame.destination(), Vec::new(), frame.info().into())
                .ok()?;
        let sent = Transmitted::new(INTERNET, purpose, &direct.to_bytes(), Duration::ZERO);
        let record = Record { time: self.clock.at(now), body: Body::Tx(sent.clone()) };
        self.actions.extend([Action::Uplink(line), Action::Record(record)]);
        Some(sent)
    }

    /// Tells each gate what the zone and any orders ask of it.
    pub(super) fn restrain_gates(&mut self) {
        let (hush, frequency) = match (self.zones.rule(), self.standing.is_silent()) {
            (Some(Rule::Silent), _) => {
                return self.gates.iter_mut().for_each(|gate| gate.hush = Hush::Zone);
            }
            (rule, is_silent) => {
                (if is_silent { Hush::Ordered } else { Hush::None }, rule.and_then(Rule::frequency))
            }
        };
        self.gates.iter_mut().for_each(|gate| gate.hush = hush);
        let radio =
            self.settings.beacon.as_ref().map(|(radio, _)| *radio).or(self.settings.aprs.radio);
        radio
            .and_then(|radio| self.gates[radio.0].tuning.as_mut())
            .into_iter()
            .for_each(|tuning| tuning.want(frequency));
    }

    pub(super) fn advance_gates(&mut self, now: Moment) {
        for radio in (0..self.gates.len()).map(RadioId) {
            self.actions.extend(
                self.gates[radio.0]
                    .poll_tuning(now)
                    .map(|frequency| Action::Tune(radio, frequency)),
            );
            while let Some(passage) = self.gates[radio.0].poll(now) {
                match passage {
                    Passage::Send(burst, frame) => {
                        self.citizen.note_sent(now, radio, &frame);
                        self.echoes.expect(now, burst.duration(), frame);
                        self.actions.push(Action::Transmit(radio, burst));
                    }
                    Passage::Dropped(request, reason) => {
                        let failure = self.log_unsent(now, radio, request.purpose, &reason);
                        self.settle_beacon(now, request.purpose, None, Err(failure));
                    }
                }
            }
        }
    }

    pub(super) fn take_outcome(&mut self, now: Moment, radio: RadioId, outcome: Outcome) {
        let gate = &mut self.gates[radio.0];
        let Some((Request { purpose, frame, .. }, airtime)) = gate.finish(now, &outcome) else {
            return;
        };
        let result = match &outcome {
            Outcome::Sent { keyed_at } => {
                let sent = Transmitted::new(gate.name(), purpose, &frame, airtime);
                self.beacons.note_sent(now, radio);
                let (time, body) = (self.clock.at(*keyed_at), Body::Tx(sent.clone()));
                self.actions.push(Action::Record(Record { time, body }));
                Ok(sent)
            }
            Outcome::Failed { reason, .. } => Err(self.log_unsent(now, radio, purpose, reason)),
        };
        self.settle_beacon(now, purpose, outcome.keyed_at(), result);
    }

    /// Returns what it has logged.
    fn log_unsent(
        &mut self,
        now: Moment,
        radio: RadioId,
        purpose: Purpose,
        reason: &str,
    ) -> String {
        let (purpose, radio) = (purpose.name(), self.gates[radio.0].name());
        let message = format!("{purpose} not sent on radio {radio}: {reason}");
        self.log(now, Event::warning("not_sent", message.clone()));
        message
    }
}

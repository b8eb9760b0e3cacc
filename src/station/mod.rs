//! Every decision. It reads no clock and touches no device, so a flight replays without waiting.

mod access;
mod beacon;
mod clock;
pub(crate) mod dgps;
mod echo;
mod gate;
mod health;
mod io;
mod memory;
pub(crate) mod receiver;
mod record;
mod request;
mod settings;
mod snapshot;
#[cfg(test)]
mod tests;
mod tracker;

use std::time::Duration;

pub(crate) use self::access::AccessSettings;
pub(crate) use self::beacon::describe_pace;
use self::beacon::{Beacon, Step};
use self::clock::UtcClock;
pub(crate) use self::dgps::RoverSource;
use self::dgps::{Base, Broadcaster, Rover};
use self::echo::Echoes;
use self::gate::{Gate, Passage};
pub(crate) use self::gate::{GateSettings, Outcome};
use self::health::Health;
pub(crate) use self::health::Part;
use self::io::Effect;
pub(crate) use self::io::{Action, Input};
pub(crate) use self::memory::{Memory, Recalled};
pub(crate) use self::record::{Body, Event, Level, Received, Reception, Record, Transmitted};
pub(crate) use self::request::Timing;
use self::request::{Purpose, Request};
pub(crate) use self::settings::{BeaconSettings, RadioId, Role, Settings, Site};
use self::tracker::Tracker;
use crate::geo::{Moment, Utc};
use crate::modem::Heard;
use crate::wire::ax25::Frame;
use crate::wire::gnss::{Epoch, Report};

/// How long a KISS client's frame may wait. By then its sender has tried again.
const FORWARD_PATIENCE: Duration = Duration::from_mins(1);

pub(crate) struct Station {
    settings: Settings,
    clock: UtcClock,
    tracker: Tracker,
    beacon: Option<Beacon>,
    base: Option<Base>,
    rover: Option<Rover>,
    gates: Vec<Gate>,
    echoes: Echoes,
    health: Health,
    memory_serial: u64,
    stopped: bool,
    actions: Vec<Action>,
}

impl Station {
    /// `utc` is the best guess of the time at [`Moment::START`]; `seed` sets every random delay.
    pub(crate) fn new(settings: Settings, utc: Utc, recalled: &Recalled, seed: u64) -> Self {
        let mut seeds = fastrand::Rng::with_seed(!seed);
        Self {
            clock: UtcClock::new(utc, recalled),
            tracker: Tracker::new(settings.site),
            beacon: Beacon::new(&settings, recalled, seed),
            base: Base::new(&settings, recalled),
            rover: settings.rover.clone().map(Rover::new),
            gates: settings
                .radios
                .iter()
                .cloned()
                .map(|radio| Gate::new(radio, seeds.u64(..)))
                .collect(),
            echoes: Echoes::default(),
            health: Health::default(),
            memory_serial: 0,
            stopped: false,
            actions: Vec::new(),
            settings,
        }
    }

    pub(crate) fn handle(&mut self, now: Moment, input: Input) -> Vec<Action> {
        self.take(now, input);
        if !self.stopped {
            self.advance(now);
        }
        std::mem::take(&mut self.actions)
    }

    /// The machine's own idea of the time, which stamps records until the receiver has a fix.
    pub(crate) fn suggest_time(&mut self, now: Moment, utc: Utc) {
        self.clock.guess(now, utc);
    }

    /// When there is next something to do without any input. It may be in the past.
    pub(crate) fn deadline(&self) -> Option<Moment> {
        let beacon = self.beacon.as_ref().filter(|beacon| self.can_send(beacon.radio()));
        let beacon = beacon.map(|beacon| beacon.deadline(&self.tracker));
        let broadcaster = self.base.as_ref().and_then(|base| base.broadcaster.as_ref());
        let broadcaster = broadcaster.filter(|broadcaster| self.can_send(broadcaster.radio()));
        let own = [
            self.tracker.deadline(),
            beacon.flatten(),
            broadcaster.and_then(Broadcaster::deadline),
            self.base.as_ref().and_then(Base::deadline),
            self.rover.as_ref().and_then(Rover::deadline),
        ];
        let all = own.into_iter().chain(self.gates.iter().map(Gate::deadline));
        all.flatten().min().filter(|_| !self.stopped)
    }

    fn take(&mut self, now: Moment, input: Input) {
        match input {
            Input::Start => {
                self.log(now, Event::started(&self.settings));
                let effects = self.base.as_mut().map(|base| base.begin(now));
                self.apply(now, effects.into_iter().flatten());
            }
            Input::Tick => {}
            Input::Receiver(report) => self.take_report(now, &report),
            Input::Rtcm(messages) => {
                let gps_now = self.clock.gps_time(now);
                let effects =
                    self.rover.as_mut().map(|rover| rover.take(now, gps_now, None, messages));
                self.apply(now, effects.into_iter().flatten());
            }
            Input::Tally(tally) => {
                let event = self.health.count_damage(now, tally.damaged);
                self.log(now, event);
            }
            Input::Heard(radio, heard) => self.take_frame(now, radio, heard),
            Input::Carrier(radio, busy) => self.gates[radio.0].access.set_busy(busy),
            Input::Forward { radio, frame, timing } => {
                let request = Request {
                    purpose: Purpose::Kiss,
                    frame,
                    expires: now + FORWARD_PATIENCE,
                    timing,
                };
                self.gates[radio.0].submit(now, request);
            }
            Input::Health(part, result) => self.take_health(now, part, result),
            Input::Transmitted(radio, outcome) => self.take_outcome(now, radio, outcome),
            Input::Remembered { serial, result } => {
                if let Some(beacon) = &mut self.beacon {
                    beacon.remembered(serial, result.is_ok());
                }
                self.take_health(now, Part::Memory, result);
            }
            Input::Notice(event) => self.log(now, event),
            Input::Stop { reason } => {
                self.stopped = true;
                let damage = self.health.untold_damage(now);
                self.log(now, damage);
                self.log(now, Event::info("stop", format!("stopping: {reason}")));
            }
        }
    }

    fn apply(&mut self, now: Moment, effects: impl IntoIterator<Item = Effect>) {
        for effect in effects {
            match effect {
                Effect::Act(action) => self.actions.push(action),
                Effect::Record(body) => {
                    self.actions.push(Action::Record(Record { time: self.clock.at(now), body }))
                }
                Effect::Health(part, result) => self.take_health(now, part, result),
                Effect::Settle(antenna) => self.tracker.settle(Site::surveyed(antenna)),
                Effect::Remember => self.remember(now),
            }
        }
    }

    fn take_report(&mut self, now: Moment, report: &Report) {
        if let Report::Epoch(epoch) = report {
            self.take_epoch(now, epoch);
        }
        let effects =
            self.base.as_mut().map(|base| base.take(now, self.clock.gps_time(now), report));
        self.apply(now, effects.into_iter().flatten());
    }

    fn take_epoch(&mut self, now: Moment, epoch: &Epoch) {
        if let Some(fix) = &epoch.fix {
            let setting = self.clock.set(now, epoch);
            self.lengthen_restart(setting.longer_restart);
            self.log(now, setting.event);
            let time = self.clock.time_of(now, epoch);
            self.actions.push(Action::Record(Record { time, body: Body::Fix(epoch.into()) }));
            if let Some(beacon) = &mut self.beacon {
                beacon.observe(now, fix, self.clock.restart_gap());
            }
            let change = self.rover.as_mut().and_then(|rover| rover.observe(fix));
            self.log(now, change);
        }
        let change = self.tracker.update(now, epoch);
        self.log(now, change);
    }

    /// The receiver's time has shown that we were off for `extra` longer than we could prove.
    fn lengthen_restart(&mut self, extra: Duration) {
        if let Some(beacon) = &mut self.beacon {
            beacon.lengthen_restart(extra);
        }
        if let Some(broadcaster) = self.base.as_mut().and_then(|base| base.broadcaster.as_mut()) {
            broadcaster.lengthen_restart(extra);
        }
    }

    fn take_frame(&mut self, now: Moment, radio: RadioId, heard: Heard) {
        if self.echoes.is_ours(now, &heard.frame) {
            return;
        }
        let received =
            Received { radio: self.gates[radio.0].name().into(), reception: (&heard).into() };
        self.actions
            .push(Action::Record(Record { time: self.clock.at(now), body: Body::Rx(received) }));
        if let (Some(rover), Ok(frame)) = (&mut self.rover, Frame::from_bytes(&heard.frame)) {
            let effects =
                rover.overhear(now, self.clock.gps_time(now), self.gates[radio.0].name(), &frame);
            self.apply(now, effects);
        }
        self.actions.push(Action::Deliver(radio, heard.frame));
    }

    fn take_health(&mut self, now: Moment, part: Part, result: Result<(), String>) {
        match part {
            Part::Radio(radio) => self.gates[radio.0].set_ready(result.is_ok()),
            Part::Input(radio) => self.gates[radio.0].access.set_heard(result.is_ok()),
            _ => {}
        }
        let event = self.health.update(part, &part.name(&self.settings), result);
        self.log(now, event);
    }

    fn take_outcome(&mut self, now: Moment, radio: RadioId, outcome: Outcome) {
        let gate = &mut self.gates[radio.0];
        let Some((request, airtime)) = gate.finish(now, &outcome) else { return };
        match &outcome {
            Outcome::Sent { keyed_at } => {
                let sent = Transmitted::new(gate.name(), &request, airtime);
                let time = self.clock.at(*keyed_at);
                self.actions.push(Action::Record(Record { time, body: Body::Tx(sent) }));
            }
            Outcome::Failed { reason, .. } => self.log_unsent(now, radio, &request, reason),
        }
        self.settle(now, request.purpose, outcome.keyed_at());
    }

    /// Tells whoever asked for a transmission when it reached the air, if it did.
    fn settle(&mut self, now: Moment, purpose: Purpose, keyed_at: Option<Moment>) {
        if let Some(beacon) = self.beacon.as_mut().filter(|_| purpose.is_beacon()) {
            beacon.settle(now, keyed_at);
            self.remember(now);
        }
    }

    /// Does whatever has fallen due.
    fn advance(&mut self, now: Moment) {
        let silence = self.tracker.check_silence(now);
        self.log(now, silence);
        let lapses = [
            self.base.as_mut().and_then(|base| base.poll(now)),
            self.rover.as_mut().and_then(|rover| rover.poll(now)),
        ];
        self.apply(now, lapses.into_iter().flatten());
        self.advance_beacon(now);
        self.advance_broadcaster(now);
        for radio in (0..self.gates.len()).map(RadioId) {
            while let Some(passage) = self.gates[radio.0].poll(now) {
                match passage {
                    Passage::Send(burst, frame) => {
                        self.echoes.expect(now, burst.duration(), frame);
                        self.actions.push(Action::Transmit(radio, burst));
                    }
                    Passage::Dropped(request, reason) => {
                        self.log_unsent(now, radio, &request, &reason);
                        self.settle(now, request.purpose, None);
                    }
                }
            }
        }
    }

    fn advance_beacon(&mut self, now: Moment) {
        let Some(beacon) = &mut self.beacon else { return };
        let gate = &mut self.gates[beacon.radio().0];
        if !gate.is_ready() {
            return;
        }
        match beacon.poll(now, &self.tracker, self.memory_serial + 1) {
            Some(Step::Claim) => {}
            Some(Step::Send(request)) => gate.submit(now, request),
            None => return,
        }
        self.remember(now);
    }

    fn advance_broadcaster(&mut self, now: Moment) {
        let Some(Base { broadcaster: Some(broadcaster), .. }) = &mut self.base else { return };
        let gate = &mut self.gates[broadcaster.radio().0];
        if gate.is_ready()
            && let Some(request) = broadcaster.poll(now)
        {
            gate.submit(now, request);
            self.remember(now);
        }
    }

    fn can_send(&self, radio: RadioId) -> bool {
        self.gates[radio.0].is_ready()
    }

    fn remember(&mut self, now: Moment) {
        let mut memory = Memory::new(self.clock.earliest(now));
        if let Some(beacon) = &self.beacon {
            beacon.write_to(&mut memory, now);
        }
        if let Some(base) = &self.base {
            base.write_to(&mut memory, now);
        }
        self.memory_serial += 1;
        self.actions.push(Action::Remember { serial: self.memory_serial, memory });
    }

    fn log_unsent(&mut self, now: Moment, radio: RadioId, request: &Request, reason: &str) {
        let (purpose, radio) = (request.purpose.name(), self.gates[radio.0].name());
        let message = format!("{purpose} not sent on radio {radio}: {reason}");
        self.log(now, Event::warning("not_sent", message));
    }

    fn log(&mut self, now: Moment, event: impl Into<Option<Event>>) {
        self.apply(now, event.into().map(Effect::from));
    }
}

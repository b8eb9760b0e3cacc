//! UTC, for stamping records and for measuring how long a restart took.

use std::time::Duration;

use chrono::TimeDelta;

use super::{Event, Recalled};
use crate::geo::{Moment, TimeOfWeek, Utc};
use crate::wire::gnss::Epoch;

/// Less than this is only the time that sentences take to arrive.
const NOTABLE_STEP: TimeDelta = TimeDelta::seconds(5);

/// A moment, and the time that it was then.
#[derive(Clone, Copy)]
struct Anchor(Moment, Utc);

impl Anchor {
    fn at(self, moment: Moment) -> Utc {
        let Self(anchored, utc) = self;
        utc.shifted(TimeDelta::milliseconds((moment.seconds_from(anchored) * 1e3).round() as i64))
    }
}

pub(super) struct UtcClock {
    anchor: Anchor,
    from_receiver: bool,
    /// Until the receiver speaks: the time, had the restart been as short as it can have been.
    lower_bound: Option<Anchor>,
    restart_gap: Duration,
}

/// What came of setting the clock.
#[derive(Default)]
pub(super) struct Setting {
    /// How much longer the restart was than had been known.
    pub(super) longer_restart: Duration,
    pub(super) event: Option<Event>,
}

impl UtcClock {
    pub(super) fn new(guess: Utc, recalled: &Recalled) -> Self {
        let written = recalled.memory.written_unix_ms.and_then(Utc::from_unix_millis);
        Self {
            anchor: Anchor(Moment::START, guess),
            from_receiver: false,
            lower_bound: written.map(|utc| Anchor(Moment::START - recalled.gap, utc)),
            restart_gap: recalled.gap,
        }
    }

    pub(super) fn at(&self, moment: Moment) -> Utc {
        self.anchor.at(moment)
    }

    /// Known once the receiver has given the time.
    pub(super) fn known(&self, now: Moment) -> Option<Utc> {
        self.from_receiver.then(|| self.at(now))
    }

    pub(super) fn gps_time(&self, now: Moment) -> Option<TimeOfWeek> {
        self.known(now).map(TimeOfWeek::at)
    }

    /// The epoch's own time, with our date if it has none.
    pub(super) fn time_of(&self, now: Moment, epoch: &Epoch) -> Utc {
        let ours = self.at(now);
        epoch.time.or_else(|| Some(ours.nearest(epoch.time_of_day?))).unwrap_or(ours)
    }

    /// A time that has certainly come. The system clock is no proof: a Pi's has no battery.
    pub(super) fn earliest(&self, now: Moment) -> Option<Utc> {
        let anchor = if self.from_receiver { Some(self.anchor) } else { self.lower_bound };
        anchor.map(|anchor| anchor.at(now))
    }

    /// The least time that the station can have been off.
    pub(super) fn restart_gap(&self) -> Duration {
        self.restart_gap
    }

    pub(super) fn guess(&mut self, now: Moment, utc: Utc) {
        if !self.from_receiver {
            self.anchor = Anchor(now, utc);
        }
    }

    /// `epoch` must have a fix: without one a receiver's time may be any default.
    pub(super) fn set(&mut self, now: Moment, epoch: &Epoch) -> Setting {
        let Some(utc) = epoch.time else { return Setting::default() };
        let step = utc.since(self.at(now));
        (self.anchor, self.from_receiver) = (Anchor(now, utc), true);
        // A negative gap counts as none.
        let longer_restart = self.lower_bound.take().map(|bound| utc.since(bound.at(now)).to_std());
        let longer_restart = longer_restart.and_then(Result::ok).unwrap_or_default();
        self.restart_gap += longer_restart;
        let event = (step.abs() >= NOTABLE_STEP).then(|| {
            let seconds = step.num_seconds();
            Event::info("clock", format!("the log's time steps by {seconds:+} s to the receiver's"))
        });
        Setting { longer_restart, event }
    }
}

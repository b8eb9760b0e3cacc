//! The one way onto a radio: by priority, before expiry, and within the duty and key-down limits.

use std::collections::VecDeque;
use std::time::Duration;

use crate::geo::Moment;
use crate::modem::{Burst, Envelope};
use crate::wire::ax25::Frame;

const DUTY_WINDOW: Duration = Duration::from_mins(10);
const QUEUE_LEN: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct GateSettings {
    pub(crate) name: String,
    pub(crate) envelope: Envelope,
    /// Of any ten minutes.
    pub(crate) duty_limit_percent: u32,
    pub(crate) key_down_limit: Duration,
}

/// Why a frame is sent. The most urgent is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purpose {
    Position,
    Corrections,
    Status,
}

impl Purpose {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::Corrections => "corrections",
            Self::Status => "status",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Request {
    pub(super) purpose: Purpose,
    pub(super) frame: Frame,
    /// After this it would mislead, and is dropped.
    pub(super) expires: Moment,
}

/// What became of a burst that was handed to a radio.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Sent {
        keyed_at: Moment,
    },
    /// With `keyed_at`, part of it may have been on the air.
    Failed {
        keyed_at: Option<Moment>,
        reason: String,
    },
}

impl Outcome {
    pub(super) fn keyed_at(&self) -> Option<Moment> {
        match self {
            Self::Sent { keyed_at } => Some(*keyed_at),
            Self::Failed { keyed_at, .. } => *keyed_at,
        }
    }
}

pub(super) enum Passage {
    Send(Burst),
    Dropped(Request, String),
}

pub(super) struct Gate {
    settings: GateSettings,
    ready: bool,
    /// Most urgent first, then oldest first.
    queue: VecDeque<(Request, Burst)>,
    sending: Option<(Request, Duration)>,
    /// When each transmission of the last ten minutes ended, and how long it was.
    keyed: VecDeque<(Moment, Duration)>,
}

impl Gate {
    pub(super) fn new(settings: GateSettings) -> Self {
        Self {
            settings,
            ready: false,
            queue: VecDeque::new(),
            sending: None,
            keyed: VecDeque::new(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.settings.name
    }

    pub(super) fn is_ready(&self) -> bool {
        self.ready
    }

    pub(super) fn set_ready(&mut self, ready: bool) {
        self.ready = ready;
    }

    /// Every request comes back, from [`Self::poll`] as dropped or from [`Self::finish`].
    pub(super) fn submit(&mut self, request: Request) {
        let burst = Burst::new(&request.frame.to_bytes(), self.settings.envelope);
        let place = self.queue.partition_point(|(queued, _)| queued.purpose <= request.purpose);
        self.queue.insert(place, (request, burst));
    }

    /// To be called until it returns `None`.
    pub(super) fn poll(&mut self, now: Moment) -> Option<Passage> {
        let hopeless = self.queue.iter().enumerate().find_map(|(place, (request, burst))| {
            Some((place, self.objection(now, place, request, burst.duration())?))
        });
        if let Some((place, reason)) = hopeless {
            return self.queue.remove(place).map(|(request, _)| Passage::Dropped(request, reason));
        }
        self.opening().filter(|opening| now >= *opening)?;
        let (request, burst) = self.queue.pop_front()?;
        self.sending = Some((request, burst.duration()));
        Some(Passage::Send(burst))
    }

    /// Frees the radio, and gives back the request that it had, with its airtime.
    pub(super) fn finish(&mut self, now: Moment, outcome: &Outcome) -> Option<(Request, Duration)> {
        self.keyed.retain(|(ended, _)| now.since(*ended) < DUTY_WINDOW);
        self.keyed.extend(outcome.keyed_at().map(|keyed_at| (now, now.since(keyed_at))));
        self.sending.take()
    }

    pub(super) fn deadline(&self) -> Option<Moment> {
        self.queue.iter().map(|(request, _)| request.expires).chain(self.opening()).min()
    }

    /// Why a request must leave the queue unsent.
    fn objection(
        &self,
        now: Moment,
        place: usize,
        request: &Request,
        airtime: Duration,
    ) -> Option<String> {
        let too_long = |key: &str| {
            format!("it would take {:.1} s; shorten it, or raise {key}", airtime.as_secs_f64())
        };
        if airtime > self.settings.key_down_limit {
            Some(too_long("key_down_limit_s"))
        } else if airtime > self.allowance() {
            Some(too_long("duty_limit_percent"))
        } else if place >= QUEUE_LEN {
            Some(format!("{QUEUE_LEN} frames are waiting already; send fewer"))
        } else if now < request.expires {
            None
        } else if self.within_duty_from(airtime) > now {
            Some("the duty limit is reached; send less often, or raise duty_limit_percent".into())
        } else {
            Some("the radio was not free in time".into())
        }
    }

    /// When the first in the queue may go, if only time stands in its way.
    fn opening(&self) -> Option<Moment> {
        let (_, burst) = self.queue.front().filter(|_| self.ready && self.sending.is_none())?;
        Some(self.within_duty_from(burst.duration()))
    }

    /// When enough earlier transmissions have left the window to make room for `airtime`.
    fn within_duty_from(&self, airtime: Duration) -> Moment {
        let mut total = airtime;
        let one_too_many = self.keyed.iter().rev().find(|(_, keyed)| {
            total += *keyed;
            total > self.allowance()
        });
        one_too_many.map_or(Moment::START, |(ended, _)| *ended + DUTY_WINDOW)
    }

    fn allowance(&self) -> Duration {
        DUTY_WINDOW * self.settings.duty_limit_percent / 100
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gate(key_down_limit: Duration) -> Gate {
        let (name, envelope) = ("main".into(), Envelope::default());
        let mut gate =
            Gate::new(GateSettings { name, envelope, duty_limit_percent: 20, key_down_limit });
        gate.set_ready(true);
        gate
    }

    fn request(purpose: Purpose) -> Request {
        let frame = "N0CALL>APZALO:>test".parse().unwrap();
        Request { purpose, frame, expires: Moment::START + Duration::from_secs(10) }
    }

    #[test]
    fn one_goes_at_a_time_and_the_most_urgent_first() {
        let (mut gate, now) = (gate(Duration::from_secs(20)), Moment::START);
        for purpose in [Purpose::Status, Purpose::Position, Purpose::Corrections] {
            gate.submit(request(purpose));
        }
        for expected in [Purpose::Position, Purpose::Corrections, Purpose::Status] {
            assert!(matches!(gate.poll(now), Some(Passage::Send(_))));
            assert!(gate.poll(now).is_none());
            let (sent, _) = gate.finish(now, &Outcome::Sent { keyed_at: now }).unwrap();
            assert_eq!(sent.purpose, expected);
        }
    }

    #[test]
    fn what_cannot_go_is_dropped_with_its_reason() {
        let reason = |passage| match passage {
            Some(Passage::Dropped(_, reason)) => reason,
            _ => panic!("nothing was dropped"),
        };
        let mut strict = gate(Duration::from_millis(400));
        strict.submit(request(Purpose::Position));
        assert!(reason(strict.poll(Moment::START)).contains("key_down_limit_s"));

        let mut stalled = gate(Duration::from_secs(20));
        stalled.set_ready(false);
        (0..=QUEUE_LEN).for_each(|_| stalled.submit(request(Purpose::Status)));
        assert!(reason(stalled.poll(Moment::START)).contains("waiting already"));
        assert!(stalled.poll(Moment::START).is_none());
        assert!(reason(stalled.poll(stalled.deadline().unwrap())).contains("in time"));
    }
}

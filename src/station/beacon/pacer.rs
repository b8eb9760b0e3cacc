//! Pacing by hop count: each hop multiplies the load, so the farther a beacon goes, the less often.

use std::time::Duration;

use crate::geo::Moment;
use crate::station::memory::{self, Age};
use crate::station::{Memory, Recalled};

/// Rows for 0 to 4 hops, and one for 5 or more.
const ROWS: usize = 6;
/// Bob Bruninga's (WB4APR) net cycle time.
const NET_CYCLE: [Duration; ROWS] = [min(10), min(10), min(20), min(30), min(30), min(30)];
/// After his proportional pathing.
const MOVING: [Duration; ROWS] =
    [Duration::from_secs(15), min(2), min(4), min(8), min(30), min(30)];

const fn min(minutes: u64) -> Duration {
    Duration::from_mins(minutes)
}

fn row(hops: u8) -> usize {
    usize::from(hops).min(ROWS - 1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    /// The whole path, at that path's interval.
    NetCycle,
    /// This often, each beacon as far as the table allows.
    Moving(Duration),
    /// As `Moving`, and as soon as the table allows: a corner reported late is not a corner.
    Turning,
    /// The whole path, this often, whatever the table says.
    Forced(Duration),
}

impl Pace {
    /// The time from one beacon to the next, for a path of `hops`.
    pub(super) fn wait(self, hops: u8, jitter: Duration) -> Duration {
        match self {
            Self::NetCycle => NET_CYCLE[row(hops)] + jitter,
            Self::Moving(interval) => interval.max(MOVING[0]) + jitter,
            Self::Turning => MOVING[0],
            Self::Forced(interval) => interval,
        }
    }
}

#[derive(Clone)]
pub(super) struct Pacer {
    /// By hops: when a position last went at least that far.
    reached: [Option<Moment>; ROWS],
}

impl Pacer {
    pub(super) fn new(recalled: &Recalled) -> Self {
        let ages = &recalled.memory.position_age_ms;
        Self { reached: std::array::from_fn(|row| Some(recalled.moment((*ages.get(row)?)?))) }
    }

    /// Counted from the last beacon, so that a stall never ends in a burst.
    pub(super) fn due(&self, pace: Pace, path_hops: u8, jitter: Duration) -> Moment {
        self.reached[0].map_or(Moment::START, |last| last + pace.wait(path_hops, jitter))
    }

    /// How many hops a beacon that is due may take.
    pub(super) fn reach(&self, now: Moment, pace: Pace, path_hops: u8) -> u8 {
        let allowed = |&hops: &u8| {
            self.reached[row(hops)].is_none_or(|last| now.since(last) >= MOVING[row(hops)])
        };
        match pace {
            Pace::NetCycle | Pace::Forced(_) => path_hops,
            Pace::Moving(_) | Pace::Turning => (1..=path_hops).rfind(allowed).unwrap_or(0),
        }
    }

    pub(super) fn note(&mut self, sent: Moment, hops: u8) {
        self.reached[..=row(hops)].fill(Some(sent));
    }

    pub(super) fn lengthen_restart(&mut self, extra: Duration) {
        self.reached.iter_mut().for_each(|last| memory::lengthen_restart(last, extra));
    }

    pub(super) fn write_to(&self, memory: &mut Memory, now: Moment) {
        memory.position_age_ms = self.reached.map(|last| Some(Age::of(last?, now))).into();
    }
}

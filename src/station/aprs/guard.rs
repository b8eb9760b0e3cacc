//! Lets through only those orders that are ours, new, and safely counted.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Link, Situation};
use crate::geo::{Moment, Utc};
use crate::station::{Memory, Recalled};
use crate::wire::order::{Order, Signed};

/// Counters are seconds from here, where a station knows the time, so that old orders die.
const COUNTER_EPOCH: Utc = Utc::midnight(2020, 1, 1);
/// Longer than a sender repeats for.
const FRESH_FOR_S: u64 = 30 * 60;
const DISK_PATIENCE: Duration = Duration::from_secs(5);
/// Each wrong tag uses up this much of an allowance, which time refills.
const GUESS_COST: Duration = Duration::from_secs(6);
const GUESS_ALLOWANCE: Duration = Duration::from_secs(60);
/// An order comes by several digipeaters, and a recorded one can be played at will.
const ANSWER_GAP: Duration = Duration::from_secs(10);
/// Followed by the counter that the next order must be above.
pub(super) const STALE: &str = "old ";
pub(super) const REFUSED: &str = "no: ";

pub(super) fn counter_at(utc: Option<Utc>) -> u64 {
    utc.map_or(0, |utc| utc.since(COUNTER_EPOCH).num_seconds().max(0).unsigned_abs())
}

/// Part of the stored [`Memory`].
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(in crate::station) struct LastOrder {
    counter: u64,
    order: Option<Order>,
    result: Option<String>,
}

pub(super) struct Sender {
    pub(super) callsign: String,
    pub(super) link: Link,
}

/// An order whose counter is on its way to the disk.
struct Waiting {
    sender: Sender,
    order: Order,
    serial: u64,
    until: Moment,
    is_saved: bool,
}

pub(super) enum Verdict {
    Ignore,
    Answer(Sender, Signed),
    /// The station's memory must be written.
    Save,
}

pub(super) struct Guard {
    last: LastOrder,
    waiting: Option<Waiting>,
    /// When the allowance for wrong tags will be whole again.
    forgiven: Moment,
    quiet_until: Moment,
}

impl Guard {
    pub(super) fn new(recalled: &Recalled) -> Self {
        Self {
            last: recalled.memory.last_order.clone(),
            waiting: None,
            forgiven: Moment::START,
            quiet_until: Moment::START,
        }
    }

    pub(super) fn is_listening(&self, now: Moment) -> bool {
        self.forgiven.since(now) < GUESS_ALLOWANCE
    }

    pub(super) fn note_forgery(&mut self, now: Moment) {
        self.forgiven = self.forgiven.max(now) + GUESS_COST;
    }

    pub(super) fn hear(
        &mut self,
        at: Situation,
        sender: Sender,
        Signed { order, counter, .. }: Signed,
    ) -> Verdict {
        let by_clock = counter_at(at.utc);
        let result = match &self.last {
            _ if self.waiting.is_some() => return Verdict::Ignore,
            last if counter == last.counter && Some(&order) == last.order.as_ref() => {
                last.result.clone().unwrap_or_else(|| format!("{REFUSED}interrupted"))
            }
            last if counter <= last.counter.max(by_clock.saturating_sub(FRESH_FOR_S)) => {
                format!("{STALE}{}", last.counter.max(by_clock))
            }
            _ => {
                self.last = LastOrder { counter, order: Some(order.clone()), result: None };
                self.waiting = Some(Waiting {
                    sender,
                    order,
                    serial: at.next_serial,
                    until: at.now + DISK_PATIENCE,
                    is_saved: false,
                });
                return Verdict::Save;
            }
        };
        if at.now < self.quiet_until {
            return Verdict::Ignore;
        }
        self.quiet_until = at.now + ANSWER_GAP;
        Verdict::Answer(sender, Signed { order, counter, result: Some(result) })
    }

    pub(super) fn remembered(&mut self, serial: u64, is_saved: bool) {
        if let Some(waiting) = self
            .waiting
            .as_mut()
            .filter(|waiting| serial >= waiting.serial && waiting.until > Moment::START)
        {
            (waiting.until, waiting.is_saved) = (Moment::START, is_saved);
        }
    }

    pub(super) fn deadline(&self) -> Option<Moment> {
        self.waiting.as_ref().map(|waiting| waiting.until)
    }

    /// The order to act on now, and whether its counter was saved. It must be concluded.
    pub(super) fn due(&self, now: Moment) -> Option<(Order, bool)> {
        self.waiting
            .as_ref()
            .filter(|waiting| now >= waiting.until)
            .map(|waiting| (waiting.order.clone(), waiting.is_saved))
    }

    pub(super) fn conclude(
        &mut self,
        now: Moment,
        result: Result<String, &str>,
    ) -> Option<(Sender, Signed)> {
        let Waiting { sender, order, .. } = self.waiting.take()?;
        self.last.result = Some(result.unwrap_or_else(|why| format!("{REFUSED}{why}")));
        self.quiet_until = now + ANSWER_GAP;
        Some((
            sender,
            Signed { order, counter: self.last.counter, result: self.last.result.clone() },
        ))
    }

    pub(super) fn write_to(&self, memory: &mut Memory) {
        memory.last_order = self.last.clone();
    }
}

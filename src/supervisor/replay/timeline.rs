//! A monotonic clock, made from a capture's time stamps.

use std::time::Duration;

use crate::geo::{Moment, TimeOfDay, TimeOfWeek, Utc};
use crate::wire::gnss::Report;

/// An epoch with no time, or on the far side of a clock step, is taken to last this long.
const USUAL_EPOCH: Duration = Duration::from_secs(1);
/// A longer jump is a receiver changing its mind about the date, and not a gap in the recording.
const LONGEST_GAP: Duration = Duration::from_hours(96);
/// Before its first fix a receiver's clock may be anywhere.
const LONGEST_GAP_BEFORE_FIX: Duration = Duration::from_hours(1);
/// Some receivers' sentences are stamped out of order by up to this much.
const DISORDER_MS: i64 = 1000;

#[derive(Default)]
pub(super) struct Timeline {
    /// `None` until the first report.
    now: Option<Moment>,
    epoch: Option<(Moment, TimeOfDay, Option<Utc>)>,
    corrections: Option<(Moment, TimeOfWeek)>,
    first_stamp: Option<Moment>,
    had_fix: bool,
}

impl Timeline {
    /// When the capture's first time stamp came.
    pub(super) fn first_stamp(&self) -> Option<Moment> {
        self.first_stamp
    }

    /// When `report` came: never before the one ahead of it.
    pub(super) fn place(&mut self, report: &Report) -> Moment {
        let next = self.now.map_or(Moment::START, |now| now + USUAL_EPOCH);
        let moment = match report {
            Report::Epoch(epoch) => {
                let moment = epoch.time_of_day.map(|time| self.place_epoch(time, epoch.time, next));
                self.had_fix |= epoch.fix.is_some();
                moment.unwrap_or(next)
            }
            Report::Corrections(corrections) => self.place_corrections(corrections.time),
            Report::Measurements(epoch) => self.place_corrections(epoch.time()),
            Report::Ephemeris(_) | Report::Sky(_) => return self.now.unwrap_or(Moment::START),
        };
        *self.now.insert(moment)
    }

    fn place_epoch(&mut self, time: TimeOfDay, utc: Option<Utc>, next: Moment) -> Moment {
        let now = self.now.unwrap_or(Moment::START);
        let moment = match self.epoch {
            Some((then, earlier_time, earlier_utc)) => {
                let dated = utc.zip(earlier_utc).map(|(utc, earlier)| utc.since(earlier));
                let millis =
                    dated.map_or(time.millis_since(earlier_time), |d| d.num_milliseconds());
                if (-DISORDER_MS..0).contains(&millis) {
                    return now;
                }
                let longest = if self.had_fix { LONGEST_GAP } else { LONGEST_GAP_BEFORE_FIX };
                gap(millis, longest).map_or(next, |gap| now.max(then + gap))
            }
            None if self.corrections.is_some() => now,
            None => next,
        };
        self.epoch = Some((moment, time, utc));
        self.first_stamp.get_or_insert(moment);
        moment
    }

    /// Corrections and raw ranges carry GPS time, and move the clock only where no epoch has.
    fn place_corrections(&mut self, time: TimeOfWeek) -> Moment {
        let now = self.now.unwrap_or(Moment::START);
        let moment = match self.corrections.filter(|_| self.epoch.is_none()) {
            Some((then, earlier)) => {
                now.max(then + gap(time.millis_since(earlier), LONGEST_GAP).unwrap_or(USUAL_EPOCH))
            }
            None => now,
        };
        self.corrections = Some((moment, time));
        self.first_stamp.get_or_insert(moment);
        moment
    }
}

/// `None` for a step of the clock.
fn gap(millis: i64, longest: Duration) -> Option<Duration> {
    u64::try_from(millis).ok().map(Duration::from_millis).filter(|gap| *gap <= longest)
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;
    use crate::wire::gnss::Epoch;

    #[test]
    fn gaps_pass_and_steps_do_not() {
        let stamps =
            [None, Some(0), Some(1), Some(123), Some(-7200), Some(-7199), Some(900_000_000)];
        let mut timeline = Timeline::default();
        let moments = stamps.map(|seconds| {
            let time = seconds.map(|s| Utc::midnight(1999, 1, 1).shifted(TimeDelta::seconds(s)));
            let epoch = Epoch { time, time_of_day: time.map(Utc::time_of_day), ..Epoch::default() };
            timeline.place(&Report::Epoch(epoch))
        });
        let seconds = moments.map(|moment| moment.seconds_from(timeline.first_stamp().unwrap()));
        assert_eq!(seconds, [-1.0, 0.0, 1.0, 123.0, 124.0, 125.0, 126.0]);
    }
}

//! Gives each time of day its date.

use chrono::{NaiveDate, TimeDelta};

use crate::geo::{TimeOfDay, Utc};

/// Two readings this close together come from one running clock.
const CONTINUOUS: TimeDelta = TimeDelta::seconds(10);

#[derive(Default)]
pub(super) struct Calendar {
    latest: Option<Utc>,
    /// Before its first fix, a receiver's date may be any default.
    had_fix: bool,
}

impl Calendar {
    /// Takes a date from a message that has no position.
    pub(super) fn learn(&mut self, date: NaiveDate, time: TimeOfDay) {
        self.resolve(Some(date), time, false);
    }

    /// Carries the last date, over midnight too, to an epoch that states none.
    pub(super) fn resolve(
        &mut self,
        date: Option<NaiveDate>,
        time: TimeOfDay,
        has_fix: bool,
    ) -> Option<Utc> {
        let carried = self.latest.map(|latest| latest.nearest(time));
        let continuous = self
            .latest
            .zip(carried)
            .is_some_and(|(latest, carried)| carried.since(latest).abs() <= CONTINUOUS);
        let carried = carried.filter(|_| continuous || self.had_fix);
        let utc = match (date.map(|date| Utc::new(date, time)), carried) {
            (Some(stated), Some(carried)) if continuous && turned_late(stated, carried) => carried,
            (stated, carried) => stated.or(carried)?,
        };
        self.had_fix = has_fix || (self.had_fix && Some(utc) == carried);
        self.latest = Some(utc);
        Some(utc)
    }
}

/// Some receivers turn the date a second after the clock.
fn turned_late(stated: Utc, carried: Utc) -> bool {
    let time = stated.time_of_day();
    (time.hour(), time.minute()) == (0, 0)
        && time.second() < 2
        && carried.since(stated) == TimeDelta::days(1)
}

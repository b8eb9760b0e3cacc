//! When the line to the balloon is cut.

use std::time::Duration;

use super::{CutdownRules, Flight, Spot};
use crate::geo::{Moment, Position};
use crate::station::{Action, Effect, Event, Part, Switch};

/// A limit must be passed by this many readings in a row, over at least this long.
const CONFIRMED_BY: (u32, Duration) = (5, Duration::from_secs(10));
/// How long `arm` holds for `fire`. It outlasts the tries of both over a bad link.
const PRIMED_FOR: Duration = Duration::from_mins(20);
/// A burner must cool.
const REST: Duration = Duration::from_secs(30);

/// Readings in a row that are past a limit.
#[derive(Default)]
struct Run(Option<(Moment, u32)>);

impl Run {
    fn is_confirmed(&mut self, now: Moment, is_past: bool) -> bool {
        let (since, count) = self.0.unwrap_or((now, 0));
        self.0 = is_past.then_some((since, count.saturating_add(1)));
        is_past && count + 1 >= CONFIRMED_BY.0 && now.since(since) >= CONFIRMED_BY.1
    }
}

pub(in crate::station) struct Cutter {
    rules: CutdownRules,
    too_high: Run,
    outside: Run,
    has_been_inside: bool,
    primed_until: Option<Moment>,
    resting_until: Moment,
}

impl Cutter {
    pub(in crate::station) fn new(rules: CutdownRules) -> Self {
        Self {
            rules,
            too_high: Run::default(),
            outside: Run::default(),
            has_been_inside: false,
            primed_until: None,
            resting_until: Moment::START,
        }
    }

    /// For each reading: a fix, or with no position the pressure that stands in for one.
    pub(in crate::station) fn observe(
        &mut self,
        now: Moment,
        flight: &mut Flight,
        position: Option<Position>,
    ) -> Vec<Effect> {
        let height_m =
            flight.height.filter(|(measured, _)| *measured == now).map(|(_, metres)| metres);
        let limit_m = self
            .rules
            .above_m
            .zip(height_m)
            .filter(|(limit_m, height_m)| self.too_high.is_confirmed(now, height_m > limit_m));
        let fence = &self.rules.fence;
        let is_outside =
            |position| !fence.is_empty() && !fence.iter().any(|area| area.contains(position));
        // A fence that it has never been within is a mistake, such as last year's file.
        self.has_been_inside |= [position, flight.story.launch.map(Spot::position)]
            .into_iter()
            .flatten()
            .any(|place| !is_outside(place));
        let has_left = position.is_some_and(|here| {
            self.outside.is_confirmed(now, self.has_been_inside && is_outside(here))
        });
        let reason = limit_m
            .map(|(limit_m, _)| format!("it is above {limit_m} m"))
            .or_else(|| has_left.then(|| "it is outside the fence".into()));
        match reason.filter(|_| flight.is_armed() && !flight.story.is_cut) {
            Some(reason) => self.cut(now, flight, &reason),
            None => Vec::new(),
        }
    }

    /// For a payload that is waiting to be launched from here.
    pub(in crate::station) fn check_fence(&self, position: Position) -> Option<Effect> {
        let is_inside = self.rules.fence.iter().any(|area| area.contains(position));
        let fault = "the payload is outside it, so it will not fire until it has been inside; \
             check the file";
        (!self.rules.fence.is_empty()).then(|| {
            Effect::Health(Part::Fence, if is_inside { Ok(()) } else { Err(fault.into()) })
        })
    }

    pub(in crate::station) fn deadline(&self, flight: &Flight) -> Option<Moment> {
        Some(flight.launched? + self.rules.after?)
            .filter(|_| flight.is_armed() && !flight.story.is_cut)
    }

    pub(in crate::station) fn poll(&mut self, now: Moment, flight: &mut Flight) -> Vec<Effect> {
        match self.deadline(flight).filter(|due| now >= *due) {
            Some(_) => self.cut(now, flight, "its time is up"),
            None => Vec::new(),
        }
    }

    pub(in crate::station) fn is_primed(&self, now: Moment) -> bool {
        self.primed_until.is_some_and(|until| now < until)
    }

    /// The first of the two commands, or its undoing.
    pub(in crate::station) fn prime(
        &mut self,
        now: Moment,
        flight: &Flight,
        is_primed: bool,
    ) -> Result<(), &'static str> {
        self.primed_until = (is_primed && flight.is_armed()).then(|| now + PRIMED_FOR);
        if is_primed && !flight.is_armed() { Err("not in flight") } else { Ok(()) }
    }

    /// The second, which acts once.
    pub(in crate::station) fn fire(
        &mut self,
        now: Moment,
        flight: &mut Flight,
    ) -> Result<Vec<Effect>, &'static str> {
        if self.primed_until.take().is_none_or(|until| now >= until) {
            Err("not armed")
        } else if !flight.is_armed() {
            Err("not in flight")
        } else if now < self.resting_until {
            Err("still hot")
        } else {
            Ok(self.cut(now, flight, "it was ordered"))
        }
    }

    fn cut(&mut self, now: Moment, flight: &mut Flight, reason: &str) -> Vec<Effect> {
        let pulse = self.rules.pulse;
        (flight.story.is_cut, self.resting_until) = (true, now + pulse + REST);
        let event = Event::warning(
            "cutdown",
            format!("the cut-down fires for {} s: {reason}", pulse.as_secs()),
        );
        vec![Action::Switch(Switch::Cutdown, pulse).into(), event.into(), Effect::Remember]
    }
}

//! A balloon's flight: where it is in it, and where it will end.

mod cutter;
mod forecaster;
mod phase;
mod predictor;
mod settings;
mod trail;
mod watcher;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(super) use self::cutter::Cutter;
pub(super) use self::forecaster::Forecaster;
pub(crate) use self::forecaster::Prediction;
use self::phase::Past;
pub(crate) use self::phase::Phase;
pub(super) use self::predictor::Spot;
use self::predictor::{Leg, Predictor};
pub(crate) use self::settings::{CutdownRules, FlightSettings};
use self::trail::Trail;
pub(super) use self::watcher::Watcher;
use super::memory::{self, Age};
use super::sieve::{Aloft, HIGHEST_GROUND_M};
use super::{Body, Effect, Recalled};
use crate::geo::{Moment, Utc};

/// From this far up a balloon is heard for hundreds of kilometres.
const DIRECT_ABOVE_M: f64 = 1500.0;
/// A first fix above this is taken to be in flight, and not on a mountain.
const HIGHEST_LAUNCH_SITE_M: f64 = 4500.0;
/// The longest that a descent near the ground may have the whole path.
const RECOVERY_FOR: Duration = Duration::from_mins(15);
/// Pressure stands in for a receiver that has given no height for this long.
const FIX_PATIENCE: Duration = Duration::from_secs(15);
/// A station that starts low after longer than this is on the ground.
const LONGEST_RESTART: Duration = Duration::from_mins(30);
/// Above the launch site: less than the first may be a hill, and nothing is cut below the second.
const SURE_ABOVE_M: f64 = 700.0;
const ARMED_ABOVE_M: f64 = 300.0;
const KEEP_PERIOD: Duration = Duration::from_mins(1);

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct PhaseChange {
    pub(crate) phase: Phase,
    pub(crate) reason: String,
}

/// Part of the stored memory: all that belongs to one flight.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Story {
    pub(super) phase: Phase,
    launch: Option<Spot>,
    peak_m: f64,
    landing: Option<Spot>,
    /// The last fix with a height, and its time.
    pub(super) last: Option<(Spot, Option<i64>)>,
    predictor: Predictor,
    pub(super) is_cut: bool,
    /// Since the launch, the start of the recovery, and the last fix.
    pub(super) ages_ms: [Option<Age>; 3],
}

/// How the payload is to be found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Recovery {
    #[default]
    NotYet,
    Descending,
    Landed,
}

#[derive(Default)]
pub(super) struct Flight {
    story: Story,
    configured_ground_m: Option<f64>,
    launched: Option<Moment>,
    recovering_since: Option<Moment>,
    fixed: Option<Moment>,
    by_receiver: Trail,
    by_pressure: Trail,
    /// The latest from either, and when.
    height: Option<(Moment, f64)>,
    /// The receiver's height, less that by pressure.
    pressure_error_m: f64,
    /// Whether the story is from before the restart, and may be another flight's.
    is_recalled: bool,
    /// Whether this run has itself seen flight.
    is_proven: bool,
    is_under_way: bool,
    /// When it last stood at its launch site.
    rested: Moment,
    kept: Moment,
}

impl Flight {
    pub(super) fn new(configured_ground_m: Option<f64>, recalled: &Recalled) -> Self {
        let story = recalled.memory.flight.clone().unwrap_or_default();
        let [launched, recovering_since, fixed] =
            story.ages_ms.map(|age| Some(recalled.moment(age?)));
        let height = fixed.zip(story.last.map(|(spot, _)| spot.alt_m));
        let is_recalled = story.last.is_some();
        Self {
            story,
            configured_ground_m,
            launched,
            recovering_since,
            fixed,
            height,
            is_recalled,
            ..Self::default()
        }
    }

    pub(super) fn forget(&mut self, reason: &str) -> Vec<Effect> {
        *self = Self { configured_ground_m: self.configured_ground_m, ..Self::default() };
        self.announce(reason.into())
    }

    pub(super) fn phase(&self) -> Phase {
        self.story.phase
    }

    /// Where it is expected to land.
    fn ground_m(&self) -> f64 {
        let launch_m = self.story.launch.map_or(0.0, |launch| launch.alt_m);
        self.configured_ground_m.map_or(launch_m, |configured_m| configured_m.max(launch_m))
    }

    /// A lost fix does not bring the path back.
    pub(super) fn is_high(&self) -> bool {
        self.phase() != Phase::Landed
            && self.height.is_some_and(|(_, metres)| metres - self.ground_m() > DIRECT_ABOVE_M)
    }

    pub(super) fn recovery(&self, now: Moment) -> Recovery {
        match (self.phase(), self.recovering_since) {
            (Phase::Landed, _) => Recovery::Landed,
            (Phase::Descent, Some(since)) if now.since(since) < RECOVERY_FOR && !self.is_high() => {
                Recovery::Descending
            }
            _ => Recovery::NotYet,
        }
    }

    pub(super) fn aloft(&self) -> Option<Aloft> {
        let aloft =
            Aloft { is_descending: self.phase() == Phase::Descent, ground_m: self.ground_m() };
        self.phase().is_airborne().then_some(aloft)
    }

    /// Whether anything may be cut: never near the ground, nor on the word of a file.
    pub(super) fn is_armed(&self) -> bool {
        let launch_m = self.story.launch.map_or(0.0, |launch| launch.alt_m);
        let is_clear = self.height.is_some_and(|(_, metres)| metres > launch_m + ARMED_ABOVE_M);
        self.is_proven
            && self.is_under_way
            && self.phase().is_airborne()
            && if self.phase() == Phase::Descent { self.is_high() } else { is_clear }
    }

    pub(super) fn observe(
        &mut self,
        now: Moment,
        spot: Spot,
        time: Option<Utc>,
        restart_gap: Duration,
    ) -> Vec<Effect> {
        let is_due = self.by_receiver.push(now, spot.alt_m, Some(spot.position()));
        self.height = Some((now, spot.alt_m));
        let mut effects = Vec::new();
        if self.is_recalled {
            // One wrong fix must not end a flight.
            if self.by_receiver.last(0.0).is_none() {
                return effects;
            }
            effects = self.resume(spot, restart_gap);
        } else if self.story.last.is_none() {
            effects = self.announce("no flight has been seen".into());
        }
        (self.story.last, self.fixed) = (Some((spot, time.map(Utc::unix_millis))), Some(now));
        let is_settled = || {
            self.story.launch.is_none()
                || (is_due && phase::is_at_rest(&self.by_receiver, 30.0, 0.5))
        };
        match self.phase() {
            Phase::Pad if spot.alt_m < HIGHEST_LAUNCH_SITE_M && is_settled() => {
                (self.story.launch, self.rested) = (Some(spot), now)
            }
            Phase::Pad | Phase::Landed => {}
            Phase::Ascent | Phase::Float => self.story.predictor.observe(now, spot, Leg::Up),
            Phase::Descent => self.story.predictor.observe(now, spot, Leg::Down),
        }
        effects.extend(if is_due { self.judge(now, false) } else { Vec::new() });
        effects
    }

    /// Returns what follows, if pressure is all that there is to go by.
    pub(super) fn observe_pressure(&mut self, now: Moment, height_m: f64) -> Option<Vec<Effect>> {
        let is_due = self.by_pressure.push(now, height_m, None);
        if let Some(((spot, _), fixed)) = self.story.last.zip(self.fixed)
            && fixed > Moment::START
            && now.since(fixed) < FIX_PATIENCE
        {
            self.pressure_error_m = spot.alt_m - height_m;
            return None;
        }
        self.height = Some((now, height_m + self.pressure_error_m));
        is_due.then(|| self.judge(now, true))
    }

    /// Keeps the story only if it can be this flight's.
    fn resume(&mut self, here: Spot, gap: Duration) -> Vec<Effect> {
        self.is_recalled = false;
        let apart_m = |spot: Option<Spot>| spot.map_or(f64::MAX, |spot| spot.metres_to(here));
        let last = self.story.last.map(|(last, _)| last);
        let is_aloft = here.alt_m > HIGHEST_GROUND_M.min(self.ground_m() + 2500.0);
        let is_within_reach =
            gap < LONGEST_RESTART && apart_m(last) < 5000.0 + 100.0 * (gap.as_secs_f64() + 60.0);
        let is_kept = match self.phase() {
            Phase::Pad => is_aloft || is_within_reach,
            Phase::Landed => apart_m(self.story.landing) < 1000.0,
            _ if is_aloft || is_within_reach => true,
            // It lost its power on the way down, and has it back on the ground.
            Phase::Descent
                if apart_m(last) < 2000.0 + 5.0 * last.map_or(0.0, |last| last.alt_m)
                    && apart_m(self.story.launch) > 1000.0 =>
            {
                (self.story.phase, self.story.landing) = (Phase::Landed, Some(here));
                true
            }
            _ => false,
        };
        if is_kept {
            self.announce("it goes on from before the restart".into())
        } else {
            self.forget("it has started away from where the last flight ended")
        }
    }

    fn judge(&mut self, now: Moment, by_pressure: bool) -> Vec<Effect> {
        let (trail, story) =
            (if by_pressure { &self.by_pressure } else { &self.by_receiver }, &self.story);
        let (height_m, launch_m) = (
            self.height.map_or(0.0, |(_, metres)| metres),
            story.launch.map_or(0.0, |launch| launch.alt_m),
        );
        let past = Past {
            phase: story.phase,
            has_come_down: !self.is_proven
                || height_m < (story.peak_m - 500.0).max(launch_m + 100.0),
            is_doubtful: story.peak_m < launch_m + SURE_ABOVE_M,
            was_falling: story.phase == Phase::Descent
                && story.predictor.fall_mps().is_none_or(|mps| mps > 1.5),
        };
        let change = phase::change(trail, past);
        // The launch may have been hard to see, and some time ago.
        let climbed_s =
            trail.last(45.0).map_or(0.0, |late| (height_m - launch_m) / late.climb_mps());
        let launched =
            self.rested.max(now - Duration::try_from_secs_f64(climbed_s).unwrap_or_default());
        self.launched = if story.phase.is_airborne() { self.launched } else { Some(launched) };
        self.is_under_way = phase::is_under_way(trail, past.is_doubtful);
        self.is_proven = self.is_proven
            || phase::is_surely_aloft(trail)
            || phase::sign_of_flight(trail).is_some();
        let mut effects = match change {
            Some((phase, reason)) => {
                self.enter(now, phase, if by_pressure { reason + ", by pressure" } else { reason })
            }
            None => Vec::new(),
        };
        if self.phase().is_airborne() {
            self.story.peak_m = self.story.peak_m.max(height_m);
            if self.phase() == Phase::Descent && !self.is_high() {
                self.recovering_since.get_or_insert(now);
            }
            if now.since(self.kept) >= KEEP_PERIOD {
                self.kept = now;
                effects.push(Effect::Remember);
            }
        }
        effects
    }

    fn enter(&mut self, now: Moment, phase: Phase, reason: String) -> Vec<Effect> {
        let (last, story) = (self.story.last, &mut self.story);
        // What a car did says nothing of what a balloon does.
        if story.phase.is_airborne() != phase.is_airborne() {
            [&mut self.by_receiver, &mut self.by_pressure]
                .into_iter()
                .for_each(|trail| trail.restart(now));
        }
        if !story.phase.is_airborne() {
            let launch = story.landing.or(story.launch);
            *story = Story { launch, last, ..Story::default() };
            self.recovering_since = None;
        }
        if phase == Phase::Landed {
            let (here, launch) = (last.map(|(spot, _)| spot), story.launch);
            let is_home =
                here.zip(launch).is_some_and(|(here, launch)| here.metres_to(launch) < 500.0);
            let never_left =
                launch.is_some_and(|launch| story.peak_m < launch.alt_m + SURE_ABOVE_M);
            if story.phase != Phase::Descent && (never_left || (is_home && !self.is_proven)) {
                return self.forget("at rest, with no flight to be seen");
            }
            (story.landing, self.is_proven, self.rested) = (here, false, now);
        }
        story.phase = phase;
        self.announce(reason)
    }

    fn announce(&self, reason: String) -> Vec<Effect> {
        vec![
            Effect::Record(Body::Phase(PhaseChange { phase: self.phase(), reason })),
            Effect::Remember,
        ]
    }

    /// When a fall that is no longer measured must be over, with time to spare.
    pub(super) fn deadline(&self) -> Option<Moment> {
        let (measured, height_m) = self.height.filter(|_| self.phase() == Phase::Descent)?;
        let fall_mps = self.story.predictor.fall_mps().filter(|mps| *mps > 3.0)?;
        Some(
            measured
                + Duration::try_from_secs_f64(1.5 * height_m.max(0.0) / fall_mps + 300.0).ok()?,
        )
    }

    pub(super) fn poll(&mut self, now: Moment) -> Vec<Effect> {
        match self.deadline().filter(|due| now >= *due) {
            Some(_) => {
                self.enter(now, Phase::Landed, "it has had more than the time to fall".into())
            }
            None => Vec::new(),
        }
    }

    pub(super) fn lengthen_restart(&mut self, extra: Duration) {
        for moment in [&mut self.launched, &mut self.recovering_since, &mut self.fixed] {
            memory::lengthen_restart(moment, extra);
        }
    }

    pub(super) fn story(&self, now: Moment) -> Story {
        let ages_ms = [self.launched, self.recovering_since, self.fixed]
            .map(|moment| Some(Age::of(moment?, now)));
        Story { ages_ms, ..self.story.clone() }
    }
}

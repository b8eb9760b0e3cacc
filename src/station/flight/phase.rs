//! The phases of a flight, and the physical reason for each change.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::trail::{Stretch, Trail};
use crate::station::sieve::HIGHEST_GROUND_M;

/// Seconds, metres a second, and the least slope. No car climbs so steeply, fast or far.
const LAUNCHES: [(f64, f64, f64); 9] = [
    (45.0, 4.5, 0.0),
    (45.0, 3.5, 0.15),
    (45.0, 2.5, 0.16),
    (45.0, 1.5, 0.22),
    (90.0, 0.8, 0.22),
    (180.0, 0.5, 0.22),
    (600.0, 0.4, 0.14),
    (1000.0, 2.6, 0.0),
    (1900.0, 1.3, 0.0),
];
/// Where the slope is unknown, as it is by pressure.
const ANY_SLOPE_MPS: f64 = 3.5;
/// Seconds, and metres a second: a burst; then leaks, which must outlast a floater's bobbing.
const FALLS: [(f64, f64); 4] = [(21.0, -4.0), (180.0, -2.0), (600.0, -0.7), (1800.0, -0.45)];
const CLIMBS: [(f64, f64); 2] = [(180.0, 2.0), (900.0, 0.5)];
/// Longer than a slow stretch of a climb.
const FLOAT_S: f64 = 1200.0;
const FLOAT_BAND_M: f64 = 500.0;
/// How far a receiver's height wanders on the ground.
const GROUND_BAND_M: f64 = 60.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Phase {
    #[default]
    Pad,
    Ascent,
    Float,
    Descent,
    Landed,
}

impl Phase {
    pub(crate) fn is_airborne(self) -> bool {
        matches!(self, Self::Ascent | Self::Float | Self::Descent)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What the trail alone cannot tell.
#[derive(Clone, Copy)]
pub(super) struct Past {
    pub(super) phase: Phase,
    pub(super) has_come_down: bool,
    /// It has not been far enough up to rule out a receiver's error, or a hill.
    pub(super) is_doubtful: bool,
    /// At the rate of a parachute, which nothing but the ground can stop.
    pub(super) was_falling: bool,
}

type Change = (Phase, String);

fn moving(phase: Phase, stretch: Stretch<'_>) -> Change {
    let (mps, seconds) = (stretch.climb_mps(), stretch.seconds());
    (
        phase,
        format!(
            "{} at {:.1} m/s for {seconds:.0} s",
            if mps > 0.0 { "climbing" } else { "falling" },
            mps.abs()
        ),
    )
}

fn keeping_up<'t>(trail: &'t Trail, rates: &[(f64, f64)]) -> Option<Stretch<'t>> {
    rates
        .iter()
        .find_map(|&(seconds, mps)| trail.last(seconds).filter(|stretch| stretch.keeps_up(mps)))
}

fn is_above_all_ground(stretch: &Stretch<'_>) -> bool {
    stretch.heights_m()[0] > HIGHEST_GROUND_M
}

/// What nothing on the ground could do.
pub(super) fn sign_of_flight(trail: &Trail) -> Option<Change> {
    // A receiver that has just found its fix may take a minute to settle on its height.
    if trail.last(90.0).is_none()
        && trail.last(21.0).is_some_and(|late| {
            !is_above_all_ground(&late) && late.drift_mps().is_some_and(|mps| mps < 0.5)
        })
    {
        return None;
    }
    let launch = |&(seconds, mps, slope): &(f64, f64, f64)| {
        let stretch = trail.last(seconds).filter(|stretch| stretch.keeps_up(mps))?;
        let thirds: Vec<_> = stretch.thirds().collect();
        // A receiver that is settling on its height starts with a leap, and dies away.
        let is_even = thirds.iter().all(|third| thirds.iter().all(|other| third * 5.0 >= *other))
            && thirds.last()? * 2.0 >= thirds[0];
        let is_steep = stretch
            .speed_mps()
            .map_or(mps >= ANY_SLOPE_MPS, |speed| stretch.climb_mps() >= slope * speed);
        (is_even && is_steep).then_some(stretch)
    };
    let high = |seconds, mps| keeping_up(trail, &[(seconds, mps)]).filter(is_above_all_ground);
    let climb = LAUNCHES.iter().find_map(launch).or_else(|| high(120.0, 0.5));
    let fall = || {
        keeping_up(trail, &[(45.0, -4.0)])
            .filter(|stretch| stretch.thirds().all(|third| third < -3.0))
            .or_else(|| high(21.0, -4.0))
    };
    climb
        .map(|stretch| moving(Phase::Ascent, stretch))
        .or_else(|| Some(moving(Phase::Descent, fall()?)))
}

/// A height that is stuck proves nothing.
pub(super) fn is_surely_aloft(trail: &Trail) -> bool {
    let high = trail.last(30.0).filter(is_above_all_ground);
    high.is_some_and(|stretch| {
        stretch.heights_m()[0] < stretch.heights_m()[1] || stretch.drift_mps() > Some(1.0)
    })
}

/// Whether it is flying at this moment, whatever the phase says.
pub(super) fn is_under_way(trail: &Trail, is_doubtful: bool) -> bool {
    let is_moving = |late: Stretch<'_>| {
        late.climb_mps().abs() > 0.3 || (!is_doubtful && late.drift_mps() > Some(1.0))
    };
    is_surely_aloft(trail) || trail.last(45.0).is_some_and(is_moving)
}

/// Level, low enough to be on the ground, and not blown along. Pressure cannot show the last.
pub(super) fn is_at_rest(trail: &Trail, seconds: f64, drift_mps: f64) -> bool {
    trail.last(seconds).is_some_and(|stretch| {
        !is_above_all_ground(&stretch)
            && stretch.drift_mps().unwrap_or(f64::MAX) <= drift_mps
            && stretch.is_level(GROUND_BAND_M)
    })
}

pub(super) fn change(
    trail: &Trail,
    Past { phase, has_come_down, is_doubtful, was_falling }: Past,
) -> Option<Change> {
    let float = || {
        let level = trail.last(FLOAT_S).filter(|stretch| stretch.is_level(FLOAT_BAND_M))?;
        (is_above_all_ground(&level)
            || (phase == Phase::Ascent
                && !has_come_down
                && !is_doubtful
                && level.drift_mps() > Some(1.0)))
        .then(|| (Phase::Float, format!("level for {:.0} min", level.seconds() / 60.0)))
    };
    let fall = || Some(moving(Phase::Descent, keeping_up(trail, &FALLS)?));
    if !phase.is_airborne() {
        return sign_of_flight(trail)
            .or_else(|| is_surely_aloft(trail).then(|| fall().or_else(float))?);
    }
    // A fall ends at the ground even if the payload is then carried off. Calm air holds a balloon
    // still only for a while.
    let rests = [
        (was_falling, 50.0, 2.0),
        (was_falling, 150.0, f64::MAX),
        (has_come_down || is_doubtful, 150.0, 0.5),
        (true, 1800.0, 0.1),
    ];
    let rest = rests
        .iter()
        .find(|&&(applies, seconds, drift_mps)| applies && is_at_rest(trail, seconds, drift_mps));
    let landing = rest.map(|(_, seconds, _)| (Phase::Landed, format!("at rest for {seconds} s")));
    // The landing may have been missed, so low down a climb must be one that no car could make.
    let climb = || match keeping_up(trail, &CLIMBS).filter(is_above_all_ground) {
        Some(stretch) => trail.last(120.0)?.keeps_up(0.3).then(|| moving(Phase::Ascent, stretch)),
        None => trail
            .last(180.0)
            .filter(|late| late.keeps_up(0.5) && !is_above_all_ground(late))
            .and_then(|_| sign_of_flight(trail)),
    };
    let fall = || fall().filter(|_| trail.last(21.0).is_some_and(|late| late.climb_mps() < 0.0));
    landing.or_else(fall).or_else(climb).or_else(float).filter(|(next, _)| *next != phase)
}

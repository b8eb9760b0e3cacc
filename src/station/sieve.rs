//! Believes only what is possible. Receivers and loggers give false fixes under good checksums.

use crate::geo::{Altitude, Moment, Position, Speed, Utc, atmosphere};
use crate::wire::gnss::Fix;

/// Above any road, so a station that is higher is flying.
pub(super) const HIGHEST_GROUND_M: f64 = 6000.0;
const POSSIBLE_M: std::ops::RangeInclusive<f64> = -1000.0..=60_000.0;
/// Faster than any jet stream or train.
const FASTEST_MPS: f64 = 150.0;
const FASTEST_CLIMB_MPS: f64 = 20.0;
/// With no parachute, at sea level.
const FASTEST_FALL_MPS: f64 = 60.0;
/// What a receiver may correct in one step. In flight, some hold their height and then catch up.
const SLACK_M: f64 = 300.0;
const HEIGHT_SLACK_M: [f64; 2] = [100.0, 400.0];
/// Fixes that agree with each other replace the track once they have lasted as long as it has,
/// within these bounds. The longest is for those that are still out of reach, or stuck at one
/// height.
const OUTLAST_S: [f64; 3] = [4.0, 120.0, 600.0];
/// What follows a silence this long, and longer than usual, has yet to be borne out.
const GAP_S: f64 = 30.0;
/// A track that is younger may yet be outvoted.
const SETTLED_S: f64 = 60.0;
const FROZEN_S: f64 = 4.0;
/// A balloon that hangs in a tree may be this still.
const LONGEST_FREEZE_S: f64 = 1800.0;

/// What is known of a flight that is under way.
#[derive(Clone, Copy)]
pub(super) struct Aloft {
    pub(super) is_descending: bool,
    pub(super) ground_m: f64,
}

#[derive(Clone, Copy)]
struct Point {
    at_s: f64,
    position: Position,
    speed_mps: f64,
    /// The last that was measured, and when.
    height: Option<(f64, f64)>,
}

/// Fixes that agree with each other.
struct Track {
    last: Point,
    since_s: f64,
    len: u32,
    /// Its first height, for as long as all are within a metre of that.
    level_m: Option<f64>,
}

impl Track {
    fn new(point: Point) -> Self {
        Self {
            last: point,
            since_s: point.at_s,
            len: 1,
            level_m: point.height.map(|(metres, _)| metres),
        }
    }

    fn extend(&mut self, point: Point) {
        self.level_m = self.level_m.filter(|level_m| {
            point.height.is_none_or(|(metres, _)| (metres - level_m).abs() < 1.0)
        });
        (self.last, self.len) = (
            Point { height: point.height.or(self.last.height), ..point },
            self.len.saturating_add(1),
        );
    }

    fn lasted_s(&self) -> f64 {
        self.last.at_s - self.since_s
    }

    fn rise_m(&self, point: Point) -> f64 {
        self.last.height.zip(point.height).map_or(0.0, |((from, _), (to, _))| to - from)
    }

    fn metres_to(&self, point: Point) -> f64 {
        self.last.position.metres_to(point.position).hypot(self.rise_m(point))
    }

    /// Why `point` cannot come next.
    fn objection(&self, point: Point, is_aloft: bool) -> Option<String> {
        let (metres, seconds) =
            (self.last.position.metres_to(point.position), point.at_s - self.last.at_s);
        // An aircraft says twice how fast it goes.
        let fastest = FASTEST_MPS.max(1.3 * point.speed_mps.min(self.last.speed_mps));
        if metres > SLACK_M + fastest * seconds {
            return Some(format!("it is {metres:.0} m from the fix of {seconds:.0} s before"));
        }
        let ((from_m, from_s), (to_m, to_s)) = self.last.height.zip(point.height)?;
        let is_aloft = is_aloft || from_m > HIGHEST_GROUND_M;
        let density = atmosphere::relative_density(Altitude::from_metres(from_m)?);
        let mps = if is_aloft && to_m < from_m {
            FASTEST_FALL_MPS / density.sqrt()
        } else {
            FASTEST_CLIMB_MPS
        };
        // Exactly zero is what a logger writes for a height that it has missed.
        let slack_m = if to_m == 0.0 { 30.0 } else { HEIGHT_SLACK_M[usize::from(is_aloft)] };
        let reach_m = slack_m + if to_m == 0.0 { 10.0 } else { mps } * (to_s - from_s);
        ((to_m - from_m).abs() > reach_m).then(|| {
            format!(
                "its height is {:+.0} m from that of {:.0} s before",
                to_m - from_m,
                to_s - from_s
            )
        })
    }
}

#[derive(Default)]
pub(super) struct Sieve {
    /// When the last fix came, and the seconds that have passed until then.
    latest: Option<(Moment, Option<Utc>, f64)>,
    usual_period_s: f64,
    /// When a rival last became the track.
    replaced_s: f64,
    track: Option<Track>,
    rival: Option<Track>,
    previous: Option<(Position, Option<Altitude>)>,
    /// The first of a run of identical fixes, and how fast the height was changing until then.
    repeated: Option<(Point, f64)>,
}

impl Sieve {
    /// Gives the height to go by, if there is one; or why the fix is not believed.
    pub(super) fn judge(
        &mut self,
        now: Moment,
        time: Option<Utc>,
        fix: &Fix,
        aloft: Option<Aloft>,
    ) -> Result<Option<f64>, String> {
        let (at_s, silence_s) = self.tick(now, time);
        let before = self.previous.replace((fix.position, fix.altitude));
        // A height that is only assumed stays as it is, so one that changes in flight is evidence.
        let is_changing =
            aloft.is_some() && before.is_some_and(|(_, altitude)| altitude != fix.altitude);
        let height_m =
            fix.measured_altitude().or(fix.altitude.filter(|_| is_changing)).map(Altitude::metres);
        if let Some(metres) = height_m.filter(|metres| !POSSIBLE_M.contains(metres)) {
            return Err(format!("nothing that we are gets to {metres:.0} m"));
        }
        let speed_mps = fix.speed.map_or(0.0, Speed::mps);
        let point = Point {
            at_s,
            position: fix.position,
            speed_mps,
            height: height_m.map(|metres| (metres, at_s)),
        };
        let is_after_gap =
            silence_s > GAP_S.max(3.0 * std::mem::replace(&mut self.usual_period_s, silence_s));
        let track = self.track.as_ref().filter(|_| !is_after_gap);
        let climb_mps = track.map_or(0.0, |track| track.rise_m(point) / silence_s.max(0.05));
        let latest = (
            Point { height: point.height.or(track.and_then(|track| track.last.height)), ..point },
            climb_mps,
        );
        let (first, climb_mps) = *self
            .repeated
            .insert(self.repeated.filter(|_| before == self.previous).unwrap_or(latest));
        if aloft.is_some_and(|aloft| is_frozen(first, climb_mps, at_s - first.at_s, aloft)) {
            return Err("the position has frozen in flight".into());
        }
        self.follow(point, is_after_gap, aloft.is_some()).map(|()| height_m)
    }

    /// Whether the last fix is sure enough to act on for good. A stuck height never is.
    pub(super) fn is_settled(&self) -> bool {
        self.track.as_ref().is_some_and(|track| {
            track.lasted_s().min(track.last.at_s - self.replaced_s) >= SETTLED_S
                && track.level_m.is_none()
        })
    }

    /// Fixes that were held up in a buffer come closer together than they were made.
    fn tick(&mut self, now: Moment, time: Option<Utc>) -> (f64, f64) {
        let (then, stamped, before_s) = self.latest.unwrap_or((now, time, 0.0));
        let by_stamps =
            time.zip(stamped).map(|(time, stamped)| time.since(stamped).as_seconds_f64());
        let step_s = now
            .seconds_from(then)
            .max(by_stamps.filter(|seconds| *seconds < 3600.0).unwrap_or(0.0));
        self.latest = Some((now, time, before_s + step_s));
        (before_s + step_s, step_s)
    }

    fn follow(&mut self, point: Point, is_after_gap: bool, is_aloft: bool) -> Result<(), String> {
        let track = self.track.get_or_insert_with(|| Track::new(point));
        // Time alone does not make a jump possible, so what began with one stays in doubt.
        let rival = self.rival.take().filter(|rival| {
            rival.objection(point, is_aloft).is_none()
                && rival.metres_to(point) < track.metres_to(point)
        });
        let (mut rival, objection) = match (rival, track.objection(point, is_aloft)) {
            (Some(rival), objection) => {
                (rival, objection.unwrap_or_else(|| "it follows on from a jump".into()))
            }
            (None, Some(objection)) => (Track { len: 0, ..Track::new(point) }, objection),
            (None, None) => {
                track.extend(point);
                track.since_s = if is_after_gap { point.at_s } else { track.since_s };
                return Ok(());
            }
        };
        rival.extend(point);
        let is_stuck = rival.level_m.is_some() && track.rise_m(point).abs() > 30.0;
        let is_unlikely = is_stuck || track.objection(point, is_aloft).is_some();
        let needed_s =
            track.lasted_s().clamp(OUTLAST_S[0], OUTLAST_S[1 + usize::from(is_unlikely)]);
        if rival.len >= 3 && rival.lasted_s() >= needed_s {
            (*track, self.replaced_s) = (rival, point.at_s);
            return Ok(());
        }
        self.rival = Some(rival);
        Err(objection)
    }
}

/// Nothing in the air stays put, but a receiver on the ground often does.
fn is_frozen(first: Point, climb_mps: f64, for_s: f64, aloft: Aloft) -> bool {
    let Some((height_m, _)) = first.height.filter(|_| for_s >= FROZEN_S) else { return false };
    match climb_mps {
        _ if height_m > HIGHEST_GROUND_M => true,
        // If it still claims to move, it has landed only once it has had the time to.
        ..-2.0 if aloft.is_descending => {
            first.speed_mps > 1.5 && for_s < (height_m - aloft.ground_m) / 3.0
        }
        0.5.. if !aloft.is_descending => for_s < LONGEST_FREEZE_S,
        _ => false,
    }
}

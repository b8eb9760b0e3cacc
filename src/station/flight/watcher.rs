//! Follows other people's balloons, from packets that are sparse, late and repeated.

use std::collections::VecDeque;
use std::time::Duration;

use hashlink::LruCache;

use super::forecaster::{Forecast, MAX_BALLOONS};
use super::predictor::{Leg, Predictor};
use super::{Forecaster, HIGHEST_LAUNCH_SITE_M, Spot};
use crate::geo::Moment;
use crate::station::Effect;
use crate::station::aprs::Situation;
use crate::wire::aprs::Balloon;

const MAX_SPOTS: usize = 256;
/// A balloon that is heard low after this long is on another flight.
const NEXT_FLIGHT: Duration = Duration::from_hours(2);
/// Further than a balloon goes while a packet is held up.
const LONGEST_LEG_M: f64 = 1_000_000.0;
const DAY_S: f64 = 86_400.0;

struct Followed {
    /// The latest last.
    spots: VecDeque<Spot>,
    /// When the latest was measured, as well as can be told, and when it was heard.
    measured: Moment,
    heard: Moment,
    stamp_s: Option<u32>,
    /// Known if it was heard before its launch.
    ground_m: Option<f64>,
    is_descending: bool,
    predictor: Predictor,
}

impl Followed {
    fn new(now: Moment, spot: Spot, stamp_s: Option<u32>) -> Self {
        let mut predictor = Predictor::default();
        predictor.observe(now, spot, Leg::Up);
        Self {
            spots: [spot].into(),
            measured: now,
            heard: now,
            stamp_s,
            ground_m: None,
            is_descending: false,
            predictor,
        }
    }

    /// `None` for a packet that is older than the latest.
    fn seconds_since_latest(&self, now: Moment, spot: Spot, stamp_s: Option<u32>) -> Option<f64> {
        let by_ear = now.seconds_from(self.heard);
        if let Some((stamp_s, before_s)) = stamp_s.zip(self.stamp_s) {
            let apart_s = f64::from(stamp_s) - f64::from(before_s);
            return Some(apart_s + ((by_ear - apart_s) / DAY_S).round() * DAY_S)
                .filter(|seconds| *seconds > 0.0);
        }
        // With no stamp, a late one gives itself away by lying along the track that is behind.
        let distance_m = |from: Spot, to: Spot| from.metres_to(to).hypot(from.alt_m - to.alt_m);
        let lies_along = |(&from, &to): (&Spot, &Spot)| {
            (from.alt_m - to.alt_m).abs() > 200.0
                && distance_m(from, spot) + distance_m(spot, to) < 1.1 * distance_m(from, to)
        };
        let is_late = self.spots.contains(&spot)
            || self.spots.iter().zip(self.spots.iter().skip(1)).rev().take(12).any(lies_along);
        (!is_late && by_ear > 0.0).then_some(by_ear)
    }

    /// Returns whether it is flying.
    fn add(&mut self, now: Moment, spot: Spot, stamp_s: Option<u32>) -> Option<bool> {
        let (seconds, last) = (self.seconds_since_latest(now, spot, stamp_s)?, *self.spots.back()?);
        let is_low = spot.alt_m < HIGHEST_LAUNCH_SITE_M;
        if last.metres_to(spot) > LONGEST_LEG_M || (is_low && now.since(self.heard) > NEXT_FLIGHT) {
            *self = Self::new(now, spot, stamp_s);
            return None;
        }
        let climb_mps = (spot.alt_m - last.alt_m) / seconds;
        let is_grounded = is_low && climb_mps.abs() < 0.5;
        if is_grounded && last.metres_to(spot) < seconds {
            self.ground_m = Some(spot.alt_m);
        }
        // A packet that was held up makes the fall seem slow.
        let was_descending = self.is_descending;
        self.is_descending = climb_mps < if was_descending { -0.5 } else { -1.5 };
        let leg = match (was_descending, self.is_descending) {
            (false, false) if !is_grounded => Leg::Up,
            (true, true) => Leg::Down,
            _ => Leg::Over,
        };
        (self.measured, self.heard, self.stamp_s) =
            (self.measured + Duration::try_from_secs_f64(seconds).ok()?, now, stamp_s);
        self.predictor.observe(self.measured, spot, leg);
        self.spots.push_back(spot);
        self.spots.drain(..self.spots.len().saturating_sub(MAX_SPOTS));
        Some(!is_grounded)
    }
}

pub(in crate::station) struct Watcher(LruCache<String, Followed>);

impl Default for Watcher {
    fn default() -> Self {
        Self(LruCache::new(MAX_BALLOONS))
    }
}

impl Watcher {
    /// With nothing better known, the ground is taken to be at `our_height_m`.
    pub(in crate::station) fn hear(
        &mut self,
        at: Situation,
        balloon: &Balloon,
        our_height_m: Option<f64>,
        forecaster: &mut Forecaster,
    ) -> Vec<Effect> {
        let spot = Spot::new(balloon.position, balloon.alt_m);
        let Some(followed) = self.0.get_mut(&balloon.callsign) else {
            self.0.insert(balloon.callsign.clone(), Followed::new(at.now, spot, balloon.stamp_s));
            return Vec::new();
        };
        let is_flying = followed.add(at.now, spot, balloon.stamp_s) == Some(true);
        let ground_m = followed
            .ground_m
            .or(our_height_m.filter(|metres| *metres < HIGHEST_LAUNCH_SITE_M))
            .unwrap_or(0.0);
        if !is_flying || spot.alt_m < ground_m + 200.0 {
            return Vec::new();
        }
        let landing = followed.predictor.predict(spot, ground_m, forecaster.settings.descent_mps);
        forecaster
            .tell(
                at,
                &balloon.callsign,
                Forecast { landing, from_alt_m: spot.alt_m, is_descending: followed.is_descending },
            )
            .1
    }
}

//! How far a balloon is above the ground, which decides whether it needs digipeaters.

use std::time::Duration;

use crate::geo::Altitude;
use crate::station::{BeaconSettings, Recalled};
use crate::wire::gnss::Fix;

/// From this far up a balloon is heard for hundreds of kilometres.
const DIRECT_ABOVE_M: f64 = 1500.0;
/// A first fix above this is taken to be in flight, and not on a mountain.
const HIGHEST_LAUNCH_SITE_M: f64 = 4500.0;
/// A station that was off for less than this is taken to be on the same flight.
const SAME_FLIGHT: Duration = Duration::from_mins(30);

pub(super) struct Ground {
    configured_m: Option<f64>,
    launch_site_m: Option<f64>,
    /// The last that was measured, so that a lost fix does not bring the path back.
    altitude: Option<Altitude>,
}

impl Ground {
    pub(super) fn new(settings: &BeaconSettings, recalled: &Recalled) -> Self {
        Self {
            configured_m: settings.ground_m.map(|metres| f64::from(metres.0)),
            launch_site_m: recalled.memory.launch_site_m,
            altitude: None,
        }
    }

    pub(super) fn observe(&mut self, fix: &Fix, restart_gap: Duration) {
        let Some(altitude) = fix.measured_altitude() else { return };
        if self.altitude.replace(altitude).is_some() {
            return;
        }
        let first_m = altitude.metres();
        self.launch_site_m = Some(match self.launch_site_m {
            recalled if first_m > HIGHEST_LAUNCH_SITE_M => {
                recalled.unwrap_or(Altitude::SEA_LEVEL.metres())
            }
            Some(recalled) if restart_gap < SAME_FLIGHT => recalled,
            _ => first_m,
        });
    }

    pub(super) fn launch_site_m(&self) -> Option<f64> {
        self.launch_site_m
    }

    pub(super) fn is_far_below(&self) -> bool {
        let ground_m = self.launch_site_m.into_iter().chain(self.configured_m).reduce(f64::max);
        let heights = self.altitude.zip(ground_m);
        heights.is_some_and(|(altitude, ground_m)| altitude.metres() - ground_m > DIRECT_ABOVE_M)
    }
}

//! The recorded flights, and what is known to have happened on each.

use serde_json::Value;

pub struct Flight {
    pub file: &'static str,
    /// The launch, the burst and the landing; or the first fix after each.
    pub changes_s: [f64; 3],
    pub landing: [f64; 2],
    /// What the prediction must be within, as it falls through 10 km.
    pub miss_m: f64,
}

pub const FLIGHTS: [Flight; 3] = [
    Flight {
        file: "flights/eoss-322.nmea",
        changes_s: [894.0, 5582.0, 8160.0],
        landing: [39.3673, -103.1902],
        miss_m: 1500.0,
    },
    Flight {
        file: "flights/ceiling-2011.nmea",
        changes_s: [2683.0, 6808.0, 8099.0],
        landing: [42.8991, -72.9692],
        miss_m: 1500.0,
    },
    // It came down through winds some 2 m/s more westerly than those that it went up through.
    Flight {
        file: "flights/glitches-2017.nmea",
        changes_s: [1099.0, 4190.0, 6366.0],
        landing: [49.2845, 10.0255],
        miss_m: 4000.0,
    },
];

pub fn miss_m(prediction: &Value, [lat, lon]: [f64; 2]) -> f64 {
    let [north, east] = [("lat", lat), ("lon", lon)]
        .map(|(key, degrees)| prediction[key].as_f64().unwrap() - degrees);
    111_195.0 * north.hypot(east * lat.to_radians().cos())
}

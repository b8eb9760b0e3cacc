//! Units, positions and time.

mod area;
pub(crate) mod atmosphere;
mod ecef;
pub(crate) mod geoid;
pub(crate) mod gps_time;
mod moment;
pub(crate) mod orbit;
mod position;
pub(crate) mod trilateration;
mod units;
mod utc;
mod utm;

pub(crate) use area::{Area, Ring};
pub(crate) use ecef::Ecef;
pub(crate) use gps_time::TimeOfWeek;
pub(crate) use moment::Moment;
pub(crate) use position::Position;
pub(crate) use units::{Altitude, Course, Speed};
pub(crate) use utc::{TimeOfDay, Utc};
pub(crate) use utm::UtmZone;

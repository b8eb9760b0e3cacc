//! Units, positions and time.

pub(crate) mod atmosphere;
mod moment;
mod position;
mod units;
mod utc;

pub(crate) use moment::Moment;
pub use position::Position;
pub use units::{Altitude, Course, Speed};
pub use utc::Utc;
pub(crate) use utc::{TimeOfDay, TimeOfWeek};

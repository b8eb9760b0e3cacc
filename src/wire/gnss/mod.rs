//! What GNSS receivers say.
//!
//! The `framer` finds whole messages in a stream. Each protocol's module turns one into a
//! `Reading`, and the `assembler` joins the readings of one instant into an [`Epoch`].

mod assembler;
mod calendar;
mod decoder;
mod epoch;
mod framer;
pub(crate) mod nmea;
mod oncore;
mod reading;

pub(crate) use decoder::{Decoder, Report, Tally};
pub(crate) use epoch::{Epoch, EpochJson, Fix, Mode, Quality};

//! RTCM SC-104 version 2: differential GPS corrections.

mod correction;
mod encoder;
mod word;

pub(crate) use correction::{Correction, Corrections, MAX_SATELLITES};
pub(crate) use encoder::{Encoder, StationId};

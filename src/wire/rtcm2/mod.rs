//! RTCM SC-104 version 2: differential GPS corrections.

mod correction;
mod decoder;
mod encoder;
mod json;
mod message;
mod word;

pub(crate) use correction::{Correction, Corrections, MAX_SATELLITES};
pub(crate) use decoder::{Damage, Decoder};
pub(crate) use encoder::{Encoder, packet};
pub(crate) use json::MessageJson;
pub(crate) use message::{Body, Header, Kind, Message, NOT_WORKING, StationId, ZCount};

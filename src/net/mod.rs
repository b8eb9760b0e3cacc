//! The network. Nothing here can delay PTT or a beacon.

pub(crate) mod mqtt;

//! The network. Nothing here can delay PTT or a beacon.

pub(crate) mod kiss;
pub(crate) mod mqtt;
pub(crate) mod server;

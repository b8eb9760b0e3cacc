//! Wires the station to its ends: real devices on the real clock, or files on a capture's.

pub(crate) mod live;
pub(crate) mod preflight;
pub(crate) mod replay;
pub(crate) mod viewer;

/// A runtime that uses only the calling thread.
fn runtime() -> std::io::Result<tokio::runtime::Runtime> {
    // The blocking pool only looks up names; a resolver that hangs must not grow it.
    tokio::runtime::Builder::new_current_thread().max_blocking_threads(2).enable_all().build()
}

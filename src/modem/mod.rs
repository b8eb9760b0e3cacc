//! Frames to audio samples.
//!
//! ```
//! use aloft::modem::{Burst, Envelope};
//! use aloft::wire::ax25::Frame;
//!
//! let frame: Frame = "N0CALL>APZALO:>Hello".parse()?;
//! let burst = Burst::new(&frame.to_bytes(), Envelope::default());
//! let samples: Vec<i16> = burst.samples(48_000).collect();
//! assert_eq!(samples.len(), (burst.duration().as_secs_f64() * 48_000.0).round() as usize);
//! # Ok::<(), aloft::wire::ax25::Error>(())
//! ```

mod afsk;
mod burst;
mod hdlc;

pub use burst::{Burst, Envelope};

//! One transmission, from its first flag to its last.

use std::time::Duration;

use super::{afsk, hdlc};

/// Bounds a burst's memory, whatever the envelope asks for.
const MAX_PADDING: Duration = Duration::from_secs(10);

/// What surrounds a frame on the air, and how loud it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// Flags before the frame, while the transmitter starts and the far squelch opens.
    pub lead_in: Duration,
    /// Flags after the frame, so that a radio which drops out early cuts only those.
    pub tail: Duration,
    /// The peak, as a fraction of full scale.
    pub level: f32,
}

impl Default for Envelope {
    fn default() -> Self {
        Self { lead_in: Duration::from_millis(300), tail: Duration::from_millis(100), level: 0.5 }
    }
}

/// A frame made ready to send as 1200 baud AFSK, at any sample rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Burst {
    levels: Vec<bool>,
    peak: f32,
}

impl Burst {
    /// Adds the flags and the FCS to `frame`. Lead-in and tail are held to 10 s each.
    pub fn new(frame: &[u8], envelope: Envelope) -> Self {
        // A receiver needs the flag next to the frame whole, so one more stands beyond it.
        let flags = |span: Duration| {
            let bits = span.min(MAX_PADDING).as_millis() as usize * afsk::BAUD as usize / 1000;
            hdlc::flags(bits.div_ceil(8).max(2))
        };
        let bits = flags(envelope.lead_in).chain(hdlc::stuffed(frame)).chain(flags(envelope.tail));
        let peak = envelope.level.clamp(0.0, 1.0) * f32::from(i16::MAX);
        Self { levels: hdlc::nrzi(bits).collect(), peak }
    }

    /// How long it is on the air.
    pub fn duration(&self) -> Duration {
        Duration::from_secs_f64(self.levels.len() as f64 / f64::from(afsk::BAUD))
    }

    /// The audio, at `rate` samples a second.
    pub fn samples(&self, rate: u32) -> impl Iterator<Item = i16> + '_ {
        afsk::waveform(&self.levels, rate).map(|sample| (sample * self.peak) as i16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_sets_length_and_level() {
        let usual = Burst::new(b"frame", Envelope::default());
        let envelope =
            Envelope { lead_in: Duration::from_millis(500), level: 0.25, ..Envelope::default() };
        let longer = Burst::new(b"frame", envelope);
        assert_eq!(longer.samples(48_000).count() - usual.samples(48_000).count(), 9600);
        assert_eq!(longer.samples(48_000).max(), Some(8191));
    }
}

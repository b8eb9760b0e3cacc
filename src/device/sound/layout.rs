//! The rate, channels and sample format that a card offers.

use alsa::pcm::{Access, Format, HwParams};
use alsa::{PCM, ValueOr};

const PREFERRED_RATE: u32 = 48_000;
/// Long enough to ride out a busy moment on a small board.
const BUFFER_MICROS: u32 = 400_000;
const PERIOD_MICROS: u32 = 50_000;
/// Little-endian formats in which a 16-bit sample is the top two bytes, and the size of each.
const FORMATS: [(Format, usize); 3] = [(Format::S16LE, 2), (Format::S32LE, 4), (Format::S243LE, 3)];

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) rate: u32,
    pub(super) channels: usize,
    pub(super) sample_len: usize,
}

impl Layout {
    pub(super) fn negotiate(pcm: &PCM) -> alsa::Result<Self> {
        let params = HwParams::any(pcm)?;
        // The modem works at any rate, and does so better than ALSA's resampler.
        params.set_rate_resample(false)?;
        params.set_access(Access::RWInterleaved)?;
        let offered = FORMATS.into_iter().find(|(format, _)| params.test_format(*format).is_ok());
        let (format, sample_len) = offered.unwrap_or(FORMATS[0]);
        params.set_format(format)?;
        let channels = params.set_channels_near(1)? as usize;
        let rate = params.set_rate_near(PREFERRED_RATE, ValueOr::Nearest)?;
        params.set_buffer_time_near(BUFFER_MICROS, ValueOr::Nearest)?;
        params.set_period_time_near(PERIOD_MICROS, ValueOr::Nearest)?;
        pcm.hw_params(&params)?;
        Ok(Self { rate, channels, sample_len })
    }

    pub(super) fn frame_len(self) -> usize {
        self.channels * self.sample_len
    }

    /// Appends one frame, with `sample` on every channel.
    pub(super) fn encode(self, sample: i16, bytes: &mut Vec<u8>) {
        let widened = (i32::from(sample) << 16).to_le_bytes();
        for _ in 0..self.channels {
            bytes.extend(&widened[4 - self.sample_len..]);
        }
    }
}

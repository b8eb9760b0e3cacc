//! The modulations.

/// How bits become sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// 1200 baud on 1200 and 2200 Hz, as APRS uses on VHF.
    #[default]
    Afsk1200,
    /// 300 baud on 1600 and 1800 Hz, for SSB on HF.
    Afsk300,
    /// 9600 baud scrambled baseband, for a radio's data jack.
    G3ruh9600,
}

impl Mode {
    /// Bits a second.
    pub fn baud(self) -> u32 {
        match self {
            Self::Afsk1200 => 1200,
            Self::Afsk300 => 300,
            Self::G3ruh9600 => 9600,
        }
    }

    /// The sample rates at which it can be sent and received, in Hz.
    pub fn rates(self) -> std::ops::RangeInclusive<u32> {
        (if self.tones_hz().is_some() { 8000 } else { 16_000 })..=192_000
    }

    /// Mark and space, for the modes that have tones.
    pub(super) fn tones_hz(self) -> Option<[u32; 2]> {
        match self {
            Self::Afsk1200 => Some([1200, 2200]),
            Self::Afsk300 => Some([1600, 1800]),
            Self::G3ruh9600 => None,
        }
    }
}

/// How hard a receiver works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effort {
    /// As many frames as can be had.
    #[default]
    Full,
    /// Fewer weak frames for much less CPU, for the smallest boards.
    Light,
}

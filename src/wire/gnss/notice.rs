//! What a receiver shows about itself.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Protocol {
    Nmea,
    Oncore,
    Ubx,
    Zodiac,
    /// Only its answers are read; its fixes come as NMEA.
    #[serde(skip)]
    Casic,
    #[serde(skip)]
    Gpsd,
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nmea => "NMEA",
            Self::Oncore => "Oncore binary",
            Self::Ubx => "UBX",
            Self::Zodiac => "Zodiac binary",
            Self::Casic => "CASIC binary",
            Self::Gpsd => "gpsd JSON",
        })
    }
}

/// A family of receivers that take the same commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Make {
    Ublox,
    MediaTek,
    Airoha,
    Casic,
    Oncore,
    Garmin,
    Zodiac,
}

impl fmt::Display for Make {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ublox => "u-blox",
            Self::MediaTek => "MediaTek or Quectel",
            Self::Airoha => "Airoha or Quectel",
            Self::Casic => "CASIC",
            Self::Oncore => "Motorola Oncore",
            Self::Garmin => "Garmin",
            Self::Zodiac => "Rockwell Zodiac or DeLorme Earthmate",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notice {
    /// Positions or corrections come in this protocol.
    Speaks(Protocol),
    /// The same, but another protocol is pinned, so they are ignored.
    SpeaksOther(Protocol),
    Is(Make),
    /// What it prints when it is switched on.
    Started(Make),
    /// Its answer about the mode for high altitude: whether that is set.
    Airborne(Make, bool),
    /// An Earthmate, waiting to be greeted.
    Prompt,
}

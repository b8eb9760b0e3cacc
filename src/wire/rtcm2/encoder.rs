//! Messages to bytes, for an unbroken stream or for packets that may be lost.

use super::{Corrections, MAX_SATELLITES, word};
use crate::wire::setting::Within;

pub(crate) type StationId = Within<0, 1023>;

const PREAMBLE: u32 = 0x66;
const TYPE_CORRECTIONS: u32 = 1;
const HOUR_MS: u32 = 3_600_000;
const Z_COUNT_MS: u32 = 600;
const FILL: u8 = 0b1010_1010;
/// A word's parity depends on the two bits before it, and on a packet link those may be another
/// frame's, or a TNC's header. These bytes end in two zeros, and are two words long so that a
/// decoder has let go of whatever came before.
const RESYNC: &[u8] = b"OOOOOOOOOO";

/// One reference station's messages, numbered in sequence.
pub(crate) struct Encoder {
    station: StationId,
    sequence: u32,
    previous_word: u32,
}

impl Encoder {
    pub(crate) fn new(station: StationId) -> Self {
        Self { station, sequence: 0, previous_word: 0 }
    }

    /// A type 1 message that follows on from the last one.
    pub(crate) fn stream(&mut self, corrections: &Corrections) -> Vec<u8> {
        let satellites = corrections.satellites.iter().filter_map(|satellite| satellite.encode());
        let mut body: Vec<u8> = satellites.take(MAX_SATELLITES).flatten().collect();
        body.resize(body.len().next_multiple_of(3), FILL);
        let (data, _) = body.as_chunks::<3>();

        let z_count = corrections.time.millis() % HOUR_MS / Z_COUNT_MS;
        let header = [
            PREAMBLE << 16 | TYPE_CORRECTIONS << 10 | self.station.0,
            z_count << 11 | self.sequence << 8 | (data.len() as u32) << 3,
        ];
        self.sequence = (self.sequence + 1) % 8;

        let data = data.iter().map(|&[a, b, c]| u32::from_be_bytes([0, a, b, c]));
        let words = header.into_iter().chain(data).map(|data| {
            self.previous_word = word::encode(data, self.previous_word);
            self.previous_word
        });
        words.flat_map(word::to_bytes).collect()
    }

    /// A type 1 message that decodes whatever was heard, or lost, before it.
    pub(crate) fn packet(&mut self, corrections: &Corrections) -> Vec<u8> {
        self.previous_word = 0;
        [RESYNC, &self.stream(corrections)].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::TimeOfWeek;
    use crate::wire::rtcm2::Correction;

    const EXPECTED: [u8; 45] = [
        0x66, 0x41, 0x42, 0x60, 0x7C, 0x59, 0x74, 0x7E, 0x78, 0x6D, 0x7F, 0x41, 0x48, 0x65, 0x4F,
        0x52, 0x4C, 0x41, 0x66, 0x75, 0x7F, 0x6E, 0x45, 0x60, 0x6F, 0x5B, 0x78, 0x78, 0x7F, 0x5A,
        0x50, 0x7D, 0x66, 0x4F, 0x54, 0x69, 0x41, 0x60, 0x65, 0x4E, 0x50, 0x4F, 0x57, 0x55, 0x4C,
    ];

    /// Measured by N8PXW on 1999-07-25; the last two need the coarse scale.
    fn corrections() -> Corrections {
        let values = [
            (1, -5950, 143, 200),
            (25, 10970, -4, 39),
            (14, 3270, -326, 124),
            (22, 33580, 339, 206),
        ];
        let satellites = values.map(|(prn, range_mm, rate_mm_per_s, iode)| Correction {
            prn,
            range_mm,
            rate_mm_per_s,
            iode,
        });
        Corrections {
            time: TimeOfWeek::from_millis(9_183_000).unwrap(),
            satellites: satellites.into(),
        }
    }

    #[test]
    fn a_known_message_is_reproduced() {
        assert_eq!(Encoder::new(Within(1)).stream(&corrections()), EXPECTED);
    }

    #[test]
    fn a_packet_does_not_depend_on_the_one_before() {
        let mut encoder = Encoder::new(Within(1));
        for _ in 0..8 {
            encoder.stream(&corrections());
        }
        assert_eq!(encoder.packet(&corrections()), [RESYNC, &EXPECTED].concat());
    }
}

//! HDLC framing: flags, the frame check sequence, bit stuffing and NRZI.

use crc::{CRC_16_IBM_SDLC, Crc};

const FLAG: u8 = 0x7e;
/// A zero is stuffed after this many ones, so that data never looks like a flag.
const MAX_ONES: u8 = 5;
static FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);

/// Least significant first, as they are sent.
fn bits_of(byte: u8) -> impl Iterator<Item = bool> {
    (0..8).map(move |bit| byte >> bit & 1 == 1)
}

pub(super) fn flags(count: usize) -> impl Iterator<Item = bool> {
    std::iter::repeat_n(FLAG, count).flat_map(bits_of)
}

/// What goes between the flags: `frame` and its FCS, stuffed.
pub(super) fn stuffed(frame: &[u8]) -> Vec<bool> {
    let mut bits = Vec::new();
    let mut ones = 0;
    for bit in frame.iter().copied().chain(FCS.checksum(frame).to_le_bytes()).flat_map(bits_of) {
        bits.push(bit);
        ones = if bit { ones + 1 } else { 0 };
        if ones == MAX_ONES {
            bits.push(false);
            ones = 0;
        }
    }
    bits
}

/// Bits to line levels: a zero changes the level and a one keeps it.
pub(super) fn nrzi(bits: impl Iterator<Item = bool>) -> impl Iterator<Item = bool> {
    bits.scan(true, |level, bit| {
        *level ^= !bit;
        Some(*level)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fcs_matches_known_values() {
        assert_eq!(FCS.checksum(b"123456789"), 0x906e);
        // The register after a good frame, before the final inversion.
        assert_eq!(!FCS.checksum(b"123456789\x6e\x90"), 0xf0b8);
    }

    #[test]
    fn data_never_looks_like_a_flag() {
        let bits = stuffed(&[0xff, 0x7e, 0xff, 0xff]);
        assert!(bits.windows(6).all(|run| run.contains(&false)));
        assert_eq!(bits[..9], [true, true, true, true, true, false, true, true, true]);
    }
}

//! The 30-bit words of GPS, sent six bits to a byte.

const DATA_MASK: u32 = 0x00ff_ffff;

/// For each parity bit: which of the previous word's last two bits seeds it (2 is the earlier),
/// and the data bits that it covers, numbered from 1 as they are sent.
const PARITY: [(u32, u32); 6] = [
    (2, mask(&[1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23])),
    (1, mask(&[2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24])),
    (2, mask(&[1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22])),
    (1, mask(&[2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23])),
    (1, mask(&[1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24])),
    (2, mask(&[3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24])),
];

const fn mask(bits: &[u32]) -> u32 {
    match bits {
        [] => 0,
        [bit, rest @ ..] => 1 << (24 - *bit) | mask(rest),
    }
}

/// The word that carries 24 bits of `data` after the word `previous`.
pub(super) fn encode(data: u32, previous: u32) -> u32 {
    let parity = PARITY.iter().fold(0, |parity, (seed, covered)| {
        parity << 1 | ((previous & seed).count_ones() + (data & covered).count_ones()) & 1
    });
    let sent = if previous & 1 == 1 { !data } else { data };
    (sent & DATA_MASK) << 6 | parity
}

/// The data in `word`, if its parity is right after the word `previous`.
pub(super) fn decode(word: u32, previous: u32) -> Option<u32> {
    let data = (if previous & 1 == 1 { !word } else { word }) >> 6 & DATA_MASK;
    (encode(data, previous) == word).then_some(data)
}

/// Five printable bytes, each with its earliest bit lowest.
pub(super) fn to_bytes(word: u32) -> [u8; 5] {
    [24, 18, 12, 6, 0].map(|shift| 0x40 | ((word >> shift) as u8).reverse_bits() >> 2)
}

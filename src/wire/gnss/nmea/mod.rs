//! NMEA 0183 from any talker, and Garmin's own sentences.

mod fields;
mod garmin;
mod standard;

use self::fields::Fields;
use super::framer::Scan;
use super::reading::{Malformed, Message, Reading, Source};

/// The standard allows 82, which receivers with many decimals exceed.
const MAX_LEN: usize = 512;
const MIN_ADDRESS_LEN: usize = 4;

/// Wraps `body` in `$`, a checksum and a line ending.
pub(crate) fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", checksum(body.as_bytes()))
}

fn checksum(body: &[u8]) -> u8 {
    body.iter().fold(0, |sum, byte| sum ^ byte)
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let text = &bytes[1..bytes.len().min(MAX_LEN)];
    let in_body = |byte: &u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'$' | b'*');
    let (body, rest) = text.split_at(text.iter().take_while(|byte| in_body(byte)).count());
    let digit = |letter: u8| char::from(letter).to_digit(16);
    match *rest {
        [] | [b'*'] | [b'*', _] if bytes.len() < MAX_LEN => Scan::Incomplete,
        _ if !has_address(body) => Scan::Junk,
        [b'*', high, low, ..] => match digit(high).zip(digit(low)) {
            Some((high, low)) if high << 4 | low == u32::from(checksum(body)) => {
                Scan::Whole(body.len() + 4)
            }
            _ => Scan::Damaged,
        },
        _ => Scan::Damaged,
    }
}

fn has_address(body: &[u8]) -> bool {
    let in_address = |byte: &&u8| byte.is_ascii_uppercase() || byte.is_ascii_digit();
    body.iter().take_while(in_address).count() >= MIN_ADDRESS_LEN
}

type Read = fn(&Fields<'_>) -> Result<Reading, Malformed>;

/// The sentence's source, the fewest fields that it has in any version, and its reader.
fn reader(address: &str) -> Option<(Source, usize, Read)> {
    Some(match address.as_bytes() {
        b"PGRME" => (Source::Pgrme, 2, garmin::pgrme),
        b"PGRMF" => (Source::Pgrmf, 13, garmin::pgrmf),
        b"PGRMV" => (Source::Pgrmv, 3, garmin::pgrmv),
        b"PGRMZ" => (Source::Pgrmz, 2, garmin::pgrmz),
        // `P` opens a maker's own sentence: PGRMC is no RMC.
        [b'P', ..] => return None,
        [_, _, b'G', b'G', b'A'] => (Source::Gga, 10, standard::gga),
        [_, _, b'G', b'L', b'L'] => (Source::Gll, 4, standard::gll),
        [_, _, b'G', b'N', b'S'] => (Source::Gns, 10, standard::gns),
        [_, _, b'G', b'S', b'A'] => (Source::Gsa, 2, standard::gsa),
        [_, _, b'R', b'M', b'C'] => (Source::Rmc, 9, standard::rmc),
        [_, _, b'V', b'T', b'G'] => (Source::Vtg, 4, standard::vtg),
        [_, _, b'Z', b'D', b'A'] => (Source::Zda, 4, standard::zda),
        _ => return None,
    })
}

#[derive(Default)]
pub(super) struct Parser {}

impl Parser {
    /// Reads what [`scan`] found whole.
    pub(super) fn parse(&mut self, sentence: &[u8]) -> Result<Message, Malformed> {
        let text = str::from_utf8(&sentence[1..]).map_err(|_| Malformed)?;
        let body = text.split_once('*').map_or(text, |(body, _)| body);
        let address = body.split_once(',').map_or(body, |(address, _)| address);
        let Some((source, fewest, read)) = reader(address) else { return Ok(Message::Other) };
        let fields = Fields::new(body);
        if fields.count() < fewest {
            return Err(Malformed);
        }
        Ok(Message::Reading(source, read(&fields)?))
    }
}

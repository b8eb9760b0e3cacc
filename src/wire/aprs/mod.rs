//! APRS information fields, after the Protocol Reference 1.2.

mod comment;
mod compressed;
mod mic_e;
mod path;
mod plain;
mod report;
mod symbol;

pub(crate) use comment::Comment;
pub(crate) use path::Path;
pub(crate) use report::{Format, PositionReport, Stamp};
pub(crate) use symbol::Symbol;

use super::ax25::Address;

/// The destination that names this software.
pub(crate) const TOCALL: Address = Address::from_padded(*b"APZALO");
/// The destination set aside for differential corrections.
pub(crate) const DGPS: Address = Address::from_padded(*b"DGPS  ");
pub(crate) const RTCM: Address = Address::from_padded(*b"RTCM  ");

/// The parts of a frame that APRS decides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Payload {
    pub(crate) destination: Address,
    pub(crate) info: Vec<u8>,
}

impl Payload {
    pub(crate) fn status(text: &str) -> Self {
        Self { destination: TOCALL, info: format!(">{text}").into_bytes() }
    }
}

/// `value` as `N` base-91 digits, most significant first.
fn base91<const N: usize>(mut value: u32) -> [u8; N] {
    let mut digits = [0; N];
    for digit in digits.iter_mut().rev() {
        *digit = b'!' + (value % 91) as u8;
        value /= 91;
    }
    digits
}

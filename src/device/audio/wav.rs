//! The header of a WAV file, as recorders really write it.

use std::io::{self, Read};

use super::{Encoding, FileError};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// Programs that write to a pipe put a huge length, or none, in place of the real one.
const STAND_IN_LEN: u32 = 0x7ff0_0000;

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) rate: u32,
    pub(super) channels: usize,
    pub(super) encoding: Encoding,
}

/// Reads up to the samples, and gives their length in bytes if the header knows it.
pub(super) fn read_header(source: &mut impl Read) -> Result<(Format, Option<u64>), FileError> {
    let mut riff = [0; 12];
    source.read_exact(&mut riff)?;
    if !riff.ends_with(b"WAVE") {
        return Err(FileError::Unreadable("a RIFF file of another kind, such as AVI".into()));
    }
    let mut format = None;
    loop {
        let mut head = [[0; 4]; 2];
        source.read_exact(head.as_flattened_mut())?;
        let (name, len) = (&head[0], u32::from_le_bytes(head[1]));
        if name == b"data" {
            let format =
                format.ok_or(FileError::Damaged("its samples come before their format".into()))?;
            return Ok((format, (1..STAND_IN_LEN).contains(&len).then_some(len.into())));
        }
        let mut chunk = source.take(u64::from(len).next_multiple_of(2));
        if name == b"fmt " {
            let mut fields = Vec::new();
            chunk.by_ref().take(40).read_to_end(&mut fields)?;
            format = Some(parse_format(&fields)?);
        }
        io::copy(&mut chunk, &mut io::sink())?;
    }
}

fn parse_format(fields: &[u8]) -> Result<Format, FileError> {
    let words: Vec<u16> = fields.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
    let &[tag, channels @ (1..), rate_low, rate_high, _, _, _, bits, ..] = words.as_slice() else {
        return Err(FileError::Damaged("its format is incomplete".into()));
    };
    let tag = if tag == EXTENSIBLE { words.get(12).copied().unwrap_or(tag) } else { tag };
    let encoding = match (tag, bits.div_ceil(8)) {
        (PCM, 1) => Encoding::U8,
        (PCM, 2) => Encoding::I16,
        (PCM, 3) => Encoding::I24,
        (PCM, 4) => Encoding::I32,
        (FLOAT, 4) => Encoding::F32,
        (FLOAT, 8) => Encoding::F64,
        _ => {
            return Err(FileError::Unreadable(format!("a WAV file in {}", coding_name(tag, bits))));
        }
    };
    Ok(Format {
        rate: u32::from(rate_high) << 16 | u32::from(rate_low),
        channels: channels.into(),
        encoding,
    })
}

fn coding_name(tag: u16, bits: u16) -> String {
    match tag {
        PCM | FLOAT => format!("{bits}-bit samples"),
        0x02 | 0x11 => "ADPCM".into(),
        0x06 => "A-law".into(),
        0x07 => "mu-law (u-law)".into(),
        0x31 => "GSM".into(),
        0x50 | 0x55 => "MP3".into(),
        _ => format!("coding {tag:#06x}"),
    }
}

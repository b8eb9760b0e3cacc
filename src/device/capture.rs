//! A recording of a receiver, in place of the receiver.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::wire::gnss::{Decoder, Report, Rollover, Tally};
use crate::wire::{sniff, text};

const CHUNK_LEN: usize = 16 * 1024;
const GZIP: &[u8] = b"\x1f\x8b\x08";

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot be read: {0}")]
    Read(#[from] io::Error),
    #[error(
        "holds no receiver's messages: it looks like {0}; \
         give a recording of NMEA, UBX, Oncore or Zodiac binary, or gpsd's JSON"
    )]
    Unreadable(&'static str),
}

/// A file's bytes, out of any gzip and any UTF-16.
pub(crate) fn unpacked<'a>(mut source: impl Read + 'a) -> io::Result<impl Read + 'a> {
    let mut magic = Vec::new();
    source.by_ref().take(GZIP.len() as u64).read_to_end(&mut magic)?;
    let is_gzip = magic == GZIP;
    let source = Cursor::new(magic).chain(source);
    let source: Box<dyn Read> =
        if is_gzip { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) };
    text::without_encoding(source)
}

/// The reports in a capture, read in constant memory.
pub(crate) struct Capture<'a> {
    source: Box<dyn Read + 'a>,
    chunk: Vec<u8>,
    head: Vec<u8>,
    decoder: Decoder,
    /// Last first.
    ready: Vec<Report>,
    ended: bool,
    cut_short: bool,
}

impl<'a> Capture<'a> {
    pub(crate) fn new(source: impl Read + 'a, rollover: Rollover) -> Result<Self, Error> {
        Ok(Self {
            source: Box::new(unpacked(source)?),
            chunk: vec![0; CHUNK_LEN],
            head: Vec::new(),
            decoder: Decoder::new(None, rollover),
            ready: Vec::new(),
            ended: false,
            cut_short: false,
        })
    }

    pub(crate) fn tally(&self) -> Tally {
        self.decoder.tally()
    }

    /// Whether it was compressed and stopped in mid-stream, as when a logger loses power.
    pub(crate) fn was_cut_short(&self) -> bool {
        self.cut_short
    }

    /// Whether the next report needs more input, which on a pipe may be slow to come.
    pub(crate) fn is_drained(&self) -> bool {
        self.ready.is_empty()
    }

    pub(crate) fn next_report(&mut self) -> Result<Option<Report>, Error> {
        while self.ready.is_empty() && !self.ended {
            self.read_more()?;
            self.ready.reverse();
        }
        if self.ended && self.tally().good == 0 {
            let noise = "noise, as from a port at the wrong baud rate";
            return Err(Error::Unreadable(sniff::describe(&self.head).unwrap_or(noise)));
        }
        Ok(self.ready.pop())
    }

    fn read_more(&mut self) -> io::Result<()> {
        let len = match self.source.read(&mut self.chunk) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.cut_short = true;
                0
            }
            result => result?,
        };
        let bytes = &self.chunk[..len];
        self.head.extend(bytes.iter().take(sniff::HEAD_LEN - self.head.len()));
        self.ended = bytes.is_empty();
        if self.ended {
            self.decoder.finish(&mut self.ready);
        } else {
            self.decoder.push(bytes, &mut self.ready);
        }
        Ok(())
    }
}

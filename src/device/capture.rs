//! A recording of a receiver, in place of the receiver.

use std::io::{self, Read};

use crate::wire::gnss::{Decoder, Report, Tally};
use crate::wire::text;

const CHUNK_LEN: usize = 16 * 1024;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("cannot be read: {0}")]
    Read(#[from] io::Error),
    #[error("holds no NMEA sentence or Oncore message; record the receiver's own output")]
    Unreadable,
}

/// The reports in a capture, read in constant memory.
pub(crate) struct Capture<'a> {
    source: Box<dyn Read + 'a>,
    decoder: Decoder,
    /// Last first.
    ready: Vec<Report>,
    ended: bool,
}

impl<'a> Capture<'a> {
    pub(crate) fn new(source: impl Read + 'a) -> Result<Self, Error> {
        let source = Box::new(text::without_encoding(source)?);
        Ok(Self { source, decoder: Decoder::default(), ready: Vec::new(), ended: false })
    }

    pub(crate) fn tally(&self) -> Tally {
        self.decoder.tally()
    }

    /// Whether the next report needs more input, which on a pipe may be slow to come.
    pub(crate) fn is_drained(&self) -> bool {
        self.ready.is_empty()
    }

    pub(crate) fn next_report(&mut self) -> Result<Option<Report>, Error> {
        while self.ready.is_empty() && !self.ended {
            let mut chunk = [0; CHUNK_LEN];
            match self.source.read(&mut chunk)? {
                0 => {
                    self.decoder.finish(&mut self.ready);
                    self.ended = true;
                }
                len => self.decoder.push(&chunk[..len], &mut self.ready),
            }
            self.ready.reverse();
        }
        if self.ended && self.tally().good == 0 {
            return Err(Error::Unreadable);
        }
        Ok(self.ready.pop())
    }
}

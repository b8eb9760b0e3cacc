//! Finds whole messages in a stream that may be split anywhere and have junk between.

use super::{nmea, oncore};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    Nmea,
    Oncore,
}

/// What a protocol makes of bytes that begin with its first character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scan {
    /// A message of this length, which has passed whatever check it carries.
    Whole(usize),
    Incomplete,
    /// It began as a message does, and went wrong.
    Damaged,
    Junk,
}

fn scan(bytes: &[u8]) -> Option<(Protocol, Scan)> {
    match bytes.first()? {
        b'$' => Some((Protocol::Nmea, nmea::scan(bytes))),
        b'@' => Some((Protocol::Oncore, oncore::scan(bytes))),
        _ => None,
    }
}

/// Between pushes it holds less than one message, since every protocol bounds its length.
#[derive(Default)]
pub(super) struct Framer {
    buffer: Vec<u8>,
    start: usize,
    damaged: u64,
}

impl Framer {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        self.start = 0;
        self.buffer.extend_from_slice(bytes);
    }

    pub(super) fn next_message(&mut self) -> Option<(Protocol, &[u8])> {
        while self.start < self.buffer.len() {
            let at = self.start;
            match scan(&self.buffer[at..]) {
                Some((protocol, Scan::Whole(len))) => {
                    self.start += len;
                    return Some((protocol, &self.buffer[at..at + len]));
                }
                Some((_, Scan::Incomplete)) => return None,
                Some((_, Scan::Damaged)) => self.damaged += 1,
                Some((_, Scan::Junk)) | None => {}
            }
            // One byte only: the next good message may start inside this one's claimed length.
            self.start += 1;
        }
        None
    }

    /// Gives up on an unfinished message if a whole one is waiting behind it, and says so.
    pub(super) fn skip_truncated(&mut self) -> bool {
        let is_whole = |at: usize| matches!(scan(&self.buffer[at..]), Some((_, Scan::Whole(_))));
        let Some(next) = (self.start + 1..self.buffer.len()).find(|&at| is_whole(at)) else {
            return false;
        };
        self.start = next;
        self.damaged += 1;
        true
    }

    pub(super) fn damaged(&self) -> u64 {
        self.damaged
    }
}

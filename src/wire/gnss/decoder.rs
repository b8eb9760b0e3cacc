//! A receiver's bytes in; epochs and corrections out.

use std::time::Duration;

use super::assembler::Assembler;
use super::framer::{Framer, Protocol};
use super::reading::{Malformed, Message};
use super::{Epoch, nmea, oncore};
use crate::wire::rtcm2::{Corrections, MAX_SATELLITES};

/// A silence this long ends an epoch, until the receiver shows that it pauses within one.
const PAUSE: Duration = Duration::from_millis(400);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Report {
    Epoch(Epoch),
    Corrections(Corrections),
}

/// Messages counted since the start of the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) good: u64,
    pub(crate) damaged: u64,
}

#[derive(Default)]
pub(crate) struct Decoder {
    framer: Framer,
    nmea: nmea::Parser,
    oncore: oncore::Parser,
    assembler: Assembler,
    corrections: Option<Corrections>,
    tally: Tally,
}

impl Decoder {
    /// Adds to `reports` whatever `bytes` complete.
    pub(crate) fn push(&mut self, bytes: &[u8], reports: &mut Vec<Report>) {
        self.framer.push(bytes);
        while let Some(parsed) = self.next_message() {
            match parsed {
                Ok(message) => {
                    self.tally.good += 1;
                    self.take(message, reports);
                }
                Err(Malformed) => self.tally.damaged += 1,
            }
        }
    }

    /// Completes what was waiting for more, after a silence of [`Self::patience`].
    pub(crate) fn pause(&mut self, reports: &mut Vec<Report>) {
        while self.framer.skip_truncated() {
            self.push(&[], reports);
        }
        reports.extend(self.assembler.pause().map(Report::Epoch));
        reports.extend(self.corrections.take().map(Report::Corrections));
    }

    /// Completes everything at the end of a capture.
    pub(crate) fn finish(&mut self, reports: &mut Vec<Report>) {
        self.pause(reports);
    }

    /// How long a silence must last to count as the end of an epoch.
    pub(crate) fn patience(&self) -> Duration {
        PAUSE.saturating_mul(self.assembler.stragglers().saturating_add(1)).min(LONGEST_PAUSE)
    }

    pub(crate) fn tally(&self) -> Tally {
        Tally { damaged: self.tally.damaged + self.framer.damaged(), ..self.tally }
    }

    fn next_message(&mut self) -> Option<Result<Message, Malformed>> {
        Some(match self.framer.next_message()? {
            (Protocol::Nmea, bytes) => self.nmea.parse(bytes),
            (Protocol::Oncore, bytes) => self.oncore.parse(bytes),
        })
    }

    fn take(&mut self, message: Message, reports: &mut Vec<Report>) {
        match message {
            Message::Reading(source, reading) => {
                if let Some(epoch) = self.assembler.add(source, reading) {
                    reports.push(Report::Epoch(epoch));
                    reports.extend(self.corrections.take().map(Report::Corrections));
                }
            }
            Message::Corrections(part) => reports.extend(self.join(part).map(Report::Corrections)),
            Message::Other => {}
        }
    }

    /// An Oncore gives six satellites a message, and only the time shows which belong together.
    fn join(&mut self, part: Corrections) -> Option<Corrections> {
        let Some(open) = self.corrections.as_mut().filter(|open| open.time == part.time) else {
            return self.corrections.replace(part);
        };
        open.satellites.retain(|old| part.satellites.iter().all(|new| new.prn != old.prn));
        open.satellites.extend(part.satellites);
        open.satellites.truncate(MAX_SATELLITES);
        None
    }
}

#[cfg(test)]
mod tests;

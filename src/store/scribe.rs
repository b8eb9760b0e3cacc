//! The live log's writer. The station hands it records and never waits for the disk.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::watch;

use super::{Error, Log, LogSettings, Origin};
use crate::station::{Event, Input, Part, Record};

/// Records gather for this long and share one sync, which leaves it 0.8 s of the 2 s promised.
const GATHER: Duration = Duration::from_millis(1200);
const RETRY: Duration = Duration::from_secs(2);
/// With no records to ride along with, the broker's cursor is saved this often.
const IDLE: Duration = Duration::from_secs(30);
/// Nearly three hours of fixes, in about 2 MB.
const MAX_WAITING: usize = 10_000;

/// The last `seq` that is safely on the disk.
pub(crate) type Synced = watch::Receiver<i64>;

#[derive(Default)]
struct Waiting {
    records: VecDeque<Record>,
    dropped: u64,
    written: i64,
    published: i64,
    closing: bool,
}

impl Waiting {
    fn drop_excess(&mut self) {
        let excess = self.records.len().saturating_sub(MAX_WAITING);
        self.records.drain(..excess);
        self.dropped += excess as u64;
    }
}

/// What is waiting to be written. Its lock is never held while the disk is used.
#[derive(Clone, Default)]
pub(crate) struct Backlog(Arc<(Mutex<Waiting>, Condvar)>);

impl Backlog {
    /// When it is full, the oldest record is dropped and counted.
    pub(crate) fn push(&self, record: Record) {
        let mut waiting = self.lock();
        waiting.records.push_back(record);
        waiting.drop_excess();
        if waiting.records.len() == 1 {
            self.0.1.notify_one();
        }
    }

    /// The broker has acknowledged everything up to `seq`.
    pub(crate) fn mark_published(&self, seq: i64) {
        let mut waiting = self.lock();
        waiting.published = waiting.published.max(seq);
    }

    /// How many records the broker has yet to get.
    pub(crate) fn unpublished(&self) -> u64 {
        let waiting = self.lock();
        (waiting.written - waiting.published).max(0).unsigned_abs() + waiting.records.len() as u64
    }

    /// Has the scribe write what is left, and end.
    pub(crate) fn close(&self) {
        self.lock().closing = true;
        self.0.1.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&self, at_most: Duration, until: impl Fn(&Waiting) -> bool) {
        let unmet = |waiting: &mut Waiting| !waiting.closing && !until(waiting);
        drop(self.0.1.wait_timeout_while(self.lock(), at_most, unmet));
    }
}

pub(crate) struct Scribe {
    settings: LogSettings,
    backlog: Backlog,
    has_broker: bool,
    log: Option<Log>,
    synced: watch::Sender<i64>,
}

impl Scribe {
    pub(crate) fn new(settings: LogSettings, backlog: Backlog, has_broker: bool) -> (Self, Synced) {
        let (synced, watcher) = watch::channel(0);
        (Self { settings, backlog, has_broker, log: None, synced }, watcher)
    }

    /// Writes until the backlog is closed. While the disk fails, records wait in memory.
    pub(crate) fn run(&mut self, tell: &dyn Fn(Input)) {
        let mut told = None;
        loop {
            let closing = self.backlog.lock().closing;
            let health = self.write().map_err(|error| error.to_string());
            if told.as_ref() != Some(&health) {
                tell(Input::Health(Part::Log, health.clone()));
            }
            if closing {
                return;
            }
            if health.is_ok() {
                self.tell_losses(tell);
                self.backlog.wait(IDLE, |waiting| !waiting.records.is_empty());
            }
            let pause = if health.is_ok() { GATHER } else { RETRY };
            self.backlog.wait(pause, |_| false);
            told = Some(health);
        }
    }

    fn write(&mut self) -> Result<(), Error> {
        let (mut records, published) = {
            let mut waiting = self.backlog.lock();
            (std::mem::take(&mut waiting.records), waiting.published)
        };
        let result = self.append(&records, self.has_broker.then_some(published));
        if result.is_err() {
            let mut waiting = self.backlog.lock();
            records.append(&mut waiting.records);
            waiting.records = records;
            waiting.drop_excess();
        }
        result
    }

    /// A log that fails is closed, and opened afresh at the next try.
    fn append(&mut self, records: &VecDeque<Record>, published: Option<i64>) -> Result<(), Error> {
        let mut log =
            self.log.take().map_or_else(|| Log::open(&self.settings, Origin::Live), Ok)?;
        let last = log.append(records, published)?;
        // The records are written whatever this gives, so its failure must not bring them back.
        self.backlog.mark_published(log.published().unwrap_or(0));
        self.backlog.lock().written = last;
        self.log = Some(log);
        self.synced.send_if_modified(|synced| std::mem::replace(synced, last) != last);
        Ok(())
    }

    fn tell_losses(&self, tell: &dyn Fn(Input)) {
        let dropped = std::mem::take(&mut self.backlog.lock().dropped);
        if dropped > 0 {
            let message = format!("{dropped} records were lost while the log could not be written");
            tell(Input::Notice(Event::warning("records_lost", message)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Utc;
    use crate::station::Body;
    use crate::store::LogReader;

    #[test]
    fn records_wait_out_a_failed_disk_and_the_excess_is_counted() {
        let folder = tempfile::tempdir().unwrap();
        let blocker = folder.path().join("blocker");
        std::fs::write(&blocker, "a file where the folder should be").unwrap();
        let settings = LogSettings::default().at(blocker.join("log.sqlite"));
        let backlog = Backlog::default();
        let (mut scribe, synced) = Scribe::new(settings.clone(), backlog.clone(), false);
        for number in 0..MAX_WAITING + 3 {
            let body = Body::Event(Event::info("test", number.to_string()));
            backlog.push(Record { time: Utc::GPS_EPOCH, body });
        }
        assert!(scribe.write().is_err());
        assert_eq!(*synced.borrow(), 0);

        std::fs::remove_file(&blocker).unwrap();
        scribe.write().unwrap();
        assert_eq!((*synced.borrow(), backlog.lock().dropped), (MAX_WAITING as i64, 3));
        let oldest = LogReader::open(&settings.path).unwrap().after(0, 1).unwrap();
        assert!(oldest[0].json.ends_with(r#""message":"3"}"#));
    }
}

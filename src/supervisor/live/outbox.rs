//! Shows the log to the MQTT publisher as a queue.

use std::path::PathBuf;

use crate::net::mqtt::{self, Letter, Outbox};
use crate::store::{self, Backlog, LogReader, StoredRecord, Synced};

pub(super) struct LogOutbox {
    path: PathBuf,
    backlog: Backlog,
    synced: Synced,
    reader: Option<LogReader>,
    acknowledged: i64,
    taken: i64,
}

impl LogOutbox {
    pub(super) fn new(path: PathBuf, backlog: Backlog, synced: Synced) -> Self {
        Self { path, backlog, synced, reader: None, acknowledged: 0, taken: 0 }
    }

    fn read(&mut self, limit: usize, synced: i64) -> Result<Vec<StoredRecord>, store::Error> {
        let reader = match self.reader.take() {
            Some(reader) => reader,
            None => {
                let reader = LogReader::open(&self.path)?;
                self.acknowledged = self.acknowledged.max(reader.published()?);
                self.taken = self.taken.max(self.acknowledged);
                reader
            }
        };
        let mut records = reader.after(self.taken, limit as u32)?;
        records.retain(|record| record.seq <= synced);
        self.reader = Some(reader);
        Ok(records)
    }
}

impl Outbox for LogOutbox {
    fn take(&mut self, limit: usize) -> Result<Vec<Letter>, mqtt::Error> {
        let synced = *self.synced.borrow();
        if limit == 0 || synced <= self.taken {
            return Ok(Vec::new());
        }
        let records =
            self.read(limit, synced).map_err(|error| mqtt::Error::Outbox(error.to_string()))?;
        self.taken = records.last().map_or(self.taken, |record| record.seq);
        Ok(records
            .into_iter()
            .map(|StoredRecord { seq, kind, json, .. }| Letter { seq, kind, json })
            .collect())
    }

    fn acknowledge(&mut self, seq: i64) {
        self.acknowledged = seq;
        self.backlog.mark_published(seq);
    }

    fn rewind(&mut self) {
        self.taken = self.acknowledged;
    }

    async fn grown(&mut self) {
        if self.synced.changed().await.is_err() {
            std::future::pending().await
        }
    }
}

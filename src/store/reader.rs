//! Reading a log, also while a station writes to it.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, OpenFlags, Row};

use super::{Error, Origin, Problem, beside, schema};

pub(crate) struct StoredRecord {
    pub(crate) seq: i64,
    pub(crate) kind: String,
    /// The whole record, as `export` prints it and MQTT carries it.
    pub(crate) json: String,
}

pub(crate) struct LogReader {
    db: Connection,
    path: PathBuf,
    log_id: String,
    origin: String,
}

impl LogReader {
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        // SQLite's own message for a missing or forbidden file does not say which it is.
        // Not opened to find out: closing it would drop the locks that this process holds on it.
        let access = rustix::fs::access(path, rustix::fs::Access::READ_OK);
        access.map_err(|errno| Problem::Io(errno.into()).at(path))?;
        let opened = match Self::connect(path, "mode=ro") {
            // On read-only media SQLite cannot make its shared-memory file. With no write-ahead
            // log to read, it needs none.
            Err(Problem::Sqlite(_)) if !has_write_ahead_log(path) => {
                Self::connect(path, "immutable=1")
            }
            opened => opened,
        };
        opened.map_err(|problem| problem.at(path))
    }

    fn connect(path: &Path, options: &str) -> Result<Self, Problem> {
        let name = percent_encode(path.as_os_str().as_bytes(), NON_ALPHANUMERIC);
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let db = Connection::open_with_flags(format!("file:{name}?{options}"), flags)?;
        if !schema::is_log(&db)? {
            return Err(Problem::Foreign);
        }
        db.pragma_update(None, "cache_size", -128)?;
        let (log_id, origin) =
            db.query_row("SELECT log_id, origin FROM log", [], |row| row.try_into())?;
        Ok(Self { db, path: path.into(), log_id, origin })
    }

    pub(super) fn is_from(&self, origin: Origin) -> bool {
        self.origin == origin.name()
    }

    /// The `seq` before the oldest record, and that of the newest.
    pub(crate) fn span(&self) -> Result<(i64, i64), Error> {
        let query = "SELECT coalesce((SELECT min(seq) FROM records) - 1, 0),
                            coalesce((SELECT max(seq) FROM records), 0)";
        self.explained(self.db.query_row(query, [], |row| row.try_into()))
    }

    /// The last `seq` that the broker is known to have acknowledged.
    pub(crate) fn published(&self) -> Result<i64, Error> {
        let query = "SELECT coalesce(max(seq), 0) FROM cursors WHERE name = 'mqtt'";
        self.explained(self.db.query_row(query, [], |row| row.get(0)))
    }

    /// One page of records. Between pages nothing is held, so a slow reader costs a writer nothing.
    pub(crate) fn after(&self, seq: i64, limit: u32) -> Result<Vec<StoredRecord>, Error> {
        let query = "SELECT seq, time, kind, data FROM records WHERE seq > ? ORDER BY seq LIMIT ?";
        let page = self.db.prepare_cached(query).and_then(|mut select| {
            select.query_map((seq, limit), |row| self.record(row))?.collect()
        });
        self.explained(page)
    }

    fn record(&self, row: &Row<'_>) -> rusqlite::Result<StoredRecord> {
        let (seq, time, kind, data): (i64, String, String, String) = row.try_into()?;
        let fields = data.strip_prefix('{').unwrap_or("}");
        let comma = if fields.starts_with('}') { "" } else { "," };
        let id = &self.log_id;
        let json = format!(
            r#"{{"log_id":"{id}","seq":{seq},"time":"{time}","kind":"{kind}"{comma}{fields}"#
        );
        Ok(StoredRecord { seq, kind, json })
    }

    fn explained<T>(&self, result: rusqlite::Result<T>) -> Result<T, Error> {
        result.map_err(|error| Problem::from(error).at(&self.path))
    }
}

fn has_write_ahead_log(path: &Path) -> bool {
    beside(path, "-wal").metadata().is_ok_and(|file| file.len() > 0)
}

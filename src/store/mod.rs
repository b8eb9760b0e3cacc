//! What is kept on disk: the log, and the small files that carry a station over a restart.

mod failsafe;
mod last_used;
mod lock;
mod log;
mod mbtiles;
mod memory;
mod overview;
mod raw_capture;
mod reader;
mod schema;
mod scribe;
mod search;
mod sorter;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

pub(crate) use self::failsafe::change_failsafe;
pub(crate) use self::last_used::LastUsed;
pub(crate) use self::lock::Lock;
pub(crate) use self::log::{Log, Origin};
pub(crate) use self::mbtiles::TileFile;
pub(crate) use self::memory::MemoryFile;
pub(crate) use self::overview::Landmark;
pub(crate) use self::raw_capture::RawCapture;
pub(crate) use self::reader::{LogReader, StoredRecord};
pub(crate) use self::scribe::{Backlog, Scribe, Synced};
pub(crate) use self::search::{Search, TimeBound};
pub(crate) use self::sorter::Sorter;
use crate::wire::setting::Within;

/// `[log]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LogSettings {
    pub(crate) path: PathBuf,
    max_size_mb: Within<1, 1_000_000>,
}

impl Default for LogSettings {
    fn default() -> Self {
        Self { path: "/var/lib/aloft/log.sqlite".into(), max_size_mb: Within(1000) }
    }
}

impl LogSettings {
    fn max_bytes(&self) -> i64 {
        i64::from(self.max_size_mb.0) * 1_000_000
    }

    pub(crate) fn control_socket(&self) -> PathBuf {
        beside(&self.path, "-control")
    }

    /// The same settings for a log elsewhere.
    pub(crate) fn at(&self, path: PathBuf) -> Self {
        Self { path, ..self.clone() }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub(crate) struct Error {
    path: PathBuf,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("{0}; {remedy}", remedy = io_remedy(.0))]
    Io(#[from] io::Error),
    #[error("{0}; {remedy}", remedy = sqlite_remedy(.0))]
    Sqlite(#[from] rusqlite::Error),
    #[error("this is not an Aloft log, and is left as it is; name another file")]
    Foreign,
    #[error("its format, version {0}, is from a newer Aloft; upgrade, or name another file")]
    Newer(i32),
    #[error("this is a real station's log, and is left as it is; choose another folder")]
    NotReplaceable,
    #[error("another station is running on this log; stop it, or give this one its own log.path")]
    Locked,
    #[error("this holds no map; name an MBTiles file")]
    NoMap,
    #[error("its tiles are vectors, which the page cannot draw; export it as PNG, JPEG or WebP")]
    VectorMap,
}

impl Problem {
    fn at(self, path: &Path) -> Error {
        Error { path: path.into(), problem: self }
    }
}

const MAKE_ROOM: &str = "free some space on the disk";
const MAKE_WRITABLE: &str = "make its folder writable by this user, or choose another";

fn io_remedy(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => MAKE_ROOM,
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => MAKE_WRITABLE,
        io::ErrorKind::IsADirectory => "name the file in it",
        _ => "check the path and the disk",
    }
}

fn sqlite_remedy(error: &rusqlite::Error) -> &'static str {
    use rusqlite::ErrorCode::{
        CannotOpen, DatabaseBusy, DatabaseCorrupt, DiskFull, NotADatabase, ReadOnly,
    };
    match error.sqlite_error_code() {
        Some(DiskFull) => MAKE_ROOM,
        Some(CannotOpen | ReadOnly) => MAKE_WRITABLE,
        Some(DatabaseBusy) => "close the program that is writing to it",
        Some(DatabaseCorrupt | NotADatabase) => "it is damaged, or no log; move it aside",
        _ => "check the disk and its free space",
    }
}

/// `log.sqlite` and `-state.json` give `log.sqlite-state.json`.
fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The folder that holds `path`.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// After a power cut the file holds its old contents or its new, and never a mixture.
fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder_of(path))?;
    let draft = beside(path, ".new");
    let mut file = File::create(&draft)?;
    file.write_all(contents)?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    File::open(folder_of(path))?.sync_all()
}

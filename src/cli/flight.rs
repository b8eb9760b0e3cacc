//! `aloft flight`

use std::io::{self, Write};

use anyhow::Result;

use super::ConfigFile;
use super::ask::{PATIENCE, ask};
use crate::station::Command;
use crate::store::{Lock, MemoryFile};

#[derive(clap::Subcommand)]
pub(super) enum Flight {
    /// Forget the last flight: its phase, launch site, winds and standing orders
    New {
        #[command(flatten)]
        config: ConfigFile,
    },
}

impl Flight {
    pub(super) fn run(self) -> Result<()> {
        let Self::New { config } = self;
        let log = config.load()?.log.path;
        if Lock::is_held(&log) {
            ask(&config, &Command::NewFlight, Some(PATIENCE), true)?;
        } else {
            let _only_station = Lock::take(&log)?;
            MemoryFile::beside(&log).change(|memory| memory.forget_flight())?;
        }
        Ok(writeln!(io::stdout(), "a new flight: the last is forgotten, and nothing is armed")?)
    }
}

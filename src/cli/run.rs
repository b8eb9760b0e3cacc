//! `aloft run`

use anyhow::Result;

use super::ConfigFile;
use crate::supervisor::live;

#[derive(clap::Args)]
pub(super) struct Run {
    #[command(flatten)]
    config: ConfigFile,
}

impl Run {
    pub(super) fn run(self) -> Result<()> {
        Ok(live::run(&self.config.load()?, &self.config.path)?)
    }
}

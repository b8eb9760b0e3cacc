//! `aloft gnss`

use std::io::Write;

use anyhow::Result;
use serde::Serialize;

use super::terminal::{self, CaptureFile};
use crate::geo::Utc;
use crate::wire::gnss::{EpochJson, Report};

#[derive(clap::Args)]
pub(super) struct Gnss {
    #[command(flatten)]
    capture: CaptureFile,
}

#[derive(Serialize)]
struct Line {
    time: Option<Utc>,
    #[serde(flatten)]
    epoch: EpochJson,
}

impl Gnss {
    pub(super) fn run(self) -> Result<()> {
        let mut reports = self.capture.open(terminal::progress_unless_printing)?;
        let mut output = terminal::output();
        while let Some(report) = reports.next_after_flushing(&mut output)? {
            if let Report::Epoch(epoch) = &report {
                terminal::json_line(&mut output, &Line { time: epoch.time, epoch: epoch.into() })?;
            }
        }
        output.flush()?;
        reports.finish();
        Ok(())
    }
}

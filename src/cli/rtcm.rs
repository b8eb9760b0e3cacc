//! `aloft rtcm`

use std::io::Write;

use anyhow::{Result, ensure};

use super::terminal::{self, CaptureFile};
use crate::wire::gnss::Report;
use crate::wire::rtcm2::Encoder;
use crate::wire::setting::Within;

#[derive(clap::Subcommand)]
pub(super) enum Rtcm {
    /// Turn a Motorola Oncore's corrections into RTCM 2, a type 1 message for each epoch
    Encode {
        #[command(flatten)]
        capture: CaptureFile,
        /// The reference station's number
        #[arg(long, value_name = "0-1023", default_value_t = 1)]
        #[arg(value_parser = clap::value_parser!(u32).range(..=1023))]
        station_id: u32,
    },
}

impl Rtcm {
    pub(super) fn run(self) -> Result<()> {
        let Self::Encode { capture, station_id } = self;
        let mut reports = capture.open(terminal::progress_unless_printing)?;
        let (mut encoder, mut output) = (Encoder::new(Within(station_id)), terminal::output());
        let mut found = false;
        while let Some(report) = reports.next_after_flushing(&mut output)? {
            if let Report::Corrections(corrections) = report {
                output.write_all(&encoder.stream(&corrections))?;
                found = true;
            }
        }
        output.flush()?;
        reports.finish();
        ensure!(
            found,
            "{} holds no corrections; record an Oncore in position hold, with @@Ce turned on by @@Bh",
            capture.path.display()
        );
        Ok(())
    }
}

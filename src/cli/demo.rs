//! `aloft demo`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;

use super::replay::Narrator;
use super::terminal;
use crate::config::Config;
use crate::device::capture::Capture;
use crate::sim;
use crate::supervisor::replay::Replay;
use crate::wire::gnss::Rollover;

const CONFIG: &str = "callsign = \"N0CALL-11\"\nrole = \"balloon\"\n";
/// On a terminal, slow enough to watch: the flight takes about ten seconds.
const WATCHING_SPEED: u32 = 800;

#[derive(clap::Args)]
pub(super) struct Demo {
    /// The folder for the log, the audio and the simulated receiver's output
    #[arg(long, value_name = "DIR", default_value = "aloft-demo")]
    out: PathBuf,
    /// Fly your own configuration in place of a plain balloon's
    #[arg(long, short, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Times faster than life [default: 800 on a terminal, otherwise as fast as it can go]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    speed: Option<u32>,
    /// Print each frame, phase and prediction as a line of JSON
    #[arg(long)]
    json: bool,
}

impl Demo {
    pub(super) fn run(self) -> Result<()> {
        let config = match &self.config {
            Some(path) => Config::load(path)?,
            None => Config::parse("demo".as_ref(), CONFIG)?,
        };
        let mut replay = Replay::new(config, None, &self.out)?;
        let (nmea, nmea_path) =
            (sim::flight_nmea().collect::<String>(), self.out.join("flight.nmea"));
        fs::write(&nmea_path, &nmea)
            .map_err(|error| anyhow!("{}: {error}; choose another --out", nmea_path.display()))?;

        let speed = self.speed.or(io::stdout().is_terminal().then_some(WATCHING_SPEED));
        let mut capture = Capture::new(nmea.as_bytes(), Rollover::Leave)?;
        let mut narrator = Narrator::new(self.json, ProgressBar::hidden());
        while let Some(report) = capture.next_report()? {
            narrator.tell(replay.feed(report)?)?;
            if let Some(speed) = speed {
                thread::sleep(Duration::from_secs(1) / speed);
            }
        }
        narrator.tell(replay.finish(capture.tally())?)?;

        let (sent, folder) = (narrator.sent, self.out.display());
        terminal::say(format_args!(
            "\nLanded, after {sent} transmissions. In {folder}:\n  \
             main.wav     what the radio would have played\n  \
             log.sqlite   every fix, transmission and event\n  \
             flight.nmea  what the receiver said"
        ));
        Ok(())
    }
}

//! `aloft demod`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use serde::Serialize;

use super::terminal;
use crate::device::audio::{AudioSettings, Channel, Origin, USUAL_RATE};
use crate::device::listener::{Hearing, Listener, ListenerSettings};
use crate::device::tape::Tape;
use crate::modem::{Effort, Heard, Mode};
use crate::station::Reception;
use crate::wire::ax25::Monitor;

#[derive(clap::Args)]
pub(super) struct Demod {
    /// A WAV or FLAC file, - for standard input, udp://ADDRESS:PORT, or alsa:CARD
    #[arg(id = "FILE")]
    path: PathBuf,
    /// The modulation
    #[arg(long, value_enum, default_value_t)]
    mode: Mode,
    /// How hard to work
    #[arg(long, value_enum, default_value_t)]
    effort: Effort,
    /// left, right, or a number from 1 [default: all of a file's]
    #[arg(long)]
    channel: Option<Channel>,
    /// The rate of raw 16-bit samples [default: 48000, but a raw file must say]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// Print each frame as a line of JSON, with its time, level and quality
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct JsonLine {
    t: f64,
    #[serde(flatten)]
    reception: Reception,
}

impl Demod {
    pub(super) fn run(self) -> Result<()> {
        let name = self.path.to_string_lossy();
        match name.strip_prefix("alsa:").or(name.starts_with("udp://").then_some(&name)) {
            Some(live) => self.listen(live.parse().map_err(|remedy| anyhow!("{name}: {remedy}"))?),
            None => self.play(),
        }
    }

    fn play(&self) -> Result<()> {
        let blame = |error| terminal::blame(&self.path, error);
        let file = terminal::open_audio(&self.path, self.rate, terminal::progress_unless_printing)?;
        let (rate, mut any) = (file.rate, false);
        let mut tape = Tape::new(file, self.channel, self.mode, self.effort).map_err(blame)?;
        let mut heard = Vec::new();
        while tape.step(|_, hearing| heard.push(hearing)).map_err(blame)? {
            for hearing in heard.drain(..) {
                if let Hearing::Frame(heard) = hearing {
                    self.print(&heard)?;
                    any = true;
                }
            }
        }
        if !any {
            let (seconds, baud) = (tape.elapsed().as_secs_f32(), self.mode.baud());
            terminal::say(format_args!(
                "no frames of {baud} baud in {seconds:.1} s of audio at {rate} Hz"
            ));
        }
        Ok(())
    }

    fn listen(&self, origin: Origin) -> Result<()> {
        let audio =
            AudioSettings { origin, rate: self.rate.unwrap_or(USUAL_RATE), channel: self.channel };
        let settings = ListenerSettings {
            audio,
            mode: self.mode,
            effort: self.effort,
            scope: Default::default(),
        };
        let mut has_worked = false;
        Listener::run(&settings, |hearing| {
            match hearing {
                Hearing::Frame(heard) => self.print(&heard)?,
                Hearing::Health(Ok(())) => has_worked = true,
                Hearing::Health(Err(fault)) if has_worked => terminal::say(fault),
                Hearing::Health(Err(fault)) => bail!(fault),
                Hearing::Carrier(_) | Hearing::Peak(_) => {}
            }
            Ok(())
        })
    }

    fn print(&self, heard: &Heard) -> io::Result<()> {
        if self.json {
            let line = JsonLine { t: heard.end.as_millis() as f64 / 1e3, reception: heard.into() };
            terminal::json_line(&mut io::stdout(), &line)
        } else {
            writeln!(io::stdout(), "{}", Monitor(&heard.frame))
        }
    }
}

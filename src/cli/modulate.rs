//! `aloft mod`

use std::io::BufReader;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::terminal;
use crate::device::wav::WavOutput;
use crate::modem::{Burst, Envelope, Fx25, Mode, UnsupportedRate};
use crate::wire::ax25::{Frame, MAX_INFO_LEN};

/// A frame in which every byte is escaped, with room for its addresses.
const MAX_LINE_LEN: usize = MAX_INFO_LEN * "<0x00>".len() + 256;

#[derive(clap::Args)]
pub(super) struct Mod {
    /// The file to write
    #[arg(long, value_name = "WAV")]
    out: PathBuf,
    /// The modulation
    #[arg(long, value_enum, default_value_t)]
    mode: Mode,
    /// Add FX.25 error correction, with this many check bytes
    #[arg(long, value_name = "16|32|64", value_parser = check_bytes)]
    fx25: Option<Fx25>,
    /// Samples a second
    #[arg(long, value_name = "HZ", default_value_t = WavOutput::RATE)]
    #[arg(value_parser = clap::value_parser!(u32).range(8000..=192_000))]
    rate: u32,
}

impl Mod {
    /// A line that is not a frame is reported, and the rest go on.
    pub(super) fn run(self) -> Result<()> {
        let Self { out, mode, fx25, rate } = self;
        UnsupportedRate::check(mode, rate)?;
        let envelope = Envelope { mode, fx25, ..Envelope::default() };
        let mut wav = WavOutput::create(&out, rate)?;
        let input = BufReader::new(terminal::open_unpacked("-".as_ref(), terminal::progress)?);
        let (written, refused) = terminal::each_line(input, MAX_LINE_LEN, |line| {
            match Frame::from_monitor_line(line) {
                Ok(frame) => Ok(Ok(wav.append(&Burst::new(&frame.to_bytes(), envelope))?)),
                Err(problem) => Ok(Err(problem.to_string())),
            }
        })?;
        wav.finish()?;
        ensure!(
            refused == 0,
            "{refused} of {} lines were left out of {}",
            written + refused,
            out.display()
        );
        ensure!(
            written > 0,
            "standard input was empty; give it lines such as N0CALL>APZALO:>Hello"
        );
        Ok(())
    }
}

fn check_bytes(text: &str) -> Result<Fx25, &'static str> {
    text.parse::<i64>().unwrap_or_default().try_into()
}

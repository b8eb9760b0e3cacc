//! `aloft export`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::terminal;
use crate::store::LogReader;

const PAGE_LEN: u32 = 1000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A JSON object a line, as MQTT carries them
    Jsonl,
}

#[derive(clap::Args)]
pub(super) struct Export {
    /// The log; a station may be running on it
    log: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value = "jsonl")]
    format: Format,
}

impl Export {
    /// Ends at the record that was newest when it began.
    pub(super) fn run(self) -> Result<()> {
        let Self { log, format: Format::Jsonl } = self;
        let reader = LogReader::open(&log)?;
        let (mut done, last) = reader.span()?;
        let bar = terminal::progress_unless_printing(Some(last.abs_diff(done)));
        let mut output = terminal::output();
        while done < last {
            let page = reader.after(done, PAGE_LEN)?;
            for record in page.iter().filter(|record| record.seq <= last) {
                writeln!(output, "{}", record.json)?;
            }
            done = page.last().map_or(last, |record| record.seq);
            bar.inc(page.len() as u64);
        }
        Ok(output.flush()?)
    }
}

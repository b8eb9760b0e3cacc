//! `aloft aprs`

use std::io::{BufReader, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::terminal;
use crate::wire::aprs::{Decoded, Definitions, Entry, LogReader, Packet};
use crate::wire::sniff;
use crate::wire::text::{Line, Lines};

/// A frame in which every byte is escaped, with a logger's additions.
const MAX_LINE_LEN: usize = 4096;

#[derive(clap::Args)]
pub(super) struct Aprs {
    /// Monitor lines, a feed of APRS-IS, an aprs.fi export or Dire Wolf's console; - for standard
    /// input
    file: PathBuf,
}

#[serde_with::skip_serializing_none]
#[derive(Serialize)]
struct JsonLine<'a> {
    line: u64,
    #[serde(flatten)]
    decoded: Decoded<'a>,
    logged: Option<&'a str>,
    remark: Option<&'a str>,
}

#[derive(Serialize)]
struct ErrorLine<'a> {
    line: u64,
    error: &'a str,
}

impl Aprs {
    /// A line that cannot be read is printed as an error, and is no failure of the command.
    pub(super) fn run(self) -> Result<()> {
        let source = terminal::open_unpacked(&self.file, terminal::progress_unless_printing)?;
        let mut lines = Lines::new(BufReader::with_capacity(64 * 1024, source), MAX_LINE_LEN);
        let (mut reader, mut definitions, mut output) =
            (LogReader::default(), Definitions::default(), terminal::output());
        let (mut line, mut packets, mut errors, mut head) = (0, 0, 0, Vec::new());
        let unreadable = |error| terminal::blame(&self.file, format!("cannot be read: {error}"));
        while let Some(text) = lines.next_line().map_err(unreadable)? {
            line += 1;
            let error = match text {
                Line::Whole(text) => {
                    head.extend(text.iter().chain(b"\n").take(sniff::HEAD_LEN - head.len()));
                    let Some(Entry { packet, logged, remark }) = reader.read(&text) else {
                        continue;
                    };
                    match Packet::parse(&packet).inspect(|_| packets += 1).and_then(Decoded::new) {
                        Ok(mut decoded) => {
                            definitions.apply(&mut decoded);
                            terminal::json_line(
                                &mut output,
                                &JsonLine {
                                    line,
                                    decoded,
                                    logged: logged.as_deref(),
                                    remark: remark.as_deref(),
                                },
                            )?;
                            None
                        }
                        Err(error) => Some(error.to_string()),
                    }
                }
                Line::TooLong => Some(format!("too long: it has over {MAX_LINE_LEN} bytes")),
            };
            if let Some(error) = &error {
                errors += 1;
                terminal::json_line(&mut output, &ErrorLine { line, error })?;
            }
            // So that a live pipe is not held up.
            if lines.is_drained() {
                output.flush()?;
            }
        }
        output.flush()?;
        let kind = sniff::describe(&head).unwrap_or("binary data");
        let problem = format!(
            "holds no packets: it looks like {kind}; give lines such as N0CALL>APRS:>Hello"
        );
        ensure!(packets > 0 || errors == 0, terminal::blame(&self.file, problem));
        Ok(())
    }
}

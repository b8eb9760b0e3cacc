//! Sets a radio's frequency: through Hamlib, or by the serial commands of an SA818 or DRA818.

use std::io;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::explain;
use super::port::Port;
use super::ptt::RIGCTLD_PORT;
use crate::wire::endpoint::Endpoint;
use crate::wire::setting::{Frequency, from_text};

const MODULE_BAUD: u32 = 9600;
const PATIENCE: Duration = Duration::from_secs(1);
const MAX_REPLY_LEN: usize = 256;

#[derive(Clone, Debug)]
pub(crate) enum Tuner {
    Rigctld(Endpoint),
    Module(PathBuf),
}

impl FromStr for Tuner {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (kind, rest) = text.split_once(':').unwrap_or_default();
        let tuner = match kind.to_ascii_lowercase().as_str() {
            "rigctld" => rest
                .strip_prefix("//")
                .and_then(|server| Endpoint::parse(server, RIGCTLD_PORT))
                .map(Self::Rigctld),
            "sa818" | "dra818" if !rest.is_empty() => {
                Some(Self::Module(PathBuf::from("/dev").join(rest)))
            }
            _ => None,
        };
        tuner.ok_or("write rigctld://HOST:PORT, sa818:/dev/ttyAMA1 or dra818:/dev/ttyAMA1")
    }
}

from_text!(Tuner);

impl Tuner {
    pub(crate) fn can_reach(&self, frequency: Frequency) -> bool {
        matches!(self, Self::Rigctld(_))
            || matches!(frequency.hz() / 1000, 134_000..=174_000 | 400_000..=480_000)
    }

    /// Returns once the radio has confirmed it.
    pub(crate) fn tune(&self, frequency: Frequency) -> Result<(), String> {
        match self {
            Self::Rigctld(server) => {
                let tune = || {
                    ask(&mut Port::connect(server)?, &format!("F {}\n", frequency.hz()), "RPRT ")
                };
                tune().map_err(|error| {
                    format!(
                        "rigctld://{server}: {error}; \
                     check that it is running, and that the radio is on"
                    )
                })
            }
            Self::Module(path) => {
                // A wide channel, no tones, and the squelch open.
                let mhz = format!("{:.4}", frequency.hz() as f64 / 1e6);
                let tune = || {
                    let mut port = Port::serial(path, MODULE_BAUD)?;
                    // It may miss the first greeting after it wakes.
                    let mut greet = || ask(&mut port, "AT+DMOCONNECT\r\n", "+DMOCONNECT:");
                    greet().or_else(|_| greet())?;
                    ask(
                        &mut port,
                        &format!("AT+DMOSETGROUP=1,{mhz},{mhz},0000,0,0000\r\n"),
                        "+DMOSETGROUP:",
                    )
                };
                tune()
                    .map_err(|error| format!("{}: {}", path.display(), explain(&error, "dialout")))
            }
        }
    }
}

/// Both kinds answer with `prefix`, and then 0 if all is well.
fn ask(port: &mut Port, command: &str, prefix: &str) -> io::Result<()> {
    port.write(command.as_bytes())?;
    let (deadline, mut reply, mut buffer) = (Instant::now() + PATIENCE, String::new(), [0; 64]);
    while Instant::now() < deadline && reply.len() < MAX_REPLY_LEN {
        let len = port.read(&mut buffer, deadline.saturating_duration_since(Instant::now()))?;
        reply += &String::from_utf8_lossy(&buffer[..len]);
        if let Some((code, _)) =
            reply.split_once(prefix).and_then(|(_, rest)| rest.split_once(['\r', '\n']))
        {
            return if code.trim() == "0" {
                Ok(())
            } else {
                Err(io::Error::other("it refuses the frequency"))
            };
        }
    }
    Err(io::Error::other("it does not answer"))
}

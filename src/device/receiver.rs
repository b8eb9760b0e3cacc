//! A GNSS receiver on a serial port.

use std::io::{self, Read};
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use serde::Deserialize;
use serialport::SerialPort;

use super::explain;
use crate::station::{Input, Part};
use crate::wire::gnss::Decoder;
use crate::wire::setting::Within;

const RETRY: Duration = Duration::from_secs(2);

/// `[gnss]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReceiverSettings {
    pub(crate) source: PathBuf,
    baud: Option<Within<300, 921_600>>,
}

/// Reads the receiver, and opens it again whenever it fails, until `tell` returns false.
pub(crate) fn run(settings: &ReceiverSettings, tell: &dyn Fn(Input) -> bool) {
    let mut decoder = Decoder::default();
    while let Err(error) = listen(settings, &mut decoder, tell) {
        let fault = format!("{}: {}", settings.source.display(), explain(&error, "dialout"));
        if !tell(Input::Health(Part::Receiver, Err(fault))) {
            return;
        }
        thread::sleep(RETRY);
    }
}

fn listen(
    settings: &ReceiverSettings,
    decoder: &mut Decoder,
    tell: &dyn Fn(Input) -> bool,
) -> io::Result<()> {
    let baud = settings.baud.map_or(9600, |baud| baud.0);
    let mut port = serialport::new(settings.source.to_string_lossy(), baud).open_native()?;
    tell(Input::Health(Part::Receiver, Ok(())));
    let (mut chunk, mut reports) = ([0; 1024], Vec::new());
    loop {
        port.set_timeout(decoder.patience())?;
        match port.read(&mut chunk) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(len) => decoder.push(&chunk[..len], &mut reports),
            Err(error) if error.kind() == io::ErrorKind::TimedOut => decoder.pause(&mut reports),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        if !reports.drain(..).map(Input::Receiver).chain([Input::Tally(decoder.tally())]).all(tell)
        {
            return Ok(());
        }
    }
}

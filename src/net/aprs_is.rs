//! The connection to APRS-IS.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use super::Teller;
use super::client::{self, Lost, PATIENCE};
use super::server::Feed;
use crate::station::aprs::IgateSettings;
use crate::station::{Input, Part};
use crate::wire::aprs_is::{self, KEEP_ALIVE, MAX_LINE_LEN};
use crate::wire::ax25::Address;

/// A server speaks every 20 s or so.
const SILENCE: Duration = Duration::from_secs(120);
const KEEP_ALIVE_PERIOD: Duration = Duration::from_secs(60);
/// What the server has not acknowledged by then is given up, so that it cannot arrive late.
const UNACKNOWLEDGED_MS: u32 = 15_000;
const UNVERIFIED: &str =
    "the login is unverified, so the server takes no packets; check igate.passcode";

async fn log_in(settings: &IgateSettings, callsign: Address) -> io::Result<TcpStream> {
    let mut stream = client::dial(&settings.server.0).await?;
    rustix::net::sockopt::set_tcp_user_timeout(&stream, UNACKNOWLEDGED_MS)?;
    let filter = settings.filter.as_ref().map(|filter| filter.0.as_str());
    stream
        .write_all(aprs_is::login(callsign, settings.passcode.0.reveal(), filter).as_bytes())
        .await?;
    Ok(stream)
}

/// Without its ending. A line that is too long comes back empty.
async fn read_line(input: &mut BufReader<impl AsyncRead + Unpin>) -> io::Result<Vec<u8>> {
    let mut is_whole = true;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_LINE_LEN as u64).read_until(b'\n', &mut line).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if line.pop_if(|last| *last == b'\n').is_some() {
            line.pop_if(|last| *last == b'\r');
            return Ok(if is_whole { line } else { Vec::new() });
        }
        is_whole = false;
    }
}

/// Sends `uplink` while it is connected, and only then: a late packet makes a track jump back.
pub(crate) async fn run(settings: IgateSettings, callsign: Address, uplink: Feed, teller: Teller) {
    let (server, health) = (&settings.server.0, teller.health(Part::Igate));
    let session = async || {
        let (input, output) = log_in(&settings, callsign).await?.into_split();
        let listen = async {
            let mut input = BufReader::new(input);
            health(Ok(()));
            loop {
                let line = timeout(SILENCE, read_line(&mut input)).await??;
                match (aprs_is::is_verified(&line), line.first()) {
                    (Some(false), _) if !settings.passcode.is_receive_only() => {
                        health(Err(format!("{server}: {UNVERIFIED}")))
                    }
                    (_, None | Some(b'#')) => {}
                    _ => teller.tell(Input::Internet(line)),
                }
            }
        };
        let keep_alive = async {
            loop {
                sleep(KEEP_ALIVE_PERIOD).await;
                uplink.send(KEEP_ALIVE);
            }
        };
        let ending: io::Result<()> = tokio::select! {
            // The uplink is open before the station hears that it is.
            biased;
            ending = uplink.pour(output, <[u8]>::to_vec) => ending,
            ending = listen => ending,
            ending = keep_alive => ending,
        };
        Ok(ending?)
    };
    client::persist(server, |fault| health(Err(fault)), session).await;
}

/// Logs in, and leaves again.
pub(crate) async fn probe(settings: &IgateSettings, callsign: Address) -> Result<String, String> {
    let answer = async {
        let mut input = BufReader::new(log_in(settings, callsign).await?);
        loop {
            if let Some(is_verified) = aprs_is::is_verified(&read_line(&mut input).await?) {
                return io::Result::Ok(is_verified);
            }
        }
    };
    let server = &settings.server.0;
    match timeout(2 * PATIENCE, answer).await.unwrap_or_else(|late| Err(late.into())) {
        Ok(false) if !settings.passcode.is_receive_only() => Err(format!("{server}: {UNVERIFIED}")),
        Ok(_) => Ok(format!("{server}: logged in")),
        Err(error) => Err(format!("{server}: {}", Lost::from(error))),
    }
}

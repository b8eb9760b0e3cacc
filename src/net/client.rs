//! What every client does: dial, give up on a silent server, and dial again.

use std::fmt::Display;
use std::io;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, timeout};

use crate::wire::endpoint::Endpoint;

pub(super) const PATIENCE: Duration = Duration::from_secs(10);
/// The wait doubles between these, since public servers ban those who hammer them.
const RETRY: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(60));

/// Why a connection ended. It names the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Lost(pub(super) String);

impl From<io::Error> for Lost {
    fn from(error: io::Error) -> Self {
        let cause = match error.kind() {
            io::ErrorKind::UnexpectedEof => "it has hung up".into(),
            io::ErrorKind::TimedOut => "it has fallen silent".into(),
            _ => error.to_string(),
        };
        Self(format!("{cause}; check the address, the network, and that the server is running"))
    }
}

pub(super) async fn dial(server: &Endpoint) -> io::Result<TcpStream> {
    let stream =
        timeout(PATIENCE, TcpStream::connect((server.host.as_str(), server.port))).await??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// Runs `session` again each time that it ends, for good.
pub(super) async fn persist(
    name: impl Display,
    fault: impl Fn(String),
    mut session: impl AsyncFnMut() -> Result<(), Lost>,
) {
    let mut wait = RETRY.0;
    loop {
        let started = Instant::now();
        if let Err(lost) = session().await {
            fault(format!("{name}: {lost}"));
        }
        wait = if started.elapsed() > RETRY.1 { RETRY.0 } else { wait };
        sleep(wait).await;
        wait = (wait * 2).min(RETRY.1);
    }
}

//! What every server does: listen, bound its clients, and drop those that fall behind.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::broadcast::{self, error::RecvError};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::wire::setting::from_text;

pub(super) const RETRY: Duration = Duration::from_secs(2);
/// Messages that a client may be behind by.
const QUEUE_LEN: usize = 256;
/// How long a client may take nothing at all.
const WRITE_PATIENCE: Duration = Duration::from_secs(10);
/// The kernel would otherwise keep megabytes for a client that never reads.
const SEND_BUFFER_LEN: u32 = 16 * 1024;

/// A `listen` key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Listen(pub(crate) SocketAddr);

from_text!(Listen);

impl Listen {
    pub(super) fn loopback(port: u16) -> Self {
        Self((Ipv4Addr::LOCALHOST, port).into())
    }

    pub(crate) fn bind(self) -> Result<TcpListener, String> {
        let bind = || {
            let socket = if self.0.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            socket.set_reuseaddr(true)?;
            // Clients inherit these.
            socket.set_keepalive(true)?;
            socket.set_nodelay(true)?;
            socket.set_send_buffer_size(SEND_BUFFER_LEN)?;
            socket.bind(self.0)?;
            socket.listen(1024)
        };
        bind().map_err(|error| {
            format!("cannot listen on {}: {error}; stop the program that has the port, or change listen", self.0)
        })
    }

    /// Serves each client with `serve`, for good. One too many is hung up on.
    pub(super) async fn serve<Session: Future<Output = ()> + 'static>(
        self,
        max_clients: usize,
        health: impl Fn(Result<(), String>),
        serve: impl Fn(TcpStream, SocketAddr) -> Session,
    ) {
        let listener = loop {
            match self.bind() {
                Ok(listener) => break listener,
                Err(fault) => health(Err(fault)),
            }
            sleep(RETRY).await;
        };
        health(Ok(()));
        let mut clients = JoinSet::new();
        loop {
            let accepted = listener.accept().await;
            while clients.try_join_next().is_some() {}
            match accepted {
                Ok((client, peer)) if clients.len() < max_clients => {
                    drop(clients.spawn_local(serve(client, peer)))
                }
                Ok(_) => {}
                // Out of files, most likely; a client that leaves will free one.
                Err(_) => sleep(RETRY).await,
            }
        }
    }
}

impl FromStr for Listen {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let address = text.replace("localhost:", "127.0.0.1:").parse().ok();
        address.filter(|address: &SocketAddr| address.port() != 0).map(Self).ok_or(
            "write ADDRESS:PORT, such as \"127.0.0.1:8001\" for this machine or \"0.0.0.0:8001\" for all",
        )
    }
}

/// Bytes for every client. Sending never waits.
#[derive(Clone)]
pub(crate) struct Feed(broadcast::Sender<Arc<[u8]>>);

impl Default for Feed {
    fn default() -> Self {
        Self(broadcast::Sender::new(QUEUE_LEN))
    }
}

impl Feed {
    pub(crate) fn send(&self, bytes: &[u8]) {
        // An error means only that there is no client.
        let _ = self.0.send(bytes.into());
    }

    /// Writes all that is sent from this call on, until the client goes or [is too slow](is_slow).
    pub(super) fn pour<W: AsyncWrite + Unpin>(
        &self,
        mut client: W,
    ) -> impl Future<Output = io::Result<()>> + use<W> {
        let mut queue = self.0.subscribe();
        async move {
            loop {
                match queue.recv().await {
                    Ok(bytes) => timeout(WRITE_PATIENCE, client.write_all(&bytes)).await??,
                    Err(RecvError::Lagged(_)) => return Err(io::ErrorKind::TimedOut.into()),
                    Err(RecvError::Closed) => return Ok(()),
                }
            }
        }
    }
}

pub(super) fn is_slow(ending: &io::Result<()>) -> bool {
    ending.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::TimedOut)
}

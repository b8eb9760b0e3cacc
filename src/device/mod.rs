//! The hardware: ports, sound cards, lines and sensors, and the files that stand for them.

pub(crate) mod audio;
pub(crate) mod capture;
pub(crate) mod led;
pub(crate) mod listener;
pub(crate) mod outlet;
mod port;
pub(crate) mod progress;
pub(crate) mod ptt;
pub(crate) mod receiver;
pub(crate) mod scope;
pub(crate) mod sensor;
pub(crate) mod sound;
pub(crate) mod speech;
pub(crate) mod switch;
pub(crate) mod tape;
pub(crate) mod timekeeper;
pub(crate) mod transmitter;
pub(crate) mod tuner;
pub(crate) mod wav;

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use crate::wire::endpoint::Endpoint;

const TIMEOUT: Duration = Duration::from_secs(2);

/// Connects to a daemon that stands in for a device. No later call on it waits long.
fn dial(server: &Endpoint) -> io::Result<TcpStream> {
    let mut result = Err(io::Error::other("the name has no address"));
    for address in (server.host.as_str(), server.port).to_socket_addrs()? {
        result = result.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
    }
    let stream = result?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    Ok(stream)
}

/// Why a device file would not open or work, and what to do about it.
fn explain(error: &io::Error, group: &str) -> String {
    use rustix::io::Errno;
    let remedy = match (error.kind(), Errno::from_io_error(error)) {
        (io::ErrorKind::NotFound, _) => "plug it in, or correct its name".into(),
        (io::ErrorKind::PermissionDenied, _) => format!("add this user to the {group} group"),
        (io::ErrorKind::ResourceBusy, _) => "stop the program that is using it".into(),
        (_, Some(Errno::NOTTY | Errno::INVAL)) => {
            "check that it is the right kind of device".into()
        }
        _ => "check its name and its cable".into(),
    };
    format!("{error}; {remedy}")
}

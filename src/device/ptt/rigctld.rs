//! PTT through Hamlib's rig control daemon.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use super::{Error, Line};
use crate::device::dial;
use crate::wire::ax25::Escaped;
use crate::wire::endpoint::Endpoint;

const MAX_REPLY_LEN: u64 = 80;

pub(super) struct Rigctld {
    stream: BufReader<TcpStream>,
    server: Endpoint,
}

impl Rigctld {
    pub(super) fn connect(server: &Endpoint) -> Result<Self, Error> {
        let stream = dial(server).map_err(|error| unreachable(server, &error))?;
        Ok(Self { stream: BufReader::new(stream), server: server.clone() })
    }

    fn ask(&mut self, command: &[u8]) -> io::Result<Vec<u8>> {
        self.stream.get_mut().write_all(command)?;
        let mut reply = Vec::new();
        match self.stream.by_ref().take(MAX_REPLY_LEN).read_until(b'\n', &mut reply) {
            Ok(0) => Err(io::Error::other("it hung up")),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                Err(io::Error::other("it does not answer"))
            }
            result => result.map(|_| reply),
        }
    }
}

impl Line for Rigctld {
    fn set(&mut self, keyed: bool) -> Result<(), Error> {
        let reply = self.ask(if keyed { b"T 1\n" } else { b"T 0\n" });
        match reply.map_err(|error| unreachable(&self.server, &error))?.trim_ascii() {
            b"RPRT 0" => Ok(()),
            refusal => Err(Error::device(
                format_args!("rigctld://{}", self.server),
                format_args!(
                    "refused with `{}`; check that the radio is on, and rigctld's --ptt-type",
                    Escaped(refusal)
                ),
            )),
        }
    }
}

fn unreachable(server: &Endpoint, error: &io::Error) -> Error {
    Error::device(
        format_args!("rigctld://{server}"),
        format_args!("{error}; check that rigctld is running there"),
    )
}

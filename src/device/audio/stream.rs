//! Live audio, in one channel.

use std::io;
use std::net::UdpSocket;
use std::os::fd::{AsFd, OwnedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::{AudioSettings, Encoding, Origin};
use crate::device::sound::{self, Recorder};
use crate::wire::endpoint::Endpoint;

/// An SDR with its squelch closed sends nothing at all. This long without samples is a pause.
const PAUSE: Timespec = Timespec { tv_sec: 0, tv_nsec: 500_000_000 };
const LARGEST_DATAGRAM: usize = 65_536;
/// Room for a few seconds, if the kernel allows that much.
const SOCKET_BUFFER_LEN: usize = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum StreamError {
    #[error(transparent)]
    Card(#[from] sound::Error),
    #[error("cannot listen on udp://{0}: {1}; name an address of this machine, and a free port")]
    Bind(Endpoint, io::Error),
    #[error("cannot be read: {0}; check the program that sends it")]
    Read(#[from] io::Error),
    #[error("standard input has ended; restart the program that fed it, and this one")]
    Ended,
}

enum Source {
    Card(Recorder),
    /// Mono 16-bit samples, and the odd byte that a pipe may have left over.
    Raw {
        file: OwnedFd,
        is_pipe: bool,
        bytes: Vec<u8>,
    },
}

pub(crate) struct AudioStream {
    source: Source,
    pub(crate) rate: u32,
    samples: Vec<f32>,
}

impl AudioStream {
    pub(crate) fn open(settings: &AudioSettings) -> Result<Self, StreamError> {
        let raw = |file, is_pipe| (Source::Raw { file, is_pipe, bytes: Vec::new() }, settings.rate);
        let (source, rate) = match &settings.origin {
            Origin::Card(device) => {
                let card = Recorder::open(device, settings.rate, settings.channel)?;
                let rate = card.rate();
                (Source::Card(card), rate)
            }
            Origin::Udp(place) => {
                let socket = UdpSocket::bind((place.host.as_str(), place.port))
                    .map_err(|error| StreamError::Bind(place.clone(), error))?;
                rustix::net::sockopt::set_socket_recv_buffer_size(&socket, SOCKET_BUFFER_LEN)
                    .map_err(io::Error::from)?;
                raw(socket.into(), false)
            }
            Origin::StandardInput => raw(io::stdin().as_fd().try_clone_to_owned()?, true),
        };
        Ok(Self { source, rate, samples: Vec::new() })
    }

    /// The next samples, or `None` for a pause.
    pub(crate) fn next_samples(&mut self) -> Result<Option<&[f32]>, StreamError> {
        self.samples.clear();
        match &mut self.source {
            Source::Card(card) => card.read(&mut self.samples)?,
            Source::Raw { file, is_pipe, bytes } => {
                match poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&PAUSE)) {
                    Ok(0) => return Ok(None),
                    Err(Errno::INTR) => return Ok(Some(&[])),
                    result => result.map_err(io::Error::from)?,
                };
                bytes.reserve_exact(LARGEST_DATAGRAM);
                let len = rustix::io::read(&*file, rustix::buffer::spare_capacity(bytes))
                    .map_err(io::Error::from)?;
                if len == 0 && *is_pipe {
                    return Err(StreamError::Ended);
                }
                let used = if *is_pipe { bytes.len() & !1 } else { bytes.len() };
                Encoding::I16.decode(bytes.drain(..used).as_slice(), &mut self.samples);
            }
        }
        Ok(Some(&self.samples))
    }
}

//! The serial ports that corrections go to.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};

use super::worker::{Inbox, Worker};
use crate::config::Config;
use crate::device::outlet::Outlet;
use crate::station::receiver::{CorrectionFormat, Feeder, Instruction};
use crate::station::{Input, Part};

/// Whatever would wait behind more than these is stale, and is dropped.
const QUEUE_LEN: usize = 16;

pub(super) struct Outlets {
    base: Option<SyncSender<Vec<u8>>>,
    /// A rover's second port.
    rover: Option<(Feeder, SyncSender<Vec<u8>>)>,
    receiver: SyncSender<Instruction>,
}

impl Outlets {
    /// Their threads end with the process. Also gives the receiver's end of its instructions.
    pub(super) fn start(
        config: &Config,
        inbox: &Inbox,
    ) -> io::Result<(Self, Receiver<Instruction>)> {
        let [base, rover] = config.outlets();
        let base = base.map(|outlet| spawn(outlet, Part::BasePort, inbox)).transpose()?;
        let rover = rover.map(|outlet| spawn(outlet, Part::RoverPort, inbox)).transpose()?;
        let (receiver, instructions) = mpsc::sync_channel(QUEUE_LEN);
        Ok((Self { base, rover: config.feeder().zip(rover), receiver }, instructions))
    }

    pub(super) fn stream(&self, bytes: Vec<u8>) {
        if let Some(port) = &self.base {
            let _ = port.try_send(bytes);
        }
    }

    pub(super) fn instruct(&mut self, instruction: Instruction) {
        match (instruction, &mut self.rover) {
            (Instruction::Correct { messages, gps_now }, Some((feeder, port))) => {
                let _ = port.try_send(feeder.feed(&messages, gps_now, CorrectionFormat::Rtcm));
            }
            (instruction, _) => drop(self.receiver.try_send(instruction)),
        }
    }
}

fn spawn(outlet: Outlet, part: Part, inbox: &Inbox) -> io::Result<SyncSender<Vec<u8>>> {
    let (sender, queue) = mpsc::sync_channel(QUEUE_LEN);
    let run = move |queue: &mut Receiver<Vec<u8>>, inbox: &Inbox| {
        outlet.run(queue, |health| inbox.tell(Input::Health(part, health)))
    };
    Worker::spawn("outlet", inbox, queue, run, drop).map(|_| sender)
}

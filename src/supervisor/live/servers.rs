//! The thread on which the servers run.

use std::io;
use std::time::Instant;

use tokio::sync::watch;
use tokio::task::LocalSet;

use super::worker::{Inbox, Worker};
use crate::config::Config;
use crate::net::kiss::{KissFeed, KissServer};
use crate::station::RadioId;
use crate::supervisor::runtime;

pub(super) struct Servers {
    kiss: Option<KissFeed>,
    /// Dropping the sender stops the thread.
    thread: Option<(watch::Sender<()>, Worker<()>)>,
}

impl Servers {
    pub(super) fn start(config: &Config, inbox: &Inbox) -> io::Result<Self> {
        let Some(settings) = config.kiss.clone() else {
            return Ok(Self { kiss: None, thread: None });
        };
        let feed = KissFeed::new(config.kiss_ports());
        let (kiss, runtime, (stop, stopped)) = (Some(feed.clone()), runtime()?, watch::channel(()));
        let run = move |stopped: &mut watch::Receiver<()>, inbox: &Inbox| {
            let inbox = inbox.clone();
            let tell = Box::new(move |input| inbox.tell(input));
            let tasks = LocalSet::new();
            tasks.spawn_local(
                KissServer { settings: settings.clone(), feed: feed.clone(), tell }.run(),
            );
            let _ = tasks.block_on(&runtime, stopped.changed());
        };
        Ok(Self {
            kiss,
            thread: Some((stop, Worker::spawn("servers", inbox, stopped, run, drop)?)),
        })
    }

    pub(super) fn deliver(&self, radio: RadioId, frame: &[u8]) {
        if let Some(kiss) = &self.kiss {
            kiss.send(radio, frame);
        }
    }

    pub(super) fn finish(self, deadline: Instant) {
        if let Some((stop, worker)) = self.thread {
            drop(stop);
            worker.join(deadline, || {});
        }
    }
}

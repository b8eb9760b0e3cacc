//! A line that switches something other than a transmitter. It is held and released as PTT is.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::RETRY;
use super::progress::Progress;
use super::ptt::{self, Ptt};

const LINE_PATIENCE: Duration = Duration::from_secs(5);
/// How long an order waits for a line that is faulty.
const PATIENCE: Duration = Duration::from_secs(30);

pub(crate) fn describe(error: &ptt::Error) -> String {
    error.to_string().replace("PTT may still be keyed", "it may still be on").replace("PTT ", "")
}

/// Each order says how long the line is to be on from now. It ends off, when the sender is dropped.
pub(crate) fn run(
    line: &mut Ptt,
    orders: &Receiver<Duration>,
    progress: &Progress,
    health: impl Fn(Result<(), String>),
) {
    let mut order: Option<(Duration, Instant)> = None;
    loop {
        let wanted =
            order.take().filter(|(span, given)| !span.is_zero() && given.elapsed() < PATIENCE);
        progress
            .promise(wanted.map_or(Duration::ZERO, |(span, _)| span).saturating_add(LINE_PATIENCE));
        let next = match line.release().and_then(|()| wanted.map(|_| line.key()).transpose()) {
            // Nothing else is done while it is on, so nothing can make the pulse longer.
            Ok(Some(_on)) => orders.recv_timeout(wanted.map_or(Duration::ZERO, |(span, _)| span)),
            Ok(None) => {
                health(Ok(()));
                progress.promise(Duration::MAX);
                orders.recv_timeout(Duration::MAX)
            }
            Err(error) => {
                health(Err(describe(&error)));
                order = wanted;
                orders.recv_timeout(RETRY)
            }
        };
        match next {
            Ok(span) => order = Some((span, Instant::now())),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

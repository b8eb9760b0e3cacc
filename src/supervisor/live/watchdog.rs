//! Tells systemd that we are alive, but only on proof of it. Elsewhere it does nothing.

use std::time::{Duration, Instant};

use sd_notify::NotifyState;

use crate::device::progress::Progress;

/// So that a few may be late.
const FEEDS_PER_PERIOD: u32 = 5;

pub(super) struct Watchdog {
    period: Option<Duration>,
    fed: Instant,
    watched: Vec<Progress>,
}

impl Watchdog {
    pub(super) fn start(watched: Vec<Progress>) -> Self {
        // If systemd does not hear this, it will say so itself.
        let _ = sd_notify::notify(&[NotifyState::Ready]);
        Self {
            period: sd_notify::watchdog_enabled().map(|period| period / FEEDS_PER_PERIOD),
            fed: Instant::now(),
            watched,
        }
    }

    pub(super) fn time_to_feed(&self) -> Duration {
        self.period.map_or(Duration::MAX, |period| period.saturating_sub(self.fed.elapsed()))
    }

    /// To be called by the thread that runs the station, each time that the station has answered.
    pub(super) fn feed(&mut self) {
        if self.time_to_feed().is_zero() {
            self.fed = Instant::now();
            if !self.watched.iter().any(Progress::is_stuck) {
                let _ = sd_notify::notify(&[NotifyState::Watchdog]);
            }
        }
    }
}

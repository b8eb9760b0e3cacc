//! Where we last were, and whether that is still where we are.

use std::time::Duration;

use super::flight::Phase;
use super::{Event, Recalled, Site};
use crate::geo::{Altitude, Moment, Utc};
use crate::wire::gnss::{Epoch, Fix, Mode, Quality};

/// A fix stays current until its receiver has missed two epochs, within these bounds.
const SHORTEST_LIFE: Duration = Duration::from_secs(3);
const LONGEST_LIFE: Duration = Duration::from_secs(15);

/// After a reboot the flight may be long over, so the receiver gets this long to say so.
const FIRST_FIX_PATIENCE: Duration = Duration::from_mins(2);

/// An epoch that had a fix, and when it came.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub(super) fix: Fix,
    pub(super) epoch: Epoch,
    pub(super) seen: Moment,
}

pub(super) struct Tracker {
    site: Option<Sighting>,
    last_good: Option<Sighting>,
    /// While there is a fix: when it lapses unless another comes.
    current_until: Option<Moment>,
    last_heard: Option<Moment>,
    /// A flight's last fix from before the restart, and when it stands in for one of our own.
    recalled: Option<(Moment, Sighting)>,
}

impl Tracker {
    pub(super) fn new(site: Option<Site>, recalled: &Recalled) -> Self {
        let recalled = recall(recalled);
        let mut tracker =
            Self { site: None, last_good: None, current_until: None, last_heard: None, recalled };
        tracker.settle(site);
        tracker
    }

    /// From now on, `site` stands in place of the receiver's position.
    pub(super) fn settle(&mut self, site: Option<Site>) {
        self.site = site.map(|Site { position, altitude, .. }| {
            let mode = if altitude.is_some() { Mode::ThreeD } else { Mode::TwoD };
            let fix = Fix { altitude, ..Fix::at(position, mode, Quality::Held) };
            let epoch = Epoch { fix: Some(fix.clone()), ..Epoch::default() };
            Sighting { fix, epoch, seen: Moment::START }
        });
    }

    /// The configured position, or else the last good fix however old.
    pub(super) fn sighting(&self) -> Option<&Sighting> {
        self.site.as_ref().or(self.last_good.as_ref())
    }

    pub(super) fn is_current(&self) -> bool {
        self.site.is_some() || self.current_until.is_some()
    }

    /// A configured position does not age.
    pub(super) fn age(&self, now: Moment) -> Duration {
        let measured = self.last_good.as_ref().filter(|_| self.site.is_none());
        measured.map_or(Duration::ZERO, |sighting| now.since(sighting.seen))
    }

    pub(super) fn has_heard_receiver(&self) -> bool {
        self.last_heard.is_some()
    }

    pub(super) fn deadline(&self) -> Option<Moment> {
        self.current_until.or(self.recalled.as_ref().map(|(due, _)| *due))
    }

    /// Until the next fix, nothing is known of where we are.
    pub(super) fn forget_unless_current(&mut self) {
        (self.recalled, self.last_good) =
            (None, self.last_good.take().filter(|_| self.current_until.is_some()));
    }

    /// An event, if the fix was found or lost.
    pub(super) fn update(&mut self, now: Moment, epoch: &Epoch, is_private: bool) -> Option<Event> {
        let period = self.last_heard.replace(now).map_or(LONGEST_LIFE, |heard| now.since(heard));
        let Some(fix) = &epoch.fix else { return self.lose("the receiver has no fix") };
        // A receiver that has hung repeats its last sentences, clock and all.
        if self.last_good.as_ref().is_some_and(|last| {
            epoch.time_of_day.is_some()
                && (last.epoch.time_of_day, last.epoch.time) == (epoch.time_of_day, epoch.time)
        }) {
            return None;
        }
        self.recalled = None;
        self.last_good = Some(Sighting { fix: fix.clone(), epoch: epoch.clone(), seen: now });
        let life = (period * 5 / 2).clamp(SHORTEST_LIFE, LONGEST_LIFE);
        self.current_until.replace(now + life).is_none().then(|| {
            let (lat, lon) = (fix.position.lat(), fix.position.lon());
            let mode = Mode::name(Some(fix.mode));
            let place = if is_private { String::new() } else { format!(" at {lat:.5}, {lon:.5}") };
            Event::info("fix_found", format!("{mode} fix{place}"))
        })
    }

    pub(super) fn check_silence(&mut self, now: Moment) -> Option<Event> {
        if let Some((_, sighting)) = self.recalled.take_if(|(due, _)| now >= *due) {
            self.last_good = Some(sighting);
        }
        self.current_until.filter(|until| now >= *until)?;
        self.lose("nothing new from the receiver")
    }

    fn lose(&mut self, why: &str) -> Option<Event> {
        self.current_until.take().map(|_| Event::warning("fix_lost", format!("fix lost: {why}")))
    }
}

fn recall(recalled: &Recalled) -> Option<(Moment, Sighting)> {
    let story = recalled.memory.flight.as_ref().filter(|story| story.phase != Phase::Pad)?;
    let ((spot, unix_ms), [.., age]) = (story.last?, story.ages_ms);
    let time = Utc::from_unix_millis(unix_ms?)?;
    let fix = Fix {
        altitude: Altitude::from_metres(spot.alt_m),
        ..Fix::at(spot.position(), Mode::ThreeD, Quality::Autonomous)
    };
    let epoch = Epoch {
        time: Some(time),
        time_of_day: Some(time.time_of_day()),
        fix: Some(fix.clone()),
        ..Epoch::default()
    };
    // If it may be a day old, it must be stamped as one that is.
    let (wait, doubt) = if recalled.is_gap_exact {
        Default::default()
    } else {
        (FIRST_FIX_PATIENCE, Duration::from_hours(24))
    };
    Some((Moment::START + wait, Sighting { fix, epoch, seen: recalled.moment(age?) - doubt }))
}

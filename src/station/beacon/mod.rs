//! Our own position and status: when they go, how far, and what they say.

mod content;
mod ground;
mod motion;
mod pacer;

use std::time::Duration;

use self::content::Content;
use self::ground::Ground;
use self::motion::Motion;
use self::pacer::{Pace, Pacer};
use super::memory::{self, Age};
use super::request::Request;
use super::tracker::Tracker;
use super::{BeaconSettings, Memory, Purpose, RadioId, Recalled, Role, Settings};
use crate::geo::Moment;
use crate::wire::aprs::Path;
use crate::wire::ax25::{Address, Frame};
use crate::wire::gnss::Fix;

const BALLOON_INTERVAL: Duration = Duration::from_secs(60);
const MAX_JITTER_MS: u64 = 10_000;
/// How long a silent receiver has before we say that there is no fix.
const RECEIVER_GRACE: Duration = Duration::from_secs(10);
/// APRS-IS sites discard a position that follows another packet more closely.
const AFTER_STATUS: Duration = Duration::from_secs(5);
/// How long the first beacon waits for the disk before it goes direct.
const CLAIM_PATIENCE: Duration = Duration::from_secs(2);
/// After this long in the queue a beacon is dropped, and a fresh one made.
const SHELF_LIFE: Duration = Duration::from_secs(10);
const RETRY: Duration = Duration::from_secs(10);

/// Each needs the station's memory written anew.
pub(super) enum Step {
    /// A beacon is about to go.
    Claim,
    Send(Request),
}

/// A beacon that has fallen due.
#[derive(Clone, Copy)]
struct Plan {
    purpose: Purpose,
    hops: u8,
}

/// Keying a radio is what browns out a weak battery. So the first beacon after a start is put on
/// the disk before it is put on the air, or a payload that resets each time would never stop.
#[derive(Clone, Copy)]
enum Stage {
    Idle,
    Claiming { plan: Plan, serial: u64, until: Moment },
    Claimed(Plan),
    Queued(Plan),
}

pub(super) struct Beacon {
    callsign: Address,
    role: Role,
    radio: RadioId,
    path: Path,
    forced_interval: Option<Duration>,
    content: Content,
    pacer: Pacer,
    motion: Motion,
    ground: Ground,
    status_sent: Option<Moment>,
    stage: Stage,
    /// What has already been sent since the start.
    proven: Option<Purpose>,
    retry_at: Moment,
    jitter: Duration,
    random: fastrand::Rng,
}

impl Beacon {
    pub(super) fn new(settings: &Settings, recalled: &Recalled, seed: u64) -> Option<Self> {
        let (radio, beacon) = settings.beacon.as_ref()?;
        Some(Self {
            callsign: settings.callsign,
            role: settings.role,
            radio: *radio,
            path: path_of(settings.role, beacon),
            forced_interval: beacon.interval.map(|interval| interval.0),
            content: Content::new(settings.role, beacon),
            pacer: Pacer::new(recalled),
            motion: Motion::default(),
            ground: Ground::new(beacon, recalled),
            status_sent: recalled.memory.status_age_ms.map(|age| recalled.moment(age)),
            stage: Stage::Idle,
            proven: None,
            retry_at: Moment::START,
            jitter: Duration::ZERO,
            random: fastrand::Rng::with_seed(seed),
        })
    }

    pub(super) fn radio(&self) -> RadioId {
        self.radio
    }

    pub(super) fn observe(&mut self, now: Moment, fix: &Fix, restart_gap: Duration) {
        self.motion.observe(now, fix);
        self.ground.observe(fix, restart_gap);
    }

    pub(super) fn deadline(&self, tracker: &Tracker) -> Option<Moment> {
        match self.stage {
            Stage::Idle => Some(self.due(tracker).max(self.retry_at)),
            Stage::Claiming { until, .. } => Some(until),
            Stage::Claimed(_) => Some(Moment::START),
            Stage::Queued(_) => None,
        }
    }

    /// `serial` is that of the memory which the step will cause to be written.
    pub(super) fn poll(&mut self, now: Moment, tracker: &Tracker, serial: u64) -> Option<Step> {
        self.deadline(tracker).filter(|deadline| now >= *deadline)?;
        let plan = match self.stage {
            Stage::Idle => {
                let plan = self.plan(now, tracker);
                if self.proven != Some(plan.purpose) {
                    self.stage = Stage::Claiming { plan, serial, until: now + CLAIM_PATIENCE };
                    return Some(Step::Claim);
                }
                plan
            }
            Stage::Claiming { plan, .. } => Plan { hops: 0, ..plan },
            Stage::Claimed(plan) | Stage::Queued(plan) => plan,
        };
        // The fix may have come while a status was being claimed.
        if (plan.purpose == Purpose::Position) != tracker.sighting().is_some() {
            self.stage = Stage::Idle;
            return self.poll(now, tracker, serial);
        }
        self.stage = Stage::Queued(plan);
        self.motion.note_beacon(tracker.is_current());
        let (purpose, payload) = self.content.compose(now, tracker);
        let path = self.path.cut_to(plan.hops).to_hops();
        let frame = Frame::new(self.callsign, payload.destination, path, payload.info).ok()?;
        Some(Step::Send(Request::new(purpose, &frame, now + SHELF_LIFE)))
    }

    pub(super) fn remembered(&mut self, written: u64, safely: bool) {
        if let Stage::Claiming { plan, serial, .. } = self.stage
            && written >= serial
        {
            self.stage = Stage::Claimed(if safely { plan } else { Plan { hops: 0, ..plan } });
        }
    }

    /// The queued beacon reached the air at `keyed_at`, whole or not, or never did.
    pub(super) fn settle(&mut self, now: Moment, keyed_at: Option<Moment>) {
        let Stage::Queued(plan) = std::mem::replace(&mut self.stage, Stage::Idle) else { return };
        let Some(keyed_at) = keyed_at else {
            self.retry_at = now + RETRY;
            return;
        };
        match plan.purpose {
            Purpose::Position => self.pacer.note(keyed_at, plan.hops),
            _ => self.status_sent = Some(keyed_at),
        }
        self.proven = Some(plan.purpose);
        self.jitter = Duration::from_millis(self.random.u64(..MAX_JITTER_MS));
    }

    pub(super) fn lengthen_restart(&mut self, extra: Duration) {
        self.pacer.lengthen_restart(extra);
        memory::lengthen_restart(&mut self.status_sent, extra);
    }

    /// A beacon that is on its way counts as sent.
    pub(super) fn write_to(&self, memory: &mut Memory, now: Moment) {
        let (mut pacer, mut status_sent) = (self.pacer.clone(), self.status_sent);
        match self.stage {
            Stage::Idle => {}
            Stage::Claiming { plan, .. } | Stage::Claimed(plan) | Stage::Queued(plan) => {
                match plan.purpose {
                    Purpose::Position => pacer.note(now, plan.hops),
                    _ => status_sent = Some(now),
                }
            }
        }
        pacer.write_to(memory, now);
        memory.status_age_ms = status_sent.map(|sent| Age::of(sent, now));
        memory.launch_site_m = self.ground.launch_site_m().filter(|_| self.role == Role::Balloon);
    }

    fn due(&self, tracker: &Tracker) -> Moment {
        if tracker.sighting().is_some() {
            let next = self.pacer.due(self.pace(), self.path.hops(), self.jitter);
            return next.max(self.status_sent.map_or(Moment::START, |sent| sent + AFTER_STATUS));
        }
        let grace = if tracker.has_heard_receiver() { Duration::ZERO } else { RECEIVER_GRACE };
        let next = self.status_sent.map(|sent| sent + self.pace().wait(0, self.jitter));
        next.unwrap_or(Moment::START).max(Moment::START + grace)
    }

    /// A status goes direct, which leaves the path free for the first position.
    fn plan(&self, now: Moment, tracker: &Tracker) -> Plan {
        if tracker.sighting().is_none() {
            return Plan { purpose: Purpose::Status, hops: 0 };
        }
        let high = self.role == Role::Balloon && self.ground.is_far_below();
        let hops = if high { 0 } else { self.pacer.reach(now, self.pace(), self.path.hops()) };
        Plan { purpose: Purpose::Position, hops }
    }

    fn pace(&self) -> Pace {
        match (self.forced_interval, self.role) {
            (Some(interval), _) => Pace::Forced(interval),
            (None, Role::Balloon) => Pace::Moving(BALLOON_INTERVAL),
            (None, Role::Vehicle) => self.motion.pace(),
            (None, Role::Fixed | Role::Dgps | Role::Ground) => Pace::NetCycle,
        }
    }
}

fn path_of(role: Role, settings: &BeaconSettings) -> Path {
    settings.path.clone().unwrap_or_else(|| role.path())
}

/// How these settings will beacon, in words.
pub(crate) fn describe_pace(role: Role, settings: &BeaconSettings) -> String {
    let path = path_of(role, settings);
    let route = if path.hops() == 0 { "direct".into() } else { format!("by {path}") };
    let cycle = Pace::NetCycle.wait(path.hops(), Duration::ZERO).as_secs() / 60;
    match (settings.interval, role) {
        (Some(interval), _) => format!("every {} s, {route}", interval.0.as_secs_f64()),
        (None, Role::Balloon) if path.hops() == 0 => "every 60 s, direct".into(),
        (None, Role::Balloon) => format!("every 60 s; near the ground, some go {route}"),
        (None, Role::Vehicle) => format!("by speed and turns; parked, every {cycle} min, {route}"),
        (None, _) => format!("every {cycle} min, {route}"),
    }
}

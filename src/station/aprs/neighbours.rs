//! The stations that have been heard on the radio.

use std::time::Duration;

use hashlink::LruCache;
use serde::Serialize;

use crate::geo::{Moment, Position};
use crate::wire::aprs::hops_made;
use crate::wire::ax25::{Address, Frame};

/// The one heard longest ago makes room.
const MAX_STATIONS: usize = 500;
/// A packet's own later copies do not make its sender seem further away.
const COPIES_FOR: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
struct Neighbour {
    heard: Moment,
    hops: u8,
    packets: u64,
    position: Option<Position>,
}

#[derive(Debug, Serialize)]
pub(in crate::station) struct NeighbourJson {
    callsign: String,
    age_s: u64,
    hops: u8,
    packets: u64,
    lat: Option<f64>,
    lon: Option<f64>,
}

pub(super) struct Neighbours(LruCache<Address, Neighbour>);

impl Default for Neighbours {
    fn default() -> Self {
        Self(LruCache::new(MAX_STATIONS))
    }
}

impl Neighbours {
    pub(super) fn note(&mut self, now: Moment, frame: &Frame, position: Option<Position>) {
        let before = self.0.remove(&frame.source());
        let just_now = before.filter(|before| now.since(before.heard) < COPIES_FOR);
        let neighbour = Neighbour {
            heard: now,
            hops: hops_made(frame.path()).min(just_now.map_or(u8::MAX, |before| before.hops)),
            packets: before.map_or(0, |before| before.packets) + 1,
            position: position.or(before.and_then(|before| before.position)),
        };
        self.0.insert(frame.source(), neighbour);
    }

    pub(super) fn was_heard(
        &self,
        now: Moment,
        name: &str,
        within: Duration,
        max_hops: u8,
    ) -> bool {
        self.find(name).is_some_and(|one| now.since(one.heard) < within && one.hops <= max_hops)
    }

    /// The latest first.
    pub(super) fn nearby(
        &self,
        now: Moment,
        within: Duration,
        max_hops: u8,
    ) -> impl Iterator<Item = Address> {
        let recent = self.0.iter().rev().take_while(move |(_, one)| now.since(one.heard) < within);
        recent.filter(move |(_, one)| one.hops <= max_hops).map(|(callsign, _)| *callsign)
    }

    pub(super) fn describe(&self, now: Moment, name: &str) -> String {
        match self.find(name) {
            Some(Neighbour { heard, packets, .. }) => format!(
                "{name} heard {packets} times, last {} min ago",
                now.since(*heard).as_secs() / 60
            ),
            None => format!("{name} not heard"),
        }
    }

    pub(super) fn list(&self, now: Moment) -> Vec<NeighbourJson> {
        let json = |(callsign, &Neighbour { heard, hops, packets, position }): (&Address, _)| {
            NeighbourJson {
                callsign: callsign.to_string(),
                age_s: now.since(heard).as_secs(),
                hops,
                packets,
                lat: position.map(Position::lat),
                lon: position.map(Position::lon),
            }
        };
        self.0.iter().rev().map(json).collect()
    }

    fn find(&self, name: &str) -> Option<&Neighbour> {
        self.0.peek(&name.parse::<Address>().ok()?)
    }
}

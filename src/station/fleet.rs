//! The other stations on our broker, as their topics tell of them.

use std::collections::BTreeMap;

use hashlink::LruCache;
use serde::{Deserialize, Serialize};

use crate::wire::ax25::Address;
use crate::wire::entry::{Entry, Point};

/// The one heard longest ago makes room.
const MAX_STATIONS: usize = 1000;
/// For each station: its latest logs, and the unbroken runs of `seq` in each.
const MAX_LOGS: usize = 4;
const MAX_RUNS: usize = 64;
const MAX_TRAIL: usize = 200;
/// Of any text that is kept.
const MAX_WORD_LEN: usize = 64;

/// `[fleet]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FleetSettings {}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
struct Status {
    online: Option<bool>,
    role: Option<String>,
    phase: Option<String>,
    fix: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Prediction {
    #[serde(flatten)]
    point: Point,
    in_s: Option<u32>,
    descending: Option<bool>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Summary {
    callsign: String,
    #[serde(flatten)]
    status: Status,
    position: Option<Point>,
    /// Where it last said that it would land.
    prediction: Option<Prediction>,
    records: u64,
    duplicates: u64,
}

struct Member {
    summary: Summary,
    logs: LruCache<String, Runs>,
    trail: Vec<Point>,
    /// One fix in this many goes on the trail, which so holds a whole journey.
    stride: u64,
    fixes: u64,
}

pub(crate) struct Fleet {
    ours: Address,
    members: LruCache<Address, Member>,
}

impl Fleet {
    pub(crate) const TOPICS: [&str; 3] = ["aloft/+/status", "aloft/+/position", "aloft/+/log/+"];

    pub(crate) fn new(ours: Address) -> Self {
        Self { ours, members: LruCache::new(MAX_STATIONS) }
    }

    /// What is not a station's message is passed over.
    pub(crate) fn take(&mut self, topic: &str, payload: &[u8]) -> Option<()> {
        let (callsign, topic) = topic.strip_prefix("aloft/")?.split_once('/')?;
        let callsign = callsign.parse().ok().filter(|callsign| *callsign != self.ours)?;
        if topic == "status" {
            let status: Status = serde_json::from_slice(payload).ok()?;
            let summary = &mut self.member(callsign).summary;
            summary.prediction.take_if(|_| status.phase.as_deref() == Some("pad"));
            let Status { online, role, phase, fix } = &mut summary.status;
            *fix = status.fix.filter(|word| is_short(word));
            // A last will says nothing but that it has gone.
            *role = status.role.filter(|word| is_short(word)).or(role.take());
            *phase = status.phase.filter(|word| is_short(word)).or(phase.take());
            *online = status.online;
            return Some(());
        }
        let entry: Entry = serde_json::from_slice(payload).ok()?;
        let place = entry.place(&entry.time).filter(|point| is_short(&point.time));
        let place = place.map(|point| Point { comment: None, ..point });
        if topic == "position" {
            self.member(callsign).summary.position = Some(place?);
        } else {
            let log_id = entry.log_id.clone().filter(|id| is_short(id))?;
            self.member(callsign).take_record(log_id, &entry, place);
        }
        Some(())
    }

    /// By callsign.
    pub(crate) fn list(&self) -> Vec<Summary> {
        let mut all: Vec<_> = self.members.iter().map(|(_, one)| one.summary.clone()).collect();
        all.sort_by(|one, other| one.callsign.cmp(&other.callsign));
        all
    }

    pub(crate) fn trail(&self, callsign: Address) -> Option<Vec<Point>> {
        self.members.peek(&callsign).map(|member| member.trail.clone())
    }

    fn member(&mut self, callsign: Address) -> &mut Member {
        touch(&mut self.members, callsign, || Member {
            summary: Summary { callsign: callsign.to_string(), ..Summary::default() },
            logs: LruCache::new(MAX_LOGS),
            trail: Vec::new(),
            stride: 1,
            fixes: 0,
        })
    }
}

impl Member {
    fn take_record(&mut self, log_id: String, entry: &Entry, place: Option<Point>) {
        let summary = &mut self.summary;
        if !touch(&mut self.logs, log_id, Runs::default).insert(entry.seq) {
            summary.duplicates += 1;
            return;
        }
        summary.records += 1;
        match (entry.kind.as_str(), place) {
            ("fix", Some(point)) => {
                // A backlog is older than the position topic.
                if summary.position.as_ref().is_none_or(|known| known.time <= point.time) {
                    summary.position = Some(point.clone());
                }
                self.extend_trail(point);
            }
            ("prediction", place) if entry.station("") == summary.callsign => {
                let Entry { in_s, descending, .. } = *entry;
                summary.prediction = place.map(|point| Prediction { point, in_s, descending });
            }
            _ => {}
        }
    }

    fn extend_trail(&mut self, point: Point) {
        self.trail.extend(self.fixes.is_multiple_of(self.stride).then_some(point));
        self.fixes += 1;
        if self.trail.len() > MAX_TRAIL {
            self.trail = self.trail.drain(..).step_by(2).collect();
            self.stride *= 2;
        }
    }
}

fn is_short(word: &str) -> bool {
    word.len() <= MAX_WORD_LEN
}

/// Makes it the latest, and makes it if need be.
fn touch<K: Eq + std::hash::Hash, V>(
    all: &mut LruCache<K, V>,
    key: K,
    new: impl FnOnce() -> V,
) -> &mut V {
    let value = all.remove(&key).unwrap_or_else(new);
    if all.len() == all.capacity() {
        all.remove_lru();
    }
    all.entry(key).or_insert(value)
}

/// The numbers that have been seen, as the first and last of each run.
#[derive(Default)]
struct Runs(BTreeMap<i64, i64>);

impl Runs {
    /// Returns whether it is new. When there are too many gaps, the oldest counts as seen.
    fn insert(&mut self, seq: i64) -> bool {
        let before = self.0.range(..=seq).next_back().map(|(&first, &last)| (first, last));
        let first = match before {
            Some((_, last)) if seq <= last => return false,
            Some((first, last)) if seq - 1 == last => first,
            _ => seq,
        };
        let last = seq.checked_add(1).and_then(|next| self.0.remove(&next)).unwrap_or(seq);
        self.0.insert(first, last);
        if self.0.len() > MAX_RUNS
            && let Some(((first, _), (_, last))) = self.0.pop_first().zip(self.0.pop_first())
        {
            self.0.insert(first, last);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn fix(fleet: &mut Fleet, callsign: &str, log_id: &str, seq: i64) {
        let time = format!("2026-06-20T14:00:00.{seq:03}Z");
        let record = json!({
            "log_id": log_id, "seq": seq, "time": time, "kind": "fix", "lat": 1, "lon": seq % 180,
        });
        fleet.take(&format!("aloft/{callsign}/log/fix"), record.to_string().as_bytes());
    }

    #[test]
    fn a_backlog_or_a_repeat_never_moves_a_station_back_and_a_new_log_counts_afresh() {
        let mut fleet = Fleet::new("AB1CD".parse().unwrap());
        for (log_id, seq) in [("a", 7), ("a", 5), ("a", 7), ("b", 5), ("a", 5)] {
            fix(&mut fleet, "AB1CD-1", log_id, seq);
            fix(&mut fleet, "AB1CD", log_id, seq);
        }
        let [one] = &fleet.list()[..] else { panic!() };
        assert_eq!((one.records, one.duplicates, one.position.as_ref().unwrap().lon), (3, 2, 7.0));
    }

    #[test]
    fn the_fleet_and_its_trails_are_bounded() {
        let mut fleet = Fleet::new("AB1CD".parse().unwrap());
        (0..1100).for_each(|number| fix(&mut fleet, &format!("K{number}"), "a", 1));
        (0..999).for_each(|seq| fix(&mut fleet, "K1", "a", seq));
        let trail = fleet.trail("K1".parse().unwrap()).unwrap();
        assert_eq!((fleet.list().len(), trail[0].lon), (MAX_STATIONS, 0.0));
        assert!((MAX_TRAIL / 2..=MAX_TRAIL).contains(&trail.len()));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn runs_agree_with_a_set(
            base in prop::sample::select(vec![i64::MIN, 0, i64::MAX - 99]),
            seqs in prop::collection::vec(0..100i64, 0..300),
        ) {
            let (mut runs, mut set) = (Runs::default(), BTreeSet::new());
            for seq in seqs {
                prop_assert_eq!(runs.insert(base + seq), set.insert(seq));
            }
        }
    }
}

//! Knows a position that a slow digipeater or gateway has held up behind a newer one.

use std::collections::VecDeque;
use std::time::Duration;

use hashlink::LruCache;

use crate::geo::{Moment, Position};
use crate::wire::aprs::Decoded;

const MAX_STATIONS: usize = 500;
const MAX_PLACES: usize = 16;
/// No packet is held up for longer, so a wrong stamp misleads for no longer.
const LONGEST_DELAY: Duration = Duration::from_mins(30);
const DAY_S: u32 = 86_400;

#[derive(Clone, Copy)]
struct Report {
    heard: Moment,
    position: Position,
    stamp_s: Option<u32>,
}

/// By source, the latest last.
pub(super) struct Lateness(LruCache<String, VecDeque<Report>>);

impl Default for Lateness {
    fn default() -> Self {
        Self(LruCache::new(MAX_STATIONS))
    }
}

impl Lateness {
    pub(super) fn is_late(&mut self, now: Moment, source: &str, decoded: &Decoded<'_>) -> bool {
        let Some(position) = decoded.sender_position() else { return false };
        let new = Report { heard: now, position, stamp_s: decoded.stamp_s() };
        let mut reports = self.0.remove(source).unwrap_or_default();
        reports.retain(|report| now.since(report.heard) < LONGEST_DELAY);
        let is_late = reports.back().is_some_and(|latest| match latest.stamp_s.zip(new.stamp_s) {
            Some((theirs, ours)) => {
                (1..DAY_S / 8).contains(&((theirs + DAY_S - ours % DAY_S) % DAY_S))
            }
            // A car may come back to where it was, but a balloon does not.
            None => {
                decoded.balloon().is_some()
                    && latest.position.metres_to(position) > 100.0
                    && reports.iter().any(|earlier| earlier.position == position)
            }
        });
        if !is_late {
            reports.push_back(new);
            reports.drain(..reports.len().saturating_sub(MAX_PLACES));
        }
        self.0.insert(source.into(), reports);
        is_late
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::aprs::Packet;

    #[test]
    fn only_what_is_older_than_the_latest_is_late() {
        let cases = [
            (0, "/235950h4900.00N/07200.00W>", false),
            (1, "/000050h4901.00N/07200.00W>", false),
            (2, "/235950h4900.00N/07200.00W>", true),
            (2, "/000050h4901.00N/07200.00W>", false),
            (40, "/235950h4900.00N/07200.00W>", false),
            (41, "!4902.00N/07200.00WO/A=009000", false),
            (42, "!4903.00N/07200.00WO/A=010000", false),
            (43, "!4902.00N/07200.00WO/A=009000", true),
            (44, "!4902.00N/07200.00W>", false),
        ];
        let mut lateness = Lateness::default();
        for (minute, info, is_late) in cases {
            let (now, line) =
                (Moment::START + Duration::from_mins(minute), format!("W1AW>APRS:{info}"));
            let decoded = Decoded::new(Packet::parse(line.as_bytes()).unwrap()).unwrap();
            assert_eq!(lateness.is_late(now, "W1AW", &decoded), is_late, "{minute}: {info}");
        }
    }
}

//! The last half hour of heights, and what a stretch of them shows.

use crate::geo::{Moment, Position};

const SPACING_S: f64 = 3.0;
const LEN: usize = 640;
/// Nothing can be said to have stayed level through a longer silence.
const LONGEST_GAP_S: f64 = 300.0;

#[derive(Clone, Copy)]
struct Sample {
    at: Moment,
    height_m: f64,
    /// Pressure gives none.
    position: Option<Position>,
    travelled_m: f64,
}

#[derive(Default)]
pub(super) struct Trail(Vec<Sample>);

impl Trail {
    /// Returns whether it was time for another.
    pub(super) fn push(&mut self, at: Moment, height_m: f64, position: Option<Position>) -> bool {
        let last = self.0.last();
        if last.is_some_and(|last| at.seconds_from(last.at) < SPACING_S - 0.1) {
            return false;
        }
        let travelled_m = last
            .and_then(|last| Some(last.travelled_m + last.position?.metres_to(position?)))
            .unwrap_or(0.0);
        if self.0.len() == 2 * LEN {
            self.0.drain(..LEN);
        }
        self.0.push(Sample { at, height_m, position, travelled_m });
        true
    }

    /// Keeps only the last minute.
    pub(super) fn restart(&mut self, now: Moment) {
        self.0.retain(|sample| now.seconds_from(sample.at) < 60.0);
    }

    /// The shortest stretch up to now that lasts `seconds`, and that one bad sample cannot sway.
    pub(super) fn last(&self, seconds: f64) -> Option<Stretch<'_>> {
        let (end, len) = (self.0.last()?.at, self.0.len());
        let start = self
            .0
            .partition_point(|sample| end.seconds_from(sample.at) >= seconds)
            .checked_sub(1)?;
        let three = Stretch(&self.0[len.checked_sub(3)?..]);
        let fewest = if three.seconds() >= 50.0 { 3 } else { 4 };
        Some(Stretch(&self.0[start.min(len.checked_sub(fewest)?)..]))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stretch<'a>(&'a [Sample]);

impl Stretch<'_> {
    fn ends(self) -> (Sample, Sample) {
        (self.0[0], self.0[self.0.len() - 1])
    }

    pub(super) fn seconds(self) -> f64 {
        let (first, last) = self.ends();
        last.at.seconds_from(first.at)
    }

    pub(super) fn climb_mps(self) -> f64 {
        let (first, last) = self.ends();
        (last.height_m - first.height_m) / self.seconds()
    }

    /// The climb in each third.
    pub(super) fn thirds(self) -> impl Iterator<Item = f64> {
        let steps = self.0.len() - 1;
        let parts = steps.min(3);
        (0..parts).map(move |part| {
            Stretch(&self.0[steps * part / parts..=steps * (part + 1) / parts]).climb_mps()
        })
    }

    /// At least this fast, up or down by its sign, and all the way through: a step is not a climb.
    pub(super) fn keeps_up(self, mps: f64) -> bool {
        self.climb_mps() / mps >= 1.0 && self.thirds().all(|third| third / mps >= 0.33)
    }

    fn longest_gap_s(self) -> f64 {
        self.0.windows(2).map(|pair| Stretch(pair).seconds()).fold(0.0, f64::max)
    }

    /// Along every bend, so it is unknown if a gap could hide one.
    pub(super) fn speed_mps(self) -> Option<f64> {
        let (first, last) = self.ends();
        let is_whole = self.longest_gap_s() <= (self.seconds() / 10.0).clamp(15.0, 30.0);
        last.position
            .filter(|_| is_whole)
            .map(|_| (last.travelled_m - first.travelled_m) / self.seconds())
    }

    /// From end to end, which a receiver's wandering adds little to.
    pub(super) fn drift_mps(self) -> Option<f64> {
        let (first, last) = self.ends();
        Some(first.position?.metres_to(last.position?) / self.seconds())
    }

    pub(super) fn heights_m(self) -> [f64; 2] {
        let heights = self.0.iter().map(|sample| sample.height_m);
        heights.fold([f64::MAX, f64::MIN], |[least, most], height| {
            [least.min(height), most.max(height)]
        })
    }

    /// Within a band this deep, and with no trend.
    pub(super) fn is_level(self, band_m: f64) -> bool {
        let (third, origin) = ((self.0.len() / 3).max(1), self.0[0].at);
        let sums = |part: &[Sample]| {
            part.iter().fold((0.0, 0.0), |(metres, seconds), one| {
                (metres + one.height_m, seconds + one.at.seconds_from(origin))
            })
        };
        let (early, late) = (sums(&self.0[..third]), sums(&self.0[self.0.len() - third..]));
        ((late.0 - early.0) / (late.1 - early.1)).abs() < 0.15
            && self.heights_m()[1] - self.heights_m()[0] < band_m
            && self.longest_gap_s() <= LONGEST_GAP_S
    }
}

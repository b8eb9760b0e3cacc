//! Finds the narrow signals in a second of audio.

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::ops::Range;

use super::RATE;

pub(super) const FFT_LEN: usize = 2048;
const BIN_HZ: f32 = RATE as f32 / FFT_LEN as f32;
/// Each overlaps the last by half.
const SPECTRA: usize = 8;
/// From 200 to 3,300 Hz.
const BAND: Range<usize> = 51..845;
/// A signal lies within this many bins of its carrier.
const REACH: usize = 9;
/// Over the quieter of its two sides.
const PROMINENCE: f32 = 2.5;
/// What is weaker than this, beside the strongest, may be only its splatter.
const FAINTEST: f32 = 1e-4;

#[derive(Default)]
pub(super) struct Search(VecDeque<Vec<f32>>);

impl Search {
    /// The middle of each signal in Hz, the strongest first.
    pub(super) fn look(&mut self, latest: &[f32; FFT_LEN]) -> Vec<f32> {
        let power = self.gather(latest);
        // Wide enough that the two tones of an idle signal make one hump.
        let hump = |middle: usize| -> f32 {
            let weight = |bin: usize| 1.0 - (bin.abs_diff(middle) as f32 / REACH as f32).powi(2);
            (middle - REACH..=middle + REACH).map(|bin| power[bin] * weight(bin)).sum()
        };
        let humps: Vec<_> = (0..BAND.end + 2 * REACH).map(|bin| hump(bin.max(REACH))).collect();
        let strongest = humps[BAND].iter().copied().fold(0.0, f32::max);
        let stands_out = |&bin: &usize| {
            let (height, around) = (humps[bin], &humps[bin - 2 * REACH..=bin + 2 * REACH]);
            height > (PROMINENCE * around[0].min(around[4 * REACH])).max(FAINTEST * strongest)
                && humps[bin - REACH..=bin + REACH].iter().all(|other| *other <= height)
        };
        let mut peaks: Vec<_> = BAND.filter(stands_out).collect();
        peaks.sort_by(|&one, &other| humps[other].total_cmp(&humps[one]));
        // An overdriven signal's odd harmonics say what it says, less well.
        let is_harmonic = |at: usize| {
            let of = |stronger: &usize| [3, 5].iter().any(|n| peaks[at].abs_diff(n * stronger) < 6);
            peaks[..at]
                .iter()
                .any(|stronger| of(stronger) && humps[peaks[at]] < humps[*stronger] / 4.0)
        };
        (0..peaks.len())
            .filter(|&at| !is_harmonic(at))
            .map(|at| peaks[at] as f32 * BIN_HZ)
            .collect()
    }

    /// The power in each bin, over the last spectra.
    fn gather(&mut self, latest: &[f32; FFT_LEN]) -> Vec<f32> {
        let window = |at: usize| (PI * at as f32 / FFT_LEN as f32).sin().powi(2);
        let mut windowed = std::array::from_fn(|at| latest[at] * window(at));
        let bins = microfft::real::rfft_2048(&mut windowed);
        self.0.truncate(SPECTRA - 1);
        self.0.push_front(bins.iter().map(|bin| bin.norm_sqr()).collect());
        (0..bins.len()).map(|bin| self.0.iter().map(|spectrum| spectrum[bin]).sum()).collect()
    }
}

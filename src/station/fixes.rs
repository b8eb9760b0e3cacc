//! Takes each fix, if it can be believed, to all that goes by where we are.

use std::time::Duration;

use super::flight::{Flight, Phase, Spot};
use super::record::{Located, Rejected};
use super::{Action, Body, Effect, Event, Record, Station};
use crate::geo::{Moment, Position};
use crate::wire::gnss::{Epoch, EpochJson, Fix};

impl Station {
    pub(super) fn take_epoch(&mut self, now: Moment, epoch: &Epoch) {
        if let Some(fix) = &epoch.fix {
            let aloft = self.flight.as_ref().and_then(Flight::aloft);
            match self.sieve.judge(now, epoch.time, fix, aloft) {
                Ok(height_m) => self.take_fix(now, epoch, fix, height_m),
                Err(reason) => {
                    let epoch = shown(epoch, self.is_private || self.is_in_private(fix.position));
                    return self
                        .apply(now, [Effect::Record(Body::Rejected(Rejected { epoch, reason }))]);
                }
            }
        }
        let change = self.tracker.update(now, epoch, self.is_private);
        self.log(now, change);
    }

    fn is_in_private(&self, position: Position) -> bool {
        self.settings.privacy.iter().any(|area| area.contains(position))
    }

    fn take_fix(&mut self, now: Moment, epoch: &Epoch, fix: &Fix, height_m: Option<f64>) {
        let setting = self.clock.set(now, epoch);
        self.lengthen_restart(setting.longer_restart);
        self.log(now, setting.event);
        let is_private = self.is_in_private(fix.position);
        if std::mem::replace(&mut self.is_private, is_private) != is_private {
            let news = if is_private {
                "in a privacy circle: no position is sent or logged"
            } else {
                "out of the privacy circle"
            };
            self.log(now, Event::info("privacy", news));
        }
        let pressure_alt_m =
            self.sensors.pressure_alt_m().map(|(_, metres)| metres).filter(|_| !is_private);
        let body = Body::Fix(Located { epoch: shown(epoch, is_private), pressure_alt_m });
        self.actions.push(Action::Record(Record { time: self.clock.time_of(now, epoch), body }));
        self.beacons.each().for_each(|beacon| beacon.observe(now, fix));
        let mut effects: Vec<_> = self
            .rover
            .as_mut()
            .and_then(|rover| rover.observe(fix))
            .map(Effect::from)
            .into_iter()
            .collect();
        effects.extend(
            self.zones
                .observe(now, fix.position)
                .into_iter()
                .flat_map(|event| [event.into(), Effect::Remember]),
        );
        let at = self.situation(now);
        if let Some(flight) = &mut self.flight {
            let waiting = self.cutter.as_ref().filter(|_| flight.phase() == Phase::Pad);
            effects.extend(waiting.and_then(|cutter| cutter.check_fence(fix.position)));
            if let Some(height_m) = height_m {
                effects.extend(flight.observe(
                    now,
                    Spot::new(fix.position, height_m),
                    epoch.time,
                    self.clock.restart_gap(),
                ));
                effects.extend(self.forecaster.follow(at, flight));
            }
            effects.extend(
                self.cutter
                    .iter_mut()
                    .filter(|_| self.sieve.is_settled())
                    .flat_map(|cutter| cutter.observe(now, flight, Some(fix.position))),
            );
        }
        self.apply(now, effects);
    }

    pub(super) fn take_reading(
        &mut self,
        now: Moment,
        sensor: usize,
        result: Result<Vec<Option<f64>>, String>,
    ) {
        let mut effects = self.sensors.take(now, sensor, result);
        let height_m = self.sensors.pressure_alt_m().filter(|(barometer, _)| *barometer == sensor);
        if let Some((flight, (_, height_m))) = self.flight.as_mut().zip(height_m)
            && let Some(changes) = flight.observe_pressure(now, height_m)
        {
            effects.extend(changes);
            effects.extend(
                self.cutter.iter_mut().flat_map(|cutter| cutter.observe(now, flight, None)),
            );
        }
        self.apply(now, effects);
    }

    pub(super) fn advance_flight(&mut self, now: Moment) {
        let mut effects = self.sensors.poll(now);
        if let Some(flight) = &mut self.flight {
            effects.extend(flight.poll(now));
            effects.extend(self.cutter.iter_mut().flat_map(|cutter| cutter.poll(now, flight)));
        }
        self.apply(now, effects);
    }

    /// The receiver's time has shown that we were off for `extra` longer than we could prove.
    fn lengthen_restart(&mut self, extra: Duration) {
        if extra.is_zero() {
            return;
        }
        self.beacons.each().for_each(|beacon| beacon.lengthen_restart(extra));
        self.citizen.lengthen_restart(extra);
        self.keyer.lengthen_restart(extra);
        self.gateway.iter_mut().for_each(|gateway| gateway.lengthen_restart(extra));
        self.standing.lengthen_restart(extra);
        self.flight.iter_mut().for_each(|flight| flight.lengthen_restart(extra));
        if let Some(broadcaster) = self.base.as_mut().and_then(|base| base.broadcaster.as_mut()) {
            broadcaster.lengthen_restart(extra);
        }
    }
}

fn shown(epoch: &Epoch, is_private: bool) -> EpochJson {
    if is_private { EpochJson::from(epoch).without_position() } else { epoch.into() }
}

//! What a payload carries: sensors, switched lines, a cut-down and zones; and their conflicts.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::cross_check::{Conflict, refuse};
use super::{Config, read};
use crate::device::led::LedSettings;
use crate::device::ptt::{Method, Wiring};
use crate::geo::{Area, Position};
use crate::station::flight::CutdownRules;
use crate::station::telemetry::SensorSettings;
use crate::station::zones::Zone;
use crate::station::{Role, Switch};
use crate::wire::geojson::{self, Feature};
use crate::wire::order::is_output_name;
use crate::wire::setting::{Interval, Within};

const USUAL_PULSE_S: u32 = 10;
const MAX_MAP_MB: u64 = 4;
const MAX_SENSORS: usize = 16;
const SHORTEST_KEY: usize = 12;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Output {
    line: Method,
    #[serde(default)]
    invert: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cutdown {
    line: Method,
    #[serde(default)]
    invert: bool,
    pulse_s: Option<Within<1, 60>>,
    above_m: Option<Within<100, 60_000>>,
    after: Option<Interval>,
    fence: Option<PathBuf>,
    #[serde(skip)]
    areas: Vec<Feature>,
}

impl Cutdown {
    pub(crate) fn rules(&self) -> CutdownRules {
        CutdownRules {
            pulse: Duration::from_secs(self.pulse_s.map_or(USUAL_PULSE_S, |pulse| pulse.0).into()),
            above_m: self.above_m.map(|metres| metres.0.into()),
            after: self.after.map(|after| after.0),
            fence: self.areas.clone(),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ZoneFile {
    file: PathBuf,
    #[serde(skip)]
    pub(super) zones: Vec<Zone>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Privacy {
    lat: f64,
    lon: f64,
    radius_m: Within<50, 100_000>,
}

impl Privacy {
    pub(super) fn area(&self) -> Option<Area> {
        Some(Area::Circle {
            centre: Position::new(self.lat, self.lon)?,
            radius_m: self.radius_m.0.into(),
        })
    }
}

impl Config {
    pub(crate) fn switches(&self) -> Vec<(Switch, Wiring)> {
        let wiring = |method: &Method, inverted| Wiring { method: method.clone(), inverted };
        let cutdown = self
            .cutdown
            .iter()
            .map(|cutdown| (Switch::Cutdown, wiring(&cutdown.line, cutdown.invert)));
        let outputs = self
            .outputs
            .values()
            .zip(0..)
            .map(|(output, at)| (Switch::Output(at), wiring(&output.line, output.invert)));
        cutdown.chain(outputs).collect()
    }
}

/// Reads the GeoJSON files that the configuration names.
pub(super) fn load_maps(config: &mut Config, folder: &Path) -> Result<(), Conflict> {
    fn load<T: TryFrom<Feature, Error: ToString>>(
        key: &str,
        path: &Path,
    ) -> Result<Vec<T>, Conflict> {
        let text = read(path, MAX_MAP_MB)
            .map_err(|error| format!("{error}; name a GeoJSON file, and simplify a large one"));
        let convert = |feature| T::try_from(feature).map_err(|error| error.to_string());
        let all = text.and_then(|text| geojson::parse(&text)?.into_iter().map(convert).collect());
        all.map_err(|problem| Conflict {
            key: key.into(),
            problem: format!("{}: {problem}", path.display()),
        })
    }
    if let Some(ZoneFile { file, zones }) = &mut config.zones {
        *zones = load("zones.file", &folder.join(file))?;
    }
    if let Some(Cutdown { fence: Some(file), areas, .. }) = &mut config.cutdown {
        *areas = load("cutdown.fence", &folder.join(file))?;
    }
    Ok(())
}

pub(super) fn check(config: &Config) -> Result<(), Conflict> {
    refuse(
        config.cutdown.is_some() && config.role != Role::Balloon,
        "cutdown",
        "only a balloon has one; remove it",
    )?;
    refuse(
        !config.privacy.is_empty() && config.role != Role::Vehicle,
        "privacy",
        "only a vehicle has this; remove it",
    )?;
    refuse(
        config.privacy.iter().any(|circle| circle.area().is_none()),
        "privacy",
        "write lat from -90 to 90 and lon from -180 to 180",
    )?;
    refuse(
        !(1.0..=60.0).contains(&config.flight.descent_mps),
        "flight.descent_mps",
        "write 1 to 60 metres a second",
    )?;
    let is_weak =
        config.commands.as_ref().is_some_and(|commands| commands.key.reveal().len() < SHORTEST_KEY);
    refuse(
        is_weak,
        "commands.key",
        "anyone who hears a command can try keys at leisure; write 12 or more random characters",
    )?;
    let after = config.cutdown.as_ref().and_then(|cutdown| cutdown.after);
    refuse(
        after.is_some_and(|after| after.0 < Duration::from_mins(5)),
        "cutdown.after",
        "write 5 minutes or more, with its unit, such as \"3 h\"",
    )?;
    check_switches(config)?;
    check_sensors(config)?;
    check_tuning(config)
}

fn check_switches(config: &Config) -> Result<(), Conflict> {
    let names: Vec<_> = config.outputs.keys().collect();
    let mut taken: Vec<_> = config.ptt_lines().into_iter().map(|line| line.method).collect();
    if let Some(Wiring { method, .. }) = config.led.as_ref().and_then(LedSettings::gpio) {
        refuse(taken.contains(&method), "led.line", "PTT has this line; choose another")?;
        taken.push(method);
    }
    for (switch, Wiring { method, inverted }) in config.switches() {
        let key = match switch {
            Switch::Cutdown => "cutdown.line".into(),
            Switch::Output(at) => {
                refuse(
                    !is_output_name(names[at]),
                    &format!("output.{}", names[at]),
                    "name it with up to 10 small letters, digits and _",
                )?;
                format!("output.{}.line", names[at])
            }
        };
        let Method::Gpio { chip, line } = &method else {
            return refuse(true, &key, "write a GPIO line, such as gpio:27");
        };
        let is_header = |chip: &Option<PathBuf>| {
            chip.as_ref()
                .is_none_or(|chip| chip.ends_with("gpiochip0") || chip.ends_with("gpiochip4"))
        };
        let is_same = |other: &Method| match other {
            Method::Gpio { chip: theirs, line: number } => {
                number == line && (theirs == chip || (is_header(theirs) && is_header(chip)))
            }
            _ => false,
        };
        refuse(taken.iter().any(is_same), &key, "something else has this line; choose another")?;
        if switch == Switch::Cutdown && is_header(chip) {
            refuse(
                !inverted && *line <= 8,
                &key,
                "a Pi pulls GPIO 0 to 8 up at reset, which would fire it; use one from 16 to 27",
            )?;
            refuse(
                inverted && *line > 8,
                &key,
                "a Pi pulls this pin down at reset, which would fire it; \
                 use 4, 5 or 6, or do not invert",
            )?;
            refuse(
                [14, 15].contains(line),
                &key,
                "the UART holds this pin high from boot, which would fire it; \
                 use one from 16 to 27",
            )?;
        }
        taken.push(method);
    }
    Ok(())
}

fn check_sensors(config: &Config) -> Result<(), Conflict> {
    refuse(
        config.sensors.len() > MAX_SENSORS,
        "sensor",
        format!("keep to {MAX_SENSORS} of these"),
    )?;
    let mut known = Vec::new();
    for (at, sensor) in config.sensors.iter().enumerate() {
        sensor
            .flaw()
            .map_or(Ok(()), |(key, remedy)| refuse(true, &format!("sensor[{at}].{key}"), remedy))?;
        let names: Vec<_> = sensor.channels().into_iter().map(|channel| channel.name).collect();
        let is_taken = names.iter().any(|name| known.contains(name))
            || config.sensors[..at]
                .iter()
                .map(SensorSettings::name)
                .any(|name| name == sensor.name());
        refuse(
            is_taken,
            &format!("sensor[{at}].name"),
            "an earlier sensor has this name, or a value of the same name; give this one its own",
        )?;
        known.extend(names);
    }
    let Some(telemetry) = &config.telemetry else { return Ok(()) };
    refuse(known.is_empty(), "telemetry", "there is nothing to send; add a [[sensor]]")?;
    refuse(
        !telemetry.channels.0.iter().all(|name| known.contains(name)),
        "telemetry.channels",
        format!("list some of {}", known.join(", ")),
    )?;
    let callsigns: Vec<_> = telemetry
        .banks(config.callsign, &config.sensors)
        .into_iter()
        .map(|(callsign, _)| callsign)
        .collect();
    refuse(
        (0..callsigns.len()).any(|at| callsigns[..at].contains(&callsigns[at])),
        "telemetry.callsigns",
        "give each bank a callsign of its own",
    )
}

fn check_tuning(config: &Config) -> Result<(), Conflict> {
    const UNREACHABLE: &str =
        "the module tunes 134 to 174 MHz, or 400 to 480; correct the frequency";
    for (name, radio) in &config.radios {
        let key = |key: &str| format!("radio.{name}.{key}");
        match (radio.tuner(), radio.frequency_mhz) {
            (Some(tuner), Some(home)) => {
                refuse(!tuner.can_reach(home), &key("frequency_mhz"), UNREACHABLE)
            }
            (Some(_), None) => {
                refuse(true, &key("frequency_mhz"), "missing; give the frequency to tune to")
            }
            (None, Some(_)) => refuse(
                true,
                &key("tuner"),
                "missing; say how it is tuned, such as \"sa818:/dev/ttyAMA1\"",
            ),
            (None, None) => Ok(()),
        }?;
    }
    let radio = config.choose_radio(config.beacon().and_then(|beacon| beacon.radio).as_deref());
    for zone in config.zones.iter().flat_map(|file| &file.zones) {
        let Some(frequency) = zone.rule.frequency() else { continue };
        let tuner = radio.and_then(|(_, radio)| radio.tuner());
        refuse(
            tuner.is_none(),
            "zones.file",
            "a zone has a frequency; give the beacon's radio a tuner and a frequency_mhz",
        )?;
        refuse(tuner.is_some_and(|tuner| !tuner.can_reach(frequency)), "zones.file", UNREACHABLE)?;
    }
    Ok(())
}

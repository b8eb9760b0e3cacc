//! Areas on the map: zones, the cut-down's fence and privacy circles.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::cross_check::{Conflict, refuse};
use super::switches::Cutdown;
use super::{Config, read};
use crate::geo::{Area, Position};
use crate::station::Role;
use crate::station::zones::Zone;
use crate::wire::geojson::{self, Feature};
use crate::wire::setting::Within;

const MAX_MAP_MB: u64 = 4;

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

/// Reads the GeoJSON files that the configuration names.
pub(super) fn read_files(config: &mut Config, folder: &Path) -> Result<(), Conflict> {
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
        !config.privacy.is_empty() && config.role != Role::Vehicle,
        "privacy",
        "only a vehicle has this; remove it",
    )?;
    refuse(
        config.privacy.iter().any(|circle| circle.area().is_none()),
        "privacy",
        "write lat from -90 to 90 and lon from -180 to 180",
    )?;
    check_tuning(config)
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

//! The checks of APRStt, and of the beacons in Morse and PSK31.

use std::time::Duration;

use super::{Grade, Verdict, verdict};
use crate::config::Config;
use crate::device::speech;
use crate::station::keyer::{self, Demand};
use crate::station::{DUTY_WINDOW, GateSettings};

/// Beyond any gateway's hearing.
const FAR_M: f64 = 500_000.0;
const NO_SENDER: &str = "no radio can send it; give one an output and a ptt";

pub(super) fn plans(config: &Config, mut note: impl FnMut(&str, Verdict)) {
    let station = config.station();
    if let Some(aprstt) = &config.aprstt {
        note("aprstt", gateway(config));
        if aprstt.speak {
            note("aprstt.speak", verdict(speech::speak("Hello").map(|_| "espeak-ng speaks")));
        }
    }
    tables(config, &mut note);
    let demands = keyer::demands(&station);
    for demand in &demands {
        let shared = demands.iter().filter(|other| other.radio == demand.radio);
        note(
            demand.key,
            fit(demand, shared.map(most_in_a_window).sum(), &station.radios[demand.radio.0]),
        );
    }
    if config.morse.is_some() && station.morse.is_none() {
        note("morse", (Grade::Failed, NO_SENDER.into()));
    }
    if config.psk31_sent().is_some() && station.psk31.is_none() {
        note("psk31", (Grade::Failed, NO_SENDER.into()));
    }
    if let Some(psk31) = config.psk31_received() {
        note("psk31", verdict(listening(config, &psk31.radio).map(|()| "it is listened for")));
    }
}

fn listening(config: &Config, radio: &Option<String>) -> Result<(), &'static str> {
    let listener = config.choose_radio(radio.as_deref()).and_then(|(_, radio)| radio.listener());
    listener.map(drop).ok_or("its radio hears nothing; give it an input")
}

fn gateway(config: &Config) -> Verdict {
    let station = config.station();
    let Some(gateway) = &station.aprstt else {
        return (Grade::Failed, "no radio can hear keys; add [radio.main], with an input".into());
    };
    let rules = &gateway.rules;
    let is_online = config.igate.as_ref().is_some_and(|igate| !igate.passcode.is_receive_only());
    let outlets = [
        gateway.object_radio.map(|radio| format!("radio.{}", station.radios[radio.0].name)),
        (is_online && rules.internet != Some(false)).then(|| "APRS-IS".into()),
    ];
    let outlets = outlets.into_iter().flatten().collect::<Vec<_>>().join(" and ");
    let (name, radio) = (rules.own_name(config.callsign), &station.radios[gateway.radio.0].name);
    let text = format!("{name} listens on radio.{radio}, and its objects go to {outlets}");
    if let Err(fault) = listening(config, &rules.radio) {
        (Grade::Failed, fault.into())
    } else if outlets.is_empty() {
        (
            Grade::Failed,
            "its objects go nowhere; give a radio an output and a ptt, or add [igate]".into(),
        )
    } else if config.position.is_none() && config.gnss.is_none() {
        (Grade::Warning, format!("{text}; but it does not know where it is, so add [position]"))
    } else if !gateway.can_answer && !rules.is_mute() {
        (
            Grade::Warning,
            format!("{text}; but it cannot answer, so give radio.{radio} an output and a ptt"),
        )
    } else {
        (Grade::Ok, text)
    }
}

fn tables(config: &Config, mut note: impl FnMut(&str, Verdict)) {
    let mut places = config.aprstt.as_ref().map(|aprstt| aprstt.places.clone()).unwrap_or_default();
    for (key, table) in places.files() {
        let mut ends = table.rows.iter().flat_map(|row| row.ends);
        let far = config
            .position
            .and_then(|site| ends.find(|(_, at)| site.position.metres_to(*at) > FAR_M));
        let found = match far {
            Some((number, at)) => (
                Grade::Warning,
                format!(
                    "number {number} is far away, at {:.4}, {:.4}; write south and west negative",
                    at.lat(),
                    at.lon()
                ),
            ),
            None => (Grade::Ok, format!("{} rows are loaded", table.rows.len())),
        };
        note(&format!("aprstt.{key}"), found);
    }
}

fn most_in_a_window(demand: &Demand) -> Duration {
    let count = DUTY_WINDOW.div_duration_f64(demand.interval).ceil();
    demand.airtimes.iter().sum::<Duration>().mul_f64(count)
}

/// `load` is what all such beacons on its radio take of ten minutes.
fn fit(demand: &Demand, load: Duration, gate: &GateSettings) -> Verdict {
    let longest = demand.airtimes.iter().copied().max().unwrap_or_default();
    let parts = if demand.airtimes.len() > 1 { "two parts of " } else { "" };
    let (seconds, every) =
        (longest.as_secs_f64().ceil(), humantime::format_duration(demand.interval));
    let (text, radio) = (format!("{parts}up to {seconds} s, every {every}"), &gate.name);
    if longest > gate.key_down_limit {
        let remedy = format!("shorten it, or set radio.{radio}.key_down_limit_s = {seconds}");
        (Grade::Failed, format!("{text}, which is over the key-down limit; {remedy}"))
    } else if load > gate.spare_allowance() {
        let grade = if longest > gate.spare_allowance() { Grade::Failed } else { Grade::Warning };
        let remedy = format!("send less often, or raise radio.{radio}.duty_limit_percent");
        (grade, format!("{text}, which is over the duty limit, so not all will go; {remedy}"))
    } else {
        (Grade::Ok, text)
    }
}

//! Tries each part once, as `run` would use it, and keys nothing.

mod payload;
mod tones;

use std::cell::RefCell;
use std::fmt::Display;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::config::{Config, Radio};
use crate::device::listener::{Hearing, Listener, ListenerSettings};
use crate::device::ptt::{Ptt, Wiring};
use crate::device::receiver::{Receiver, ReceiverSettings};
use crate::device::sound::Playback;
use crate::device::timekeeper::Timekeeper;
use crate::net::mqtt::{self, MqttSettings};
use crate::net::{aprs_is, rover, server};
use crate::station::dgps::{self, DgpsSettings, RoverSettings};
use crate::station::receiver::AirborneState;
use crate::station::{self, Input, RadioId, Role, RoverSource};
use crate::store::{Lock, Log, TileFile};
use crate::wire::endpoint::Listen;
use crate::wire::gnss::{Epoch, Mode, Report};

const SEARCH_PATIENCE: Duration = Duration::from_secs(30);
const ANSWER_PATIENCE: Duration = Duration::from_secs(5);
const CARD_PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grade {
    Ok,
    Warning,
    Failed,
}

pub(crate) struct Finding {
    pub(crate) grade: Grade,
    pub(crate) part: String,
    pub(crate) text: String,
}

type Verdict = (Grade, String);

fn verdict(result: Result<impl Display, impl Display>) -> Verdict {
    match result {
        Ok(found) => (Grade::Ok, found.to_string()),
        Err(fault) => (Grade::Failed, fault.to_string()),
    }
}

/// Gives each finding to `show` as it is made.
pub(crate) fn run(config: &Config, mut show: impl FnMut(Finding)) {
    let mut note =
        |part: &str, (grade, text): Verdict| show(Finding { grade, part: part.into(), text });
    note("callsign", callsign(config));
    note("beacon", beacon(config));
    if let Some((radio, dgps)) = config.station().dgps {
        note("dgps", base(config, radio, &dgps));
    }
    if let Some(settings) = &config.rover {
        note("rover", rover(config, settings));
    }
    if let Some((routes, _)) = config.station().aprs.digipeater {
        note("digipeater", digipeater(config, &routes));
    }
    payload::plans(config, &mut note);
    tones::plans(config, &mut note);
    // Opening a PTT line releases it, which would cut a running station short.
    if Lock::is_held(&config.log.path) {
        note(
            "devices",
            (Grade::Warning, "a running station has them; stop it to check them".into()),
        );
    } else {
        match &config.gnss {
            Some(settings) => gnss(settings, config.role, &mut note),
            None if config.position.is_some() => {
                note("gnss", (Grade::Ok, "none; [position] is used".into()))
            }
            None => {
                note("gnss", (Grade::Warning, "no receiver, so no position; add [gnss]".into()))
            }
        }
        for (name, radio) in &config.radios {
            check_radio(radio, |key, verdict| note(&format!("radio.{name}.{key}"), verdict));
        }
        payload::devices(config, &mut note);
        // A second login under one callsign would put the first off the server.
        if let Some(settings) = &config.igate {
            note(
                "igate",
                on_runtime(async { verdict(aprs_is::probe(settings, config.callsign).await) }),
            );
        }
        for (key, listen) in config.listeners() {
            note(key, port(listen));
        }
        for (key, outlet) in ["dgps.port", "rover.port"].into_iter().zip(config.outlets()) {
            if let Some(outlet) = outlet {
                note(
                    key,
                    verdict(outlet.probe().map(|()| format!("{} is open", outlet.path.display()))),
                );
            }
        }
    }
    if let Some(settings) = &config.chrony {
        let listening = format!("{} is listening", settings.socket.display());
        note("chrony", verdict(Timekeeper::new(settings.clone()).probe().map(|()| listening)));
    }
    if let Some(path) = config.web.as_ref().and_then(|web| web.tile_file()) {
        let zooms = |TileFile { zooms: [least, most], .. }| format!("zoom {least} to {most}");
        note("web.tiles", verdict(TileFile::open(path).map(zooms)));
    }
    let path = config.log.path.display();
    note("log", verdict(Log::probe(&config.log).map(|()| format!("{path} can be written"))));
    if let Some(settings) = &config.mqtt {
        note("mqtt", broker(settings));
    }
}

fn callsign(config: &Config) -> Verdict {
    let callsign = config.callsign;
    if !config.has_placeholder_callsign() {
        return (Grade::Ok, format!("{callsign}, role {}", config.role));
    }
    let grade = if config.ptt_lines().is_empty() { Grade::Warning } else { Grade::Failed };
    (grade, super::live::Error::Placeholder(callsign).to_string())
}

fn beacon(config: &Config) -> Verdict {
    let Some(settings) = config.beacon() else {
        return (Grade::Ok, "off; add [beacon] to send one".into());
    };
    let mut text = station::describe_pace(&config.station(), &settings);
    let mut grade = Grade::Ok;
    if settings.interval.is_some() {
        text += "; beacon.interval overrides the pacing table, so remove it unless a plan needs it";
        grade = Grade::Warning;
    }
    if config.igate.as_ref().is_some_and(|igate| igate.beacon) {
        text += "; and to APRS-IS";
    } else if config.station().beacon.is_none() {
        text += "; but no radio can send it, so add [radio.main] with an output and a ptt";
        grade = Grade::Warning;
    }
    (grade, text)
}

fn digipeater(config: &Config, routes: &[[RadioId; 2]]) -> Verdict {
    let radios: Vec<_> = config.radios.iter().collect();
    if routes.is_empty() {
        return (
            Grade::Failed,
            "no radio can repeat; give one an input, an output and a ptt".into(),
        );
    }
    if let Some((name, _)) =
        routes.iter().map(|[from, _]| radios[from.0]).find(|(_, radio)| radio.listener().is_none())
    {
        return (Grade::Failed, format!("radio.{name} hears nothing; give it an input"));
    }
    let routes = routes.iter().map(|[from, to]| format!("{}>{}", radios[from.0].0, radios[to.0].0));
    (Grade::Ok, format!("repeats {}", routes.collect::<Vec<_>>().join(", ")))
}

fn base(config: &Config, radio: Option<RadioId>, settings: &DgpsSettings) -> Verdict {
    let antenna = if config.position.is_some() {
        "the antenna is at [position]"
    } else {
        "the antenna is surveyed, once"
    };
    let station = config.station();
    let Some(radio) = radio else {
        return (Grade::Ok, format!("{antenna}; no corrections go on the air"));
    };
    let gate = &station.radios[radio.0];
    let percent = dgps::channel_share(settings, gate.envelope) * 100.0;
    let text = format!(
        "{antenna}; corrections take about {percent:.1} % of the channel of radio.{}",
        gate.name
    );
    if percent > 0.75 * f64::from(gate.duty_limit_percent) {
        (
            Grade::Warning,
            format!("{text}, so some will not go; raise dgps.interval_s or duty_limit_percent"),
        )
    } else if station.beacon.is_some_and(|(beacon, _)| beacon == radio) {
        (
            Grade::Warning,
            format!(
                "{text}, which also beacons; keep it off the APRS frequency, or set dgps.radio"
            ),
        )
    } else {
        (Grade::Ok, text)
    }
}

fn rover(config: &Config, settings: &RoverSettings) -> Verdict {
    let hears = |(name, radio): (&String, &Radio)| {
        radio.listener().is_some() && settings.radio.as_ref().is_none_or(|ours| ours == name)
    };
    match &settings.source {
        _ if config.gnss.is_none() && settings.port.is_none() => {
            (Grade::Failed, "corrections have nowhere to go; add [gnss], or rover.port".into())
        }
        RoverSource::Radio if config.radios.iter().any(hears) => {
            (Grade::Ok, "corrections come by radio".into())
        }
        RoverSource::Radio => (
            Grade::Failed,
            "no radio can hear corrections; give one an input, or set rover.source".into(),
        ),
        source => on_runtime(async { verdict(rover::probe(source, config.mqtt.as_ref()).await) }),
    }
}

/// Listens until it knows the make, the fix and the airborne mode, or has waited long enough.
fn gnss(settings: &ReceiverSettings, role: Role, mut note: impl FnMut(&str, Verdict)) {
    let mut receiver = Receiver::new(settings.clone(), role);
    let latest = RefCell::new(None);
    let keep_epoch = |input| {
        if let Input::Receiver(Report::Epoch(epoch)) = input {
            latest.replace(Some(epoch));
        }
    };
    let mut deadline = Instant::now() + SEARCH_PATIENCE;
    let (found, airborne) = loop {
        if let Err(error) = receiver.step(&keep_epoch) {
            return note("gnss", (Grade::Failed, error.to_string()));
        }
        let Some(attendant) = receiver.attendant() else { continue };
        let (finding, airborne) = (attendant.finding(), attendant.airborne());
        if finding.is_some() {
            deadline = deadline.min(Instant::now() + ANSWER_PATIENCE);
        }
        let has_fix = latest.borrow().as_ref().is_some_and(|epoch| epoch.fix.is_some());
        let identified = attendant.make().is_some() || attendant.baud().is_none();
        let settled = !matches!(airborne, Some(AirborneState::Pending | AirborneState::Refused(_)));
        match finding {
            Some(Err(fault)) => break (Err(fault.clone()), None),
            Some(Ok(found)) if (has_fix && identified && settled) || Instant::now() > deadline => {
                break (Ok(found.clone()), airborne);
            }
            None if Instant::now() > deadline => {
                break (Err("no position comes; check its wiring".into()), None);
            }
            _ => {}
        }
    };
    let (grade, text) =
        found.map_or_else(|fault| (Grade::Failed, fault), |found| sky(&found, latest.take()));
    note("gnss", (grade, format!("{}: {text}", settings.source)));
    if let Some(state) = airborne {
        let grade = match state {
            AirborneState::Holds(_) => Grade::Ok,
            AirborneState::Refused(_) => Grade::Failed,
            _ => Grade::Warning,
        };
        note("gnss.airborne", (grade, state.to_string()));
    }
}

fn sky(found: &str, epoch: Option<Epoch>) -> Verdict {
    let Epoch { satellites, fix, .. } = epoch.unwrap_or_default();
    let satellites =
        satellites.map_or("satellites unknown".into(), |count| format!("{count} satellites"));
    match fix {
        Some(fix) => {
            (Grade::Ok, format!("{found}, {satellites}, {} fix", Mode::name(Some(fix.mode))))
        }
        None => {
            (Grade::Warning, format!("{found}, {satellites}, no fix; give it a view of the sky"))
        }
    }
}

fn check_radio(radio: &Radio, mut note: impl FnMut(&str, Verdict)) {
    if let Some(transmitter) = radio.transmitter() {
        note("ptt", ptt(transmitter.ptt));
        note("output", output(transmitter.output));
    }
    if let Some(listener) = radio.listener() {
        note("input", input(listener));
    }
}

fn ptt(wiring: Wiring) -> Verdict {
    let found = format!("{} is released", wiring.method);
    verdict(Ptt::new(wiring).release().map(|()| found))
}

fn output(device: String) -> Verdict {
    unless_hung(device.clone(), move || {
        verdict(Playback::open(&device).map(|card| format!("{device} at {} Hz", card.rate())))
    })
}

fn input(settings: ListenerSettings) -> Verdict {
    let origin = settings.audio.origin.to_string();
    unless_hung(origin.clone(), move || {
        let mut heard = Vec::new();
        let peak = Listener::open(&settings).and_then(|mut listener| {
            loop {
                listener.step(&mut heard)?;
                if let Some(&Hearing::Peak(peak)) = heard.last() {
                    return Ok((listener.rate(), peak));
                }
            }
        });
        match peak {
            Ok((_, 0.99..)) => (
                Grade::Warning,
                format!("{origin} is clipping; turn it down, by `aloft calibrate`"),
            ),
            Ok((rate, 0.0)) => (Grade::Ok, format!("{origin} at {rate} Hz, silent")),
            peak => verdict(peak.map(|(rate, peak)| {
                format!("{origin} at {rate} Hz, peak {:.0} dBFS", 20.0 * peak.log10())
            })),
        }
    })
}

fn unless_hung(device: String, test: impl FnOnce() -> Verdict + Send + 'static) -> Verdict {
    let (sender, answer) = mpsc::sync_channel(1);
    thread::spawn(move || sender.send(test()).ok());
    let hung = || (Grade::Failed, format!("{device} does not answer; replug it"));
    answer.recv_timeout(CARD_PATIENCE).unwrap_or_else(|_| hung())
}

fn on_runtime(test: impl Future<Output = Verdict>) -> Verdict {
    super::runtime()
        .map_or_else(|error| (Grade::Failed, error.to_string()), |runtime| runtime.block_on(test))
}

fn port(listen: Listen) -> Verdict {
    on_runtime(async { verdict(server::bind(listen).map(|_| format!("{} is free", listen.0))) })
}

fn broker(settings: &MqttSettings) -> Verdict {
    let (grade, text) =
        on_runtime(async { verdict(mqtt::probe(settings).await.map(|()| "logged in")) });
    (grade, format!("{}: {text}", settings.server()))
}

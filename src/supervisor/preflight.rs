//! Tries each part once, as `run` would use it, and keys nothing.

use std::fmt::Display;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crate::config::{Config, Radio};
use crate::device::ptt::{Ptt, Wiring};
use crate::device::receiver::{self, ReceiverSettings};
use crate::device::sound::Playback;
use crate::net::mqtt::{self, MqttSettings};
use crate::station::{self, Input};
use crate::store::{Lock, Log};
use crate::wire::gnss::{Mode, Report};

const LISTEN: Duration = Duration::from_secs(5);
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
    // Opening a PTT line releases it, which would cut a running station short.
    if Lock::is_held(&config.log.path) {
        note(
            "devices",
            (Grade::Warning, "a running station has them; stop it to check them".into()),
        );
    } else {
        match &config.gnss {
            Some(settings) => note("gnss", gnss(settings)),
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
    let mut text = station::describe_pace(config.role, &settings);
    let mut grade = Grade::Ok;
    if settings.interval.is_some() {
        text += "; beacon.interval overrides the pacing table, so remove it unless a plan needs it";
        grade = Grade::Warning;
    }
    if config.station().beacon.is_none() {
        text += "; but no radio can send it, so add [radio.main] with an output and a ptt";
        grade = Grade::Warning;
    }
    (grade, text)
}

fn gnss(settings: &ReceiverSettings) -> Verdict {
    let (sender, inputs) = mpsc::sync_channel(16);
    let (source, settings) = (settings.source.display(), settings.clone());
    thread::spawn(move || receiver::run(&settings, &|input| sender.send(input).is_ok()));
    let deadline = Instant::now() + LISTEN;
    let mut best = (
        Grade::Failed,
        format!("{source}: no valid message; check its power, wiring and gnss.baud"),
    );
    while let Some(Ok(input)) =
        deadline.checked_duration_since(Instant::now()).map(|left| inputs.recv_timeout(left))
    {
        match input {
            Input::Health(_, Err(fault)) => return (Grade::Failed, fault),
            Input::Receiver(Report::Epoch(epoch)) if epoch.fix.is_some() => {
                return (
                    Grade::Ok,
                    format!("{source}: {} fix", Mode::name(epoch.fix.map(|fix| fix.mode))),
                );
            }
            Input::Receiver(_) => {
                best = (Grade::Warning, format!("{source}: no fix yet; give it a view of the sky"))
            }
            _ => {}
        }
    }
    best
}

fn check_radio(radio: &Radio, mut note: impl FnMut(&str, Verdict)) {
    if let Some(transmitter) = radio.transmitter() {
        note("ptt", ptt(transmitter.ptt));
        note("output", output(transmitter.output));
    }
    if radio.input.is_some() {
        note("input", (Grade::Warning, "not used: this version does not receive".into()));
    }
}

fn ptt(wiring: Wiring) -> Verdict {
    let found = format!("{} is released", wiring.method);
    verdict(Ptt::new(wiring).release().map(|()| found))
}

fn output(device: String) -> Verdict {
    let hung = (Grade::Failed, format!("sound card {device} does not answer; replug it"));
    let (sender, answer) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let opened = Playback::open(&device).map(|card| format!("{device} at {} Hz", card.rate()));
        sender.send(verdict(opened)).ok();
    });
    answer.recv_timeout(CARD_PATIENCE).unwrap_or(hung)
}

fn broker(settings: &MqttSettings) -> Verdict {
    let server = &settings.url.server;
    let (grade, text) = match super::runtime() {
        Ok(runtime) => verdict(runtime.block_on(mqtt::probe(settings)).map(|()| "logged in")),
        Err(error) => (Grade::Failed, error.to_string()),
    };
    (grade, format!("{server}: {text}"))
}

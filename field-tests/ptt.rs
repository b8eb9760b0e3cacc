//! The transmitter is never left keyed.

use std::fs::{self, File};
use std::io::Read;

use rustix::process::Signal;
use rustix::termios::{ControlModes, tcgetattr};

use crate::rig::pty::Pty;
use crate::rig::rigctld::Rigctld;
use crate::rig::{Desk, free_port, sound, wait_for};

const SITE: &str = "[position]\nlat = 49.0\nlon = -72.0\n";
/// Long enough to do something while it lasts.
const LONG_BEACON: &str = "lead_in_ms = 5000\ntail_ms = 5000\n";

#[test]
fn a_signal_while_keyed_releases_ptt_and_logs_no_transmission() {
    for signal in [Signal::TERM, Signal::INT, Signal::HUP, Signal::QUIT] {
        let desk = Desk::new();
        let (_air, rig) = (sound::air(&desk), Rigctld::start(&desk));
        desk.configure("fixed", &format!("{SITE}{}{LONG_BEACON}", rig.radio("air")));
        let mut station = desk.station();
        rig.wait_until_keyed(true);
        station.signal(Signal::TSTP);
        station.signal(signal);
        assert_eq!((station.wait(), rig.is_keyed()), (Some(0), false));
        assert_eq!((desk.logged("tx").len(), desk.logged("not_sent").len()), (0, 1));
    }
}

#[test]
fn a_card_that_stops_while_keyed_releases_ptt_and_beacons_resume_after_it() {
    let desk = Desk::new();
    let (air, rig) = (sound::air(&desk), Rigctld::start(&desk));
    let radio = rig.radio("air") + "lead_in_ms = 3000\nkey_down_limit_s = 5\n";
    desk.configure("fixed", &format!("{SITE}{radio}[beacon]\ninterval = 10"));
    let station = desk.station();
    rig.wait_until_keyed(true);
    air.signal(Signal::STOP);
    rig.wait_until_keyed(false);
    station.wait_for("stopped taking samples");
    assert!(!station.output().contains(" sent AB1CD"));
    air.signal(Signal::CONT);
    station.wait_for(" sent AB1CD");
}

#[test]
fn an_audio_thread_stuck_in_the_kernel_holds_neither_ptt_nor_the_exit() {
    let desk = Desk::new();
    let rig = Rigctld::start(&desk);
    sound::tape(&desk);
    desk.run("mkfifo tape.raw").ok();
    let _never_read = File::options().read(true).write(true).open(desk.path("tape.raw")).unwrap();
    desk.configure("fixed", &format!("{SITE}{}", rig.radio("tape")));
    let mut station = desk.station();
    rig.wait_until_keyed(true);
    rig.wait_until_keyed(false);
    assert_eq!((station.stop(), desk.logged("tx").len()), (Some(0), 0));
}

#[test]
fn a_refused_ptt_plays_nothing_and_logs_nothing_as_sent() {
    let desk = Desk::new();
    // With no PTT type, the dummy radio refuses.
    let rig = Rigctld::start_with(&desk, free_port(), "");
    sound::tape(&desk);
    desk.configure("fixed", &format!("{SITE}{}", rig.radio("tape")));
    let mut station = desk.station();
    station.wait_for("refused with `RPRT -");
    station.stop();
    assert_eq!((desk.logged("tx").len(), desk.read("tape.raw").len()), (0, 0));
}

#[test]
fn a_release_that_fails_is_repeated_until_it_works() {
    let desk = Desk::new();
    let rig = Rigctld::start(&desk);
    sound::tape(&desk);
    desk.configure("fixed", &format!("{SITE}{}lead_in_ms = 2000", rig.radio("tape")));
    let station = desk.station();
    rig.wait_until_keyed(true);
    rig.process.signal(Signal::STOP);
    station.wait_for("PTT may still be keyed");
    rig.process.signal(Signal::CONT);
    station.wait_for("radio.main works again");
    assert!(!rig.is_keyed());
}

#[test]
fn a_start_releases_ptt_and_so_does_unkey_with_everything_else_broken() {
    let desk = Desk::new();
    let rig = Rigctld::start(&desk);
    desk.configure("ground", &rig.radio("no-such-card"));
    fs::create_dir(desk.path("log.sqlite")).unwrap();
    let unkey = || {
        rig.key();
        desk.run("aloft unkey --config aloft.toml").ok();
        assert!(!rig.is_keyed());
    };
    unkey();

    rig.key();
    let station = desk.station();
    rig.wait_until_keyed(false);
    station.wait_for("started as");
    drop(station);

    desk.configure("ground", "");
    unkey();
    desk.write("aloft.toml", "callsign = ");
    unkey();
    fs::remove_file(desk.path("aloft.toml")).unwrap();
    unkey();
    drop(rig);
    desk.run("aloft unkey --config aloft.toml").fails(1, "could not be released");
}

/// The calls that one beacon, and then `aloft unkey`, make on a line.
fn calls(desk: &Desk, ptt: &str, inverted: bool) -> Vec<String> {
    let radio = format!("[radio.main]\noutput = 'null'\nptt = '{ptt}'\nptt_invert = {inverted}");
    desk.configure("fixed", &format!("{SITE}{radio}"));
    let mut station = desk.shimmed_station();
    station.wait_for(" sent AB1CD");
    assert_eq!(station.stop(), Some(0));
    assert_eq!(desk.shimmed("aloft unkey --config aloft.toml").wait(), Some(0));
    desk.read("calls").lines().map(String::from).collect()
}

#[test]
fn gpio_starts_off_and_is_pulled_to_off_in_either_polarity() {
    for (inverted, request) in
        [(false, "line 17 output pull-down at 0"), (true, "line 17 active-low output pull-up at 0")]
    {
        let expected = [request, "inactive", "active", "inactive", request, "inactive"];
        assert_eq!(calls(&Desk::new(), "gpio:gpiochip97:17", inverted), expected);
    }
}

#[test]
fn rts_and_dtr_are_dropped_at_once_and_stay_off_after_the_port_closes() {
    for (ours, other, inverted) in
        [("rts", "dtr", false), ("dtr", "rts", false), ("rts", "dtr", true)]
    {
        let desk = Desk::new();
        let port = Pty::plug(&desk.path("port"));
        let levels = if inverted { ["on", "off"] } else { ["off", "on"] };
        let [released, keyed] = levels.map(|level| format!("{ours} {level}"));
        let opening = [released.clone(), format!("{other} off"), released.clone()];
        let expected = [&opening[..], &[keyed, released], &opening].concat();
        assert_eq!(
            calls(&desk, &format!("{ours}:{}", desk.path("port").display()), inverted),
            expected
        );
        let drops_at_close =
            tcgetattr(&port.near_end).unwrap().control_modes.contains(ControlModes::HUPCL);
        assert_eq!(drops_at_close, !inverted);
    }
}

#[test]
fn cm108_gets_five_byte_reports_for_its_pin() {
    for (pin, inverted, off, on) in [("", false, 0, 4), (":1", true, 1, 0)] {
        let desk = Desk::new();
        let mut hidraw = Pty::plug(&desk.path("hidraw"));
        calls(&desk, &format!("cm108:{}{pin}", desk.path("hidraw").display()), inverted);
        let expected = [off, on, off, off].map(|level: u8| [0, 0, level, on | off, 0]).concat();
        let mut reports = Vec::new();
        wait_for("the reports", || {
            hidraw.far_end.read_to_end(&mut reports).ok();
            reports.len() >= expected.len()
        });
        assert_eq!(reports, expected);
    }
}

//! The log, and disks that fail under it.

use std::fs;

use rustix::process::{Resource, Rlimit, prlimit};

use crate::rig::mosquitto::Broker;
use crate::rig::nmea::{self, HOME};
use crate::rig::pty::Talker;
use crate::rig::{Desk, wait_for};

const STATION: &str =
    "[gnss]\nsource = 'gps'\n[radio.main]\noutput = 'null'\nptt = 'vox'\n[beacon]\ninterval = 3\n";
const SENT: &str = " sent AB1CD";

fn receiver(desk: &Desk) -> Talker {
    Talker::nmea(&desk.path("gps"), |second| nmea::epoch(second, HOME))
}

#[test]
fn the_log_reads_well_in_the_sqlite3_shell() {
    let desk = Desk::new();
    desk.configure("fixed", "");
    desk.replay(&desk.write("in.nmea", nmea::epoch(0, HOME)));
    let queries = "PRAGMA journal_mode; PRAGMA user_version; SELECT time, fix, alt_m FROM fixes;
        SELECT radio, purpose FROM transmissions; SELECT event FROM events ORDER BY seq LIMIT 1;";
    let answers = desk.feed("sqlite3 log.sqlite", queries).ok();
    assert_eq!(answers, "wal\n1\n2025-06-14T12:00:00.000Z|3d|120.0\nmain|position\nstart\n");
}

#[test]
fn a_full_disk_is_reported_and_loses_neither_beacons_nor_records() {
    let desk = Desk::new();
    desk.configure("vehicle", STATION);
    let (_receiver, mut station) = (receiver(&desk), desk.station());
    let limit_files_to = |bytes| {
        prlimit(Some(station.pid()), Resource::Fsize, Rlimit { current: bytes, maximum: None })
            .unwrap();
    };
    station.wait_for(SENT);
    limit_files_to(Some(20_000));
    station.wait_for("warning: log: log.sqlite");
    station.wait_for_count(SENT, station.output().matches(SENT).count() + 2);
    limit_files_to(None);
    station.wait_for("log works again");
    station.stop();

    assert_eq!(desk.logged("tx").len(), station.output().matches(SENT).count());
    let second_of =
        |fix: &serde_json::Value| fix["time"].as_str().unwrap()[17..19].parse::<u8>().unwrap();
    let seconds: Vec<_> = desk.logged("fix").iter().map(second_of).collect();
    assert!(seconds.len() > 6 && seconds.windows(2).all(|pair| pair[1] == (pair[0] + 1) % 60));
}

#[test]
fn on_a_disk_that_takes_nothing_beacons_go_on_and_the_first_goes_direct() {
    let desk = Desk::new();
    desk.configure("vehicle", STATION);
    // Not even root can make a file there.
    desk.write(
        "aloft.toml",
        desk.read("aloft.toml").replace("log.sqlite", "/proc/self/log.sqlite"),
    );
    let (_receiver, mut station) = (receiver(&desk), desk.station());
    station.wait_for("APZALO,WIDE1-1,WIDE2-1:!");
    assert_eq!(station.stop(), Some(0));
    let output = station.output();
    assert!(output.contains("warning: log: ") && output.contains("warning: state: "));
    assert!(output.lines().find(|line| line.contains(SENT)).unwrap().contains("APZALO:!"));
}

#[test]
fn a_stalled_disk_delays_no_beacon_and_nothing_unsynced_is_published() {
    let desk = Desk::new();
    let broker = Broker::start(&desk, "");
    let subscriber = broker.subscribe();
    desk.configure("vehicle", &format!("{STATION}{}", broker.section()));
    let (_receiver, mut station) = (receiver(&desk), desk.shimmed("aloft run --config aloft.toml"));
    wait_for("a beacon's record", || {
        subscriber.records().iter().any(|record| record["kind"] == "tx")
    });

    desk.write("stall", "");
    let two_more_beacons =
        || station.wait_for_count(SENT, station.output().matches(SENT).count() + 2);
    two_more_beacons();
    let (published, position) = (subscriber.records().len(), broker.retained("position"));
    two_more_beacons();
    assert_eq!(subscriber.records().len(), published);
    assert_ne!(broker.retained("position")["time"], position["time"]);

    fs::remove_file(desk.path("stall")).unwrap();
    station.wait_for_count(SENT, station.output().matches(SENT).count() + 1);
    station.stop();
    subscriber.wait_for_all(&desk.records());
}

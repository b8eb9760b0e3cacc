//! Real receivers and real flights.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::rig::{Desk, Run, data, direwolf, json_lines, strings};

fn files(folder: &str, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let paths = fs::read_dir(data(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| wanted(&path.file_name().unwrap().to_string_lossy())).collect();
    paths.sort();
    paths
}

fn epochs(desk: &Desk, capture: &Path) -> Vec<Value> {
    let mut command = desk.command("aloft gnss");
    command.arg(capture);
    json_lines(&Run::of(command, b"").ok())
}

/// Replays a capture, checks its audio against its log, and counts its position beacons.
fn positions_sent(desk: &Desk, capture: &Path) -> usize {
    let shown = strings(&desk.replay(capture), "packet");
    assert_eq!(strings(&desk.logged("tx"), "packet"), shown, "{capture:?}");
    assert_eq!(direwolf::decode(desk, "main.wav"), shown, "{capture:?}");
    desk.logged("tx").iter().filter(|sent| sent["purpose"] == "position").count()
}

#[test]
#[ignore = "needs ALOFT_DATA"]
fn oncore_and_garmin_captures_beacon_if_and_only_if_they_have_a_fix() {
    // Two Garmins were recorded in their demonstration mode, and one Oncore never found itself.
    let fixless = ["GPSmap-76S.log", "garmin-geko201.log", "oncore-binary-no-utc-offset.log"];
    let makes = ["oncore", "garmin", "GPSmap", "foretrex"];
    let captures = files("gnss", |name| {
        name.ends_with(".log") && makes.iter().any(|make| name.starts_with(make))
    });
    assert_eq!(captures.len(), 14);
    let desk = Desk::new();
    desk.configure("vehicle", "");
    for capture in captures {
        let has_fix = !fixless.iter().any(|name| capture.ends_with(name));
        assert_eq!(positions_sent(&desk, &capture) > 0, has_fix, "{capture:?}");
    }
}

#[test]
#[ignore = "needs ALOFT_DATA"]
fn real_flights_beacon_every_minute_and_log_every_fix() {
    let flights = files("flights", |name| name.ends_with(".nmea"));
    assert_eq!(flights.len(), 3);
    for (flight, format) in flights.iter().zip(["mic-e", "plain", "compressed"]) {
        let desk = Desk::new();
        desk.configure("balloon", &format!("[beacon]\nformat = '{format}'"));
        assert!(positions_sent(&desk, flight) > 100);
        let times: Vec<_> =
            desk.replay(flight).iter().map(|sent| sent["t"].as_f64().unwrap()).collect();
        assert!(
            times[0] <= 5.0 && times.windows(2).all(|t| (59.999..=70.0).contains(&(t[1] - t[0])))
        );
        let fixes = epochs(&desk, flight).into_iter().filter(|epoch| epoch["fix"] != "none");
        assert_eq!(
            strings(&desk.logged("fix"), "time"),
            strings(&fixes.collect::<Vec<_>>(), "time")
        );
    }
}

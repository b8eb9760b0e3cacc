//! Oncore corrections, read back by gpsd.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::rig::receiver::oncore;
use crate::rig::{Desk, Run, data, direwolf, json_lines, strings};

/// The Z-count and satellites of each type 1 message that `gpsdecode` finds.
fn type_1(desk: &Desk, rtcm: impl AsRef<[u8]>) -> Vec<(Value, Value)> {
    let messages = json_lines(&desk.feed("gpsdecode", rtcm).ok()).into_iter();
    let corrections = messages.filter(|message| message["type"] == 1);
    corrections.map(|message| (message["zcount"].clone(), message["satellites"].clone())).collect()
}

fn encode(desk: &Desk, capture: &Path) -> Vec<u8> {
    let mut command = desk.command("aloft rtcm encode");
    command.arg(capture);
    let run = Run::of(command, b"");
    run.ok();
    run.stdout
}

/// Replays a base station, and checks that each frame gives its epoch whatever came before it.
fn broadcast(desk: &Desk, capture: &Path, frames: usize) {
    desk.configure("dgps", "");
    let sent = desk.replay(capture);
    let heard = direwolf::decode(desk, "main.wav");
    assert_eq!(heard, strings(&sent, "packet"));
    let is_correction = |packet: &&String| packet.starts_with("AB1CD-11>DGPS:");
    let lines: Vec<_> =
        heard.iter().filter(is_correction).map(|line| line.replace("<0x7f>", "\x7f")).collect();
    assert_eq!(lines.len(), frames);

    let every_epoch = type_1(desk, encode(desk, capture));
    let texts: Vec<_> = lines.iter().map(|line| line.split_once(':').unwrap().1).collect();
    let together = type_1(desk, texts.concat());
    assert!(
        together.len() == frames && together.iter().all(|message| every_epoch.contains(message))
    );
    assert_eq!(type_1(desk, lines.join("\r\n")), together, "with a TNC's headers between");
    let survivors: Vec<_> = together.into_iter().step_by(2).collect();
    assert_eq!(type_1(desk, texts.into_iter().step_by(2).collect::<String>()), survivors);
}

/// @@Ce for one epoch: the PRN, and the correction in centimetres and millimetres a second.
fn oncore_corrections(tenths: u32, satellites: &[(u8, i32, i16)]) -> Vec<u8> {
    let message = |slots: &[(u8, i32, i16)]| {
        let mut body = [b"Ce", &tenths.to_be_bytes()[1..]].concat();
        for (prn, range, rate) in slots {
            body.extend(
                [&[*prn], &range.to_be_bytes()[1..], &rate.to_be_bytes(), &[prn + 100]].concat(),
            );
        }
        body.resize(47, 0);
        oncore(&body)
    };
    satellites.chunks(6).flat_map(message).collect()
}

#[test]
fn gpsd_reads_back_corrections_of_every_size_and_number() {
    let mut random = fastrand::Rng::with_seed(104);
    let epochs: Vec<Vec<_>> = (0..300)
        .map(|at: u32| {
            let reach = [3000, 60_000, 1_000_000][at as usize % 3];
            let satellite = |prn| (prn, random.i32(-reach..reach), random.i16(-300..300));
            (20..=20 + (at % 12) as u8).map(satellite).collect()
        })
        .collect();
    let desk = Desk::new();
    // It runs over the end of an hour, and of the week.
    let tagged = (6_047_400..).step_by(6).zip(&epochs);
    let capture: Vec<u8> =
        tagged.flat_map(|(tag, epoch)| oncore_corrections(tag % 6_048_000, epoch)).collect();
    let capture = desk.write("ce.bin", capture);

    let read_back = type_1(&desk, encode(&desk, &capture));
    assert_eq!(read_back.len(), epochs.len());
    for ((_, satellites), epoch) in read_back.iter().zip(&epochs) {
        assert_eq!(satellites.as_array().unwrap().len(), epoch.len());
        for (read, &(prn, range, rate)) in satellites.as_array().unwrap().iter().zip(epoch) {
            let step = if range.abs() > 65_534 || rate.abs() > 254 { 0.32 } else { 0.02 };
            let off = |key: &str, value: f64| (read[key].as_f64().unwrap() - value).abs();
            assert_eq!((&read["ident"], &read["iod"]), (&prn.into(), &(prn + 100).into()));
            assert!(off("prc", f64::from(range) / 100.0) <= step / 1.999, "{read} for {range}");
            assert!(off("rrc", f64::from(rate) / 1000.0) <= step / 19.99, "{read} for {rate}");
        }
    }
    broadcast(&desk, &capture, 9);
}

#[test]
#[ignore = "needs ALOFT_DATA"]
fn a_real_stations_corrections_come_back_unchanged() {
    let desk = Desk::new();
    let original = type_1(&desk, fs::read(data("dgps/naujoks-rtcm2.log")).unwrap());
    assert_eq!(original.len(), 40);
    assert_eq!(type_1(&desk, encode(&desk, &data("dgps/oncore-ce.bin"))), original);
    broadcast(&desk, &data("dgps/oncore-ce.bin"), 2);
}

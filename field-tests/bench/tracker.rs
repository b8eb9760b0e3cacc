//! What a tracker costs.

use std::thread::sleep;
use std::time::Duration;

use crate::measure::{cost, cpu_s, peak_mb};
use crate::rig::mosquitto::Broker;
use crate::rig::nmea::{self, HOME, Place};
use crate::rig::pty::Talker;
use crate::rig::{Desk, sound};

const WATCH: Duration = Duration::from_secs(140);

fn climbing(second: u64) -> Place {
    Place { alt_m: 100.0 + (second % 10_000) as f64 * 3.0, knots: 20.0, course: 80.0, ..HOME }
}

pub fn replay() {
    println!("| Job | Wall s | CPU s | Peak MB |\n|---|---|---|---|");
    let desk = Desk::new();
    desk.configure("balloon", "");
    for hours in [3, 30] {
        desk.write("in.nmea", nmea::journey(hours * 3600, climbing));
        let jobs =
            [("aloft replay", "in.nmea --config aloft.toml --out out"), ("gpsdecode", "<in.nmea")];
        for (program, arguments) in jobs {
            let cost = cost(&desk, &format!("{program} {arguments}"));
            let figures = format!("{:.2} | {:.2} | {:.1}", cost.wall_s, cost.cpu_s, cost.peak_mb);
            println!("| `{program}`, {hours} h | {figures} |");
        }
    }
}

/// Each program reads its own receiver at 1 Hz and beacons every minute, all at the same time.
pub fn live() {
    let desks = [Desk::new(), Desk::new(), Desk::new(), Desk::new()];
    let [plain, with_mqtt, with_pulse, peer] = &desks;
    let _receivers = desks
        .each_ref()
        .map(|desk| Talker::nmea(&desk.path("gps"), |s| nmea::epoch(s, climbing(s))));
    let (broker, _airs) =
        (Broker::start(with_mqtt, ""), [sound::air(with_pulse), sound::air(peer)]);
    let station = |desk: &Desk, card: &str, more: &str| {
        let radio = format!("[radio.main]\noutput = '{card}'\nptt = 'vox'");
        desk.configure("balloon", &format!("[gnss]\nsource = 'gps'\n{radio}\n{more}"));
        desk.station()
    };
    peer.write(
        "direwolf.conf",
        format!(
            "ADEVICE ear air\nARATE 48000\nMYCALL AB1CD\nAGWPORT 0\nKISSPORT 0\nGPSNMEA {}\n\
             TBEACON delay=0:05 every=1\n",
            peer.path("gps").display()
        ),
    );
    let programs = [
        ("Aloft, ALSA's null card", station(plain, "null", ""), " sent "),
        ("Aloft, the same with MQTT", station(with_mqtt, "null", &broker.section()), " sent "),
        ("Aloft, through PulseAudio", station(with_pulse, "air", ""), " sent "),
        (
            "Dire Wolf, through PulseAudio",
            peer.spawn("stdbuf -oL direwolf -t 0 -c direwolf.conf"),
            "[0L]",
        ),
    ];
    sleep(WATCH);
    println!("| Program | Beacons | % of a core | Peak MB |\n|---|---|---|---|");
    for (name, process, beacon) in &programs {
        let (beacons, share) =
            (process.output().matches(beacon).count(), cpu_s(process) / WATCH.as_secs_f64());
        println!("| {name} | {beacons} | {:.3} | {:.1} |", share * 100.0, peak_mb(process));
    }
}

use proptest::prelude::*;

use super::*;
use crate::wire::gnss::{Mode, Quality};

const RMC: &str = "GPRMC,120000.00,A,4903.5000,N,07201.7500,W,36.0,88.0,140625,,,A";
const GGA: &str = "GPGGA,120000.00,4903.5000,N,07201.7500,W,1,08,1.2,1592.3,M,,M,,";

fn sentences(bodies: &[&str]) -> Vec<u8> {
    bodies.iter().flat_map(|body| nmea::sentence(body).into_bytes()).collect()
}

fn decode(pieces: &[&[u8]]) -> (Vec<Report>, Tally) {
    let (mut decoder, mut reports) = (Decoder::default(), Vec::new());
    for piece in pieces {
        decoder.push(piece, &mut reports);
    }
    decoder.finish(&mut reports);
    (reports, decoder.tally())
}

fn epochs_of(bytes: &[u8]) -> Vec<Epoch> {
    let only_epochs = |report| match report {
        Report::Epoch(epoch) => Some(epoch),
        _ => None,
    };
    decode(&[bytes]).0.into_iter().filter_map(only_epochs).collect()
}

fn epochs(bodies: &[&str]) -> Vec<Epoch> {
    epochs_of(&sentences(bodies))
}

fn times(bodies: &[&str]) -> Vec<String> {
    epochs(bodies).iter().map(|epoch| epoch.time.unwrap().to_string()).collect()
}

fn oncore(id: &str, len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut message = vec![0; len - 3];
    message[..4].copy_from_slice(format!("@@{id}").as_bytes());
    for (at, bytes) in fields {
        message[*at..at + bytes.len()].copy_from_slice(bytes);
    }
    message.extend([message[2..].iter().fold(0, |sum, byte| sum ^ byte), b'\r', b'\n']);
    message
}

/// 2025-06-14 12:00:10 at 45 N, 90 W and 1000 m, with CR LF inside the payload.
fn oncore_position(id: &str, len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let shared: [(usize, &[u8]); 5] = [
        (4, &[6, 14, 0x07, 0xe9, 12, 0, 10, 0, 0, b'\r', b'\n']),
        (15, &162_000_000i32.to_be_bytes()),
        (19, &(-324_000_000i32).to_be_bytes()),
        (23, &96_800i32.to_be_bytes()),
        (27, &100_000i32.to_be_bytes()),
    ];
    oncore(id, len, &[&shared, fields].concat())
}

#[test]
fn sentences_of_one_instant_make_one_fix_from_any_talker() {
    for talker in ["GP", "GN", "GL", "GA", "BD", "II"] {
        let found = epochs(&[&GGA.replace("GP", talker), &RMC.replace("GP", talker)]);
        let [Epoch { time: Some(time), fix: Some(fix), satellites, .. }] = &found[..] else {
            panic!("{found:?}")
        };
        assert_eq!(time.to_string(), "2025-06-14T12:00:00.000Z");
        assert!((fix.position.lon() + 72.029_166_7).abs() < 1e-7);
        assert_eq!(fix.measured_altitude().unwrap().metres(), 1592.3);
        assert_eq!((fix.speed.unwrap().knots().round(), *satellites), (36.0, Some(8)));
    }
}

#[test]
fn a_sentence_longer_than_the_standard_allows_is_read() {
    let long = "GNGGA,120000.000,4903.500000000000,N,07201.750000000000,W,2,12,0.600,30000.123,M,\
                -33.9000,M,1.000,0131";
    let fix = epochs(&[long])[0].fix.clone().unwrap();
    assert_eq!(fix.altitude.unwrap().metres(), 30_000.123);
    assert_eq!((fix.quality, fix.correction_age.unwrap().as_secs()), (Quality::Differential, 1));
}

#[test]
fn an_altitude_is_never_made_up_or_carried_over() {
    let found = epochs(&[RMC, GGA, &RMC.replace("120000", "120001")]);
    let fix = found[1].fix.as_ref().unwrap();
    assert_eq!((fix.altitude, fix.mode), (None, Mode::TwoD));
}

#[test]
fn positions_that_were_not_measured_are_no_fix() {
    let cases: [&[&str]; 7] = [
        &["GPRMC,,V,,,,,,,,,,N"],
        &[&RMC.replace(",A,", ",V,")],
        &[&RMC.replace(",,,A", ",,,E")],
        &[&GGA.replace("W,1,", "W,6,")],
        &[&GGA.replace("W,1,", "W,8,")],
        &[RMC, &GGA.replace("W,1,", "W,0,")],
        &["GPRMC,120000,A,0000.0000,N,00000.0000,E,0,0,140625,,"],
    ];
    for case in cases {
        assert!(matches!(epochs(case)[..], [Epoch { fix: None, .. }]), "{case:?}");
    }
}

#[test]
fn sentences_with_no_time_are_split_where_they_repeat() {
    let cycle = ["GPRMC,,V,,,,,,,,,,N", "GPGGA,,,,,,0,00,,,M,,M,,", "GPGSA,A,1,,,,,,,,,,,,,,,"];
    assert_eq!(epochs(&cycle.repeat(3)).len(), 3);
}

#[test]
fn garmin_sentences_alone_make_a_fix() {
    let found = epochs(&[
        "PGRMF,290,293895,160305,093802,13,5213.1439,N,02100.6511,E,A,2,36,226,2,1",
        "PGRMZ,1000,f,3",
        "PGRMV,0.0,0.0,-4.5",
        "PGRME,1.7,M,2.4,M,3.0,M",
        "PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30",
    ]);
    let fix = found[0].fix.as_ref().unwrap();
    assert_eq!((fix.mode, fix.altitude.unwrap().metres()), (Mode::ThreeD, 304.8));
    assert_eq!(
        (fix.speed.unwrap().mps(), fix.climb_mps, fix.error_m),
        (10.0, Some(-4.5), Some(1.7))
    );
    assert_eq!(found[0].time.unwrap().to_string(), "2005-03-16T09:38:02.000Z");
}

#[test]
fn the_date_turns_at_midnight_and_waits_for_a_leap_second() {
    let last = RMC.replace("120000", "235959");
    let gga = |time| GGA.replace("120000", time);
    assert_eq!(
        times(&[&last, &gga("235960"), &gga("000000"), &RMC.replace("120000", "000001")]),
        [
            "2025-06-14T23:59:59.000Z",
            "2025-06-14T23:59:60.000Z",
            "2025-06-15T00:00:00.000Z",
            "2025-06-15T00:00:01.000Z"
        ]
    );
}

#[test]
fn damage_is_skipped_and_counted() {
    let mut bytes = nmea::sentence(RMC).replace("4903", "4904").into_bytes();
    bytes.extend(b"$GPGGA,120000.00,49");
    bytes.extend(sentences(&[&RMC.replace("4903", "9903"), &GGA.replace("1592.3", "NaN"), GGA]));
    let (reports, tally) = decode(&[&bytes]);
    assert_eq!((reports.len(), tally), (1, Tally { good: 1, damaged: 4 }));
}

#[test]
fn a_receiver_that_pauses_within_an_epoch_is_given_longer() {
    let (mut decoder, mut reports) = (Decoder::default(), Vec::new());
    let before = decoder.patience();
    for body in [RMC, GGA] {
        decoder.push(&sentences(&[body]), &mut reports);
        decoder.pause(&mut reports);
    }
    assert_eq!(reports.len(), 1);
    assert!(decoder.patience() > before);
}

#[test]
fn all_four_oncore_position_messages_give_the_same_fix() {
    let motion: &[u8] = &[0x03, 0xe8, 0x03, 0x84];
    for message in [
        oncore_position("Ba", 68, &[(31, motion), (39, &[5]), (64, &[0x20])]),
        oncore_position("Ea", 76, &[(31, motion), (39, &[5]), (72, &[0x20])]),
        oncore_position("Ha", 154, &[(49, motion), (56, &[5]), (129, &[0xe0]), (141, &[0xd2])]),
        oncore_position("Hb", 54, &[(33, motion), (40, &[5]), (41, &[0xe0])]),
    ] {
        let epoch = &epochs_of(&message)[0];
        let fix = epoch.fix.as_ref().unwrap();
        assert_eq!(epoch.time.unwrap().to_string(), "2025-06-14T12:00:10.000Z");
        assert_eq!((fix.position.lat(), fix.position.lon()), (45.0, -90.0));
        assert_eq!(
            (fix.measured_altitude().unwrap().metres(), epoch.satellites),
            (1000.0, Some(5))
        );
        assert_eq!((fix.speed.unwrap().mps(), fix.course.unwrap().degrees()), (10.0, 90.0));
    }
}

#[test]
fn an_oncore_that_is_acquiring_is_told_from_one_that_holds() {
    let ambiguous = oncore_position("Ea", 76, &[(39, &[3]), (72, &[0x08])]);
    assert_eq!(epochs_of(&ambiguous)[0].fix, None);
    let holding = [oncore("At", 8, &[(4, &[1])]), ambiguous].concat();
    assert_eq!(epochs_of(&holding)[0].fix.as_ref().unwrap().quality, Quality::Held);
}

#[test]
fn corrections_of_one_instant_are_joined() {
    let part = |tenths: u8, prn: u8| {
        oncore("Ce", 52, &[(6, &[tenths]), (14, &[prn, 0xff, 0xfd, 0xad, 0x00, 0x8f, 200])])
    };
    let (reports, _) = decode(&[&part(1, 5), &part(1, 32), &part(2, 5)]);
    let [Report::Corrections(both), Report::Corrections(next)] = &reports[..] else {
        panic!("{reports:?}")
    };
    let values: Vec<_> =
        both.satellites.iter().map(|s| (s.prn, s.range_mm, s.rate_mm_per_s)).collect();
    assert_eq!(values, [(5, -5950, 143), (32, -5950, 143)]);
    assert_eq!((next.time.millis(), next.satellites.len()), (200, 1));
}

#[test]
fn a_truncated_message_does_not_hide_the_one_behind_it() {
    assert_eq!(epochs_of(&[b"@@Cj", &sentences(&[RMC])[..]].concat()).len(), 1);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_field_under_a_good_checksum_is_survived(
        body in prop::sample::select(vec![RMC, GGA]),
        at in 1..13usize,
        text in "[-+.0-9A-Za-z ]{0,24}",
    ) {
        let mut fields: Vec<_> = body.split(',').collect();
        fields[at] = &text;
        let (reports, tally) = decode(&[&sentences(&[&fields.join(",")])]);
        prop_assert_eq!(reports.len() as u64 + tally.damaged, 1);
    }
}

//! The long fault campaign, as one table: `make soak`, with perhaps `SEED=n` or `ONLY=word`.

mod faults;
#[allow(dead_code, reason = "the tests use the rest")]
mod rig;

use std::panic::catch_unwind;
use std::process::ExitCode;

use self::faults::{Plan, TRIALS};

fn main() -> ExitCode {
    let only = std::env::args().skip(1).find(|it| !it.starts_with('-')).unwrap_or_default();
    let seed = std::env::var("SEED").map_or(2026, |seed| seed.parse().expect("SEED is a number"));
    println!("| Trial, with seed {seed} | Result | What was seen |\n|---|---|---|");
    let mut status = ExitCode::SUCCESS;
    for (name, trial) in TRIALS.iter().filter(|(name, _)| name.contains(&only)) {
        let (result, seen) = match catch_unwind(|| trial(Plan { seed, is_long: true })) {
            Ok(seen) => ("pass", seen),
            Err(_) => {
                status = ExitCode::FAILURE;
                ("FAIL", "See above".into())
            }
        };
        println!("| {} | {result} | {seen} |", name.replace('_', " "));
    }
    status
}

//! The rules of `docs/architecture.md`, held against the source.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::rig::Run;

const TOP: &str = env!("CARGO_MANIFEST_DIR");
/// From the ground up.
const FLOORS: [&[&str]; 7] = [
    &["geo"],
    &["wire", "modem"],
    &["station", "sim"],
    &["device", "net", "store"],
    &["web", "export"],
    &["supervisor", "config"],
    &["cli"],
];

/// Each file of Rust, without its comments and its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| match path.extension() {
        _ if path.file_stem().unwrap() == "tests" => Vec::new(),
        None => sources(&path),
        Some(kind) if kind == "rs" => {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            vec![(path, code.filter(|line| !line.trim().starts_with("//")).collect())]
        }
        Some(_) => Vec::new(),
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

fn on_floor(floor: usize) -> Vec<(PathBuf, String)> {
    FLOORS[floor].iter().flat_map(|name| sources(&Path::new(TOP).join("src").join(name))).collect()
}

#[test]
fn nothing_imports_from_a_higher_floor() {
    let folders = fs::read_dir(Path::new(TOP).join("src")).unwrap();
    assert_eq!(
        folders.filter(|it| it.as_ref().unwrap().path().is_dir()).count(),
        FLOORS.concat().len()
    );
    for floor in 0..FLOORS.len() {
        for (path, code) in on_floor(floor) {
            assert!(!code.contains("crate::{"), "{path:?}: import from one folder a line");
            for higher in FLOORS[floor + 1..].concat() {
                assert!(!code.contains(&format!("crate::{higher}")), "{path:?} imports {higher}");
            }
        }
    }
}

#[test]
fn decisions_read_no_clock_and_touch_no_device() {
    let banned = [
        "Instant",
        "SystemTime",
        "::now()",
        "tokio",
        "async ",
        "std::fs",
        "std::thread",
        "std::process",
        "std::env",
        "TcpStream",
        "UdpSocket",
        "rustix",
        "println!",
        "Rng::new",
    ];
    for (path, code) in (0..=2).flat_map(on_floor) {
        assert_eq!(banned.into_iter().find(|word| code.contains(word)), None, "{path:?}");
    }
}

#[test]
fn every_dependency_has_a_permissive_licence() {
    const PERMISSIVE: [&str; 11] = [
        "MIT",
        "Apache-2.0",
        "BSD-",
        "0BSD",
        "ISC",
        "Zlib",
        "Unicode-",
        "Unlicense",
        "BSL-",
        "CC0-",
        "MPL-2.0",
    ];
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["tree", "--locked", "--edges=normal", "--prefix=none", "--format={l}|{p}"])
        .current_dir(TOP);
    let mut all: Vec<String> = Run::of(cargo, b"").ok().lines().map(String::from).collect();
    let npm: Value = serde_json::from_str(include_str!("../package-lock.json")).unwrap();
    for (name, package) in npm["packages"].as_object().unwrap() {
        all.push(format!("{}|{name}", package["license"].as_str().unwrap_or_default()));
    }
    let is_permissive = |choices: &str| {
        choices
            .split([' ', '/', '('])
            .any(|name| PERMISSIVE.iter().any(|known| name.starts_with(known)))
    };
    assert!(all.len() > 100);
    for line in all {
        assert!(line.split('|').next().unwrap().split(" AND ").all(is_permissive), "{line}");
    }
}

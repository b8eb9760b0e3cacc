#!/usr/bin/env bash
# Installs the committed tree as a user would, from git and from its package, flies the demo,
# and fetches its page.
set -euo pipefail

checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# One build folder, so that the dependencies are compiled once.
export CARGO_TARGET_DIR=$scratch/target
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=0

flies() {
    "$1/bin/aloft" demo --out "$1/demo" >"$1/beacons"
    grep -q APZALO "$1/beacons"
    test -s "$1/demo/main.wav"
    "$1/bin/aloft" demod "$1/demo/main.wav" --effort light | head -n 1 >"$1/heard"
    grep -q APZALO "$1/heard"
    serves "$1"
    echo "installed $1: the demo flies, and the page is served"
}

serves() (
    "$1/bin/aloft" view "$1/demo/log.sqlite" 2>"$1/said" &
    trap 'kill $!' EXIT
    until address=$(grep -so 'http://.*' "$1/said"); do kill -0 $! && sleep 0.1 || exit; done
    curl --silent --fail --noproxy '*' "$address"{,main.js,libraries.js} >"$1/page"
    for word in '<title>Aloft' drawReadout Leaflet uPlot; do grep -q "$word" "$1/page"; done
)

git clone --quiet "$checkout" clone
cargo install --quiet --locked --debug --git "file://$scratch/clone" --root from-git
flies from-git

cargo package --quiet --locked --no-verify --manifest-path clone/Cargo.toml
mkdir package
tar -xzf target/package/aloft-tracker-*.crate -C package --strip-components=1
cargo install --quiet --locked --debug --path package --root from-package
flies from-package

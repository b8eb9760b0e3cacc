#!/usr/bin/env python3
"""Synthesise what the receiver's benchmark needs beyond the corpus.

`white_LEVEL.wav` holds frames in white noise at one Eb/N0, and `noise/N/i_noise.wav` is one minute
of an hour of open-squelch noise.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import afsk_corpus as corpus

FRAMES_PER_LEVEL = 100


def main() -> None:
    """Parse the command line and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outdir", type=Path)
    parser.add_argument("--seed", type=int, required=True)
    args = parser.parse_args()
    for minute in range(60):
        folder = args.outdir / "noise" / str(minute)
        folder.mkdir(parents=True, exist_ok=True)
        corpus.write_noise(folder, args.seed * 60 + minute)
    for level in range(3, 14):
        condition = corpus.Condition(f"white_{level}", corpus.white_noise_channel, (level, level))
        corpus.write_condition(args.outdir, condition, args.seed, FRAMES_PER_LEVEL)


if __name__ == "__main__":
    main()

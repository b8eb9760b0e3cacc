"""Prints a JSON line for each position that aprslib reads in a feed or an aprs.fi export."""

import json
import re
import sys

import aprslib

STAMP = re.compile(rb"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \w+:\W+")
REMARK = re.compile(rb"\W\[[A-Z][a-z].* .*\]\s*$")
ESCAPE = re.compile(rb"<0x([0-9a-f]{2})>")


def packet_in(line: bytes) -> bytes:
    if STAMP.match(line):
        line = REMARK.sub(b"", STAMP.sub(b"", line))
    return ESCAPE.sub(lambda escape: bytes([int(escape[1], 16)]), line)


def main() -> None:
    with open(sys.argv[1], "rb") as feed:
        for number, line in enumerate(feed, 1):
            try:
                packet = aprslib.parse(packet_in(line))
            except (aprslib.ParseError, aprslib.UnknownFormat, ValueError):
                continue
            if "latitude" in packet:
                place = {"lat": packet["latitude"], "lon": packet["longitude"]}
                print(json.dumps({"line": number, "alt_m": packet.get("altitude"), **place}))


if __name__ == "__main__":
    main()

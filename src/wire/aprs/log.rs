//! Logs of packets, as people save them: plain lines, APRS-IS, aprs.fi's exports and Dire Wolf's.

use std::borrow::Cow;

use super::Packet;
use crate::wire::ax25::unescape;

/// A no-break space in UTF-8, Latin-1 and Mac Roman, which is how a web page's spaces get saved.
const SPACES: [&[u8]; 5] = [b" ", b"\t", b"\xc2\xa0", b"\xa0", b"\xca"];
/// What only Dire Wolf and its tools print.
const CONSOLE_SIGNS: [&[u8]; 4] =
    [b"Dire Wolf ", b"audio level = ", b" samples per second", b"\x1b["];

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) packet: Vec<u8>,
    /// The logger's own stamp, as it is written.
    pub(crate) logged: Option<String>,
    /// What aprs.fi held against it.
    pub(crate) remark: Option<String>,
}

/// Some lines mean nothing alone, so it goes by what has come before.
#[derive(Default)]
pub(crate) struct LogReader {
    is_console: bool,
    follows_export: bool,
}

impl LogReader {
    /// `None` for a line that is not meant to be a packet.
    pub(crate) fn read(&mut self, raw: &[u8]) -> Option<Entry> {
        let line = without_colours(raw);
        let text = without_indent(&line);
        let is_field =
            self.follows_export && text.len() < line.len() && Packet::parse(text).is_err();
        if matches!(text.trim_ascii().first(), None | Some(b'#')) || is_field {
            return None;
        }
        let (logged, text) =
            split_stamp(text).map_or((None, text), |(stamp, rest)| (Some(stamp), rest));
        self.follows_export = logged.is_some();
        let tagged = without_tag(text);
        let text = tagged.unwrap_or(text);
        if Packet::parse(text).is_err() && tagged.is_none() {
            self.is_console |=
                CONSOLE_SIGNS.iter().any(|sign| raw.windows(sign.len()).any(|part| part == *sign));
            if self.is_console {
                return None;
            }
        }
        self.is_console |= tagged.is_some();
        let (text, remark) = logged
            .and_then(|_| split_remark(text))
            .map_or((text, None), |(text, remark)| (text, Some(remark)));
        let owned = |bytes| String::from_utf8_lossy(bytes).into();
        // The console shows the server's own lines too.
        (!text.starts_with(b"#")).then(|| Entry {
            packet: unescape(text),
            logged: logged.map(owned),
            remark: remark.map(owned),
        })
    }
}

fn without_indent(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = SPACES.iter().find_map(|space| text.strip_prefix(*space)) {
        text = rest;
    }
    text
}

/// A packet's own escape byte stays, unless the line starts with one.
fn without_colours(line: &[u8]) -> Cow<'_, [u8]> {
    if !line.starts_with(b"\x1b[") {
        return line.into();
    }
    let after_code = |piece: &[u8]| {
        piece
            .iter()
            .skip_while(|byte| !byte.is_ascii_alphabetic())
            .skip(1)
            .copied()
            .collect::<Vec<_>>()
    };
    line.split(|&byte| byte == 0x1b).flat_map(after_code).collect()
}

/// `2020-11-07 09:38:16 EST: `, with or without the zone and the colon.
fn split_stamp(line: &[u8]) -> Option<(&[u8], &[u8])> {
    const SHAPE: &[u8] = b"0000-00-00 00:00:00";
    let fits = |(byte, shape): (&u8, &u8)| {
        if *shape == b'0' { byte.is_ascii_digit() } else { byte == shape || *shape == b' ' }
    };
    line.get(..SHAPE.len())?.iter().zip(SHAPE).all(fits).then_some(())?;
    let source_ends = line.iter().position(|&byte| byte == b'>').unwrap_or(line.len());
    let in_source = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    let (stamp, rest) =
        line.split_at(line[..source_ends].iter().rposition(|byte| !in_source(byte))? + 1);
    Some((&stamp[..=stamp.iter().rposition(u8::is_ascii_alphanumeric)?], rest))
}

/// `[0.3] `, `[0L] `, `[0 12:00:00] ` or `[ig>tx] `.
fn without_tag(line: &[u8]) -> Option<&[u8]> {
    let end = line.strip_prefix(b"[")?.iter().take(40).position(|&byte| byte == b']')?;
    line[end + 2..].strip_prefix(b" ")
}

/// ` [Duplicate position packet]`.
fn split_remark(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let inside = text.trim_ascii_end().strip_suffix(b"]")?;
    let (before, remark) = inside.split_at(inside.iter().rposition(|&byte| byte == b'[')?);
    let is_sentence = matches!(remark, [_, b'A'..=b'Z', b'a'..=b'z', ..]) && remark.contains(&b' ');
    Some((
        SPACES.iter().find_map(|space| before.strip_suffix(*space)).filter(|_| is_sentence)?,
        &remark[1..],
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packets(log: &[u8]) -> Vec<String> {
        let mut reader = LogReader::default();
        let entries = log.split(|&byte| byte == b'\n').filter_map(|line| reader.read(line));
        entries.map(|entry| String::from_utf8_lossy(&entry.packet).into()).collect()
    }

    #[test]
    fn each_kind_of_log_gives_the_packet_alone() {
        let logs: [&[u8]; 5] = [
            b"# aprsc 2.1\n\nW1AW>APRS:>Hi<0x1c>",
            b"2020-11-07 09:38:16 EST: W1AW>APRS:>Hi<0x1c> \
                 [Rate limited (< 5 sec)]\n   type: status",
            b"2018-05-17 20:41:32 UTC:\xcaW1AW>APRS:>Hi\x1c\xca[No \
                 GPS fix]\n\xca\xca\xcatype: status",
            b"2020-11-07T09:38:16Z W1AW>APRS:>Hi\x1c",
            b"Dire Wolf version 1.6\n\
                 [ig] # aprsc\n\x1b[38;2;0;192;0m[0.3] \x1b[0mW1AW>APRS:>Hi<0x1c>\nStatus Report",
        ];
        for log in logs {
            assert_eq!(packets(log), ["W1AW>APRS:>Hi\x1c"], "{}", log.escape_ascii());
        }
        assert_eq!(
            packets(b"Not a packet\nW1AW>APRS:>Hi [Not a remark]"),
            ["Not a packet", "W1AW>APRS:>Hi [Not a remark]"]
        );
    }
}

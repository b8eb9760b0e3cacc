//! What a file looks like, for telling someone who has named the wrong one.

/// Enough of a file to judge it by.
pub(crate) const HEAD_LEN: usize = 4096;

const SIGNATURES: [(&[u8], &str); 20] = [
    (b"RIFF", "a WAV file"),
    (b"fLaC", "a FLAC file"),
    (b"OggS", "an Ogg file"),
    (b"ID3", "an MP3 file"),
    (b"FORM", "an AIFF file"),
    (b".snd", "an AU file"),
    (b"RIFX", "a big-endian WAV file"),
    (b"caff", "a CAF file"),
    (b"\x1a\x45\xdf\xa3", "a WebM or Matroska file"),
    (b"SQLite format 3", "an SQLite database"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1f\x8b\x08", "a gzip archive"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"BZh", "a bzip2 archive"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"\x7fELF", "a program"),
];

/// Anywhere in the head, the likeliest first.
const MARKS: [(&[u8], &str); 11] = [
    (b"<gpx", "a GPX track"),
    (b"<kml", "a KML track"),
    (b"<?xml", "XML"),
    (b"RINEX VERSION", "a RINEX file"),
    (b"$GP", "NMEA in which every sentence is damaged"),
    (b"$GN", "NMEA in which every sentence is damaged"),
    (b">AP", "a log of APRS packets"),
    (b"\xb0\xb3\xa0\xa2", "SiRF binary"),
    (b"\x10\x03\x10", "Trimble's TSIP or Garmin binary"),
    (b"\r\n\xa0\xa1", "SkyTraq binary"),
    (b"\x00\x00\x00\x00\x00\x00\x00\x00", "binary data"),
];

/// A noun phrase for a file that says what it is.
pub(crate) fn by_signature(head: &[u8]) -> Option<&'static str> {
    let signed = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
    let is_mp4 = head.get(4..8) == Some(b"ftyp");
    signed.map(|(_, name)| *name).or(is_mp4.then_some("an MP4 or M4A file"))
}

/// A noun phrase for the file that begins with `head`; `None` for bytes with no pattern.
pub(crate) fn describe(head: &[u8]) -> Option<&'static str> {
    let marked =
        || MARKS.iter().find(|(mark, _)| head.windows(mark.len()).any(|part| part == *mark));
    if let Some(name) = by_signature(head).or_else(|| marked().map(|(_, name)| *name)) {
        return Some(name);
    }
    let text = head.trim_ascii();
    let mostly =
        |test: fn(&u8) -> bool| text.iter().filter(|byte| test(byte)).count() * 10 > text.len() * 9;
    Some(match text {
        [0xd3, 0x00, ..] => "RTCM 3 corrections",
        [0xff, 0xfb | 0xf3, ..] => "an MP3 file",
        [] => "an empty file",
        [b'{' | b'[', ..] if mostly(u8::is_ascii) => "JSON or a configuration",
        _ if text.len() > 100 && mostly(|byte| (0x40..0x80).contains(byte)) => "RTCM 2 corrections",
        _ if mostly(|byte| byte.is_ascii_hexdigit() || byte.is_ascii_whitespace()) => "a hex dump",
        _ if mostly(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) => {
            let first_line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
            let separators = first_line.iter().filter(|byte| b",;\t".contains(byte)).count();
            if separators >= 2 { "a table, such as CSV" } else { "plain text" }
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_mistakes_are_named() {
        let cases: [(&[u8], _); 7] = [
            (b"\r\n", Some("an empty file")),
            (b"RIFF\x24\x00\x00\x00WAVE", Some("a WAV file")),
            (b"<?xml version='1.0'?><gpx>", Some("a GPX track")),
            (b"time,lat,lon\n12:00,49.0,-72.0", Some("a table, such as CSV")),
            (b"24 47 50 52 4D 43", Some("a hex dump")),
            (b"Launch notes for the team", Some("plain text")),
            (b"\x98\xe6\x80\xf8\x1e\x86", None),
        ];
        for (head, expected) in cases {
            assert_eq!(describe(head), expected);
        }
    }
}

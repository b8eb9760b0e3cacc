//! JSON that is safe to show on a terminal, whatever text came over the air.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Serializer;

/// JSON itself escapes only the controls below a space.
struct Formatter;

impl serde_json::ser::Formatter for Formatter {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7f) {
            return writer.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|letter| match letter.is_control() {
            true => write!(writer, "\\u{:04x}", u32::from(letter)),
            false => write!(writer, "{letter}"),
        })
    }
}

pub(crate) fn write(output: impl Write, value: &impl Serialize) -> serde_json::Result<()> {
    value.serialize(&mut Serializer::with_formatter(output, Formatter))
}

pub(crate) fn to_string(value: &impl Serialize) -> serde_json::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes, value)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

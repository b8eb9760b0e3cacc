//! What is wrong with one key, in words that give the remedy.
//!
//! None quotes a value: it could be a password.

use std::fmt::{self, Display};

use serde::de::{self, Expected, Unexpected};

/// How alike two names must be for one to be suggested for the other, from 0 to 1.
const ALIKE: f64 = 0.7;

/// Boxed, since every setting's parser returns it.
#[derive(Debug, thiserror::Error)]
pub(super) struct Flaw(Box<(String, Problem)>);

#[derive(Debug)]
enum Problem {
    Said(String),
    /// What serde calls the type that it wanted.
    Wanted(String),
}

impl Flaw {
    fn new(problem: Problem) -> Self {
        Self(Box::new((String::new(), problem)))
    }

    /// As `radio.main.ptt`, or `sensor[0].type`.
    pub(super) fn key(&self) -> &str {
        self.0.0.strip_prefix('.').unwrap_or(&self.0.0)
    }

    pub(super) fn under(mut self, key: &str) -> Self {
        self.0.0.insert_str(0, &format!(".{key}"));
        self
    }

    pub(super) fn in_item(mut self, at: usize) -> Self {
        self.0.0.insert_str(0, &format!("[{at}]"));
        self
    }
}

impl de::Error for Flaw {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(Problem::Said(message.to_string()))
    }

    fn invalid_type(_given: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::new(Problem::Wanted(wanted.to_string()))
    }

    fn invalid_value(given: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        Self::invalid_type(given, wanted)
    }

    fn invalid_length(_len: usize, wanted: &dyn Expected) -> Self {
        Self::invalid_type(Unexpected::Seq, wanted)
    }

    fn unknown_variant(given: &str, known: &[&str]) -> Self {
        Self::custom(format!("unknown value; {}", advise(given, known)))
    }

    fn unknown_field(given: &str, known: &[&str]) -> Self {
        Self::custom(format!("unknown key; {}", advise(given, known)))
    }

    fn missing_field(key: &str) -> Self {
        Self::custom("missing; add it (`aloft init` prints an example)").under(key)
    }

    fn duplicate_field(key: &str) -> Self {
        Self::custom("it is given under two names; keep one").under(key)
    }
}

impl Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (key, wanted) = match &self.0.1 {
            Problem::Said(message) => return f.write_str(message),
            Problem::Wanted(wanted) => (self.key(), wanted.as_str()),
        };
        match wanted {
            "a string" | "path string" => write!(f, "write it as text, in double quotes"),
            "a boolean" => write!(f, "write true or false, unquoted"),
            "f64" => write!(f, "write a number, unquoted"),
            "struct Radio" => write!(f, "put a radio's keys under its name, such as [radio.main]"),
            "struct Output" => {
                write!(f, "put an output's keys under its name, such as [output.heater]")
            }
            "a sequence" if !key.contains('.') => {
                write!(f, "there may be several; head each with [[{key}]]")
            }
            _ if wanted.starts_with("struct") || wanted == "a map" => {
                write!(f, "this is a section; write [{key}] with its keys below")
            }
            _ => write!(f, "write {wanted}"),
        }
    }
}

fn advise(given: &str, known: &[&str]) -> String {
    let given = given.to_lowercase();
    let likeness = |name: &str| {
        strsim::jaro_winkler(&given, name).max(strsim::normalized_damerau_levenshtein(&given, name))
    };
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= ALIKE => format!("did you mean `{nearest}`?"),
        None => "this section has no keys, so remove it".into(),
        _ => format!("use one of {}", known.join(", ")),
    }
}

//! What the operator asks of a running station, and what it answers.

use serde::{Deserialize, Serialize};

use super::{Action, Station};
use crate::geo::Moment;
use crate::wire::aprs::{Addressee, MessageText};

/// Which of the control socket's clients is asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Asker(pub(crate) u64);

#[derive(Debug, Deserialize, Serialize)]
#[serde(tag = "command", rename_all = "snake_case")]
pub(crate) enum Command {
    Status,
    Beacon,
    Send { to: Addressee, text: MessageText, hold: bool },
}

/// Any but progress is the last.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Answer {
    Progress(String),
    Done(String),
    Failed(String),
    Status(serde_json::Value),
}

impl Station {
    pub(super) fn obey(&mut self, now: Moment, asker: Asker, command: Command) {
        let answer = match command {
            Command::Status => Some(Answer::Status(serde_json::json!(self.full_status(now)))),
            Command::Beacon => {
                self.demand_beacon(asker).err().map(|why| Answer::Failed(why.into()))
            }
            Command::Send { to, text, hold } => {
                let effects = self.citizen.send(now, asker, to, text, hold);
                return self.apply(now, effects);
            }
        };
        self.actions.extend(answer.map(|answer| Action::Answer(asker, answer)));
    }
}

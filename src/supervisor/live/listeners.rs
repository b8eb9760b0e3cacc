//! The threads that listen to the radios.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io;

use super::worker::{Inbox, Worker};
use crate::config::Config;
use crate::device::listener::{Listener, ListenerSettings};
use crate::device::scope::Scope;
use crate::station::RadioId;

/// They hold nothing that needs closing, so they simply end with the process. Returns a view of
/// each one's audio, by its radio's name.
pub(super) fn start(config: &Config, inbox: &Inbox) -> io::Result<BTreeMap<String, Scope>> {
    let mut scopes = BTreeMap::new();
    for (id, (name, radio)) in (0..).map(RadioId).zip(&config.radios) {
        let Some(settings) = radio.listener() else { continue };
        let settings = ListenerSettings { wanted: config.wanted(id), ..settings };
        scopes.insert(name.clone(), settings.scope.clone());
        let run = move |settings: &mut ListenerSettings, inbox: &Inbox| {
            let Ok(()) = Listener::run(settings, |hearing| {
                hearing.into_input(id).into_iter().for_each(inbox.teller());
                Ok::<(), Infallible>(())
            });
        };
        Worker::spawn("audio-in", inbox, settings, run, drop)?;
    }
    Ok(scopes)
}

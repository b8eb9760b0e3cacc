//! The web server's thread.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use tokio::task::LocalSet;

use super::network::Network;
use super::worker::{Inbox, Worker};
use crate::config::Config;
use crate::device::scope::Scope;
use crate::net::server;
use crate::station::Part;
use crate::store::{Synced, TileFile};
use crate::supervisor::runtime;
use crate::web::{self, Live, Site, Source};

/// It holds nothing that needs closing, so it simply ends with the process.
pub(super) fn start(
    config: &Config,
    network: &Network,
    synced: Synced,
    scopes: BTreeMap<String, Scope>,
    inbox: &Inbox,
) -> io::Result<()> {
    let Some(settings) = config.web.clone() else { return Ok(()) };
    let live = Live {
        answers: network.answers(),
        teller: inbox.shared(),
        synced,
        roster: network.roster().cloned(),
        scopes,
    };
    let (site, runtime) =
        (Site::new(settings.clone(), &config.log.path, Source::Live(live)), runtime()?);
    let run = move |site: &mut Arc<Site>, inbox: &Inbox| {
        if let Some(path) = settings.tile_file() {
            inbox.shared().health(Part::Tiles)(
                TileFile::open(path).map(drop).map_err(|error| error.to_string()),
            );
        }
        LocalSet::new().block_on(&runtime, async {
            let listener =
                server::bind_patiently(settings.listen, inbox.shared().health(Part::Web)).await;
            web::serve(listener, site.clone()).await;
        });
    };
    Worker::spawn("web", inbox, site, run, drop).map(drop)
}

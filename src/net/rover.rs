//! Fetches a rover's corrections from the network.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncReadExt, BufReader};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout_at};

use super::client::{self, Lost};
use super::mqtt::{self, MqttSettings};
use super::{Teller, ntrip};
use crate::station::{Input, Part, RoverSource};
use crate::wire::ntrip::Dechunker;
use crate::wire::rtcm2::Decoder;

/// No base is this slow, and TCP does not notice a server that has lost its power.
const SILENCE: Duration = Duration::from_secs(90);

/// `broker` is the station's own, whose login and authorities serve if the source is there too.
pub(crate) async fn fetch(source: RoverSource, broker: Option<MqttSettings>, teller: Teller) {
    let (RoverSource::Ntrip(url) | RoverSource::Tcp(url) | RoverSource::Mqtt(url)) = &source else {
        return;
    };
    let health = teller.health(Part::RoverSource);
    let session = async || {
        let (stream, is_chunked) = match source {
            RoverSource::Mqtt(_) => {
                let mut decoder = Decoder::default();
                let take = |bytes: &[u8]| pass_on(&mut decoder, bytes, &teller);
                return mqtt::subscribe(url, broker.as_ref(), || health(Ok(())), take).await;
            }
            RoverSource::Ntrip(_) => ntrip::download(url).await?,
            _ => (BufReader::new(client::dial(&url.server).await?), false),
        };
        health(Ok(()));
        read(stream, is_chunked.then(Dechunker::default), &teller).await
    };
    client::persist(url, |fault| health(Err(fault)), session).await;
}

/// Connects, and leaves again.
pub(crate) async fn probe(
    source: &RoverSource,
    broker: Option<&MqttSettings>,
) -> Result<String, String> {
    let (url, result) = match source {
        RoverSource::Radio => return Ok(String::new()),
        RoverSource::Ntrip(url) => (url, ntrip::download(url).await.map(drop)),
        RoverSource::Tcp(url) => {
            (url, client::dial(&url.server).await.map(drop).map_err(Lost::from))
        }
        RoverSource::Mqtt(url) => {
            (url, mqtt::probe(&MqttSettings::for_url(url, broker)).await.map_err(Lost::from))
        }
    };
    result.map(|()| format!("{url} answers")).map_err(|lost| format!("{url}: {lost}"))
}

async fn read(
    mut stream: BufReader<TcpStream>,
    mut dechunker: Option<Dechunker>,
    teller: &Teller,
) -> Result<(), Lost> {
    let (mut decoder, mut buffer, mut data) = (Decoder::default(), [0; 2048], Vec::new());
    let (mut deadline, mut unread) = (Instant::now() + SILENCE, 0);
    loop {
        let len =
            timeout_at(deadline, stream.read(&mut buffer)).await.map_err(io::Error::from)??;
        data.clear();
        let goes_on = match &mut dechunker {
            Some(dechunker) => dechunker.push(&buffer[..len], &mut data),
            None => {
                data.extend(&buffer[..len]);
                true
            }
        };
        unread += len;
        if pass_on(&mut decoder, &data, teller) {
            (deadline, unread) = (Instant::now() + SILENCE, 0);
        }
        if unread > 4 * buffer.len() {
            return Err(Lost(
                "it sends something other than RTCM 2; choose an RTCM 2.x stream".into(),
            ));
        }
        if len == 0 || !goes_on {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
    }
}

/// Returns whether `bytes` completed a message.
fn pass_on(decoder: &mut Decoder, bytes: &[u8], teller: &Teller) -> bool {
    let messages = decoder.push(bytes);
    let any = !messages.is_empty();
    if any {
        teller.tell(Input::Rtcm(messages));
    }
    any
}

//! Connections to another's caster.

use tokio::io::{AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::read_head;
use crate::net::client::{self, Lost};
use crate::net::server::Feed;
use crate::wire::ntrip::{self, Refusal, Version};
use crate::wire::url::Url;

/// An open stream, the version that was agreed, and whether the caster sends chunks.
type Opened = (BufReader<TcpStream>, Version, bool);

async fn open(
    url: &Url,
    version: Version,
    request: fn(&Url, Version) -> String,
) -> Result<Result<Opened, Lost>, Lost> {
    let mut stream = BufReader::new(client::dial(&url.server).await?);
    stream.write_all(request(url, version).as_bytes()).await?;
    match read_head(&mut stream).await.map(|head| head.reply()) {
        Ok(Ok(is_chunked)) => Ok(Ok((stream, version, is_chunked))),
        Ok(Err(refusal @ (Refusal::Login | Refusal::Mount))) => Err(Lost(refusal.to_string())),
        Ok(Err(refusal)) => Ok(Err(Lost(refusal.to_string()))),
        Err(error) => Ok(Err(error.into())),
    }
}

/// Tries version 1 if the caster makes nothing of version 2, as RTKLIB's does not.
async fn negotiate(url: &Url, request: fn(&Url, Version) -> String) -> Result<Opened, Lost> {
    match open(url, Version::Two, request).await? {
        Ok(opened) => Ok(opened),
        Err(_) => open(url, Version::One, request).await?,
    }
}

/// The stream, and whether it is in chunks.
pub(in crate::net) async fn download(url: &Url) -> Result<(BufReader<TcpStream>, bool), Lost> {
    negotiate(url, ntrip::download).await.map(|(stream, _, is_chunked)| (stream, is_chunked))
}

/// Sends `feed` to a caster for good. Nothing is kept through an outage.
pub(crate) async fn upload(url: Url, feed: Feed, health: impl Fn(Result<(), String>)) {
    let session = async || {
        // Only version 2 has user names.
        let (stream, version, _) = match url.user {
            Some(_) => negotiate(&url, ntrip::upload).await?,
            None => open(&url, Version::One, ntrip::upload).await??,
        };
        health(Ok(()));
        Ok(feed.serve(stream.into_inner(), |bytes| version.wrap(bytes)).await?)
    };
    client::persist(&url, |fault| health(Err(fault)), session).await;
}

//! `[mqtt]`. No error here repeats what was written, since it may hold a password.

use std::path::PathBuf;
use std::str::FromStr;

use percent_encoding::percent_decode_str;
use serde::Deserialize;

use crate::wire::endpoint::Endpoint;
use crate::wire::setting::{Secret, from_text};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MqttSettings {
    pub(crate) url: BrokerUrl,
    #[serde(alias = "username")]
    user: Option<String>,
    password: Option<Secret>,
    /// Trusted in place of the system's certificate authorities.
    pub(crate) ca_file: Option<PathBuf>,
    pub(super) client_id: Option<String>,
}

impl MqttSettings {
    pub(crate) fn user(&self) -> Option<&str> {
        self.user.as_deref().or(self.url.user.as_deref())
    }

    pub(crate) fn password(&self) -> Option<&Secret> {
        self.password.as_ref().or(self.url.password.as_ref())
    }
}

/// `mqtt://user:password@host:port`, where only the host is needed.
#[derive(Clone, Debug)]
pub(crate) struct BrokerUrl {
    pub(crate) tls: bool,
    pub(crate) server: Endpoint,
    user: Option<String>,
    password: Option<Secret>,
}

impl BrokerUrl {
    fn parse(text: &str) -> Option<Self> {
        let (scheme, rest) = text.split_once("://")?;
        let (tls, port) = match scheme.to_ascii_lowercase().as_str() {
            "mqtt" => (false, 1883),
            "mqtts" => (true, 8883),
            _ => return None,
        };
        let (login, server) = rest.rsplit_once('@').unwrap_or(("", rest));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let decoded = |part: &str| {
            (!part.is_empty()).then(|| percent_decode_str(part).decode_utf8_lossy().into())
        };
        let (user, password) = (decoded(user), decoded(password).map(Secret::new));
        Some(Self { tls, server: Endpoint::parse(server, port)?, user, password })
    }
}

impl FromStr for BrokerUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text).ok_or("write mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
    }
}

from_text!(BrokerUrl);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_in_the_url_is_read_and_never_shown() {
        let url: BrokerUrl = "mqtts://team:p%40ss:w@rd@broker".parse().unwrap();
        assert_eq!((url.tls, url.server.to_string().as_str()), (true, "broker:8883"));
        assert_eq!(url.password.as_ref().unwrap().reveal(), "p@ss:w@rd");
        assert!(!format!("{url:?}").contains("p@ss"));
    }
}

//! What passes between the radio and APRS-IS.

use std::collections::VecDeque;
use std::time::Duration;

use super::SHELF_LIFE;
use super::duplicates::{Duplicates, Fingerprint};
use super::neighbours::Neighbours;
use super::settings::IgateSettings;
use crate::geo::Moment;
use crate::station::{Action, Effect, Event, Purpose, RadioId, Request};
use crate::wire::aprs::{Message, Packet, TOCALL};
use crate::wire::aprs_is;
use crate::wire::ax25::{Address, Frame};

const NOT_FOR_INTERNET: [&str; 4] = ["TCPIP", "TCPXX", "NOGATE", "RFONLY"];
const NOT_FOR_RADIO: [&str; 4] = ["TCPXX", "qAX", "NOGATE", "RFONLY"];
/// A station counts as nearby for this long.
const NEARBY_FOR: Duration = Duration::from_hours(3);
/// At most this many packets go to the radio in each of these times.
const LIMITS: [(usize, Duration); 2] = [(6, Duration::from_mins(1)), (20, Duration::from_mins(5))];

pub(super) struct Igate {
    callsign: Address,
    /// The one that is named, or else the main one.
    radio: Option<RadioId>,
    settings: IgateSettings,
    duplicates: Duplicates,
    /// The latest first.
    sent: VecDeque<Moment>,
    messages: u64,
    is_limited: bool,
}

impl Igate {
    pub(super) fn new(callsign: Address, radio: Option<RadioId>, settings: IgateSettings) -> Self {
        let duplicates = Duplicates::new(Duration::from_secs(30));
        Self {
            callsign,
            radio,
            settings,
            duplicates,
            sent: VecDeque::new(),
            messages: 0,
            is_limited: false,
        }
    }

    /// Duplicates go too: the servers use them to see who hears whom.
    pub(super) fn uplink(&self, radio: RadioId, packet: Packet<'_>) -> Option<Effect> {
        let is_ours = self.settings.radio.is_none() || self.radio == Some(radio);
        let inner = packet
            .layers()
            .last()
            .filter(|inner| !matches!(inner.info.first(), Some(b'?' | b'}')))?;
        if !is_ours || packet.layers().any(|layer| layer.passes_through(&NOT_FOR_INTERNET)) {
            return None;
        }
        let construct = if self.settings.to_radio { "qAR" } else { "qAO" };
        Some(
            Action::Uplink(aprs_is::line(inner, &format!("{construct},{}", self.callsign))?).into(),
        )
    }

    pub(super) fn downlink(
        &mut self,
        now: Moment,
        packet: Packet<'_>,
        neighbours: &Neighbours,
    ) -> Option<Effect> {
        let radio = self
            .radio
            .filter(|_| self.settings.to_radio && !packet.passes_through(&NOT_FOR_RADIO))?;
        let message = Message::parse(packet.first_line()).ok()?;
        let is_nearby = |name| neighbours.was_heard(now, name, NEARBY_FOR, self.reach());
        // Two stations that are both on the air here do not need us.
        if !is_nearby(message.addressee)
            || is_nearby(packet.source)
            || packet.source == self.callsign.to_string()
        {
            return None;
        }
        let header =
            format!("}}{}>{},TCPIP,{}*:", packet.source, packet.destination, self.callsign);
        let frame = Frame::new(
            self.callsign,
            TOCALL,
            self.settings.path.to_hops(),
            [header.as_bytes(), packet.first_line()].concat(),
        )
        .ok()?;
        if self.duplicates.has(now, Fingerprint::of(&frame)) {
            return None;
        }
        let is_over = LIMITS.iter().any(|&(count, span)| {
            self.sent.get(count - 1).is_some_and(|sent| now.since(*sent) < span)
        });
        let was_over = std::mem::replace(&mut self.is_limited, is_over);
        if is_over {
            let news =
                "messages from the internet are not being sent: the IGate's rate limit is reached";
            return (!was_over).then(|| Event::warning("not_sent", news).into());
        }
        self.duplicates.note(now, Fingerprint::of(&frame));
        self.sent.push_front(now);
        self.sent.truncate(LIMITS[1].0);
        self.messages += 1;
        Some(Effect::Send(radio, Request::new(Purpose::Gated, &frame, now + SHELF_LIFE)))
    }

    /// The answer to `?IGATE?`.
    pub(super) fn capabilities(&self, now: Moment, neighbours: &Neighbours) -> Vec<u8> {
        let nearby = neighbours.nearby(now, NEARBY_FOR, self.reach()).count();
        format!("<IGATE,MSG_CNT={},LOC_CNT={nearby}", self.messages).into_bytes()
    }

    /// A station is nearby if our own path gets to it.
    fn reach(&self) -> u8 {
        self.settings.path.hops()
    }
}

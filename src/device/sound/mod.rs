//! Sound cards, through ALSA.

mod layout;
mod playback;

pub(crate) use self::playback::Playback;

/// A cause and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("sound card {device}: {problem}")]
pub(crate) struct Error {
    pub(super) device: String,
    pub(super) problem: String,
}

impl Error {
    fn from_alsa(device: &str, error: &alsa::Error) -> Self {
        use rustix::io::Errno;
        let errno = Errno::from_raw_os_error(error.errno().abs().clamp(1, 4095));
        let remedy = match errno {
            Errno::ACCESS | Errno::PERM => "add this user to the audio group",
            Errno::BUSY => "stop the program that is using it",
            Errno::PIPE => "the machine fell behind the card; give it less to do",
            _ => "plug it in, and check its name against `aplay -L`",
        };
        Self { device: device.into(), problem: format!("{errno}; {remedy}") }
    }
}

/// Keeps ALSA's own messages off standard error, where each retry would repeat them.
/// The guard holds them instead, on this thread, until it is dropped.
fn hushed() -> impl Sized {
    alsa::Output::local_error_handler()
}

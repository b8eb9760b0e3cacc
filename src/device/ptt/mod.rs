//! Push to talk. Whatever fails, the transmitter must end up off.

mod claim;
mod cm108;
mod gpio;
mod rigctld;
mod serial;
mod wiring;

pub(crate) use self::claim::Claims;
pub(super) use self::rigctld::{Rigctld, rigctld_server};
pub(crate) use self::wiring::{Method, Wiring};

/// Something that keys a radio. Opening one leaves it released.
pub(crate) trait Line: Send {
    fn set(&mut self, keyed: bool) -> Result<(), Error>;
}

/// Each holds a cause and its remedy.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("PTT {0}")]
    Device(String),
    #[error("PTT may still be keyed: {0}")]
    Stuck(Box<Error>),
}

impl Error {
    fn device(name: impl std::fmt::Display, problem: impl std::fmt::Display) -> Self {
        Self::Device(format!("{name}: {problem}"))
    }
}

/// The radio keys itself when it hears audio.
struct Vox;

impl Line for Vox {
    fn set(&mut self, _keyed: bool) -> Result<(), Error> {
        Ok(())
    }
}

pub(super) fn open(wiring: &Wiring) -> Result<Box<dyn Line>, Error> {
    let inverted = wiring.inverted;
    let mut line: Box<dyn Line> = match &wiring.method {
        Method::Gpio { chip, line } => {
            Box::new(gpio::Gpio::open(chip.as_deref(), *line, inverted)?)
        }
        Method::Cm108 { device, pin } => {
            Box::new(cm108::Cm108::open(device.as_deref(), *pin, inverted)?)
        }
        Method::Serial { device, signal } => {
            Box::new(serial::Serial::open(device, *signal, inverted)?)
        }
        Method::Rigctld(server) => Box::new(Rigctld::connect(server)?),
        Method::Vox => Box::new(Vox),
    };
    line.set(false)?;
    Ok(line)
}

type Opener = Box<dyn FnMut() -> Result<Box<dyn Line>, Error> + Send>;

/// A line that is kept open, and opened again when it fails.
pub(crate) struct Ptt {
    open: Opener,
    line: Option<Box<dyn Line>>,
    /// From the first try at keying until a release is confirmed.
    maybe_keyed: bool,
}

impl Ptt {
    pub(crate) fn new(wiring: Wiring) -> Self {
        Self::with_opener(Box::new(move || open(&wiring)))
    }

    pub(super) fn with_opener(open: Opener) -> Self {
        Self { open, line: None, maybe_keyed: false }
    }

    /// Makes sure that the line is open and off.
    pub(crate) fn release(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        if self.line.is_none() || (self.maybe_keyed && self.set(false).is_err()) {
            result = self.reopen();
        }
        self.maybe_keyed &= result.is_err();
        result.map_err(|error| if self.maybe_keyed { Error::Stuck(error.into()) } else { error })
    }

    /// Keys the radio until the guard is dropped.
    pub(super) fn key(&mut self) -> Result<Keyed<'_>, Error> {
        // A command that seems to fail may still have reached the radio.
        self.maybe_keyed = true;
        let keyed = Keyed(self);
        if keyed.0.set(true).is_err() {
            // It may have been unplugged and plugged in again since it was last used.
            keyed.0.reopen()?;
            keyed.0.set(true)?;
        }
        Ok(keyed)
    }

    /// A line that fails is closed, or its late answer could pass for that to the next order.
    fn set(&mut self, keyed: bool) -> Result<(), Error> {
        let line = self.line.as_mut().ok_or_else(|| Error::Device("is not open".into()))?;
        line.set(keyed).inspect_err(|_| self.line = None)
    }

    fn reopen(&mut self) -> Result<(), Error> {
        self.line = Some((self.open)()?);
        Ok(())
    }
}

/// Releases PTT however its scope ends, by a panic too.
pub(super) struct Keyed<'a>(&'a mut Ptt);

impl Drop for Keyed<'_> {
    fn drop(&mut self) {
        // If this fails the line stays marked, and the next `release` tries again and reports.
        let _ = self.0.release();
    }
}

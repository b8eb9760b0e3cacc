//! A recording: WAV, FLAC or raw samples, read in constant memory.

use std::io::{self, BufReader, Cursor, Read};

use claxon::{FlacReader, FlacReaderOptions};

use super::wav::{self, Format};
use super::{Channel, Encoding, USUAL_RATE};
use crate::wire::sniff;

const CHUNK_LEN: usize = 32 * 1024;

#[derive(Debug, thiserror::Error)]
pub(crate) enum FileError {
    #[error("cannot be read: {0}")]
    Read(io::Error),
    #[error("looks like {0}; give a PCM WAV or a FLAC file, as `sox IN -b 16 OUT.wav` makes")]
    Unreadable(String),
    #[error(
        "has no WAV or FLAC header, and looks like {0}; \
         if it is raw 16-bit samples, give their --rate"
    )]
    Raw(&'static str),
    #[error("is damaged: {0}; `sox IN OUT.wav` may save what there is")]
    Damaged(String),
    #[error(
        "has {0} channels; make a file of the one that you want, with `sox IN OUT.wav remix 1`"
    )]
    TooManyChannels(usize),
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damaged("it is cut short".into()),
            _ => Self::Read(error),
        }
    }
}

impl From<claxon::Error> for FileError {
    fn from(error: claxon::Error) -> Self {
        match error {
            claxon::Error::IoError(error) => error.into(),
            claxon::Error::FormatError(what) => Self::Damaged(what.into()),
            claxon::Error::Unsupported(what) => {
                Self::Unreadable(format!("a FLAC file of a rare kind ({what})"))
            }
        }
    }
}

enum Body {
    Pcm { source: Box<dyn Read>, encoding: Encoding, bytes: Vec<u8> },
    Flac { reader: Box<FlacReader<Box<dyn Read>>>, spare: Vec<i32> },
}

pub(crate) struct AudioFile {
    pub(crate) rate: u32,
    pub(crate) channels: usize,
    body: Body,
    samples: Vec<f32>,
}

impl AudioFile {
    /// With no header it is mono 16-bit samples at `raw_rate`. A pipe needs no rate to be so.
    pub(crate) fn open(
        mut source: impl Read + 'static,
        raw_rate: Option<u32>,
        is_pipe: bool,
    ) -> Result<Self, FileError> {
        let mut head = Vec::new();
        source.by_ref().take(sniff::HEAD_LEN as u64).read_to_end(&mut head)?;
        let mut source: Box<dyn Read> =
            Box::new(BufReader::new(Cursor::new(head.clone()).chain(source)));
        let format = match head.first_chunk() {
            Some(b"fLaC") => return Self::flac(source),
            Some(b"RIFF" | b"RF64") => {
                let (format, len) = wav::read_header(&mut source)?;
                source = Box::new(source.take(len.unwrap_or(u64::MAX)));
                format
            }
            _ => Format {
                rate: Self::raw_rate(&head, raw_rate, is_pipe)?,
                channels: 1,
                encoding: Encoding::I16,
            },
        };
        Self::new(
            format.rate,
            format.channels,
            Body::Pcm { source, encoding: format.encoding, bytes: Vec::new() },
        )
    }

    fn raw_rate(head: &[u8], given: Option<u32>, is_pipe: bool) -> Result<u32, FileError> {
        let is_text = head.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        match sniff::by_signature(head).or_else(|| sniff::describe(head).filter(|_| is_text)) {
            Some(kind) => Err(FileError::Unreadable(kind.into())),
            None => given
                .or(is_pipe.then_some(USUAL_RATE))
                .ok_or_else(|| FileError::Raw(sniff::describe(head).unwrap_or("binary data"))),
        }
    }

    fn flac(source: Box<dyn Read>) -> Result<Self, FileError> {
        let options = FlacReaderOptions { read_vorbis_comment: false, ..Default::default() };
        let reader = Box::new(FlacReader::new_ext(source, options)?);
        let info = reader.streaminfo();
        Self::new(
            info.sample_rate,
            info.channels as usize,
            Body::Flac { reader, spare: Vec::new() },
        )
    }

    fn new(rate: u32, channels: usize, body: Body) -> Result<Self, FileError> {
        if channels > Channel::MAX {
            return Err(FileError::TooManyChannels(channels));
        }
        Ok(Self { rate, channels, body, samples: Vec::new() })
    }

    /// The next samples, with the channels interleaved. It waits for no more than it must.
    pub(crate) fn next_samples(&mut self) -> Result<Option<&[f32]>, FileError> {
        self.samples.clear();
        match &mut self.body {
            Body::Pcm { source, encoding, bytes } => {
                let left_over = bytes.len();
                bytes.resize(CHUNK_LEN, 0);
                let len = source.read(&mut bytes[left_over..])?;
                bytes.truncate(left_over + len);
                if len == 0 {
                    return Ok(None);
                }
                let whole = bytes.len() - bytes.len() % (encoding.len() * self.channels);
                encoding.decode(bytes.drain(..whole).as_slice(), &mut self.samples);
            }
            Body::Flac { reader, spare } => {
                let scale = 0.5f32.powi(reader.streaminfo().bits_per_sample as i32 - 1);
                let Some(block) = reader.blocks().read_next_or_eof(std::mem::take(spare))? else {
                    return Ok(None);
                };
                if block.channels() as usize != self.channels {
                    return Err(FileError::Damaged("its number of channels changes".into()));
                }
                for at in 0..block.duration() {
                    self.samples.extend(
                        (0..block.channels())
                            .map(|channel| block.sample(channel, at) as f32 * scale),
                    );
                }
                *spare = block.into_buffer();
            }
        }
        Ok(Some(&self.samples))
    }
}

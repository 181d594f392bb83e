//! Telling a file's format by its first bytes, and remembering what has been probed.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::bytes::Bytes;
use super::reading::{Flaw, Reading, time};
use super::{mp4, mpeg, packets, riff, transport};
use crate::base::host::{Content, Host};
use crate::base::time::Time;

/// The first bytes of containers that are not read, though they may hold frames that would be taken for MP3: AVI, CAF,
/// ASF and MPEG program streams.
const UNREAD_CONTAINERS: [&[u8]; 4] = [b"RIFF", b"caff", b"\x30\x26\xb2\x75", b"\0\0\x01\xba"];

/// What a media file holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probe {
    pub length: Time,
    pub flaw: Option<Flaw>,
    /// It is an MP3 file whose bit rate varies.
    pub is_variable_mp3: bool,
}

/// A probe, or why there is none.
type Probed = Result<Probe, Arc<io::Error>>;

/// Remembers what has been probed, so that each file is read once however many threads ask.
#[derive(Default)]
pub(crate) struct Lengths(Mutex<FxHashMap<PathBuf, Arc<OnceLock<Probed>>>>);

impl Lengths {
    pub fn get(&self, host: &dyn Host, path: &Path) -> Probed {
        let entry = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_default().clone();
        entry.get_or_init(|| host.open(path).and_then(probe).map_err(Arc::new)).clone()
    }
}

fn probe(content: Box<dyn Content>) -> io::Result<Probe> {
    let mut bytes = Bytes::new(content)?;
    let reading = read(&mut bytes).filter(|reading| (0.0005..Time::LIMIT.seconds()).contains(&reading.seconds));
    match (bytes.error, reading) {
        (Some(error), _) => Err(error),
        (_, Some(Reading { seconds, flaw, is_variable_mp3 })) => {
            Ok(Probe { length: time(seconds), flaw, is_variable_mp3 })
        }
        _ if bytes.size == 0 => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it is empty")),
        _ => Err(io::Error::new(io::ErrorKind::InvalidData, "it is damaged, or in a format that is not known")),
    }
}

fn read(bytes: &mut Bytes) -> Option<Reading> {
    let start = mpeg::after_tags(bytes, 0);
    let opening: [u8; 12] = bytes.array(start)?;
    match (&opening[..4], &opening[4..8], &opening[8..]) {
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") | (b"FORM", _, b"AIFF" | b"AIFC") => riff::read(bytes, start),
        (b"OggS", ..) => packets::read_ogg(bytes, start),
        (b"fLaC", ..) => packets::read_flac(bytes, start),
        (packets::MATROSKA, ..) => packets::read_matroska(bytes, start),
        (_, b"ftyp" | b"styp" | b"moov" | b"mdat" | b"free" | b"wide", _) => mp4::read(bytes, start),
        (magic, ..) if UNREAD_CONTAINERS.contains(&magic) => None,
        _ => match transport::layout(bytes, start) {
            Some(layout) => transport::read(bytes, layout),
            None => mpeg::read(bytes, start..bytes.size),
        },
    }
}

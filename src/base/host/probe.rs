//! The lengths of audio and video files, from their containers and without decoding.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_MP3};
use symphonia::core::formats::{FormatOptions, FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::units::TimeBase;

use super::{Content, Host};
use crate::base::Time;

/// A length, or why there is none.
type Probed = Result<Time, Arc<io::Error>>;

/// Remembers what has been probed, so that each file is read once however many threads ask.
#[derive(Default)]
pub(crate) struct Lengths(Mutex<FxHashMap<PathBuf, Arc<OnceLock<Probed>>>>);

impl Lengths {
    pub fn get(&self, host: &dyn Host, path: &Path) -> Probed {
        let entry = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_default().clone();
        entry.get_or_init(|| host.open(path).and_then(probe).map_err(Arc::new)).clone()
    }
}

struct Stream {
    content: Box<dyn Content>,
    size: u64,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.content.read(buffer)
    }
}

impl Seek for Stream {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.content.seek(position)
    }
}

impl MediaSource for Stream {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.size)
    }
}

fn probe(mut content: Box<dyn Content>) -> io::Result<Time> {
    let size = content.seek(SeekFrom::End(0))?;
    let is_fragmented = has_fragments(&mut *content).unwrap_or(false);
    content.rewind()?;
    let stream = MediaSourceStream::new(Box::new(Stream { content, size }), Default::default());
    let measure = std::panic::AssertUnwindSafe(|| {
        let reader = symphonia::default::get_probe().probe(
            &Hint::new(),
            stream,
            FormatOptions::default(),
            MetadataOptions::default(),
        );
        if is_fragmented { from_packets(&mut *reader.ok()?) } else { seconds(&mut *reader.ok()?) }
    });
    // A damaged file must not take the run down with it, whatever it does to the reader.
    let seconds = std::panic::catch_unwind(measure)
        .ok()
        .flatten()
        .filter(|seconds| (0.0005..Time::LIMIT.seconds()).contains(seconds));
    let milliseconds = seconds
        .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "it is damaged, or in a format that is not known"))?
        * 1000.0;
    Ok(Time::MILLISECOND.times(milliseconds.round() as i64))
}

/// Whether it is an MP4 file with fragments, which its header's length leaves out. The error is the file's end.
fn has_fragments(content: &mut dyn Content) -> io::Result<bool> {
    let (mut header, mut start) = ([0; 16], 0u64);
    loop {
        content.seek(SeekFrom::Start(start))?;
        content.read_exact(&mut header)?;
        let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        let (size, kind) =
            (if number(&header[..4]) == 1 { number(&header[8..]) } else { number(&header[..4]) }, &header[4..8]);
        if kind == b"moof" || size < 8 || (start == 0 && kind != b"ftyp") {
            return Ok(kind == b"moof");
        }
        start = start.saturating_add(size);
    }
}

fn in_seconds(ticks: f64, base: TimeBase) -> f64 {
    ticks * f64::from(base.numer.get()) / f64::from(base.denom.get())
}

fn seconds(reader: &mut dyn FormatReader) -> Option<f64> {
    let info = reader.media_info();
    let declared = info.duration.zip(info.time_base).map(|(duration, base)| in_seconds(duration.get() as f64, base));
    // Without a header, the length of an MPEG stream is a guess from its first frames. A live recording declares none.
    let is_guess = [FORMAT_ID_MP3, FORMAT_ID_ADTS].contains(&reader.format_info().format)
        && reader.tracks().iter().all(|track| track.delay.is_none());
    declared.filter(|&seconds| seconds > 0.0 && !is_guess).or_else(|| from_packets(reader))
}

/// The longest that any track's packets reach.
fn from_packets(reader: &mut dyn FormatReader) -> Option<f64> {
    let tracks: Vec<_> =
        reader.tracks().iter().filter_map(|&Track { id, time_base, .. }| Some((id, time_base?))).collect();
    let mut longest = 0.0f64;
    loop {
        match reader.next_packet() {
            Ok(Some(packet)) => {
                let base = tracks.iter().find(|track| track.0 == packet.track_id)?.1;
                longest = longest.max(in_seconds(packet.pts.get() as f64 + packet.dur.get() as f64, base));
            }
            Ok(None) => return Some(longest),
            Err(Error::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => return Some(longest),
            Err(_) => return None,
        }
    }
}

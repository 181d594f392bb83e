//! Ogg, FLAC and Matroska. Where one file ends and the next begins is found here, and symphonia reads each.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::units::TimeBase;

use super::bytes::{Bytes, big_endian};
use super::reading::{Flaw, Reading};

pub(super) const MATROSKA: &[u8] = b"\x1a\x45\xdf\xa3";
/// The magic number and the header of the first block, whose size is always the same.
const FLAC: &[u8] = b"fLaC\0\0\0\x22";
/// Packets that end so many seconds short of the declared length are no sign of a cut.
const SHORTFALL: f64 = 0.05;

/// A chain of streams is one sound Ogg file, and lasts as long as they do together.
pub(super) fn read_ogg(bytes: &mut Bytes, start: u64) -> Option<Reading> {
    let (mut starts, mut offset, mut was_opening) = (Vec::new(), start, false);
    while let Some(header) = bytes.array::<27>(offset).filter(|header| header.starts_with(b"OggS")) {
        let is_opening = header[5] & 2 != 0;
        if is_opening && !was_opening {
            starts.push(offset);
        }
        let segments = bytes.at(offset + 27, header[26].into());
        offset += 27 + u64::from(header[26]) + segments.iter().map(|&size| u64::from(size)).sum::<u64>();
        was_opening = is_opening;
    }
    let ends = starts.iter().skip(1).copied().chain([bytes.size]);
    let mut whole =
        Reading { flaw: (offset > bytes.size).then_some(Flaw::CutOff { declared: None }), ..Reading::default() };
    for (&start, end) in starts.iter().zip(ends) {
        whole.seconds +=
            with_reader(Part::new(bytes, start..end), |reader| declared(reader).or_else(|| from_packets(reader)))?;
    }
    Some(whole)
}

/// FLAC has no size in bytes to compare with the file's, so its frames are counted.
pub(super) fn read_flac(bytes: &mut Bytes, start: u64) -> Option<Reading> {
    read_joined(bytes, start, |bytes, start| {
        let end = bytes.find(start + 1, FLAC).unwrap_or(bytes.size);
        Some((compare_with_packets(bytes, start..end)?, end))
    })
}

pub(super) fn read_matroska(bytes: &mut Bytes, start: u64) -> Option<Reading> {
    read_joined(bytes, start, |bytes, start| {
        if !bytes.has(start, MATROSKA) {
            return None;
        }
        let segment = element_end(bytes, start)?;
        match element_end(bytes, segment) {
            Some(end) if end <= bytes.size => {
                let seconds = with_reader(Part::new(bytes, start..end), |reader| {
                    declared(reader).or_else(|| from_packets(reader))
                })?;
                Some((Reading::sound(seconds), end))
            }
            Some(_) => Some((compare_with_packets(bytes, start..bytes.size)?, bytes.size)),
            // A live recording does not say where it ends. One that was joined to it opens as this one does.
            None => {
                let opening = bytes.at(start, 12).to_vec();
                let end = bytes.find(segment, &opening).unwrap_or(bytes.size);
                Some((compare_with_packets(bytes, start..end)?, end))
            }
        }
    })
}

/// Where the Matroska element at `offset` ends, if it says. Its id has four bytes.
fn element_end(bytes: &mut Bytes, offset: u64) -> Option<u64> {
    let size = bytes.at(offset + 4, 8);
    let width = size.first()?.leading_zeros() as usize + 1;
    let all_ones = (1 << (7 * width)) - 1;
    let size = big_endian(size.get(..width)?) & all_ones;
    (size != all_ones).then_some(offset + 4 + width as u64 + size)
}

/// Reads file after file. `read_one` gives the reading of the one at an offset, and where it ends.
fn read_joined(
    bytes: &mut Bytes,
    start: u64,
    read_one: fn(&mut Bytes, u64) -> Option<(Reading, u64)>,
) -> Option<Reading> {
    let (mut whole, mut end) = read_one(bytes, start)?;
    while end < bytes.size
        && let Some((next, next_end)) = read_one(bytes, end)
    {
        (whole, end) = (whole.joined_with(next), next_end);
    }
    Some(whole)
}

fn compare_with_packets(bytes: &mut Bytes, range: Range<u64>) -> Option<Reading> {
    // An index at the end of the file may be gone, and a reader that cannot seek does not look for it.
    with_reader(Part { may_seek: false, ..Part::new(bytes, range) }, |reader| {
        let (declared, seconds) = (declared(reader), from_packets(reader)?);
        let is_cut_off = declared.is_some_and(|declared| seconds + SHORTFALL < declared);
        Some(if is_cut_off { Reading::cut_off(seconds, declared) } else { Reading::sound(seconds) })
    })
}

/// The length of the file in this range, by its packets.
pub(super) fn measure(bytes: &mut Bytes, range: Range<u64>) -> Option<f64> {
    with_reader(Part::new(bytes, range), from_packets)
}

pub(super) fn sample_rate(bytes: &mut Bytes, start: u64) -> Option<u64> {
    let whole = start..bytes.size;
    with_reader(Part::new(bytes, whole), |reader| {
        reader.tracks().iter().find_map(|track| track.codec_params.as_ref()?.audio()?.sample_rate).map(u64::from)
    })
}

fn with_reader<T>(part: Part, work: impl FnOnce(&mut dyn FormatReader) -> Option<T>) -> Option<T> {
    let stream = MediaSourceStream::new(Box::new(part), Default::default());
    // A damaged file must not take the run down with it, whatever it does to the reader.
    let read = AssertUnwindSafe(|| {
        let (format, metadata) = (FormatOptions::default(), MetadataOptions::default());
        work(&mut *symphonia::default::get_probe().probe(&Hint::new(), stream, format, metadata).ok()?)
    });
    catch_unwind(read).ok().flatten()
}

fn in_seconds(ticks: f64, base: TimeBase) -> f64 {
    ticks * f64::from(base.numer.get()) / f64::from(base.denom.get())
}

fn declared(reader: &dyn FormatReader) -> Option<f64> {
    let info = reader.media_info();
    Some(in_seconds(info.duration?.get() as f64, info.time_base?)).filter(|&seconds| seconds > 0.0)
}

/// The longest that any track's packets reach, up to the first that cannot be read.
fn from_packets(reader: &mut dyn FormatReader) -> Option<f64> {
    let tracks: Vec<_> =
        reader.tracks().iter().filter_map(|&Track { id, time_base, .. }| Some((id, time_base?))).collect();
    let mut longest = 0.0f64;
    while let Ok(Some(packet)) = reader.next_packet() {
        let &(_, base) = tracks.iter().find(|(id, _)| *id == packet.track_id)?;
        longest = longest.max(in_seconds(packet.pts.get() as f64 + packet.dur.get() as f64, base));
    }
    Some(longest)
}

/// A range of a file, as a file of its own.
struct Part<'a> {
    bytes: &'a mut Bytes,
    range: Range<u64>,
    position: u64,
    may_seek: bool,
}

impl<'a> Part<'a> {
    fn new(bytes: &'a mut Bytes, range: Range<u64>) -> Self {
        Self { bytes, range, position: 0, may_seek: true }
    }
}

impl Read for Part<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let offset = self.range.start.saturating_add(self.position);
        let read = self.bytes.at(offset, self.range.end.saturating_sub(offset).min(buffer.len() as u64) as usize);
        buffer[..read.len()].copy_from_slice(read);
        self.position += read.len() as u64;
        Ok(read.len())
    }
}

impl Seek for Part<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = crate::base::host::files::sought(to, self.position, self.range.end - self.range.start)?;
        Ok(self.position)
    }
}

impl MediaSource for Part<'_> {
    fn is_seekable(&self) -> bool {
        self.may_seek
    }

    fn byte_len(&self) -> Option<u64> {
        self.may_seek.then(|| self.range.end - self.range.start)
    }
}

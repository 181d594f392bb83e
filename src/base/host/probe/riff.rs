//! WAV, RF64 and AIFF: chunks, of which one gives the format and one holds the samples.

use std::ops::Range;

use super::bytes::{Bytes, big_endian, little_endian};
use super::mpeg;
use super::reading::Reading;

/// What writes to a pipe cannot go back to fill in a size, and leaves zero or one of about 2 GiB or more.
const PLACEHOLDER: u64 = 0x7f00_0000;

/// How the samples are stored.
#[derive(Clone, Copy)]
enum Coding {
    /// So many bytes make a second.
    Steady(f64),
    Mpeg,
}

/// The samples of one file.
struct Samples {
    coding: Coding,
    start: u64,
    /// `None` if the header does not know.
    size: Option<u64>,
    /// Where the file says that it ends.
    end: u64,
}

pub(super) fn read(bytes: &mut Bytes, mut start: u64) -> Option<Reading> {
    let (magic, mut whole): ([u8; 4], Option<Reading>) = (bytes.array(start)?, None);
    while bytes.has(start, &magic)
        && let Some(samples) = if magic == *b"FORM" { aiff(bytes, start) } else { wave(bytes, start) }
    {
        let reading = measure(bytes, &samples)?;
        whole = Some(whole.map_or(reading, |earlier| earlier.joined_with(reading)));
        let Some(size) = samples.size else { break };
        start = samples.end.max(samples.start + size);
        // A chunk of an odd size is padded, or should be.
        start += u64::from(!bytes.has(start, &magic));
    }
    whole
}

fn measure(bytes: &mut Bytes, samples: &Samples) -> Option<Reading> {
    let available = bytes.size.saturating_sub(samples.start);
    let (size, is_cut_off) =
        (samples.size.map_or(available, |size| size.min(available)), samples.size > Some(available));
    let seconds = match samples.coding {
        Coding::Steady(rate) => size as f64 / rate,
        Coding::Mpeg => mpeg::read(bytes, samples.start..samples.start + size)?.seconds,
    };
    let declared = samples.size.map(|declared| seconds * declared as f64 / size as f64);
    Some(if is_cut_off { Reading::cut_off(seconds, declared) } else { Reading::sound(seconds) })
}

/// A declared size, unless it is a placeholder.
fn known(size: u64, start: u64, bytes: &Bytes) -> Option<u64> {
    (size > 0 && (size < PLACEHOLDER || start.saturating_add(size) <= bytes.size)).then_some(size)
}

fn wave(bytes: &mut Bytes, start: u64) -> Option<Samples> {
    let end = start + 8 + little_endian(bytes.at(start + 4, 4));
    let (mut offset, mut coding, mut long_size) = (start + 12, None, None);
    loop {
        let header: [u8; 8] = bytes.array(offset)?;
        let (content, size) = (offset + 8, little_endian(&header[4..]));
        match &header[..4] {
            b"ds64" => long_size = Some(little_endian(bytes.at(content + 8, 8)).min(1 << 60)),
            b"fmt " => coding = wave_coding(bytes.at(content, size.min(40) as usize)),
            b"data" => {
                let size = long_size.map_or(known(size, content, bytes), |size| (size > 0).then_some(size));
                let end = if long_size.is_some() { 0 } else { end };
                return Some(Samples { coding: coding?, start: content, size, end });
            }
            _ => {}
        }
        offset = content + size.next_multiple_of(2);
    }
}

fn wave_coding(format: &[u8]) -> Option<Coding> {
    let field = |range: Range<usize>| format.get(range).map(little_endian);
    let (rate, block) = (field(4..8)? as f64, field(12..14)? as f64);
    // An extensible format names its coding further on.
    match field(0..2).and_then(|tag| if tag == 0xfffe { field(24..26) } else { Some(tag) })? {
        // Integers, floats, A-law and µ-law.
        1 | 3 | 6 | 7 => Some(Coding::Steady(rate * block)),
        // ADPCM and GSM, in blocks of so many samples.
        2 | 0x11 | 0x31 => Some(Coding::Steady(rate * block / field(18..20)? as f64)),
        0x50 | 0x55 => Some(Coding::Mpeg),
        _ => None,
    }
}

fn aiff(bytes: &mut Bytes, start: u64) -> Option<Samples> {
    let end = start + 8 + big_endian(bytes.at(start + 4, 4));
    let (mut offset, mut coding, mut sound) = (start + 12, None, None);
    while coding.is_none() || sound.is_none() {
        let header: [u8; 8] = bytes.array(offset)?;
        let (content, size) = (offset + 8, big_endian(&header[4..]));
        match &header[..4] {
            b"COMM" => coding = Some(aiff_coding(bytes.at(content, size.min(22) as usize))?),
            // An offset and a block size come before the samples.
            b"SSND" => sound = Some((content + 8, known(size.saturating_sub(8), content + 8, bytes))),
            _ => {}
        }
        offset = content + size.next_multiple_of(2);
    }
    sound.zip(coding).map(|((start, size), coding)| Samples { coding, start, size, end })
}

fn aiff_coding(common: &[u8]) -> Option<Coding> {
    let field = |range: Range<usize>| common.get(range).map(big_endian);
    // The rate is a float of 80 bits.
    let rate = field(10..18)? as f64 * 2f64.powi((field(8..10)? & 0x7fff) as i32 - 16383 - 63);
    let sample = match &*common.get(18..22).unwrap_or(b"NONE").to_ascii_lowercase() {
        b"none" | b"sowt" | b"twos" | b"raw " | b"in24" | b"in32" | b"fl32" | b"fl64" => {
            field(6..8)?.div_ceil(8) as f64
        }
        b"alaw" | b"ulaw" => 1.0,
        b"ima4" => 34.0 / 64.0,
        _ => return None,
    };
    Some(Coding::Steady(rate * sample * field(0..2)? as f64))
}

pub(super) fn sample_rate(bytes: &mut Bytes, start: u64) -> Option<u64> {
    let format = bytes.find(start, b"fmt ").filter(|_| bytes.has(start + 8, b"WAVE"))?;
    bytes.array::<4>(format + 12).map(|rate| little_endian(&rate))
}

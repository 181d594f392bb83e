//! MPEG audio (MP3 and MP2) and AAC in ADTS: a bare run of frames, each of which says how long it is.

use std::ops::Range;

use super::bytes::{Bytes, big_endian};
use super::reading::{Flaw, Reading, time};

/// The first frame has to come within so many bytes.
const SEARCHED: u64 = 64 << 10;
/// Other data looks like a frame now and then, but hardly like so many in a row.
const RUN: usize = 4;
const LONGEST_FRAME: u64 = 8192;
/// A header's count may be off by so many frames: encoders differ on whether it counts its own.
const MISCOUNT: u64 = 2;

/// Bit rates in kbit/s from index 1 on: MPEG-1 layers I to III, then MPEG-2 layer I, and its layers II and III.
const BIT_RATES: [[u32; 14]; 5] = [
    [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
    [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const AAC_RATES: [u32; 13] = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// In bytes. Zero in the free format, whose frames do not say.
    pub size: u64,
    samples: u32,
    pub rate: u32,
    /// For MPEG audio that is not in the free format.
    bit_rate: Option<u32>,
    /// Where an encoder's header would begin in it, if it is of layer III.
    tag_offset: Option<u64>,
}

impl Frame {
    pub fn parse(header: &[u8]) -> Option<Self> {
        let &[0xff, second @ 0xe0..=0xff, third, fourth, ..] = header else { return None };
        let (version, layer) = (second >> 3 & 3, 4 - usize::from(second >> 1 & 3));
        if layer == 4 {
            let fields = big_endian(header.get(3..7).filter(|_| version >= 2)?);
            let (size, samples) = (fields >> 13 & 0x1fff, 1024 * (fields as u32 % 4 + 1));
            let rate = *AAC_RATES.get(usize::from(third >> 2 & 15))?;
            return (size >= 7).then_some(Self { size, samples, rate, bit_rate: None, tag_offset: None });
        }
        let is_first_version = version == 3;
        let rate = [44100, 48000, 32000].get(usize::from(third >> 2 & 3))?
            / [Some(4), None, Some(2), Some(1)][usize::from(version)]?;
        let samples = [384, 1152, if is_first_version { 1152 } else { 576 }][layer - 1];
        let bit_rate = match usize::from(third >> 4) {
            0 => None,
            index => Some(*BIT_RATES[if is_first_version { layer - 1 } else { 2 + layer.min(2) }].get(index - 1)?),
        };
        let (slot, padding) = (if layer == 1 { 4 } else { 1 }, u32::from(third >> 1 & 1));
        let size = bit_rate.map_or(0, |bit_rate| (samples / 8 * bit_rate * 1000 / rate / slot + padding) * slot);
        let side_information = [[17, 9], [32, 17]][usize::from(is_first_version)][usize::from(fourth >> 6 == 3)];
        Some(Self {
            size: size.into(),
            samples,
            rate,
            bit_rate,
            tag_offset: (layer == 3).then_some(4 + side_information),
        })
    }

    pub fn seconds(self) -> f64 {
        f64::from(self.samples) / f64::from(self.rate)
    }

    fn at(bytes: &mut Bytes, offset: u64) -> Option<Self> {
        let frame = Self::parse(bytes.at(offset, 7))?;
        if frame.size > 0 {
            return Some(frame);
        }
        // A frame of the free format lasts until the next like it, whose padding bit may differ.
        let following = bytes.at(offset, LONGEST_FRAME as usize);
        let is_alike = |other: &[u8]| other[..2] == following[..2] && other[2] | 2 == following[2] | 2;
        let size = following.windows(3).skip(4).position(is_alike)? as u64 + 4;
        Some(Self { size, ..frame })
    }
}

/// What an encoder says of the whole stream, in a first frame that holds no sound.
struct Header {
    frames: u64,
    /// From the header's own frame on.
    size: Option<u64>,
    /// The samples that the encoder added at both ends, and that a player drops.
    padding: u64,
    is_variable: bool,
}

impl Header {
    fn read(bytes: &mut Bytes, offset: u64, frame: Frame) -> Option<Self> {
        if bytes.has(offset + 36, b"VBRI") {
            let fields: [u8; 8] = bytes.array(offset + 46)?;
            let (size, frames) = (Some(big_endian(&fields[..4])), big_endian(&fields[4..]));
            return Some(Self { frames, size, padding: 0, is_variable: true });
        }
        let tag = bytes.at(offset + frame.tag_offset?, 160);
        let (name, flags) = (tag.get(..4).filter(|name| matches!(*name, b"Xing" | b"Info"))?, *tag.get(7)?);
        let mut rest = &tag[8..];
        let mut field = |flag: u8, size: usize| if flags & flag == 0 { None } else { rest.split_off(..size) };
        let (frames, size) = (field(1, 4).map_or(0, big_endian), field(2, 4).map(big_endian));
        let _seek_table_and_quality = (field(4, 100), field(8, 4));
        let is_gapless = [b"LAME", b"Lavf", b"Lavc"].iter().any(|encoder| rest.starts_with(*encoder));
        let padding =
            rest.get(21..24).filter(|_| is_gapless).map(big_endian).map_or(0, |both| (both >> 12) + (both & 0xfff));
        Some(Self { frames, size, padding, is_variable: name == b"Xing" })
    }
}

/// What the frames of a stream add up to.
#[derive(Default)]
struct Count {
    frames: u64,
    seconds: f64,
    /// How many frames have another bit rate than the one before.
    changes: u64,
    is_cut_off: bool,
}

/// The offset after any ID3 tags that begin at `offset`.
pub(super) fn after_tags(bytes: &mut Bytes, mut offset: u64) -> u64 {
    while let Some([b'I', b'D', b'3', 2..=4, _, flags, size @ ..]) = bytes.array::<10>(offset) {
        let footer = if flags & 0x10 == 0 { 0 } else { 10 };
        offset += 10 + footer + size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7f));
    }
    offset
}

pub(super) fn read(bytes: &mut Bytes, range: Range<u64>) -> Option<Reading> {
    let start = next_run(bytes, range.start..range.end.min(range.start + SEARCHED), range.end)?;
    let first = Frame::at(bytes, start)?;
    let header = Header::read(bytes, start, first);
    let Some(header) = header.filter(|header| header.frames > 0) else {
        let count = count(bytes, start..range.end);
        let flaw = count.is_cut_off.then_some(Flaw::CutOff { declared: None });
        // Parts that were encoded apart and joined change the rate once each, and that is no variable rate.
        return Some(Reading { seconds: count.seconds, flaw, is_variable_mp3: count.changes > count.frames / 50 + 2 });
    };
    let padding = header.padding as f64 / f64::from(first.rate);
    let declared = header.frames as f64 * first.seconds() - padding;
    if header.size.is_some_and(|size| ends_at(bytes, start..start + size, range.end)) {
        return Some(Reading { is_variable_mp3: header.is_variable, ..Reading::sound(declared) });
    }
    let count = count(bytes, start + first.size..range.end);
    let flaw = match () {
        _ if count.frames > header.frames + MISCOUNT => Some(Flaw::Joined { declared: time(declared) }),
        _ if count.frames + MISCOUNT < header.frames => Some(Flaw::CutOff { declared: Some(time(declared)) }),
        _ => None,
    };
    Some(Reading { seconds: count.seconds - padding, flaw, is_variable_mp3: header.is_variable })
}

/// Whether the stream has frames up to the end of `declared`, and after that at most an ID3v1 tag.
fn ends_at(bytes: &mut Bytes, declared: Range<u64>, end: u64) -> bool {
    let last_frames = declared.end.saturating_sub(LONGEST_FRAME).max(declared.start)..declared.end;
    [declared.end, declared.end + 128].contains(&end)
        && next_run(bytes, last_frames, declared.end).is_some_and(|start| {
            let next = |&offset: &u64| Some(offset + Frame::at(bytes, offset)?.size);
            std::iter::successors(Some(start), next).any(|offset| offset == declared.end)
        })
}

/// The first offset in `range` at which frames follow each other, several times or up to `end`.
fn next_run(bytes: &mut Bytes, range: Range<u64>, end: u64) -> Option<u64> {
    let mut offset = range.start;
    while offset < range.end.min(bytes.size) {
        offset = after_tags(bytes, offset);
        // The whole run is buffered, so that trying it reads forwards only.
        bytes.at(offset, RUN * LONGEST_FRAME as usize);
        let (mut next, mut rate) = (offset, None);
        let mut is_frame = || {
            let frame = Frame::at(bytes, next).filter(|frame| *rate.get_or_insert(frame.rate) == frame.rate);
            next += frame.map_or(0, |frame| frame.size);
            frame.is_some() || (next == end && next > offset)
        };
        if (0..RUN).all(|_| is_frame()) {
            return Some(offset);
        }
        offset += 1;
    }
    None
}

fn count(bytes: &mut Bytes, Range { start: mut offset, end }: Range<u64>) -> Count {
    let (mut count, mut bit_rate) = (Count::default(), None);
    while offset < end {
        let Some(frame) = Frame::at(bytes, offset) else {
            offset = next_run(bytes, offset..end, end).unwrap_or(end);
            continue;
        };
        offset += frame.size;
        count.is_cut_off = offset > end;
        count.frames += 1;
        count.seconds += frame.seconds();
        count.changes += u64::from(std::mem::replace(&mut bit_rate, frame.bit_rate) != frame.bit_rate);
    }
    count
}

//! MPEG transport streams: small packets of several streams in turn, with time stamps and no header for the whole.

use std::collections::BTreeMap;
use std::ops::Range;

use super::bytes::{Bytes, big_endian};
use super::mpeg::Frame;
use super::reading::{Flaw, Reading, time};

const PACKET: usize = 188;
const SYNC: u8 = 0x47;
const TICKS_A_SECOND: f64 = 90_000.0;
/// Time stamps have 33 bits, and wrap round.
const STAMPS: i64 = 1 << 33;
/// A stamp that goes back further than reordered pictures do, or leaps this far ahead, starts another recording.
const LEAPS: Range<i64> = -45_000..900_000;
/// So much of a stream's last unit is kept, to count the frames in it.
const KEPT: usize = 64 << 10;

/// Where the packets are. Blu-ray puts four bytes before each.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    first: u64,
    stride: u64,
}

pub(super) fn layout(bytes: &mut Bytes, start: u64) -> Option<Layout> {
    let layouts = [Layout { first: start, stride: 188 }, Layout { first: start + 4, stride: 192 }];
    layouts.into_iter().find(|layout| (0..4).all(|packet| bytes.has(layout.first + packet * layout.stride, &[SYNC])))
}

/// One audio or video stream. A unit is what one time stamp covers.
#[derive(Default)]
struct Stream {
    is_video: bool,
    /// The length of the recordings before the present one.
    earlier: f64,
    first_length: Option<f64>,
    last_stamp: Option<i64>,
    /// In ticks from the first stamp of the present recording: the last stamp, and the greatest.
    now: i64,
    reached: i64,
    /// The shortest step between two stamps, which for video is a picture.
    step: Option<i64>,
    last_unit: Vec<u8>,
    /// The bytes of the units before the last.
    passed: usize,
}

impl Stream {
    fn begin_unit(&mut self, stamp: i64) {
        let step = self
            .last_stamp
            .replace(stamp)
            .map_or(0, |last| (stamp - last + STAMPS / 2).rem_euclid(STAMPS) - STAMPS / 2);
        if LEAPS.contains(&step) {
            self.now += step;
            self.reached = self.reached.max(self.now);
            self.step = self.step.into_iter().chain((step != 0).then_some(step.abs())).min();
            self.passed += self.last_unit.len();
        } else {
            self.earlier = self.seconds();
            self.first_length.get_or_insert(self.earlier);
            (self.now, self.reached, self.passed) = (0, 0, 0);
        }
        self.last_unit.clear();
    }

    fn seconds(&self) -> f64 {
        let reached = self.reached as f64 / TICKS_A_SECOND;
        let last_unit = match self.frames_of_last_unit() {
            _ if self.is_video => self.step.unwrap_or(0) as f64 / TICKS_A_SECOND,
            0.0 => reached * self.last_unit.len() as f64 / self.passed.max(1) as f64,
            seconds => seconds,
        };
        self.earlier + reached + last_unit
    }

    /// In seconds; zero if they are not MPEG audio or AAC.
    fn frames_of_last_unit(&self) -> f64 {
        let (mut rest, mut seconds) = (&self.last_unit[..], 0.0);
        while let Some(frame) = Frame::parse(rest).filter(|frame| frame.size > 0) {
            seconds += frame.seconds();
            rest = rest.get(frame.size as usize..).unwrap_or_default();
        }
        seconds
    }
}

pub(super) fn read(bytes: &mut Bytes, Layout { first: mut offset, stride }: Layout) -> Option<Reading> {
    let mut streams = BTreeMap::<u64, Stream>::new();
    while let Some(packet @ [SYNC, ..]) = bytes.array::<PACKET>(offset) {
        add_packet(&packet, &mut streams);
        offset += stride;
    }
    let longest = streams.values().max_by(|one, other| one.seconds().total_cmp(&other.seconds()))?;
    let joined = longest.first_length.map(|first| Flaw::Joined { declared: time(first) });
    let cut_off = (offset < bytes.size).then_some(Flaw::CutOff { declared: None });
    Some(Reading { flaw: joined.or(cut_off), ..Reading::sound(longest.seconds()) })
}

fn add_packet(packet: &[u8; PACKET], streams: &mut BTreeMap<u64, Stream>) -> Option<()> {
    let (id, begins_unit) = (big_endian(&packet[1..3]) & 0x1fff, packet[1] & 0x40 != 0);
    let mut payload = match packet[3] >> 4 & 3 {
        1 => &packet[4..],
        3 => packet.get(5 + usize::from(packet[4])..)?,
        _ => return None,
    };
    // Audio, video, and the private streams that carry AC-3, each with a time stamp.
    if let &[0, 0, 1, kind @ (0xc0..=0xef | 0xbd | 0xfd), _, _, _, 0x80..=0xff, header_size, ref header @ ..] = payload
        && begins_unit
    {
        let stamp = big_endian(header.get(..5)?);
        let stream =
            streams.entry(id).or_insert_with(|| Stream { is_video: matches!(kind, 0xe0..=0xef), ..Stream::default() });
        stream.begin_unit(((stamp >> 3 & 7 << 30) | (stamp >> 2 & 0x7fff << 15) | (stamp >> 1 & 0x7fff)) as i64);
        payload = header.get(usize::from(header_size)..)?;
    }
    let stream = streams.get_mut(&id).filter(|stream| !stream.is_video && stream.last_unit.len() < KEPT)?;
    stream.last_unit.extend_from_slice(payload);
    Some(())
}

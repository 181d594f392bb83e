//! How many frames and samples a second a media file has.

use super::bytes::Bytes;
use super::{mp4, mpeg, packets, riff};
use crate::base::host::Content;
use crate::base::time::Ratio;

#[derive(Clone, Copy, Default)]
pub(crate) struct Rates {
    pub frames: Option<Ratio>,
    pub samples: Option<Ratio>,
}

/// Frames are read from MP4 and QuickTime; samples from those, WAV, MP3, Ogg, FLAC and Matroska.
pub(crate) fn rates(content: Box<dyn Content>) -> Option<Rates> {
    let bytes = &mut Bytes::new(content).ok()?;
    let start = mpeg::after_tags(bytes, 0);
    let opening: [u8; 8] = bytes.array(start)?;
    let (frames, samples) = match (&opening[..4], &opening[4..]) {
        (b"RIFF" | b"RF64" | b"BW64", _) => (None, riff::sample_rate(bytes, start)),
        (b"OggS" | b"fLaC" | packets::MATROSKA, _) => (None, packets::sample_rate(bytes, start)),
        (_, b"ftyp" | b"moov" | b"mdat" | b"free" | b"wide") => {
            (mp4::track_clock(bytes, b"vide"), mp4::track_clock(bytes, b"soun").map(|(ticks, _)| ticks))
        }
        _ => (None, mpeg::Frame::parse(&opening).map(|frame| frame.rate.into())),
    };
    let rate = |(count, seconds): (u64, u64)| (count > 0 && seconds > 0).then(|| Ratio::new(count, seconds));
    Some(Rates { frames: frames.and_then(rate), samples: samples.and_then(|samples| rate((samples, 1))) })
}

//! MP4 and QuickTime: nested boxes, of which `moov` describes the tracks and `mdat` holds their samples.

use std::ops::Range;

use super::bytes::{Bytes, big_endian};
use super::packets;
use super::reading::{Flaw, Reading};

/// A box of the file.
#[derive(Clone)]
struct Atom {
    kind: [u8; 4],
    start: u64,
    /// It may reach past the end of the file.
    content: Range<u64>,
}

fn atoms(bytes: &mut Bytes, Range { start: mut offset, end }: Range<u64>) -> Vec<Atom> {
    let mut atoms = Vec::new();
    while let Some(header) = bytes.array::<8>(offset).filter(|_| offset < end) {
        let (header_size, size) = match big_endian(&header[..4]) {
            0 => (8, end - offset),
            1 => (16, big_endian(bytes.at(offset + 8, 8)).min(1 << 60)),
            size => (8, size),
        };
        if size < header_size || header[4..] == [0; 4] {
            break;
        }
        let kind = [header[4], header[5], header[6], header[7]];
        atoms.push(Atom { kind, start: offset, content: offset + header_size..offset + size });
        offset += size;
    }
    atoms
}

impl Atom {
    /// The first box at the end of this path of kinds.
    fn find(&self, bytes: &mut Bytes, path: &[&[u8; 4]]) -> Option<Self> {
        path.iter().try_fold(self.clone(), |outer, kind| {
            atoms(bytes, outer.content).into_iter().find(|atom| atom.kind == **kind)
        })
    }

    /// A field of a header, whose place depends on whether the header's version has short times or long ones.
    fn field(&self, bytes: &mut Bytes, short: Range<usize>, long: Range<usize>) -> Option<u64> {
        let header = bytes.at(self.content.start, 40);
        header.get(if *header.first()? == 0 { short } else { long }).map(big_endian)
    }
}

pub(super) fn read(bytes: &mut Bytes, start: u64) -> Option<Reading> {
    let all = atoms(bytes, start..bytes.size);
    let files = all.chunk_by(|_, next| next.kind != *b"ftyp");
    files.map_while(|file| read_one(bytes, file)).reduce(Reading::joined_with)
}

fn read_one(bytes: &mut Bytes, atoms: &[Atom]) -> Option<Reading> {
    let named = |kind: &'static [u8; 4]| atoms.iter().filter(move |atom| atom.kind == *kind);
    let movie = named(b"moov").next().filter(|movie| movie.content.end <= bytes.size)?;
    let size = bytes.size;
    let is_cut_off = named(b"mdat").chain(named(b"moof")).any(|atom| atom.content.end > size);
    if named(b"moof").next().is_some() {
        // The header's length leaves the fragments out.
        let seconds = packets::measure(bytes, atoms[0].start..atoms[atoms.len() - 1].content.end.min(size))?;
        return Some(Reading {
            flaw: is_cut_off.then_some(Flaw::CutOff { declared: None }),
            ..Reading::sound(seconds)
        });
    }
    let (declared, samples) = (declared_seconds(bytes, movie)?, &named(b"mdat").next_back()?.content);
    if !is_cut_off {
        return Some(Reading::sound(declared));
    }
    let share = size.saturating_sub(samples.start) as f64 / (samples.end - samples.start) as f64;
    Some(Reading::cut_off(declared * share, Some(declared)))
}

/// The length of the longest track that is heard or seen. The movie's own also covers a list of chapters.
fn declared_seconds(bytes: &mut Bytes, movie: &Atom) -> Option<f64> {
    let header = movie.find(bytes, &[b"mvhd"])?;
    let (scale, whole) = (header.field(bytes, 12..16, 20..24)?, header.field(bytes, 16..20, 24..32)?);
    let (mut lengths, mut chapters) = (Vec::new(), Vec::new());
    for track in atoms(bytes, movie.content.clone()).iter().filter(|atom| atom.kind == *b"trak") {
        let header = track.find(bytes, &[b"tkhd"])?;
        let (id, length) = (header.field(bytes, 12..16, 20..24)?, header.field(bytes, 20..24, 28..36)?);
        if let Some(Atom { content, .. }) = track.find(bytes, &[b"tref", b"chap"]) {
            chapters.extend(
                bytes.at(content.start, (content.end - content.start).min(64) as usize).chunks(4).map(big_endian),
            );
        }
        let handler = track.find(bytes, &[b"mdia", b"hdlr"])?;
        if matches!(bytes.at(handler.content.start + 8, 4), b"soun" | b"vide") {
            lengths.push((id, length));
        }
    }
    let longest = lengths.iter().filter(|(id, _)| !chapters.contains(id)).map(|&(_, length)| length).max();
    Some(longest.filter(|&length| length > 0 && length <= whole).unwrap_or(whole) as f64 / scale as f64)
}

/// Of the first track with this handler: its ticks a second, and those of its first sample.
pub(super) fn track_clock(bytes: &mut Bytes, handler: &[u8]) -> Option<(u64, u64)> {
    let movie = atoms(bytes, 0..bytes.size).into_iter().find(|atom| atom.kind == *b"moov")?;
    atoms(bytes, movie.content).into_iter().find_map(|track| {
        let media = track.find(bytes, &[b"mdia"])?;
        let kind = media.find(bytes, &[b"hdlr"])?.content.start + 8;
        let times = media.find(bytes, &[b"minf", b"stbl", b"stts"]).filter(|_| bytes.has(kind, handler))?;
        let has_entry = times.content.end >= times.content.start + 16;
        let first = times.field(bytes, 12..16, 12..16).filter(|_| has_entry).unwrap_or(0);
        Some((media.find(bytes, &[b"mdhd"])?.field(bytes, 12..16, 20..24)?, first))
    })
}

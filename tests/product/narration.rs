//! `fix` on narrations with slips in them: it restores what is plain, and never loses a second that played.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use elastime::{Compiler, Memory, Settings, Time};
use fastrand::Rng;
use regex::{Captures, Regex};

use crate::media::wave;
use crate::support::{files_under, on_disk, shared, smil};

/// In milliseconds.
type Clip = (i64, i64);

fn fixed(host: &Memory, input: &Path) -> (Memory, BTreeMap<PathBuf, String>) {
    let fixed = Compiler::new(host.clone(), Settings::default()).fix(input).unwrap();
    let (mut host, mut texts) = (host.clone(), BTreeMap::new());
    for replacement in fixed.replacements() {
        let mut bytes = Cursor::new(Vec::new());
        replacement.write(&mut bytes).unwrap();
        host = host.with(replacement.path(), bytes.get_ref());
        texts.insert(replacement.path().to_owned(), String::from_utf8_lossy(bytes.get_ref()).into());
    }
    (host, texts)
}

fn overlay(clips: &str) -> String {
    let par = |clip: &str| {
        let (begin, end) = clip.split_once("..").unwrap();
        let boundary =
            |name: &str, time: &str| if time.is_empty() { String::new() } else { format!(" {name}='{time}'") };
        format!(
            "<par><text src='a.html#w'/><audio src='a.wav'{}{}/></par>\n",
            boundary("clipBegin", begin),
            boundary("clipEnd", end)
        )
    };
    smil(&clips.split(' ').map(par).collect::<String>())
}

#[test]
fn a_plain_slip_is_put_right_and_a_guess_is_left() {
    for (written, mended) in [
        ("0s..3s 6s..3s 6s..20s", "0s..3s 3s..6s 6s..20s"),
        ("0s..3s 6s..4s 6s..20s", "0s..3s 4s..6s 6s..20s"),
        ("0s..3s 3s..2s 6s..20s", "0s..3s 3s..6s 6s..20s"),
        ("0s..3s 9s..6s 6s..20s", "0s..3s 3s..6s 6s..20s"),
        ("0s..3s 3s..3s 6s..20s", "0s..3s 3s..6s 6s..20s"),
        ("0s..30s 3s..6s 6s..20s", "0s..3s 3s..6s 6s..20s"),
        ("0s..3s 3s..6s 1s..20s", "0s..3s 3s..6s 6s..20s"),
        ("-0.05s..3s 3s.. 6s..0:00:60.000", "0s..3s 3s..6s 6s..0:00:20.000"),
        ("0s..3.4s 3s..7s 6s..20.5s", "0s..3.2s 3.2s..6.5s 6.5s..20.0s"),
        // Either boundary of the overlap may be the slip; nothing says where the last clip ends; the pause would be lost.
        ("0s..9s 3s..12s 12s..20s", "0s..9s 3s..12s 12s..20s"),
        ("0s..3s 3s..6s 6s..1s", "0s..3s 3s..6s 6s..1s"),
        ("0s..19s 3s..6s 8s..20s", "0s..19s 3s..6s 8s..20s"),
    ] {
        let host = Memory::default().with("a.wav", wave(20_000)).with("a.smil", overlay(written));
        let after = fixed(&host, Path::new("a.smil")).1.into_values().next().unwrap_or(overlay(written));
        assert_eq!(after, overlay(mended), "{written}");
    }
}

/// The clips of a SMIL file that have both boundaries, read apart from the product.
struct Clips(Regex);

impl Clips {
    fn new() -> Self {
        Self(
            Regex::new(r#"(?s)(clip-?[bB]egin=["'](?:npt=)?)([^"']+)(["']\s+clip-?[eE]nd=["'](?:npt=)?)([^"']+)"#)
                .unwrap(),
        )
    }

    fn of(found: &Captures) -> Option<Clip> {
        let milliseconds = |text: &str| Some(text.parse::<Time>().ok()?.nanos() / 1_000_000);
        milliseconds(&found[2]).zip(milliseconds(&found[4]))
    }

    fn read(&self, text: &str) -> Vec<Clip> {
        self.0.captures_iter(text).filter_map(|found| Self::of(&found)).collect()
    }

    /// The text with one to three slips, and the indices of the clips that have them.
    fn slipped(&self, text: &str, rng: &mut Rng) -> (String, Vec<usize>) {
        let count = self.read(text).len();
        let (slipped, mut index): (Vec<_>, _) = ((0..rng.usize(1..=3)).map(|_| rng.usize(..count)).collect(), 0);
        let slip = |found: &Captures| {
            let Some((begin, end)) = Self::of(found) else { return found[0].to_owned() };
            index += 1;
            let wrong = |time: i64, rng: &mut Rng| match rng.u8(..5) {
                0 => 0,
                1 => time * 10,
                2 => time / 10,
                3 => (time + rng.i64(-900..900)).max(0),
                _ => (time + rng.i64(-20..20) * 1000).max(0),
            };
            let (begin, end) = match rng.u8(..6) {
                _ if !slipped.contains(&(index - 1)) => return found[0].to_owned(),
                0 => (end, begin),
                1 => (begin, begin),
                2 | 3 => (wrong(begin, rng), end),
                _ => (begin, wrong(end, rng)),
            };
            format!("{}{begin}ms{}{end}ms", &found[1], &found[3])
        };
        (self.0.replace_all(text, slip).into(), slipped)
    }
}

/// The first millisecond before `length` that plays in `before` and not in `after`.
fn first_lost(before: &[Clip], after: &[Clip], length: i64) -> Option<i64> {
    let plays = |clips: &[Clip], at: i64| clips.iter().any(|&(begin, end)| (begin..end).contains(&at));
    let edges = before.iter().map(|clip| clip.0).chain(after.iter().map(|clip| clip.1));
    edges.filter(|&at| at < length && plays(before, at) && !plays(after, at)).min()
}

/// Slips the clips of `chapter`, and holds `fix` to its laws. Says whether it restored them all.
fn survives_slips(
    clips: &Clips,
    host: &Memory,
    input: &Path,
    (chapter, text): (&Path, &str),
    length: i64,
    seed: u64,
) -> bool {
    let (slipped_text, slipped) = clips.slipped(text, &mut Rng::with_seed(seed));
    let (mended, texts) = fixed(&host.clone().with(chapter, &slipped_text), input);
    let [sound, before, after] =
        [text, &slipped_text, texts.get(chapter).unwrap_or(&slipped_text)].map(|text| clips.read(text));
    let context = format!("{chapter:?}, seed {seed}:\n{before:?}\n{after:?}");
    assert_eq!(first_lost(&before, &after, length), None, "{context}");
    for (index, (old, new)) in before.iter().zip(&after).enumerate().filter(|(index, _)| !slipped.contains(index)) {
        assert!(
            old.0 >= old.1 || (old.0 - new.0).abs().max((old.1 - new.1).abs()) <= 1100,
            "clip {index} of {context}"
        );
    }
    assert!(fixed(&mended, input).1.is_empty(), "a second run changes {context}");
    after == sound
}

#[test]
fn no_slips_make_fix_lose_audio_of_a_generated_book() {
    let (reader, mut restored) = (Clips::new(), 0);
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(!seed);
        let (longest_gap, mut end, mut total, mut clips) = ([0, 0, 600][seed as usize % 3], 0, 0, Vec::new());
        for _ in 0..rng.usize(2..12) {
            let begin = end + rng.i64(0..=longest_gap);
            end = begin + rng.i64(300..6000);
            total += end - begin;
            clips.push(format!("{begin}ms..{end}ms"));
        }
        let (text, length) = (overlay(&clips.join(" ")), end + rng.i64(0..=longest_gap));
        let package = format!(
            "<package version='3.0'><metadata><meta property='media:duration' refines='#o'>{total}ms</meta>\
             <meta property='media:duration'>{total}ms</meta></metadata>\
             <manifest><item id='o' href='a.smil' media-type='application/smil+xml'/></manifest></package>"
        );
        let host =
            Memory::default().with("a.opf", package).with("a.html", "<p id='w'/>").with("a.wav", wave(length as u32));
        restored += usize::from(survives_slips(
            &reader,
            &host,
            Path::new("a.opf"),
            (Path::new("a.smil"), &text),
            length - 100,
            seed,
        ));
    }
    assert!(restored > 150, "only {restored} books were restored exactly");
}

#[test]
fn no_slips_make_fix_lose_audio_of_a_public_overlay() {
    let Some(folder) = shared("corpus/smil") else { return };
    let reader = Clips::new();
    let (source, mut tried) = (Regex::new(r#"<audio[^>]*src="([^"]*)""#).unwrap(), 0);
    for path in ["daisy-pipeline", "epub-tests"].iter().flat_map(|name| files_under(&folder.join(name), &["smil"])) {
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        let recordings: std::collections::BTreeSet<_> =
            source.captures_iter(&text).map(|found| found[1].to_owned()).collect();
        let is_sound =
            fixed(&on_disk(), &path).1.is_empty() && reader.read(&text).is_sorted_by(|one, next| one.1 <= next.0);
        if recordings.len() == 1 && is_sound && reader.read(&text).len() > 1 {
            for seed in 0..8 {
                survives_slips(&reader, &on_disk(), &path, (&path, &text), i64::MAX, seed);
            }
            tried += 1;
        }
    }
    assert!(tried >= 20, "only {tried} overlays were tried");
}

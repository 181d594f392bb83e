//! Each total that a book declares, beside what its clips come to.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, AddAssign};

use rustc_hash::{FxHashMap, FxHashSet};

use super::opening;
use super::overlay::Coverage;
use super::package::{Declared, Package};
use super::unplayed::{Unplayed, unplayed};
use super::voice::{Clip, LONGEST_PAUSE, Narration, neighbours};
use crate::base::{Code, Time, host};
use crate::dialect::frontend::extension;
use crate::model::{Absence, ElementId, Kind, Length};
use crate::play::{Played, Stamp};

/// No sentence is shorter, and no validator minds a total that is off by less.
const SHORTEST_LOSS: Time = Time::from_millis(500);

/// What some clips come to, and what else is known that a total of them could count.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub played: Time,
    /// The clips alone, without any pauses that the timing adds.
    pub clips: Time,
    /// Written past the end of a recording.
    pub beyond: Time,
    /// Heard twice.
    overlap: Time,
    /// In holes that have been reported.
    lost: Time,
    /// In any stretch that no clip plays.
    unplayed: Time,
    /// A clip is reversed, or runs to the end of a damaged recording, so there is no telling how much it was to play.
    is_open: bool,
    /// A recording is missing, so there is no telling whether a total that is too long is the sign of a loss.
    pub is_unheard: bool,
    /// A fault of a clip or a recording has been reported, and the total may be right once that is gone.
    pub is_doubtful: bool,
    /// What a mend adds to the clips as written, and to what plays.
    pub gain: Time,
    pub gain_in_play: Time,
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            played: self.played + other.played,
            clips: self.clips + other.clips,
            beyond: self.beyond + other.beyond,
            overlap: self.overlap + other.overlap,
            lost: self.lost + other.lost,
            unplayed: self.unplayed + other.unplayed,
            is_open: self.is_open || other.is_open,
            is_unheard: self.is_unheard || other.is_unheard,
            is_doubtful: self.is_doubtful || other.is_doubtful,
            gain: self.gain + other.gain,
            gain_in_play: self.gain_in_play + other.gain_in_play,
        }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Tally {
    pub fn of_gain(gain: Time, gain_in_play: Time) -> Self {
        Self { gain, gain_in_play, ..Self::default() }
    }

    /// The nearest to `declared` that the total could be, with the faults that are reported elsewhere put right.
    pub fn nearest(&self, declared: Time) -> Time {
        let least = self.played.min(self.clips) - self.overlap;
        let most = if self.is_open { Time::SATURATED } else { self.played.max(self.clips) + self.beyond + self.lost };
        declared.clamp(least, most)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The package's total of one chapter.
    Part,
    /// The package's total of the book.
    Whole,
    /// One that a chapter or `master.smil` gives.
    Other,
}

/// One total.
pub(super) struct Account {
    pub role: Role,
    /// What it is the total of, for a message.
    pub what: &'static str,
    pub declared: Declared,
    /// `None` if the length is not known.
    pub tally: Option<Tally>,
    /// The chapters that it adds up, if it is more than one's own.
    pub chapters: Vec<usize>,
}

pub(super) struct Ledger<'n, 'a> {
    pub narration: &'n Narration<'a>,
    /// For each chapter, what is to be noted of its clips.
    notes: Vec<BTreeMap<ElementId, Tally>>,
    /// The length of the recordings that lie beside the book's own, and that no clip plays.
    strays: OnceCell<Time>,
}

impl<'n, 'a> Ledger<'n, 'a> {
    /// A hole that the user has said `is_meant` is no sign of anything.
    pub fn new(narration: &'n Narration<'a>, is_meant: impl Fn(&Clip) -> bool) -> Self {
        let notes = vec![BTreeMap::new(); narration.contents.chapters.len()];
        let (mut ledger, blank) = (Self { narration, notes, strays: OnceCell::new() }, Tally::default());
        let minds_missing =
            narration.contents.package.is_some() && !narration.loader.ignored().contains(&Code::MissingMedia);
        for voice in &narration.voices {
            let is_missing = matches!(voice.medium.length, Length::Unknown(Absence { failure: Some(_), .. }));
            for clip in voice.clips() {
                if is_missing && minds_missing {
                    ledger.note(clip, Tally { is_unheard: true, ..blank });
                }
                let natural = clip.document.natural_length(clip.id).unwrap_or(clip.length());
                let runs_to_damage = voice.is_damaged() && clip.element().clip().end.is_none();
                let (beyond, is_open) =
                    ((clip.length() - natural).max(Time::ZERO), clip.end < clip.begin || runs_to_damage);
                if beyond > Time::ZERO || is_open || voice.is_damaged() {
                    ledger.note(clip, Tally { beyond, is_open, is_doubtful: true, ..blank });
                }
            }
            for (earlier, clip) in voice.passages.iter().flat_map(|passage| neighbours(passage)) {
                if let Some(overlap) = clip.overlap_with(earlier) {
                    let is_repeat = (clip.begin, clip.end) == (earlier.begin, earlier.end);
                    for side in [earlier, clip] {
                        ledger.note(side, Tally { overlap, is_doubtful: !is_repeat, ..blank });
                    }
                }
            }
            for stretch in unplayed(voice).iter().filter(|stretch| stretch.length() >= SHORTEST_LOSS) {
                ledger.note_unplayed(stretch, &is_meant);
            }
        }
        ledger
    }

    pub fn note(&mut self, clip: &Clip, tally: Tally) {
        *self.notes[clip.chapter].entry(clip.id).or_default() += tally;
    }

    fn note_unplayed(&mut self, stretch: &Unplayed, is_meant: impl Fn(&Clip) -> bool) {
        let hole = stretch.hole(self.narration);
        if hole.is_some_and(|(_, after)| is_meant(&after)) {
            return;
        }
        let lost = if hole.is_some() { stretch.length() } else { Time::ZERO };
        // What was lost between two chapters may have belonged to either.
        let mut sides: Vec<_> = stretch.before.iter().chain(&stretch.after).collect();
        sides.dedup_by_key(|side| side.chapter);
        for side in sides {
            self.note(side, Tally { lost, unplayed: stretch.length(), ..Tally::default() });
        }
    }

    /// The tally of an element of a chapter, if its length is known and audio narrates it.
    pub fn tally(&self, chapter: usize, id: ElementId) -> Option<Tally> {
        let Played { document, playback, .. } = self.narration.played(chapter)?;
        let mut clips = document.subtree(id).filter(|&inner| document[inner].kind == Kind::Audio).peekable();
        clips.peek()?;
        let heard =
            clips.filter(|&clip| !playback[clip].intervals.is_empty()).filter_map(|clip| document.natural_length(clip));
        let sums = Tally { played: playback[id].plan?.cycle?, clips: heard.sum(), ..Tally::default() };
        Some(self.notes[chapter].range(id..ElementId(document[id].after)).fold(sums, |sum, (_, &note)| sum + note))
    }

    /// How much audio that no clip plays could be what makes `declared` too long, if there is enough of that.
    pub fn sign_of_loss(&self, declared: Time, tally: &Tally) -> Option<Time> {
        let excess = declared - tally.played - self.narration.contents.format().tolerance();
        // A total may be a little off besides, so a long stretch only has to account for most of it.
        let accounts_for_most = tally.unplayed > LONGEST_PAUSE && tally.unplayed.times(2) >= excess;
        if excess <= Time::ZERO {
            None
        } else if tally.unplayed >= excess || accounts_for_most {
            Some(tally.unplayed)
        } else {
            Some(tally.unplayed + *self.strays.get_or_init(|| self.measure_strays()))
                .filter(|&unplayed| unplayed >= excess)
        }
    }

    /// The tally of a chapter that has no clip and `declared` a length, unless it may be meant for synthetic speech.
    fn silent_tally(&self, chapter: usize, declared: &Declared) -> Option<Tally> {
        let document = &self.narration.played(chapter)?.document;
        let (declared, tally) = (declared.time()?, Tally { is_doubtful: true, ..Tally::default() });
        let has = |kind| document.elements.iter().any(|element| element.kind == kind);
        let is_lost = !has(Kind::Audio)
            && !has(Kind::Video)
            && (!has(Kind::Text) || self.sign_of_loss(declared, &tally).is_some());
        is_lost.then_some(tally)
    }

    fn measure_strays(&self) -> Time {
        let Narration { voices, loader, .. } = self.narration;
        let played: FxHashSet<_> = voices.iter().map(|voice| &voice.path).collect();
        let folders: BTreeSet<_> = played.iter().map(|path| (path.with_file_name(""), extension(path))).collect();
        let mut length = Time::ZERO;
        for (folder, kind) in folders {
            let files = opening::files_in(&folder, loader.host).into_iter().map(|path| host::normalise(&path));
            length += files
                .filter(|path| extension(path) == kind && !played.contains(path))
                .filter_map(|path| loader.length_of(&path))
                .sum();
        }
        length
    }

    /// The totals that a chapter has of itself: in its package, and in its own file.
    pub fn own_accounts(&self, chapter: usize) -> Vec<(ElementId, Account)> {
        let contents = self.narration.contents;
        let account = |id, role, what, declared| {
            let silent = || self.silent_tally(chapter, &declared).filter(|_| id == ElementId::ROOT);
            let tally = self.tally(chapter, id).or_else(silent).filter(|_| contents.chapters[chapter].is_well_formed);
            (id, Account { role, what, declared, tally, chapters: Vec::new() })
        };
        let in_package = contents.entries().get(chapter).and_then(|entry| entry.total.clone());
        let in_file = contents.chapters[chapter].marks.totals.iter().filter_map(|total| {
            let Coverage::Element(id) = total.covers else { return None };
            let what = if id == ElementId::ROOT { "this file's length" } else { "this sequence's length" };
            Some(account(id, Role::Other, what, Declared::Written(total.time)))
        });
        let part = in_package.map(|declared| account(ElementId::ROOT, Role::Part, "this overlay's length", declared));
        part.into_iter().chain(in_file).collect()
    }

    /// Every total, with what each chapter adds to those that span several.
    pub fn accounts(&self) -> (Vec<Account>, Vec<Option<Tally>>) {
        let contents = self.narration.contents;
        let (mut accounts, mut shares) = (Vec::new(), Vec::new());
        for (index, chapter) in contents.chapters.iter().enumerate() {
            for total in chapter.marks.totals.iter().filter(|total| total.covers == Coverage::EarlierFiles) {
                let (declared, earlier) = (Declared::Written(total.time), (0..index).collect());
                accounts.push(spanning(Role::Other, "the time before this file", declared, earlier, &shares));
            }
            let own = self.own_accounts(index);
            shares.push(self.share(index, &own));
            accounts.extend(own.into_iter().map(|(_, account)| account));
        }
        if let Some(Package { total: Some(declared), .. }) = &contents.package {
            accounts.push(spanning(
                Role::Whole,
                "the book's length",
                declared.clone(),
                (0..shares.len()).collect(),
                &shares,
            ));
        }
        if let Some(Package { total: Some(declared), entries, .. }) = &contents.master {
            let places: FxHashMap<_, _> = contents.entries().iter().map(|entry| entry.paths.first()).zip(0..).collect();
            let listed: Option<Vec<_>> =
                entries.iter().map(|entry| places.get(&entry.paths.first()).copied()).collect();
            accounts.extend(
                listed.map(|listed| spanning(Role::Other, "the book's length", declared.clone(), listed, &shares)),
            );
        }
        if contents.listed_once().is_some() {
            let spanning = accounts.iter_mut().filter(|account| !account.chapters.is_empty());
            spanning.filter_map(|account| account.tally.as_mut()).for_each(|tally| tally.is_doubtful = true);
        }
        (accounts, shares)
    }

    /// What a chapter with these totals of its own adds to the book.
    fn share(&self, chapter: usize, own: &[(ElementId, Account)]) -> Option<Tally> {
        let played =
            self.narration.played(chapter).filter(|_| self.narration.contents.chapters[chapter].is_well_formed)?;
        let declared =
            own.iter().filter(|(id, _)| *id == ElementId::ROOT).find_map(|(_, account)| account.declared.time());
        match (self.tally(chapter, ElementId::ROOT), declared) {
            // Its own total vouches for it, or else is the sign that every total above it has to keep.
            (Some(tally), Some(declared)) => {
                let is_sign = self.sign_of_loss(declared, &tally).is_some();
                let lost = if is_sign { tally.lost.max(declared - tally.played) } else { tally.lost };
                Some(Tally { unplayed: Time::ZERO, lost, is_doubtful: tally.is_doubtful || is_sign, ..tally })
            }
            (Some(tally), None) => Some(tally),
            // Speech that the reading system makes lasts as long as the book says.
            (None, _) if played.playback.end() == Some(Stamp::START) => {
                let said = declared.unwrap_or_default();
                Some(Tally { played: said, clips: said, ..Tally::default() })
            }
            (None, _) => None,
        }
    }
}

fn spanning(
    role: Role,
    what: &'static str,
    declared: Declared,
    chapters: Vec<usize>,
    shares: &[Option<Tally>],
) -> Account {
    let tally = chapters.iter().try_fold(Tally::default(), |sum, &chapter| Some(sum + shares[chapter]?));
    Account { role, what, declared, tally: tally.filter(|tally| tally.played > Time::ZERO), chapters }
}

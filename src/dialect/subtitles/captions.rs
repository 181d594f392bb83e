//! Cues as a viewer meets them: in order of time, with those that share their times as one.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cue::{Cue, Moves, Room, Sheet, Times};
use super::house::Rules;
use super::lattice::Lattice;
use super::wording::{self, Wording};
use crate::base::{Code, Time};
use crate::model::{Document, ElementId};

/// Rolling captions overlap by at least this much, where nothing else tells them from a mistake.
const ROLLING_OVERLAP: Time = Time::SECOND;

pub(super) struct Caption {
    /// Indices into the sheet.
    pub cues: SmallVec<[usize; 2]>,
    /// Of the first cue.
    pub element: ElementId,
    pub times: Times,
    pub characters: u32,
    pub reading_time: Time,
    /// The least length that the rules allow.
    pub need: Time,
    /// How long its text is there, if its spans make that too short.
    shown_for: Option<Time>,
    pub may_be_long: bool,
    pub may_overlap: bool,
    /// Times within it keep its end from coming earlier.
    pub is_confined: bool,
    /// Within the limits on movement.
    pub room: Room,
    pub lattice: Lattice,
    pub held: Option<&'static str>,
    /// It is one of a run in which each is meant to come before the last has gone.
    pub is_rolling: bool,
}

impl Caption {
    fn new(sheet: &Sheet, cues: &[usize], rules: &Rules) -> Self {
        let (first, members) = (&sheet.cues[cues[0]], || cues.iter().map(|&index| &sheet.cues[index]));
        let mut by_language: SmallVec<[&Cue; 2]> = members().collect();
        by_language.sort_by_key(|cue| &cue.language);
        let wordings = by_language.chunk_by(|one, other| one.language == other.language).map(|cues| {
            let wording: Wording = cues.iter().map(|cue| cue.wording).sum();
            (rules.reading_time(&wording), wording.characters)
        });
        let (reading_time, characters) = wordings.max().unwrap_or_default();
        let waives = |code| members().any(|cue| cue.waived.contains(&code));
        let need = if characters == 0 { Time::ZERO } else { reading_time.max(rules.min_length) };
        let shown_for =
            members().map(|cue| cue.shown_for).collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
        let need = if waives(Code::CueTooShort) { need.min(shown_for.unwrap_or(first.times.length())) } else { need };
        let shown_for = shown_for.filter(|&length| length < need);
        let held = members().find_map(|cue| cue.held).or(shown_for.map(|_| "its spans say how long its text is there"));
        let room = match held.is_some() || characters == 0 {
            true => Room::only(first.times),
            false => members().fold(rules.room(first.times), |room, cue| room.and(cue.room)),
        };
        Self {
            cues: cues.into(),
            element: first.element,
            times: first.times,
            characters,
            reading_time,
            need,
            shown_for,
            may_be_long: waives(Code::CueTooLong),
            may_overlap: waives(Code::CueOverlap),
            is_confined: members().any(|cue| cue.room.earliest.end > Time::ZERO || cue.room.least_length > Time::ZERO),
            room,
            lattice: first.lattice,
            held,
            is_rolling: false,
        }
    }

    /// It only clears the screen, or shows a picture. No rule is about it.
    pub fn is_blank(&self) -> bool {
        self.characters == 0
    }

    /// How long its text can be read, if it has these times.
    pub fn reading_length(&self, times: Times) -> Time {
        self.shown_for.unwrap_or(times.length())
    }

    /// With so many characters fewer it could be read in this `length`.
    pub fn excess(&self, length: Time) -> usize {
        let fitting =
            i128::from(self.characters) * i128::from(length.nanos()) / i128::from(self.reading_time.nanos().max(1));
        (i128::from(self.characters) - fitting).max(0) as usize
    }

    /// The first words of its cues.
    pub fn title(&self, sheet: &Sheet, document: &Document) -> Box<str> {
        let titles: Vec<_> = self.cues.iter().filter_map(|&cue| document.title(sheet.cues[cue].element)).collect();
        wording::title(&titles.join(" "))
    }
}

/// How a caption stands to the others.
#[derive(Clone, Copy)]
pub(super) struct Neighbours {
    /// The first that begins in the same place before this one has gone.
    pub clash: Option<usize>,
    /// The first that begins once this one has gone.
    pub clear: Option<usize>,
    /// If an earlier caption is still in its place when it begins: when the last of those goes.
    pub covered_until: Option<Time>,
}

pub(super) struct Captions<'a> {
    pub sheet: &'a Sheet,
    pub rules: &'a Rules,
    /// Without the cues that are reversed or never end.
    pub list: Vec<Caption>,
}

impl<'a> Captions<'a> {
    pub fn new(sheet: &'a Sheet, rules: &'a Rules) -> Self {
        let is_sound = |&index: &usize| !sheet.cues[index].is_reversed() && !sheet.cues[index].is_endless();
        let mut order: Vec<_> = (0..sheet.cues.len()).filter(|_| !sheet.repeats_lines).filter(is_sound).collect();
        order.sort_by_key(|&index| sheet.cues[index].times);
        let groups = order.chunk_by(|&one, &other| sheet.cues[one].times == sheet.cues[other].times);
        let mut list: Vec<_> = groups.map(|cues| Caption::new(sheet, cues, rules)).collect();
        mark_rolling(&mut list);
        Self { sheet, rules, list }
    }

    pub fn written(&self) -> Vec<Times> {
        self.list.iter().map(|caption| caption.times).collect()
    }

    /// For captions with these times, whose begins are in order.
    pub fn neighbours(&self, times: &[Times]) -> Vec<Neighbours> {
        let (mut neighbours, mut next_in_place) = (Vec::with_capacity(times.len()), FxHashMap::default());
        for (index, caption) in self.list.iter().enumerate().rev() {
            let rivals = self.places(caption).filter_map(|place| next_in_place.insert(place, index));
            let rival = rivals.filter(|&rival| rival != index).min();
            let clear = index + 1 + times[index + 1..].partition_point(|later| later.begin < times[index].end);
            neighbours.push(Neighbours {
                clash: rival.filter(|&rival| {
                    rival < clear && !caption.may_overlap && !(caption.is_rolling && self.list[rival].is_rolling)
                }),
                clear: Some(clear).filter(|&clear| clear < times.len()),
                covered_until: None,
            });
        }
        neighbours.reverse();
        let mut taken_until = FxHashMap::default();
        for (index, caption) in self.list.iter().enumerate().filter(|(_, caption)| !caption.is_rolling) {
            let until = self.places(caption).filter_map(|place| taken_until.get(&place)).max().copied();
            neighbours[index].covered_until = until.filter(|&until| until > times[index].begin);
            for place in self.places(caption).filter(|_| !caption.may_overlap) {
                let until = taken_until.entry(place).or_default();
                *until = times[index].end.max(*until);
            }
        }
        neighbours
    }

    /// Each place and language in which a caption has text.
    fn places(&self, caption: &Caption) -> impl Iterator<Item = (&str, &str)> {
        let shown = caption.cues.iter().map(|&cue| &self.sheet.cues[cue]).filter(|cue| cue.wording.characters > 0);
        shown.map(|cue| (&*cue.place, &*cue.language))
    }

    /// The gap that the rules ask for between two captions.
    pub fn gap(&self, before: usize, after: usize) -> Time {
        let (before, after) = (&self.list[before], &self.list[after]);
        let is_exempt =
            before.may_overlap || before.is_blank() || after.is_blank() || (before.is_rolling && after.is_rolling);
        if is_exempt { Time::ZERO } else { self.rules.min_gap }
    }

    /// The moves of the cues of these captions.
    pub fn moves(&self, times: impl IntoIterator<Item = (usize, Times)>) -> Moves {
        let moved = times.into_iter().filter(|&(index, times)| self.list[index].times != times);
        moved.flat_map(|(index, times)| self.list[index].cues.iter().map(move |&cue| (cue, times))).collect()
    }
}

/// Finds the runs of automatic captions that roll, and holds them. Each of those overlaps the next, and typically ends just
/// as the one after that begins.
fn mark_rolling(list: &mut [Caption]) {
    let is_staggered = |one: &Caption, next: &Caption| {
        one.times.begin < next.times.begin && next.times.begin < one.times.end && one.times.end <= next.times.end
    };
    let rolls = |run: &[Caption]| {
        let hands_over = run.windows(3).any(|three| three[0].times.end == three[2].times.begin);
        let is_wide = |two: &[Caption]| two[0].times.end - two[1].times.begin >= ROLLING_OVERLAP;
        hands_over || (run.len() > 3 && run.windows(2).all(is_wide))
    };
    let rolling: usize = list.chunk_by(is_staggered).filter(|run| rolls(run)).map(<[_]>::len).sum();
    let is_the_rule = 2 * rolling > list.len();
    for run in list.chunk_by_mut(is_staggered).filter(|run| rolls(run) || (is_the_rule && run.len() > 1)) {
        for caption in run {
            (caption.is_rolling, caption.room) = (true, Room::only(caption.times));
            caption.held = Some("it is one of a run of rolling captions");
        }
    }
}

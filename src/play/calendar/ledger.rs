//! The books of a schedule: what has been shown, and a log of the latest plays, from which a loop's turns are multiplied.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::almanac::Almanac;
use super::season::{Content, Lane, OnAir, Season, Spell, Tally};
use crate::base::{Time, limits};
use crate::model::{Count, Document, ElementId, Kind};

/// So many of the latest entries are kept. A turn with more is never multiplied.
const LOGGED: usize = 1 << 16;

/// Some plays of a medium, and a stretch for which they keep its lane filled.
#[derive(Clone)]
struct Entry {
    medium: ElementId,
    during: Range<Time>,
    plays: u64,
    shown: Time,
}

#[derive(Clone, Default)]
struct Account {
    /// `None` for what shows nothing.
    lane: Option<usize>,
    /// If the medium repeats by itself: how long one play lasts, and how many there are at most.
    repeat: Option<(Time, i64)>,
    /// Since when it is in view, and for how long it had been before that in this interval.
    since: Option<Time>,
    elapsed: Time,
    plays: u64,
    shown: Time,
    /// How many spells its lane had when it was last named in one.
    spells: usize,
}

pub(in crate::play) struct Ledger<'a> {
    document: &'a Document,
    almanac: &'a Almanac,
    accounts: Vec<Account>,
    lanes: Vec<Lane>,
    lanes_of: FxHashMap<ElementId, Vec<usize>>,
    stretches: usize,
    log: VecDeque<Entry>,
    /// How many entries there have been.
    entries: usize,
    pub rivals: Vec<Option<ElementId>>,
}

impl<'a> Ledger<'a> {
    pub fn new(document: &'a Document, almanac: &'a Almanac) -> Self {
        let (mut lanes, mut lanes_of) = (Vec::<Lane>::new(), FxHashMap::<_, Vec<usize>>::default());
        let (mut accounts, mut programmes) = (Vec::new(), Vec::new());
        for id in document.ids() {
            let outer = document.parent(id).map_or(id, |parent| programmes[parent.index()]);
            let programme = if is_programme(document, almanac, id) { id } else { outer };
            programmes.push(programme);
            let lane = place(document, id).map(|(region, content)| {
                let own = lanes_of.entry(programme).or_default();
                own.iter()
                    .copied()
                    .find(|&lane| (lanes[lane].region, lanes[lane].content) == (region, content))
                    .unwrap_or_else(|| {
                        own.push(lanes.len());
                        lanes.push(Lane { region, programme, content, stretches: Vec::new(), spells: Vec::new() });
                        lanes.len() - 1
                    })
            });
            accounts.push(Account { lane, repeat: own_repeat(document, id), ..Account::default() });
        }
        let rivals = vec![None; accounts.len()];
        Self { document, almanac, accounts, lanes, lanes_of, stretches: 0, log: VecDeque::new(), entries: 0, rivals }
    }

    pub fn is_full(&self) -> bool {
        self.stretches > limits::STRETCHES
    }

    /// A place in the log.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// An element begins a new interval.
    pub fn rewind(&mut self, id: ElementId) {
        self.accounts[id.index()].elapsed = Time::ZERO;
    }

    pub fn show(&mut self, id: ElementId, now: Time) {
        let account = &mut self.accounts[id.index()];
        account.since = account.since.or(account.lane.map(|_| now.max(Time::ZERO)));
    }

    /// A play counts once it has been seen for any time at all.
    pub fn hide(&mut self, id: ElementId, now: Time) {
        let account = &mut self.accounts[id.index()];
        let Some(since) = account.since.take().filter(|&since| since < now) else { return };
        let begun_by = |elapsed: Time| match account.repeat {
            Some((each, most)) => ((elapsed.nanos() + each.nanos() - 1) / each.nanos()).min(most),
            None => i64::from(elapsed > Time::ZERO),
        };
        let plays = (begun_by(account.elapsed + (now - since)) - begun_by(account.elapsed)) as u64;
        account.elapsed += now - since;
        self.enter(Entry { medium: id, during: since..now, plays, shown: now - since });
    }

    fn enter(&mut self, entry: Entry) {
        let account = &mut self.accounts[entry.medium.index()];
        let Some(lane) = account.lane.map(|lane| &mut self.lanes[lane]) else { return };
        (account.plays, account.shown) = (account.plays + entry.plays, account.shown + entry.shown);
        let Range { start, end } = entry.during;
        match lane.stretches.last_mut().filter(|last| last.start <= end && start <= last.end) {
            Some(last) => *last = last.start.min(start)..last.end.max(end),
            None => {
                lane.stretches.push(start..end);
                self.stretches += 1;
            }
        }
        if lane.spells.last().is_none_or(|spell| spell.until <= start) {
            let within = self.almanac.dated_within(self.document, lane.programme);
            let until = self.almanac.steady_until(within, start);
            lane.spells.push(Spell { begin: start, until, media: Vec::new(), turn: None });
        }
        let spells = lane.spells.len();
        if let Some(spell) = lane.spells.last_mut().filter(|_| std::mem::replace(&mut account.spells, spells) < spells)
        {
            spell.media.push(entry.medium);
        }
        if self.log.len() == LOGGED {
            self.log.pop_front();
        }
        self.log.push_back(entry);
        self.entries += 1;
    }

    /// A loop has played a whole turn of this length, from `began` until `now`.
    pub fn note_turn(&mut self, id: ElementId, length: Time, began: Time, now: Time) {
        for &lane in self.lanes_of.get(&id).into_iter().flatten() {
            let is_within = |spell: &&mut Spell| spell.begin < now && now <= spell.until;
            let count = self.lanes[lane].spells.len();
            if let Some(spell) =
                self.lanes[lane].spells.last_mut().filter(is_within).filter(|spell| count == 1 || spell.begin <= began)
            {
                spell.turn =
                    Some(spell.turn.map_or((length, length), |(least, most)| (least.min(length), most.max(length))));
            }
        }
    }

    /// Enters what a loop has shown `during` its last turns up to `most` times again, one after another. Those turns began at
    /// the place `from` in the log. Gives how many times it did.
    pub fn multiply(&mut self, id: ElementId, from: usize, during: Range<Time>, most: i64) -> i64 {
        let Some(first) = self.log.len().checked_sub(self.entries - from) else { return 0 };
        let mut pattern: Vec<_> =
            self.log.range(first..).filter(|entry| self.document.contains(id, entry.medium)).cloned().collect();
        let lane_of = |entry: &Entry| self.accounts[entry.medium.index()].lane;
        pattern.sort_by_key(|entry| (lane_of(entry), entry.during.start));
        let (mut seamless, mut broken) = (Vec::new(), Vec::new());
        for lane in pattern.chunk_by(|one, other| lane_of(one) == lane_of(other)) {
            let reach = lane.iter().try_fold(during.start, |reach, entry| {
                (entry.during.start <= reach).then(|| reach.max(entry.during.end))
            });
            (if reach == Some(during.end) { &mut seamless } else { &mut broken }).extend_from_slice(lane);
        }
        let (length, times) =
            (during.end - during.start, most.min(LOGGED.checked_div(broken.len()).map_or(most, |room| room as i64)));
        for entry in seamless.into_iter().filter(|_| times > 0) {
            let during = during.end..during.end + length.times(times);
            self.enter(Entry { during, plays: entry.plays * times as u64, shown: entry.shown.times(times), ..entry });
        }
        for shift in (1..=times).take_while(|_| !broken.is_empty()).map(|time| length.times(time)) {
            for entry in &broken {
                self.enter(Entry { during: entry.during.start + shift..entry.during.end + shift, ..*entry });
            }
        }
        times
    }

    /// Closes the books.
    pub fn close(mut self, end: Time, curtain: Option<Time>) -> Season {
        let shown = |(medium, account): (ElementId, &Account)| {
            Some(OnAir { medium, lane: account.lane?, since: account.since? })
        };
        let on_air: Vec<_> = self.document.ids().zip(&self.accounts).filter_map(shown).collect();
        for shown in &on_air {
            self.hide(shown.medium, end);
        }
        for lane in &mut self.lanes {
            lane.stretches = united(std::mem::take(&mut lane.stretches));
        }
        let tally = |account: &Account| Tally { plays: account.plays as f64, seconds: account.shown.seconds() };
        Season {
            end,
            curtain,
            tallies: self.accounts.iter().map(tally).collect(),
            rivals: self.rivals,
            lanes: self.lanes,
            on_air,
        }
    }
}

/// The same times, as stretches that are in order and apart.
pub(crate) fn united(mut stretches: Vec<Range<Time>>) -> Vec<Range<Time>> {
    stretches.sort_unstable_by_key(|stretch| stretch.start);
    stretches.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    stretches
}

fn is_programme(document: &Document, almanac: &Almanac, id: ElementId) -> bool {
    let (element, parent) = (&document[id], document[document[id].parent].kind);
    let is_loop = element.timing().loops_for_ever() || element.timing().repeat_duration.is_some();
    let is_scheduled =
        parent == Kind::Excl || (!parent.takes_turns() && (almanac.has_hours(id) || almanac.is_polled(id)));
    is_scheduled || (is_loop && element.kind.is_container())
}

/// The region that an element fills, and with what. `None` if it fills none.
fn place(document: &Document, id: ElementId) -> Option<(Option<u32>, Content)> {
    let element = &document[id];
    if element.kind.is_medium() {
        let is_blank = document.medium(id).is_some_and(|medium| medium.is_blank_screen());
        return Some((element.region, if is_blank { Content::BlankScreen } else { Content::Media }));
    } else if element.kind != Kind::Timer || !document[element.parent].kind.takes_turns() {
        return None;
    }
    // A timer is a pause in the region of the medium nearest to it in its sequence.
    let (before, after) = ((element.parent.0..id.0).rev(), id.0..document[element.parent].after);
    let is_in_zone = |&other: &ElementId| {
        let is_blank = document.medium(other).is_some_and(|medium| medium.is_blank_screen());
        document[other].kind.is_medium() && (document[other].region.is_some() || !is_blank)
    };
    let neighbour = before.chain(after).map(ElementId).find(is_in_zone)?;
    Some((document[neighbour].region, Content::Pauses))
}

fn own_repeat(document: &Document, id: ElementId) -> Option<(Time, i64)> {
    let element = Some(&document[id]).filter(|element| element.kind.is_medium() && element.timing().repeats())?;
    let each = element.fixed_duration().map(|duration| duration.value).or_else(|| document.own_length(id))?;
    let most = match element.timing().repeat_count.map(|count| count.value) {
        Some(Count::Times(count)) => count.value().ceil() as i64,
        _ => i64::MAX,
    };
    Some((each.scaled(element.timing().speed().inverse()), most)).filter(|repeat| repeat.0 > Time::ZERO)
}

//! The public data of a schedule. Its times count from the moment at which the player loads the document.

use std::ops::Range;
use std::path::Path;

use crate::base::{Epoch, Time};
use crate::model::{Document, ElementId, Kind};
use crate::play::{Content, Lane, Season, united};
use crate::report::Report;

/// A stretch in which a zone shows nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blank {
    /// When it begins and ends.
    pub during: Range<Time>,
    /// The document asks for it, with `adapi:blankScreen` or a timer.
    pub is_meant: bool,
}

/// One medium of a schedule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Item {
    /// Its id.
    pub id: Option<String>,
    /// Its `src`.
    pub src: Option<String>,
    /// The line of its start tag, from 1.
    pub line: usize,
    /// Its region; empty if it has none.
    pub region: String,
    /// How often it begins. In a pool, this is its average.
    pub plays: f64,
    /// For how long it is shown in all.
    pub seconds: f64,
    /// It lies in a pool.
    pub is_picked: bool,
    pub(super) name: String,
    pub(super) is_blank_screen: bool,
}

/// A medium that a zone shows at the moment that was asked about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Showing {
    /// An index into [`Schedule::items`].
    pub item: usize,
    /// Since when it has been in view.
    pub since: Time,
    /// The id of the loop or the scheduled element that it belongs to.
    pub programme: Option<String>,
}

/// What one programme shows in a zone, for as long as that is the same.
pub(super) struct Bill {
    pub name: Option<String>,
    pub line: usize,
    /// Indices into the schedule's items, in order.
    pub items: Vec<usize>,
    pub turn: Option<(Time, Time)>,
    pub stretches: Vec<Range<Time>>,
}

/// One region of the screen.
#[non_exhaustive]
pub struct Zone {
    /// Its name; empty for the media that have none.
    pub region: String,
    /// In order.
    pub blanks: Vec<Blank>,
    /// It has audio or video whose length had to be guessed, so the plays of its items are estimates.
    pub is_estimate: bool,
    /// What it shows at the moment that was asked about.
    pub showing: Vec<Showing>,
    /// It is blank at that moment, and meant to be.
    pub(super) is_paused: bool,
    pub(super) bills: Vec<Bill>,
}

/// What a signage document shows over some days.
pub struct Schedule {
    pub(super) title: String,
    pub(super) epoch: Epoch,
    pub(super) end: Time,
    pub(super) at: Option<Time>,
    pub(super) zones: Vec<Zone>,
    pub(super) items: Vec<Item>,
    remarks: Report,
}

impl Schedule {
    /// `moment` is the season up to the moment that was asked about.
    pub(crate) fn new(
        path: &Path,
        document: &Document,
        epoch: &Epoch,
        season: &Season,
        moment: Option<&Season>,
        remarks: Report,
    ) -> Self {
        let media: Vec<_> = document.ids().filter(|&id| document[id].kind.is_medium()).collect();
        let mut regions: Vec<_> = season
            .lanes
            .iter()
            .filter(|lane| lane.content == Content::Media || lane.region.is_some())
            .map(|lane| lane.region)
            .collect();
        regions.sort_unstable_by_key(|region| (region.is_none(), *region));
        regions.dedup();
        // What has no region and never plays, such as a picture for while media are fetched, is no zone beside others.
        let is_used =
            |lane: &Lane| lane.region.is_none() && lane.content == Content::Media && !lane.stretches.is_empty();
        if regions.len() > 1 && !season.lanes.iter().any(is_used) {
            regions.retain(Option::is_some);
        }
        let maker = Maker { document, media: &media, season };
        Self {
            title: path.display().to_string(),
            epoch: epoch.clone(),
            end: season.end,
            at: moment.map(|moment| moment.end),
            zones: regions.into_iter().map(|region| maker.zone(region, moment)).collect(),
            items: media.iter().map(|&id| maker.item(id)).collect(),
            remarks,
        }
    }

    /// The regions in the order of their first use, and last the one that has no name.
    pub fn zones(&self) -> &[Zone] {
        &self.zones
    }

    /// The media, in document order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// How long it is. That is less than was asked for if a limit was reached.
    pub fn length(&self) -> Time {
        self.end
    }

    /// One of its times on the player's clock, as in `2026-03-02T09:00:00+01:00`.
    pub fn date(&self, time: Time) -> String {
        self.epoch.stamp(time)
    }

    /// What could not be read, what the player does otherwise, and what had to be assumed.
    pub fn remarks(&self) -> &Report {
        &self.remarks
    }
}

impl Zone {
    /// For how long it is blank in all, as is meant or not.
    pub fn blank_time(&self, is_meant: bool) -> Time {
        self.blanks
            .iter()
            .filter(|blank| blank.is_meant == is_meant)
            .map(|blank| blank.during.end - blank.during.start)
            .sum()
    }
}

struct Maker<'a> {
    document: &'a Document,
    media: &'a [ElementId],
    season: &'a Season,
}

impl Maker<'_> {
    fn region(&self, region: Option<u32>) -> String {
        region.map_or(String::new(), |region| self.document.regions[region as usize].to_string())
    }

    fn index(&self, medium: ElementId) -> Option<usize> {
        self.media.binary_search(&medium).ok()
    }

    fn item(&self, id: ElementId) -> Item {
        let (document, tally) = (self.document, self.season.tallies[id.index()]);
        Item {
            id: document[id].id.as_deref().map(str::to_owned),
            src: document.medium(id).map(|medium| medium.src.to_string()),
            line: document.line(document[id].tag),
            region: self.region(document[id].region),
            plays: tally.plays,
            seconds: tally.seconds,
            is_picked: document.ancestors(id).any(|outer| document[outer].timing().picks.is_some()),
            name: document.label(id),
            is_blank_screen: document.medium(id).is_some_and(|medium| medium.is_blank_screen()),
        }
    }

    fn zone(&self, region: Option<u32>, moment: Option<&Season>) -> Zone {
        let is_own = |lane: &Lane| lane.region == region && lane.content == Content::Media;
        let pauses_it = |lane: &Lane| match lane.content {
            Content::Media => false,
            Content::Pauses => lane.region == region,
            Content::BlankScreen => lane.region.is_none() || lane.region == region,
        };
        let times = |wanted: &dyn Fn(&Lane) -> bool| {
            united(
                self.season.lanes.iter().filter(|lane| wanted(lane)).flat_map(|lane| lane.stretches.clone()).collect(),
            )
        };
        let on_air =
            moment.into_iter().flat_map(|moment| moment.on_air.iter().map(|shown| (shown, &moment.lanes[shown.lane])));
        let showing = on_air.clone().filter(|(_, lane)| is_own(lane)).filter_map(|(shown, lane)| {
            Some(Showing { item: self.index(shown.medium)?, since: shown.since, programme: self.name(lane.programme) })
        });
        Zone {
            region: self.region(region),
            blanks: blanks(&times(&is_own), &times(&pauses_it), self.season.end),
            is_estimate: self.media.iter().any(|&id| {
                self.document[id].region == region
                    && self.document.has_guessed_length(id)
                    && self.season.tallies[id.index()].plays > 0.0
            }),
            showing: showing.collect(),
            is_paused: on_air.clone().any(|(_, lane)| pauses_it(lane)),
            bills: self.season.lanes.iter().filter(|lane| is_own(lane)).flat_map(|lane| self.bills(lane)).collect(),
        }
    }

    /// The nearest id at a programme or around it, as far up as what schedules it.
    fn name(&self, programme: ElementId) -> Option<String> {
        let document = self.document;
        let is_scheduled = |id: ElementId| {
            document.has_hours(id)
                || document[id].timing().expr.is_some()
                || document[document[id].parent].kind == Kind::Excl
        };
        let around = || std::iter::once(programme).chain(document.ancestors(programme));
        let reach = around().position(is_scheduled).unwrap_or(0);
        around().take(reach + 1).find_map(|id| document[id].id.as_deref()).map(str::to_owned)
    }

    /// One for each set of media that a lane has had.
    fn bills(&self, lane: &Lane) -> Vec<Bill> {
        let (mut bills, mut next) = (Vec::<Bill>::new(), 0);
        let mut by_items = rustc_hash::FxHashMap::<Vec<usize>, usize>::default();
        for (index, spell) in lane.spells.iter().enumerate() {
            let mut items: Vec<_> = spell.media.iter().filter_map(|&medium| self.index(medium)).collect();
            items.sort_unstable();
            let bill = *by_items.entry(items).or_insert_with_key(|items| {
                let line = self.document.line(self.document[lane.programme].tag);
                bills.push(Bill {
                    name: self.name(lane.programme),
                    line,
                    items: items.clone(),
                    turn: None,
                    stretches: Vec::new(),
                });
                bills.len() - 1
            });
            let bill = &mut bills[bill];
            bill.turn =
                bill.turn.into_iter().chain(spell.turn).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
            let from = if index == 0 { Time::ZERO } else { spell.begin };
            let until = lane.spells.get(index + 1).map_or(Time::SATURATED, |following| following.begin);
            next += lane.stretches[next..].partition_point(|stretch| stretch.end <= from);
            let within = lane.stretches[next..].iter().take_while(|stretch| stretch.start < until);
            bill.stretches.extend(within.map(|stretch| stretch.start.max(from)..stretch.end.min(until)));
        }
        for bill in &mut bills {
            bill.stretches = united(std::mem::take(&mut bill.stretches));
        }
        bills
    }
}

/// The times up to `end` that are not `shown`. Both lists are in order and apart.
fn blanks(shown: &[Range<Time>], meant: &[Range<Time>], end: Time) -> Vec<Blank> {
    let (mut blanks, mut from) = (Vec::new(), Time::ZERO);
    let mut add =
        |during: Range<Time>, is_meant| blanks.extend((!during.is_empty()).then_some(Blank { during, is_meant }));
    for next in shown.iter().chain([&(end..end)]) {
        let first = meant.partition_point(|pause| pause.end <= from);
        for pause in meant[first..].iter().take_while(|pause| pause.start < next.start) {
            add(from..pause.start, false);
            add(pause.start.max(from)..pause.end.min(next.start), true);
            from = pause.end;
        }
        add(from..next.start, false);
        from = next.end;
    }
    blanks
}

//! The playback that a timeline shows, and what the user has to know of the scenario that they asked for.

use rustc_hash::FxHashSet;

use crate::base::{Code, Finding, Time, pasteable, quoted};
use crate::check::players;
use crate::model::{Document, ElementId};
use crate::parse::Loader;
use crate::play::{self, Anchor, Fault, Miss, Playback, Played, Unroll, Viewing, Watched};

/// So many of the events that a document waits for are named as a hint.
const NAMED_EVENTS: usize = 8;

pub(super) struct Shown {
    pub playback: Playback,
    pub viewing: Option<Viewing>,
    misses: Vec<(usize, Miss)>,
    stopped: Option<Time>,
}

impl Shown {
    pub fn of(loader: &Loader, played: &Played) -> Self {
        if let Some(epoch) = loader.settings.epoch().filter(|_| played.document.is_playlist_tree())
            && let Some((viewing, watched)) =
                play::watch_staged(players::stage(loader.settings.player, played, epoch), loader.settings)
        {
            return Self::watched(viewing, watched);
        }
        let written = play::play(&played.document, &played.scenario, Unroll::Finite);
        let Some(viewing) = Viewing::of(loader.settings, &written, None) else {
            return Self { playback: written, viewing: None, misses: Vec::new(), stopped: None };
        };
        let watched = play::watch(played, &written, &viewing);
        Self::watched(viewing, watched)
    }

    fn watched(viewing: Viewing, Watched { playback, misses, stopped }: Watched) -> Self {
        Self { playback, viewing: Some(viewing), misses, stopped }
    }

    /// The events that had no effect, and the limits that were reached.
    pub fn remarks(&self, document: &Document) -> Vec<Finding> {
        let Some(viewing) = &self.viewing else { return Vec::new() };
        let missed = self.misses.iter().map(|&(index, miss)| self.missed(document, &viewing.events[index], miss));
        let stopped = self.stopped.map(|at| {
            let message = format!("the timeline stops at {}, where it reaches the limit on steps", at.readable());
            Finding::new(Code::NotAnalysed, document[ElementId::ROOT].tag, message).help("give an earlier `--until`")
        });
        let faults = self.playback.faults.iter().filter(|_| stopped.is_none()).filter_map(|&fault| match fault {
            Fault::Unfollowed(span, reason) => Some(Finding::new(Code::NotAnalysed, span, reason)),
            Fault::ZeroTimeLoop(_) => None,
        });
        missed.chain(faults).chain(stopped.clone()).collect()
    }

    /// One note for all the media that play in the scenario and whose lengths are `unknown`. What follows those has no time to
    /// meet an event at.
    pub fn unknown_lengths<'a>(
        &self,
        document: &Document,
        unknown: impl Iterator<Item = &'a Finding>,
    ) -> Option<Finding> {
        self.viewing.as_ref()?;
        let shown = document.ids().filter(|&id| !self.playback[id].intervals.is_empty());
        let shown: FxHashSet<_> = shown.filter_map(|id| document[id].medium).collect();
        let tags: FxHashSet<_> = document
            .elements
            .iter()
            .filter(|it| it.medium.is_some_and(|medium| shown.contains(&medium)))
            .map(|it| it.tag)
            .collect();
        let mut unknown = unknown.filter(|finding| tags.contains(&finding.span));
        let mut first = unknown.next()?.clone();
        if let more @ 1.. = unknown.count() {
            first.message += &format!("; `check` lists {more} more");
        }
        Some(first)
    }

    fn missed(&self, document: &Document, (at, name): &(Time, String), miss: Miss) -> Finding {
        let flag = pasteable(&format!("--event {at}={name}"));
        let (id, why) = match miss {
            Miss::Unknown => {
                let message = format!("{flag} has no effect: nothing waits for {}", quoted(name));
                return Finding::new(Code::UnknownReference, document[ElementId::ROOT].tag, message).help(
                    if name.contains([',', '=']) {
                        "give `--event` once for each event".into()
                    } else {
                        awaited(document)
                    },
                );
            }
            Miss::Absent(id) => (id, "is not there then"),
            Miss::Unheard(id) => (id, "does not respond to it then"),
        };
        let message = format!("{flag} has no effect: {} {why}", document.name(id));
        let finding = Finding::new(Code::NeverPlays, document[id].tag, message);
        let known = self.playback[id].intervals.iter().filter(|interval| interval.begin.anchor == Anchor::Start);
        match known.min_by_key(|interval| (interval.begin.offset - *at).abs()).filter(|_| miss == Miss::Absent(id)) {
            Some(near) => {
                let until = near.shown_until.filter(|until| until.anchor == Anchor::Start);
                let until =
                    until.map_or(" on".into(), |until| format!(" until just before {}", until.offset.readable()));
                finding.help(format!("it is there from {}{until}", near.begin.offset.readable()))
            }
            None => finding,
        }
    }
}

fn awaited(document: &Document) -> String {
    let mut names = document.awaited_events();
    names.sort_unstable();
    names.dedup();
    let named: Vec<_> = names.iter().take(NAMED_EVENTS).map(|name| quoted(name)).collect();
    match names.len() {
        0 => "the document waits for no event".into(),
        count => format!(
            "the document waits for {}{}",
            named.join(", "),
            if count > NAMED_EVENTS { " and more" } else { "" }
        ),
    }
}

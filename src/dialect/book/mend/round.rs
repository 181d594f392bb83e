//! One round of new clip boundaries, and the totals that follow them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::empty;
use crate::base::{Code, Edit, Ratio, Span, Time};
use crate::dialect::book::ledger::{Account, Ledger, Tally};
use crate::dialect::book::package::Declared;
use crate::dialect::book::rules;
use crate::dialect::book::slips::{MOMENT, Proofreader};
use crate::dialect::book::totals::{Totals, is_near};
use crate::dialect::book::voice::{Clip, Narration};
use crate::model::ElementId;
use crate::parse::syntax::Style;
use crate::parse::xml;

/// Edits that mend the clips whose start tags are `faulty`.
pub(in crate::dialect::book) fn mend(narration: &Narration, faulty: &FxHashSet<Span>) -> Vec<Edit> {
    let mut ledger = Ledger::new(narration, |after| rules::is_meant(narration, after));
    let (is_faulty, mut moved) = (|clip: &Clip| faulty.contains(&clip.element().tag), Vec::new());
    let witness = |clip: &Clip, gain: Time| testify(&ledger, clip, gain);
    for voice in &narration.voices {
        for passage in voice.passages.iter().filter(|passage| passage.iter().any(is_faulty)) {
            let differences = |mended: Vec<Clip>| -> Vec<_> {
                let pairs = passage.iter().zip(mended).map(|(old, new)| (*old, new.begin..new.end));
                pairs.filter(|(old, new)| (old.begin..old.end) != *new).map(|(old, new)| (voice, old, new)).collect()
            };
            let mut found = differences(Proofreader::read(voice, passage, &witness, &is_faulty));
            if found.is_empty() {
                found = differences(split_overlaps(passage, &is_faulty));
            }
            if found.is_empty() {
                found = differences(empty::give_lengths(voice, passage, &is_faulty, &narration.loader.settings.solver));
            }
            moved.extend(found);
        }
    }
    let mut edits = Vec::new();
    for (voice, old, new) in moved {
        edits.extend(boundary_edits(&old, &new));
        let written = |clip: &Range<Time>| (clip.end - clip.start).max(Time::ZERO);
        let end_in_play = |end: Time| if voice.is_past_end(end) { voice.length().unwrap_or(end) } else { end };
        let heard = |clip: &Range<Time>| written(&(clip.start..end_in_play(clip.end)));
        let (gain, gain_in_play) =
            (written(&new) - written(&(old.begin..old.end)), heard(&new) - heard(&(old.begin..old.end)));
        ledger.note(&old, Tally::of_gain(gain, gain_in_play));
    }
    if !edits.is_empty() && !narration.loader.ignored().contains(&Code::StaleTotal) {
        let totals = Totals::new(&ledger);
        let values = totals.accounts.iter().map(|account| follow(&ledger, account)).collect();
        edits.extend(totals.edits(values).into_iter().flatten());
    }
    edits
}

/// Whether the chapter's own total would be right if it played so much longer. `None` if it has none.
fn testify(ledger: &Ledger, clip: &Clip, gain: Time) -> Option<bool> {
    let accounts = ledger.own_accounts(clip.chapter);
    let verdict = |(id, account): &(ElementId, Account)| match account.declared {
        Declared::Written(declared) if clip.document.contains(*id, clip.id) => {
            Some(is_near(ledger, declared, account.tally?.played + gain))
        }
        _ => None,
    };
    accounts.iter().filter_map(verdict).max()
}

/// The new value of a total that counted the clips as they were. One that counted them as they were meant needs none.
fn follow(ledger: &Ledger, account: &Account) -> Option<Time> {
    let (Declared::Written(declared), tally) = (&account.declared, account.tally?) else { return None };
    let as_written = tally.played + tally.beyond;
    let (old, new) = [(as_written, as_written + tally.gain), (tally.played, tally.played + tally.gain_in_play)]
        .into_iter()
        .min_by_key(|&(old, _)| (declared.value - old).abs())?;
    let is_nearer_to_old = (declared.value - old).abs() < (declared.value - new).abs();
    (is_near(ledger, *declared, old) && is_nearer_to_old).then_some(new)
}

/// Makes two clips that overlap a little meet in the middle, or at the boundary of one that is to be kept.
fn split_overlaps<'a>(passage: &[Clip<'a>], is_faulty: &dyn Fn(&Clip) -> bool) -> Vec<Clip<'a>> {
    let mut clips = passage.to_vec();
    for index in (1..passage.len()).filter(|&index| is_faulty(&passage[index])) {
        let (earlier, later) = (passage[index - 1], passage[index]);
        let Some(overlap) = later.overlap_with(&earlier).filter(|&overlap| overlap <= MOMENT.times(2)) else {
            continue;
        };
        let half = Style::of("0.000").round(overlap.scaled(Ratio::new(1, 2))).min(overlap);
        let boundary = match (earlier.element().is_fixed(), later.element().is_fixed()) {
            (true, true) => continue,
            (true, false) => earlier.end,
            (false, true) => later.begin,
            (false, false) => later.begin + half,
        };
        // Where one covers the other, either would lose its far side.
        if earlier.begin < later.begin && earlier.end < later.end && clips[index - 1].begin < boundary {
            (clips[index - 1].end, clips[index].begin) = (boundary, boundary);
        }
    }
    clips
}

/// The edits that give a clip these boundaries. One that was not written is added, in the form of the other.
fn boundary_edits(clip: &Clip, new: &Range<Time>) -> Vec<Edit> {
    let (document, element, written) = (clip.document, clip.element(), clip.element().clip());
    let is_hyphenated = document.text(element.tag).contains("clip-");
    let names = if is_hyphenated { ["clip-begin", "clip-end"] } else { ["clipBegin", "clipEnd"] };
    let sides = [(written.begin, clip.begin, new.start, names[0]), (written.end, clip.end, new.end, names[1])];
    let mut edits = Vec::new();
    for (own, _, new, name) in sides.into_iter().filter(|(_, old, new, _)| old != new) {
        let model = own.or(written.begin).or(written.end).map_or("0s", |model| document.text(model.span));
        let text = Style::of(model).write(new);
        edits.push(match own {
            Some(own) => Edit::new(own.span, text),
            None => xml::add_attributes(&document.source, element.tag, &[(name, &text)]),
        });
    }
    edits
}

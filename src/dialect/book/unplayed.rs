//! The stretches of a recording that no clip plays.

use std::ops::Range;

use super::slips::Proofreader;
use super::voice::{Clip, LONGEST_PAUSE, Narration, Voice};
use crate::base::Time;

pub(super) struct Unplayed<'a> {
    pub stretch: Range<Time>,
    /// The clips on either side; `None` at an end of the recording.
    pub before: Option<Clip<'a>>,
    pub after: Option<Clip<'a>>,
    /// Those two follow each other in one chapter, so no other chapter is likely to play it.
    is_within_chapter: bool,
}

impl<'a> Unplayed<'a> {
    pub fn length(&self) -> Time {
        self.stretch.end - self.stretch.start
    }

    /// The clips on either side, if it is a hole in the narration. What is missing of a book may play it.
    pub fn hole(&self, narration: &Narration) -> Option<(Clip<'a>, Clip<'a>)> {
        let (before, after) = self.before.zip(self.after).filter(|_| self.length() > LONGEST_PAUSE)?;
        (narration.is_whole() || self.is_within_chapter).then_some((before, after))
    }
}

/// In the order of the recording. What a faulty clip was meant to play counts as played, since that has its own finding.
pub(super) fn unplayed<'a>(voice: &Voice<'a>) -> Vec<Unplayed<'a>> {
    if voice.has_unread_clip {
        return Vec::new();
    }
    let mut heard = voice.loose.clone();
    for passage in &voice.passages {
        let meant = match passage.iter().all(Clip::is_sound) {
            true => passage.clone(),
            false => Proofreader::read(voice, passage, &|_, _| None, &|clip| !clip.is_sound()),
        };
        for (index, &clip) in meant.iter().enumerate() {
            let begin =
                || meant[..index].iter().rfind(|before| before.is_sound()).map_or(Time::ZERO, |before| before.end);
            let end =
                || meant[index..].iter().find(|after| after.is_sound()).map_or(Time::SATURATED, |after| after.begin);
            heard.push(if clip.end < clip.begin { Clip { begin: begin(), end: end(), ..clip } } else { clip });
        }
    }
    // A clip that lies past the end has a finding too, and makes no hole before itself.
    heard.retain(|clip| clip.is_sound() && !voice.is_past_end(clip.begin));
    heard.sort_by_key(|clip| clip.begin);
    let (mut stretches, mut before) = (Vec::new(), None::<Clip>);
    for after in heard.into_iter().map(Some).chain([None]) {
        let from = before.map_or(Time::ZERO, |before| before.end);
        if let Some(to) = after.map(|after| after.begin).or(voice.length()).filter(|&to| to > from) {
            let is_in_order = |(before, after): (Clip, Clip)| before.chapter == after.chapter && before.id < after.id;
            let is_within_chapter = voice.passages.len() == 1 && before.zip(after).is_some_and(is_in_order);
            stretches.push(Unplayed { stretch: from..to, before, after, is_within_chapter });
        }
        before = before.into_iter().chain(after).max_by_key(|clip| clip.end);
    }
    stretches
}

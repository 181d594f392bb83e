//! The timing within one cue.

use super::clock::Exact;

#[derive(Default)]
pub(super) struct Inner {
    /// The latest time that is written in it.
    pub reach: Exact,
    /// From the first of its text to the last, as far as that has an end of its own.
    ended_text: Option<(Exact, Exact)>,
    has_open_text: bool,
}

impl Inner {
    /// Text with no `end` stays until the cue goes.
    pub fn add_text(&mut self, begin: Exact, end: Option<Exact>) {
        let Some(end) = end else { return self.has_open_text = true };
        self.ended_text = Some(self.ended_text.map_or((begin, end), |(first, last)| (first.min(begin), last.max(end))));
    }

    /// How long there is text, if all of it has an end of its own.
    pub fn shown_for(&self) -> Option<Exact> {
        self.ended_text.filter(|_| !self.has_open_text).map(|(first, last)| (last - first).max(0))
    }
}

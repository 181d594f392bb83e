//! A narration's clips, by the recording that they play.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::base::{Time, host};
use crate::model::{Document, ElementId, Kind};
use crate::play::Played;

/// One clip of a narration.
#[derive(Clone, Copy)]
pub(super) struct Narrated<'a> {
    pub document: &'a Document,
    /// The document's place in the reading order.
    pub chapter: usize,
    pub id: ElementId,
    pub begin: Time,
    pub end: Time,
}

impl Narrated<'_> {
    pub fn element(&self) -> &crate::model::Element {
        &self.document[self.id]
    }

    /// Whether this clip lies wholly before `earlier`, or so far back that it is no overlap.
    pub fn jumps_back_from(&self, earlier: &Self) -> bool {
        self.begin < earlier.begin && self.end < earlier.end
    }
}

/// The clips of one audio file, in reading order.
pub(super) struct Voice<'a> {
    pub clips: Vec<Narrated<'a>>,
    pub length: Option<Time>,
}

/// The clips of these documents, which are in reading order, by audio file.
pub(super) fn clips_by_audio<'a>(documents: &'a [Played]) -> Vec<Voice<'a>> {
    let (mut voices, mut known) = (Vec::<Voice>::new(), FxHashMap::<PathBuf, usize>::default());
    for (chapter, Played { document, .. }) in documents.iter().enumerate() {
        let mut voice_of = FxHashMap::default();
        // Alternatives do not follow each other.
        let is_clip = |&id: &ElementId| {
            document[id].kind == Kind::Audio
                && document[id].clip.is_some()
                && !document[id].is_opaque
                && document[document[id].parent].kind != Kind::Switch
        };
        for (id, medium) in document.ids().filter(is_clip).filter_map(|id| Some((id, document.medium(id)?))) {
            let voice = *voice_of.entry(document[id].medium).or_insert_with(|| {
                let url = medium.url();
                let path = host::locate(&document.source.path, url)
                    .into_iter()
                    .next()
                    .unwrap_or_else(|| url.to_string().into());
                *known.entry(path).or_insert_with(|| {
                    voices.push(Voice { clips: Vec::new(), length: medium.length.time() });
                    voices.len() - 1
                })
            });
            let clip = document[id].clip();
            let end = clip.end.map(|end| end.value).or(medium.length.time());
            voices[voice].clips.extend(end.map(|end| Narrated { document, chapter, id, begin: clip.start(), end }));
        }
    }
    voices
}

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Page;
use crate::base::{Code, Finding, Time, host};
use crate::model::{Document, ElementId, Kind};

pub(super) const OVERLAP_PAGE: Page = Page {
    what: "In a narration, a clip begins before the last clip of the same audio file has ended. The listener hears \
           that\nstretch twice.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="0s" clipEnd="4.2s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>"#,
    mend: "Make the two boundaries meet. `fix` does so with the fewest and smallest moves, and then corrects the totals.",
};

pub(super) const ORDER_PAGE: Page = Page {
    what: "In a narration, a clip jumps back to an earlier place in its audio file. The clips may be out of order, \
           or one may\nname the wrong file.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="0s" clipEnd="4s"/></par>"#,
    mend: "Listen, and correct the order or the file. `fix` never reorders or drops a clip.",
};

/// One clip of a narration.
#[derive(Clone, Copy)]
pub(crate) struct Narrated<'a> {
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
pub(crate) struct Voice<'a> {
    pub clips: Vec<Narrated<'a>>,
    pub length: Option<Time>,
}

/// The clips of these documents, which are in reading order, by audio file.
pub(crate) fn clips_by_audio<'a>(documents: &[&'a Document]) -> Vec<Voice<'a>> {
    let (mut voices, mut known) = (Vec::<Voice>::new(), FxHashMap::<PathBuf, usize>::default());
    for (chapter, &document) in documents.iter().enumerate().filter(|(_, document)| document.is_narration) {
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
                let url = medium.url.as_ref().unwrap_or(&medium.src);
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

pub(crate) fn check_narration(documents: &[&Document], findings: &mut Vec<Finding>) {
    for voice in clips_by_audio(documents) {
        // A reversed clip has been reported, and says nothing about where the reading is.
        let mut clips = voice.clips.iter().filter(|clip| clip.end >= clip.begin);
        let Some(mut earlier) = clips.next() else { continue };
        for clip in clips {
            // A note that is read where it is cited borrows its audio from a distant chapter.
            if clip.begin < earlier.end && clip.chapter <= earlier.chapter + 1 {
                let (code, message) = match clip.jumps_back_from(earlier) {
                    true => (
                        Code::ClipOrder,
                        format!("this clip jumps back to {}, after one that ends at {}", clip.begin, earlier.end),
                    ),
                    false => (
                        Code::ClipOverlap,
                        format!(
                            "this clip begins {} before the last one ends, so that is heard twice",
                            earlier.end - clip.begin
                        ),
                    ),
                };
                let end = earlier.element().clip().end.map_or(earlier.element().tag, |end| end.span);
                let mut finding = Finding::new(code, clip.element().tag, message)
                    .label(end, format!("the last clip ends at {}", earlier.end));
                finding.labels.extend(
                    clip.element().clip().begin.map(|begin| (begin.span, format!("this one begins at {}", clip.begin))),
                );
                findings.push(finding);
            }
            earlier = clip;
        }
    }
}

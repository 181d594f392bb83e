use rustc_hash::FxHashSet;

use crate::base::host::Flaw;
use crate::base::{Code, Finding, quoted};
use crate::check::rule::Rule;
use crate::model::{Document, Length, Medium};

pub(super) const DAMAGED_MEDIA: Rule = Rule {
    code: Code::DamagedMedia,
    is_quiet_under: &[],
    what: "A media file disagrees with its own header. It is cut off, as an unfinished download is, or several files \
           were\njoined end to end. Players differ on how long it lasts; elastime goes by what is there.",
    example: r#"<audio src="half-downloaded.wav"/>"#,
    mend: "Fetch the file again, or encode the joined parts as one. `fix` changes no clip and no total because of it.",
};

/// One finding for each file, at the first element that plays it.
pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let mut reported = FxHashSet::default();
    for id in document.ids() {
        let Some(Medium { src, length: Length::Probed(probe), .. }) = document.medium(id) else { continue };
        let Some(flaw) = probe.flaw.filter(|_| reported.insert(document[id].medium)) else { continue };
        let (name, length) = (quoted(src), probe.length.readable());
        let (message, help) = match flaw {
            Flaw::CutOff { declared: Some(declared) } => (
                format!("{name} is cut off: its header says {}, but it holds about {length}", declared.readable()),
                "fetch it again",
            ),
            Flaw::CutOff { declared: None } => (format!("{name} is cut off after about {length}"), "fetch it again"),
            Flaw::Joined { declared } => (
                format!(
                    "{name} is several files joined: the first lasts {}, but it holds {length}",
                    declared.readable()
                ),
                "encode it again as one file; some players stop, or seek wrongly, after the first",
            ),
        };
        findings.push(Finding::new(Code::DamagedMedia, document[id].tag, message).help(help));
    }
}

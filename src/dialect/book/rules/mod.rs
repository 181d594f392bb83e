//! The rules that only books have.

mod clip_order;
mod missing_media;
mod stale_total;
mod unplayed_audio;
mod variable_bit_rate;

use rustc_hash::FxHashSet;

pub(super) use self::unplayed_audio::is_meant;
use super::ledger::Ledger;
use super::voice::Narration;
use crate::base::{Code, Finding};
use crate::check::Rule;

pub(super) const RULES: &[Rule] = &[
    clip_order::CLIP_OVERLAP,
    clip_order::CLIP_ORDER,
    missing_media::MISSING_MEDIA,
    stale_total::STALE_TOTAL,
    unplayed_audio::UNPLAYED_AUDIO,
    variable_bit_rate::VARIABLE_BIT_RATE,
];

/// `findings` has those of the shared rules already.
pub(super) fn check(narration: &Narration, findings: &mut Vec<Finding>) {
    take_over(narration, findings);
    // Of an overlay on its own, it is not known that the rest of its book lies around it.
    if narration.contents.package.is_some() {
        missing_media::check(narration, findings);
    }
    for voice in &narration.voices {
        clip_order::check(voice, findings);
        unplayed_audio::check(narration, voice, findings);
        variable_bit_rate::check(voice, findings);
    }
    stale_total::check(&Ledger::new(narration, |after| is_meant(narration, after)), findings);
}

/// The shared rules see one chapter at a time, and neither a clip's neighbours nor the totals.
fn take_over(narration: &Narration, findings: &mut Vec<Finding>) {
    let damaged = narration.voices.iter().filter(|voice| voice.is_damaged());
    let repeats: FxHashSet<_> = damaged
        .flat_map(|voice| {
            let first = voice.first().map(|first| first.chapter);
            voice.clips().filter(move |clip| Some(clip.chapter) != first).map(|clip| clip.element().tag)
        })
        .collect();
    findings.retain(|finding| finding.code != Code::DamagedMedia || !repeats.contains(&finding.span));
    for finding in findings.iter_mut().filter(|finding| finding.code == Code::BeyondMedia) {
        finding.fix.clear();
        finding.help =
            Some("if the recording is whole, bring the clip within it; otherwise narration is missing from it".into());
    }
}

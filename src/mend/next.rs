//! Choosing what to mend next.

use rustc_hash::FxHashSet;

use super::duration::mend_duration;
use super::round::Mend;
use super::timing::mend_timing;
use crate::analysis::Analysis;
use crate::base::{Code, Finding};
use crate::parse::Loader;

/// The kinds of round, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Values and names that players pass over, though it is plain what they mean.
    Spelling,
    /// The other fixes that findings bring with them.
    Plain,
    Dialect,
    Timing,
    Duration,
    Totals,
}

impl Stage {
    pub const ALL: [Self; 6] = [Self::Spelling, Self::Plain, Self::Dialect, Self::Timing, Self::Duration, Self::Totals];

    /// The stage that makes the plain fix of a finding.
    fn of(code: Code) -> Self {
        match code {
            Code::InvalidTime
            | Code::InvalidAnnotation
            | Code::UnknownReference
            | Code::UnknownAttribute
            | Code::LooseCue => Self::Spelling,
            Code::StaleTotal => Self::Totals,
            _ => Self::Plain,
        }
    }

    /// Its round of edits; `None` if it has nothing to mend.
    pub fn mend(self, loader: &Loader, analysis: &Analysis) -> Option<Mend> {
        let (findings, unlocked) = (&analysis.findings, FxHashSet::default());
        match self {
            _ if !analysis.is_well_formed() => None,
            Self::Dialect => by_dialect(loader, analysis, findings),
            Self::Timing | Self::Duration
                if analysis.documents.iter().any(|played| !played.document.nature.is_playlist) =>
            {
                None
            }
            Self::Duration => mend_duration(loader, analysis),
            Self::Timing => {
                analysis.documents.iter().find_map(|played| mend_timing(loader, analysis, played, findings, &unlocked))
            }
            Self::Spelling | Self::Plain | Self::Totals => {
                let own: FxHashSet<_> = analysis.own_files().map(|source| source.id).collect();
                let wanted = findings.iter().filter(|finding| Self::of(finding.code) == self);
                let edits = wanted.flat_map(|finding| &finding.fix).filter(|edit| own.contains(&edit.span.file));
                Mend::plain(&loader.sources, &*analysis.notation, edits.cloned().collect())
            }
        }
    }
}

/// Up to `count` ways to mend one finding, the smallest first. Each leaves alone what the ones before it change.
pub(crate) fn alternatives(loader: &Loader, analysis: &Analysis, finding: &Finding, count: usize) -> Vec<Mend> {
    let wanted = std::slice::from_ref(finding);
    if let Some(only) = Mend::plain(&loader.sources, &*analysis.notation, finding.fix.clone())
        .or_else(|| by_dialect(loader, analysis, wanted))
    {
        return vec![only];
    }
    let (mut mends, mut locked) = (Vec::new(), FxHashSet::default());
    let Some(played) =
        analysis.documents.first().filter(|played| analysis.is_well_formed() && played.document.nature.is_playlist)
    else {
        return mends;
    };
    while mends.len() < count
        && let Some(mend) = mend_timing(loader, analysis, played, wanted, &locked)
    {
        locked.extend(mend.moves.iter().map(|moved| moved.setting));
        mends.push(mend);
    }
    mends
}

fn by_dialect(loader: &Loader, analysis: &Analysis, wanted: &[Finding]) -> Option<Mend> {
    Mend::plain(&loader.sources, &*analysis.notation, analysis.notation.mend(&analysis.documents, wanted, loader))
}

//! Choosing what to mend next.

use rustc_hash::FxHashSet;

use super::round::Mend;
use super::timing::mend_timing;
use crate::analysis::Analysis;
use crate::base::{Code, Finding};
use crate::parse::Loader;

/// The next round of edits; `None` when there is nothing more that can be mended.
pub(crate) fn next(loader: &Loader, analysis: &Analysis) -> Option<Mend> {
    if !analysis.is_well_formed() {
        return None;
    }
    let (findings, unlocked) = (&analysis.findings, FxHashSet::default());
    let own: FxHashSet<_> = analysis.own_files().map(|source| source.id).collect();
    let plain_fixes = |of_totals: bool| {
        let wanted = findings.iter().filter(|finding| (finding.code == Code::StaleTotal) == of_totals);
        let edits = wanted.flat_map(|finding| &finding.fix).filter(|edit| own.contains(&edit.span.file));
        Mend::plain(&loader.sources, edits.cloned().collect())
    };
    let timing =
        || analysis.documents.iter().find_map(|played| mend_timing(loader, analysis, played, findings, &unlocked));
    plain_fixes(false).or_else(|| by_dialect(loader, analysis, findings)).or_else(timing).or_else(|| plain_fixes(true))
}

/// Up to `count` ways to mend one finding, the smallest first. Each leaves alone what the ones before it change.
pub(crate) fn alternatives(loader: &Loader, analysis: &Analysis, finding: &Finding, count: usize) -> Vec<Mend> {
    let wanted = std::slice::from_ref(finding);
    if let Some(only) =
        Mend::plain(&loader.sources, finding.fix.clone()).or_else(|| by_dialect(loader, analysis, wanted))
    {
        return vec![only];
    }
    let (mut mends, mut locked) = (Vec::new(), FxHashSet::default());
    let Some(played) = analysis.documents.first().filter(|_| analysis.is_well_formed()) else { return mends };
    while mends.len() < count
        && let Some(mend) = mend_timing(loader, analysis, played, wanted, &locked)
    {
        locked.extend(mend.moves.iter().map(|moved| moved.setting));
        mends.push(mend);
    }
    mends
}

fn by_dialect(loader: &Loader, analysis: &Analysis, wanted: &[Finding]) -> Option<Mend> {
    Mend::plain(&loader.sources, analysis.notation.mend(&analysis.documents, wanted, loader))
}

use crate::base::{Code, Finding, Time, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::book::ledger::{Account, Ledger, Role};
use crate::dialect::book::package::Declared;
use crate::dialect::book::totals::{Totals, is_near};

pub(super) const STALE_TOTAL: Rule = Rule {
    code: Code::StaleTotal,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "A length that a narrated book declares is not what its clips add up to, or an EPUB lacks one. Reading \
           systems show these\ntotals, and seek by them. A total may be off by what its format's validator allows: 1s in \
           EPUB, and in DAISY 500 ms or\nits last digit.",
    example: r#"<smil>
  <head><meta name="ncc:timeInThisSmil" content="0:00:30"/></head>
  <body><audio src="c.mp3" clip-begin="npt=0s" clip-end="npt=12s"/></body>
</smil>"#,
    mend: "`fix` writes the right total, in the same style. It leaves one that is too long by audio that no clip plays, \
           since that may\nbe the only sign of lost narration, and one whose clips or recording still have a fault.",
};

pub(super) fn check(ledger: &Ledger, findings: &mut Vec<Finding>) {
    let totals = Totals::new(ledger);
    let stale: Vec<_> = totals.accounts.iter().map(|account| describe(&totals, account)).collect();
    let value =
        |(account, stale): (&Account, &Option<Finding>)| stale.as_ref().and_then(|_| totals.true_value(account));
    let edits = totals.edits(totals.accounts.iter().zip(&stale).map(value).collect());
    let (first, mut companions) = (findings.len(), Vec::new());
    for ((account, stale), edit) in totals.accounts.iter().zip(stale).zip(edits) {
        match (stale, edit) {
            (Some(finding), Some(edit)) => {
                findings.push(finding.help(format!("write `{}`", edit.text.trim())).fix(edit))
            }
            (Some(finding), None) => findings.push(Finding { help: why_it_stays(&totals, account), ..finding }),
            (None, edit) => companions.extend(edit),
        }
    }
    // Totals that were near enough change too, where the others would otherwise disagree with them.
    if let Some(finding) = findings[first..].iter_mut().max_by_key(|finding| !finding.fix.is_empty()) {
        finding.fix.extend(companions);
    }
}

fn describe(totals: &Totals, account: &Account) -> Option<Finding> {
    let what = account.what;
    let declared = match &account.declared {
        Declared::Written(declared) => *declared,
        Declared::Missing(vacancy) => {
            let message = format!("{what} is not declared, and an EPUB needs its `media:duration`");
            return Some(Finding::new(Code::StaleTotal, vacancy.subject, message));
        }
    };
    let truth = match account.tally.filter(|_| !totals.holds(account)) {
        Some(tally) if tally.played == tally.clips => format!("the clips add up to {}", tally.played.readable()),
        Some(tally) => format!("it plays for {}", tally.played.readable()),
        None if account.role == Role::Whole && totals.parts_hold() => {
            let sum = totals.sum_of_parts(&[]).filter(|&sum| !is_near(totals.ledger, declared, sum))?;
            format!("those of its overlays add up to {}", sum.readable())
        }
        None => return None,
    };
    Some(Finding::new(
        Code::StaleTotal,
        declared.span,
        format!("{what} is declared as {}, but {truth}", declared.value.readable()),
    ))
}

fn why_it_stays(totals: &Totals, account: &Account) -> Option<String> {
    let tally = account.tally?;
    let (narration, length) = (totals.ledger.narration, tally.played.readable());
    if let Some(entry) = narration.contents.listed_once().filter(|_| !account.chapters.is_empty()) {
        let source = narration.loader.sources.get(entry.span.file);
        let file = quoted(source.slice(entry.span).split('#').next().unwrap_or_default());
        return Some(format!("only one of the navigation file and `master.smil` lists {file}, so `fix` leaves this"));
    } else if tally.played == Time::ZERO {
        return Some("this chapter has no clip, so its narration may have been lost, and `fix` leaves this".into());
    }
    Some(match account.declared.time().and_then(|declared| totals.ledger.sign_of_loss(declared, &tally)) {
        Some(unplayed) => format!(
            "no clip plays {} of the audio, so narration may have been lost and `fix` leaves this; if none was, make it {length}",
            unplayed.readable()
        ),
        None => "`fix` corrects this once the other findings in what it covers are mended".into(),
    })
}

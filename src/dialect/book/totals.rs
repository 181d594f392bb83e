//! Comparing a total as it is written, and writing new ones so that a book that passed epubcheck still does.

use super::ledger::{Account, Ledger, Role, Tally};
use super::package::{Declared, Format, Vacancy};
use crate::base::{Edit, Span, Time};
use crate::model::Written;
use crate::parse::syntax::Style;

/// A book's totals.
pub(super) struct Totals<'l> {
    pub ledger: &'l Ledger<'l, 'l>,
    pub accounts: Vec<Account>,
    /// What each chapter adds to the book.
    shares: Vec<Option<Tally>>,
    format: Format,
}

/// Whether a total is `actual`, within its format's tolerance or else its last digit. A total in minutes gets no more.
pub(super) fn is_near(ledger: &Ledger, declared: Written<Time>, actual: Time) -> bool {
    let (error, source) = ((declared.value - actual).abs(), ledger.narration.loader.sources.get(declared.span.file));
    error <= ledger.narration.contents.format().tolerance()
        || error < Style::of(source.slice(declared.span)).precision().min(Time::SECOND)
}

impl<'l> Totals<'l> {
    pub fn new(ledger: &'l Ledger<'l, 'l>) -> Self {
        let (accounts, shares) = ledger.accounts();
        Self { ledger, accounts, shares, format: ledger.narration.contents.format() }
    }

    fn text(&self, span: Span) -> String {
        self.ledger.narration.loader.sources.get(span.file).slice(span).to_owned()
    }

    /// Whether an account is right, or cannot be told to be wrong.
    pub fn holds(&self, account: &Account) -> bool {
        let Declared::Written(declared) = account.declared else { return false };
        let Some(tally) = account.tally else { return true };
        // Some tools add up totals that they have rounded.
        let rounded_parts = || {
            let text = self.text(declared.span);
            let parts = account.chapters.iter().filter_map(|&chapter| self.shares[chapter]);
            parts.map(|part| Style::of(&text).round(part.played)).sum()
        };
        let declared_parts = || self.sum_of_parts(&[]).filter(|_| account.role == Role::Whole && self.parts_hold());
        is_near(self.ledger, declared, tally.nearest(declared.value))
            || (account.chapters.len() > 1 && is_near(self.ledger, declared, rounded_parts()))
            || declared_parts().is_some_and(|sum| is_near(self.ledger, declared, sum))
    }

    fn parts(&self) -> impl Iterator<Item = (usize, &Account)> {
        self.accounts.iter().enumerate().filter(|(_, account)| account.role == Role::Part)
    }

    pub fn parts_hold(&self) -> bool {
        self.parts().all(|(_, part)| self.holds(part))
    }

    /// What an EPUB's overlays are declared to add up to, with these new `values`. `None` if one is not known.
    pub fn sum_of_parts(&self, values: &[Option<Time>]) -> Option<Time> {
        let is_complete = self.format == Format::Epub && self.parts().count() == self.shares.len();
        let value = |(index, part): (usize, &Account)| values.get(index).copied().flatten().or(part.declared.time());
        self.parts().map(value).sum::<Option<Time>>().filter(|_| is_complete)
    }

    /// What an account should say, unless rewriting it would remove the sign of a fault.
    pub fn true_value(&self, account: &Account) -> Option<Time> {
        let tally = account.tally.filter(|tally| !tally.is_doubtful)?;
        let is_sign = account.declared.time().is_some_and(|declared| {
            (tally.is_unheard && declared > tally.played) || self.ledger.sign_of_loss(declared, &tally).is_some()
        });
        (!is_sign).then_some(tally.played)
    }

    /// For each account, the edit that gives it its new value, or the one that it needs to agree with the others.
    pub fn edits(&self, mut values: Vec<Option<Time>>) -> Vec<Option<Edit>> {
        self.reconcile(&mut values);
        self.accounts.iter().zip(values).map(|(account, value)| self.edit(&account.declared, value?)).collect()
    }

    /// epubcheck wants an EPUB's whole within a second of its parts.
    fn reconcile(&self, values: &mut [Option<Time>]) {
        let Some(whole) = self.accounts.iter().position(|account| account.role == Role::Whole) else { return };
        let Some(wanted) = values[whole].or(self.accounts[whole].declared.time()) else { return };
        let agrees = |values: &[Option<Time>]| {
            self.sum_of_parts(values).is_none_or(|sum| (sum - wanted).abs() <= self.format.tolerance())
        };
        if agrees(values) || values.iter().all(Option::is_none) {
            return;
        }
        if values[whole].is_none() {
            let change = self.sum_of_parts(values).zip(self.sum_of_parts(&[])).map(|(new, old)| new - old);
            values[whole] = change.map(|change| wanted + change);
            return;
        }
        for (index, part) in self.parts() {
            values[index] = values[index].or_else(|| self.true_value(part));
        }
        if !agrees(values) {
            values[whole] = self.sum_of_parts(values);
        }
    }

    /// `None` if the total says that already.
    fn edit(&self, declared: &Declared, value: Time) -> Option<Edit> {
        let exact = Style::of("0.000").round(value);
        match declared {
            Declared::Missing(Vacancy { insertion, .. }) => {
                let text = insertion.text.replacen("></", &format!(">{}</", Style::of("0:00:00.000").write(exact)), 1);
                Some(Edit::new(insertion.span, text))
            }
            Declared::Written(written) => {
                let text = self.text(written.span);
                let style = Style::of(&text);
                // Rounded parts would not add up to an EPUB's whole, and whole minutes say too little.
                let rounded = Some(style.round(value)).filter(|&rounded| {
                    self.format == Format::Daisy && (rounded - value).abs() <= self.format.tolerance()
                });
                let value = rounded.unwrap_or(exact);
                (value != written.value).then(|| Edit::new(written.span, style.write(value)))
            }
        }
    }
}

//! The viewer's settings, and the alternatives that they pick.

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::Test;
use super::document::{Document, DurationChoice};
use super::element::Kind;
use super::identity::ElementId;

/// One way that the viewer's settings may be.
#[derive(Clone, Default)]
pub(crate) struct Scenario {
    /// These outrank the document's own.
    pub variables: FxHashMap<Box<str>, Box<str>>,
    /// Elements that play whatever their tests say.
    forced: FxHashSet<ElementId>,
    /// Each condition that only the player can decide holds, unless a variable says otherwise.
    grants_conditions: bool,
    pub picks: Picks,
}

/// Which children a pool picks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Picks {
    /// Any, so that its turn has a known length only if they all give the same.
    #[default]
    Any,
    Shortest,
    Longest,
    /// The very longest each time, as it is once a fit has made them equal.
    Level,
}

impl Scenario {
    pub fn new(document: &Document, settings: &[(String, String)]) -> Self {
        let given = settings.iter().map(|(name, value)| (name.as_str().into(), value.as_str().into()));
        Self { variables: document.variables.iter().cloned().chain(given).collect(), ..Self::default() }
    }

    pub fn granting_conditions(&self) -> Self {
        Self { grants_conditions: true, picks: Picks::Level, ..self.clone() }
    }

    pub fn picking(&self, picks: Picks) -> Self {
        Self { picks, ..self.clone() }
    }

    pub fn value(&self, variable: &str) -> Option<&str> {
        self.variables.get(variable).map(|value| &**value)
    }

    /// Whether an element's `expr` holds, if it has one and that is settled. The variable `#id` settles it.
    pub fn condition(&self, document: &Document, id: ElementId) -> Option<bool> {
        document[id].timing().condition?;
        let given = document.short_name(id).and_then(|name| self.value(&format!("#{name}")));
        given.map(|value| value == "true").or(self.grants_conditions.then_some(true))
    }

    /// The alternative that a switch plays: the first that passes, or failing that the first that might.
    pub fn choose<'a>(
        &self,
        document: &Document,
        switch: ElementId,
        lookup: &impl Fn(&str) -> Option<&'a str>,
    ) -> Option<ElementId> {
        let verdict = |id: ElementId| document[id].timing().test.as_ref().map(|test| test.evaluate(lookup));
        let children = || document.children(switch);
        let first = |wanted: Option<bool>| {
            let passes = |&id: &ElementId| {
                verdict(id).map_or(wanted.is_some() && !document[id].timing().is_default, |verdict| verdict == wanted)
            };
            children().filter(passes).min_by_key(|&id| document[id].timing().priority.class)
        };
        (children().find(|id| self.forced.contains(id)).or_else(|| first(Some(true))))
            .or_else(|| children().find(|&id| document[id].timing().is_default))
            .or_else(|| first(None))
    }

    /// Gives each element whose duration depends on the settings the one that it has in this scenario.
    pub fn choose_durations(&self, document: &mut Document) {
        let choices = std::mem::take(&mut document.duration_choices);
        let verdict = |choice: &DurationChoice| {
            choice.test.as_ref().map_or(Some(true), |test| test.evaluate(&|variable| self.value(variable)))
        };
        for options in choices.chunk_by(|one, other| one.element == other.element) {
            let first = |wanted| options.iter().find(|option| verdict(option) == wanted);
            let chosen = first(Some(true)).or_else(|| first(None));
            document[options[0].element].duration = chosen.and_then(|option| option.duration);
        }
    }

    /// For each element, whether a test or a switch leaves it out.
    pub fn skipped(&self, document: &Document) -> Vec<bool> {
        let (mut skipped, lookup) = (vec![false; document.elements.len()], |variable: &str| self.value(variable));
        for id in document.ids() {
            let (element, parent) = (&document[id], document[id].parent);
            let fails = |test: &Test| test.evaluate(&lookup) == Some(false) && !self.forced.contains(&id);
            skipped[id.index()] |= skipped[parent.index()]
                || self.condition(document, id) == Some(false)
                || (document[parent].kind != Kind::Switch && element.timing().test.as_ref().is_some_and(fails));
            if element.kind == Kind::Switch {
                let chosen = self.choose(document, id, &lookup);
                for child in document.children(id) {
                    skipped[child.index()] = Some(child) != chosen;
                }
            }
        }
        skipped
    }

    /// A scenario that plays as many as can go together of the elements still `unseen`. `None` if there are none.
    pub fn covering(&self, document: &Document, unseen: &[bool]) -> Option<Self> {
        let leads_to_unseen = document.holds(|id| unseen[id.index()]);
        let (mut scenario, mut promised) = (self.clone(), FxHashMap::<&str, &str>::default());
        let (mut decided, mut next) = (FxHashSet::default(), 0);
        while let Some(element) = document.elements.get(next) {
            let (id, is_alternative) = (ElementId(next as u32), document[element.parent].kind == Kind::Switch);
            let mut needs = Vec::new();
            if let Some(test) = &element.timing().test {
                test.witnesses(&mut needs);
            }
            let agrees =
                needs.iter().all(|(variable, value)| promised.get(variable).is_none_or(|known| known == value));
            if !leads_to_unseen[next] || !agrees || (is_alternative && !decided.insert(element.parent)) {
                next = element.after as usize;
                continue;
            }
            if is_alternative || element.timing().test.is_some() {
                scenario.forced.insert(id);
                promised.extend(needs);
            }
            next += 1;
        }
        scenario.variables.extend(promised.into_iter().map(|(variable, value)| (variable.into(), value.into())));
        (!scenario.forced.is_empty()).then_some(scenario)
    }
}

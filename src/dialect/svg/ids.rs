//! The ids of a drawing, and the mends of references to them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::{Code, Edit, Finding, Span, quoted};
use crate::parse::syntax;
use crate::parse::xml::{Attribute, Node, Tree, escape};

/// Looking for a near miss among the ids takes linear time, so only this many unknown ones get that.
const SUGGESTIONS: usize = 2000;

pub(super) const NAMESPACE: &str = "http://www.w3.org/2000/svg";

pub(super) fn is_svg(node: Node) -> bool {
    node.namespace() == NAMESPACE || node.tree.root().is_some_and(|root| root.namespace() == node.namespace())
}

pub(super) fn is_animation(node: Node) -> bool {
    matches!(node.name(), "animate" | "set" | "animateTransform" | "animateMotion") && is_svg(node)
}

struct Holders<'a> {
    first: Node<'a>,
    second: Option<Span>,
    /// Where `begin` and `end` name it.
    references: Vec<Span>,
}

pub(super) struct Ids<'a> {
    tree: &'a Tree,
    holders: FxHashMap<Cow<'a, str>, Holders<'a>>,
    suggestions: usize,
}

impl<'a> Ids<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut holders = FxHashMap::<_, Holders>::default();
        for (node, id) in tree.nodes().filter_map(|node| Some((node, node.value("id")?))) {
            let holders = holders.entry(id).or_insert(Holders { first: node, second: None, references: Vec::new() });
            holders.second = holders.second.or((holders.first.tag() != node.tag()).then_some(node.tag()));
        }
        Self { tree, holders, suggestions: 0 }
    }

    /// The first element with this id, which is the one that browsers take.
    pub fn get(&self, id: &str) -> Option<Node<'a>> {
        self.holders.get(id).map(|holders| holders.first)
    }

    /// The element that a time names. The id is written at `place`, within the `entry`.
    pub fn resolve(&mut self, id: &str, place: Span, entry: Span, findings: &mut Vec<Finding>) -> Option<Node<'a>> {
        let Some(holders) = self.holders.get_mut(id) else {
            let mend = |renamed: &str| Edit::new(place, escape(&renamed.replace('.', "\\.")));
            findings.push(self.unknown(id, entry, "browsers wait for it for ever", mend));
            return None;
        };
        holders.references.push(place);
        let duplicate = |second| {
            let finding = Finding::duplicate_id(id, entry, holders.first.tag(), second);
            finding.help("give each its own id; pointing this at the other one changes the animation")
        };
        findings.extend(holders.second.map(duplicate));
        Some(holders.first)
    }

    /// The finding on an `href` that leads nowhere, with what `follows` from that.
    pub fn dangling(&mut self, href: Attribute, follows: &str) -> Option<Finding> {
        let (name, place) = (href.value(), self.tree.source.span_of(href.raw()));
        match name.strip_prefix('#') {
            Some(id) if self.get(id).is_some() => None,
            Some(id) => {
                let mend = |renamed: &str| Edit::new(place, format!("#{}", escape(renamed)));
                Some(self.unknown(id, href.span(), follows, mend))
            }
            None => {
                let message = format!("{} names no element of this file", quoted(&name));
                Some(Finding::new(Code::UnknownReference, href.span(), message).help(follows))
            }
        }
    }

    fn unknown(&mut self, id: &str, entry: Span, follows: &str, mend: impl Fn(&str) -> Edit) -> Finding {
        let finding = Finding::new(Code::UnknownReference, entry, format!("no element has the id {}", quoted(id)));
        self.suggestions += 1;
        let known = || self.holders.keys().map(|known| &**known).take_while(|_| self.suggestions <= SUGGESTIONS);
        let has_prefix =
            |known: &&str| known.strip_suffix(id).is_some_and(|prefix| prefix.ends_with(['_', '-', ':', '.']));
        // A tool gives its prefix to every id. In a sheet of several drawings, SVGO's is known by its ending.
        let is_gained = |prefix: &str| prefix.ends_with("__") || known().all(|other| other.starts_with(prefix));
        let longer: Vec<_> = known().filter(has_prefix).filter(|_| !id.is_empty()).take(2).collect();
        match longer[..] {
            [renamed] if is_gained(&renamed[..renamed.len() - id.len()]) && self.holders[renamed].second.is_none() => {
                finding.help(format!("it has been renamed to {}, and this has not", quoted(renamed))).fix(mend(renamed))
            }
            _ => {
                let near = syntax::nearest(id, known()).or(longer.into_iter().min());
                finding.help(near.map_or(follows.into(), |near| format!("did you mean {}?", quoted(near))))
            }
        }
    }

    /// The edits that give an id a name which every browser reads, if nothing but times could refer to it.
    pub fn renaming(&self, id: &str) -> Option<Vec<Edit>> {
        let (holders, text) =
            (self.holders.get(id).filter(|holders| holders.second.is_none())?, &self.tree.source.text);
        let safe: String = id.chars().map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect();
        let safe = if safe.starts_with(char::is_numeric) { format!("_{safe}") } else { safe };
        let places: Vec<_> =
            holders.references.iter().copied().chain([holders.first.attribute("id")?.span()]).collect();
        let is_in_name = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
        let is_other_use = |(at, _): (usize, &str)| {
            let stands_alone = !text[..at].ends_with(is_in_name) && !text[at + id.len()..].starts_with(is_in_name);
            stands_alone && !places.iter().any(|place| place.range().contains(&at))
        };
        // A script or a selector on attributes can reach an id without spelling it out.
        let is_reachable = text.contains("[id") || self.tree.nodes().any(has_script);
        let is_taken = self
            .holders
            .keys()
            .any(|other| other != id && other.replace(|letter: char| !letter.is_alphanumeric(), "_") == safe);
        (!is_reachable && !is_taken && !text.match_indices(id).any(is_other_use))
            .then(|| places.into_iter().map(|place| Edit::new(place, &*safe)).collect())
    }
}

pub(super) fn has_script(node: Node) -> bool {
    node.name() == "script" || node.attributes().any(|attribute| attribute.qualified_name().starts_with("on"))
}

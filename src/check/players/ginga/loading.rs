//! Reading a document as Ginga does, with the bases that it imports. It gives up at the first thing that it does not take.

use rustc_hash::FxHashSet;

use super::elements::{self, Refusal};
use super::references::{Ids, Loaded, original};
use crate::base::{FileId, Finding, limits, quoted, with_stack};
use crate::check::players::departure::{Import, differs};
use crate::parse::xml::{ANNOTATIONS, Node};

struct Loader<'a, 'i> {
    import: Import<'a, 'i>,
    /// The files that are being read.
    open: Vec<FileId>,
    loaded: Vec<Loaded<'a>>,
    ids: Ids<'a>,
    refusals: Vec<Refusal>,
    /// Some elements were not read, so a reference may lead to one of those.
    is_partial: bool,
}

pub(in crate::check) fn check_markup<'a>(root: Node<'a>, import: Import<'a, '_>, findings: &mut Vec<Finding>) {
    let open = vec![root.tag().file];
    let mut loader =
        Loader { import, open, loaded: Vec::new(), ids: Ids::default(), refusals: Vec::new(), is_partial: false };
    loader.load(root, None, "");
    if !loader.is_partial {
        loader.refusals.extend(loader.loaded.iter().filter_map(|loaded| loader.ids.check(loaded).err()));
    }
    let mut told = FxHashSet::default();
    loader.refusals.retain(|(_, reason)| told.insert(reason.clone()));
    findings.extend(
        loader
            .refusals
            .into_iter()
            .map(|(span, reason)| differs(span, format!("Ginga refuses the document: {reason}"))),
    );
}

impl<'a> Loader<'a, '_> {
    fn load(&mut self, node: Node<'a>, parent: Option<Node<'a>>, prefix: &str) {
        if let Some(refusal) = elements::misplaced(node, parent) {
            self.is_partial |= node.id().is_some() || node.children().next().is_some();
            return self.refusals.push(refusal);
        }
        elements::check(node, &mut self.refusals);
        let loaded = Loaded { node, parent, prefix: prefix.into() };
        if let Some(id) = node.attribute("id").filter(|id| !id.value().is_empty())
            && self.ids.by_id.entry(format!("{prefix}{}", id.value())).or_insert_with(|| loaded.clone()).node.tag()
                != node.tag()
        {
            self.refusals.push((id.span(), format!("more than one element has the id {}", quoted(&id.value()))));
        }
        match (node.name(), parent) {
            ("media", _) => self.ids.aliases.entry(original(node)).or_default().push(node),
            ("importBase", Some(base)) => self.import_base(node, base.name(), prefix),
            _ => {}
        }
        self.loaded.push(loaded);
        for child in node.children().filter(|child| child.namespace() != ANNOTATIONS && !child.is_entity()) {
            with_stack(|| self.load(child, Some(node), prefix));
        }
    }

    /// Only the base that is asked for is read, and for descriptors the regions and transitions that they use.
    fn import_base(&mut self, import: Node<'a>, base: &str, prefix: &str) {
        let is_wanted = |node: &Node| {
            node.name() == base || (base == "descriptorBase" && matches!(node.name(), "regionBase" | "transitionBase"))
        };
        let root = (self.import)(import);
        let head = root.filter(|root| root.name() == "ncl").and_then(|root| root.child("head"));
        let reason = match head.filter(|head| head.children().any(|child| child.name() == base)) {
            _ if root.is_none() => "it cannot read this import".into(),
            None => format!("this import has no {} in an `ncl` and its `head`", quoted(base)),
            Some(head) if self.open.contains(&head.tag().file) => {
                "this import leads back to a file that is being read".into()
            }
            Some(head) => {
                let prefix = format!("{prefix}{}#", import.value("alias").unwrap_or_default());
                self.open.push(head.tag().file);
                for wanted in head
                    .children()
                    .filter(is_wanted)
                    .filter(|_| self.loaded.len() < limits::ELEMENTS / 10)
                    .collect::<Vec<_>>()
                {
                    self.load(wanted, Some(head), &prefix);
                }
                self.open.pop();
                return;
            }
        };
        self.is_partial = true;
        self.refusals.push((import.tag(), reason));
    }
}

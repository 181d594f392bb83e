//! Chosen values as NCL, private to one medium or bind.
//!
//! Imported definitions stay as they are. So do shared ones, unless a change of pace takes all their users to one value.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::markup::{BindMarkup, ConnectorHome, ConnectorUse, Markup, Place};
use crate::base::{Edit, Source, Span, Time};
use crate::dialect::rewrite::{set_attribute, time_text};
use crate::model::{Action, Document, ElementId, Move, Rewrite, Setting, Verb, Written};
use crate::parse::xml;

pub(super) fn write(document: &Document, markup: &Markup, moves: &[Move]) -> Vec<Rewrite> {
    let (texts, mut rewrites) = (Texts::new(document, markup, moves), Vec::new());
    // By link, the new delays that its connector has no parameter for.
    let mut homeless = BTreeMap::<usize, BTreeMap<usize, Time>>::new();
    for moved @ &Move { setting, to, .. } in moves {
        let old = text_of(document, markup, setting);
        let text = time_text(moved, old.map(|old| document.text(old)));
        let boundary = |id, attribute, old: Option<Written<Time>>| {
            let old = old.map(|old| old.span);
            set_attribute(document, id, attribute, old, time_text(moved, old.map(|old| document.text(old))))
        };
        match setting {
            Setting::Length(id) => rewrites.push(match only_entry(document, id).filter(|_| markup.trims_at_areas) {
                Some(area) => boundary(area, "end", None),
                None => duration(document, id, text, &texts),
            }),
            Setting::AreaBegin(id) => rewrites.push(boundary(id, "begin", document[id].clip().begin)),
            Setting::AreaEnd(id) => rewrites.push(boundary(id, "end", document[id].clip().end)),
            Setting::Delay(index) => {
                let (action, bind) = (&document.actions[index as usize], &markup.binds[index as usize]);
                let subject = action.target.first().copied();
                match (bind.private_delay.or(old.filter(|&old| texts.moves_as_one(old))), &bind.delay_parameter) {
                    (Some(old), _) => rewrites.push(Rewrite::replacing(subject, action.tag, "delay", old, text)),
                    (None, Some(parameter)) => rewrites.push(bind_parameter(document, action, bind, parameter, to)),
                    (None, None) => {
                        homeless.entry(action.link).or_default().insert(index as usize, to);
                    }
                }
            }
            _ => {}
        }
    }
    // Each user of a shared text is listed as changed, and the text is edited once.
    let mut edited = FxHashSet::default();
    for rewrite in &mut rewrites {
        rewrite.edits.retain(|edit| edit.span.range().is_empty() || edited.insert(edit.span));
    }
    let mut connectors = Vec::new();
    for (link, delays) in homeless {
        connectors.extend(private_connector(document, markup, link, &delays, &mut rewrites));
    }
    if let Some((home, last)) = markup.connector_home.zip(rewrites.last_mut()).filter(|_| !connectors.is_empty()) {
        last.edits.push(add_connectors(&document.source, home, connectors));
    }
    rewrites
}

/// The area, with a begin and no end, at which every action starts a medium that has no duration.
fn only_entry(document: &Document, id: ElementId) -> Option<ElementId> {
    let is_entry = |&area: &ElementId| {
        let clip = document[area].clip();
        clip.start() > Time::ZERO && clip.end.is_none() && !document[area].is_shared
    };
    document.children(id).find(is_entry).filter(|_| document[id].duration.is_none())?;
    let starts = document.actions.iter().filter(|action| matches!(action.verb, Verb::Start));
    let mut entries =
        starts.flat_map(|action| action.target.iter().copied()).filter(|&target| document.contains(id, target));
    entries.next().filter(|&first| first != id && is_entry(&first) && entries.all(|other| other == first))
}

/// The text that a duration or a delay comes from, which others may share.
fn text_of(document: &Document, markup: &Markup, setting: Setting) -> Option<Span> {
    match setting {
        Setting::Length(id) => document[id].duration.map(|duration| duration.span),
        Setting::Delay(index) => markup.binds[index as usize].delay_text,
        _ => None,
    }
}

/// For each text of this file that gives a duration or a delay, what becomes of its users.
struct Texts(FxHashMap<Span, Vec<Option<Move>>>);

impl Texts {
    fn new(document: &Document, markup: &Markup, moves: &[Move]) -> Self {
        let delays = (0..document.actions.len() as u32).map(Setting::Delay);
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for setting in document.ids().map(Setting::Length).chain(delays) {
            if let Some(text) = text_of(document, markup, setting).filter(|text| text.file == document.source.id) {
                let moved = moves.binary_search_by_key(&setting, |moved| moved.setting).ok().map(|at| moves[at]);
                users.entry(text).or_default().push(moved);
            }
        }
        for users in users.values_mut() {
            users.dedup_by(|next, kept| {
                next.zip(*kept).is_some_and(|(next, kept)| next.keeps_form && next.to == kept.to)
            });
        }
        Self(users)
    }

    /// Whether it has one user, or a change of pace gives all of them the same value.
    fn has_one_value(&self, text: Span) -> bool {
        self.0.get(&text).is_some_and(|users| users.len() == 1)
    }

    fn moves_as_one(&self, text: Span) -> bool {
        self.has_one_value(text) && self.0[&text][0].is_some_and(|moved| moved.keeps_form)
    }
}

fn add_connectors(source: &Source, home: ConnectorHome, connectors: Vec<String>) -> Edit {
    let (place, children) = match home {
        ConnectorHome::Base(base) => (base, connectors),
        ConnectorHome::Head(head) => (head, vec![format!("<connectorBase>{}</connectorBase>", connectors.concat())]),
    };
    xml::add_children(source, place.tag, place.whole, &children)
}

fn adding(
    element: Option<ElementId>,
    tag: Span,
    attribute: &'static str,
    from: Option<Span>,
    to: String,
    edit: Edit,
) -> Rewrite {
    Rewrite { element, tag, attribute, from, to, edits: smallvec![edit] }
}

/// The prefix, with its colon, that the element with this start tag uses.
fn prefix(document: &Document, tag: Span) -> &str {
    let name = document.text(tag)[1..]
        .split(|character: char| character.is_whitespace() || "/>".contains(character))
        .next()
        .unwrap_or_default();
    &name[..name.find(':').map_or(0, |colon| colon + 1)]
}

fn duration(document: &Document, id: ElementId, to: String, texts: &Texts) -> Rewrite {
    let (element, source) = (&document[id], &document.source);
    let old = element.duration.map(|duration| duration.span);
    let is_private = |span: &Span| element.span().contains(*span) || texts.has_one_value(*span);
    let blank = element.timing().blank_duration.filter(|&tag| element.span().contains(tag));
    let edit = match (blank, old.filter(is_private)) {
        (Some(tag), _) => match xml::value_in_tag(source, tag, "value") {
            Some(span) => Edit::new(span, to.clone()),
            None => xml::add_attributes(source, tag, &[("value", &to)]),
        },
        (None, Some(span)) => Edit::new(span, to.clone()),
        (None, None) => {
            let property = format!("<{}property name=\"explicitDur\" value=\"{to}\"/>", prefix(document, element.tag));
            xml::add_children(source, element.tag, element.span(), &[property])
        }
    };
    adding(Some(id), element.tag, "explicitDur", old, to, edit)
}

fn bind_parameter(document: &Document, action: &Action, bind: &BindMarkup, parameter: &str, to: Time) -> Rewrite {
    let child =
        format!("<{}bindParam name=\"{}\" value=\"{to}\"/>", prefix(document, action.tag), xml::escape(parameter));
    let edit = xml::add_children(&document.source, action.tag, bind.place.whole, &[child]);
    adding(action.target.first().copied(), action.tag, "delay", None, to.to_string(), edit)
}

/// A shared connector with no parameter for the delay cannot vary by bind. This gives the link a copy that can, and
/// returns the copy's markup.
fn private_connector(
    document: &Document,
    markup: &Markup,
    link: usize,
    delays: &BTreeMap<usize, Time>,
    rewrites: &mut Vec<Rewrite>,
) -> Option<String> {
    let ConnectorUse { reference, connector: Place { tag, whole } } = *markup.connectors.get(&link)?;
    let source = document.source_of(tag);
    let old_id = xml::value_in_tag(source, tag, "id")?;
    let unused = |name: &String| !document.source.text.contains(name.as_str());
    let id = (link + 1..).map(|number| format!("{}_{number}_{}", source.slice(old_id), link + 1)).find(unused)?;
    let (mut edits, mut declarations) = (vec![Edit::new(old_id, id.clone())], String::new());
    let mut definitions: Vec<_> = delays.keys().map(|&index| markup.binds[index].definition).collect();
    definitions.sort_unstable();
    definitions.dedup();
    for (number, definition) in definitions.into_iter().enumerate() {
        let parameter = (number + 1..)
            .map(|number| format!("delay{number}"))
            .find(|name| !source.slice(whole).contains(name.as_str()) && !declarations.contains(name.as_str()))?;
        declarations += &format!("<{}connectorParam name=\"{parameter}\"/>", prefix(document, tag));
        edits.push(match definition.delay {
            Some(old) => Edit::new(old, format!("${parameter}")),
            None => xml::add_attributes(source, definition.tag, &[("delay", &format!("${parameter}"))]),
        });
        // The other binds of the role keep the delay that they had.
        for &index in document.links[link].actions.iter().filter(|&&index| markup.binds[index].definition == definition)
        {
            let (action, bind) = (&document.actions[index], &markup.binds[index]);
            let to = delays.get(&index).copied().unwrap_or(action.delay);
            rewrites.push(Rewrite { from: definition.delay, ..bind_parameter(document, action, bind, &parameter, to) });
        }
    }
    edits.push(Edit::new(tag.at(tag.end), declarations));
    rewrites.last_mut()?.edits.push(Edit::new(reference, id));
    let edited = source.edited_text(&edits);
    Some(edited[whole.start as usize..edited.len() - (source.text.len() - whole.end as usize)].to_owned())
}

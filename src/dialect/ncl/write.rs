//! Chosen values as NCL, private to one medium or bind. Shared and imported definitions stay as they are.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::markup::{BindMarkup, ConnectorHome, ConnectorUse, Markup, Place};
use crate::base::{Edit, Source, Span, Time};
use crate::dialect::rewrite::set_attribute;
use crate::model::{Action, Document, ElementId, Move, Rewrite, Setting, Written};
use crate::parse::xml;

pub(super) fn write(document: &Document, markup: &Markup, moves: &[Move]) -> Vec<Rewrite> {
    let mut uses = FxHashMap::<Span, u32>::default();
    for duration in document.elements.iter().filter_map(|element| element.duration) {
        *uses.entry(duration.span).or_default() += 1;
    }
    let mut rewrites = Vec::new();
    // By link, the new delays that its connector has no parameter for.
    let mut homeless = BTreeMap::<usize, BTreeMap<usize, Time>>::new();
    for &Move { setting, to, .. } in moves {
        let boundary = |id, attribute, old: Option<Written<Time>>| {
            set_attribute(document, id, attribute, old.map(|old| old.span), to.to_string())
        };
        match setting {
            Setting::Length(id) => rewrites.push(duration(document, id, to, &uses)),
            Setting::AreaBegin(id) => rewrites.push(boundary(id, "begin", document[id].clip().begin)),
            Setting::AreaEnd(id) => rewrites.push(boundary(id, "end", document[id].clip().end)),
            Setting::Delay(index) => {
                let (action, bind) = (&document.actions[index as usize], &markup.binds[index as usize]);
                let subject = action.target.first().copied();
                match (bind.private_delay, &bind.delay_parameter) {
                    (Some(old), _) => {
                        rewrites.push(Rewrite::replacing(subject, action.tag, "delay", old, to.to_string()))
                    }
                    (None, Some(parameter)) => rewrites.push(bind_parameter(document, action, bind, parameter, to)),
                    (None, None) => {
                        homeless.entry(action.link).or_default().insert(index as usize, to);
                    }
                }
            }
            Setting::Speed(_) | Setting::Offset(..) | Setting::End(_) => {}
        }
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
    to: Time,
    edit: Edit,
) -> Rewrite {
    Rewrite { element, tag, attribute, from, to: to.to_string(), edits: smallvec![edit] }
}

/// The prefix, with its colon, that the element with this start tag uses.
fn prefix(document: &Document, tag: Span) -> &str {
    let name = document.text(tag)[1..]
        .split(|character: char| character.is_whitespace() || "/>".contains(character))
        .next()
        .unwrap_or_default();
    &name[..name.find(':').map_or(0, |colon| colon + 1)]
}

fn duration(document: &Document, id: ElementId, to: Time, uses: &FxHashMap<Span, u32>) -> Rewrite {
    let (element, source) = (&document[id], &document.source);
    let old = element.duration.map(|duration| duration.span);
    let is_private = |span: &Span| element.span().contains(*span) || (span.file == source.id && uses[span] == 1);
    let blank = element.timing().blank_duration.filter(|&tag| element.span().contains(tag));
    let edit = match (blank, old.filter(is_private)) {
        (Some(tag), _) => match xml::value_in_tag(source, tag, "value") {
            Some(span) => Edit::new(span, to.to_string()),
            None => xml::add_attributes(source, tag, &[("value", &to.to_string())]),
        },
        (None, Some(span)) => Edit::new(span, to.to_string()),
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
    adding(action.target.first().copied(), action.tag, "delay", None, to, edit)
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

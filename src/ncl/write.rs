//! Chosen values as NCL, private to one medium or bind. Shared and imported definitions stay as they are.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use crate::base::{Edit, Span, Time};
use crate::model::{Document, ElementId, Move, Rewrite, Setting};
use crate::parse::xml;

pub(crate) fn write(document: &Document, moves: &[Move]) -> Vec<Rewrite> {
    let mut uses = FxHashMap::<Span, u32>::default();
    document
        .elements
        .iter()
        .filter_map(|element| element.duration)
        .for_each(|duration| *uses.entry(duration.span).or_default() += 1);
    let (mut rewrites, mut recast) = (Vec::new(), BTreeMap::<usize, Vec<(usize, Time)>>::new());
    for &Move { setting, to, .. } in moves {
        match setting {
            Setting::Length(id) => rewrites.push(duration(document, id, to, &uses)),
            Setting::AreaBegin(id) | Setting::AreaEnd(id) => {
                let (tag, clip) = (document[id].tag, document[id].clip());
                let (attribute, old) =
                    if setting == Setting::AreaBegin(id) { ("begin", clip.begin) } else { ("end", clip.end) };
                rewrites.push(match old {
                    Some(old) => Rewrite::replacing(Some(id), tag, attribute, old.span, to.to_string()),
                    None => adding(
                        Some(id),
                        tag,
                        attribute,
                        None,
                        to,
                        xml::add_attributes(&document.source, tag, &[(attribute, &to.to_string())]),
                    ),
                });
            }
            Setting::Delay(index) => {
                let action = &document.actions[index as usize];
                match (action.private_delay, &action.delay_parameter) {
                    (Some(old), _) => rewrites.push(Rewrite::replacing(
                        action.target.first().copied(),
                        action.tag,
                        "delay",
                        old,
                        to.to_string(),
                    )),
                    (None, Some(parameter)) => rewrites.push(bind_parameter(document, index as usize, parameter, to)),
                    (None, None) => recast.entry(action.link).or_default().push((index as usize, to)),
                }
            }
            Setting::Speed(_) | Setting::Offset(..) | Setting::End(_) => {}
        }
    }
    let mut connectors = Vec::new();
    for (link, delays) in recast {
        connectors.extend(private_connector(document, link, &delays, &mut rewrites));
    }
    if let (Some((tag, whole, [open, close])), Some(last)) =
        (document.connector_base.filter(|_| !connectors.is_empty()), rewrites.last_mut())
    {
        let children = if open.is_empty() { connectors } else { vec![format!("{open}{}{close}", connectors.concat())] };
        last.edits.push(xml::add_children(&document.source, tag, whole, &children));
    }
    rewrites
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
    let empty = document.empty_durations.iter().find(|(owner, tag)| *owner == id && element.span().contains(*tag));
    let edit = match (empty, old.filter(is_private)) {
        (Some(&(_, tag)), _) => match xml::value_in_tag(source, tag, "value") {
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

fn bind_parameter(document: &Document, index: usize, parameter: &str, to: Time) -> Rewrite {
    let action = &document.actions[index];
    let child =
        format!("<{}bindParam name=\"{}\" value=\"{to}\"/>", prefix(document, action.tag), xml::escape(parameter));
    let edit = xml::add_children(&document.source, action.tag, action.whole, &[child]);
    adding(action.target.first().copied(), action.tag, "delay", None, to, edit)
}

/// A shared connector with no parameter for the delay cannot vary by bind. This gives the link a copy that can, and
/// returns the copy's markup.
fn private_connector(
    document: &Document,
    link: usize,
    delays: &[(usize, Time)],
    rewrites: &mut Vec<Rewrite>,
) -> Option<String> {
    let (reference, tag, whole) = document.links[link].connector?;
    let source = document.source_of(tag);
    let old_id = xml::value_in_tag(source, tag, "id")?;
    let unused = |name: &String| !document.source.text.contains(name.as_str());
    let id = (link + 1..).map(|number| format!("{}_{number}_{}", source.slice(old_id), link + 1)).find(unused)?;
    let (mut edits, mut declarations) = (vec![Edit::new(old_id, id.clone())], String::new());
    let mut definitions: Vec<_> = delays.iter().map(|&(index, _)| document.actions[index].definition).collect();
    definitions.sort_unstable();
    definitions.dedup();
    for (number, definition) in definitions.into_iter().enumerate() {
        let parameter = (number + 1..)
            .map(|number| format!("delay{number}"))
            .find(|name| !source.slice(whole).contains(name.as_str()) && !declarations.contains(name.as_str()))?;
        declarations += &format!("<{}connectorParam name=\"{parameter}\"/>", prefix(document, tag));
        edits.push(match definition.1 {
            Some(old) => Edit::new(old, format!("${parameter}")),
            None => xml::add_attributes(source, definition.0, &[("delay", &format!("${parameter}"))]),
        });
        // The other binds of the role keep the delay that they had.
        for &index in
            document.links[link].actions.iter().filter(|&&index| document.actions[index].definition == definition)
        {
            let to =
                delays.iter().find(|delay| delay.0 == index).map_or(document.actions[index].delay, |delay| delay.1);
            rewrites.push(Rewrite { from: definition.1, ..bind_parameter(document, index, &parameter, to) });
        }
    }
    edits.push(Edit::new(tag.at(tag.end), declarations));
    rewrites.last_mut()?.edits.push(Edit::new(reference, id));
    let edited = source.edited_text(&edits);
    Some(edited[whole.start as usize..edited.len() - (source.text.len() - whole.end as usize)].to_owned())
}

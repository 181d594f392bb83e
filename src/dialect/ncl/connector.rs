//! A causal connector, applied to the binds of one link.

use std::borrow::Cow;
use std::cell::Cell;

use super::markup::{BindMarkup, Definition, Place};
use super::names;
use super::reader::{Endpoint, Reader, comparison, named};
use crate::base::{Time, limits, quoted};
use crate::model::{Action, Cue, ElementId, Event, Guard, Kind, LinkTrigger, Operand, Transition, Verb};
use crate::parse::annotate;
use crate::parse::xml::{Attribute, Node};

/// A link with its binds resolved. A bind that leads nowhere has been reported, and has no endpoint.
pub(super) struct Binding<'a> {
    pub index: usize,
    pub link: Node<'a>,
    pub connector: Node<'a>,
    pub binds: Vec<(Node<'a>, Option<Endpoint>)>,
    pub triggers: Vec<LinkTrigger>,
    pub has_unknown_delay: Cell<bool>,
}

impl<'a> Binding<'a> {
    fn with_role(&self, definition: Node) -> smallvec::SmallVec<[(Node<'a>, Option<Endpoint>); 1]> {
        let role = definition.value("role");
        self.binds.iter().filter(|(bind, _)| bind.value("role") == role).cloned().collect()
    }

    /// The attribute that gives `definition`'s `name` for this bind, following a `$parameter`.
    fn argument(&self, definition: Node<'a>, name: &str, bind: Option<Node<'a>>) -> Option<Attribute<'a>> {
        let attribute = definition.attribute(name)?;
        let value = attribute.value();
        let Some(parameter) = value.strip_prefix('$') else { return Some(attribute) };
        let of_bind = |bind: Node<'a>| named(bind, "bindParam", parameter);
        // A compound has no bind of its own, so any bind may give its parameter.
        let own = bind.map_or_else(|| self.binds.iter().find_map(|(bind, _)| of_bind(*bind)), of_bind);
        own.or_else(|| named(self.link, "linkParam", parameter))?.attribute("value")
    }
}

fn transition_of(definition: Node) -> Option<(Cow<'static, str>, Transition)> {
    let role = definition.value("role").unwrap_or_default().to_lowercase();
    let moments = [
        ("onbegin", Transition::Starts),
        ("onend", Transition::Stops),
        ("onabort", Transition::Aborts),
        ("onpause", Transition::Pauses),
        ("onresume", Transition::Resumes),
    ];
    let reserved = moments.into_iter().find_map(|(prefix, transition)| match role.strip_prefix(prefix)? {
        "" => Some(("presentation", transition)),
        "attribution" => Some(("attribution", transition)),
        "selection" => Some(("selection", transition)),
        _ => None,
    });
    let reserved = reserved.or((role == "onselection").then_some(("selection", Transition::Stops)));
    let written = definition.value("transition").and_then(|name| {
        let names = ["starts", "stops", "aborts", "pauses", "resumes"];
        Some(moments[names.iter().position(|&known| known == name)?].1)
    });
    let event = definition
        .value("eventType")
        .map(|event| Cow::Owned(event.into_owned()))
        .or(reserved.map(|reserved| reserved.0.into()))?;
    let transition =
        written.or(reserved.map(|reserved| reserved.1)).or((event != "presentation").then_some(Transition::Stops))?;
    Some((event, transition))
}

impl<'a> Reader<'a> {
    fn delay(&mut self, binding: &Binding<'a>, definition: Node<'a>, name: &str, bind: Option<Node<'a>>) -> Time {
        let Some(attribute) =
            binding.argument(definition, name, bind).filter(|attribute| !attribute.value().is_empty())
        else {
            return Time::ZERO;
        };
        if attribute.value().starts_with('$') {
            self.not_analysed(
                attribute.span(),
                "this time is read from a property while playing, so the link fires at an unknown time",
            );
            binding.has_unknown_delay.set(true);
            return Time::ZERO;
        }
        self.time(attribute).map_or(Time::ZERO, |time| time.value)
    }

    /// Reads a condition or a statement. `delay` is that of the compounds around it.
    pub fn cue(&mut self, binding: &mut Binding<'a>, node: Node<'a>, delay: Time, depth: usize) -> Option<Cue> {
        let first = binding.triggers.len();
        let (cues, is_all, with_triggers): (Vec<_>, _, _) = match node.name() {
            "simpleCondition" => {
                let binds = binding.with_role(node).into_iter();
                let cues: Vec<_> =
                    binds.map(|(bind, endpoint)| self.trigger(binding, node, bind, endpoint, delay)).collect();
                let count = cues.len();
                (cues, node.value("qualifier").as_deref() == Some("and") && count > 0, count)
            }
            "compoundCondition" | "compoundStatement" if depth < limits::INDIRECTION => {
                let (delay, mut cues, mut with_triggers) =
                    (delay + self.delay(binding, node, "delay", None), Vec::new(), 0);
                for child in node.children() {
                    let before = binding.triggers.len();
                    cues.extend(self.cue(binding, child, delay, depth + 1));
                    with_triggers += usize::from(binding.triggers.len() > before);
                }
                (cues, node.value("operator").as_deref() == Some("and"), with_triggers)
            }
            "assessmentStatement" => return Some(Cue::Guard(self.guard(binding, node))),
            _ => return None,
        };
        if is_all && with_triggers > 1 {
            for trigger in &mut binding.triggers[first..] {
                trigger.latches = true;
            }
        }
        let cue = if is_all { Cue::All(cues) } else { Cue::Any(cues) };
        Some(if node.value("isNegated").as_deref() == Some("true") { Cue::Not(Box::new(cue)) } else { cue })
    }

    fn trigger(
        &mut self,
        binding: &mut Binding<'a>,
        definition: Node<'a>,
        bind: Node<'a>,
        endpoint: Option<Endpoint>,
        outer: Time,
    ) -> Cue {
        let known = transition_of(definition);
        if known.is_none() {
            let role = quoted(&definition.value("role").unwrap_or_default());
            self.not_analysed(
                definition.tag(),
                format!("the role {role} names no event of NCL 3.0, and is taken as an interaction"),
            );
        }
        let (name, transition) =
            known.unwrap_or((definition.value("role").unwrap_or_default().into_owned().into(), Transition::Stops));
        let Endpoint { target, variable, ports } = endpoint.unwrap_or_default();
        let event = match (&*name, variable) {
            ("presentation" | "attribution", Some(variable)) => Event::Attribution(variable),
            ("presentation", None) => Event::Presentation,
            ("selection", _) => {
                let key = binding.argument(definition, "key", Some(bind));
                self.findings.extend(key.and_then(names::check_key));
                Event::Selection(key.map(|key| key.value().into()))
            }
            (other, _) => Event::Selection(Some(other.into())),
        };
        let delay = outer + self.delay(binding, definition, "delay", Some(bind));
        binding.triggers.push(LinkTrigger {
            target,
            event,
            transition,
            delay,
            ports,
            latches: false,
            span: bind.tag(),
        });
        Cue::Trigger(binding.triggers.len() - 1)
    }

    fn guard(&mut self, binding: &Binding<'a>, statement: Node<'a>) -> Guard {
        let mut operands = statement.children().map(|side| match (side.name(), binding.with_role(side).pop()) {
            ("valueAssessment", _) => binding
                .argument(side, "value", None)
                .map_or(Operand::Unknown, |value| Operand::Literal(value.value().into())),
            (_, Some((_, Some(endpoint)))) if side.attribute("offset").is_none() => {
                match (side.value("attributeType").as_deref(), endpoint.variable, &endpoint.target[..]) {
                    (None | Some("nodeProperty"), Some(variable), _) => Operand::Variable(variable),
                    (None | Some("state"), None, &[element])
                        if side.value("eventType").as_deref() == Some("presentation") =>
                    {
                        Operand::State(element)
                    }
                    _ => Operand::Unknown,
                }
            }
            _ => Operand::Unknown,
        });
        let (left, right) = (operands.next().unwrap_or(Operand::Unknown), operands.next().unwrap_or(Operand::Unknown));
        match comparison(statement.value("comparator").as_deref()) {
            Some(comparison) => Guard { left, comparison, right },
            None => Guard { left: Operand::Unknown, comparison: crate::model::Comparison::Equal, right },
        }
    }

    /// Reads an action, and returns the indices of what it adds in the order in which they run.
    pub fn actions(&mut self, binding: &Binding<'a>, node: Node<'a>, outer_delay: Time, depth: usize) -> Vec<usize> {
        match node.name() {
            "simpleAction" => {
                let binds = binding.with_role(node).into_iter();
                binds.filter_map(|(bind, endpoint)| self.action(binding, node, bind, endpoint?, outer_delay)).collect()
            }
            "compoundAction" if depth < limits::INDIRECTION => {
                let delay = outer_delay + self.delay(binding, node, "delay", None);
                let mut actions: Vec<_> =
                    node.children().flat_map(|child| self.actions(binding, child, delay, depth + 1)).collect();
                // Any order will do for `par`, so it is the one that Ginga takes.
                if node.value("operator").as_deref() != Some("seq") {
                    actions.sort_by_key(|&action| self.document.actions[action].tag);
                }
                actions
            }
            _ => Vec::new(),
        }
    }

    fn action(
        &mut self,
        binding: &Binding<'a>,
        definition: Node<'a>,
        bind: Node<'a>,
        endpoint: Endpoint,
        outer_delay: Time,
    ) -> Option<usize> {
        let name = definition.value("actionType").or(definition.value("role")).unwrap_or_default().to_lowercase();
        let verb = match (&*name, endpoint.variable) {
            ("start" | "set", Some(variable)) => self.assignment(binding, definition, bind, variable, &endpoint.target),
            (_, Some(_)) | ("set", None) => return None,
            ("start", _) => Verb::Start,
            ("stop", _) => Verb::Stop,
            ("abort", _) => Verb::Abort,
            ("pause", _) => Verb::Pause,
            ("resume", _) => Verb::Resume,
            _ => {
                self.not_analysed(
                    definition.tag(),
                    format!("the role {} names no action of NCL 3.0, and is left out", quoted(&name)),
                );
                return None;
            }
        };
        let repeats = binding.argument(definition, "repeat", Some(bind)).map_or(0, |count| {
            if count.value() == "indefinite" { u32::MAX } else { count.value().parse().unwrap_or(0) }
        });
        let written = definition.attribute("delay");
        let parameter = written.and_then(|delay| Some(delay.value().strip_prefix('$')?.to_owned()));
        let uses = |parameter: &str| {
            let values = binding.connector.descendants().flat_map(Node::attributes).map(Attribute::value);
            values.filter(|value| value.strip_prefix('$') == Some(parameter)).count()
        };
        let of_bind = binding.argument(definition, "delay", Some(bind)).map(Attribute::span);
        let is_private = |span: &crate::base::Span| {
            bind.span().contains(*span)
                || (binding.link.span().contains(*span)
                    && binding.with_role(definition).len() == 1
                    && parameter.as_deref().is_some_and(|name| uses(name) == 1))
        };
        let annotations =
            [binding.link, bind].into_iter().flat_map(|node| annotate::attributes(node, self.findings)).collect();
        let action = Action {
            link: binding.index,
            target: endpoint.target,
            verb,
            delay: self.delay(binding, definition, "delay", Some(bind)),
            outer_delay,
            repeat: (repeats, self.delay(binding, definition, "repeatDelay", Some(bind))),
            annotations,
            tag: bind.tag(),
            is_shared: false,
        };
        self.markup.binds.push(BindMarkup {
            place: Place::of(bind),
            delay_text: of_bind.filter(|_| parameter.as_deref().is_none_or(|name| uses(name) == 1)),
            private_delay: of_bind.filter(is_private),
            delay_parameter: parameter.map(Into::into),
            definition: Definition { tag: definition.tag(), delay: written.map(Attribute::span) },
        });
        self.document.actions.push(action);
        Some(self.document.actions.len() - 1)
    }

    fn assignment(
        &mut self,
        binding: &Binding<'a>,
        definition: Node<'a>,
        bind: Node<'a>,
        variable: Box<str>,
        target: &[ElementId],
    ) -> Verb {
        let value = binding.argument(definition, "value", Some(bind)).map_or(Operand::Unknown, |value| {
            match value.value().strip_prefix('$') {
                // `$role` reads the property that another bind names.
                Some(role) => {
                    let getter = binding.binds.iter().find(|(bind, _)| bind.value("role").as_deref() == Some(role));
                    getter
                        .and_then(|(_, endpoint)| endpoint.clone()?.variable)
                        .map_or(Operand::Unknown, Operand::Variable)
                }
                None => Operand::Literal(value.value().into()),
            }
        });
        if [".explicitDur", ".speed", ".time"].iter().any(|timing| variable.ends_with(timing)) {
            self.not_analysed(bind.tag(), "this changes a length while playing, so that length is taken as unknown");
            for &id in target {
                self.document[id].is_opaque |= !matches!(self.document[id].kind, Kind::Context | Kind::Switch);
            }
        }
        Verb::Set { variable, value, duration: self.delay(binding, definition, "duration", Some(bind)) }
    }

    /// A connector base is a valid input on its own, so the times in connectors that no link uses are read too.
    pub fn check_connectors(&mut self, root: Node<'a>) {
        let is_step = |node: &Node| {
            matches!(node.name(), "simpleCondition" | "compoundCondition" | "simpleAction" | "compoundAction")
        };
        let steps = root
            .descendants()
            .filter(is_step)
            .flat_map(|node| ["delay", "repeatDelay", "duration"].map(|name| node.attribute(name)));
        for attribute in
            steps.flatten().filter(|attribute| !attribute.value().is_empty() && !attribute.value().starts_with('$'))
        {
            self.time(attribute);
        }
    }
}

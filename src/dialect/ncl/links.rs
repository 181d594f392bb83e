//! Ports and links, followed down to the elements that they reach.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::connector::Binding;
use super::markup::{BindMarkup, ConnectorUse, Definition, Place};
use super::reader::{Endpoint, Reader, named};
use crate::base::{Code, Finding, Span, Time, quoted, with_stack};
use crate::model::{Action, Cue, ElementId, Kind, Link, Verb};
use crate::parse::xml::{Attribute, Node};

impl<'a> Reader<'a> {
    pub fn links(&mut self) {
        for context in self.document.ids() {
            if self.document[context].kind != Kind::Context {
                continue;
            }
            let definitions = &self.definitions[context.index()];
            let definition = definitions[definitions.len() - 1];
            for port in definition.children_named("port") {
                self.port(context, port);
            }
            for link in definition.children_named("link") {
                self.link(context, link);
            }
        }
        self.mark_shared_actions();
    }

    /// Marks the actions that cannot be rewritten alone, and finds the connectors' delays that can.
    fn mark_shared_actions(&mut self) {
        let mut uses = FxHashMap::<Span, u32>::default();
        // Only a copied context has a bind that is used twice.
        let copied = self.markup.binds.iter().filter(|_| self.has_references).map(|bind| bind.place.tag);
        for tag in self.markup.binds.iter().map(|bind| bind.definition.tag).chain(copied) {
            *uses.entry(tag).or_default() += 1;
        }
        let is_private =
            |tag: Span| tag.file == self.document.source.id && uses.get(&tag).is_none_or(|&uses| uses == 1);
        for (action, bind) in self.document.actions.iter_mut().zip(&mut self.markup.binds) {
            action.is_shared |= !is_private(action.tag);
            if is_private(bind.definition.tag) && bind.delay_parameter.is_none() {
                bind.private_delay = bind.private_delay.or(bind.definition.delay);
            }
        }
    }

    /// The child of `context` that `reference` names, or the context itself. Reports it if there is none.
    pub fn component(&mut self, context: ElementId, reference: Attribute<'a>) -> Option<ElementId> {
        let name = reference.value();
        if let Some(&(first, second)) = self.scopes.get(&(context, name.clone())) {
            let tag = |id: ElementId| self.document[id].tag;
            self.findings
                .extend(second.map(|second| Finding::duplicate_id(&name, reference.span(), tag(first), tag(second))));
            return Some(first);
        }
        let document_id = || self.definitions[0][0].tree.root()?.value("id");
        let is_own = self.definitions[context.index()].iter().any(|node| node.value("id") == Some(name.clone()));
        if is_own || (context == ElementId::ROOT && document_id() == Some(name.clone())) {
            return Some(context);
        }
        let message = format!("{} holds nothing with the id {}", self.document.name(context), quoted(&name));
        self.findings.push(Finding::new(Code::UnknownReference, reference.span(), message));
        None
    }

    /// Follows the `component` and `interface` of a bind, port or mapping in `context`.
    fn endpoint(&mut self, context: ElementId, node: Node<'a>) -> Option<Endpoint> {
        let component = self.component(context, node.attribute("component")?)?;
        let original = self.document.original(component);
        let Some(interface) = node.attribute("interface").filter(|interface| !interface.value().is_empty()) else {
            return Some(Endpoint { target: smallvec![original], variable: None, ports: 0 });
        };
        let (name, definitions) = (interface.value(), self.definitions[component.index()].clone());
        let area = [component, original].into_iter().find_map(|owner| self.scopes.get(&(owner, name.clone())));
        if let Some(&(area, _)) = area.filter(|(area, _)| self.document[*area].kind == Kind::Area) {
            return Some(Endpoint { target: smallvec![area], variable: None, ports: 0 });
        }
        let is_port =
            |child: &Node| matches!(child.name(), "port" | "switchPort") && child.value("id") == Some(name.clone());
        // A port that leads to its own context would lead on for ever.
        if let Some(port) = definitions
            .iter()
            .flat_map(|node| node.children())
            .find(is_port)
            .filter(|port| port.tag() != node.tag() && (component != context || node.name() == "bind"))
        {
            let mappings: Vec<_> =
                if port.name() == "port" { vec![port] } else { port.children_named("mapping").collect() };
            let endpoints: Vec<_> =
                mappings.into_iter().filter_map(|mapping| with_stack(|| self.endpoint(component, mapping))).collect();
            let variable = endpoints.first()?.variable.clone();
            let ports = endpoints[0].ports.saturating_add(u8::from(port.name() == "port" && component != context));
            return Some(Endpoint {
                target: endpoints.into_iter().flat_map(|endpoint| endpoint.target).collect(),
                variable,
                ports,
            });
        }
        // Players let a link set a property that is not declared. A link that starts or waits needs an area.
        let is_declared = definitions.iter().any(|&node| named(node, "property", &name).is_some());
        let is_timed_role = node
            .value("role")
            .is_none_or(|role| ["onBegin", "onEnd", "start", "stop", "onSelection"].contains(&&*role));
        if is_declared || !is_timed_role {
            return Some(Endpoint {
                target: smallvec![original],
                variable: Some(self.variable(&definitions, &name)),
                ports: 0,
            });
        }
        let message = format!("{} has no area, port or property {}", self.document.name(component), quoted(&name));
        self.findings.push(Finding::new(Code::UnknownReference, interface.span(), message));
        self.doubt(component);
        None
    }

    /// A broken link may be what should start this, so it gets no second finding for not playing.
    fn doubt(&mut self, id: ElementId) {
        self.document[id].is_doubtful = true;
    }

    fn doubt_all(&mut self, binds: &[(Node, Option<Endpoint>)]) {
        for &id in binds.iter().flat_map(|(_, endpoint)| endpoint).flat_map(|endpoint| &endpoint.target) {
            self.doubt(id);
        }
    }

    fn port(&mut self, context: ElementId, port: Node<'a>) {
        let Some(Endpoint { target, variable: None, .. }) = self.endpoint(context, port) else { return };
        let (link, tag) = (self.document.links.len(), port.tag());
        self.document.actions.push(Action {
            link,
            target,
            verb: Verb::Start,
            delay: Time::ZERO,
            outer_delay: Time::ZERO,
            repeat: (0, Time::ZERO),
            annotations: Vec::new(),
            tag,
            is_shared: true,
        });
        let definition = Definition { tag, delay: None };
        self.markup.binds.push(BindMarkup {
            place: Place::of(port),
            delay_text: None,
            private_delay: None,
            delay_parameter: None,
            definition,
        });
        let actions = vec![self.document.actions.len() - 1];
        self.document.links.push(Link {
            id: None,
            tag,
            context,
            is_port: true,
            has_unknown_delay: false,
            triggers: Vec::new(),
            cue: Cue::Any(Vec::new()),
            actions,
        });
    }

    fn link(&mut self, context: ElementId, link: Node<'a>) {
        let binds: Vec<_> = link.children_named("bind").map(|bind| (bind, self.endpoint(context, bind))).collect();
        let reference = link.attribute("xconnector");
        let connector = reference.and_then(|reference| {
            self.index.find(reference, &["causalConnector", "constraintConnector"], self.findings)
        });
        let is_known = |bind: Node| {
            connector.is_some_and(|connector| {
                connector
                    .descendants()
                    .any(|step| step.value("role").is_some() && step.value("role") == bind.value("role"))
            })
        };
        let is_read = |bind: Node| {
            link.descendants().chain(connector.into_iter().flat_map(Node::descendants)).any(|node| {
                node.value("value").is_some_and(|value| value.strip_prefix('$') == bind.value("role").as_deref())
            })
        };
        let strays: Vec<_> =
            binds.iter().map(|&(bind, _)| bind).filter(|&bind| !is_known(bind) && !is_read(bind)).collect();
        if !strays.is_empty() || binds.iter().any(|(_, endpoint)| endpoint.is_none()) {
            self.doubt_all(&binds);
        }
        let Some((reference, connector)) = reference.zip(connector) else { return };
        if connector.name() != "causalConnector" {
            return self.not_analysed(link.tag(), "a constraint connector is not part of NCL 3.0, and is left out");
        }
        // A role that is misspelt leaves the right one empty, and is reported as that.
        let is_bound = |role: &str| binds.iter().any(|(bind, _)| bind.value("role").as_deref() == Some(role));
        let steps =
            connector.descendants().filter(|step| strays.is_empty() && step.value("min").as_deref() != Some("0"));
        if let Some((step, role)) =
            steps.filter_map(|step| Some((step, step.value("role")?))).find(|(_, role)| !is_bound(role))
        {
            let message = format!("no bind of this link fills the role {} of its connector", quoted(&role));
            let finding = Finding::new(Code::UnknownReference, link.tag(), message).label(step.tag(), "this needs one");
            self.findings.push(finding.help("add a `bind` for it, or use a connector without it"));
            if step.name() != "simpleAction" {
                self.doubt_all(&binds);
            }
        }
        for role in strays.into_iter().filter_map(|bind| bind.attribute("role")) {
            let finding = Finding::new(
                Code::UnknownReference,
                role.span(),
                format!("the connector has no role {}", quoted(&role.value())),
            );
            self.findings.push(finding.label(connector.tag(), "this is the connector"));
        }
        let mut binding = Binding {
            index: self.document.links.len(),
            link,
            connector,
            binds,
            triggers: Vec::new(),
            has_unknown_delay: false.into(),
        };
        let cue = connector
            .children()
            .find_map(|child| self.cue(&mut binding, child, Time::ZERO, 0))
            .unwrap_or(Cue::Any(Vec::new()));
        let actions = connector.children().flat_map(|child| self.actions(&binding, child, Time::ZERO, 0)).collect();
        let used = ConnectorUse { reference: reference.span(), connector: Place::of(connector) };
        self.markup.connectors.insert(binding.index, used);
        self.document.links.push(Link {
            id: link.value("id").map(Into::into),
            tag: link.tag(),
            context,
            is_port: false,
            has_unknown_delay: binding.has_unknown_delay.get(),
            triggers: binding.triggers,
            cue,
            actions,
        });
    }
}

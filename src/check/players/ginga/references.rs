//! The references that Ginga resolves as it loads a document. One that leads nowhere makes it give up.

use rustc_hash::FxHashMap;

use super::elements::{Refusal, event_type};
use crate::base::{quoted, with_stack};
use crate::model::FOCUS;
use crate::parse::xml::{Attribute, Node};

/// What a descriptor's region gives every medium that is shown in it.
const PLACEMENT: [&str; 4] = ["left", "top", "width", "height"];

/// An element that Ginga has read.
#[derive(Clone)]
pub(super) struct Loaded<'a> {
    pub node: Node<'a>,
    pub parent: Option<Node<'a>>,
    /// The aliases of the imports that lead to it, each with its `#`.
    pub prefix: String,
}

#[derive(Default)]
pub(super) struct Ids<'a> {
    pub by_id: FxHashMap<String, Loaded<'a>>,
    /// For each medium, those that refer to it. All settings are one medium, which has no id here.
    pub aliases: FxHashMap<String, Vec<Node<'a>>>,
}

/// What a component and its interface come down to.
#[derive(Clone, Copy, PartialEq)]
enum Reached {
    Whole,
    Area,
    Property,
}

/// The id under which a medium's aliases are kept.
pub(super) fn original(medium: Node) -> String {
    let is_settings = medium.value("type").is_some_and(|kind| kind == "application/x-ginga-settings");
    medium.value("refer").or_else(|| medium.id().filter(|_| !is_settings)).unwrap_or_default().into()
}

impl<'a> Ids<'a> {
    fn find(&self, prefix: &str, reference: Attribute, names: &[&str]) -> Result<&Loaded<'a>, Refusal> {
        let found = self.by_id.get(&format!("{prefix}{}", reference.value()));
        found.filter(|found| names.contains(&found.node.name())).ok_or_else(|| {
            (reference.span(), format!("it finds no {} with the id {}", quoted(names[0]), quoted(&reference.value())))
        })
    }

    pub fn check(&self, Loaded { node, parent, prefix }: &Loaded<'a>) -> Result<(), Refusal> {
        let named =
            |name: &str, kinds: &[&str]| node.attribute(name).map(|it| self.find(prefix, it, kinds)).transpose();
        let scope = parent.unwrap_or(*node);
        match node.name() {
            "descriptor" => {
                named("region", &["region"])?;
                named("transIn", &["transition"])?;
                named("transOut", &["transition"])?;
            }
            "media" => {
                named("descriptor", &["descriptor"])?;
                if named("refer", &["media"])?.is_some_and(|referred| referred.node.attribute("refer").is_some()) {
                    return Err((node.tag(), "this refers to a medium that refers to another".into()));
                }
            }
            "bindRule" | "defaultComponent" => {
                named("rule", &["rule", "compositeRule"])?;
                node.attribute("constituent")
                    .or(node.attribute("component"))
                    .map(|it| self.component(scope, it))
                    .transpose()?;
            }
            "port" => _ = self.reach(scope, *node)?,
            "switchPort" => {
                for mapping in node.children() {
                    self.reach(scope, mapping)?;
                }
            }
            "link" => {
                if let Some(connector) = named("xconnector", &["causalConnector"])? {
                    self.check_link(scope, *node, connector.node)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_link(&self, scope: Node<'a>, link: Node<'a>, connector: Node<'a>) -> Result<(), Refusal> {
        let steps = || connector.descendants().filter_map(|step| Some((step, step.value("role")?)));
        let is_bound = |role: &str| link.children_named("bind").any(|bind| bind.value("role").as_deref() == Some(role));
        if let Some((_, role)) = steps().find(|(_, role)| !is_bound(role)) {
            return Err((link.tag(), format!("no bind of this link has the role {}", quoted(&role))));
        }
        for bind in link.children_named("bind") {
            let reached = self.reach(scope, bind)?;
            let step = steps()
                .find(|(step, role)| step.name().starts_with("simple") && Some(role) == bind.value("role").as_ref());
            let needed = match (step.and_then(|(step, _)| event_type(step)), reached) {
                (Some("presentation"), Reached::Property) => "a medium, a context or an area",
                (Some("attribution"), Reached::Whole | Reached::Area) => "a property",
                (Some("selection"), Reached::Area | Reached::Property) => "a whole object",
                _ => continue,
            };
            return Err((bind.tag(), format!("this role has to be bound to {needed}")));
        }
        Ok(())
    }

    /// The scope itself, one of its children, or from anywhere the settings or a medium that refers to another.
    fn component(&self, scope: Node<'a>, reference: Attribute) -> Result<Node<'a>, Refusal> {
        let found = self.by_id.get(&*reference.value()).filter(|Loaded { node, parent, .. }| match node.name() {
            "ncl" => scope.name() == "body",
            "media" if node.id().as_deref() != Some(&original(*node)) => true,
            "media" | "context" | "switch" | "body" => {
                let refers_here =
                    || self.aliases_of(*node).any(|alias| scope.children().any(|child| child.tag() == alias.tag()));
                node.tag() == scope.tag() || parent.is_some_and(|parent| parent.tag() == scope.tag()) || refers_here()
            }
            _ => false,
        });
        let missing = || {
            (
                reference.span(),
                format!("it finds no object {} in this {}", quoted(&reference.value()), quoted(scope.name())),
            )
        };
        found.map(|found| if found.node.name() == "ncl" { scope } else { found.node }).ok_or_else(missing)
    }

    /// Every element that stands for the same medium, itself too.
    fn aliases_of(&self, medium: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        let first = self.by_id.get(&original(medium)).map_or(medium, |first| first.node);
        let mut names = vec![original(medium), original(first)];
        names.dedup();
        names.into_iter().filter_map(|name| self.aliases.get(&name)).flatten().copied()
    }

    fn reach(&self, scope: Node<'a>, user: Node<'a>) -> Result<Reached, Refusal> {
        let Some(component) = user.attribute("component") else { return Ok(Reached::Whole) };
        let component = self.component(scope, component)?;
        let Some(interface) = user.attribute("interface").filter(|it| !it.value().is_empty()) else {
            return Ok(Reached::Whole);
        };
        let (name, is_medium) = (interface.value(), component.name() == "media");
        let owners: Vec<_> = if is_medium { self.aliases_of(component).collect() } else { vec![component] };
        let is_owned =
            |child: &&Loaded| child.parent.is_some_and(|parent| owners.iter().any(|owner| owner.tag() == parent.tag()));
        match self.by_id.get(&*name).filter(is_owned).map(|child| (child.node.name(), child.node)) {
            Some(("area", _)) => Ok(Reached::Area),
            Some(("switchPort", _)) => Ok(Reached::Whole),
            // What is wrong further down is reported there.
            Some(("port", port)) if component.tag() != scope.tag() => {
                Ok(with_stack(|| self.reach(component, port)).unwrap_or(Reached::Whole))
            }
            _ if owners.iter().any(|&owner| self.has_property(owner, &name)) => Ok(Reached::Property),
            _ => Err((
                interface.span(),
                format!(
                    "{} declares no area, port or property {}",
                    quoted(&component.id().unwrap_or_default()),
                    quoted(&name)
                ),
            )),
        }
    }

    fn has_property(&self, owner: Node, name: &str) -> bool {
        let declares = |node: Node| node.children().any(|child| child.value("name").as_deref() == Some(name));
        let descriptor = owner.value("descriptor").and_then(|id| self.by_id.get(&*id));
        let passes_on = |Loaded { node, prefix, .. }: &Loaded| {
            let region = node.attribute("region").and_then(|region| self.find(prefix, region, &["region"]).ok());
            declares(*node)
                || node.attribute(name).is_some()
                || region.is_some_and(|region| PLACEMENT.contains(&name) || region.node.attribute(name).is_some())
        };
        declares(owner) || descriptor.is_some_and(passes_on) || (name == FOCUS && original(owner).is_empty())
    }
}

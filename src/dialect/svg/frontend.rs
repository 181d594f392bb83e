//! SVG behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use super::pace::Pacing;
use super::read::{Drawing, read};
use super::rules::{self, never_starts};
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Edit, Finding, Settings};
use crate::check::Rule;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Likeness, Notation, Scenery, extension};
use crate::dialect::retiming::{Retiming, RetimingGraph, idle_requests};
use crate::model::{Demand, Document, ElementId, Move, Rewrite};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loader};
use crate::play::Played;
use crate::tension;

pub(in crate::dialect) struct Svg;

impl Frontend for Svg {
    fn claim(&self, path: &Path, _: &Arc<dyn Host>) -> Option<Claim> {
        (extension(path) == "svg").then_some(Claim::OnRequest)
    }

    fn recognises(&self, root: Node) -> bool {
        root.name() == "svg"
    }

    fn read(
        &self,
        tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        let Some(root) = tree.root() else { return Ok(Input::unread(findings)) };
        let (document, drawing) = read(root, &mut findings);
        // A fault in the markup may hide an animation, but not its name.
        let may_be_animated =
            ["<animate", "<set", ":animate", ":set "].iter().any(|name| tree.source.text.contains(name));
        let is_still = document.elements.len() == 1;
        let may_hide = |code| matches!(code, Code::XmlSyntax | Code::UnknownAttribute);
        findings.retain(|finding| !is_still || (may_be_animated && may_hide(finding.code)));
        let mut loaded = loader.complete(Some(&tree).filter(|_| !is_still), document, carriers, findings);
        loaded.findings.extend(unsuited(&loaded.document, loader.settings));
        Ok(Input::of(loaded, drawing))
    }

    fn rules(&self) -> &'static [Rule] {
        rules::RULES
    }
}

/// What is asked of the document that has no meaning for SVG.
fn unsuited(document: &Document, settings: &Settings) -> Vec<Finding> {
    let is_about_part = |demand: &Demand| !matches!(demand, Demand::Length { of: ElementId::ROOT, .. });
    let parts = document.constraints.iter().filter(|constraint| is_about_part(&constraint.demand)).map(|constraint| {
        let finding = Finding::new(Code::InvalidAnnotation, constraint.span, "an SVG only changes its pace as a whole");
        finding.help("give `--duration` with no selector")
    });
    let annotations =
        document.elements.iter().flat_map(|element| &element.annotations).map(|annotation| annotation.span);
    parts.chain(idle_requests(document, annotations, settings, "SVG")).collect()
}

impl Notation for Drawing {
    fn dialect(&self) -> Dialect {
        Dialect::Svg
    }

    /// No move of the temporal graph is about an animation.
    fn write(&self, _: &Document, _: &[Move]) -> Vec<Rewrite> {
        Vec::new()
    }

    fn check(&self, documents: &[Played], _: &Loader, findings: &mut Vec<Finding>) {
        never_starts::check(&documents[0], findings);
        findings.extend(Pacing::new(&documents[0]).and_then(|pacing| pacing.wrong_duration()));
    }

    fn mend(&self, documents: &[Played], wanted: &[Finding], _: &Loader) -> Vec<Edit> {
        let pacing =
            Pacing::new(&documents[0]).filter(|_| wanted.iter().any(|finding| finding.code == Code::WrongDuration));
        let rewrites = pacing.and_then(|pacing| pacing.retime(&self.paced).ok()).map(|retiming| retiming.rewrites);
        rewrites.into_iter().flatten().flat_map(|rewrite| rewrite.edits).collect()
    }

    fn retime(&self, played: &Played, _: &Settings) -> Option<Result<Retiming, tension::Error>> {
        let (document, idle) = (&played.document, Retiming::default());
        let note = || {
            Finding::new(
                Code::FitNote,
                document[ElementId::ROOT].tag,
                "`--duration` moves nothing: no animation here takes time",
            )
        };
        Some(match Pacing::new(played).filter(|_| !self.paced.is_empty()) {
            Some(pacing) => pacing.retime(&self.paced),
            None => Ok(Retiming { notes: document.goals().take(1).map(|_| note()).collect(), ..idle }),
        })
    }

    fn review(&self, played: &Played, result: &Played) -> Vec<Finding> {
        Pacing::new(played).map(|pacing| pacing.shortcomings(result)).unwrap_or_default()
    }

    fn retiming_graph(&self, played: &Played, _: &Settings) -> Option<Result<RetimingGraph, tension::Error>> {
        Some(Ok(Pacing::graph(played)))
    }

    fn likeness(&self, id: ElementId) -> Option<Likeness> {
        self.likenesses.get(id.index()).cloned()
    }

    fn scenery(&self) -> Scenery {
        self.scenery.clone()
    }
}

//! Subtitles behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::captions::Captions;
use super::cue::{Moves, Sheet};
use super::house::Rules;
use super::{cures, retime, rules, text, ttml};
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Edit, Finding, Settings, Source, Span};
use crate::check::Rule;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, extension, opens_with};
use crate::dialect::retiming::{Retiming, RetimingGraph, idle_requests};
use crate::model::{Annotation, Document, ElementId, Move, Rewrite, Silenced};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loaded, Loader};
use crate::play::Played;
use crate::tension;

pub(in crate::dialect) struct Subtitles;

impl Frontend for Subtitles {
    fn claim(&self, path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
        let is_subtitles = match &*extension(path) {
            "xml" => opens_with(path, &**host, &["<tt ", "<tt\n", "<tt\r", "<tt\t", "<tt:tt"]).unwrap_or(false),
            _ => text::named_by(path).is_some(),
        };
        is_subtitles.then_some(Claim::OnRequest)
    }

    fn named_by(&self, path: &Path) -> Option<Dialect> {
        text::named_by(path)
    }

    fn read_text(&self, source: &Arc<Source>, loader: &Loader, carriers: Carriers) -> Option<Input> {
        let mut findings = Vec::new();
        let Some(dialect) = text::recognise(source, &mut findings) else {
            return (!findings.is_empty()).then(|| Input::unread(findings));
        };
        let (document, sheet) = text::read(source, dialect, &loader.subtitle_settings(), &mut findings);
        Some(complete(loader.complete(None, document, Carriers::All, findings), sheet, loader, carriers))
    }

    fn recognises(&self, root: Node) -> bool {
        root.name() == "tt"
    }

    fn read(
        &self,
        tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        let Some(root) = tree.root() else { return Ok(Input::unread(findings)) };
        findings.extend(text::misnamed(&tree.source, Dialect::Ttml));
        let (document, sheet) = ttml::read(root, &loader.subtitle_settings(), &mut findings);
        Ok(complete(loader.complete(Some(&tree), document, Carriers::All, findings), sheet, loader, carriers))
    }

    fn rules(&self) -> &'static [Rule] {
        rules::RULES
    }
}

/// Annotations only hold cues and are never stripped, so all of them count even for a result that is read again.
fn complete(mut loaded: Loaded, mut sheet: Sheet, loader: &Loader, carriers: Carriers) -> Input {
    let document = &loaded.document;
    let mut is_kept = vec![false; document.elements.len()];
    for id in document.ids() {
        is_kept[id.index()] = document[id].is_fixed() || is_kept[document[id].parent.index()];
    }
    for cue in sheet.cues.iter_mut().filter(|cue| is_kept[cue.element.index()]) {
        cue.held = Some("it is marked to be kept");
    }
    for Silenced { extent, codes } in &document.silenced {
        let first = sheet.cues.partition_point(|cue| document[cue.element].tag.start < extent.start);
        let within = sheet.cues[first..].iter_mut().take_while(|cue| extent.contains(document[cue.element].tag));
        within.for_each(|cue| cue.waived.extend(codes));
    }
    sheet.fence_holes();
    let rules = Rules::new(loader.subtitle_rules(), &sheet, &language(&sheet, &document.source.path, loader.settings));
    loaded.findings.extend(unsuited(document, &rules, loader.settings));
    Input::of(loaded, Subtitling { sheet, rules, is_retimed: carriers == Carriers::Attributes })
}

/// As the user gives it, as the file declares it, or as in `film.fr.srt`. It is empty if none of them says.
fn language(sheet: &Sheet, path: &Path, settings: &Settings) -> String {
    let given = settings.variables.iter().rfind(|(name, _)| name == "systemLanguage").map(|(_, value)| &**value);
    let declared = sheet.cues.first().map(|cue| &*cue.language).filter(|language| !language.is_empty());
    let named = path.file_stem().and_then(|stem| Path::new(stem).extension()?.to_str());
    let primary = given.or(declared).or(named).unwrap_or_default().split(['-', '_']).next().unwrap_or_default();
    let is_code = primary.len() == 2 && primary.chars().all(|letter| letter.is_ascii_alphabetic());
    if is_code { primary.to_lowercase() } else { String::new() }
}

/// What is asked of the document that has no meaning for subtitles.
fn unsuited(document: &Document, rules: &Rules, settings: &Settings) -> Vec<Finding> {
    let (root, mut findings) = (document[ElementId::ROOT].tag, Vec::new());
    if rules.min_length > rules.max_length {
        let message =
            format!("the least length of a cue, {}, is over the greatest, {}", rules.min_length, rules.max_length);
        findings.push(Finding::new(Code::InvalidAnnotation, root, message));
    }
    for constraint in &document.constraints {
        let finding = Finding::new(
            Code::InvalidAnnotation,
            constraint.span,
            "subtitles follow their film, so they take no length or relation",
        );
        findings.push(finding.help("`--drift` and `--linger` say how far their times may move"));
    }
    let annotations = document.elements.iter().flat_map(|element| &element.annotations);
    let places: FxHashSet<_> =
        annotations.filter(|it| !matches!(it.value, Annotation::Fixed(_))).map(|it| it.span).collect();
    findings.extend(idle_requests(document, places, settings, "subtitles"));
    findings
}

/// A sheet, with the rules that it is held to.
struct Subtitling {
    sheet: Sheet,
    rules: Rules,
    is_retimed: bool,
}

impl Subtitling {
    fn captions(&self) -> Captions<'_> {
        Captions::new(&self.sheet, &self.rules)
    }
}

impl Notation for Subtitling {
    fn dialect(&self) -> Dialect {
        self.sheet.dialect
    }

    /// No move of the temporal graph is about a cue.
    fn write(&self, _: &Document, _: &[Move]) -> Vec<Rewrite> {
        Vec::new()
    }

    fn check(&self, documents: &[Played], _: &Loader, findings: &mut Vec<Finding>) {
        rules::check(&self.captions(), &documents[0].document, self.is_retimed, findings);
    }

    fn mend(&self, documents: &[Played], wanted: &[Finding], _: &Loader) -> Vec<Edit> {
        let document = &documents[0].document;
        let wanted: FxHashSet<_> = wanted.iter().map(|finding| (finding.code, finding.span)).collect();
        let moves: Moves = cures::next_round(&self.captions(), |code, id| wanted.contains(&(code, document[id].tag)));
        let rewrites = self.sheet.writer.write(document, &self.sheet.cues, &moves);
        rewrites.into_iter().flat_map(|rewrite| rewrite.edits).collect()
    }

    fn name_of(&self, source: &Source, span: Span) -> Option<&'static str> {
        (self.sheet.dialect != Dialect::Ttml).then(|| text::name_of(source, span))
    }

    fn retime(
        &self,
        Played { document, .. }: &Played,
        settings: &Settings,
    ) -> Option<Result<Retiming, tension::Error>> {
        Some(retime::retime(&self.captions(), document, settings))
    }

    fn retiming_graph(
        &self,
        Played { document, .. }: &Played,
        settings: &Settings,
    ) -> Option<Result<RetimingGraph, tension::Error>> {
        Some(retime::graph(&self.captions(), document, settings))
    }
}

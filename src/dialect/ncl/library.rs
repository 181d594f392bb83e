//! A document with all that it imports, and the ids in each.

use std::borrow::Cow;
use std::io;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::depth::too_deep;
use crate::base::host::{self, Host};
use crate::base::{Code, Finding, Sources, Span, limits, quoted};
use crate::parse::xml::{Attribute, Node, Tree};

struct File {
    tree: Tree,
    /// The file behind each alias; `None` if it could not be read, which has been reported.
    aliases: FxHashMap<String, Option<usize>>,
}

/// The first file is the document itself.
pub(super) struct Library {
    files: Vec<File>,
}

impl Library {
    pub fn load(tree: Tree, host: &dyn Host, sources: &Sources, findings: &mut Vec<Finding>) -> Self {
        let mut known = FxHashMap::from_iter([(host::normalise(&tree.source.path), 0)]);
        let (mut files, mut depths) = (vec![File { tree, aliases: FxHashMap::default() }], vec![0]);
        let mut next = 0;
        while let Some(file) = files.get(next) {
            let path = file.tree.source.path.clone();
            let imports = file.tree.nodes().filter(|node| matches!(node.name(), "importBase" | "importNCL"));
            let describe = |node: Node| {
                Some((
                    node.value("alias")?.into_owned(),
                    node.value("documentURI")?.into_owned(),
                    node.attribute("documentURI")?.span(),
                ))
            };
            for (alias, url, span) in imports.filter_map(describe).collect::<Vec<_>>() {
                let paths = host::locate(&path, &url);
                if let Some(&index) = paths.iter().find_map(|path| known.get(path)) {
                    files[next].aliases.insert(alias, Some(index));
                    continue;
                } else if depths[next] >= limits::INDIRECTION {
                    findings.push(too_deep(span, "imports"));
                    files[next].aliases.insert(alias, None);
                    continue;
                }
                let mut is_too_large = false;
                let mut open = || -> Result<usize, String> {
                    let attempts = paths.iter().map(|path| host::read(host, path).map(|bytes| (path, bytes)));
                    let first = attempts.reduce(|first, other| first.or_else(|error| other.map_err(|_| error)));
                    let (path, bytes): (&PathBuf, _) = first.ok_or("it is not a local file")?.map_err(|error| {
                        is_too_large = error.kind() == io::ErrorKind::FileTooLarge;
                        host::reason(&error)
                    })?;
                    files.push(File {
                        tree: Tree::parse(sources.add(path, bytes), findings),
                        aliases: FxHashMap::default(),
                    });
                    depths.push(depths[next] + 1);
                    known.insert(path.clone(), files.len() - 1);
                    Ok(files.len() - 1)
                };
                let opened = open().map_err(|reason| {
                    let finding = Finding::new(
                        if is_too_large { Code::XmlSyntax } else { Code::UnknownReference },
                        span,
                        format!("{} cannot be imported: {reason}", quoted(&url)),
                    );
                    findings.push(finding.help("what depends on it is left out of the timeline"));
                });
                files[next].aliases.insert(alias, opened.ok());
            }
            next += 1;
        }
        Self { files }
    }

    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.files.iter().map(|file| &file.tree)
    }

    /// The files that the document imports itself, by alias.
    pub fn imports(&self) -> impl Iterator<Item = (&str, &Tree)> {
        self.files[0].aliases.iter().filter_map(|(alias, file)| Some((&**alias, &self.files[(*file)?].tree)))
    }

    /// The root of the file that an `importBase` names, if that could be read.
    pub fn imported_by(&self, import: Node) -> Option<Node<'_>> {
        let importer = self.files.iter().find(|file| file.tree.source.id == import.tag().file)?;
        let is_named = |file: &&File| {
            let paths = host::locate(&importer.tree.source.path, &import.value("documentURI").unwrap_or_default());
            paths.contains(&host::normalise(&file.tree.source.path))
        };
        self.files.iter().find(is_named)?.tree.root()
    }

    pub fn main(&self) -> &Tree {
        &self.files[0].tree
    }
}

/// The elements of a library by id.
pub(super) struct Index<'a> {
    library: &'a Library,
    /// For each file, the elements with each id.
    ids: Vec<FxHashMap<Cow<'a, str>, smallvec::SmallVec<[Node<'a>; 1]>>>,
}

impl<'a> Index<'a> {
    pub fn new(library: &'a Library) -> Self {
        let of_file = |tree: &'a Tree| {
            let mut ids = FxHashMap::<_, smallvec::SmallVec<_>>::default();
            ids.reserve(tree.nodes().filter(|node| node.attribute("id").is_some()).count());
            for node in tree.nodes() {
                if let Some(id) = node.value("id") {
                    ids.entry(id).or_default().push(node);
                }
            }
            ids
        };
        Self { library, ids: library.trees().map(of_file).collect() }
    }

    fn file_of(&self, span: Span) -> usize {
        self.library.trees().position(|tree| tree.source.id == span.file).unwrap_or(0)
    }

    /// The element of one of these `names` that `reference` names, as `id` or `alias#id`. Reports it if there is none.
    pub fn find(&self, reference: Attribute, names: &[&str], findings: &mut Vec<Finding>) -> Option<Node<'a>> {
        let (text, span) = (reference.value(), reference.span());
        let (mut file, mut id) = (self.file_of(span), &*text);
        while let Some((alias, rest)) = id.split_once('#') {
            let Some(&imported) = self.library.files[file].aliases.get(alias) else {
                findings.push(Finding::new(
                    Code::UnknownReference,
                    span,
                    format!("nothing is imported as {}", quoted(alias)),
                ));
                return None;
            };
            (file, id) = (imported?, rest);
        }
        let within = |file: usize| {
            self.ids[file].get(id).into_iter().flatten().copied().filter(|node| names.contains(&node.name()))
        };
        let mut found = within(file);
        // Importing is transitive: a base holds what it imports itself.
        let deeper =
            || self.reachable(file).into_iter().filter(|_| text.contains('#')).find_map(|file| within(file).next());
        let Some(first) = found.next().or_else(deeper) else {
            findings.push(Finding::new(
                Code::UnknownReference,
                span,
                format!(
                    "no {} has the id {}",
                    if names.contains(&"media") { "object".into() } else { quoted(names[0]) },
                    quoted(&text)
                ),
            ));
            return None;
        };
        findings.extend(found.next().map(|second| Finding::duplicate_id(id, span, first.tag(), second.tag())));
        Some(first)
    }

    fn reachable(&self, file: usize) -> Vec<usize> {
        let (mut files, mut next) = (vec![file], 0);
        while let Some(&file) = files.get(next) {
            let mut imported: Vec<_> = self.library.files[file]
                .aliases
                .values()
                .flatten()
                .copied()
                .filter(|other| !files.contains(other))
                .collect();
            imported.sort_unstable();
            imported.dedup();
            files.extend(imported);
            next += 1;
        }
        files
    }
}

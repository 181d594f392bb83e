//! The shape of the code: which folders may import which, and that no files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use petgraph::graphmap::DiGraphMap;
use syn::visit::Visit;

use crate::support::{files_under, project};

/// Each folder at the top of `src`, with those that it may import. `docs/architecture.md` draws the same.
const LAYERS: &[(&str, &[&str])] = &[
    ("tension", &[]),
    ("base", &["tension"]),
    ("model", &["base"]),
    ("parse", &["base", "model"]),
    ("play", &["base", "model"]),
    ("check", &["base", "model", "parse", "play"]),
    ("fit", &["base", "model", "play", "tension"]),
    ("dialect", &["base", "model", "parse", "play", "check", "tension"]),
    ("analysis", &["base", "model", "parse", "play", "check", "fit", "dialect"]),
    ("report", &["base", "model", "parse", "play", "check", "fit", "dialect", "analysis"]),
    ("mend", &["base", "model", "parse", "play", "check", "fit", "dialect", "analysis", "report"]),
    (
        "compiler",
        &["base", "model", "parse", "play", "check", "fit", "dialect", "analysis", "report", "mend", "tension"],
    ),
    ("lsp", &["base", "model", "parse", "play", "fit", "dialect", "analysis", "report", "mend", "compiler"]),
    ("cli", &["base", "model", "parse", "dialect", "report", "compiler", "lsp", "tension"]),
];

/// A path of modules from the crate's root, which may end in an item's name.
type Route = Vec<String>;

/// The names that one file uses.
#[derive(Default)]
struct Names {
    /// Each name that a `use` brings in, with its path as written.
    imported: BTreeMap<String, Route>,
    /// The paths in the code, and those of private imports.
    used: Vec<Route>,
    lines: usize,
}

impl Names {
    fn import(&mut self, tree: &syn::UseTree, mut route: Route, is_private: bool) {
        let (last, name) = match tree {
            syn::UseTree::Path(path) => {
                route.push(path.ident.to_string());
                return self.import(&path.tree, route, is_private);
            }
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|item| self.import(item, route.clone(), is_private));
            }
            syn::UseTree::Glob(_) => return,
            syn::UseTree::Name(name) => (&name.ident, None),
            syn::UseTree::Rename(renamed) => (&renamed.ident, Some(renamed.rename.to_string())),
        };
        route.extend((last != "self").then(|| last.to_string()));
        self.used.extend((is_private && last != "self").then(|| route.clone()));
        self.imported.insert(name.unwrap_or(route[route.len() - 1].clone()), route);
    }
}

impl Visit<'_> for Names {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&item.tree, Route::new(), matches!(item.vis, syn::Visibility::Inherited));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments =
            call.parse_body_with(syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }
}

/// Every file of the library, by its module.
struct Sources(BTreeMap<Route, Names>);

impl Sources {
    fn read() -> Self {
        let mut files = BTreeMap::new();
        for path in files_under(&project("src"), &["rs"]).iter().filter(|path| !path.ends_with("main.rs")) {
            let (text, relative) = (fs::read_to_string(path).unwrap(), path.strip_prefix(project("src")).unwrap());
            let mut module: Route = relative.with_extension("").iter().map(|part| part.display().to_string()).collect();
            module.retain(|part| part != "mod" && part != "lib");
            let mut names = Names { lines: text.lines().count(), ..Names::default() };
            names.visit_file(&syn::parse_file(&text).unwrap());
            files.insert(module, names);
        }
        Self(files)
    }

    /// The file that defines what `route` names in `module`, behind any re-exports. `None` for another crate's.
    fn definer(&self, module: &Route, route: &[String]) -> Option<Route> {
        let Some((first, rest)) = route.split_first() else { return Some(module.clone()) };
        let child = [&module[..], &route[..1]].concat();
        let imported = self.0[module].imported.get(first);
        match (&**first, imported) {
            ("crate", _) => self.definer(&Route::new(), rest),
            ("self", _) => self.definer(module, rest),
            ("super", _) => self.definer(&module[..module.len() - 1].to_vec(), rest),
            _ if self.0.contains_key(&child) && (!rest.is_empty() || imported.is_none()) => self.definer(&child, rest),
            (_, Some(origin)) if matches!(&*origin[0], "crate" | "self" | "super") => {
                self.definer(module, &[&origin[..], rest].concat())
            }
            (_, Some(_)) => None,
            (_, None) => Some(module.clone()),
        }
    }

    /// Each file with another that it takes something from.
    fn imports(&self) -> BTreeSet<(String, String)> {
        let mut imports = BTreeSet::new();
        for (module, names) in &self.0 {
            let definers = names.used.iter().filter_map(|route| self.definer(module, route));
            imports.extend(definers.filter(|other| other != module).map(|other| (module.join("/"), other.join("/"))));
        }
        assert!(imports.len() > self.0.len(), "only {} imports were found", imports.len());
        imports
    }
}

#[test]
fn folders_import_only_the_layers_below_them() {
    let top = |file: &str| file.split('/').next().unwrap().to_owned();
    let is_allowed = |(from, to): &(String, String)| {
        let (_, below) = LAYERS.iter().find(|(name, _)| *name == top(from)).expect("a folder that has no layer");
        top(from) == top(to) || below.contains(&&*top(to))
    };
    let strays: Vec<_> = Sources::read().imports().into_iter().filter(|import| !is_allowed(import)).collect();
    assert_eq!(strays, []);
}

#[test]
fn only_the_table_and_its_own_folder_know_a_dialect() {
    let sources = Sources::read();
    let is_dialect = |folder: &str| sources.0.contains_key(&["dialect", folder, "frontend"].map(String::from)[..]);
    let dialect_of =
        |file: &str| file.strip_prefix("dialect/")?.split('/').next().filter(|it| is_dialect(it)).map(String::from);
    for (from, to) in sources.imports() {
        // A book's overlays are SMIL.
        let is_allowed = match (dialect_of(&from).as_deref(), dialect_of(&to).as_deref()) {
            (_, None) | (Some("book"), Some("smil")) => true,
            (own, other) => own == other || from == "dialect/table",
        };
        assert!(is_allowed, "{from} imports {to}");
    }
    for (module, names) in sources.0.iter().filter(|(module, _)| module.first().is_some_and(|top| top != "dialect")) {
        assert!(names.used.iter().all(|route| route[0] != "Dialect"), "{module:?} asks which dialect it has");
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = Sources::read().imports();
    let graph: DiGraphMap<&str, ()> = imports.iter().map(|(from, to)| (&**from, &**to)).collect();
    let mut circles = petgraph::algo::kosaraju_scc(&graph);
    circles.retain(|files| files.len() > 1);
    assert!(circles.is_empty(), "{circles:?}");
}

#[test]
fn a_folder_is_introduced_by_a_file_that_is_not_its_longest() {
    let Sources(files) = Sources::read();
    for (folder, introduction) in files.iter().filter(|(folder, _)| !folder.is_empty()) {
        let within = files.iter().filter(|(module, _)| module.starts_with(folder) && module.len() > folder.len());
        let longest = within.map(|(_, names)| names.lines).max();
        assert!(longest.is_none_or(|longest| introduction.lines < longest), "{folder:?}");
    }
}

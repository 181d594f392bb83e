//! The files in `grammar/` say what the program reads and writes.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use abnf::types::{Node, Repeat, TerminalValues};
use elastime::{Code, Compiler, Memory, Settings};
use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, files_under, project, smil};

struct Grammar(HashMap<String, Node>);

fn bounds(repeat: &Repeat) -> (usize, usize) {
    match *repeat {
        Repeat::Specific(count) => (count, count),
        Repeat::Variable { min, max } => (min.unwrap_or(0), max.unwrap_or(usize::MAX)),
    }
}

impl Grammar {
    fn load() -> Self {
        let text: String =
            files_under(&project("grammar"), &["abnf"]).iter().map(|path| fs::read_to_string(path).unwrap()).collect();
        Self(abnf::rulelist(&text).unwrap().iter().map(|rule| (rule.name().to_owned(), rule.node().clone())).collect())
    }

    fn generate(&self, node: &Node, random: &mut Rng) -> String {
        match node {
            Node::Alternatives(nodes) => self.generate(random.choice(nodes).unwrap(), random),
            Node::Concatenation(nodes) => nodes.iter().map(|node| self.generate(node, random)).collect(),
            Node::Repetition { repeat, node } => {
                let (min, max) = bounds(repeat);
                (0..random.usize(min..=max.min(min + 1))).map(|_| self.generate(node, random)).collect()
            }
            Node::Rulename(name) => self.generate(&self.0[name], random),
            Node::Optional(_) if random.bool() => String::new(),
            Node::Group(node) | Node::Optional(node) => self.generate(node, random),
            Node::String(literal) => literal.value().into(),
            Node::TerminalValues(TerminalValues::Range(low, high)) => {
                char::from_u32(random.u32(low..=high)).unwrap().into()
            }
            other => panic!("{other:?} is not used"),
        }
    }

    /// What may remain of the text after a match.
    fn rests<'a>(&self, node: &Node, text: &'a str) -> BTreeSet<&'a str> {
        let after = |texts: &BTreeSet<&'a str>, node| {
            texts.iter().flat_map(|text| self.rests(node, text)).collect::<BTreeSet<_>>()
        };
        match node {
            Node::Alternatives(nodes) => nodes.iter().flat_map(|node| self.rests(node, text)).collect(),
            Node::Concatenation(nodes) => nodes.iter().fold([text].into(), |texts, node| after(&texts, node)),
            Node::Repetition { repeat, node } => {
                let (min, max) = bounds(repeat);
                let turns = std::iter::successors(Some([text].into()), |texts| Some(after(texts, node)));
                turns.take(max.min(text.len()) + 1).skip(min).flatten().collect()
            }
            Node::Rulename(name) => self.rests(&self.0[name], text),
            Node::Group(node) => self.rests(node, text),
            Node::Optional(node) => self.rests(node, text).into_iter().chain([text]).collect(),
            Node::String(literal) => text.strip_prefix(literal.value()).into_iter().collect(),
            Node::TerminalValues(TerminalValues::Range(low, high)) => {
                text.strip_prefix(|first: char| (low..=high).contains(&&first.into())).into_iter().collect()
            }
            other => panic!("{other:?} is not used"),
        }
    }
}

/// Why the value is not read, unless that is one of the conditions which the grammar gives in words.
fn refusal(document: &str) -> Result<(), Option<String>> {
    let report =
        Compiler::new(Memory::default().with("document", document), Settings::default()).check("document").unwrap();
    let conditions = [
        "backwards",
        "twice",
        "convex",
        "two or more points",
        "time code",
        "applies",
        "maximum",
        "calendar",
        "zero",
        "compared as text",
    ];
    let mut faults = report.diagnostics().filter(|found| {
        matches!(found.code, Code::InvalidTime | Code::InvalidAnnotation) || found.message.contains("malformed")
    });
    faults.next().map_or(Ok(()), |fault| {
        Err(Some(fault.message.clone()).filter(|message| !conditions.iter().any(|words| message.contains(words))))
    })
}

#[test]
fn values_are_read_exactly_when_the_grammar_has_them() {
    let (grammar, mut random) = (Grammar::load(), Rng::with_seed(1));
    let mut carriers = vec![
        ("clock", smil(r#"<img src="a" dur="@"/>"#)),
        ("clip", smil(r#"<audio src="a" clipEnd="@"/>"#)),
        ("instants", smil(r#"<par><img src="a" begin="@"/></par>"#)),
        ("expr", smil(r#"<img src="a" dur="1s" expr="@"/>"#)),
        ("ncl-time", r#"<ncl><body><media id="a"><area id="b" end="@"/></media></body></ncl>"#.into()),
    ];
    for name in ["ideal", "delay", "shrink", "stretch", "weight", "curve", "choices", "flex", "pause", "fixed"] {
        carriers.push((name, smil(&format!(r#"<seq el:{name}="@" dur="9s"><img src="a"/></seq>"#))));
    }
    for (rule, carrier) in carriers {
        let (node, mut read) = (&grammar.0[rule], 0);
        for _ in 0..150 {
            let mut value = grammar.generate(node, &mut random);
            let outcome = refusal(
                &carrier.replace('@', &value.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;")),
            );
            assert!(!matches!(outcome, Err(Some(_))), "{rule}: `{value}`: {outcome:?}");
            read += usize::from(outcome.is_ok());
            // Lists and names are read more kindly than the grammar has them.
            if !["instants", "expr", "clip", "curve", "choices"].contains(&rule) {
                value.insert(
                    random.usize(..=value.len()),
                    random.choice(".:,s5-%".chars().collect::<Vec<_>>()).unwrap(),
                );
                let is_in_grammar = grammar.rests(node, &value).contains("");
                let outcome = refusal(&carrier.replace('@', &value));
                assert!(outcome == Err(None) || outcome.is_ok() == is_in_grammar, "{rule}: `{value}`: {outcome:?}");
            }
        }
        assert!(read > 20, "{rule}: only {read} values were read");
    }
}

/// The schema, made to refuse keys that it does not list.
pub fn assert_valid(name: &str, instance: &Value) {
    fn close(schema: &mut Value) {
        if let Some(object) = schema.as_object_mut() {
            object.values_mut().for_each(close);
            object.extend(object.contains_key("required").then(|| ("additionalProperties".into(), false.into())));
        }
    }
    let mut schema =
        serde_json::from_slice(&fs::read(project(&format!("grammar/{name}.schema.json"))).unwrap()).unwrap();
    close(&mut schema);
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:schema", schema).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    schemas.validate(instance, index).unwrap_or_else(|error| panic!("{error:#}"));
}

#[test]
fn outputs_have_their_schemas() {
    let (folder, fixtures) = (Folder::with_samples(), project("tests/fixtures"));
    assert_valid("check", &folder.run(&format!("check --format json samples {}", fixtures.display())).json());
    for path in ["samples/lobby-loop.smil", "samples/tv/cookery-show.ncl"]
        .map(project)
        .into_iter()
        .chain(files_under(&fixtures.join("play"), &["smil"]))
    {
        assert_valid("timeline", &folder.run(&format!("timeline --format json {}", path.display())).json());
    }
    for command in [
        "build samples/narrated-slides.smil",
        "build samples/no-schedule.smil",
        "build samples/tv --out-dir out",
        "fix samples",
    ] {
        folder.run(&format!("{command} --report report.json"));
        assert_valid("report", &serde_json::from_str(&folder.read("report.json")).unwrap());
    }
    folder.write("conflict.tension", "p tension 2 2\na 1 2 1 1 2 1 1\na 1 2 3 3 4 1 1\n");
    for (path, status) in [("samples/three-slides.tension", 0), ("conflict.tension", 1)] {
        assert_valid("solve", &folder.run(&format!("solve --format json {path}")).exits(status).json());
    }
}

#[test]
fn the_configuration_has_the_keys_of_its_schema() {
    assert_valid("config", &toml::from_str(&fs::read_to_string(project("samples/tv/elastime.toml")).unwrap()).unwrap());
    let schema: Value = serde_json::from_slice(&fs::read(project("grammar/config.schema.json")).unwrap()).unwrap();
    let folder = Folder::new();
    folder.write("a.smil", smil(r#"<img id="a" src="a.png" dur="1s"/>"#));
    for (table, required) in [("rule", "select = '#a'"), ("relation", ""), ("constraint", "")] {
        let keys = schema["properties"][table]["items"]["properties"].as_object().unwrap().keys();
        for key in keys.map(String::as_str).chain(["unheard"]).filter(|key| *key != "select") {
            folder.write("elastime.toml", format!("[[{table}]]\n{key} = '*'\n{required}\n"));
            let is_unknown = folder.run("check --format short a.smil").output.contains(&format!("found `{key}`"));
            assert_eq!(is_unknown, key == "unheard", "{table}.{key}");
        }
    }
}

//! `elastime.toml`: annotations for documents that must stay untouched.

use std::path::{Path, PathBuf};

use globset::GlobMatcher;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::pattern::{matches, pattern};
use super::vocabulary::{self, ATTRIBUTES, Field};
use crate::base::host::{absolute, normalise};
use crate::base::{Code, Finding, House, Ratio, Source, Span, SubtitleRules, Time};
use crate::model::{Annotation, ElementId, Written};
use crate::parse::syntax::{self};

pub(crate) const FILE_NAME: &str = "elastime.toml";

pub(super) enum Content {
    Rule { selector: Written<String>, annotations: Vec<Written<Annotation>> },
    Relation(Vec<Field<'static>>),
    Constraint(Vec<Field<'static>>),
}

/// A rule, relation or constraint, with the documents that it is for.
pub(super) struct Entry {
    files: Option<Vec<GlobMatcher>>,
    pub span: Span,
    pub content: Content,
}

/// A parsed configuration file.
#[derive(Default)]
pub(crate) struct Config {
    folder: PathBuf,
    pub media: Vec<(String, Time)>,
    pub media_dirs: Vec<PathBuf>,
    pub ignored: Vec<Code>,
    pub subtitles: SubtitleRules,
    pub subtitle_frame_rate: Option<Ratio>,
    /// Which subtitles and drawings a folder is searched for.
    included: Vec<GlobMatcher>,
    entries: Vec<Entry>,
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Reader<'a> {
    source: &'a Source,
}

impl Config {
    /// Reads what is valid, and reports the rest.
    pub fn parse(source: &Source, findings: &mut Vec<Finding>) -> Self {
        let folder =
            std::path::absolute(&source.path).map_or_else(|_| PathBuf::new(), |path| normalise(&path.join("..")));
        let (mut config, reader) = (Self { folder, ..Self::default() }, Reader { source });
        let table = match DeTable::parse(&source.text) {
            Ok(table) => table.into_inner(),
            Err(error) => {
                let range = error.span().filter(|range| source.text.get(range.clone()).is_some()).unwrap_or(0..0);
                findings.push(Finding::new(
                    Code::InvalidAnnotation,
                    source.span(range),
                    format!("this is not valid TOML: {}", error.message()),
                ));
                return config;
            }
        };
        for (key, value) in &table {
            let result = match &**key.get_ref() {
                "media" => reader.media(value).map(|media| config.media = media),
                "media-dirs" => reader.folders(value).map(|folders| config.media_dirs = folders),
                "check" => reader.check(value).map(|ignored| config.ignored = ignored),
                "subtitles" => {
                    reader.subtitles(value).map(|table| (config.subtitles, config.subtitle_frame_rate) = table)
                }
                "include" => reader.patterns(value).map(|patterns| config.included = patterns),
                kind @ ("rule" | "relation" | "constraint") => reader.list(value).iter().try_for_each(|entry| {
                    config.entries.push(reader.entry(kind, entry)?);
                    Ok(())
                }),
                name => Err(reader.unknown(
                    name,
                    key.span(),
                    &["media", "media-dirs", "rule", "relation", "constraint", "check", "subtitles", "include"],
                )),
            };
            findings.extend(result.err().map(|finding| *finding));
        }
        config
    }

    /// The entries for the document at `path`.
    pub(super) fn entries_for(&self, path: &Path) -> impl Iterator<Item = &Entry> {
        let relative = self.relative(path);
        self.entries.iter().filter(move |entry| {
            entry.files.as_ref().is_none_or(|globs| globs.iter().any(|glob| matches(glob, &relative)))
        })
    }

    /// Whether `include` names the file.
    pub fn includes(&self, path: &Path) -> bool {
        self.included.iter().any(|glob| matches(glob, &self.relative(path)))
    }

    fn relative(&self, path: &Path) -> PathBuf {
        let path = absolute(path).unwrap_or_else(|| path.into());
        path.strip_prefix(&self.folder).unwrap_or(&path).to_owned()
    }
}

impl Reader<'_> {
    fn expected(&self, what: &str, value: &Value) -> Box<Finding> {
        let message = format!("expected {what}, found a value of type {}", value.get_ref().type_str());
        Finding::new(Code::InvalidAnnotation, self.source.span(value.span()), message).into()
    }

    fn unknown(&self, name: &str, range: std::ops::Range<usize>, names: &[&str]) -> Box<Finding> {
        let span = self.source.span(range);
        Field { name, name_span: span, value: "".into(), span }.unknown("a known key", names)
    }

    fn table<'v>(&self, value: &'v Value<'v>) -> Result<&'v DeTable<'v>, Box<Finding>> {
        value.get_ref().as_table().ok_or_else(|| self.expected("a table", value))
    }

    /// An array's items, or a lone value as the only one.
    fn list<'v>(&self, value: &'v Value<'v>) -> &'v [Value<'v>] {
        value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array)
    }

    fn field<'f>(
        &self,
        name: &'f str,
        name_range: std::ops::Range<usize>,
        value: &Value,
    ) -> Result<Field<'f>, Box<Finding>> {
        let text = match value.get_ref() {
            DeValue::String(text) => text.trim().to_owned(),
            DeValue::Integer(_) | DeValue::Float(_) | DeValue::Boolean(_) => {
                self.source.text[value.span()].replace('_', "")
            }
            _ => return Err(self.expected("a string or a number", value)),
        };
        Ok(Field {
            name,
            name_span: self.source.span(name_range),
            value: text.into(),
            span: self.source.span(value.span()),
        })
    }

    fn media(&self, value: &Value) -> Result<Vec<(String, Time)>, Box<Finding>> {
        let entry = |(key, value): (&Spanned<std::borrow::Cow<str>>, &Value)| {
            let field = self.field("", key.span(), value).map_err(|finding| {
                Box::new(finding.help("a name with a dot needs quotes: `\"talk.mp3\" = \"42.5s\"`"))
            })?;
            Ok((key.get_ref().to_string(), field.parse(syntax::clock)?))
        };
        self.table(value)?.iter().map(entry).collect()
    }

    /// Paths are from the configuration's own folder.
    fn folders(&self, value: &Value) -> Result<Vec<PathBuf>, Box<Finding>> {
        let folder =
            |entry: &Value| Ok(self.source.path.with_file_name("").join(&*self.field("", entry.span(), entry)?.value));
        self.list(value).iter().map(folder).collect()
    }

    fn patterns(&self, value: &Value) -> Result<Vec<GlobMatcher>, Box<Finding>> {
        self.list(value).iter().map(|value| self.field("", value.span(), value)?.parse(pattern)).collect()
    }

    fn subtitles(&self, value: &Value) -> Result<(SubtitleRules, Option<Ratio>), Box<Finding>> {
        const KEYS: [&str; 8] = ["fps", "max-cps", "min-length", "max-length", "min-gap", "drift", "linger", "house"];
        const HOUSES: [(&str, House); 3] = [("netflix", House::Netflix), ("bbc", House::Bbc), ("ted", House::Ted)];
        let (mut rules, mut frame_rate) = (SubtitleRules::default(), None);
        for (key, value) in self.table(value)? {
            let field = self.field("", key.span(), value)?;
            match &**key.get_ref() {
                "fps" => frame_rate = Some(field.parse(syntax::frame_rate)?),
                "max-cps" => rules.max_cps = Some(field.parse(syntax::reading_speed)?),
                "min-length" => rules.min_length = Some(field.parse(syntax::brief_time)?),
                "max-length" => rules.max_length = Some(field.parse(syntax::typed_time)?),
                "min-gap" => rules.min_gap = Some(field.parse(syntax::brief_time)?),
                "drift" => rules.drift = Some(field.parse(syntax::drift)?),
                "linger" => rules.linger = Some(field.parse(syntax::brief_time)?),
                "house" => rules.house = Some(field.parse(|text| syntax::keyword(text, &HOUSES))?),
                name => return Err(self.unknown(name, key.span(), &KEYS)),
            }
        }
        Ok((rules, frame_rate))
    }

    fn check(&self, value: &Value) -> Result<Vec<Code>, Box<Finding>> {
        let mut ignored = Vec::new();
        for (key, value) in self.table(value)? {
            if key.get_ref() != "ignore" {
                return Err(self.unknown(key.get_ref(), key.span(), &["ignore"]));
            }
            for code in self.list(value) {
                ignored.push(self.field("", key.span(), code)?.parse(str::parse)?);
            }
        }
        Ok(ignored)
    }

    fn entry(&self, kind: &str, value: &Value) -> Result<Entry, Box<Finding>> {
        const OTHER_KEYS: [&str; 9] = ["files", "select", "a", "is", "b", "gap", "from", "to", "id"];
        let (mut files, mut fields, span) = (None, Vec::new(), self.source.span(value.span()));
        for (key, value) in self.table(value)? {
            let names = || ATTRIBUTES.into_iter().chain(OTHER_KEYS);
            let name = names()
                .find(|name| name == key.get_ref())
                .ok_or_else(|| self.unknown(key.get_ref(), key.span(), &names().collect::<Vec<_>>()))?;
            if name == "files" {
                files = Some(self.patterns(value)?);
            } else {
                fields.push(self.field(name, key.span(), value)?);
            }
        }
        // Ids are looked up for each document; the rest can be checked now.
        let any_element = |_: &str| Ok(ElementId::ROOT);
        let content = match kind {
            "relation" => {
                vocabulary::relation(&fields, span, &any_element).map(|_| ()).map(|()| Content::Relation(fields))?
            }
            "constraint" => {
                vocabulary::constraint(&fields, span, &any_element).map(|_| ()).map(|()| Content::Constraint(fields))?
            }
            _ => {
                let missing =
                    || Finding::new(Code::InvalidAnnotation, span, "expected `select` in this rule, found none");
                let selector =
                    fields.remove(fields.iter().position(|field| field.name == "select").ok_or_else(missing)?);
                let mut annotations: Vec<_> = fields.iter().map(Field::annotation).collect::<Result<_, _>>()?;
                vocabulary::flex_first(&mut annotations);
                Content::Rule {
                    selector: Written { value: selector.value.into_owned(), span: selector.span },
                    annotations,
                }
            }
        };
        Ok(Entry { files, span, content })
    }
}

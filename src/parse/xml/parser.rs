//! Builds the tree from quick-xml's events, and checks the rules of well-formedness that quick-xml leaves out.
//!
//! After a fault it reads on from the next `<`, so that a half-typed document keeps the rest of its elements.

use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entities::{self, Entities, Replacement, is_name};
use super::prolog;
use super::tree::{ANNOTATIONS, AttributeData, Bytes, ElementData, Tree};
use crate::base::{Code, Finding, Source, limits, quoted};

/// How the finding on a wrong label of the encoding begins.
pub(crate) const MISLABELLED: &str = "the encoding is declared as";

impl Tree {
    pub fn parse(source: Arc<Source>, findings: &mut Vec<Finding>) -> Tree {
        let tree = Tree {
            source: source.clone(),
            elements: Vec::with_capacity(source.text.len() / 48),
            attributes: Vec::with_capacity(source.text.len() / 16),
            namespaces: vec![String::new(), "http://www.w3.org/XML/1998/namespace".into()],
            comments: Vec::new(),
            entities: Entities::default(),
        };
        let mut parser = Parser {
            text: &source.text,
            tree,
            faults: Vec::new(),
            remarks: Vec::new(),
            has_doctype: false,
            declares_encoding: false,
            open: Vec::new(),
            bindings: FxHashMap::from_iter([("xml", vec![1])]),
            bound: Vec::new(),
            known_namespaces: FxHashMap::default(),
            entity_budget: limits::ENTITY_BYTES,
            is_refused: false,
        };
        parser.check_characters();
        let mut resume = Some(0);
        while let Some(offset) = resume {
            resume = parser.read_from(offset).filter(|_| !parser.must_stop());
        }
        parser.finish();
        findings.append(&mut parser.faults);
        findings.append(&mut parser.remarks);
        parser.tree
    }
}

struct Parser<'a> {
    text: &'a str,
    tree: Tree,
    faults: Vec<Finding>,
    /// Findings that do not keep the file from being read.
    remarks: Vec<Finding>,
    has_doctype: bool,
    declares_encoding: bool,
    /// The open elements, each with its name and the length of `bound` before it.
    open: Vec<(usize, &'a str, usize)>,
    /// For each prefix, the namespaces it is bound to, innermost last.
    bindings: FxHashMap<&'a str, Vec<u32>>,
    bound: Vec<&'a str>,
    known_namespaces: FxHashMap<String, u32>,
    entity_budget: usize,
    is_refused: bool,
}

impl<'a> Parser<'a> {
    fn bytes(&self, part: &str) -> Bytes {
        let span = self.tree.source.span_of(part);
        Bytes(span.start, span.end)
    }

    /// The same slice, for as long as the text lives.
    fn lasting(&self, part: &str) -> &'a str {
        &self.text[self.tree.source.span_of(part).range()]
    }

    fn character_at(&self, offset: usize) -> &'a str {
        let offset = self.text.floor_char_boundary(offset);
        &self.text[offset..self.text.ceil_char_boundary(offset + 1)]
    }

    fn fault(&mut self, part: &str, message: impl Into<String>) {
        if !self.must_stop() {
            self.faults.push(Finding::new(Code::XmlSyntax, self.tree.source.span_of(part), message));
        }
    }

    /// Reports a fault that leaves no doubt about what the document means.
    fn loose(&mut self, part: &str, message: impl Into<String>) {
        if self.remarks.len() < limits::SYNTAX_FAULTS {
            self.remarks.push(Finding::new(Code::LooseXml, self.tree.source.span_of(part), message));
        }
    }

    fn refuse(&mut self, part: &str, message: String) {
        self.fault(part, message);
        self.is_refused = true;
    }

    fn must_stop(&self) -> bool {
        self.is_refused || self.faults.len() >= limits::SYNTAX_FAULTS
    }

    fn check_characters(&mut self) {
        if let Some(offset) = self.tree.source.damage {
            self.fault(
                self.character_at(offset),
                "these bytes are not valid in the encoding that the file starts with",
            );
        }
        // Whole blocks are tested without a branch, which is many times faster than a search.
        let is_suspect =
            |byte: u8| (byte < 0x20) & (byte != b'\n') & (byte != b'\r') & (byte != b'\t') | (byte == 0xef);
        let mut blocks = self.text.as_bytes().chunks(4096);
        let Some(block) = blocks.position(|block| block.iter().fold(false, |any, &byte| any | is_suspect(byte))) else {
            return;
        };
        let rest = &self.text[self.text.floor_char_boundary(block * 4096)..];
        if let Some(found) = rest.matches(|character| !entities::is_xml_character(character)).next() {
            self.fault(found, format!("XML does not allow the character {}", found.escape_unicode()));
        }
    }

    /// Reads events up to the end or a fault that quick-xml cannot get past. Returns where to go on.
    fn read_from(&mut self, base: usize) -> Option<usize> {
        // quick-xml would skip a second byte-order mark without counting it.
        let rest = self.text[base..].trim_start_matches('\u{feff}');
        let (mut reader, base) = (Reader::from_str(rest), self.text.len() - rest.len());
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.check_comments) = (false, true, true);
        while !self.must_stop() {
            let start = base + reader.buffer_position() as usize;
            let event = reader.read_event();
            let whole = self.text.get(start..base + reader.buffer_position() as usize).unwrap_or(&self.text[start..]);
            let next_tag = || memchr::memchr(b'<', &self.text.as_bytes()[start + 1..]).map(|offset| start + 1 + offset);
            match event {
                Ok(Event::Start(_) | Event::Empty(_) | Event::End(_)) if whole[1..].contains('<') => {
                    let next = next_tag();
                    self.fault(
                        self.text[start..next?].trim_end(),
                        "this tag is not closed before the next `<`; within a value, write `&lt;`",
                    );
                    return next;
                }
                Ok(Event::Start(tag)) => self.start(&tag, whole),
                Ok(Event::Empty(tag)) => {
                    self.start(&tag, whole);
                    self.close(&whole[whole.len()..]);
                }
                Ok(Event::End(tag)) => self.end(tag.name().0, whole),
                Ok(Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)) if self.open.is_empty() => {
                    if !whole.trim_ascii().is_empty() && self.faults.is_empty() {
                        self.fault(whole.trim_ascii(), "text outside the root element");
                    }
                }
                Ok(Event::Text(_)) if whole.len() > 2 && memchr::memchr(b']', whole.as_bytes()).is_some() => {
                    for found in whole.matches("]]>").take(1) {
                        self.fault(found, "`]]>` in text; write `]]&gt;`");
                    }
                }
                Ok(Event::GeneralRef(_)) => self.reference(whole),
                Ok(Event::Comment(text)) => {
                    self.tree.comments.push((self.bytes(&text), self.tree.elements.len() as u32))
                }
                Ok(Event::Decl(_)) if !self.text[..start].trim_ascii().trim_start_matches('\u{feff}').is_empty() => {
                    self.fault(whole, "the XML declaration must come first");
                }
                Ok(Event::Decl(declaration)) if declaration.version().is_err() => {
                    self.fault(whole, "the XML declaration names no version")
                }
                Ok(Event::Decl(_)) => self.declaration(whole),
                Ok(Event::PI(instruction)) if instruction.target().eq_ignore_ascii_case("xml") => {
                    self.loose(whole, "the XML declaration is written `<?xml`, in lower case")
                }
                Ok(Event::PI(instruction)) if !is_name(instruction.target()) => {
                    self.fault(whole, "this processing instruction has no valid name")
                }
                Ok(Event::DocType(_)) => self.doctype(whole),
                Ok(Event::Eof) => break,
                Ok(_) => {}
                Err(error) => {
                    let next = if matches!(error, Error::IllFormed(IllFormedError::DoubleHyphenInComment)) {
                        Some(start + whole.len())
                    } else {
                        next_tag()
                    };
                    self.fault(self.character_at(base + reader.error_position() as usize), describe(&error));
                    return next.filter(|&next| next > start);
                }
            }
        }
        None
    }

    fn declaration(&mut self, whole: &str) {
        if self.bytes(whole).0 > 0 {
            self.loose(whole, "nothing may come before the XML declaration, not even space");
        }
        match prolog::declared_encoding(whole) {
            Ok(None) => {}
            Ok(Some(label)) => {
                self.declares_encoding = true;
                if !self.tree.source.may_be_labelled(label) {
                    let actual = self.tree.source.encoding();
                    self.loose(label, format!("{MISLABELLED} {}, but the file reads as {actual}", quoted(label)));
                }
            }
            Err(()) => {
                self.declares_encoding = true;
                self.loose(
                    whole,
                    "expected a declaration such as `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`, with straight quotes",
                );
            }
        }
    }

    fn doctype(&mut self, whole: &str) {
        if !self.tree.elements.is_empty() {
            return self.fault(whole, "a DOCTYPE must come before the root element");
        } else if std::mem::replace(&mut self.has_doctype, true) {
            self.loose(whole, "a second DOCTYPE");
        } else if !prolog::is_doctype(whole) {
            self.loose(whole, "this DOCTYPE is not well-formed");
        }
        self.tree.entities.declare(whole);
        for declaration in
            entities::declarations(whole).filter(|it| !it.starts_with("--") && prolog::sets_timing_default(it))
        {
            let span = self.tree.source.span_of(declaration);
            let finding = Finding::new(Code::NotAnalysed, span, "timing defaults in a DOCTYPE are not applied");
            self.remarks.push(finding.help("players differ on them too: write the value on each element"));
        }
    }

    fn check_references(&mut self, text: &str) -> Option<Replacement> {
        let checked = self.tree.entities.check(text, 0, &mut self.entity_budget);
        let is_spent = |message: &str| message.starts_with("entities expand") || message.contains("refers to itself");
        checked
            .map_err(|message| if is_spent(&message) { self.refuse(text, message) } else { self.fault(text, message) })
            .ok()
    }

    fn reference(&mut self, whole: &str) {
        if self.check_references(whole) == Some(Replacement::Markup) {
            let (tag, after) = (self.bytes(whole), self.tree.elements.len() as u32 + 1);
            let (first_attribute, close) = (self.tree.attributes.len() as u32, Bytes(tag.1, tag.1));
            self.tree.elements.push(ElementData { tag, name_end: tag.1, close, namespace: 0, first_attribute, after });
        }
    }

    fn start(&mut self, tag: &BytesStart, whole: &str) {
        let name = self.lasting(tag.name().0);
        if !is_name(name) {
            self.fault(whole, format!("expected an element name, found {}", quoted(name)));
        } else if self.open.is_empty() && !self.tree.elements.is_empty() && self.faults.is_empty() {
            self.fault(whole, "a second root element");
        } else if self.open.len() >= limits::NESTING {
            self.refuse(whole, format!("elements nest deeper than the limit of {}", limits::NESTING));
        } else if self.tree.elements.len() >= limits::ELEMENTS {
            self.refuse(whole, format!("more elements than the limit of {}", limits::ELEMENTS));
        }
        self.open.push((self.tree.elements.len(), name, self.bound.len()));
        let first = self.tree.attributes.len();
        for attribute in tag.attributes().with_checks(false) {
            match attribute {
                Ok(attribute) => self.attribute(self.lasting(attribute.key.0), self.lasting(&attribute.value)),
                Err(error) => {
                    let (offset, message) = describe_attribute(&error);
                    self.fault(self.character_at(self.bytes(name).0 as usize + offset), message);
                    break;
                }
            }
        }
        self.qualify_attributes(first);
        let namespace = self.resolve(name.split_once(':').map_or(&name[..0], |(prefix, _)| prefix));
        let (tag, name_end) = (self.bytes(whole), self.bytes(name).1);
        self.tree.elements.push(ElementData {
            tag,
            name_end,
            close: tag,
            namespace,
            first_attribute: first as u32,
            after: 0,
        });
    }

    fn attribute(&mut self, name: &'a str, value: &'a str) {
        let bytes = self.bytes(name);
        if !is_name(name) {
            return self.fault(name, format!("expected an attribute name, found {}", quoted(name)));
        } else if !self.text.as_bytes()[bytes.0 as usize - 1].is_ascii_whitespace() {
            self.fault(name, "expected a space before this attribute");
        }
        let is_escaped = value.bytes().any(|byte| byte == b'&' || byte < b' ');
        if is_escaped && self.check_references(value) == Some(Replacement::Markup) {
            self.fault(value, "an entity in a value may not hold markup or be external");
        }
        if let Some(prefix) = name.strip_prefix("xmlns:").or((name == "xmlns").then_some(&name[..0])) {
            let namespace = self.tree.entities.expand(value).trim().to_owned();
            if namespace.is_empty() && !prefix.is_empty() {
                self.loose(name, "a prefix may not be bound to an empty namespace");
            }
            let index = *self.known_namespaces.entry(namespace).or_insert_with_key(|namespace| {
                self.tree.namespaces.push(namespace.clone());
                self.tree.namespaces.len() as u32 - 1
            });
            self.bindings.entry(prefix).or_default().push(index);
            self.bound.push(prefix);
        }
        let prefix =
            name.bytes().take(u16::MAX.into()).position(|byte| byte == b':').map_or(0, |colon| colon as u16 + 1);
        self.tree.attributes.push(AttributeData {
            name: bytes,
            value: self.bytes(value),
            namespace: 0,
            prefix,
            is_escaped,
        });
    }

    /// Gives the attributes from `first` on their namespaces, and finds any that are written twice.
    fn qualify_attributes(&mut self, first: usize) {
        const FEW: usize = 16;
        let text = self.text;
        let name_of = |data: &AttributeData| &text[data.name.0 as usize..data.name.1 as usize];
        let mut seen = FxHashSet::default();
        for index in first..self.tree.attributes.len() {
            let (name, prefix) =
                (name_of(&self.tree.attributes[index]), usize::from(self.tree.attributes[index].prefix));
            let is_repeated = match self.tree.attributes.len() - first <= FEW {
                true => self.tree.attributes[first..index].iter().any(|other| name_of(other) == name),
                false => !seen.insert(name),
            };
            if is_repeated {
                self.fault(name, format!("the attribute {} is written twice", quoted(name)));
            } else if prefix > 1 && !name.starts_with("xmlns:") {
                self.tree.attributes[index].namespace = self.resolve(&name[..prefix - 1]);
            }
        }
    }

    fn resolve(&mut self, prefix: &'a str) -> u32 {
        if let Some(&namespace) = self.bindings.get(prefix).and_then(|namespaces| namespaces.last()) {
            return namespace;
        } else if !prefix.is_empty() {
            let example = if prefix == "el" { ANNOTATIONS } else { "…" };
            let message = format!(
                "the prefix {} is not declared; add `xmlns:{prefix}=\"{example}\"` to the root",
                quoted(prefix)
            );
            // What a vendor's prefix marks is passed over anyway. Annotations, and SMIL's own elements, would be lost.
            let is_on_root = self.tree.elements.is_empty()
                && self.open.last().is_some_and(|root| root.1.as_ptr() == prefix.as_ptr());
            if is_on_root || matches!(prefix, "el" | "elastime" | "smil") {
                self.fault(prefix, message)
            } else {
                self.loose(prefix, message)
            }
            // One report is enough.
            self.bindings.entry(prefix).or_default().insert(0, 1);
        }
        u32::from(!prefix.is_empty())
    }

    fn close(&mut self, end_tag: &str) {
        let Some((index, _, bound)) = self.open.pop() else { return };
        (self.tree.elements[index].close, self.tree.elements[index].after) =
            (self.bytes(end_tag), self.tree.elements.len() as u32);
        for prefix in self.bound.drain(bound..) {
            self.bindings.get_mut(prefix).and_then(Vec::pop);
        }
    }

    fn end(&mut self, name: &str, whole: &str) {
        let Some(depth) = self.open.iter().rposition(|open| open.1 == name) else {
            let expected = self.open.last().map_or("no end tag".into(), |open| quoted(&format!("</{}>", open.1)));
            return self.fault(whole, format!("expected {expected}, found {}", quoted(whole)));
        };
        while self.open.len() > depth + 1 {
            self.close_unclosed(&whole[..0]);
        }
        self.close(whole);
    }

    fn close_unclosed(&mut self, at: &str) {
        if let Some(&(_, name, _)) = self.open.last() {
            // An end tag that did not match has been reported for the same slip.
            if !self.faults.last().is_some_and(|fault| fault.message.starts_with(&format!("expected `</{name}>`"))) {
                self.fault(name, format!("the element {} is never closed", quoted(name)));
            }
        }
        let index = self.open.last().map_or(0, |open| open.0);
        self.close(at);
        // An element with a `src` most likely lacks only its slash, so what follows it is not within it.
        if self.tree.node(index as u32).is_some_and(|node| node.attribute("src").is_some()) {
            let element = &mut self.tree.elements[index];
            (element.close, element.after) = (Bytes(element.tag.1, element.tag.1), index as u32 + 1);
        }
    }

    fn finish(&mut self) {
        if self.faults.len() >= limits::SYNTAX_FAULTS
            && let Some(last) = self.faults.last_mut()
        {
            last.message +=
                &format!("; that is the limit of {} faults, so the rest is not read", limits::SYNTAX_FAULTS);
        }
        if !self.declares_encoding && self.tree.source.is_in_legacy_encoding() {
            let first = self.character_at(self.text.find(|character: char| !character.is_ascii()).unwrap_or(0));
            let actual = self.tree.source.encoding();
            self.loose(first, format!("the file is not UTF-8 and declares no encoding; it reads as {actual}"));
        }
        let end = &self.text[self.text.len()..];
        while !self.open.is_empty() {
            self.close_unclosed(end);
            // The innermost tells the story of a file that stops short.
            self.is_refused = true;
        }
        if self.tree.elements.is_empty() && self.faults.is_empty() {
            self.fault(&self.text[..0], "expected a root element, found none");
        }
    }
}

fn describe(error: &Error) -> String {
    match error {
        Error::Syntax(SyntaxError::UnclosedComment) => "this comment is never closed".into(),
        Error::Syntax(SyntaxError::UnclosedTag) => "this tag is never closed".into(),
        Error::Syntax(
            SyntaxError::UnclosedSingleQuotedAttributeValue | SyntaxError::UnclosedDoubleQuotedAttributeValue,
        ) => "a quote in this tag is never closed".into(),
        Error::IllFormed(IllFormedError::DoubleHyphenInComment) => "a comment may not hold `--`".into(),
        Error::IllFormed(IllFormedError::UnclosedReference) => "a bare `&`; write `&amp;`".into(),
        Error::Syntax(error) => error.to_string(),
        Error::IllFormed(error) => error.to_string(),
        other => other.to_string(),
    }
}

fn describe_attribute(error: &AttrError) -> (usize, &'static str) {
    match *error {
        AttrError::ExpectedEq(offset) => (offset, "expected `=` after the attribute's name"),
        AttrError::ExpectedValue(offset) => (offset, "expected a value after `=`"),
        AttrError::UnquotedValue(offset) => (offset, "expected straight quotes around this value"),
        AttrError::ExpectedQuote(offset, _) => (offset, "expected a closing quote"),
        AttrError::Duplicated(offset, _) => (offset, "this attribute is written twice"),
    }
}

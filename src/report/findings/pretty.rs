//! Findings with their source, drawn by miette.

use std::fmt::{self, Write};

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan,
    SpanContents,
};

use crate::base::Source;
use crate::report::{Diagnostic, Label, Location, printable};

/// A conflict can run through thousands of values; so many of them are drawn.
const DRAWN_LABELS: usize = 16;
/// A line longer than this, as in a minified file, is not drawn.
const DRAWN_LINE: usize = 400;

/// Serves lines from the source's index. miette's own reader scans from the start of the text each time.
struct Lines<'a>(&'a Source);

impl SourceCode for Lines<'_> {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        before: usize,
        after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let source = self.0;
        let (line, column) = source.position(span.offset() as u32);
        let (first, last) =
            (line.saturating_sub(before).max(1), source.line((span.offset() + span.len()) as u32) + after);
        let is_bare = before + after == 0;
        let range = if is_bare {
            span.offset()..span.offset() + span.len()
        } else {
            source.line_range(first).start..source.line_range(last + 1).start
        };
        let (name, data) = (printable(&source.path.to_string_lossy()), &source.text.as_bytes()[range.clone()]);
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            data,
            range.into(),
            first - 1,
            if is_bare { column - 1 } else { 0 },
            last - first + 1,
        )))
    }
}

#[derive(thiserror::Error)]
#[error("{}", .diagnostic.message)]
struct Drawing<'a> {
    diagnostic: &'a Diagnostic,
    lines: Lines<'a>,
    labels: Vec<LabeledSpan>,
    help: String,
}

impl fmt::Debug for Drawing<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(formatter)
    }
}

impl miette::Diagnostic for Drawing<'_> {
    fn code<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(format!("{}[{}]", self.diagnostic.code.severity(), self.diagnostic.code)))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(
            [miette::Severity::Advice, miette::Severity::Warning, miette::Severity::Error]
                [self.diagnostic.code.severity() as usize],
        )
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        (!self.help.is_empty()).then(|| Box::new(self.help.trim_end()) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.lines)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

/// The first line of a place, if it and its neighbours are short and safe to print.
fn drawable(location: &Location) -> Option<SourceSpan> {
    let (source, line) = (&location.source, location.source.line(location.span.start));
    let is_plain = |line: usize| {
        let range = source.line_range(line);
        let ends_plainly = !source.text[range.end..].starts_with('\r') || source.text[range.end..].starts_with("\r\n");
        range.len() <= DRAWN_LINE
            && ends_plainly
            && !source.text[range].contains(|character: char| character.is_control() && character != '\t')
    };
    let range = location.span.start as usize
        ..source.line_range(line).end.min(location.span.end as usize).max(location.span.start as usize);
    (range.start < source.text.len() && (line.max(2) - 1..=line + 1).all(is_plain)).then(|| range.into())
}

pub(super) fn render(diagnostic: &Diagnostic, has_colour: bool) -> String {
    let place = &diagnostic.location;
    let mut drawing = Drawing { diagnostic, lines: Lines(&place.source), labels: Vec::new(), help: String::new() };
    let primary = drawable(place);
    if primary.is_none() {
        let _ = writeln!(drawing.help, "at {place}");
    }
    let own_label =
        diagnostic.labels.iter().find(|label| place.span.contains(label.location.span) && primary.is_some());
    drawing.labels.extend(
        primary.map(|span| LabeledSpan::new_primary_with_span(own_label.map(|label| label.text.clone()), span)),
    );
    for Label { location, text } in diagnostic
        .labels
        .iter()
        .take(DRAWN_LABELS)
        .filter(|label| own_label.is_none_or(|own| !std::ptr::eq(own, *label)))
    {
        match drawable(location).filter(|_| location.span.file == place.span.file) {
            Some(span) => drawing.labels.push(LabeledSpan::new_with_span(Some(text.clone()), span)),
            None if location.path() == std::path::Path::new(crate::parse::annotate::COMMAND_LINE) => {
                _ = writeln!(drawing.help, "`{}`: {text}", printable(location.source.slice(location.span)))
            }
            None => _ = writeln!(drawing.help, "{location}: {text}"),
        }
    }
    if let Some(more) = diagnostic.labels.len().checked_sub(DRAWN_LABELS + 1) {
        let _ = writeln!(drawing.help, "{} more places are in `--format json`", more + 1);
    }
    drawing.help.insert_str(0, &diagnostic.help.as_ref().map_or(String::new(), |help| format!("{help}\n")));
    let theme = if has_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let mut text = String::new();
    let _ = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_links(false)
        .render_report(&mut text, &drawing);
    text.replacen("\n\n", "\n", 1) + "\n"
}

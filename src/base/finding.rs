//! The one diagnostic type.

use std::fmt;

use crate::base::{Edit, Span};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Worth knowing; never fails a run.
    Note,
    /// Very likely not what the author meant.
    Warning,
    /// The document cannot be read or has no timeline.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(["note", "warning", "error"][*self as usize])
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// The kind of a finding. [`Code::explanation`] has its manual page.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] #[serde(rename = $name)] $variant,)*
        }

        impl Code {
            /// Every code, errors first.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The code as users write it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The level of every finding with this code.
            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    XmlSyntax "xml-syntax" Error,
    InvalidTime "invalid-time" Error,
    InvalidAnnotation "invalid-annotation" Error,
    TimingCycle "timing-cycle" Error,
    Infeasible "infeasible" Error,
    ClipEmpty "clip-empty" Error,
    MissingMedia "missing-media" Error,
    WrongFormat "wrong-format" Error,
    InvalidKeyframes "invalid-keyframes" Error,
    LooseXml "loose-xml" Warning,
    UnknownReference "unknown-reference" Warning,
    UnknownAttribute "unknown-attribute" Warning,
    DuplicateId "duplicate-id" Warning,
    Cut "cut" Warning,
    NeverPlays "never-plays" Warning,
    ConflictingEnd "conflicting-end" Warning,
    ZeroDuration "zero-duration" Warning,
    BeyondMedia "beyond-media" Warning,
    DamagedMedia "damaged-media" Warning,
    ClipOverlap "clip-overlap" Warning,
    ClipOrder "clip-order" Warning,
    UnplayedAudio "unplayed-audio" Warning,
    StaleTotal "stale-total" Warning,
    WrongDuration "wrong-duration" Warning,
    LinkOrder "link-order" Warning,
PlayerDiffers "player-differs" Warning,
    CueTooShort "cue-too-short" Warning,
    CueTooLong "cue-too-long" Warning,
    CueOverlap "cue-overlap" Warning,
    MediaCut "media-cut" Note,
    Gap "gap" Note,
    NeverEnds "never-ends" Note,
VariableBitRate "variable-bit-rate" Note,
    UnknownDuration "unknown-duration" Note,
    NotAnalysed "not-analysed" Note,
    FitNote "fit-note" Note,
    LooseCue "loose-cue" Note,
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Something to tell the author. It points at what suffers, and its labels point at the causes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    /// A mend that needs no solver and has one reading.
    pub fix: Vec<Edit>,
}

impl Finding {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { code, span, message: message.into(), labels: Vec::new(), help: None, fix: Vec::new() }
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push((span, message.into()));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn fix(mut self, edit: Edit) -> Self {
        self.fix.push(edit);
        self
    }

    /// A reference to an id that two elements have.
    pub fn duplicate_id(id: &str, reference: Span, first: Span, second: Span) -> Self {
        let finding =
            Self::new(Code::DuplicateId, reference, format!("more than one element has the id {}", quoted(id)));
        finding.label(first, "this one is taken").label(second, "this one has it too").help("give each its own id")
    }

    /// Where it points, and where its labels do.
    pub fn places(&self) -> impl Iterator<Item = Span> {
        std::iter::once(self.span).chain(self.labels.iter().map(|(span, _)| *span))
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

/// A user's text, quoted for a message: on one line, with no control characters, and not too long.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let count = text.chars().count();
    let visible = |character: char| if character.is_control() { ' ' } else { character };
    // The end of a long URL says more than its start.
    let tail: String = text.chars().skip(count.saturating_sub(SHOWN)).map(visible).collect();
    format!("`{}{tail}`", if count > SHOWN { "…" } else { "" })
}

/// A flag for the user to paste, and so never shortened.
pub(crate) fn pasteable(flag: &str) -> String {
    format!("`{}`", flag.replace(char::is_control, " "))
}

/// "1 element", "2 elements".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

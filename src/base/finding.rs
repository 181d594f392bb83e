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
    ($($variant:ident = $number:literal, $name:literal $severity:ident;)*) => {
        /// The kind of a finding. [`Code::explanation`] has its manual page.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] #[serde(rename = $name)] $variant = $number,)*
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

// A program may have cast a code to its number, so that stays wherever a new code is put.
codes! {
    XmlSyntax = 0, "xml-syntax" Error;
    InvalidTime = 1, "invalid-time" Error;
    InvalidAnnotation = 2, "invalid-annotation" Error;
    TimingCycle = 3, "timing-cycle" Error;
    Infeasible = 4, "infeasible" Error;
    ClipEmpty = 5, "clip-empty" Error;
    MissingMedia = 21, "missing-media" Error;
    WrongFormat = 22, "wrong-format" Error;
    InvalidKeyframes = 23, "invalid-keyframes" Error;
    LooseXml = 24, "loose-xml" Warning;
    UnknownReference = 6, "unknown-reference" Warning;
    UnknownAttribute = 25, "unknown-attribute" Warning;
    DuplicateId = 7, "duplicate-id" Warning;
    Cut = 8, "cut" Warning;
    NeverPlays = 9, "never-plays" Warning;
    ConflictingEnd = 10, "conflicting-end" Warning;
    ZeroDuration = 11, "zero-duration" Warning;
    BeyondMedia = 12, "beyond-media" Warning;
    DamagedMedia = 26, "damaged-media" Warning;
    ClipOverlap = 13, "clip-overlap" Warning;
    ClipOrder = 14, "clip-order" Warning;
    UnplayedAudio = 27, "unplayed-audio" Warning;
    StaleTotal = 15, "stale-total" Warning;
    WrongDuration = 28, "wrong-duration" Warning;
    LinkOrder = 29, "link-order" Warning;
    PlayerDiffers = 16, "player-differs" Warning;
    CueTooShort = 30, "cue-too-short" Warning;
    CueTooLong = 31, "cue-too-long" Warning;
    CueOverlap = 32, "cue-overlap" Warning;
    MediaCut = 17, "media-cut" Note;
    Gap = 18, "gap" Note;
    NeverEnds = 33, "never-ends" Note;
    VariableBitRate = 34, "variable-bit-rate" Note;
    UnknownDuration = 19, "unknown-duration" Note;
    NotAnalysed = 20, "not-analysed" Note;
    FitNote = 35, "fit-note" Note;
    LooseCue = 36, "loose-cue" Note;
}

impl Code {
    /// Its index in [`Code::ALL`].
    pub(crate) fn place(self) -> usize {
        Self::ALL.iter().take_while(|&&other| other != self).count()
    }
}

impl Ord for Code {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.place().cmp(&other.place())
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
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

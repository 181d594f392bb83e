//! The line that has a cue's times.

/// Its parts, as slices of the line. None has been checked.
#[derive(Clone, Copy)]
pub(super) struct TimingLine<'a> {
    pub begin: &'a str,
    pub arrow: &'a str,
    pub end: &'a str,
    pub settings: &'a str,
}

/// No time is longer than this, however it is spaced.
const LONGEST_TIME: usize = 24;

fn is_shaft(character: char) -> bool {
    matches!(character, '-' | '–' | '—' | '−' | '=' | ' ' | '\t')
}

fn is_in_time(character: char) -> bool {
    character.is_ascii_digit() || ":,.：，".contains(character)
}

/// Whether a text has the look of a time, with at most a slip or two in it.
pub(super) fn is_like_time(text: &str) -> bool {
    let strays = text.chars().filter(|&character| !is_in_time(character) && character != ' ').count();
    text.len() <= LONGEST_TIME
        && text.contains([':', '：'])
        && text.matches(|c: char| c.is_ascii_digit()).count() >= 4
        && strays <= 2
}

impl<'a> TimingLine<'a> {
    /// Splits a line at anything like an arrow.
    pub fn split(line: &'a str) -> Option<Self> {
        let (at, head) = line.match_indices(['>', '→']).next()?;
        let begin = line[..at].trim_end_matches(is_shaft);
        let (arrow, rest) = (line[begin.len()..at + head.len()].trim_start(), line[at + head.len()..].trim_start());
        // Machine translation puts spaces after the signs within a time.
        let is_break = |&(at, character): &(usize, char)| {
            let goes_on = rest[..at].ends_with([':', ',', '.'])
                && rest[at..].trim_start().starts_with(|c: char| c.is_ascii_digit());
            character.is_whitespace() && !goes_on
        };
        let (end, settings) = rest.split_at(rest.char_indices().find(is_break).map_or(rest.len(), |(at, _)| at));
        Some(Self { begin, arrow, end, settings })
    }

    /// Whether it is surely no text, such as `A --> B` or `<i>at 10:30</i>`.
    pub fn is_plausible(self) -> bool {
        let (left, right) = (is_like_time(self.begin), is_like_time(self.end));
        let is_full = |time: &str| time.matches(':').count() >= 2 || time.contains([',', '.']);
        (left && is_full(self.begin) && (right || self.arrow == "-->"))
            || (right && is_full(self.end) && self.arrow == "-->")
    }
}

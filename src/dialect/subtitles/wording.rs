//! How much there is to read in a cue.

use unicode_width::UnicodeWidthChar;

/// A title is cut after so many columns.
const TITLE_WIDTH: usize = 28;

/// The writing systems that are read at speeds of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Script {
    Han,
    Kana,
    Hangul,
    Arabic,
    Devanagari,
    /// Any other that is not Latin.
    Other,
}

impl Script {
    const COUNT: usize = 6;

    fn of(character: char) -> Option<Self> {
        Some(match character {
            ..'\u{370}' | '\u{1e00}'..'\u{1f00}' => return None,
            '\u{3040}'..'\u{3100}' | '\u{ff66}'..'\u{ffa0}' => Self::Kana,
            '\u{1100}'..'\u{1200}' | '\u{3130}'..'\u{3190}' | '\u{ac00}'..'\u{d7b0}' => Self::Hangul,
            '\u{3400}'..'\u{a000}' | '\u{f900}'..'\u{fb00}' | '\u{20000}'..'\u{32400}' => Self::Han,
            '\u{600}'..'\u{700}' => Self::Arabic,
            '\u{900}'..'\u{980}' => Self::Devanagari,
            _ if character.is_alphabetic() => Self::Other,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Wording {
    /// Spaces and punctuation count. Line breaks, controls and combining marks do not.
    pub characters: u32,
    /// Those that take two columns, as Chinese characters do.
    pub wide: u32,
    pub words: u32,
    letters: [u32; Script::COUNT],
}

impl Wording {
    /// Of text without markup. Each line is trimmed, and a run of spaces is one.
    pub fn of(text: &str) -> Self {
        let mut wording = Self::default();
        for line in text.lines() {
            for (index, word) in line.split_whitespace().enumerate() {
                wording.characters += u32::from(index > 0);
                wording.words += u32::from(word.contains(char::is_alphanumeric));
                word.chars().for_each(|character| wording.count(character));
            }
        }
        wording
    }

    fn count(&mut self, character: char) {
        let width = character.width().unwrap_or(0);
        self.characters += u32::from(width > 0);
        self.wide += u32::from(width > 1);
        if let Some(script) = Script::of(character) {
            self.letters[script as usize] += 1;
        }
    }

    pub fn letters(&self, script: Script) -> u32 {
        self.letters[script as usize]
    }
}

impl std::iter::Sum for Wording {
    fn sum<I: Iterator<Item = Self>>(wordings: I) -> Self {
        wordings.fold(Self::default(), |sum, next| Self {
            characters: sum.characters + next.characters,
            wide: sum.wide + next.wide,
            words: sum.words + next.words,
            letters: std::array::from_fn(|script| sum.letters[script] + next.letters[script]),
        })
    }
}

/// The first words of a text, on one line.
pub(super) fn title(text: &str) -> Box<str> {
    let (mut title, mut width) = (String::new(), 0);
    for character in text.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1) {
        width += character.width().unwrap_or(0);
        if width > TITLE_WIDTH {
            return format!("{}…", title.trim_end()).into();
        }
        title.push(character);
    }
    title.into()
}

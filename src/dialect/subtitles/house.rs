//! The rules that a file is held to, from the user's settings, a house and the defaults.

use super::cue::{Room, Sheet, Times};
use super::lattice::Lattice;
use super::wording::{Script, Wording};
use crate::base::{House, SubtitleRules, Time};

/// Five sixths of a second, as a file in milliseconds writes it.
const MIN_LENGTH: Time = Time::from_millis(833);
const MAX_LENGTH: Time = Time::from_millis(7000);
const DRIFT: Time = Time::from_millis(250);
const LINGER: Time = Time::SECOND;
const SPEED: f64 = 20.0;
/// Two frames at 24 a second.
const TWO_FRAMES: Time = Time::from_millis(83);

/// Characters a second for Chinese, Japanese and Korean: Netflix's limits for adults, and its looser ones for captions.
const STRICT_DENSE_SPEEDS: [f64; 3] = [9.0, 4.0, 12.0];
const DENSE_SPEEDS: [f64; 3] = [11.0, 7.0, 14.0];

#[derive(Clone, Copy)]
enum Pace {
    Characters(f64),
    Words(f64),
}

pub(super) struct Rules {
    pace: Pace,
    /// The speeds for Chinese, Japanese and Korean, unless the user has given one for all.
    dense_speeds: Option<[f64; 3]>,
    /// A cue of Han characters alone is Japanese.
    is_japanese: bool,
    pub min_length: Time,
    pub max_length: Time,
    pub min_gap: Time,
    earlier: Time,
    later: Time,
    linger: Time,
}

impl Rules {
    pub fn new(asked: SubtitleRules, sheet: &Sheet, language: &str) -> Self {
        let whole: Wording = sheet.cues.iter().map(|cue| cue.wording).sum();

        let (pace, min_length, min_gap) = match asked.house {
            None => (Pace::Characters(SPEED), MIN_LENGTH, Time::ZERO),
            Some(House::Netflix) => (Pace::Characters(netflix_speed(language, &whole)), MIN_LENGTH, two_frames(sheet)),
            Some(House::Bbc) => (Pace::Words(3.0), Time::from_millis(300), Time::ZERO),
            Some(House::Ted) => (Pace::Characters(21.0), Time::SECOND, Time::ZERO),
        };
        let dense_speeds = if asked.house == Some(House::Netflix) { STRICT_DENSE_SPEEDS } else { DENSE_SPEEDS };
        let (earlier, later) = asked.drift.unwrap_or((DRIFT, DRIFT));
        // A length that the user gives outranks the other one's default.
        let max_length = asked.max_length.unwrap_or(MAX_LENGTH.max(asked.min_length.unwrap_or_default()));
        Self {
            pace: asked.max_cps.map_or(pace, Pace::Characters),
            dense_speeds: asked.max_cps.is_none().then_some(dense_speeds),
            is_japanese: whole.letters(Script::Kana) > whole.letters(Script::Han) / 5,
            min_length: asked.min_length.unwrap_or(min_length.min(max_length)),
            max_length,
            min_gap: asked.min_gap.unwrap_or(min_gap).max(Time::ZERO),
            earlier: earlier.max(Time::ZERO),
            later: later.max(Time::ZERO),
            linger: asked.linger.unwrap_or(LINGER).max(Time::ZERO),
        }
    }

    pub fn reading_time(&self, wording: &Wording) -> Time {
        let (units, speed) = match (self.dense_speed(wording), self.pace) {
            // Beside such characters, a narrow one counts as half.
            (Some(speed), _) => (wording.characters + wording.wide, 2.0 * speed),
            (None, Pace::Characters(speed)) => (wording.characters, speed),
            (None, Pace::Words(speed)) => (wording.words, speed),
        };
        let in_a_thousand_seconds = ((speed * 1000.0).round() as i128).max(1);
        Time::saturating(i128::from(units) * 1000 * i128::from(Time::SECOND.nanos()) / in_a_thousand_seconds)
    }

    fn dense_speed(&self, wording: &Wording) -> Option<f64> {
        let [chinese, japanese, korean] = self.dense_speeds?;
        let [han, kana, hangul] = [Script::Han, Script::Kana, Script::Hangul].map(|script| wording.letters(script));
        match () {
            // A name or a sign in another script does not slow the whole cue down.
            _ if (han + kana + hangul) * 4 < wording.characters.max(1) => None,
            _ if hangul > 0 => Some(korean),
            _ if kana > 0 || self.is_japanese => Some(japanese),
            _ => Some(chinese),
        }
    }

    /// How far these written times may move.
    pub fn room(&self, Times { begin, end }: Times) -> Room {
        Room {
            earliest: Times { begin: begin - self.earlier, end: end - self.earlier },
            latest: Times { begin: begin + self.later, end: end + self.linger },
            least_length: Time::ZERO,
        }
    }
}

/// Latin text with no declared language is taken for English.
fn netflix_speed(language: &str, whole: &Wording) -> f64 {
    let is_mostly = |script| whole.letters(script) > whole.characters / 3;
    match language {
        "en" | "ar" => 20.0,
        "hi" => 22.0,
        "" if is_mostly(Script::Devanagari) => 22.0,
        "" if !is_mostly(Script::Other) => 20.0,
        _ => 17.0,
    }
}

/// Rounded down, since times in milliseconds and uneven frame labels both lose a little.
fn two_frames(sheet: &Sheet) -> Time {
    sheet.frame_rate.map_or(TWO_FRAMES, |rate| {
        let nominal = rate.value().round().max(1.0);
        let has_labels = sheet.cues.iter().any(|cue| matches!(cue.lattice, Lattice::Labels { .. }));
        let lost = if has_labels && rate.whole().is_none() { 1.0 } else { 0.0 };
        Time::from_millis((2000.0 / nominal - lost) as i32)
    })
}

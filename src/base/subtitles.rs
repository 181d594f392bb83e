//! What is asked of subtitles.

use crate::base::Time;

/// A publisher whose lengths, speeds and gaps are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum House {
    /// 833ms to 7s, a speed by language, and gaps of two frames
    Netflix,
    /// 180 words a minute
    Bbc,
    /// 1s to 7s, and 21 characters a second
    Ted,
}

/// The rules for subtitles, and the limits on moving their times. What is not set comes from `elastime.toml`, the house or
/// the defaults, in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SubtitleRules {
    /// How many characters can be read in a second.
    pub max_cps: Option<f64>,
    /// The least length of a cue.
    pub min_length: Option<Time>,
    /// The greatest length of a cue.
    pub max_length: Option<Time>,
    /// The least time between one cue and the next.
    pub min_gap: Option<Time>,
    /// How much earlier, and how much later, a time may come.
    pub drift: Option<(Time, Time)>,
    /// How much later an end may come, in place of the drift.
    pub linger: Option<Time>,
    /// Whose rules to start from.
    pub house: Option<House>,
}

impl SubtitleRules {
    /// These rules, with `weaker` for what they leave open. A house here outranks single rules there.
    pub(crate) fn over(self, weaker: Self) -> Self {
        let rules = if self.house.is_some() { Self::default() } else { weaker };
        Self {
            max_cps: self.max_cps.or(rules.max_cps),
            min_length: self.min_length.or(rules.min_length),
            max_length: self.max_length.or(rules.max_length),
            min_gap: self.min_gap.or(rules.min_gap),
            drift: self.drift.or(weaker.drift),
            linger: self.linger.or(weaker.linger),
            house: self.house.or(weaker.house),
        }
    }

    /// The names of the flags that are set.
    pub(crate) fn flags(self) -> Vec<&'static str> {
        let flags = [
            ("max-cps", self.max_cps.is_some()),
            ("min-length", self.min_length.is_some()),
            ("max-length", self.max_length.is_some()),
            ("min-gap", self.min_gap.is_some()),
            ("drift", self.drift.is_some()),
            ("linger", self.linger.is_some()),
            ("house", self.house.is_some()),
        ];
        flags.into_iter().filter_map(|(name, is_set)| is_set.then_some(name)).collect()
    }
}

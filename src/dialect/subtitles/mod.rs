//! Subtitles: TTML, WebVTT and SRT.
//!
//! `ttml` and `text` read a file into a `Sheet` of `cue`s, each with its `wording`, and write times back. Cues that have
//! the same times form one of the `captions`. The `house` says what they should be like. From those two, the `rules` give
//! findings, the `cures` are the mends of `fix`, and `retime` finds the best times for all of them together.

mod captions;
mod cue;
mod cures;
mod frontend;
mod house;
mod lattice;
mod retime;
mod rules;
mod text;
mod ttml;
mod wording;

pub(super) use self::frontend::Subtitles;

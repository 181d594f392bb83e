//! SVG animation, as browsers play it.
//!
//! `read` makes each animation a child of one endless `par`. `value` and `entry` parse its times, and say which `browsers`
//! take them. Where those differ the model follows Chromium, and a finding says so. `ids` resolves references and mends them.
//! The `rules` judge value lists and what never starts, and `pace` makes the whole faster or slower.

mod browsers;
mod effect;
mod entry;
mod frontend;
mod ids;
mod lengths;
mod lists;
mod marks;
mod pace;
mod read;
mod reader;
mod rules;
mod value;

pub(super) use self::frontend::Svg;

//! One vocabulary in three carriers. Attributes beat the configuration's rules, and flags beat both.

mod apply;
mod config;
mod flags;
mod inline;
mod pattern;
mod selector;
mod vocabulary;

pub(crate) use self::apply::{SelectorUse, apply};
pub(crate) use self::config::{Config, FILE_NAME as CONFIG_FILE};
pub(crate) use self::flags::{COMMAND_LINE, Flags};
pub(crate) use self::inline::{attributes, ignored_by, silenced};
pub(crate) use self::pattern::{matches, pattern};
pub(crate) use self::vocabulary::{ATTRIBUTES, RELATIONS};

//! The files that a document plays, and their lengths.

use std::borrow::Cow;
use std::io;

use rustc_hash::FxHashMap;

use super::element::Kind;
use crate::base::Time;
use crate::base::host::{Flaw, Probe};

/// How far a probed length may be from what a player finds: encoders pad by a frame or two.
pub(crate) const PROBE_ERROR: Time = Time::from_millis(100);

/// The `src` with which a signage player is told to show nothing.
const BLANK_SCREEN: &str = "adapi:blankScreen";

/// A file that elements play.
#[derive(Clone)]
pub(crate) struct Medium {
    /// As written.
    pub src: Box<str>,
    /// With `xml:base` applied, if there is one.
    pub url: Option<Box<str>>,
    pub length: Length,
}

impl Medium {
    pub fn is_blank_screen(&self) -> bool {
        *self.src == *BLANK_SCREEN
    }

    /// Where it is, as seen from its document.
    pub fn url(&self) -> &str {
        self.url.as_ref().unwrap_or(&self.src)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Length {
    /// Nobody has asked, since it is a still.
    Unasked,
    Given(Time),
    /// Read from the file, and so only nearly right.
    Probed(Probe),
    Unknown(Absence),
    /// It is being broadcast, and so has none.
    Live,
}

/// Why a length is not known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Absence {
    /// How reading the file failed; `None` if it is not a local one.
    pub failure: Option<io::ErrorKind>,
    pub reason: String,
}

impl Length {
    pub fn time(&self) -> Option<Time> {
        if let Self::Given(length) | Self::Probed(Probe { length, .. }) = self { Some(*length) } else { None }
    }

    pub fn flaw(&self) -> Option<Flaw> {
        if let Self::Probed(probe) = self { probe.flaw } else { None }
    }
}

/// Collects a document's media, each file once.
#[derive(Default)]
pub(crate) struct MediaTable<'a> {
    /// Audio and video by URL. Stills need no length, so they are not worth looking up.
    continuous: FxHashMap<Cow<'a, str>, u32>,
}

impl<'a> MediaTable<'a> {
    /// The index of the medium with this `src`, and this `url` if a base changes it.
    pub fn enter(&mut self, media: &mut Vec<Medium>, kind: Kind, src: Cow<'a, str>, url: Option<String>) -> u32 {
        let next = media.len() as u32;
        let key = || url.clone().map_or_else(|| src.clone(), Cow::Owned);
        let index = if kind.is_continuous() { *self.continuous.entry(key()).or_insert(next) } else { next };
        if index == next {
            media.push(Medium { src: src.into(), url: url.map(Into::into), length: Length::Unasked });
        }
        index
    }
}

impl Kind {
    /// The kind of a medium by its MIME type, or else by its file's extension.
    pub fn of_medium(mime: Option<&str>, src: &str) -> Option<Self> {
        let by_type = mime.and_then(|mime| match mime.split_once('/').unwrap_or((mime, "")) {
            ("image", _) => Some(Self::Image),
            ("audio", _) => Some(Self::Audio),
            ("video", _) => Some(Self::Video),
            (_, subtype) if subtype.contains("html") || subtype.contains("widget") => Some(Self::Text),
            ("text", "plain" | "") => Some(Self::Text),
            _ => None,
        });
        if src == BLANK_SCREEN {
            return Some(Self::Image);
        }
        let extension =
            src.split(['#', '?']).next()?.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
        by_type.or_else(|| match &*extension? {
            "png" | "jpg" | "jpeg" | "gif" | "bmp" | "svg" | "webp" | "tif" | "tiff" | "avif" => Some(Self::Image),
            "txt" | "htm" | "html" | "xhtml" | "xml" | "wgt" | "pdf" | "css" => Some(Self::Text),
            "mp3" | "m4a" | "aac" | "wav" | "ogg" | "oga" | "opus" | "flac" | "ac3" | "amr" | "aiff" | "aif" | "au"
            | "mp2" | "mpa" => Some(Self::Audio),
            "mp4" | "m4v" | "mov" | "webm" | "mkv" | "ogv" | "avi" | "mpg" | "mpeg" | "ts" | "wmv" | "3gp" | "flv" => {
                Some(Self::Video)
            }
            _ => None,
        })
    }
}

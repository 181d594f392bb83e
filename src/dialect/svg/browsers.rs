//! Which browsers take something.

use crate::base::{Code, Finding, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Support {
    Both,
    OnlyChromium,
    OnlyFirefox,
    Neither,
}

impl Support {
    pub fn of(chromium: bool, firefox: bool) -> Self {
        match (chromium, firefox) {
            (true, true) => Self::Both,
            (true, false) => Self::OnlyChromium,
            (false, true) => Self::OnlyFirefox,
            (false, false) => Self::Neither,
        }
    }

    pub fn in_chromium(self) -> bool {
        matches!(self, Self::Both | Self::OnlyChromium)
    }

    fn in_firefox(self) -> bool {
        matches!(self, Self::Both | Self::OnlyFirefox)
    }

    pub fn and(self, other: Self) -> Self {
        Self::of(self.in_chromium() && other.in_chromium(), self.in_firefox() && other.in_firefox())
    }

    /// The finding on `what`, unless both take it. It has the code `in_neither` if neither does.
    pub fn finding(self, span: Span, what: &str, in_neither: Code) -> Option<Finding> {
        let (code, outcome) = match self {
            Self::Both => return None,
            Self::OnlyChromium => (Code::PlayerDiffers, "works in Chromium, but not in Firefox"),
            Self::OnlyFirefox => (Code::PlayerDiffers, "works in Firefox, but not in Chromium"),
            Self::Neither => (in_neither, "works in neither Chromium nor Firefox"),
        };
        Some(Finding::new(code, span, format!("{what} {outcome}")))
    }
}

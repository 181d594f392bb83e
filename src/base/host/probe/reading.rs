//! What looking into one kind of container gives.

use crate::base::time::Time;

/// How a file's content disagrees with its header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// It ends before it says that it does, after so long if it says that.
    CutOff { declared: Option<Time> },
    /// Several files follow each other in it. Players that go by the first one's header stop after so long.
    Joined { declared: Time },
}

#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// Of the content that is there.
    pub seconds: f64,
    pub flaw: Option<Flaw>,
    pub is_variable_mp3: bool,
}

/// To the millisecond.
pub(super) fn time(seconds: f64) -> Time {
    Time::MILLISECOND.times((seconds * 1000.0).round() as i64)
}

impl Reading {
    pub fn sound(seconds: f64) -> Self {
        Self { seconds, ..Self::default() }
    }

    pub fn cut_off(seconds: f64, declared: Option<f64>) -> Self {
        Self { seconds, flaw: Some(Flaw::CutOff { declared: declared.map(time) }), ..Self::default() }
    }

    /// The reading of a file in which `next` follows this one, though the format has no place for a second.
    pub fn joined_with(self, next: Self) -> Self {
        let flaw = self.flaw.unwrap_or(Flaw::Joined { declared: time(self.seconds) });
        Self { seconds: self.seconds + next.seconds, flaw: Some(flaw), ..self }
    }
}

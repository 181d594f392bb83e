//! The parameters of a document's time, and exact arithmetic in it.

use crate::base::{Code, Finding, Ratio, Time, gcd};
use crate::parse::syntax::{InvalidValue, keyword};
use crate::parse::xml::Node;

/// A time in units of the document's own, in which nanoseconds, sub-frames and ticks are all whole.
pub(super) type Exact = i128;

const NANOS: Exact = 1_000_000_000;
/// With no more units in a second than this, no product of a time and nine decimals overflows.
const FINEST: Exact = 10i128.pow(24);
const MOST_FRAMES: u64 = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Base {
    Media,
    /// Times are labels of frames.
    Smpte(Drop),
    /// Times are times of day.
    Clock,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drop {
    None,
    Ntsc,
    Pal,
}

impl Drop {
    /// How many labels have been left out by the end of this minute's first second.
    pub fn before(self, minutes: i128) -> i128 {
        match self {
            Self::None => 0,
            Self::Ntsc => 2 * (minutes - minutes / 10),
            Self::Pal => 4 * (minutes / 2 - minutes / 20),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub base: Base,
    /// Frame labels run from 0 to one less than this.
    pub nominal: u32,
    pub sub_frames: u32,
    pub frame_rate: Ratio,
    pub tick_rate: Ratio,
    /// The document or the user has given the frame rate.
    pub has_rate: bool,
    /// Times are only names of events, with no distance between them.
    pub is_discontinuous: bool,
    pub second: Exact,
}

impl Clock {
    /// Reads the parameters on `tt`. The user's `rate` counts if the document has none.
    pub fn read(root: Node, rate: Option<Ratio>, findings: &mut Vec<Finding>) -> Self {
        let mut parameters = Parameters { root, findings };
        let declared = parameters.get("frameRate", |text| count(text, MOST_FRAMES));
        let multiplier = parameters.get("frameRateMultiplier", multiplier).unwrap_or(Ratio::ONE);
        let sub_frames = parameters.get("subFrameRate", |text| count(text, MOST_FRAMES)).unwrap_or(1);
        let ticks = parameters.get("tickRate", |text| count(text, 10u64.pow(12)));
        let drops = [("nonDrop", Drop::None), ("dropNTSC", Drop::Ntsc), ("dropPAL", Drop::Pal)];
        let drop = parameters.get("dropMode", |text| keyword(text, &drops)).unwrap_or(Drop::None);
        let bases = [("media", Base::Media), ("smpte", Base::Smpte(drop)), ("clock", Base::Clock)];
        let base = parameters.get("timeBase", |text| keyword(text, &bases)).unwrap_or(Base::Media);
        // The standard's default is `discontinuous`, but files that leave it out mean continuous time.
        let markers =
            parameters.get("markerMode", |text| keyword(text, &[("continuous", false), ("discontinuous", true)]));

        let (nominal, frame_rate) = match (declared, rate) {
            (None, Some(rate)) => ((rate.value().round() as u64).clamp(1, MOST_FRAMES), rate),
            _ => (declared.unwrap_or(30), Ratio::new(declared.unwrap_or(30), 1).times(multiplier)),
        };
        let sub_frame_rate = frame_rate.times(Ratio::new(sub_frames, 1));
        let tick_rate = ticks.map_or(declared.map_or(Ratio::ONE, |_| sub_frame_rate), |ticks| Ratio::new(ticks, 1));
        let with_whole = |second: Exact, rate: Ratio| {
            let steps = Exact::from(rate.terms().0);
            second.checked_mul(steps / gcd(second as u128, steps as u128) as Exact).filter(|&second| second <= FINEST)
        };
        let second = [frame_rate, sub_frame_rate, tick_rate].into_iter().try_fold(NANOS, with_whole);
        if second.is_none() {
            findings.push(Finding::new(
                Code::InvalidTime,
                root.tag(),
                "the rates of frames and ticks are too fine to be exact together",
            ));
        }
        Self {
            base,
            nominal: nominal as u32,
            sub_frames: sub_frames as u32,
            frame_rate,
            tick_rate,
            has_rate: declared.is_some() || rate.is_some(),
            is_discontinuous: matches!(base, Base::Smpte(_)) && markers == Some(true),
            second: second.unwrap_or(FINEST),
        }
    }

    /// The length of one of so many steps a second.
    pub fn step(&self, rate: Ratio) -> Exact {
        (self.second / Exact::from(rate.terms().0)).saturating_mul(rate.terms().1.into()).clamp(1, self.second * 3600)
    }

    pub fn frame(&self) -> Exact {
        self.step(self.frame_rate)
    }

    /// Rounded down, so that a frame's time is never after the frame.
    pub fn time(&self, exact: Exact) -> Time {
        Time::saturating(exact.div_euclid(self.second / NANOS))
    }

    pub fn exact(&self, time: Time) -> Exact {
        Exact::from(time.nanos()) * (self.second / NANOS)
    }
}

struct Parameters<'a> {
    root: Node<'a>,
    findings: &'a mut Vec<Finding>,
}

impl Parameters<'_> {
    /// The namespace is not looked at, since drafts of the standard had others.
    fn get<T>(&mut self, name: &str, parse: impl Fn(&str) -> Result<T, InvalidValue>) -> Option<T> {
        let attribute = self.root.attributes().find(|attribute| attribute.name() == name)?;
        let report = |fault| self.findings.push(Finding::invalid(Code::InvalidTime, attribute.span(), fault));
        parse(&attribute.value()).map_err(report).ok()
    }
}

fn count(text: &str, most: u64) -> Result<u64, InvalidValue> {
    let count = text.parse().ok().filter(|count| (1..=most).contains(count));
    count.ok_or_else(|| InvalidValue::expected(&format!("a whole number from 1 to {most}"), text))
}

fn multiplier(text: &str) -> Result<Ratio, InvalidValue> {
    let terms: Vec<_> = text.split_whitespace().map(|term| count(term, 1_000_000)).collect();
    match terms[..] {
        [Ok(numerator), Ok(denominator)] if (0.001..=1000.0).contains(&(numerator as f64 / denominator as f64)) => {
            Ok(Ratio::new(numerator, denominator))
        }
        _ => Err(InvalidValue::expected("two whole numbers such as `1000 1001`", text)),
    }
}

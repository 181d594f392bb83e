//! Time expressions: reading them, and writing another time in the same form.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, digit1};
use nom::combinator::{all_consuming, opt};
use nom::sequence::preceded;

use super::clock::{Base, Clock, Drop, Exact};
use crate::base::{Ratio, Settings, Time, gcd, quoted};
use crate::dialect::subtitles::lattice::Lattice;
use crate::parse::syntax::{InvalidValue, Style};

/// Decimals after these are below a nanosecond.
const DECIMALS: usize = 9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// `00:01:02.5`, or a number of hours, minutes, seconds or milliseconds.
    Decimal,
    /// `00:01:02:12`, perhaps with sub-frames.
    Label,
    Frames,
    Ticks,
}

/// The numbers of `hh:mm:ss:ff.fraction`. The frames and the fraction may be missing.
struct Dial<'a> {
    hours: &'a str,
    minutes: &'a str,
    seconds: &'a str,
    frames: Option<&'a str>,
    fraction: Option<&'a str>,
}

fn after<'a>(sign: char) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded(char(sign), digit1)
}

fn dial(text: &str) -> Option<Dial<'_>> {
    let (_, (hours, minutes, seconds, frames, fraction)) =
        all_consuming((digit1, after(':'), after(':'), opt(after(':')), opt(after('.')))).parse(text).ok()?;
    Some(Dial { hours, minutes, seconds, frames, fraction })
}

/// The whole part, the decimals and the unit.
fn offset(text: &str) -> Option<(&str, Option<&str>, &str)> {
    let unit = alt((tag("ms"), tag("h"), tag("m"), tag("s"), tag("f"), tag("t")));
    Some(all_consuming((digit1, opt(after('.')), unit)).parse(text).ok()?.1)
}

/// A decimal number of units.
fn amount(whole: &str, decimals: Option<&str>, unit: Exact) -> Option<Exact> {
    let decimals = decimals.map_or("0", |decimals| &decimals[..decimals.len().min(DECIMALS)]);
    let part = decimals.parse::<Exact>().ok()? * unit / 10i128.pow(decimals.len() as u32);
    whole.parse::<Exact>().ok()?.checked_mul(unit)?.checked_add(part)
}

impl Clock {
    /// A fault has a reading if one small change mends it.
    pub fn parse(&self, text: &str) -> Result<(Exact, Form), InvalidValue> {
        self.parse_strictly(text).map_err(|fault| {
            let tidy = text
                .replace(',', ".")
                .replace(';', ":")
                .replace(' ', "")
                .to_lowercase()
                .replace("min", "m")
                .replace("sec", "s");
            let tidy = if tidy.starts_with('.') { format!("0{tidy}") } else { tidy };
            // `1,500s` may be a second and a half, or 25 minutes.
            let is_ambiguous = !text.contains(':')
                && text.split_once(',').is_some_and(|(_, rest)| rest.matches(char::is_numeric).count() == 3);
            let readings = [format!("{tidy}s"), format!("0{tidy}"), format!("00:{tidy}"), format!("00:0{tidy}")];
            let reading = std::iter::once(tidy).chain(readings).find(|reading| self.parse_strictly(reading).is_ok());
            InvalidValue { reading: reading.filter(|_| !is_ambiguous), ..fault }
        })
    }

    fn parse_strictly(&self, text: &str) -> Result<(Exact, Form), InvalidValue> {
        let parsed = match (dial(text), offset(text)) {
            (Some(dial), _) => self.on_dial(&dial, text)?,
            (_, Some((whole, decimals, unit))) => {
                let (unit, form) = match unit {
                    "h" => (3600 * self.second, Form::Decimal),
                    "m" => (60 * self.second, Form::Decimal),
                    "s" => (self.second, Form::Decimal),
                    "ms" => (self.second / 1000, Form::Decimal),
                    "f" => (self.frame(), Form::Frames),
                    _ => (self.step(self.tick_rate), Form::Ticks),
                };
                amount(whole, decimals, unit).map(|exact| (exact, form))
            }
            _ => return Err(InvalidValue::expected("a time such as `00:01:02.500`, `00:01:02:12` or `62.5s`", text)),
        };
        parsed
            .filter(|&(exact, _)| self.time(exact) <= Time::LIMIT)
            .ok_or_else(|| InvalidValue::new("that is past the limit of 100000h"))
    }

    /// `None` if it is too large.
    fn on_dial(&self, dial: &Dial, text: &str) -> Result<Option<(Exact, Form)>, InvalidValue> {
        let number = |digits: &str| digits.parse::<u32>().map_or(Exact::from(u32::MAX), Exact::from);
        let wrong = |reason: String| Err(InvalidValue::new(format!("{} {reason}", quoted(text))));
        let (minutes, seconds, nominal) =
            (number(dial.hours) * 60 + number(dial.minutes), number(dial.seconds), Exact::from(self.nominal));
        if dial.hours.len() < 2 || dial.minutes.len() != 2 || dial.seconds.len() != 2 {
            return wrong("needs two digits each for hours, minutes and seconds".into());
        } else if number(dial.minutes) > 59 || seconds > 60 {
            return wrong("has minutes or seconds over 59".into());
        }
        // Only the time of day has leap seconds.
        let whole = minutes * 60 + if self.base == Base::Clock { seconds } else { seconds.min(59) };
        let (frames, sub_frames) = (dial.frames.map_or(0, number), dial.frames.and(dial.fraction).map_or(0, number));
        if frames >= nominal {
            return wrong(format!("has frame {frames}, but at {nominal} a second they run from 0 to {}", nominal - 1));
        } else if sub_frames >= self.sub_frames.into() {
            return wrong(format!("has sub-frame {sub_frames}, but `ttp:subFrameRate` is {}", self.sub_frames));
        }
        let (start, second, form) = match (self.base, dial.frames) {
            (Base::Clock, Some(_)) => return wrong("has frames, which the clock time base has not".into()),
            (Base::Smpte(drop), _) => {
                let form = if dial.frames.is_none() && dial.fraction.is_some() { Form::Decimal } else { Form::Label };
                (
                    (whole * nominal - drop.before(minutes)).checked_mul(self.frame()),
                    self.frame().min(self.second) * nominal,
                    form,
                )
            }
            _ => (whole.checked_mul(self.second), self.second, dial.frames.map_or(Form::Decimal, |_| Form::Label)),
        };
        let within = match dial.frames {
            Some(_) => Some(frames * self.frame() + sub_frames * (self.frame() / Exact::from(self.sub_frames))),
            None => amount("0", dial.fraction, second),
        };
        Ok(start.zip(within).and_then(|(start, within)| Some((start.checked_add(within)?, form))))
    }

    /// Whether it is a label that no frame has. It is still read, as the frame that the arithmetic gives.
    pub fn is_dropped(&self, text: &str) -> bool {
        let (Base::Smpte(drop), Some(Dial { minutes, seconds: "00", frames: Some(frames), .. })) =
            (self.base, dial(text))
        else {
            return false;
        };
        let [minutes, frames] = [minutes, frames].map(|digits| digits.parse().unwrap_or(0));
        minutes > 0 && frames < drop.before(minutes) - drop.before(minutes - 1)
    }

    /// Text that puts a value at `target` when it counts from `base`, and where exactly that is. It has the form of `old`
    /// if that can say it.
    pub fn spell(&self, old: &str, base: Exact, target: Time) -> (String, Exact) {
        let (local, decimal) = ((self.exact(target) - base).max(0), (target - self.time(base)).max(Time::ZERO));
        let nearest = |step: Exact| (local + step / 2) / step;
        let (frames, seconds) = (format!("{}f", nearest(self.frame())), format!("{}s", decimal.decimal()));
        let form = self.parse_strictly(old).map_or(Form::Decimal, |(_, form)| form);
        let in_form = match form {
            Form::Decimal => match old.strip_suffix('m') {
                Some(minutes) => Style::of(&format!("{minutes}min")).write(decimal).replace("min", "m"),
                None => Style::of(old).write(decimal),
            },
            Form::Label => self.label(local, dial(old)),
            Form::Frames => frames.clone(),
            Form::Ticks => format!("{}t", nearest(self.step(self.tick_rate))),
        };
        let reaches = |text: String| {
            let exact = base + self.parse_strictly(&text).ok()?.0;
            (self.time(exact) == target).then_some((text, exact))
        };
        let in_frames = || reaches(frames).filter(|_| form == Form::Label);
        reaches(in_form).or_else(in_frames).unwrap_or((seconds, base + self.exact(decimal)))
    }

    /// The label of the nearest frame, with as many digits as `like`.
    fn label(&self, local: Exact, like: Option<Dial>) -> String {
        let (nominal, nearest) = (Exact::from(self.nominal), |exact: Exact| (exact + self.frame() / 2) / self.frame());
        let count = match self.base {
            Base::Smpte(drop) => with_dropped(nearest(local), nominal, drop),
            _ => local / self.second * nominal + nearest(local % self.second).min(nominal),
        };
        let (seconds, frames) = (count / nominal, count % nominal);
        let digits = like.as_ref().and_then(|like| like.frames).map_or(2, str::len);
        let sub_frames = like
            .and_then(|like| like.frames.and(like.fraction))
            .map_or(String::new(), |old| format!(".{}", "0".repeat(old.len())));
        format!("{:02}:{:02}:{:02}:{frames:0digits$}{sub_frames}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

/// The number of labels before a frame, counting those that are left out.
fn with_dropped(frame: i128, nominal: i128, drop: Drop) -> i128 {
    let mut count = frame;
    loop {
        match frame + drop.before(count / nominal / 60) {
            next if next == count => return count,
            next => count = next,
        }
    }
}

/// Where a changed time of this form lands.
pub(super) fn lattice(clock: &Clock, form: Form, frame_rate: Option<Ratio>, settings: &Settings) -> Lattice {
    let exactly = |rate| Lattice::Steps { rate, precision: Time::from_nanos(1) };
    let (ticks, seconds) = clock.tick_rate.terms();
    match form {
        Form::Label if clock.base == Base::Media => Lattice::Labels { nominal: clock.nominal, rate: clock.frame_rate },
        Form::Label | Form::Frames => exactly(clock.frame_rate),
        Form::Ticks if frame_rate.is_some() && clock.frame() % clock.step(clock.tick_rate) == 0 => {
            exactly(clock.frame_rate)
        }
        Form::Ticks if seconds != 1 || ticks % 1000 != 0 => {
            exactly(clock.tick_rate.times(Ratio::new(1, ticks.div_ceil(100 * seconds))))
        }
        Form::Ticks if frame_rate.is_some() => {
            let nanos = Time::SECOND.nanos() as u128;
            Lattice::Steps {
                rate: clock.frame_rate,
                precision: Time::from_nanos((nanos / gcd(nanos, ticks.into())) as i64),
            }
        }
        Form::Ticks | Form::Decimal => Lattice::of_decimals(frame_rate, settings),
    }
}

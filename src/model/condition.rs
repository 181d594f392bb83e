//! The tests that pick the alternatives of a `switch`.

use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// The variable's language is one of a list, or a prefix of one.
    Language,
}

impl Comparison {
    /// Numbers compare as numbers, and anything else as text.
    pub fn holds(self, left: &str, right: &str) -> bool {
        let numbers = left.parse::<f64>().ok().zip(right.parse::<f64>().ok());
        let order = numbers.and_then(|(left, right)| left.partial_cmp(&right)).unwrap_or_else(|| left.cmp(right));
        let speaks = |wanted: &str, offered: &str| {
            offered.eq_ignore_ascii_case(wanted)
                || offered.split('-').next().is_some_and(|prefix| prefix.eq_ignore_ascii_case(wanted))
        };
        match self {
            Self::Language => {
                left.split(',').any(|wanted| right.split(',').any(|offered| speaks(wanted.trim(), offered.trim())))
            }
            _ => self.accepts(order),
        }
    }

    /// Whether it holds of two values that are in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal | Self::Language => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    /// The same comparison with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            same => same,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    Compare { variable: Box<str>, comparison: Comparison, value: Box<str> },
    All(Vec<Test>),
    Any(Vec<Test>),
}

/// Three-valued `and` (with `decisive` false) or `or` (true).
pub(super) fn combine(values: impl Iterator<Item = Option<bool>>, decisive: bool) -> Option<bool> {
    let mut is_known = true;
    let is_decided = values.inspect(|value| is_known &= value.is_some()).any(|value| value == Some(decisive));
    if is_decided { Some(decisive) } else { is_known.then_some(!decisive) }
}

impl Test {
    /// `None` if it rests on a variable that has no value.
    pub fn evaluate<'a>(&self, lookup: &impl Fn(&str) -> Option<&'a str>) -> Option<bool> {
        match self {
            Self::Compare { variable, comparison, value } => Some(comparison.holds(lookup(variable)?, value)),
            Self::All(tests) => combine(tests.iter().map(|test| test.evaluate(lookup)), false),
            Self::Any(tests) => combine(tests.iter().map(|test| test.evaluate(lookup)), true),
        }
    }

    /// Values that would pass the test, as far as it names them.
    pub(super) fn witnesses<'a>(&'a self, found: &mut Vec<(&'a str, &'a str)>) {
        match self {
            Self::Compare { comparison: Comparison::Unequal | Comparison::Less | Comparison::Greater, .. } => {}
            Self::Compare { variable, value, .. } => found.push((variable, value)),
            Self::All(tests) => {
                for test in tests {
                    test.witnesses(found);
                }
            }
            Self::Any(tests) => {
                for test in tests.iter().take(1) {
                    test.witnesses(found);
                }
            }
        }
    }
}

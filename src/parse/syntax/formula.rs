//! The text of an `expr`: XPath 1.0 as far as documents use it, and the spellings that signage players add.

use std::fmt;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, tag_no_case, take_till, take_while1};
use nom::character::complete::{char, multispace0, one_of, satisfy};
use nom::combinator::{consumed, cut, not, opt, recognize, value};
use nom::multi::{many0, many0_count, separated_list0};
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::base::limits;
use crate::model::Comparison;

/// The longer come first, so that each is tried before its own beginning.
const COMPARATORS: [(&str, Comparison); 6] = [
    ("!=", Comparison::Unequal),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
    ("=", Comparison::Equal),
];

type Parsed<'a, T> = IResult<&'a str, T>;

/// An expression as it is written. Players read the same text in different ways.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula<'a> {
    /// Operands joined by `or`, or else by `and`, with that word as it is spelt.
    Or(&'a str, Vec<Self>),
    And(&'a str, Vec<Self>),
    /// Within `(` or `[`.
    Group(char, Box<Self>),
    Compare(Box<Self>, Comparison, Box<Self>),
    Call(&'a str, Vec<Self>),
    Text(&'a str),
    Number(f64),
    /// A path into the document's state, or arithmetic.
    Other(&'a str),
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_-:".contains(character)
}

fn spaced<'a, T>(
    parser: impl Parser<&'a str, Output = T, Error = nom::error::Error<&'a str>>,
) -> impl Parser<&'a str, Output = T, Error = nom::error::Error<&'a str>> {
    delimited(multispace0, parser, multispace0)
}

fn primary(input: &str) -> Parsed<'_, Formula<'_>> {
    let group = |open, close| {
        preceded(char(open), cut(terminated(disjunction, char(close))))
            .map(move |inner| Formula::Group(open, inner.into()))
    };
    let text = |quote| preceded(char(quote), cut(terminated(take_till(move |next| next == quote), char(quote))));
    let number = recognize_float.map_opt(|digits: &str| digits.parse().ok());
    let arguments = cut(terminated(separated_list0(char(','), disjunction), (multispace0, char(')'))));
    let call = (terminated(take_while1(is_in_name), spaced(char('('))), arguments);
    let step = take_while1(|character| is_in_name(character) || "$@./".contains(character));
    let predicate =
        (char('['), is_not("]"), char(']'), opt(take_while1(|next| is_in_name(next) || "@./".contains(next))));
    spaced(alt((
        group('(', ')'),
        group('[', ']'),
        alt((text('\''), text('"'))).map(Formula::Text),
        number.map(Formula::Number),
        call.map(|(name, arguments)| Formula::Call(name, arguments)),
        recognize((step, many0_count(predicate))).map(Formula::Other),
    )))
    .parse(input)
}

fn word<'a>(word: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    terminated(tag_no_case(word), not(satisfy(is_in_name)))
}

fn operand(input: &str) -> Parsed<'_, Formula<'_>> {
    let operator = alt((recognize(one_of("+-*|")), word("div"), word("mod")));
    let sum = consumed((primary, many0_count((operator, cut(primary)))));
    sum.map(|(text, (first, more))| if more == 0 { first } else { Formula::Other(text.trim()) }).parse(input)
}

fn comparison(input: &str) -> Parsed<'_, Formula<'_>> {
    let comparator = alt(COMPARATORS.map(|(sign, comparison)| value(comparison, tag(sign))));
    let both = (operand, opt((comparator, cut(operand))));
    both.map(|(left, rest)| match rest {
        Some((comparison, right)) => Formula::Compare(left.into(), comparison, right.into()),
        None => left,
    })
    .parse(input)
}

fn joined<'a>(
    input: &'a str,
    joint: &'static str,
    part: fn(&'a str) -> Parsed<'a, Formula<'a>>,
    join: fn(&'a str, Vec<Formula<'a>>) -> Formula<'a>,
) -> Parsed<'a, Formula<'a>> {
    let (input, (first, rest)) = (part, many0((word(joint), cut(part)))).parse(input)?;
    let spelling = rest.iter().map(|(spelling, _)| *spelling).find(|spelling| *spelling != joint).unwrap_or(joint);
    let whole = match rest.is_empty() {
        true => first,
        false => join(spelling, std::iter::once(first).chain(rest.into_iter().map(|(_, part)| part)).collect()),
    };
    Ok((input, whole))
}

fn disjunction(input: &str) -> Parsed<'_, Formula<'_>> {
    joined(input, "or", |input| joined(input, "and", comparison, Formula::And), Formula::Or)
}

/// Why a text is no formula.
pub(crate) enum Malformed<'a> {
    /// What is left of it where reading stops.
    At(&'a str),
    TooDeep,
}

impl<'a> Formula<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Malformed<'a>> {
        if depths(text).any(|depth| depth > limits::INDIRECTION as i64) {
            return Err(Malformed::TooDeep);
        }
        match disjunction(text) {
            Ok(("", formula)) => Ok(formula),
            Ok((rest, _)) => Err(Malformed::At(rest)),
            Err(nom::Err::Error(error) | nom::Err::Failure(error)) => Err(Malformed::At(error.input)),
            Err(nom::Err::Incomplete(_)) => Err(Malformed::At("")),
        }
    }

    /// The formula with `change` made to each part of it, the innermost first.
    pub fn map(self, change: &mut impl FnMut(Self) -> Self) -> Self {
        let mut all = |parts: Vec<Self>| parts.into_iter().map(|part| part.map(change)).collect();
        let inner = match self {
            Self::Or(word, parts) => Self::Or(word, all(parts)),
            Self::And(word, parts) => Self::And(word, all(parts)),
            Self::Call(name, arguments) => Self::Call(name, all(arguments)),
            Self::Group(bracket, inner) => Self::Group(bracket, inner.map(change).into()),
            Self::Compare(left, comparison, right) => {
                Self::Compare(left.map(change).into(), comparison, right.map(change).into())
            }
            leaf => leaf,
        };
        change(inner)
    }

    /// The first answer that `ask` gives for a part of it, the outermost first.
    pub fn find<T>(&self, ask: &impl Fn(&Self) -> Option<T>) -> Option<T> {
        ask(self).or_else(|| match self {
            Self::Or(_, parts) | Self::And(_, parts) | Self::Call(_, parts) => {
                parts.iter().find_map(|part| part.find(ask))
            }
            Self::Group(_, inner) => inner.find(ask),
            Self::Compare(left, _, right) => left.find(ask).or_else(|| right.find(ask)),
            Self::Text(_) | Self::Number(_) | Self::Other(_) => None,
        })
    }

    /// The function that it calls, without the prefix `adapi-`, and its arguments.
    pub fn call(&self) -> Option<(&'a str, &[Self])> {
        let Self::Call(name, arguments) = self else { return None };
        Some((name.strip_prefix("adapi-").unwrap_or(name), arguments))
    }
}

/// How many brackets are open after each character that is not within quotes.
pub(super) fn depths(text: &str) -> impl Iterator<Item = i64> {
    let (mut quote, mut depth) = (None, 0);
    text.chars().map(move |character| {
        match (quote, character) {
            (None, '\'' | '"') => quote = Some(character),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            _ => quote = quote.filter(|&quote| quote != character),
        }
        depth
    })
}

impl fmt::Display for Formula<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |parts: &[Self], joint: &str| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(joint);
        match self {
            Self::Or(word, parts) | Self::And(word, parts) => formatter.write_str(&list(parts, &format!(" {word} "))),
            Self::Group('[', inner) => write!(formatter, "[{inner}]"),
            Self::Group(_, inner) => write!(formatter, "({inner})"),
            Self::Compare(left, comparison, right) => {
                let sign = COMPARATORS.iter().find(|entry| entry.1 == *comparison).map_or("=", |entry| entry.0);
                write!(formatter, "{left}{sign}{right}")
            }
            Self::Call(name, arguments) => write!(formatter, "{name}({})", list(arguments, ",")),
            Self::Text(text) if text.contains('\'') => write!(formatter, "\"{text}\""),
            Self::Text(text) => write!(formatter, "'{text}'"),
            Self::Number(number) => number.fmt(formatter),
            Self::Other(text) => formatter.write_str(text),
        }
    }
}

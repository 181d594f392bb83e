//! The grammar of the XML declaration and of a DOCTYPE, which quick-xml passes over.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while1};
use nom::character::complete::{char, digit1, multispace0, multispace1, one_of};
use nom::combinator::{all_consuming, opt, recognize, verify};
use nom::multi::{many0, many0_count};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::entities::is_name;

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// The attributes whose defaults would change how a document plays.
const TIMING_ATTRIBUTES: &str = "begin end dur min max endsync repeat repeatCount repeatDur restart restartDefault fill \
    fillDefault speed autoReverse clipBegin clipEnd clip-begin clip-end expr peers higher lower src explicitDur delay \
    repeatDelay descriptor instance";

fn token(input: &str) -> Parsed<'_, &str> {
    take_while1(|character: char| character.is_alphanumeric() || "_:-.·".contains(character)).parse(input)
}

fn name(input: &str) -> Parsed<'_, &str> {
    verify(token, is_name).parse(input)
}

fn literal(input: &str) -> Parsed<'_, &str> {
    let within = |quote: char| delimited(char(quote), take_till(move |character| character == quote), char(quote));
    alt((within('"'), within('\''))).parse(input)
}

/// ` key="value"`, with a value that `is_valid`.
fn setting<'a>(key: &'static str, is_valid: fn(&str) -> bool) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    preceded((multispace1, tag(key), multispace0, char('='), multispace0), verify(literal, is_valid))
}

/// The encoding that an XML declaration names, if it does. An error if the declaration is malformed.
pub(super) fn declared_encoding(declaration: &str) -> Result<Option<&str>, ()> {
    let version = setting("version", |text| all_consuming((tag::<_, _, ()>("1."), opt(digit1))).parse(text).is_ok());
    let encoding = setting("encoding", |text| text.starts_with(char::is_alphabetic) && is_name(text));
    let standalone = setting("standalone", |text| matches!(text, "yes" | "no"));
    let mut whole = delimited((tag("<?xml"), version), opt(encoding), (opt(standalone), multispace0, tag("?>")));
    whole.parse(declaration).map(|(_, encoding)| encoding).map_err(drop)
}

fn external_id(input: &str) -> Parsed<'_, &str> {
    let is_public =
        |text: &str| text.chars().all(|it| it.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(it));
    let public = recognize((tag("PUBLIC"), multispace1, verify(literal, is_public)));
    recognize((alt((tag("SYSTEM"), public)), multispace1, literal)).parse(input)
}

fn is_value(text: &str) -> bool {
    let is_reference =
        |rest: &str| rest.split_once(';').is_some_and(|(name, _)| name.starts_with('#') || is_name(name));
    !text.contains('<') && text.split('&').skip(1).all(is_reference)
}

/// One attribute of an `ATTLIST`: its name, if it has a default.
fn defaulted_attribute(input: &str) -> Parsed<'_, Option<&str>> {
    let choice = || (multispace0, token, multispace0);
    let options = recognize((
        opt((tag("NOTATION"), multispace1)),
        char('('),
        choice(),
        many0_count((char('|'), choice())),
        char(')'),
    ));
    let types = ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"];
    let kind = alt((options, verify(token, move |kind: &str| types.contains(&kind))));
    let value = preceded(opt((tag("#FIXED"), multispace1)), verify(literal, is_value));
    let has_default = alt((alt((tag("#REQUIRED"), tag("#IMPLIED"))).map(|_| false), value.map(|_| true)));
    let (rest, (name, has_default)) =
        (delimited(multispace1, name, (multispace1, kind, multispace1)), has_default).parse(input)?;
    Ok((rest, has_default.then_some(name)))
}

/// `ATTLIST element …`: the attributes that it gives defaults.
fn attribute_list(input: &str) -> Parsed<'_, Vec<Option<&str>>> {
    preceded((tag("ATTLIST"), multispace1, name), many0(defaulted_attribute)).parse(input)
}

fn markup_declaration(input: &str) -> Parsed<'_, &str> {
    let data = opt((multispace1, tag("NDATA"), multispace1, name));
    let definition = alt((literal, terminated(external_id, data)));
    let entity = recognize((tag("ENTITY"), multispace1, opt((char('%'), multispace1)), name, multispace1, definition));
    let content = alt((
        tag("EMPTY"),
        tag("ANY"),
        recognize((char('('), many0_count(alt((token, recognize(one_of("()|,?*+# \t\r\n"))))))),
    ));
    let element = recognize((tag("ELEMENT"), multispace1, name, multispace1, content));
    let notation = recognize((tag("NOTATION"), multispace1, name, take_until(">")));
    delimited(tag("<!"), alt((entity, element, notation, recognize(attribute_list))), (multispace0, char('>')))
        .parse(input)
}

pub(super) fn is_doctype(text: &str) -> bool {
    let comment = delimited(tag("<!--"), take_until("--"), tag("-->"));
    let instruction = delimited((tag("<?"), name), take_until("?>"), tag("?>"));
    let reference = delimited(char('%'), name, char(';'));
    let subset =
        (char('['), many0_count(alt((multispace1, comment, instruction, reference, markup_declaration))), char(']'));
    let opening = (tag("<!DOCTYPE"), multispace0, name, opt((multispace1, external_id)), multispace0);
    all_consuming((opening, opt(subset), multispace0, char('>'))).parse(text).is_ok()
}

/// Whether a declaration, or one that it holds as an entity, gives a timing attribute a default.
pub(super) fn sets_timing_default(declaration: &str) -> bool {
    let lists = declaration.match_indices("ATTLIST").filter_map(|(at, _)| attribute_list(&declaration[at..]).ok());
    let mut defaulted = lists.flat_map(|(_, attributes)| attributes).flatten();
    defaulted.any(|name| TIMING_ATTRIBUTES.split(' ').any(|timing| timing == name))
}

//! Mutated fixtures go through every command. `ELASTIME_FUZZ=FIRST..LAST` picks other seeds.

use std::path::Path;
use std::{env, fs, panic};

use elastime::tension::{self, Options, Problem};
use elastime::{Compiler, Format, Memory, Player, ScheduleFormat, Settings};
use fastrand::Rng;
use regex::bytes::Regex;

use crate::laws;
use crate::support::{files_under, project};

const VALUES: &str = "0|0s|1ms|0.0000001s|2s|7.5s|-3s|99999h|indefinite|media|2,5s||a.end|b.begin-1s|0s;a.end|b.endEvent+1s|\
                      a.repeat(2)|accesskey(x)|50%|0%|1s..2s|first|all|a|b|freeze|never|1e9|0.001|é|&amp;|$delay|true|end";
const ATTRIBUTES: &str = "dur begin end min max repeatCount repeatDur endsync fill restart clipBegin clipEnd speed autoReverse id \
                          el:flex el:min el:max el:ideal el:delay el:sync el:choices el:stretch refer delay component interface";
const SCRAPS: &str = "<|>|\"|</par>|<seq>|<!--|<![CDATA[|&|&#0;|\r\n|\u{feff}|<!DOCTYPE a [<!ENTITY e \"&e;\">]>|=|-9223372036854775808| ";

pub fn seeds() -> std::ops::Range<u64> {
    let chosen = env::var("ELASTIME_FUZZ").unwrap_or("0..400".into());
    chosen.split_once("..").map(|(first, last)| first.parse().unwrap()..last.parse().unwrap()).unwrap()
}

fn pick<'a>(random: &mut Rng, list: &'a str, separator: char) -> &'a str {
    random.choice(list.split(separator).collect::<Vec<_>>()).unwrap()
}

struct Mutator {
    values: Regex,
    tag_ends: Regex,
    lines: Regex,
}

impl Mutator {
    fn new() -> Self {
        let regex = |pattern| Regex::new(pattern).unwrap();
        Self { values: regex(r#""[^"<>]*""#), tag_ends: regex(r#""/?>"#), lines: regex(r"(?m)^.*\n") }
    }

    fn mutate(&self, random: &mut Rng, text: &mut Vec<u8>) {
        let any = |random: &mut Rng, regex: &Regex| {
            random.choice(regex.find_iter(text).map(|found| found.range()).collect::<Vec<_>>()).unwrap_or(0..0)
        };
        let (range, new): (_, Vec<u8>) = match random.u8(..12) {
            0..3 => (any(random, &self.values), format!("\"{}\"", pick(random, VALUES, '|')).into()),
            3..5 => (any(random, &self.values), text[any(random, &self.values)].into()),
            5..9 => {
                let (at, name) = (any(random, &self.tag_ends).start, pick(random, ATTRIBUTES, ' '));
                (at..at, format!("\" {name}=\"{}", pick(random, VALUES, '|')).into())
            }
            9 => (any(random, &self.lines), Vec::new()),
            10 => {
                let line = any(random, &self.lines);
                (line.clone(), text[line].repeat(2))
            }
            _ => {
                let at = random.usize(..=text.len());
                (at..text.len().min(at + random.usize(..4)), pick(random, SCRAPS, '|').into())
            }
        };
        text.splice(range, new);
    }
}

/// Runs `test` on mutations of the texts, and fails with every seed that made it panic.
fn fuzz(texts: &[Vec<u8>], test: impl Fn(&[u8]) + panic::RefUnwindSafe) {
    let mutator = Mutator::new();
    let failures: Vec<_> = seeds()
        .filter(|&seed| {
            let mut random = Rng::with_seed(seed);
            let mut text = random.choice(texts).unwrap().clone();
            (0..random.u8(1..5)).for_each(|_| mutator.mutate(&mut random, &mut text));
            panic::catch_unwind(|| test(&text))
                .inspect_err(|_| println!("seed {seed}:\n{}", String::from_utf8_lossy(&text)))
                .is_err()
        })
        .collect();
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn mutated_documents_obey_the_laws() {
    let paths = files_under(&project("tests/fixtures"), &["smil", "ncl"]);
    let texts: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    fuzz(&texts, |text| _ = laws::all_hold(&Memory::default().with("document", text), Path::new("document")));
}

#[test]
fn mutated_configuration_is_read_or_reported() {
    let document = fs::read(project("samples/narrated-slides.smil")).unwrap();
    let config = "[media]\n\"talk.mp3\" = \"20s\"\n[[rule]]\nfiles = \"*\"\nselect = \"img\"\nflex = \"50%\"\nweight = 2\n\
                  [[constraint]]\nfrom = \"a.end\"\nto = \"b.begin\"\nmin = \"1s\"\n[check]\nignore = [\"gap\"]\n";
    fuzz(&[config.into()], |text| {
        laws::all_hold(
            &Memory::default().with("document", &document).with("elastime.toml", text),
            Path::new("document"),
        );
    });
}

#[test]
fn mutated_tension_files_are_solved_or_refused() {
    fuzz(&[b"c two ways\np tension 3 3\na 1 2 1 4 9 1 1\na 2 3 1 4 9 2 3\na 1 3 9 9 12 5 5\n".into()], |text| {
        match String::from_utf8_lossy(text).parse::<Problem>() {
            Ok(problem) => drop(tension::solve(&problem, &Options::default())),
            Err(error) => assert!(error.to_string().contains("line"), "{error}"),
        }
    });
}

const CALENDAR_SCRAPS: &str =
    "|R|R0|R99999999999|/|P|T|Z|W|M|Y|S|+w|-w9|-|+14:00|:|.|24:00|9999|0000|;|(|)|[|]|'| and | or |not(|!=|&lt;|,|é";

/// Slips within `wallclock()` and `expr`, which whole values in their place would seldom make.
#[test]
fn mutated_calendars_get_a_result_or_a_reason() {
    let hours = "not(adapi-weekday()=0) and adapi-compare(substring-after(adapi-date(),'T'),'12:00:00')>0";
    let sample = fs::read_to_string(project("samples/cafe-week.smil")).unwrap().replace("adapi-weekday()=5", hours);
    let values = Regex::new(r#"wallclock[^"]*|not\([^"]*"#).unwrap();
    // Each check plays a year.
    for seed in seeds().step_by(10) {
        let (mut random, mut text) = (Rng::with_seed(seed), sample.clone().into_bytes());
        for _ in 0..random.u8(1..4) {
            let value = random.choice(values.find_iter(&text).map(|found| found.range()).collect::<Vec<_>>()).unwrap();
            let at = random.usize(value.clone());
            if text[at].is_ascii_digit() && random.bool() {
                text[at] = random.u8(b'0'..=b'9');
            } else {
                let end = value.end.min(at + random.usize(..3));
                text.splice(at..end, pick(&mut random, CALENDAR_SCRAPS, '|').bytes());
            }
        }
        println!("seed {seed}");
        let host = Memory::default().with("document", text);
        laws::fix_converges(&host, Path::new("document"));
        let mut settings = Settings::default();
        (settings.start, settings.zone) = ("2026-03-28T12:00".parse().ok(), "Europe/Berlin".parse().ok());
        settings.player = random.choice([None, Some(Player::Garlic), Some(Player::SignageOs)]).unwrap();
        let compiler = Compiler::new(host, settings);
        let report = compiler.check("document").unwrap();
        report.render(Format::Pretty, false);
        match compiler.schedule("document", 2, None) {
            Ok(schedule) => drop(schedule.render(ScheduleFormat::Html)),
            Err(error) => assert!(report.diagnostics().count() > 0, "seed {seed}: refused with no finding: {error}"),
        }
    }
}

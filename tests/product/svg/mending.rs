//! What `fix` does to SVG.

use std::io::Cursor;

use elastime::{Code, Error, Settings, TimelineFormat, View};
use fastrand::Rng;

use super::{codes, compiler, svg};
use crate::fuzz::seeds;
use crate::support::Folder;

fn fixed(text: &str) -> String {
    let (fixed, mut result) = (compiler(text, Settings::default()).fix("a.svg").unwrap(), Cursor::new(Vec::new()));
    let Some(()) = fixed.replacements().first().map(|only| only.write(&mut result).unwrap()) else {
        return text.into();
    };
    String::from_utf8(result.into_inner()).unwrap()
}

#[test]
fn what_has_one_reading_is_mended() {
    for (broken, mended) in [
        (
            "<set id='icon_svg__a' begin='0s;a.end+1s' dur='1s'/>",
            "<set id='icon_svg__a' begin='0s;icon_svg__a.end+1s' dur='1s'/>",
        ),
        (
            "<set id='my-icon__a' begin='0s;a.end' dur='1s'/>",
            "<set id='my_icon__a' begin='0s;my_icon__a.end' dur='1s'/>",
        ),
        (
            "<set id='a-b' dur='1s'/><set begin='a\\-b.end' end='a-b.end+2s'/>",
            "<set id='a_b' dur='1s'/><set begin='a_b.end' end='a_b.end+2s'/>",
        ),
        (
            "<animate values='0;1' keyTimes=' 0; 0.999; ' dur='1s'/>",
            "<animate values='0;1' keyTimes=' 0; 1; ' dur='1s'/>",
        ),
        (
            "<set dur='1,5s' begin='+ 1s' repeatcount='infinite' fill='forwards'/>",
            "<set dur='1.5s' begin='1s' repeatCount='indefinite' fill='freeze'/>",
        ),
        (
            "<path id='x__p' d='M0 0h9'/><animateMotion dur='1s'><mpath href='#p'/></animateMotion>",
            "<path id='x__p' d='M0 0h9'/><animateMotion dur='1s'><mpath href='#x__p'/></animateMotion>",
        ),
        ("<g id='x__g'/><set href='#g' dur='1s'/>", "<g id='x__g'/><set href='#x__g' dur='1s'/>"),
        (
            "<animatetransform attributename='transform' to='9' dur='1s'></animatetransform>",
            "<animateTransform attributeName='transform' to='9' dur='1s'></animateTransform>",
        ),
        (
            "<set id='a' dur='1.s' repeatCount='2 '/><set begin='#a.End'/>",
            "<set id='a' dur='1s' repeatCount='2'/><set begin='a.end'/>",
        ),
    ] {
        assert_eq!(fixed(&svg(broken)), svg(mended));
        assert_eq!(codes(&svg(mended)), [], "{mended}");
    }
}

#[test]
fn a_guess_is_left_alone() {
    let hyphen = "<set id='a-b' dur='1s'/><set begin='a-b.end'/>";
    for broken in [
        "<set id='x' begin='0s;x.end' dur='2s'/><set id='x' begin='0s;x.end+1s' dur='2s'/>",
        "<set id='one_a' dur='1s'/><set id='two_a' dur='2s'/><set begin='a.end'/>",
        "<animate values='0;1' keyTimes='0;0.8' dur='1s'/>",
        "<set id='fade_out' dur='1s'/><set begin='out.end'/>",
        &format!("{hyphen}<style>#a-b {{}}</style>"),
        &format!("{hyphen}<a href='#a-b'/>"),
        &format!("{hyphen}<script/>"),
        &format!("{hyphen}<g id='a_b'/>"),
    ] {
        assert!(fixed(&svg(broken)) == svg(broken) && !codes(&svg(broken)).is_empty(), "{broken}");
    }
}

#[test]
fn a_change_within_a_list_is_named_for_its_attribute() {
    let broken = "<set id='a-1' dur='1s' begin='0s;a-1.end'/><animate values='0;1' keyTimes='0;0.9999' dur='1s'/>";
    Folder::new().write("a.svg", svg(broken)).run("fix a.svg").says("begin a-1 -> a_1").says("keyTimes 0.9999 -> 1");
}

#[test]
fn an_animation_that_changes_nothing_is_reported_unless_it_is_a_timer() {
    for idle in [
        "<animate attributeName='x' dur='1s'/>",
        "<animate attributeName='transform' type='rotate' to='90' dur='1s'/>",
        "<animateTransform to='9' dur='1s'/>",
        "<animateMotion dur='1s'/>",
        "<set attributeName='x'/>",
    ] {
        assert_eq!(codes(&svg(idle)), [Code::NeverPlays], "{idle}");
        assert_eq!(codes(&svg(&idle.replacen(' ', " id='timer' ", 1))), [], "{idle}");
    }
    let bare = "<svg><set attributeName='x' to='1'/></svg>";
    assert_eq!(codes(bare), [Code::LooseXml]);
    assert_eq!(fixed(bare), bare.replace("<svg", r#"<svg xmlns="http://www.w3.org/2000/svg""#));
}

const SCRAPS: [&str; 22] = [
    ";",
    "+",
    "-",
    ".",
    " ",
    "\\",
    "é",
    "0",
    "1e9",
    "first",
    "last.end",
    ".begin",
    ".repeat(1)",
    "click",
    "indefinite",
    "(",
    "&#10;",
    "\" end=\"2s",
    "\" min=\"1",
    "\" repeatCount=\"2.5",
    "\" keyPoints=\"0;1",
    "\" calcMode=\"spline\" keySplines=\"0 0 1 1",
];

/// `ELASTIME_FUZZ` picks other seeds.
#[test]
fn damaged_files_get_a_result_or_a_reason() {
    let sample = include_str!("../../../samples/typing-dots.svg").replace("0.999", "1");
    for seed in seeds() {
        let (mut rng, mut text) = (Rng::with_seed(seed), sample.clone());
        for _ in 0..rng.usize(1..4) {
            let values: Vec<_> = text.match_indices("=\"").map(|(at, _)| at + 2).collect();
            let start = values[rng.usize(3..values.len())];
            let at = text.floor_char_boundary(start + rng.usize(..=text[start..].find('"').unwrap_or(0)));
            text.insert_str(at, rng.choice(SCRAPS).unwrap());
        }
        println!("seed {seed}");
        let mut settings = Settings::default();
        settings.durations.push((String::new(), "137%".into()));
        let compiler = compiler(&text, settings);
        compiler.check("a.svg").unwrap().render(elastime::Format::Pretty, false);
        let _ = compiler.timeline("a.svg", View::Both).map(|timeline| timeline.render(TimelineFormat::Html));
        if let Err(error) = compiler.build("a.svg") {
            assert!(
                matches!(error, Error::Rejected(_)) && !error.to_string().contains("would not read back"),
                "{error}\n{text}"
            );
        }
        assert!(compiler.diff("a.svg", "a.svg").ok().is_none_or(|comparison| comparison.plays_alike()), "{text}");
        let once = fixed(&text);
        assert_eq!(fixed(&once), once, "{text}");
    }
}

//! `build` on documents that declare nothing, against brute force; and its refusals, by doing what they say.

use regex::Regex;

use crate::collage::{Collage, Piece, order};
use crate::presentation::{Node, Presentation};
use crate::score::{Element, Kind};
use crate::seeds::{self, Verdict, pick};
use crate::simulator::{self, HORIZON};
use crate::{cli, dialects};

#[test]
fn the_order_is_kept_whenever_brute_force_can_keep_it() {
    seeds::check(100, &["kept", "given up", "refused"], |rng| {
        let collage = Collage::random(rng);
        let asked = rng.i64(collage.length() / 2..=collage.length() * 3 / 2 + 1);
        let cost = pick(rng, &["linear", "quadratic", "discrete"]);
        let check = |document: String| {
            check_pace(&collage, &document, asked, cost)
                .map_err(|fault| format!("{asked}s, {cost}: {fault}\n{document}"))
        };
        Ok([check(collage.smil())?, check(collage.ncl())?].concat())
    });
}

fn check_pace(collage: &Collage, document: &str, asked: i64, cost: &str) -> Verdict {
    let (variations, shape) = (collage.variations(), order(&collage.events()));
    let fitting: Vec<_> = variations.iter().filter(|other| other.length() == asked).collect();
    let can_keep = fitting.iter().any(|other| order(&other.events()) == shape);
    let flags = [format!("--duration={asked}s"), format!("--cost={cost}")];
    let run = cli::run("build", &flags.each_ref().map(String::as_str), document);
    if run.status != Some(0) {
        let lengths = || variations.iter().map(Collage::length);
        let range = match (lengths().min().unwrap(), lengths().max().unwrap()) {
            (least, greatest) if least == greatest => format!("lasts {least}s,"),
            (least, greatest) => format!("can last from {least}s to {greatest}s,"),
        };
        if !fitting.is_empty() || !run.stderr.contains(&range) {
            return Err(format!("{} variations fit, and it {range} but: {}", fitting.len(), run.stderr));
        }
        return offered_flags_succeed(document, &flags).map(|()| vec!["refused"]);
    }
    let played = cli::timeline(&run.stdout)?;
    let events: Vec<_> =
        (0..collage.0.len()).flat_map(|index| <[f64; 2]>::from(played[&format!("m{index}")][0])).collect();
    let is_cut =
        |(piece, span): (&Piece, &[f64])| piece.is_recording && (span[1] - span[0] - piece.length as f64).abs() > 1e-9;
    let (is_kept, is_noted) = (order(&events) == shape, run.stderr.contains("the shape cannot be kept"));
    match () {
        _ if events.iter().copied().fold(0.0, f64::max) != asked as f64 => {
            Err(format!("it lasts otherwise: {}", run.stdout))
        }
        _ if collage.0.iter().zip(events.chunks(2)).any(is_cut) => Err(format!("a recording changed: {}", run.stdout)),
        _ if can_keep && !is_kept => Err(format!("the order could have been kept: {}", run.stdout)),
        _ if is_kept == is_noted => Err(format!("the note is untrue or missing: {}{}", run.stdout, run.stderr)),
        _ if cost == "discrete" && is_kept => check_fewest(collage, &fitting, &run.stderr),
        _ => Ok(vec![if is_kept { "kept" } else { "given up" }]),
    }
}

/// No variation changes fewer values, of those that keep the order and each stretch from half to double.
fn check_fewest(collage: &Collage, fitting: &[&Collage], output: &str) -> Verdict {
    let before = collage.events();
    let keeps_pace = |other: &&&Collage| {
        let pairs: Vec<_> = before.iter().copied().zip(other.events()).collect();
        let is_within = |old: i64, new: i64| old < 0 || (old <= 2 * new && new <= 2 * old);
        pairs.iter().all(|one| pairs.iter().all(|other| is_within(one.0 - other.0, one.1 - other.1)))
    };
    let fewest = fitting.iter().filter(keeps_pace).map(|other| other.changes_from(collage)).min();
    let changed = output.lines().filter(|line| line.starts_with("  line ")).count();
    match fewest.filter(|&fewest| fewest < changed) {
        Some(fewest) => Err(format!("{fewest} changes would do: {output}")),
        None => Ok(vec!["kept"]),
    }
}

fn help(document: &str, flags: &[String]) -> String {
    let flags: Vec<_> = flags.iter().map(String::as_str).chain(["--format=json"]).collect();
    let report: serde_json::Value = serde_json::from_str(&cli::run("build", &flags, document).stderr).unwrap();
    report["diagnostics"].as_array().unwrap().iter().filter_map(|finding| finding["help"].as_str()).collect()
}

fn succeeds(document: &str, flags: &[String], mend: &str) -> Result<(), String> {
    let run = cli::run("build", &flags.iter().map(String::as_str).collect::<Vec<_>>(), document);
    if run.status == Some(0) { Ok(()) } else { Err(format!("`{mend}` does not mend it: {}\n{document}", run.stderr)) }
}

/// An offered `--duration` takes the place of the one given, and other flags are added.
fn offered_flags_succeed(document: &str, flags: &[String]) -> Result<(), String> {
    for offer in Regex::new("`(--[^`]+)`").unwrap().captures_iter(&help(document, flags)) {
        let kept = flags.iter().filter(|flag| !(flag.starts_with("--duration") && offer[1].starts_with("--duration")));
        let mended: Vec<_> = kept.cloned().chain(offer[1].split(' ').map(String::from)).collect();
        succeeds(document, &mended, &offer[1])?;
    }
    Ok(())
}

#[test]
fn each_mend_of_a_declared_document_succeeds() {
    let edit = Regex::new(r"(?:let|make) `n(\d+)` (stretch to|shrink to|last) (\d+)s").unwrap();
    seeds::check(60, &["an edit"], |rng| {
        let mut presentation = Presentation::random(rng, true);
        let flags: Vec<_> = presentation
            .duration
            .iter()
            .map(|range| format!("--duration={}s..{}s", range.start(), range.end()))
            .collect();
        let document = dialects::smil(&presentation);
        if succeeds(&document, &flags, "").is_ok() {
            return Ok(Vec::new());
        }
        offered_flags_succeed(&document, &flags)?;
        let mut seen = Vec::new();
        for offer in edit.captures_iter(&help(&document, &flags)) {
            let (index, time): (usize, i64) = (offer[1].parse().unwrap(), offer[3].parse().unwrap());
            let before = presentation.nodes[index].clone();
            match (&mut presentation.nodes[index], &offer[2]) {
                (Node::Image(image), "stretch to") => image.range = *image.range.start()..=time,
                (Node::Image(image), "shrink to") => image.range = time..=*image.range.end(),
                (Node::Image(image), _) => (image.ideal, image.range) = (time, time..=time),
                (Node::Container(container), _) => container.dur = Some(time),
            }
            succeeds(&dialects::smil(&presentation), &flags, &offer[0])
                .map_err(|fault| format!("{fault}\n{document}"))?;
            presentation.nodes[index] = before;
            seen.push("an edit");
        }
        Ok(seen)
    });
}

fn stills_only(mut element: Element) -> Element {
    if let Kind::Clip(_, length) = element.kind {
        (element.kind, element.dur) = (Kind::Image, element.dur.or(Some(length)));
    }
    Element { children: element.children.iter().cloned().map(stills_only).collect(), ..element }
}

/// Restarts, pauses, repeats and all: the naive player's intervals, times the factor.
#[test]
fn with_no_recording_every_time_scales_by_one_factor() {
    seeds::check(150, &["scaled"], |rng| {
        let (root, percent) = (stills_only(Element::random(rng)), pick(rng, &[80, 125, 300]));
        let Ok(before) = simulator::play(&root) else { return Ok(Vec::new()) };
        let document = format!("<smil><body>{root}</body></smil>");
        if !matches!(before["e0"][..], [.., (_, end)] if end <= HORIZON as f64) || !cli::is_sound(&document) {
            return Ok(Vec::new());
        }
        let run = cli::run("build", &[&format!("--duration={percent}%")], &document);
        let scale = |time: f64| time * f64::from(percent) / 100.0;
        let scaled =
            |spans: Vec<(f64, f64)>| spans.into_iter().map(|(begin, end)| (scale(begin), scale(end))).collect();
        let expected = before.into_iter().map(|(id, spans)| (id, scaled(spans))).collect();
        cli::expect_timeline(&run.stdout, &expected).map(|()| vec!["scaled"]).map_err(|fault| {
            format!(
                "{percent}%: {fault}\n{document}\n{}\n{}",
                run.stdout,
                run.stderr.lines().take(3).collect::<String>()
            )
        })
    });
}

/// Enough slides for the optimiser to be spared their offsets, with captions that cross from one to the next.
#[test]
fn a_long_show_scales_like_a_short_one() {
    let show = |pace: i64, bed: &str| {
        let slide = |index: i64| {
            let (begin, length) = (index * 4 * pace, 4 * pace);
            let caption = format!(r#"<text src="t" begin="{}s" end="{}s"/>"#, begin + pace, begin + 6 * pace);
            format!(r#"<img src="a" begin="{begin}s" dur="{length}s"/>{}"#, if index < 199 { &caption } else { "" })
        };
        format!("<smil><body><par>{bed}{}</par></body></smil>", (0..200).map(slide).collect::<String>())
    };
    assert_eq!(cli::run("build", &["--duration=2400s"], &show(2, "")).stdout, show(3, ""));
    let bed = r#"<audio src="a.mp3" clipEnd="1600s"/>"#;
    assert!(cli::run("build", &["--duration=2400s"], &show(2, bed)).stderr.contains("the shape cannot be kept"));
}

#[test]
fn a_pause_that_a_fit_adds_to_a_slot_is_noted() {
    let slot = r#"<smil><body><seq dur="3s"><audio src="a.mp3" clipEnd="3s"/></seq></body></smil>"#;
    assert!(cli::run("build", &["--duration=4s"], slot).stderr.contains("1s after `a.mp3` ends"));
}

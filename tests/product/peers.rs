//! Agreement with the W3C's tests, browsers, Ginga, epubcheck and other solvers, whose results are in `../shared`.

use std::collections::BTreeMap;
use std::fs;

use elastime::{Code, Compiler, Disk, Extent, Interval, Player, Settings, Severity, Time, Timeline, View};
use regex::Regex;

use crate::support::{Folder, files_under, shared, smil, timeline, tool};

fn rows(name: &str) -> Option<Vec<Vec<String>>> {
    let text = fs::read_to_string(shared(name)?).unwrap();
    Some(text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect())
}

fn with_lengths(lengths: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    settings.media_durations = lengths.iter().map(|&(src, length)| (src.into(), length.parse().unwrap())).collect();
    settings
}

fn seconds(extent: Extent) -> f64 {
    match extent {
        Extent::At(time) => time.seconds(),
        _ => f64::INFINITY,
    }
}

/// The stretches of an element from its begins to the ends that `end` picks, without the empty ones.
fn stretches(timeline: &Timeline, id: &str, end: fn(&Interval) -> Extent) -> Vec<(f64, f64)> {
    let all =
        timeline.track(id).unwrap().intervals.iter().map(|interval| (interval.begin.seconds(), seconds(end(interval))));
    all.filter(|(begin, end)| begin < end).collect()
}

/// SMIL for `par dur=5 ( V, I#a dur=4 )`. An element with no `#id` has its letter or tag as one.
fn from_notation(notation: &str) -> String {
    let start_tag = |words: &str| {
        let mut words = words.split_whitespace();
        let first = words.next().unwrap();
        let (kind, id) = first.split_once('#').unwrap_or((first, first));
        let attributes: String = words.map(|word| format!(" {}\"", word.replace('=', "=\""))).collect();
        match kind {
            "I" => format!("img id=\"{id}\" src=\"i.png\"{attributes}"),
            "V" | "video" => format!("video id=\"{id}\" src=\"v.mp4\"{attributes}"),
            _ => format!("{kind} id=\"{id}\"{attributes}"),
        }
    };
    let (container, children) = notation.trim_end_matches(')').split_once('(').unwrap();
    let mut children: String = children.split(',').map(|child| format!("<{}/>", start_tag(child))).collect();
    let (container, peers) = container.split_once("peers=").unwrap_or((container, ""));
    if !peers.is_empty() {
        children = format!("<priorityClass peers=\"{}\">{children}</priorityClass>", peers.trim());
    }
    smil(&format!("<{}>{children}</{}>", start_tag(container), container.split_whitespace().next().unwrap()))
}

#[test]
fn w3c_timing_tests() {
    let Some(rows) = rows("expected/w3c-timing.tsv") else { return };
    let played = Regex::new(r"^(?:(\w+) )?([\d.]+)\.\.([\d.]+)$").unwrap();
    for row in &rows {
        let timeline = timeline(&from_notation(&row[1]), with_lengths(&[("v.mp4", "5.6s")]));
        let active = |id: &str| stretches(&timeline, id, |interval| interval.end);
        let shown = |id: &str| stretches(&timeline, id, |interval| interval.shown_until);
        let media: Vec<_> = timeline.tracks().iter().filter(|track| track.src.is_some()).collect();
        let mut expected = BTreeMap::<&str, Vec<(f64, f64)>>::new();
        for claim in row[2].split([';', ',']).map(str::trim) {
            let words: Vec<_> = claim.split([' ']).collect();
            let number = |text: &str| text.parse::<f64>().unwrap();
            let range = |text: &str| text.split_once("..").map(|(begin, end)| (number(begin), number(end))).unwrap();
            let holds = match words[..] {
                _ if played.is_match(claim) => {
                    let id = if words.len() == 2 { words[0] } else { "video" };
                    expected.entry(id).or_default().push(range(words[words.len() - 1]));
                    true
                }
                [id, "ends", time] => seconds(timeline.track(id).unwrap().intervals[0].end) == number(time),
                ["both", "visible", time] => {
                    media.iter().all(|track| seconds(track.intervals[0].shown_until) == range(time).1)
                }
                [id, "visible", time] if id != "nothing" => shown(id) == [range(time)],
                [id, "never"] | [id, "never", "visible"] => shown(id).is_empty(),
                ["nothing", "visible"] => shown("V").is_empty() && shown("I").is_empty(),
                ["neither", "ever", "begins"] => media.iter().all(|track| track.intervals.is_empty()),
                // Which frame is on the screen is not part of a timeline, but that one is there is.
                ["frozen", "from", _] | ["V", "holds", ..] => {
                    shown("V")[0].0 == 0.0 && shown("V")[0].1 >= active("V")[0].1
                }
                [id, "from", time] => active(id)[0].0 == number(time),
                ["twice", "the", "intrinsic", "length"] => active("video") == [(0.0, 11.2)],

                _ => panic!("cannot read `{claim}`"),
            };
            assert!(holds, "{}: {claim}", row[1]);
        }
        for (id, intervals) in expected {
            assert_eq!(active(id), intervals, "{}: {id}", row[1]);
        }
    }
    assert_eq!(rows.len(), 21);
}

/// The rows of a table of SMIL bodies on which the timeline, with the ends that `end` picks, disagrees.
fn disagreements(rows: &[Vec<String>], settings: &Settings, end: fn(&Interval) -> Extent) -> Vec<String> {
    let mut wrong = Vec::new();
    for row in rows {
        let timeline = timeline(&smil(&row[1]), settings.clone());
        for (id, expected) in row[2].split(' ').map(|claim| claim.split_once('=').unwrap()) {
            let spell = |interval: &Interval| {
                let anchor = interval.anchor.as_deref().unwrap_or_default();
                format!("{anchor}{}..{}", interval.begin, end(interval)).replace('s', "")
            };
            let played: Vec<_> = timeline.track(id).unwrap().intervals.iter().map(spell).collect();
            if played.join(",") != expected.replace("never", "") {
                wrong.push(format!("{}: {id} plays {played:?}, not {expected}", row[0]));
            }
        }
    }
    wrong
}

#[test]
fn ambulant_and_grins_where_it_is_settled() {
    let (Some(active), Some(shown)) = (rows("expected/smil-timing.tsv"), rows("expected/smil-shown.tsv")) else {
        return;
    };
    let settings = Settings::default();
    assert_eq!(disagreements(&active, &settings, |interval| interval.end), [""; 0]);
    assert_eq!(disagreements(&shown, &settings, |interval| interval.shown_until), [""; 0]);
    assert_eq!(active.len() + shown.len(), 155);
}

#[test]
fn browsers_where_they_agree() {
    let Some(rows) = rows("expected/browser-timing.tsv") else { return };
    for row in rows.iter().filter(|row| row[2] == row[3]) {
        let element = |words: &str| {
            let attributes: String = words.split(' ').map(|word| format!(" {}\"", word.replace('=', "=\""))).collect();
            format!("<set attributeName=\"x\" fill=\"remove\"{attributes}/>")
        };
        let elements: String = row[1].split(" / ").map(element).collect();
        let timeline = timeline(&smil(&format!("<par dur=\"indefinite\">{elements}</par>")), Settings::default());
        for (id, seen) in row[2].split(' ').map(|entry| entry.split_once(':').unwrap()) {
            let shown = stretches(&timeline, id, |interval| interval.shown_until);
            let seen: Vec<_> = seen.split(',').filter_map(|range| range.split_once("..")).collect();
            assert!(shown.len() == seen.len() || row[0] == "open-cycle" && shown.len() > seen.len(), "{}", row[0]);
            for ((begin, end), shown) in seen.iter().zip(shown) {
                // Nothing is shown before the document begins, and the browsers were stopped at 14s.
                assert_eq!(begin.parse::<f64>().unwrap().max(0.0), shown.0, "{}", row[0]);
                assert!(end.parse::<f64>().map_or(shown.1 > 14.0, |end| end == shown.1), "{}: {shown:?}", row[0]);
            }
        }
    }
}

/// When each object and area plays in a trace of Ginga's. An area is over when its object is, event or not.
fn ginga_stretches(trace: &str) -> BTreeMap<String, Vec<(f64, f64)>> {
    let mut found = BTreeMap::<String, Vec<(f64, f64)>>::new();
    let mut areas = Vec::<(&str, &str)>::new();
    for line in trace.lines() {
        let [time, transition, event] = line.split(' ').collect::<Vec<_>>()[..] else { continue };
        let (Ok(time), Some((object, area))) = (time.parse::<f64>(), event.split_once('@')) else { continue };
        if area == "lambda" && transition == "stop" {
            for (_, area) in areas.iter().filter(|pair| pair.0 == object) {
                found.get_mut(*area).into_iter().flatten().for_each(|stretch| stretch.1 = stretch.1.min(time / 1000.0));
            }
        }
        areas.extend((area != "lambda").then_some((object, area)));
        let stretches = found.entry(if area == "lambda" { object } else { area }.into()).or_default();
        match (transition, stretches.last_mut()) {
            ("start" | "resume", _) => stretches.push((time / 1000.0, f64::INFINITY)),
            (_, Some(last)) => last.1 = last.1.min(time / 1000.0),
            _ => {}
        }
    }
    found.remove("__root__");
    found
}

#[test]
fn ginga_agrees_or_is_reported() {
    const DRIFT: f64 = 0.06;
    let Some(folder) = shared("expected/ginga") else { return };
    let mut settings = with_lengths(&[("dur10.mp4", "10s")]);
    settings.player = Some(Player::Ginga);
    let (compiler, documents) = (Compiler::new(Disk, settings), files_under(&folder, &["ncl"]));
    for path in &documents {
        let timeline = compiler.timeline(path, View::Written).unwrap();
        let theirs = ginga_stretches(&fs::read_to_string(path.with_extension("ginga.txt")).unwrap());
        let is_near = |one: f64, other: f64| one == other || (one - other).abs() < DRIFT;
        let agrees = timeline.tracks().iter().skip(1).all(|track| {
            let theirs = track.id.as_ref().and_then(|id| theirs.get(id)).map_or(&[][..], Vec::as_slice);
            let is_loop = timeline.duration() == Extent::Indefinite && track.intervals.len() > 2;
            (theirs.len() == track.intervals.len() || is_loop)
                && theirs.iter().zip(&track.intervals).all(|(theirs, ours)| {
                    is_near(theirs.0, ours.begin.seconds())
                        && (is_near(theirs.1, seconds(ours.end)) || is_loop && theirs.1.is_infinite())
                })
        });
        let is_reported = compiler.check(path).unwrap().diagnostics().any(|found| found.code == Code::PlayerDiffers);
        assert_ne!(agrees, is_reported, "{path:?}");
    }
    assert_eq!(documents.len(), 32);
}

#[test]
fn epubcheck_verdicts_and_declared_totals() {
    let (Some(rows), Some(corpus)) = (rows("expected/books.tsv"), shared("corpus/smil")) else { return };
    // The public books are kept without their text and audio.
    let mut settings = Settings::default();
    settings.ignore.push(Code::MissingMedia);
    let compiler = Compiler::new(Disk, settings);
    let mut stale = 0;
    for row in &rows {
        let path = corpus.join(&row[0]);
        if row[1] == "epubcheck verdict" {
            let inputs = if path.is_dir() { files_under(&path, &["opf"]) } else { vec![path] };
            for report in inputs.iter().map(|input| compiler.check(input).unwrap()) {
                assert!(row[2] != "valid" || report.count(Severity::Error) == 0, "{}", row[0]);
                if let Some(count) = row[2].strip_prefix("MED-008 x").or(row[2].strip_prefix("MED-009 x")) {
                    let empty = report.diagnostics().filter(|found| found.code == Code::ClipEmpty);
                    assert_eq!(empty.count().to_string(), count, "{}", row[0]);
                }
            }
        } else if row[0].starts_with("epub-tests") {
            let package = &files_under(path.ancestors().nth(2).unwrap(), &["opf"])[0];
            let sum = format!("add up to {}", row[3].parse::<Time>().unwrap());
            let is_stale = |report: &elastime::Report| {
                report.diagnostics().any(|found| {
                    found.code == Code::StaleTotal && found.message.contains("overlay") && found.message.ends_with(&sum)
                })
            };
            assert_eq!(is_stale(&compiler.check(package).unwrap()), row[4] == "MISMATCH", "{}", row[0]);
            // Several count 29.268s at the start of their recording, which no clip plays.
            let counts_unplayed =
                (row[2].parse::<f64>().unwrap_or(0.0) - row[3].parse::<f64>().unwrap() - 29.268).abs() < 0.001;
            assert_eq!(is_stale(compiler.fix(package).unwrap().report()), counts_unplayed, "{}", row[0]);
            stale += usize::from(row[4] == "MISMATCH");
        }
    }
    assert_eq!(stale, 9);
}

#[test]
fn reference_optima() {
    let (Some(generator), Some(_), folder) = (shared("tension/generate.py"), tool("python3"), Folder::new()) else {
        return;
    };
    let optimum = |instance: &str, flags: &str| {
        let solve = format!("python3 {} {instance} | elastime solve - --format json {flags}", generator.display());
        folder.shell(&solve).exits(0).json()["objective"].to_string()
    };
    let methods = [
        "reconstruction",
        "network-simplex",
        "out-of-kilter",
        "cost-scaling",
        "cocycle-canceling",
        "lp-nodes",
        "lp-cycles",
    ];
    for row in rows("tension/reference-linear.tsv").unwrap().iter().filter(|row| !row[0].starts_with("document 100000"))
    {
        for method in methods.iter().filter(|_| row[0].starts_with("quasi-sp 50 ")).chain(&["auto"]) {
            assert_eq!(optimum(&row[0], &format!("--method {method}")), row[1], "{}: {method}", row[0]);
        }
    }
    for row in rows("tension/reference-discrete.tsv").unwrap().iter().filter(|row| row[0].starts_with("quasi-sp")) {
        assert_eq!(optimum(&row[0], "--cost discrete --time-limit 10min"), row[5], "{}", row[0]);
    }
    // Left to restart its search, CBC 2.10.12 proves 741 here. Aggregation and CBC 2.10.8 both find 740.
    assert_eq!(optimum("quasi-sp 100 800 4 9", "--cost discrete --method mip --time-limit 10min"), "740");
}

//! Whole runs of the program on generated documents.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::instances::random;
use crate::measure::{elastime, heading, in_turns, megabytes, scratch, show};

fn smil(body: &str) -> String {
    format!("<smil xmlns=\"http://www.w3.org/ns/SMIL\" xmlns:el=\"urn:elastime:1\">\n<body>\n{body}</body>\n</smil>\n")
}

/// Elastic slides of 3s to 12s, one to a line, and their total in seconds.
fn slides(count: usize, attributes: impl Fn(usize) -> String) -> (Vec<String>, usize) {
    let mut random = random();
    let lengths: Vec<_> = (0..count).map(|_| random.usize(3..=12)).collect();
    let slide = |(index, length)| {
        format!(
            "<img id=\"s{index}\" src=\"slides/{index}.png\" dur=\"{length}s\" el:flex=\"50%\"{}/>\n",
            attributes(index)
        )
    };
    (lengths.iter().enumerate().map(slide).collect(), lengths.iter().sum())
}

/// In each of these shapes, the slides have to grow by a tenth.
pub fn wide(count: usize) -> String {
    let (slides, total) = slides(count, |_| String::new());
    smil(&format!("<seq dur=\"{}s\">\n{}</seq>\n", total + total / 10, slides.concat()))
}

fn zones(count: usize) -> String {
    let zone = |slides: &[String]| format!("<seq>\n{}</seq>\n", slides.concat());
    let scene = |slides: &[String]| {
        format!("<par el:sync=\"end\">\n{}</par>\n", slides.chunks(10).map(zone).collect::<String>())
    };
    let (slides, total) = slides(count, |_| String::new());
    smil(&format!(
        "<seq dur=\"{}s\">\n{}</seq>\n",
        (total + total / 10) / 2,
        slides.chunks(20).map(scene).collect::<String>()
    ))
}

/// Each scene syncs a clip with two slides. `count` is of all its elements.
fn scenes(count: usize) -> String {
    let (slides, _) = slides(2 * count / 5, |_| String::new());
    let scene = |(index, slides): (usize, &[String])| {
        let seconds: f64 =
            slides.iter().filter_map(|slide| slide.split('"').nth(5)?.strip_suffix('s')?.parse::<f64>().ok()).sum();
        let audio = format!("<audio src=\"talk/{index}.mp3\" clipEnd=\"{:.1}s\"/>", seconds * 1.1);
        format!("<par el:sync=\"end\">\n{audio}\n<seq>\n{}</seq>\n</par>\n", slides.concat())
    };
    smil(&slides.chunks(2).enumerate().map(scene).collect::<String>())
}

/// With nothing declared, a fit keeps the shape.
fn unannotated(count: usize) -> String {
    smil(&slides(count, |_| String::new()).0.concat().replace(" el:flex=\"50%\"", ""))
}

fn deep(count: usize) -> String {
    let (slides, total) = slides(count, |_| String::new());
    let opened: String = slides.chunks(10).map(|slides| format!("<seq>\n{}", slides.concat())).collect();
    smil(&format!("<seq dur=\"{}s\">\n{opened}{}", total + total / 10, "</seq>\n".repeat(count.div_ceil(10) + 1)))
}

fn chained(count: usize) -> String {
    let (slides, total) =
        slides(count, |index| if index == 0 { String::new() } else { format!(" begin=\"s{}.end\"", index - 1) });
    smil(&format!("<par dur=\"{}s\">\n{}</par>\n", total + total / 10, slides.concat()))
}

fn linked(count: usize) -> String {
    let media = |index| {
        format!(
            "<media id=\"s{index}\" src=\"{index}.png\" el:flex=\"50%\"><property name=\"explicitDur\" value=\"5s\"/></media>\n"
        )
    };
    let link = |index| {
        format!(
            "<link xconnector=\"next\"><bind role=\"onEnd\" component=\"s{}\"/><bind role=\"start\" component=\"s{index}\"/></link>\n",
            index - 1
        )
    };
    let connector = "<causalConnector id=\"next\"><simpleCondition role=\"onEnd\"/><simpleAction role=\"start\"/></causalConnector>";
    let total = format!("<el:constraint from=\"s0.begin\" to=\"s{}.end\" min=\"{}s\"/>", count - 1, count * 11 / 2);
    let body: String = (0..count).map(media).chain((1..count).map(link)).collect();
    format!(
        "<ncl xmlns:el=\"urn:elastime:1\"><head><connectorBase>{connector}</connectorBase></head><body><port id=\"p\" component=\"s0\"/>\n{body}{total}</body></ncl>"
    )
}

fn all_cut(count: usize) -> String {
    smil(
        &(0..count)
            .map(|index| format!("<par dur=\"4s\"><img src=\"{index}.png\" dur=\"5s\"/></par>\n"))
            .collect::<String>(),
    )
}

/// A book with a clip for every word: its package, and its overlays. The lengths of its recordings are given.
fn book(chapters: usize, words: usize) -> (PathBuf, Vec<PathBuf>) {
    let clock = |time: u64| {
        format!("{}:{:02}:{:02}.{:03}", time / 3_600_000, time / 60_000 % 60, time / 1000 % 60, time % 1000)
    };
    let (mut random, mut overlays, [mut totals, mut items, mut spine, mut lengths]) =
        (random(), Vec::new(), [const { String::new() }; 4]);
    let spans: String = (0..words).map(|word| format!("<span id=\"w{word}\">word</span>\n")).collect();
    for chapter in 0..chapters {
        let (mut body, mut now) = (String::new(), 0);
        for word in 0..words {
            let begin = now;
            now += random.u64(150..600);
            let audio = format!(
                "<audio src=\"audio/{chapter}.mp3\" clipBegin=\"{}\" clipEnd=\"{}\"/>",
                clock(begin),
                clock(now)
            );
            body += &format!("<par id=\"p{word}\"><text src=\"{chapter}.xhtml#w{word}\"/>{audio}</par>\n");
        }
        overlays.push(scratch(&format!("book/{chapter}.smil"), &smil(&body)));
        totals += &format!("<meta property=\"media:duration\" refines=\"#o{chapter}\">{}</meta>", clock(now));
        items += &format!("<item id=\"t{chapter}\" href=\"{chapter}.xhtml\" media-overlay=\"o{chapter}\"/>");
        items += &format!("<item id=\"o{chapter}\" href=\"{chapter}.smil\" media-type=\"application/smil+xml\"/>");
        scratch(&format!("book/{chapter}.xhtml"), &format!("<html><body>{spans}</body></html>"));
        lengths += &format!("\"{chapter}.mp3\" = \"{}\"\n", clock(now));
        spine += &format!("<itemref idref=\"t{chapter}\"/>");
    }
    let package =
        format!("<package><metadata>{totals}</metadata><manifest>{items}</manifest><spine>{spine}</spine></package>");
    scratch("book/elastime.toml", &format!("[media]\n{lengths}"));
    (scratch("book/package.opf", &package), overlays)
}

fn compare(name: &str, ours: Command, files: &[PathBuf], runs: usize) {
    let (memory, mut xmllint) = (megabytes(&ours), Command::new("xmllint"));
    xmllint.arg("--noout").args(files);
    let [time, theirs] = in_turns([ours, xmllint], runs);
    let size = files.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>() as f64 / 1e6;
    let size_text = if size < 1.0 { format!("{:.1} kB", size * 1e3) } else { format!("{size:.0} MB") };
    println!("| {name} | {size_text} | {} | {} | {:.1} | {memory:.0} MB |", show(time), show(theirs), time / theirs);
}

pub fn beside_xmllint() {
    heading("Run | Input | elastime | `xmllint --noout` | Ratio | Memory");
    for (name, shape, flags) in [
        ("40,000 scenes of a clip and two elastic slides", scenes as fn(usize) -> String, ""),
        ("200,000 elastic slides in one sequence", wide, ""),
        ("the same in synchronised zones", zones, ""),
        ("the same chained by syncbases", chained, ""),
        ("the same with nothing declared, keeping the shape", unannotated, "--duration 110%"),
        ("200,000 linked NCL media", linked, ""),
    ] {
        let file = scratch("large.xml", &shape(200_000));
        compare(&format!("`build`, {name}"), elastime(&format!("build {flags}"), &file), &[file], 7);
    }
    let (package, overlays) = book(100, 3600);
    compare("`check`, a word-aligned book", elastime("check", &package), &overlays, 7);
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/narrated-slides.smil");
    compare("`build`, a sample", elastime("build", &sample), &[sample], 101);
}

pub fn growth() {
    heading("Run | 20,000 media | 200,000 media | Ratio");
    let shapes = [
        ("build", "wide", wide as fn(usize) -> String),
        ("build", "zones", zones),
        ("build", "deep", deep),
        ("build", "chained by syncbases", chained),
        ("build", "NCL", linked),
        ("check", "a finding on each", all_cut),
    ];
    for (command, name, shape) in shapes {
        let commands =
            [20_000, 200_000].map(|count| elastime(command, &scratch(&format!("{count}.xml"), &shape(count))));
        let [small, large] = in_turns(commands, 3);
        println!("| `{command}`, {name} | {} | {} | {:.1} |", show(small), show(large), large / small);
    }
}

//! A year of signage: 200 items in 20 dayparts, in the ways that people write them.

use std::process::Stdio;

use crate::instances::random;
use crate::measure::{elastime, heading, median, megabytes, scratch, seconds, show};

const DAYPARTS: usize = 20;
const ITEMS: usize = 200;

/// The times of day at which a daypart begins and ends. Each lasts an hour, from 03:00 on.
fn hours(daypart: usize) -> [String; 2] {
    [daypart + 3, daypart + 4].map(|hour| format!("{hour:02}:00:00"))
}

fn window(daypart: usize, content: &str) -> String {
    let [begin, end] = hours(daypart).map(|time| format!("wallclock(R/2026-01-01T{time}/P1D)"));
    format!("<par begin=\"{begin}\" end=\"{end}\">{content}</par>\n")
}

fn endless(content: &str) -> String {
    format!("<seq repeatCount=\"indefinite\">{content}</seq>")
}

/// Stills of 5s to 30s.
fn items(attributes: impl Fn(usize) -> String) -> Vec<String> {
    let mut random = random();
    let item = |index| {
        format!("<img src=\"{index}.png\" region=\"main\" dur=\"{}s\"{}/>\n", random.u8(5..=30), attributes(index))
    };
    (0..ITEMS).map(item).collect()
}

fn dayparts(items: &[String], content: fn(&[String]) -> String) -> String {
    let each = items.chunks(items.len() / DAYPARTS).enumerate();
    each.map(|(daypart, items)| window(daypart, &endless(&content(items)))).collect()
}

fn shapes() -> [(&'static str, String); 4] {
    let plain = items(|_| String::new());
    let tested = items(|index| {
        let [begin, end] = hours(index % DAYPARTS);
        format!(" expr=\"compare(time(),'{begin}')&gt;=0 and compare(time(),'{end}')&lt;0\"")
    });
    let with_pool =
        |items: &[String]| format!("{}<seq playMode=\"random_one\">{}</seq>", items[..3].concat(), items[3..].concat());
    let (high, low) = (dayparts(&plain[..100], <[_]>::concat), endless(&plain[100..].concat()));
    [
        ("A loop for each daypart", format!("<excl>{}</excl>", dayparts(&plain, <[_]>::concat))),
        ("The same, with a pool in each", format!("<excl>{}</excl>", dayparts(&plain, with_pool))),
        (
            "Dayparts over a fallback",
            format!("<excl><priorityClass>{high}</priorityClass><priorityClass>{low}</priorityClass></excl>"),
        ),
        ("One loop, with an `expr` on each item", endless(&tested.concat())),
    ]
}

pub fn a_year() {
    heading("Playlist | Time | Memory");
    for (name, body) in shapes() {
        let input = scratch("year.smil", &format!("<smil><body>{body}</body></smil>"));
        let mut command = elastime("schedule --from 2026-01-01 --days 365 --tz Europe/Berlin", &input);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let time = median((0..5).map(|_| seconds(|| assert!(command.status().unwrap().success()))));
        println!("| {name} | {} | {:.0} MB |", show(time), megabytes(&command));
    }
}

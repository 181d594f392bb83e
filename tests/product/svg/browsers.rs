//! What Chromium and Firefox were measured to do.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use elastime::{Code, Interval};

use super::{codes, seconds, svg, until};
use crate::support::{files_under, shared};

fn rows(name: &str) -> Vec<Vec<String>> {
    let table = shared(&format!("expected/{name}")).map(|path| fs::read_to_string(path).unwrap()).unwrap_or_default();
    table.lines().skip(1).map(|row| row.split('\t').map(str::to_owned).collect()).collect()
}

fn unprompted(intervals: &[Interval]) -> impl Iterator<Item = &Interval> {
    intervals.iter().filter(|interval| interval.anchor.is_none())
}

#[test]
fn public_files_play_as_in_both_browsers() {
    let Some(folder) = shared("corpus/svg") else { return };
    let (mut timelines, mut count) = (BTreeMap::new(), 0);
    for (table, tolerance) in [("svg-timing.tsv", 0.001), ("svg-timing-no-input.tsv", 0.05)] {
        for row in rows(table).iter().filter(|row| row[5] == "same") {
            let timeline = timelines
                .entry(row[0].clone())
                .or_insert_with(|| until(&fs::read_to_string(folder.join(&row[0])).unwrap(), 10));
            let intervals = &timeline.tracks()[1 + row[1].parse::<usize>().unwrap()].intervals;
            let begins: Vec<_> = unprompted(intervals).map(|interval| interval.begin.seconds()).collect();
            let ends = unprompted(intervals).map(|interval| seconds(interval.end)).collect();
            for (mut found, measured) in [(begins, &row[3]), (ends, &row[4])] {
                found.retain(|&time| time < 9.9995);
                // A timeline lists what began before the document from 0s.
                let measured: Vec<_> =
                    measured.split(' ').filter_map(|time| time.parse().ok()).map(|time: f64| time.max(0.0)).collect();
                let is_near = found.iter().zip(&measured).all(|(one, other)| (one - other).abs() <= tolerance);
                assert!(found.len() == measured.len() && is_near, "{row:?}: {found:?}");
            }
            count += 1;
        }
    }
    assert!(count > 1300, "{count}");
}

#[test]
fn public_files_have_the_listed_faults_and_no_others() {
    let Some(folder) = shared("corpus/svg") else { return };
    let mut expected = BTreeMap::<_, Vec<_>>::new();
    for row in rows("svg-faults.tsv") {
        expected.entry(folder.join(&row[0])).or_default().push(match &*row[2] {
            "not-an-animation" => Code::UnknownReference,
            "keyTimes-syntax" => Code::InvalidKeyframes,
            "endless-base" if row[3].starts_with("begin") => Code::NeverPlays,
            "endless-base" => Code::ConflictingEnd,
            "no-dur" => Code::ZeroDuration,
            "unsafe-id" => Code::PlayerDiffers,
            code => code.parse().unwrap(),
        });
    }
    // The table leaves out this file, whose animation names no attribute on purpose.
    expected.insert(folder.join("smil2css/erroneous/no-attributeName.svg"), vec![Code::NeverPlays]);
    for path in files_under(&folder, &["svg"]) {
        let (mut found, mut expected) =
            (codes(&fs::read_to_string(&path).unwrap()), expected.remove(&path).unwrap_or_default());
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{path:?}");
    }
}

/// The last `set` of each probe is the one that was watched, and is called `t`.
#[test]
fn probes_of_timing_play_as_in_both_browsers_or_are_reported() {
    for row in rows("svg-probes.tsv").iter().filter(|row| !["values", "motion", "live"].contains(&&*row[0])) {
        let (before, last) = row[1].rsplit_once("<set ").unwrap();
        let text = svg(&format!("{before}<set id='t' {last}"));
        let found = codes(&text);
        if row[2] != row[3] {
            // Chromium's result for this one comes from seeking. In real play it works.
            assert!(!found.is_empty() || row[1].contains("a.begin-0.5s"), "{row:?}");
            continue;
        }
        let timeline = until(&text, 6);
        let spell = |interval: &Interval| match seconds(interval.shown_until) {
            6.0.. => format!("{}..on", interval.begin.seconds()),
            end => format!("{}..{end}", interval.begin.seconds()),
        };
        let played: Vec<_> = unprompted(&timeline.track("t").unwrap().intervals).map(spell).collect();
        assert_eq!(played.join(" "), row[2].replace("never", "").replace("-0.5..", "0.."), "{row:?}");
        let is_meant = row[1].contains(r#"begin="indefinite""#) || row[1].contains("systemLanguage");
        assert!(
            !found.contains(&Code::PlayerDiffers) && (!played.is_empty() || !found.is_empty() || is_meant),
            "{row:?}: {found:?}"
        );
    }
}

#[test]
fn probes_of_value_lists_get_the_finding_that_the_browsers_earn() {
    let mut others = BTreeSet::new();
    for row in rows("svg-probes.tsv")
        .iter()
        .filter(|row| ["values", "motion"].contains(&&*row[0]) && !row[1].contains("visibility"))
    {
        let duration = if row[1].contains("dur=") { "" } else { " dur='4s'" };
        let found = codes(&svg(&row[1].replace("/>", &format!(" attributeName='x'{duration}/>"))));
        let is_right = found.contains(&Code::PlayerDiffers) == (row[2] != row[3])
            && found.contains(&Code::InvalidKeyframes) == (row[2] == "no effect" && row[3] == "no effect");
        others.extend((!is_right).then(|| row[1].clone()));
    }
    // The first gets `zero-duration`. Both browsers play the second, at different speeds.
    others.remove(r#"<animate to="100" dur="0s"/>"#);
    others.remove(r#"<animateMotion path="M0 0L50 0L100 0" calcMode="linear" keyTimes="0;0.25;1"/>"#);
    assert_eq!(others, BTreeSet::new());
}

#[test]
fn a_file_with_no_animation_has_no_finding() {
    let text = " <?xml version='1.0'?><svg><g id='a' x:y='1' begin='soon'/><g id='a'><use href='#b'></g></svg>";
    assert_eq!(codes(text), []);
    assert!(codes(&text.replace("<use", "<set")).contains(&Code::XmlSyntax));
}

#[test]
fn what_never_starts_is_reported_once_with_its_cause() {
    assert_eq!(
        codes(&svg("<set id='a' begin='b.end' dur='1s'/><set id='b' begin='a.end' dur='1s'/><set begin='b.end'/>")),
        [Code::TimingCycle]
    );
    assert_eq!(
        codes(&svg("<set id='a'/><set id='b' begin='a.end' dur='1s'/><set begin='b.end'/>")),
        [Code::NeverPlays]
    );
    assert_eq!(codes(&svg("<set id='a' dur='1s' repeatCount='2'/><set begin='a.repeat(2)'/>")), [Code::NeverPlays]);
    assert_eq!(codes(&svg("<set id='a' begin='indefinite' dur='1s'/><set begin='a.end'/><set begin='click'/>")), []);
}

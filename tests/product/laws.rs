//! What holds for every document, whatever is in it.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use elastime::{
    Code, Compiler, Error, Extent, Format, GraphFormat, Memory, Report, Settings, Severity, Timeline, TimelineFormat,
    View,
};

fn counts(report: &Report) -> BTreeMap<Code, usize> {
    let mut counts = BTreeMap::new();
    for diagnostic in report.diagnostics().filter(|diagnostic| diagnostic.code.severity() != Severity::Note) {
        *counts.entry(diagnostic.code).or_default() += 1;
    }
    counts
}

/// The text without what elastime may write: time values, and the attributes and elements that carry them.
fn skeleton(bytes: &[u8]) -> Vec<u8> {
    let timing = regex::bytes::Regex::new(concat!(
        r#"(?s-u)\s+(el:\w+|dur|begin|end|explicitDur|delay|value|content|clip-?[bBeE]\w+|repeatDur|endsync|expr|min|max)\s*=\s*("[^"]*"|'[^']*')"#,
        r#"|\s*<(property|bindParam) [^>]*>|</?(media|bind)\b|/?>|[0-9:.,]+\s*(ms|s)?\s*(?:</)"#
    ));
    let mut rest = timing.unwrap().replace_all(bytes, &b""[..]).into_owned();
    rest.retain(|byte| !byte.is_ascii_whitespace());
    rest
}

/// `fix` raises no finding, keeps the other bytes, and has nothing left to do. Gives how many values it changed.
pub fn fix_converges(host: &Memory, path: &Path) -> usize {
    let compiler = Compiler::new(host.clone(), Settings::default());
    let (before, fixed) = (compiler.check(path).unwrap(), compiler.fix(path).unwrap());
    // A name that is spelt anew is no value, and the fixtures say what becomes of each.
    let renames = fixed.summary().changes.iter().any(|change| change.attribute == "name");
    let mut mended = host.clone();
    for replacement in fixed.replacements() {
        let mut bytes = Cursor::new(Vec::new());
        replacement.write(&mut bytes).unwrap();
        assert!(
            renames || skeleton(bytes.get_ref()) == skeleton(&replacement.original().unwrap()),
            "{path:?}: other bytes changed"
        );
        mended = mended.with(replacement.path(), bytes.get_ref());
    }
    let compiler = Compiler::new(mended, Settings::default());
    let after = compiler.check(path).unwrap();
    assert_eq!(counts(&after), counts(fixed.report()), "{path:?}: fix reports other findings than check");
    let before = counts(&before);
    // A value that could not be read may turn out to be wrong once it can.
    if !before.contains_key(&Code::InvalidTime) && !renames {
        for (code, count) in counts(&after) {
            assert!(count <= before.get(&code).copied().unwrap_or(0), "{path:?}: fix raised {code}");
        }
    }
    assert!(compiler.fix(path).unwrap().replacements().is_empty(), "{path:?}: a second fix changes more");
    fixed.summary().changes.len()
}

fn times(timeline: &Timeline) -> Vec<(elastime::Time, Extent, Extent)> {
    let intervals = timeline.tracks().iter().filter(|track| track.src.is_some()).flat_map(|track| &track.intervals);
    intervals.map(|interval| (interval.begin, interval.end, interval.shown_until)).collect()
}

/// What `build` writes plays as `timeline --resolved` says, and needs no more building.
pub fn build_plays_as_chosen(host: &Memory, path: &Path, settings: &Settings) -> Result<Vec<u8>, Error> {
    let compiler = Compiler::new(host.clone(), settings.clone());
    let built = compiler.build(path).inspect_err(|error| {
        assert!(matches!(error, Error::Rejected(_) | Error::Usage(_)), "{path:?}: {error}");
    })?;
    let mut plain = Settings::default();
    plain.media_durations.clone_from(&settings.media_durations);
    let written = Compiler::new(host.clone().with(path, built.bytes()), plain).timeline(path, View::Written).unwrap();
    let chosen = compiler.timeline(path, View::Resolved).unwrap();
    assert_eq!(times(&written), times(&chosen), "{path:?}");
    Ok(built.bytes().to_vec())
}

/// Every command gives a result or a reason, in every format. Gives the errors of `check`.
pub fn all_hold(host: &Memory, path: &Path) -> usize {
    let compiler = Compiler::new(host.clone(), Settings::default());
    let report = compiler.check(path).unwrap();
    for format in [Format::Pretty, Format::Short, Format::Github] {
        assert_eq!(report.render(format, false).is_empty(), report.diagnostics().next().is_none(), "{path:?}");
    }
    for format in [Format::Json, Format::Sarif] {
        serde_json::from_str::<serde_json::Value>(&report.render(format, false)).unwrap();
    }
    if let Ok(timeline) = compiler.timeline(path, View::Both) {
        for format in [TimelineFormat::Table, TimelineFormat::Json, TimelineFormat::Svg, TimelineFormat::Html] {
            assert!(!timeline.render(format).is_empty());
        }
    }
    let graph = compiler.graph(path, GraphFormat::Tension);
    graph.iter().for_each(|text| drop(text.parse::<elastime::tension::Problem>().unwrap()));
    fix_converges(host, path);
    let mut explicit = Settings::default();
    explicit.explicit = true;
    let built = [Settings::default(), explicit].map(|settings| build_plays_as_chosen(host, path, &settings).is_ok());
    assert_eq!(built[0], built[1], "{path:?}: --explicit decides whether it builds");
    report.count(Severity::Error)
}

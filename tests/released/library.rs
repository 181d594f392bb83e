//! The whole of the facade, as a program of that time uses it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use elastime::tension::{self, Cost};
use elastime::{
    Built, Change, Code, Compiler, ConfigFile, Content, Diagnostic, Dialect, Disk, Error, Extent, Fixed, Format,
    GraphFormat, Host, Interval, InvalidValue, Label, Location, Memory, Player, Replacement, Report, Settings,
    Severity, Status, Summary, Time, Timeline, TimelineFormat, Track, View,
};

const SLOT: &str = r#"<smil><body><par dur="10s"><img id="a" src="a.png" dur="11s"/></par></body></smil>"#;

/// It has only the one method that a host had then.
struct OneFile(&'static str);

impl Host for OneFile {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        if path == Path::new("a.smil") {
            Ok(Box::new(Cursor::new(self.0)))
        } else {
            Err(io::ErrorKind::NotFound.into())
        }
    }
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn compiler(text: &'static str) -> Compiler {
    Compiler::new(OneFile(text), Settings::default())
}

#[test]
fn times() {
    let mut sum: Time = [time("1.5s"), Time::from_nanos(500_000_000), Time::ZERO, Time::default()].into_iter().sum();
    sum += -time("1s") + time("3s") - time("1s");
    assert_eq!((sum.nanos(), sum.seconds(), sum.to_string()), (3_000_000_000, 3.0, "3s".into()));
    assert!(HashSet::from([sum]).contains(&time("3s")) && sum.max(Time::ZERO) == sum);
    let fault: InvalidValue = "soon".parse::<Time>().unwrap_err();
    assert!(fault == fault.clone() && (&fault as &dyn std::error::Error).to_string().contains("soon"));
}

#[test]
fn codes_keep_their_names_levels_numbers_and_order() {
    use Code::*;
    let errors = [XmlSyntax, InvalidTime, InvalidAnnotation, TimingCycle, Infeasible, ClipEmpty];
    let warnings = [
        UnknownReference,
        DuplicateId,
        Cut,
        NeverPlays,
        ConflictingEnd,
        ZeroDuration,
        BeyondMedia,
        ClipOverlap,
        ClipOrder,
        StaleTotal,
        PlayerDiffers,
    ];
    let notes = [MediaCut, Gap, UnknownDuration, NotAnalysed];
    let names = "xml-syntax invalid-time invalid-annotation timing-cycle infeasible clip-empty unknown-reference duplicate-id \
                 cut never-plays conflicting-end zero-duration beyond-media clip-overlap clip-order stale-total \
                 player-differs media-cut gap unknown-duration not-analysed";
    let codes = [&errors[..], &warnings, &notes].concat();
    assert!(codes.is_sorted() && Code::ALL.iter().filter(|code| codes.contains(code)).eq(&codes));
    for ((number, code), name) in codes.into_iter().enumerate().zip(names.split(' ')) {
        assert_eq!((code as usize, code.name(), name.parse()), (number, name, Ok(code)));
        assert!(code.to_string() == name && serde_json::json!(code) == name && code.explanation().contains(name));
        // These three were all that there could be.
        let level = match code.severity() {
            Severity::Error => &errors[..],
            Severity::Warning => &warnings,
            Severity::Note => &notes,
        };
        assert!(level.contains(&code));
    }
    assert!(Severity::Note < Severity::Warning && Severity::Error.to_string() == "error");
}

#[test]
fn findings() {
    let report: Report = [Report::default(), compiler(SLOT).check("a.smil").unwrap()].into_iter().collect();
    let Diagnostic { code, message, location, labels, help, fix, .. } = report.diagnostics().next().unwrap().clone();
    let (location, Label { text, location: slot, .. }): (Location, _) = (location, &labels[0]);
    assert_eq!(
        (code, location.path(), location.start(), location.end()),
        (Code::Cut, Path::new("a.smil"), (1, 28), (1, 63))
    );
    assert!(message.contains("`a`") && !text.is_empty() && help.is_some() && Vec::<Label>::is_empty(&fix));
    assert_eq!(slot.to_string(), "a.smil:1:23");
    assert_eq!((report.count(Severity::Warning), report.files()), (1, &[PathBuf::from("a.smil")][..]));
    for format in [Format::default(), Format::Pretty, Format::Short, Format::Json, Format::Sarif, Format::Github] {
        assert!(report.render(format, false).contains("cut"), "{format:?}");
    }
}

#[test]
fn building_with_every_setting() {
    let show = r#"<smil><body><par id="p"><audio src="v.mp3"/><seq>
      <img id="a" src="a.png" dur="4s"/><img id="b" src="b.png" dur="6s"/></seq></par></body></smil>"#;
    let mut settings = Settings::default();
    settings.cost = Some(Cost::Linear);
    settings.solver = tension::Options::default();
    settings.grid = time("100ms");
    settings.duration = Some((time("11s"), time("13s")));
    settings.flex = vec![("#a".to_owned(), "50%".to_owned())];
    settings.sync = vec!["#p".to_owned()];
    settings.keep = Vec::<String>::new();
    settings.media_durations = vec![("v.mp3".to_owned(), time("12s"))];
    settings.variables = vec![("systemLanguage".to_owned(), "pt".to_owned())];
    settings.config = [ConfigFile::Nearest, ConfigFile::Path(PathBuf::new()), ConfigFile::None][2].clone();
    settings.ignore = vec![Code::Gap];
    settings.player = [Player::SignageOs, Player::Garlic, Player::Ginga].get(1).copied();
    settings.explicit = false;
    settings.on_book_progress = Some(Arc::new(|_done: usize, _all: usize| {}));
    let host = Memory::over(Arc::new(Disk)).with("show.smil", show).clone();
    let built: Built = Compiler::new(host, settings.clone()).build("show.smil").unwrap();
    assert_eq!(built.bytes(), show.replace("4s", "6s").as_bytes());
    assert_eq!(built.report().count(Severity::Error), 0);

    let summary: &Summary = built.summary();
    assert_eq!((summary.status, summary.objective, summary.lower_bound), (Status::Optimal, 2.0, 2.0));
    assert!(![Status::Feasible, Status::Infeasible].contains(&summary.status) && *summary == summary.clone());
    assert!(summary.to_json().contains("\"optimal\"") && summary.to_string().contains("optimal"));
    let Change { id, src, file, line, attribute, from, to, .. } = summary.changes[0].clone();
    let (file, attribute): (Option<Box<Path>>, Cow<'static, str>) = (file, attribute);
    assert_eq!((id.as_deref(), src.as_deref(), file, line), (Some("a"), Some("a.png"), None, 2));
    assert_eq!((&*attribute, from.as_deref(), &*to), ("dur", Some("4s"), "6s"));
    assert_eq!(serde_json::json!(summary.changes[0])["to"], "6s");
}

#[test]
fn mending() {
    let fixed: Fixed = compiler(SLOT).fix("a.smil").unwrap();
    let (replacements, mut written): (Vec<Replacement>, _) = (fixed.replacements(), Cursor::new(Vec::new()));
    replacements[0].write(&mut written).unwrap();
    assert_eq!(written.into_inner(), SLOT.replace("11s", "10s").as_bytes());
    assert_eq!((replacements[0].path(), replacements[0].original()), (Path::new("a.smil"), Some(SLOT.into())));
    assert!(fixed.diff().starts_with(b"--- a/a.smil") && fixed.summary().changes.len() == 1);
    assert_eq!(fixed.report().diagnostics().count(), 0);
}

#[test]
fn timelines_and_graphs() {
    for view in [View::Written, View::Resolved, View::Both] {
        let timeline: Timeline = compiler(SLOT).timeline("a.smil", view).unwrap();
        assert!(timeline.dialect() == Dialect::Smil && serde_json::json!(Dialect::Ncl) == "ncl");
        assert_eq!((timeline.duration().to_string(), timeline.tracks().len()), ("10s".into(), 3));
        assert!(timeline.errors().diagnostics().next().is_none() && timeline.summary().changes.is_empty());
        let track: Track = timeline.track("a").unwrap().clone();
        assert_eq!((track.id.as_deref(), &*track.tag, track.src.as_deref()), (Some("a"), "img", Some("a.png")));
        assert_eq!((track.path(), track.line, track.depth, track.repeats), (Path::new("a.smil"), 1, 2, false));
        let Interval { anchor, begin, end, shown_until, .. } = track.intervals[0].clone();
        let end = match end {
            Extent::At(end) => Some(end),
            Extent::Indefinite | Extent::Unresolved => None,
        };
        assert_eq!((anchor, begin, end, shown_until), (None, Time::ZERO, Some(time("10s")), Extent::At(time("10s"))));
        for format in [TimelineFormat::Table, TimelineFormat::Json, TimelineFormat::Html, TimelineFormat::Svg] {
            assert!(timeline.render(format).contains("10"), "{format:?}");
        }
    }
    assert!(compiler(SLOT).graph("a.smil", GraphFormat::Dot).unwrap().contains("digraph"));
    assert!(compiler(SLOT).graph("a.smil", GraphFormat::Tension).unwrap().contains("p tension"));
}

#[test]
fn errors() {
    let kind = |error: Error| match error {
        Error::Rejected(report) => format!("{} error", report.count(Severity::Error)),
        Error::Io { path, source } => format!("{}: {:?}", path.display(), source.kind()),
        Error::Solver(error) => tension::Error::to_string(&error),
        Error::Usage(message) => message,
        other => other.to_string(),
    };
    assert_eq!(compiler("<smil>").build("a.smil").err().map(kind).unwrap(), "1 error");
    assert_eq!(compiler(SLOT).check("b.smil").err().map(kind).unwrap(), "b.smil: NotFound");
}

/// The compiler does the checking here.
const _: fn() = || {
    fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Compiler, Settings, Memory, Disk, Report, Built, Fixed, Timeline, Error, InvalidValue)>();
    is_shared::<(tension::Options, tension::Problem, tension::Incremental, tension::LengthCurve, tension::Error)>();
    let _: fn() -> ExitCode = elastime::run_command_line;
    let _: fn() -> io::Result<()> = tension::serve_cbc;
};

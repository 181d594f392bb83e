//! `schedule`: a signage document over the calendar.

use std::path::Path;

use super::error::Error;
use crate::analysis::Analysis;
use crate::base::{CalendarTime, Code, Epoch, Finding, Player, Settings, Time, counted, limits};
use crate::check;
use crate::check::players;
use crate::model::{Document, ElementId, Expr, Period};
use crate::parse::Loader;
use crate::play::{self, ASSUMED_LENGTH, Played, Season, Staged};
use crate::report::{Report, Schedule};

pub(super) fn schedule(loader: &Loader, path: &Path, days: u32, at: Option<CalendarTime>) -> Result<Schedule, Error> {
    let settings = loader.settings;
    let of_the_day = || Epoch::new(at.unwrap_or_else(CalendarTime::now), settings.zone.as_ref()).at_midnight();
    let epoch = settings.epoch().unwrap_or_else(of_the_day);
    let (end, at) = (epoch.days_after(Time::ZERO, days.into()), at.map(|at| epoch.time(epoch.instant_of(at))));
    if !(1..=limits::DAYS).contains(&days) {
        return Err(Error::Usage(format!("a schedule covers from 1 to {} days, and not {days}", limits::DAYS)));
    } else if at.is_some_and(|at| at < Time::ZERO || at > epoch.days_after(Time::ZERO, limits::DAYS.into())) {
        let (from, days) = (epoch.readable(Time::ZERO), limits::DAYS);
        return Err(Error::Usage(format!(
            "`--at` has to be within {days} days after {from}, when the player loads the document"
        )));
    }
    // The findings that need a clock are those of `check`, and cost a year of playing.
    let unclocked = Settings { start: None, ..settings.clone() };
    let loader = &loader.with_settings(&unclocked)?;
    let analysis = Analysis::of(loader, path)?;
    let played = match &analysis.documents[..] {
        _ if !analysis.is_well_formed() => return Err(Error::rejection(loader, analysis.findings)),
        [played] if played.document.is_playlist_tree() && analysis.notation.collection_files().is_empty() => played,
        _ => {
            return Err(Error::Usage(format!(
                "{} is no SMIL playlist, so it has no schedule; use `timeline`",
                path.display()
            )));
        }
    };
    let mut staged = players::stage(settings.player, played, epoch);
    let moment = at.map(|at| play::season(&mut staged, at));
    let season = play::season(&mut staged, end);
    let is_misread = |finding: &&Finding| {
        matches!(
            finding.code,
            Code::InvalidTime
                | Code::InvalidAnnotation
                | Code::PlayerDiffers
                | Code::UnknownAttribute
                | Code::UnknownReference
        )
    };
    let mut remarks: Vec<_> = analysis.findings.iter().filter(is_misread).cloned().collect();
    remarks.extend(assumptions(&played.document, &staged));
    remarks.extend(undecided(settings.player, played));
    remarks.extend(disagreements(&played.document).filter(|_| settings.player.is_none()));
    remarks.extend(endings(&staged, &season, end));
    remarks.extend(moment.iter().zip(at).flat_map(|(moment, at)| endings(&staged, moment, at)));
    check::tidy(&mut remarks, &loader.ignored(), &played.document.silenced);
    Ok(Schedule::new(
        path,
        &played.document,
        &staged.almanac.epoch,
        &season,
        moment.as_ref(),
        Report::new(loader, remarks, analysis.selectors),
    ))
}

/// What a timeline on the calendar has to say besides.
pub(super) fn calendar_remarks(
    loader: &Loader,
    played @ Played { document, .. }: &Played,
    findings: &[Finding],
) -> Vec<Finding> {
    let is_dated = |id: ElementId| {
        let timing = document[id].timing();
        timing.condition.is_some()
            || timing.begin.iter().chain(&timing.end).any(|entry| document.is_certain(entry.value.base))
    };
    match loader.settings.start {
        None => Vec::new(),
        Some(_)
            if document.is_playlist_tree() && (loader.settings.player.is_some() || document.ids().any(is_dated)) =>
        {
            let differences = findings.iter().filter(|finding| finding.code == Code::PlayerDiffers).cloned();
            differences
                .chain(undecided(loader.settings.player, played))
                .chain(disagreements(document).filter(|_| loader.settings.player.is_none()))
                .collect()
        }
        Some(_) => {
            vec![note(document, ElementId::ROOT, "`--start` has no effect: nothing here goes by the calendar".into())]
        }
    }
}

fn note(document: &Document, id: ElementId, message: String) -> Finding {
    Finding::new(Code::NotAnalysed, document[id].tag, message)
}

/// One note for all the elements that pass a test, on the first of them.
fn note_on_all(document: &Document, test: impl Fn(ElementId) -> bool, says: &str, help: &str) -> Option<Finding> {
    let mut all = document.ids().filter(|&id| test(id));
    let first = all.next()?;
    let more = match all.count() {
        0 => String::new(),
        more => format!("; likewise {}", counted(more, "more element")),
    };
    Some(note(document, first, format!("{} {says}{more}", document.name(first))).help(help))
}

/// The conditions that no clock settles.
fn undecided(player: Option<Player>, Played { document, scenario, .. }: &Played) -> Option<Finding> {
    let rereading = players::reread(player, document);
    let document = rereading.as_ref().map_or(document, |rereading| &rereading.read);
    let is_undecided = |id: ElementId| {
        let mut is_open = false;
        if let Some(expr) = document[id].timing().expr.as_ref().filter(|_| scenario.condition(document, id).is_none()) {
            expr.each_test(&mut |test| {
                is_open |= match test {
                    Expr::Setting { name, .. } => scenario.value(name).is_none(),
                    test => *test == Expr::Unknown,
                }
            });
        }
        is_open
    };
    note_on_all(
        document,
        is_undecided,
        "has an `expr` that only the player can decide, which is taken to hold",
        "settle it with `--set '#id=false'`, or name the player with `--set smil-playerName=NAME`",
    )
}

/// What a schedule has to take for granted.
fn assumptions(document: &Document, staged: &Staged) -> Vec<Finding> {
    let skipped = staged.scenario.skipped(&staged.document);
    let shows = document.holds(|id| document[id].kind.is_medium() && !skipped[id.index()]);
    let is_unmeasured = |id: ElementId| shows[id.index()] && document.has_guessed_length(id);

    let notes = [
        note_on_all(
            document,
            is_unmeasured,
            &format!("is taken to last {ASSUMED_LENGTH}, so the plays in its zone are estimates"),
            "give its length with `--media-dir` or `--media-duration`",
        )
        .map(|finding| Finding { code: Code::UnknownDuration, ..finding }),
        note_on_all(
            document,
            |id| shows[id.index()] && document.waits_for_viewer(id),
            "waits for a viewer or a trigger, and is taken not to play",
            "`timeline --start` takes `--event`",
        ),
        note_on_all(
            document,
            |id| document[id].kind.is_container() && document[id].bends_time(),
            "is played at its plain speed",
            "signage players change no container's speed",
        ),
    ];
    notes.into_iter().flatten().collect()
}

/// What is written for one player, and is not what A-SMIL describes.
fn disagreements(document: &Document) -> impl Iterator<Item = Finding> {
    let is_weekly_by_day = |id: ElementId| {
        let mut begins = document[id].timing().begin.iter().filter_map(|begin| document.wall_clock(begin));
        begins.any(|clock| clock.shift.is_some() && clock.period() == Some(Period::DAY))
    };
    let help = "name the player with `--player`";
    let fallbacks = note_on_all(
        document,
        |id| document[id].timing().is_fallback,
        "has no `begin`, and is taken as a fallback, though garlic-player never starts it",
        help,
    );
    let weekly = note_on_all(
        document,
        is_weekly_by_day,
        "is taken to play daily from its weekday on, though signageOS plays it on that weekday alone",
        help,
    );
    fallbacks.into_iter().chain(weekly)
}

/// Why a season that was to last until `end` is over before that.
fn endings(Staged { document, almanac, .. }: &Staged, season: &Season, end: Time) -> impl Iterator<Item = Finding> {
    let at = |time| almanac.epoch.readable(time);
    let stopped = (season.end < end).then(|| {
        note(document, ElementId::ROOT, format!("the schedule stops at {}, where it reaches a limit", at(season.end)))
            .help("ask for fewer `--days`")
    });
    let curtain = season.curtain.map(|curtain| {
        let finding = Finding::new(
            Code::Gap,
            document[ElementId::ROOT].tag,
            format!("the document ends at {}, and nothing plays after that", at(curtain)),
        );
        finding.help("let it loop with `repeatCount=\"indefinite\"`")
    });
    stopped.into_iter().chain(curtain)
}

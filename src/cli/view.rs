//! The commands that only show something.

use super::arguments::TextOrJson;
use super::guard::Files;
use super::outcome::{Failure, Outcome};
use super::output::print;
use super::progress::Progress;
use super::terminal::{columns, has_colour, tell};
use super::{arguments, guard, inputs, output};
use crate::ScheduleFormat;
use crate::base::{Code, Settings};
use crate::compiler::View;
use crate::report::{Format, TimelineFormat};
use clap::ValueEnum;

pub(super) fn timeline(arguments: &arguments::Timeline) -> Result<Outcome, Failure> {
    let (input, mut settings) = (inputs::find_one(&arguments.path)?, arguments.shared.settings());
    (settings.events, settings.until) = (arguments.event.clone(), arguments.until);
    (settings.start, settings.zone, settings.player) =
        (arguments.clock.start, arguments.clock.tz.clone(), arguments.player);
    let view = match (arguments.resolved, arguments.format) {
        (_, TimelineFormat::Html) => View::Both,
        (true, _) => View::Resolved,
        (false, _) => View::Written,
    };
    let progress = Progress::attach(&mut settings, false);
    let timeline = inputs::compiler(std::slice::from_ref(&input), settings)?.timeline(&input.path, view)?;
    drop(progress);
    let results = [("-o", &arguments.output), ("--report", &arguments.shared.solver.report)];
    guard::check_side_results(&results, &Files::of(timeline.errors().files()), &[])?;
    let text = match arguments.format {
        TimelineFormat::Table => (timeline.render_chapters().filter(|_| !arguments.all))
            .unwrap_or_else(|| timeline.render_table(columns().filter(|_| arguments.output.is_none()))),
        format => timeline.render(format),
    };
    output::save(arguments.output.as_deref().unwrap_or("-".as_ref()), text)?;
    if let Some(path) = &arguments.shared.solver.report {
        output::save(path, timeline.summary().to_json())?;
    }
    tell(timeline.errors().render(Format::Pretty, has_colour(&std::io::stderr())));
    Ok(Outcome::of(timeline.errors(), false))
}

pub(super) fn schedule(arguments: &arguments::Schedule) -> Result<Outcome, Failure> {
    let input = inputs::find_one(&arguments.path)?;
    let settings =
        Settings { start: arguments.from, zone: arguments.tz.clone(), player: arguments.player, ..Settings::default() };
    let compiler = inputs::compiler(std::slice::from_ref(&input), arguments.sources.over(settings))?;
    let schedule = compiler.schedule(&input.path, arguments.days, arguments.at)?;
    guard::check_side_results(&[("-o", &arguments.output)], &Files::of(schedule.remarks().files()), &[])?;
    let output = arguments.output.as_deref().unwrap_or("-".as_ref());
    let by_ending = || ScheduleFormat::from_str(output.extension()?.to_str()?, true).ok();
    output::save(output, schedule.render(arguments.format.or_else(by_ending).unwrap_or_default()))?;
    tell(schedule.remarks().render_digest(false, has_colour(&std::io::stderr())));
    Ok(Outcome::of(schedule.remarks(), false))
}

pub(super) fn diff(arguments: &arguments::Diff) -> Result<Outcome, Failure> {
    let [old, new] = [inputs::find_one(&arguments.old)?, inputs::find_one(&arguments.new)?];
    let compiler = inputs::compiler(&[old.clone(), new.clone()], arguments.sources.over(Settings::default()))?;
    let comparison = compiler.diff(&old.path, &new.path)?;
    print(match arguments.format {
        TextOrJson::Text => comparison.to_text(arguments.all),
        TextOrJson::Json => comparison.to_json(),
    })?;
    Ok(if comparison.plays_alike() { Outcome::Success } else { Outcome::Findings })
}

pub(super) fn graph(arguments: &arguments::Graph) -> Result<Outcome, Failure> {
    let input = inputs::find_one(&arguments.path)?;
    let compiler = inputs::compiler(std::slice::from_ref(&input), arguments.shared.settings())?;
    print(compiler.graph(&input.path, arguments.format)?).map(|()| Outcome::Success)
}

pub(super) fn explain(code: Option<Code>) -> Result<Outcome, Failure> {
    let list = || {
        Code::ALL
            .iter()
            .map(|code| format!("{:<19} {:<8} {}\n", code.name(), code.severity().to_string(), code.summary()))
            .collect()
    };
    print(code.map_or_else(list, Code::explanation)).map(|()| Outcome::Success)
}

use super::outcome::{Failure, Outcome};
use super::output::show;
use super::progress::Progress;
use super::{arguments, guard, inputs, output};
use crate::report::{Format, Report};

pub(super) fn run(arguments: &arguments::Check) -> Result<Outcome, Failure> {
    let (inputs, mut failures) = arguments.selection.find(&arguments.shared);
    let mut settings = arguments.findings.settings(&arguments.shared);
    (settings.start, settings.zone) = (arguments.clock.start, arguments.clock.tz.clone());
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let results = inputs::each_book_then_document(
        &inputs,
        |input| compiler.check(&input.path),
        |result| result.as_ref().map_or(&[], Report::files),
    );
    drop(progress);
    let reports: Vec<_> = results
        .into_iter()
        .filter_map(|(_, result)| result.map_err(|error| failures.push(error.into())).ok())
        .collect();
    let (count, outcome, report) = (reports.len(), Outcome::after(failures), arguments.selection.join(reports));
    guard::check_report(&arguments.shared.solver.report, report.files())?;
    if count > 0 || outcome == Outcome::Success || arguments.findings.format != Format::Pretty {
        show(&report, &arguments.findings, count)?;
    }
    if let Some(path) = &arguments.shared.solver.report {
        output::save(path, report.render(Format::Json, false))?;
    }
    Ok(outcome.max(Outcome::of(&report, arguments.findings.strict)))
}

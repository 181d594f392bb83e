use std::io::Cursor;
use std::path::Path;

use super::arguments::Fix;
use super::inputs::{self, Input, STANDARD_INPUT};
use super::outcome::{Failure, Outcome};
use super::output::{self, Staged};
use super::progress::Progress;
use super::terminal::{has_colour, tell};
use crate::base::counted;
use crate::base::host::{Fingerprint, fingerprint};
use crate::report::printable;
use crate::{Compiler, Fixed, Report, Settings, Summary};

pub(super) fn run(arguments: &Fix) -> Result<Outcome, Failure> {
    let (inputs, failures) = inputs::find(&arguments.paths);
    let mut settings = Settings { keep: arguments.keep.clone(), ..arguments.findings.settings(&arguments.shared) };
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let mend = |input: &Input| (fingerprint(&input.path), compiler.fix(&input.path));
    let results = inputs::each_book_then_document(&inputs, mend, |(_, result)| {
        result.as_ref().map_or(&[], |fixed| fixed.report().files())
    });
    drop(progress);

    let mended =
        || results.iter().filter_map(|(input, (before, result))| Some((*input, *before, result.as_ref().ok()?)));
    let report: Report = mended().map(|(.., fixed)| fixed.report().clone()).collect();
    // A misspelt `--keep` would let through the very change that it was to prevent.
    if let Some(unmet) = report.diagnostics().find(|it| {
        it.location.path() == Path::new(crate::parse::annotate::COMMAND_LINE)
            && it.code.severity() == crate::Severity::Error
    }) {
        return Err(Failure::usage(format!("{}, so nothing is mended", unmet.message)));
    }
    let (mut outcome, mut reports) = (Outcome::after(failures), Vec::new());
    for (input, (before, result)) in &results {
        let written = match result {
            Ok(fixed) if arguments.diff => output::print(fixed.diff()),
            Ok(fixed) => write(&compiler, input, fixed, *before),
            Err(error) => Err(Failure::usage(error.to_string())),
        };
        // A file that could not be written still has its findings.
        reports.extend(result.as_ref().ok().and_then(|fixed| {
            if written.is_ok() { Some(fixed.report().clone()) } else { compiler.check(&input.path).ok() }
        }));
        match (written, result) {
            (Err(failure), _) => outcome = outcome.max(failure.tell()),
            (Ok(()), Ok(fixed)) if !fixed.summary().changes.is_empty() && !arguments.diff => {
                tell(format!(
                    "{}: changed {}\n{}",
                    printable(&input.path.to_string_lossy()),
                    counted(fixed.summary().changes.len(), "value"),
                    fixed.summary().list()
                ));
            }
            _ => {}
        }
    }
    let report: Report = reports.into_iter().collect();
    // Standard output carries the patch or the document, if there is one.
    if arguments.diff || inputs.iter().any(|input| input.path == Path::new(STANDARD_INPUT)) {
        tell(report.render(arguments.findings.format, has_colour(&std::io::stderr())));
    } else {
        output::show(&report, arguments.findings.format, results.len())?;
    }
    if let Some(path) = &arguments.shared.solver.report {
        let summaries: Vec<_> = mended()
            .map(|(input, _, fixed)| ((inputs.len() > 1).then(|| input.path.display().to_string()), fixed.summary()))
            .collect();
        output::save(path, Summary::all_to_json(&summaries))?;
    }
    Ok(outcome.max(Outcome::of(&report, arguments.findings.strict)))
}

fn write(compiler: &Compiler, input: &Input, fixed: &Fixed, before: Fingerprint) -> Result<(), Failure> {
    let replacements = fixed.replacements();
    if input.path == Path::new(STANDARD_INPUT) {
        let mut bytes = Cursor::new(Vec::new());
        let copied = match replacements.first() {
            Some(only) => only.write(&mut bytes),
            None => compiler.read(&input.path).map(|same| bytes = Cursor::new(same)),
        };
        copied.map_err(|error| Failure::usage(error.to_string()))?;
        return output::print(bytes.into_inner());
    }
    // All of a book's files are on the disk before the first replaces its old one.
    let staged = replacements
        .iter()
        .map(|replacement| Staged::new(replacement.path(), |file| replacement.write(file)))
        .collect::<Result<Vec<_>, _>>()?;
    for (replacement, staged) in replacements.iter().zip(staged) {
        staged.commit(|path| {
            replacement.original().map_or_else(
                || fingerprint(path) == before,
                |original| std::fs::read(path).is_ok_and(|now| now == original),
            )
        })?;
    }
    Ok(())
}

use std::io::Cursor;
use std::path::Path;

use super::arguments::Fix;
use super::inputs::{self, Input};
use super::outcome::{Failure, Outcome};
use super::progress::Progress;
use super::staged::Staged;
use super::terminal::{has_colour, tell};
use super::{guard, output};
use crate::base::counted;
use crate::base::host::{Fingerprint, fingerprint};
use crate::parse::annotate::COMMAND_LINE;
use crate::report::printable;
use crate::{Compiler, Fixed, Report, Severity, Summary};

/// One input, mended in memory.
struct Mended<'a> {
    input: &'a Input,
    /// Its file as it was before it was read.
    before: Fingerprint,
    fixed: Fixed,
}

pub(super) fn run(arguments: &Fix) -> Result<Outcome, Failure> {
    let (mut inputs, mut failures) = arguments.selection.find(&arguments.shared);
    pass_over_found_zips(&mut inputs);
    let mut settings = arguments.findings.settings(&arguments.shared);
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let mended = mend_all(&compiler, &inputs, &mut failures);
    drop(progress);
    check_flags(arguments, &mended)?;

    let (mut outcome, mut reports) = (Outcome::after(failures), Vec::new());
    for one in &mended {
        match if arguments.diff { one.print_patch(mended.len() == 1) } else { one.write(&compiler) } {
            Ok(()) => reports.push(one.fixed.report().clone()),
            Err(failure) => {
                outcome = outcome.max(failure.tell());
                // A file that could not be written still has its findings.
                reports.extend(compiler.check(&one.input.path).ok());
            }
        }
    }
    let report = arguments.selection.join(reports);
    // Standard output carries the patch or the document, if there is one.
    if arguments.diff || inputs.iter().any(|input| inputs::is_read_once(&input.path)) {
        tell(arguments.findings.render(&report, has_colour(&std::io::stderr())));
    } else {
        output::show(&report, &arguments.findings, mended.len())?;
    }
    if let Some(path) = &arguments.shared.solver.report {
        let name = |one: &Mended| (inputs.len() > 1).then(|| one.input.path.display().to_string());
        let summaries: Vec<_> = mended.iter().map(|one| (name(one), one.fixed.summary())).collect();
        output::save(path, Summary::all_to_json(&summaries))?;
    }
    Ok(outcome.max(Outcome::of(&report, arguments.findings.strict)))
}

/// A zip file that lies in a folder is as likely a backup as a book to mend.
fn pass_over_found_zips(inputs: &mut Vec<Input>) {
    let is_zip = |input: &Input| input.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
    let passed: Vec<_> = inputs.extract_if(.., |input| input.is_found && is_zip(input)).collect();
    if let Some(first) = passed.first() {
        let (count, first) = (counted(passed.len(), "zipped book"), printable(&first.path.to_string_lossy()));
        tell(format!("passed over {count}, such as {first}; name one to mend it\n"));
    }
}

fn mend_all<'a>(compiler: &Compiler, inputs: &'a [Input], failures: &mut Vec<Failure>) -> Vec<Mended<'a>> {
    let mend = |input: &Input| (fingerprint(&input.path), compiler.fix(&input.path));
    let results = inputs::each_book_then_document(inputs, mend, |(_, result)| {
        result.as_ref().map_or(&[], |fixed| fixed.report().files())
    });
    let mut mended = Vec::new();
    for (input, (before, result)) in results {
        match result {
            Ok(fixed) => mended.push(Mended { input, before, fixed }),
            Err(error) => failures.push(Failure::usage(error.to_string())),
        }
    }
    mended
}

/// Stops the run before anything is written if a flag would do harm.
fn check_flags(arguments: &Fix, mended: &[Mended]) -> Result<(), Failure> {
    let report: Report = mended.iter().map(|one| one.fixed.report().clone()).collect();
    // A misspelt `--keep` would let through the very change that it was to prevent.
    let mut about_flags = report.diagnostics().filter(|it| it.location.path() == Path::new(COMMAND_LINE));
    if let Some(unmet) = about_flags.find(|it| it.code.severity() == Severity::Error) {
        return Err(Failure::usage(format!("{}, so nothing is mended", unmet.message)));
    }
    guard::check_report(&arguments.shared.solver.report, report.files())
}

impl Mended<'_> {
    fn print_patch(&self, is_only: bool) -> Result<(), Failure> {
        let is_link = |path: &Path| path.symlink_metadata().is_ok_and(|metadata| metadata.is_symlink());
        let is_linked = self
            .fixed
            .replacements()
            .iter()
            .any(|replacement| replacement.path().is_relative() && replacement.path().ancestors().any(is_link));
        let obstacle = self.fixed.obstacle_to_patch().or(is_linked.then_some("a symbolic link leads to it"));
        // Hunks that cannot apply would take those of the other files with them.
        if obstacle.is_none() || is_only {
            output::print(self.fixed.diff())?;
        }
        if let Some(obstacle) = obstacle {
            let path = printable(&self.input.path.to_string_lossy());
            tell(format!("{path}: no patch can be made that applies, since {obstacle}; run `fix` without `--diff`\n"));
            tell(self.fixed.summary().list());
        }
        Ok(())
    }

    fn write(&self, compiler: &Compiler) -> Result<(), Failure> {
        if inputs::is_read_once(&self.input.path) { self.print_document(compiler) } else { self.replace_files() }?;
        let (path, summary) = (printable(&self.input.path.to_string_lossy()), self.fixed.summary());
        if !summary.changes.is_empty() {
            tell(format!("{path}: changed {}\n{}", counted(summary.changes.len(), "value"), summary.list()));
        }
        Ok(())
    }

    fn print_document(&self, compiler: &Compiler) -> Result<(), Failure> {
        let bytes = match self.fixed.replacements().first() {
            Some(only) => {
                let mut bytes = Cursor::new(Vec::new());
                only.write(&mut bytes).map(|()| bytes.into_inner())
            }
            None => compiler.read(&self.input.path),
        };
        output::print(bytes.map_err(|error| Failure::usage(error.to_string()))?)
    }

    fn replace_files(&self) -> Result<(), Failure> {
        let replacements = self.fixed.replacements();
        // All of a book's files are on the disk before the first replaces its old one.
        let mut staged = Vec::new();
        for replacement in &replacements {
            staged.push(Staged::new(replacement.path(), |file| replacement.write(file))?);
        }
        for (replacement, staged) in replacements.iter().zip(staged) {
            staged.commit(|path| match replacement.original() {
                Some(original) => std::fs::read(path).is_ok_and(|now| now == original),
                None => fingerprint(path) == self.before,
            })?;
        }
        Ok(())
    }
}

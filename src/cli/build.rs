use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::arguments::Build;
use super::inputs::{self, Input, STANDARD_INPUT};
use super::outcome::{Failure, Outcome};
use super::output::{self, Staged};
use super::progress::Progress;
use super::terminal::{has_colour, tell};
use crate::base::host::{fingerprint, normalise};
use crate::{Built, Compiler, Error, Report, Settings, Severity, Summary};

pub(super) fn run(arguments: &Build) -> Result<Outcome, Failure> {
    super::memory::return_large_blocks();
    let (mut inputs, failures) = inputs::find(&arguments.paths);
    let in_output = |input: &Input| {
        arguments.out_dir.as_ref().is_some_and(|folder| {
            normalise(&input.path).starts_with(normalise(folder)) && !arguments.paths.contains(folder)
        })
    };
    inputs.retain(|input| !input.is_found || !(input.is_book || in_output(input)));
    let targets = targets(arguments, &inputs)?;
    let mut settings = Settings { explicit: arguments.explicit, ..arguments.findings.settings(&arguments.shared) };
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let results = inputs::each(&inputs.iter().collect::<Vec<_>>(), |input| {
        build(&compiler, input, &target(arguments, input), arguments.findings.strict)
    });
    drop(progress);

    let mut outcome = Outcome::after(failures);
    let (mut reports, mut summaries, mut rules, mut moves) = (Vec::new(), Vec::new(), String::new(), String::new());
    for ((input, result), target) in results.iter().zip(&targets) {
        let name = (inputs.len() > 1).then(|| input.path.display().to_string());
        match result {
            Ok(built) => {
                moves += &format!(
                    "{}: {}\n{}",
                    crate::report::printable(&input.path.to_string_lossy()),
                    built.summary(),
                    built.summary().list()
                );
                rules += &rule(target, built.report().files());
                reports.push(built.report().clone());
                summaries.push((name, built.summary()));
            }
            Err(Failure::Rejected(report)) => {
                reports.push(report.clone());
                summaries.push((name, const { &Summary::INFEASIBLE }));
            }
            Err(failure) => outcome = outcome.max(failure.tell()),
        }
    }
    let report: Report = reports.into_iter().collect();
    tell(report.render(arguments.findings.format, has_colour(&std::io::stderr())) + &moves);
    outcome = outcome.max(Outcome::of(&report, arguments.findings.strict));
    if let Some(path) = &arguments.shared.solver.report {
        output::save(path, Summary::all_to_json(&summaries))?;
    }
    if let Some(path) = arguments.depfile.as_ref().filter(|_| !rules.is_empty()) {
        output::save(path, rules)?;
    }
    Ok(outcome)
}

fn target(arguments: &Build, input: &Input) -> PathBuf {
    arguments
        .out_dir
        .as_ref()
        .map(|folder| folder.join(&input.relative))
        .or(arguments.output.clone())
        .unwrap_or("-".into())
}

fn targets(arguments: &Build, inputs: &[Input]) -> Result<Vec<PathBuf>, Failure> {
    let (targets, mut seen): (Vec<_>, _) =
        (inputs.iter().map(|input| target(arguments, input)).collect(), BTreeSet::new());
    if arguments.out_dir.is_none() && (inputs.len() != 1 || inputs[0].is_found) {
        Err(Failure::usage("several files or a folder need `--out-dir FOLDER`"))
    } else if arguments.out_dir.is_some() && inputs.iter().any(|input| input.path == Path::new(STANDARD_INPUT)) {
        Err(Failure::usage("standard input has no name to take in `--out-dir`; use `-o`"))
    } else if arguments.depfile.is_some() && targets.iter().any(|target| target == Path::new("-")) {
        Err(Failure::usage("`--depfile` needs a target: give `-o` or `--out-dir`"))
    } else if let Some(twice) = targets.iter().find(|target| !seen.insert(*target)) {
        Err(Failure::usage(format!("two inputs would both be written to {}", twice.display())))
    } else {
        Ok(targets)
    }
}

fn build(compiler: &Compiler, input: &Input, target: &Path, is_strict: bool) -> Result<Built, Failure> {
    let before = fingerprint(target);
    let built = compiler.build(&input.path)?;
    if is_strict && built.report().count(Severity::Warning) > 0 {
        return Err(Error::Rejected(built.report().clone()).into());
    } else if target == Path::new("-") {
        return output::print(built.bytes()).map(|()| built);
    }
    // Any failure here shows again, with its reason, when the file is staged.
    let _ = target.parent().map(std::fs::create_dir_all);
    Staged::new(target, |file| std::io::Write::write_all(file, built.bytes()))?
        .commit(|path| fingerprint(path) == before)?;
    Ok(built)
}

/// One rule in the syntax that make and ninja share.
fn rule(target: &Path, files: &[PathBuf]) -> String {
    let escape = |path: &Path| {
        path.to_string_lossy().replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:")
    };
    let files = files.iter().filter(|file| *file != Path::new(STANDARD_INPUT)).map(|file| format!(" {}", escape(file)));
    format!("{}:{}\n", escape(target), files.collect::<String>())
}

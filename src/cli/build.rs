use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::arguments::Build;
use super::guard::Files;
use super::inputs::{self, Input, STANDARD_INPUT};
use super::outcome::{Failure, Outcome};
use super::progress::Progress;
use super::staged::Staged;
use super::terminal::{has_colour, tell};
use super::{depfile, guard, output};
use crate::base::host;
use crate::base::host::{Fingerprint, fingerprint};
use crate::report::printable;
use crate::{Built, Compiler, Report, Settings, Severity, Summary, dialect};

/// One document to build, and where it goes.
struct Job<'a> {
    input: &'a Input,
    target: PathBuf,
    /// The target as it was before the input was read.
    before: Fingerprint,
}

pub(super) fn run(arguments: &Build) -> Result<Outcome, Failure> {
    let (inputs, failures) = find_documents(arguments)?;
    let jobs = plan(arguments, &inputs)?;
    let mut settings = Settings { explicit: arguments.explicit, ..arguments.findings.settings(&arguments.shared) };
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let results = inputs::each(&jobs, |job| build(&compiler, arguments, job));
    drop(progress);

    let (mut outcome, mut reports, mut summaries) = (Outcome::after(failures), Vec::new(), Vec::new());
    let (mut rules, mut moves) = (Vec::new(), String::new());
    for (job, result) in jobs.iter().zip(&results) {
        let name = (jobs.len() > 1).then(|| job.input.path.display().to_string());
        match result {
            Ok(built) => {
                let (path, summary) = (printable(&job.input.path.to_string_lossy()), built.summary());
                moves += &format!("{path}: {summary}\n{}", summary.list());
                if is_held_back(arguments, built) {
                    moves += &format!("{path}: nothing is written, since `--strict` allows no warning\n");
                } else {
                    rules.push((&job.target, built.report().files()));
                }
                reports.push(built.report().clone());
                summaries.push((name, summary));
            }
            Err(Failure::Rejected(report)) => {
                reports.push(report.clone());
                summaries.push((name, const { &Summary::INFEASIBLE }));
            }
            Err(failure) => outcome = outcome.max(failure.tell()),
        }
    }
    let report: Report = reports.into_iter().collect();
    tell(arguments.findings.render(&report, has_colour(&std::io::stderr())) + &moves);
    guard::check_side_results(&side_results(arguments), &Files::of(report.files()), &[])?;
    if let Some(path) = &arguments.shared.solver.report {
        output::save(path, Summary::all_to_json(&summaries))?;
    }
    if let Some(path) = arguments.depfile.as_ref().filter(|_| !rules.is_empty()) {
        output::save(path, depfile::render(&rules))?;
    }
    Ok(outcome.max(Outcome::of(&report, arguments.findings.strict)))
}

fn is_held_back(arguments: &Build, built: &Built) -> bool {
    arguments.findings.strict && built.report().count(Severity::Warning) > 0
}

fn side_results(arguments: &Build) -> [(&str, &Option<PathBuf>); 2] {
    [("--report", &arguments.shared.solver.report), ("--depfile", &arguments.depfile)]
}

/// The inputs, without the books of a folder and what an earlier run has built into it.
fn find_documents(arguments: &Build) -> Result<(Vec<Input>, Vec<Failure>), Failure> {
    let (mut inputs, failures) = inputs::find(&arguments.paths, &arguments.include, &arguments.shared);
    let folders: Vec<_> = arguments.paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let is_within_input =
        |output: &PathBuf| !folders.contains(output) && folders.iter().any(|folder| output.starts_with(folder));
    let nested_output =
        arguments.out_dir.as_ref().and_then(|folder| folder.canonicalize().ok()).filter(is_within_input);
    let is_built = |input: &Input| {
        nested_output
            .as_ref()
            .is_some_and(|output| input.path.canonicalize().is_ok_and(|path| path.starts_with(output)))
    };
    inputs.retain(|input| !input.is_found || !(input.is_book || is_built(input)));
    if inputs.is_empty() && failures.is_empty() {
        return Err(Failure::usage(format!("there is no document to build in {}", arguments.paths[0].display())));
    }
    Ok((inputs, failures))
}

/// Gives each input its target, unless something would be lost by that.
fn plan<'a>(arguments: &Build, inputs: &'a [Input]) -> Result<Vec<Job<'a>>, Failure> {
    let target = |input: &Input| match &arguments.out_dir {
        Some(folder) => folder.join(&input.relative),
        None => arguments.output.clone().unwrap_or("-".into()),
    };
    let (targets, mut seen): (Vec<_>, _) = (inputs.iter().map(target).collect(), BTreeSet::new());
    let sources = Files::of(inputs.iter().map(|input| &input.path));
    if arguments.out_dir.is_none() && (inputs.len() != 1 || inputs[0].is_found) {
        return Err(Failure::usage("several files or a folder need `--out-dir FOLDER`"));
    } else if arguments.out_dir.is_some() && inputs.iter().any(|input| input.path == Path::new(STANDARD_INPUT)) {
        return Err(Failure::usage("standard input has no name to take in `--out-dir`; use `-o`"));
    } else if arguments.depfile.is_some() && targets.iter().any(|target| target == Path::new("-")) {
        return Err(Failure::usage("`--depfile` needs a target: give `-o` or `--out-dir`"));
    } else if let Some(twice) = targets.iter().find(|target| !seen.insert(*target)) {
        return Err(Failure::usage(format!("two inputs would both be written to {}", twice.display())));
    } else if let Some(source) = targets.iter().find(|target| arguments.out_dir.is_some() && sources.would_lose(target))
    {
        let source = host::normalise(source).display().to_string();
        return Err(Failure::usage(format!(
            "`--out-dir` would replace the source {source}, and its annotations would be lost; name another folder, or build \
             that file alone with `-o {source}`"
        )));
    }
    guard::check_side_results(&side_results(arguments), &sources, &targets)?;
    Ok(inputs.iter().zip(targets).map(|(input, target)| Job { input, before: fingerprint(&target), target }).collect())
}

fn build(compiler: &Compiler, arguments: &Build, Job { input, target, before }: &Job) -> Result<Built, Failure> {
    let built = compiler.build(&input.path)?;
    let others = built.report().files().iter().filter(|file| **file != input.path);
    if is_held_back(arguments, &built) {
        return Ok(built);
    } else if output::is_standard_output(target) {
        return output::print(built.bytes()).map(|()| built);
    } else if dialect::named_by(&input.path).zip(dialect::named_by(target)).is_some_and(|(from, to)| from != to) {
        return Err(Failure::usage(format!(
            "{} is named for another format, and `build` does not convert",
            target.display()
        )));
    } else if guard::is_medium(target) && *target != input.path {
        return Err(Failure::usage(format!(
            "{} is not replaced, since it is a medium; name another file",
            target.display()
        )));
    } else if Files::of(others).would_lose(target) {
        let (target, input) = (target.display(), input.path.display());
        return Err(Failure::usage(format!("{target} is not replaced, since {input} needs it; name another file")));
    }
    // Any failure here shows again, with its reason, when the file is staged.
    let _ = target.parent().map(std::fs::create_dir_all);
    Staged::new(target, |file| file.write_all(built.bytes()))?.commit(|path| fingerprint(path) == *before)?;
    Ok(built)
}

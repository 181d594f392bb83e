//! The hooks under pre-commit, on commits of a few files.

use std::fs;

use crate::support::{Folder, Run, project, tool};

/// A repository with the samples and this project's hooks. Those run the program under test, and do not compile it again.
fn repository() -> Option<Folder> {
    tool("pre-commit").and(tool("git"))?;
    let (folder, hooks) = (Folder::with_samples(), fs::read_to_string(project(".pre-commit-hooks.yaml")).unwrap());
    let hooks: String =
        hooks.replace("language: rust", "language: system").lines().map(|line| format!("    {line}\n")).collect();
    folder.write(".pre-commit-config.yaml", format!("repos:\n  - repo: local\n    hooks:\n{hooks}"));
    folder
        .shell("git init -q . && git add . && git -c user.name=test -c user.email=test@example.org commit -qm samples")
        .exits(0);
    Some(folder)
}

fn stage(folder: &Folder, path: &str, from: &str, to: &str) {
    assert!(folder.read(path).contains(from), "{path}");
    folder.write(path, folder.read(path).replace(from, to)).shell(&format!("git add {path}")).exits(0);
}

fn hook(folder: &Folder, id: &str) -> Run {
    folder.shell(&format!("PRE_COMMIT_HOME=.git/hooks-cache pre-commit run {id}"))
}

#[test]
fn an_imported_file_is_judged_with_what_imports_it() {
    let Some(folder) = repository() else { return };
    stage(&folder, "samples/tv/connectors.ncl", "</ncl>", "</ncl>\n");
    hook(&folder, "elastime-check").exits(0).says("Passed");
    stage(&folder, "samples/tv/connectors.ncl", "onKeyStopStart", "onKey");
    let failed = hook(&folder, "elastime-check").exits(1).says("cookery-show.ncl");
    assert!(!failed.output.contains("overfull-slot"), "{failed:?}");
}

#[test]
fn a_selector_is_judged_when_its_configuration_changes() {
    let Some(folder) = repository() else { return };
    stage(&folder, "samples/tv/elastime.toml", "select = \"img\"", "select = \"#nobody\"");
    hook(&folder, "elastime-check").exits(1).says("matches nothing");
}

#[test]
fn a_file_that_is_deleted_or_renamed_is_missed_by_its_readers() {
    for (change, code) in [
        ("git mv samples/tv/connectors.ncl samples/tv/links.ncl", "unknown-reference"),
        ("git rm -q samples/tv/connectors.ncl", "unknown-reference"),
        ("git rm -q samples/book/EPUB/chapter.mp3", "missing-media"),
        ("git rm -q samples/book/EPUB/chapter.smil", "missing-media"),
    ] {
        let Some(folder) = repository() else { return };
        folder.shell(change).exits(0);
        hook(&folder, "elastime-check").exits(1).says(code);
    }
}

#[test]
fn what_is_not_in_the_commit_is_left_alone() {
    let Some(folder) = repository() else { return };
    let draft = folder.read("samples/tv/forecast.ncl").replace("14s", "14,5s");
    folder.write("samples/tv/draft.ncl", &draft).write("-notes.srt", "");
    folder.shell("git add -- -notes.srt && git rm -q samples/no-schedule.smil").exits(0);
    stage(&folder, "samples/tv/connectors.ncl", "</ncl>", "</ncl>\n");
    hook(&folder, "elastime-fix").exits(0);
    hook(&folder, "elastime-check").exits(0);
    assert_eq!(folder.read("samples/tv/draft.ncl"), draft);
}

#[test]
fn a_changed_folder_counts_whole_and_subtitles_are_pointed_out() {
    let folder = Folder::with_samples();
    folder.run("check --strict --changed samples/book").exits(1).says("clip-overlap");
    folder.run("check --changed samples/night-ferry.srt").exits(0).says("passed over 1 file");
}

#[test]
fn one_overlay_is_checked_and_mended_with_its_book() {
    let Some(folder) = repository() else { return };
    stage(&folder, "samples/book/EPUB/chapter.smil", "<body>", "<body> ");
    hook(&folder, "elastime-check").exits(1).says("stale-total");
    hook(&folder, "elastime-fix").exits(1).says("files were modified");
    let changed = folder.shell("git diff --name-only").output;
    assert_eq!(changed, "samples/book/EPUB/chapter.smil\nsamples/book/EPUB/package.opf\n");
    folder.shell("git add -u").exits(0);
    hook(&folder, "elastime-check").exits(0);
}

//! The manual is true. `ELASTIME_BLESS=1` writes its generated parts afresh.

use std::{env, fs};

use elastime::Code;
use regex::Regex;

use crate::support::{Folder, files_under, project, smil};

fn assert_current(path: &str, expected: &str) {
    if env::var_os("ELASTIME_BLESS").is_some() {
        fs::write(project(path), expected).unwrap();
    }
    assert!(fs::read_to_string(project(path)).unwrap() == expected, "{path} is out of date");
}

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let paths = files_under(&project("docs"), &["md"]).into_iter().chain([project("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

/// Each page's commands run in order, beside the samples, and print the lines that follow them.
#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn commands_print_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        let folder = Folder::with_samples();
        for block in blocks(&page, "console").iter().map(|block| format!("\n{block}")) {
            for example in block.split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let run = folder.shell(&format!("exec 2>&1; {command}"));
                assert!(run.status == 0 || (run.status == 1 && !shown.is_empty()), "{path:?}: {command}: {run:?}");
                let mut printed = run.output.lines();
                for line in shown.lines().filter(|line| *line != "…") {
                    assert!(
                        printed.any(|printed| printed.trim_end() == line),
                        "{path:?}: {command}: no `{line}` in\n{}",
                        run.output
                    );
                }
                count += 1;
            }
        }
    }
    assert!(count >= 15, "only {count} commands were run");
}

#[test]
fn the_guide_quotes_the_samples() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let samples = files_under(&project("samples"), &["smil", "ncl", "opf", "toml", "srt", "svg"]);
    let samples: String = samples.iter().map(|path| squeezed(&fs::read_to_string(path).unwrap())).collect();
    let mut count = 0;
    for (path, page) in pages().filter(|(path, _)| path.starts_with(project("docs/guide"))) {
        let quotes = ["xml", "srt", "toml"].into_iter().flat_map(|language| blocks(&page, language));
        for paragraph in quotes.flat_map(|quote| quote.split("\n\n")) {
            assert!(samples.contains(&squeezed(paragraph)), "{path:?}: {paragraph}");
            count += 1;
        }
    }
    assert!(count >= 5, "only {count} quotes were found");
}

#[test]
fn links_lead_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]+)[)#]").unwrap();
    for (path, page) in pages() {
        for target in link.captures_iter(&page) {
            assert!(path.with_file_name("").join(&target[1]).exists(), "{path:?}: {}", &target[1]);
        }
    }
}

#[test]
fn generated_parts_are_current() {
    let page = fs::read_to_string(project("docs/findings.md")).unwrap();
    let pages: Vec<_> = Code::ALL.iter().map(|code| code.explanation()).collect();
    assert_current("docs/findings.md", &format!("{}\n{}", page.split("\n## ").next().unwrap(), pages.join("\n")));
    assert_current(
        "docs/lobby-loop.svg",
        &Folder::with_samples().run("timeline samples/lobby-loop.smil --resolved --format svg").exits(0).output,
    );
}

#[test]
fn each_findings_example_raises_it() {
    for code in Code::ALL {
        let page = Folder::new().run(&format!("explain {code}")).exits(0).output;
        let folder = Folder::new();
        if let [example] = blocks(&page, "srt")[..] {
            folder.write("a.srt", example).run("check a.srt --format short").says(&format!("[{code}]"));
            continue;
        }
        let example = blocks(&page, "xml")[0];
        folder.write(
            "a",
            if ["<smil", "<package", "<ncl", "<svg"].iter().any(|root| example.starts_with(root)) {
                example.into()
            } else {
                smil(example)
            },
        );
        folder.write("half-downloaded.wav", &crate::media::wave(2000)[..1000]);
        folder.write("variable.mp3", crate::media::variable_mp3());
        let flag = match code {
            Code::PlayerDiffers => "--player signageos",
            Code::WrongDuration => "--duration 60s",
            _ => "",
        };
        folder.run(&format!("check a --format short --media-duration talk.mp3=24s {flag}")).says(&format!("[{code}]"));
    }
}

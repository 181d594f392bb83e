//! Nothing is lost, whatever goes wrong while writing.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Folder, smil, tool};

fn overfull(padding: usize) -> String {
    smil(&format!("<par dur='10s'><img src='a' dur='11s'/></par><!--{}-->", " ".repeat(padding)))
}

#[test]
fn a_failed_or_killed_write_leaves_the_old_file() {
    let (folder, old) = (Folder::new(), overfull(9000));
    // Past the size limit, a write kills the process; if that signal is ignored, it fails as on a full disk.
    for (setup, status) in [("", 153), ("trap '' XFSZ;", 2)] {
        for command in ["fix a.smil", "build b.smil --duration 9s -o a.smil"] {
            folder.write("a.smil", &old).write("b.smil", old.replace(" dur='10s'", ""));
            folder.shell(&format!("{setup} ulimit -c 0 -f 4; elastime {command}; exit $?")).exits(status);
            assert_eq!(folder.read("a.smil"), old);
        }
    }
}

#[test]
fn permissions_and_links_survive() {
    let folder = Folder::new();
    folder.write("real/a.smil", overfull(0));
    fs::set_permissions(folder.path("real/a.smil"), Permissions::from_mode(0o640)).unwrap();
    symlink("real/a.smil", folder.path("link.smil")).unwrap();
    folder.run("fix link.smil").exits(0);
    assert!(folder.path("link.smil").is_symlink());
    assert_ne!(folder.read("real/a.smil"), overfull(0));
    assert_eq!(fs::metadata(folder.path("real/a.smil")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path("real")).unwrap().count(), 1);
}

#[test]
fn a_read_only_file_is_left_and_the_others_are_mended() {
    let folder = Folder::new();
    folder.write("a.smil", overfull(0)).write("b.smil", [0xff; 9]).write("c.smil", overfull(0));
    fs::set_permissions(folder.path("a.smil"), Permissions::from_mode(0o444)).unwrap();
    folder.run("fix .").exits(2).says("a.smil: it is read-only").says("b.smil").says("warning[cut]");
    assert_eq!(folder.read("a.smil"), overfull(0));
    assert_ne!(folder.read("c.smil"), overfull(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_changed_since_it_was_read_is_not_overwritten() {
    let folder = Folder::new();
    folder.write("a.smil", overfull(0)).write("b.smil", overfull(0));
    // The pipe is full, so the run waits when it tells of the first file: after it has read the second.
    let editor = "while cmp -s a.smil b.smil; do sleep 0.02; done; echo newer > b.smil; tr -d '\\0'";
    let run = folder
        .shell(&format!("set -o pipefail; {{ head -c 65536 /dev/zero; elastime fix . 2>&1; }} | {{ {editor}; }}"));
    run.exits(2).says("b.smil has changed since it was read");
    assert_eq!(folder.read("b.smil"), "newer\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("a.smil", smil(&"<img src='a' dur='1s'/>".repeat(9000)));
    for command in ["build", "timeline", "graph"] {
        let run = folder.shell(&format!("set -o pipefail; elastime {command} a.smil | head -c 1")).exits(0);
        assert!(!run.errors.to_lowercase().contains("pipe"), "{run:?}");
    }
}

fn elastic() -> String {
    smil("<par dur='10s'><img src='a' dur='11s' el:flex='50%'/></par>")
}

#[test]
fn a_source_is_replaced_only_if_it_is_named_as_the_output() {
    let folder = Folder::new();
    folder.write("in/a.smil", elastic()).shell("ln -s in alias").exits(0);
    for flags in ["in/a.smil --out-dir in", "in --out-dir in", "in --out-dir alias", "in/a.smil --out-dir ./in/../in"] {
        folder.run(&format!("build {flags}")).exits(2).says("would replace the source");
        assert_eq!(folder.read("in/a.smil"), elastic());
    }
    folder.run("build in/a.smil -o in/a.smil").exits(0);
    assert!(!folder.read("in/a.smil").contains("flex"));
}

#[test]
fn a_folder_is_built_wherever_its_output_lies_and_only_once() {
    let folder = Folder::new();
    folder.write("in/a.smil", elastic()).write("empty/notes.txt", "").run("build in --out-dir .").exits(0);
    assert!(folder.read("a.smil").contains("dur='10s'/>"));
    let listed =
        folder.shell("cd in; for run in 1 2 3; do elastime build . --out-dir $PWD/built; done; find . -type f | sort");
    assert_eq!(listed.output, "./a.smil\n./built/a.smil\n");
    folder.run("build empty --out-dir out").exits(2).says("no document");
}

#[test]
fn a_side_result_replaces_no_document_and_nothing_that_was_read() {
    let folder = Folder::with_samples();
    folder
        .write("a.smil", elastic())
        .write("b.smil", overfull(0))
        .write("bare", overfull(0))
        .write("a.png", "a picture");
    let before = folder.shell("cat a.smil b.smil bare samples/*.tension samples/tv/*").output;
    for command in [
        "check --report b.smil a.smil",
        "check --report bare bare",
        "fix --report a.smil b.smil",
        "build a.smil --report b.smil",
        "build a.smil -o out.smil --report out.smil",
        "build a.smil -o out.smil --depfile a.smil",
        "build samples/tv/forecast.ncl -o samples/tv/connectors.ncl",
        "build samples/tv/forecast.ncl --report samples/tv/elastime.toml",
        "timeline a.smil -o a.smil",
        "build a.smil -o a.png",
        "check a.smil --report a.png",
        "solve samples/three-slides.tension --report samples/three-slides.tension",
    ] {
        folder.run(command).exits(2).says("name another file");
    }
    assert_eq!(folder.shell("cat a.smil b.smil bare samples/*.tension samples/tv/*").output, before);
}

#[test]
fn devices_and_pipes_are_written_to() {
    let folder = Folder::new();
    folder.write("a.smil", elastic()).write("log", "earlier\n");
    folder.shell("elastime build a.smil -o /dev/stdout >> log && elastime build a.smil -o /dev/fd/3 3>> log").exits(0);
    assert!(folder.read("log").starts_with("earlier\n") && folder.read("log").matches("<smil").count() == 2);
    folder.shell("mkfifo pipe; cat pipe > copy & elastime build a.smil -o pipe; wait; test -p pipe").exits(0);
    assert!(folder.read("copy").contains("dur='10s'/>"));
    folder.shell("elastime fix <(cat a.smil)").exits(0).says("dur='10s' el:flex");
}

#[test]
fn every_name_of_a_file_gets_the_mend() {
    let folder = Folder::new();
    folder.write("a.smil", overfull(0).replace("11s", "10.5s")).shell("ln a.smil b.smil && elastime fix .").exits(0);
    assert_eq!([folder.read("a.smil"), folder.read("b.smil")], [(); 2].map(|()| overfull(0).replace("11s", "10s")));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn a_colleagues_file_keeps_its_group() {
    let folder = Folder::new();
    if folder.shell("test $EUID = 0 && command -v setpriv").status != 0 {
        return crate::support::say_skipped("the right to act as another user");
    }
    // The first user is in the file's group, and the second only has leave to write it.
    for (mode, groups) in [("660", "--groups 2000"), ("666", "--clear-groups")] {
        folder.write("a.smil", overfull(0));
        let setup = format!("chmod 777 .; cp $(command -v elastime) .; chown 1001:2000 a.smil; chmod {mode} a.smil");
        let fix = format!("setpriv --reuid 1002 --regid 1002 {groups} ./elastime fix a.smil");
        folder.shell(&format!("{setup}; {fix} && stat -c %g:%a a.smil")).exits(0).says(&format!("2000:{mode}"));
        assert_ne!(folder.read("a.smil"), overfull(0));
    }
}

#[test]
fn a_patch_applies_whatever_the_encoding_the_line_ends_and_the_name() {
    let (Some(_), folder) = (tool("git"), Folder::new()) else { return };
    let text = overfull(0).replace("><", ">\n<").replace("'a'", "'café'");
    let files = [
        ("latin.smil", encoding_rs::WINDOWS_1252.encode(&text).0.to_vec()),
        ("mac.smil", text.replace('\n', "\r").into()),
        ("windows.smil", format!("\u{feff}{}", text.replace('\n', "\r\n")).into()),
        ("my slides.smil", text.clone().into()),
        ("\"é\"\t\\.smil", text.clone().into()),
    ];
    for tool in ["git apply", "patch -p1 --batch"] {
        for (name, bytes) in &files {
            folder.write(format!("patched/{name}"), bytes).write(format!("fixed/{name}"), bytes);
        }
        let patch = format!("cd patched && elastime fix --diff $PWD | {tool}");
        folder.shell(&format!("elastime fix fixed && ({patch}) && diff -r fixed patched")).exits(0).says("11s -> 10s");
    }
    folder.write("wide.smil", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.run("fix --diff wide.smil").exits(0).says("no patch can be made").says("UTF-16");
    let mixed = "elastime fix --diff wide.smil link.smil plain.smil | git apply";
    folder.write("plain.smil", &text).write("linked.smil", &text);
    folder.shell(&format!("ln -s linked.smil link.smil; {mixed}")).exits(0).says("a symbolic link");
}

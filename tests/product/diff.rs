//! `diff`, in each dialect.

use std::fs;

use elastime::{Compiler, Disk, Settings};

use crate::grammar::assert_valid;
use crate::support::{Folder, Run, files_under, project, shared, smil, tool};

/// What `diff` says of a sample and the same with these replacements.
fn diff(sample: &str, replacements: &[(&str, &str)]) -> Run {
    let (folder, text) = (Folder::with_samples(), fs::read_to_string(project(sample)).unwrap());
    let changed = replacements.iter().fold(text.clone(), |text, (from, to)| text.replace(from, to));
    assert_ne!(changed, text);
    let copy = sample.replace('.', "-new.");
    assert_valid("diff", &folder.write(&copy, changed).run(&format!("diff {sample} {copy} --format json")).json());
    folder.run(&format!("diff {sample} {copy}"))
}

#[test]
fn renamed_ids_and_other_spellings_play_alike() {
    diff("samples/typing-dots.svg", &[("first", "a"), ("last", "b"), (".6s", "600ms"), ("circle", "ellipse")])
        .exits(0)
        .says("4 elements");
    diff("samples/tv/cookery-show.ncl", &[("\"prompt\"", "\"m1\"")]).exits(0);
    diff("samples/night-ferry.srt", &[("\n", "\r\n"), ("<i>", ""), ("</i>", "")]).exits(0);
    let folder = Folder::new();
    folder.write("a.smil", smil("<img src='a.png' dur='2s'/><img src='b.png' dur='3s'/>"));
    folder.write(
        "b.smil",
        smil("<par><img src='cdn/b.png' begin='2s' end='5s'/><img id='x' src='cdn/a.png?v=2' dur='2s'/></par>"),
    );
    folder.run("diff a.smil b.smil").exits(0);
    folder
        .write("a.srt", "1\n00:00:01,000 --> 00:00:02,000\nHi\n")
        .write("a.ttml", "<tt><body><p begin='1s' dur='1s'>Hi</p></body></tt>");
    folder.run("diff a.srt a.ttml").exits(0);
}

#[test]
fn what_was_lost_added_or_moved_is_named() {
    let dots = |from, to| diff("samples/typing-dots.svg", &[(from, to)]).exits(1);
    dots("<animate attributeName=\"cy\"", "<desc a=\"cy\"")
        .says("typing-dots.svg:6: lost: animate `circle cy`: it played from 0.1s to 0.7s")
        .says("1 lost\n");
    dots("id=\"last\"", "id=\"b\"").says("it repeated for ever, and now plays 1 time");
    dots("1.05s", "2s").says("a turn took 1.05s, and now 2s");
    dots("0.999", "1").says("it had no effect, and now has");
    dots("dur=\"1.05s\"", "dur=\"1.05s\" begin=\"-.5s\"").says("it started 0s in, and now 0.5s");
    dots("</svg>", "<set attributeName='fill' to='red'/></svg>").says("added: set `svg fill`");
    diff("samples/night-ferry.srt", &[("11,500", "11,900")])
        .exits(1)
        .says("`And if it doesn't?`: it played from 11s to 11.5s, and now from 11s to 11.9s");
    diff("samples/narrated-slides.smil", &[("clipEnd=\"24s\"", "clipBegin=\"1s\" clipEnd=\"25s\"")])
        .exits(1)
        .says("its clip began at 0s");
    diff("samples/tv/cookery-show.ncl", &[("RED", "BLUE")]).exits(1).says("prompt.selection(BLUE)");
}

/// What `diff` says of two documents.
fn compare(extension: &str, old: &str, new: &str) -> Run {
    let wrap = |body: &str| match extension {
        "svg" => {
            format!("<svg xmlns='http://www.w3.org/2000/svg'><rect id='b' x='1'/><rect id='c' x='2'/>{body}</svg>")
        }
        _ => smil(body),
    };
    let [before, after] = ["old", "new"].map(|name| format!("{name}.{extension}"));
    Folder::new().write(&before, wrap(old)).write(&after, wrap(new)).run(&format!("diff {before} {after}"))
}

fn pulse(timing: &str) -> String {
    format!("<circle r='1'><animate id='a' attributeName='r' values='1;9;1' dur='1s' {timing}/></circle>")
}

#[test]
fn what_the_viewer_can_do_is_compared() {
    for (old, new, said) in [
        ("end='b.click'", "end='gone.click'", "`b.click` ended it, and no longer does"),
        ("end='b.click'", "end='b.mouseout'", "`b.click` ended it"),
        ("begin='0s;a.end+2s'", "begin='0s;a.end+2s;click'", "now `circle[1].click` begins it"),
        ("begin='b.click'", "begin='c.click'", "and now from 0s to 1s after c.click"),
        ("end='b.click'", "end='c.click'", "and now `c.click` does"),
        ("begin='b.click' restart='never'", "begin='b.click'", "its `restart` has changed"),
    ] {
        compare("svg", &pulse(old), &pulse(new)).exits(1).says(said);
    }
    let menu = |button: &str| {
        format!(
            "<par><img id='y' src='y.png' dur='9s'/><img id='n' src='n.png' dur='9s'/><img src='a.png' dur='1s' begin='{button}.activateEvent'/></par>"
        )
    };
    compare("smil", &menu("y"), &menu("n")).exits(1).says("n.activateEvent");
    let exchanged = menu("n").replace("id='y'", "id='_'").replace("id='n'", "id='y'").replace("id='_'", "id='n'");
    compare("smil", &menu("y"), &exchanged).exits(0);
}

#[test]
fn what_changes_places_has_moved() {
    let dots = |first, second| pulse(first) + &pulse(second).replace("r='1'", "r='2'").replace("id='a'", "");
    compare("svg", &dots("begin='0s'", "begin='3s'"), &dots("begin='3s'", "begin='0s'")).exits(1).says("2 moved");
    compare("svg", &pulse("href='#b'"), &pulse("href='#c'")).exits(1).says("it animates another shape");
    let list = |item: &str, names: &str| names.split(' ').map(|name| item.replace('@', name)).collect::<String>();
    for (item, old, new) in [
        ("<video src='@.mp4'/>", "1 2 3", "1 3 2"),
        ("<img src='@/1.png' dur='1s'/>", "en fr", "fr en"),
        ("<text src='c.xhtml#@' dur='1s'/>", "p1 p2", "p2 p1"),
        ("<img src='get.php?id=@' dur='1s'/>", "1", "2"),
    ] {
        compare("smil", &list(item, old), &list(item, new)).exits(1);
    }
}

#[test]
fn an_animation_that_keeps_its_times_and_loses_its_effect_differs() {
    let motion = "<g><path id='p' d='M0 0h9'/><animateMotion dur='1s'><mpath href='#p'/></animateMotion></g>";
    let symbol = format!("<symbol id='s'>{}</symbol><use href='#s'/>", pulse(""));
    for (old, part) in [(motion, "id='p'"), (&symbol, "<use href='#s'/>"), (&pulse(""), "values='1;9;1'")] {
        compare("svg", old, &old.replace(part, "")).exits(1).says("it had an effect, and now has none");
    }
    compare("svg", &pulse("keyTimes='0;.2;1'"), &pulse("keyTimes='0;.8;1'")).exits(1).says("at other times");
    compare("svg", &pulse("keyTimes='0;.5;1'"), &pulse("")).exits(0);
}

#[test]
fn a_loop_plays_alike_however_it_is_spelt() {
    for (old, new, status) in [
        ("begin='0s;a.end'", "repeatCount='indefinite'", 0),
        ("begin='0s;a.end+1s'", "repeatCount='indefinite'", 1),
        ("begin='0s;1s;2s'", "repeatCount='3'", 0),
        ("begin='0s;1s;2s'", "repeatCount='3.5'", 1),
        ("begin='-.3s' repeatCount='indefinite'", "begin='-1.3s' repeatCount='indefinite'", 0),
    ] {
        compare("svg", &pulse(old), &pulse(new)).exits(status);
    }
    let slides = "<img src='1.png' dur='2s'/><img src='2.png' dur='2s'/>";
    let repeated = |count: &str| format!("<seq repeatCount='{count}'>{slides}</seq>");
    compare("smil", &repeated("2"), &slides.repeat(2)).exits(0);
    compare("smil", &repeated("indefinite"), &repeated("20")).exits(1).says("for ever, and now plays 20 times");
}

#[test]
fn a_file_that_cannot_be_read_is_no_match() {
    let folder = Folder::with_samples();
    folder.write("cut.svg", &folder.read("samples/typing-dots.svg")[..200]);
    folder.run("diff samples/typing-dots.svg cut.svg").exits(1).says("xml-syntax");
    folder.run("diff samples/typing-dots.svg absent.svg").exits(2);
}

#[test]
fn every_public_document_plays_like_itself() {
    let compiler = Compiler::new(Disk, Settings::default());
    for path in shared("corpus").map(|folder| files_under(&folder, &["smil", "ncl", "opf"])).unwrap_or_default() {
        assert!(compiler.diff(&path, &path).ok().is_none_or(|comparison| comparison.plays_alike()), "{path:?}");
    }
}

/// Harm is judged without elastime: an animation is gone, or a reference has lost its id.
#[test]
fn the_files_that_svgo_harms_are_flagged_and_no_others() {
    let Some((corpus, mut svgo)) = shared("corpus/svg").zip(tool("svgo")) else { return };
    let (folder, compiler) = (Folder::new(), Compiler::new(Disk, Settings::default()));
    Run::of(svgo.args(["-q", "-r", "-f"]).arg(&corpus).arg("-o").arg(folder.path("")), b"").exits(0);
    let [animations, references] =
        [r"<(animate|animateTransform|animateMotion|set)\s", r#"["; ]([\w-]+)\.(begin|end)\b"#]
            .map(|pattern| regex::Regex::new(pattern).unwrap());
    let is_test_input = |path: &std::path::Path| path.starts_with("w3c-svg11") || path.starts_with("smil2css");
    let mut harmed = 0;
    for old in files_under(&corpus, &["svg"]).iter().filter(|path| !is_test_input(path.strip_prefix(&corpus).unwrap()))
    {
        let new = folder.path(old.strip_prefix(&corpus).unwrap());
        let [before, after] = [old, &new].map(|path| fs::read_to_string(path).unwrap());
        let is_harmed = animations.find_iter(&after).count() < animations.find_iter(&before).count()
            || references.captures_iter(&after).any(|reference| !after.contains(&format!("id=\"{}\"", &reference[1])));
        assert_eq!(compiler.diff(old, &new).unwrap().plays_alike(), !is_harmed, "{old:?}");
        harmed += usize::from(is_harmed);
    }
    assert_eq!(harmed, 13);
}

//! Real documents, from `../shared/corpus`.

use std::fs;

use elastime::{Code, Compiler, Disk, Error, Extent, Settings, Time, View};

use crate::laws;
use crate::support::{files_under, on_disk, shared};

fn obeys_the_laws(folder: &str, extensions: &[&str]) {
    let Some(folder) = shared(folder) else { return };
    let mut sound = 0;
    for path in files_under(&folder, extensions) {
        if laws::all_hold(&on_disk(), &path) == 0 {
            let built = Compiler::new(Disk, Settings::default()).build(&path).unwrap_or_else(|error| panic!("{error}"));
            assert!(built.bytes() == fs::read(&path).unwrap(), "{path:?} changed");
            sound += 1;
        }
    }
    assert!(sound > 100, "only {sound} documents are sound");
}

#[test]
fn smil_documents_obey_the_laws() {
    obeys_the_laws("corpus/smil", &["smil", "smi"]);
}

#[test]
fn ncl_documents_obey_the_laws() {
    obeys_the_laws("corpus/ncl", &["ncl"]);
}

#[test]
fn books_are_mended_for_good() {
    let Some(folder) = shared("corpus/smil") else { return };
    let packages = files_under(&folder, &["opf", "html"]);
    let books = packages.iter().filter(|path| path.extension().unwrap() == "opf" || path.ends_with("ncc.html"));
    assert!(books.map(|path| laws::fix_converges(&on_disk(), path)).sum::<usize>() >= 6);
}

#[test]
fn playlists_and_messages_fit_a_new_length_with_no_annotation() {
    let Some(folder) = shared("corpus/smil") else { return };
    let mut fitted = 0;
    for path in ["signageos", "mms-sailfish"].iter().flat_map(|name| files_under(&folder.join(name), &["smil"])) {
        for length in ["7s", "20s", "45s"] {
            let mut settings = Settings::default();
            settings.duration = Some((length.parse().unwrap(), length.parse().unwrap()));
            match laws::build_plays_as_chosen(&on_disk(), &path, &settings) {
                Ok(bytes) => fitted += usize::from(bytes != fs::read(&path).unwrap()),
                Err(Error::Rejected(report)) => {
                    let reasons = [Code::Infeasible, Code::XmlSyntax, Code::NotAnalysed, Code::UnknownDuration];
                    assert!(report.diagnostics().any(|found| reasons.contains(&found.code)), "{path:?}");
                }
                Err(error) => panic!("{path:?}: {error}"),
            }
        }
    }
    assert!(fitted >= 20, "only {fitted} were fitted");
}

#[test]
fn primeiro_joao_follows_its_animation() {
    let Some(folder) = shared("corpus/ncl/ginga/examples/primeiro-joao") else { return };
    let time = |seconds: &str| seconds.parse::<Time>().unwrap();
    let mut settings = Settings::default();
    for (name, length) in [("animGar.mp4", "71s"), ("choro.mp4", "120s"), ("drible.mp4", "6s")] {
        settings.media_durations.push((name.into(), time(length)));
    }
    let compiler = Compiler::new(Disk, settings);
    for name in ["00syncProp", "01sync", "02syncInt", "03context", "04reuse", "05return", "06switch", "07transition"] {
        let timeline = compiler.timeline(folder.join(format!("{name}.ncl")), View::Written).unwrap();
        for (id, begin, end) in
            [("animation", "0", "71"), ("choro", "5", "71"), ("drible", "12", "18"), ("photo", "41", "46")]
        {
            let first = &timeline.track(id).unwrap().intervals[0];
            assert_eq!(
                (&first.anchor, first.begin, first.end),
                (&None, time(begin), Extent::At(time(end))),
                "{name}: {id}"
            );
        }
    }
}

#[test]
fn a_body_that_is_paused_for_good_never_ends() {
    let Some(path) = shared("corpus/ncl/ginga/tests-ncl/test-link-onPause-body.ncl") else { return };
    assert_eq!(
        Compiler::new(Disk, Settings::default()).timeline(path, View::Written).unwrap().duration(),
        Extent::Indefinite
    );
}

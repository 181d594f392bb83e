//! Narrated books, packed and unpacked.

use std::fs;
use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::media::wave;
use crate::support::{Folder, tool};

/// As an aligner leaves them: the second is empty, the fourth overlaps the third, and a pause comes before the last.
const CLIPS: [(&str, &str); 5] = [
    ("0:00:00.000", "0:00:01.000"),
    ("0:00:01.000", "0:00:01.000"),
    ("0:00:01.000", "0:00:02.500"),
    ("0:00:02.300", "0:00:04.000"),
    ("0:00:05.000", "0:00:06.000"),
];

fn book() -> Vec<(&'static str, Vec<u8>)> {
    let page = |body: &str| {
        format!(
            r#"<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><head><title>Tides</title></head><body>{body}</body></html>"#
        )
    };
    let words: String = (0..CLIPS.len()).map(|index| format!(r#"<p id="w{index}">Tide</p>"#)).collect();
    let clip = |(index, (begin, end))| {
        format!(
            "<par><text src=\"text.xhtml#w{index}\"/><audio src=\"voice.mp3\" clipBegin=\"{begin}\" clipEnd=\"{end}\"/></par>\n"
        )
    };
    let clips: String = CLIPS.into_iter().enumerate().map(clip).collect();
    let package = r##"<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier id="id">tides</dc:identifier><dc:title>Tides</dc:title><dc:language>en</dc:language>
<meta property="dcterms:modified">2026-01-01T00:00:00Z</meta>
<meta property="media:duration" refines="#overlay">0:00:09.000</meta>
<meta property="media:duration">0:00:12.000</meta>
</metadata>
<manifest>
<item id="nav" href="nav.xhtml" media-type="application/xhtml+xml" properties="nav"/>
<item id="text" href="text.xhtml" media-type="application/xhtml+xml" media-overlay="overlay"/>
<item id="overlay" href="text.smil" media-type="application/smil+xml"/>
<item id="voice" href="voice.mp3" media-type="audio/mpeg"/>
</manifest>
<spine><itemref idref="text"/></spine>
</package>"##;
    let container = r#"<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container" version="1.0"><rootfiles><rootfile full-path="book/tides.opf" media-type="application/oebps-package+xml"/></rootfiles></container>"#;
    vec![
        ("META-INF/container.xml", container.into()),
        ("mimetype", "application/epub+zip".into()),
        ("book/tides.opf", package.into()),
        (
            "book/nav.xhtml",
            page(r#"<nav epub:type="toc"><ol><li><a href="text.xhtml">Tides</a></li></ol></nav>"#).into(),
        ),
        ("book/text.xhtml", page(&words).into()),
        (
            "book/text.smil",
            format!("<smil xmlns=\"http://www.w3.org/ns/SMIL\" version=\"3.0\"><body>\n{clips}</body></smil>").into(),
        ),
        ("book/voice.mp3", wave(6000)),
    ]
}

pub fn zipped(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn codes(folder: &Folder, path: &str) -> Vec<String> {
    let report = folder.run(&format!("check --format json {path}")).json();
    let mut codes: Vec<_> = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["code"].as_str().unwrap().to_owned())
        .collect();
    codes.sort();
    codes
}

#[test]
fn every_form_of_a_book_is_checked_and_mended_alike() {
    for path in ["tides.epub", "tides", "tides/book/tides.opf"] {
        let folder = Folder::new();
        folder.write("tides.epub", zipped(&book()));
        book().iter().for_each(|(name, bytes)| _ = folder.write(format!("tides/{name}"), bytes));
        assert_eq!(codes(&folder, path), ["clip-empty", "clip-overlap", "stale-total", "stale-total"], "{path}");
        let patch = folder.run(&format!("fix --diff {path}")).output;
        folder.run(&format!("fix {path}")).exits(0).says("text.smil, line 3");
        assert_eq!(codes(&folder, path), [""; 0], "{path}");
        // The four clips share 4s, and the pause before the fifth stays.
        assert_eq!(folder.run(&format!("timeline --format json {path}")).json()["duration"], 5);
        assert_eq!(patch.matches(">0:00:05.000</meta>").count(), 2, "{patch}");
        assert!(!patch.contains("+<par><text src=\"text.xhtml#w4"), "{patch}");
    }
}

#[test]
fn an_archive_keeps_its_other_entries_as_they_were_packed() {
    let (folder, packed) = (Folder::new(), zipped(&book()));
    folder.write("tides.epub", &packed).run("fix tides.epub").exits(0);
    let [mut old, mut new] = [packed, fs::read(folder.path("tides.epub")).unwrap()]
        .map(|bytes| ZipArchive::new(Cursor::new(bytes)).unwrap());
    assert_eq!((new.index_for_name("mimetype"), new.len()), (Some(0), old.len()));
    assert_eq!(new.by_index(0).unwrap().compression(), CompressionMethod::Stored);
    for name in ["book/voice.mp3", "book/text.xhtml"] {
        let [old, new] = [&mut old, &mut new].map(|archive| {
            let mut raw = Vec::new();
            archive.by_index_raw(archive.index_for_name(name).unwrap()).unwrap().read_to_end(&mut raw).unwrap();
            raw
        });
        assert!(old == new, "{name}");
    }
}

#[test]
fn unsafe_archives_are_refused() {
    let folder = Folder::new();
    folder.write("climbs.epub", zipped(&[book(), vec![("../outside.txt", Vec::new())]].concat()));
    folder.run("fix climbs.epub").exits(2).says("../outside.txt");
    // The overlay's entry in the directory claims nearly 4 GiB.
    let mut packed = zipped(&book());
    let name = packed.windows(14).rposition(|window| window == b"book/text.smil").unwrap();
    packed[name - 22..name - 18].copy_from_slice(&0xf000_0000u32.to_le_bytes());
    folder.write("huge.epub", &packed).run("check huge.epub").says("256 MiB");
    folder.write("short.epub", &packed[..200]).run("check short.epub").exits(2).says("short.epub");
}

#[test]
fn epubcheck_passes_a_book_after_fix() {
    let (Some(_), folder) = (tool("epubcheck"), Folder::new()) else { return };
    folder.write("tides.epub", zipped(&book()));
    folder.shell("epubcheck tides.epub").exits(1).says("MED-009");
    folder.shell("elastime fix tides.epub && epubcheck tides.epub").exits(0);
}

#[test]
fn daisy_totals_are_kept_at_the_precision_written() {
    let folder = Folder::new();
    let links = r#"<h1><a href="one.smil#p">One</a></h1><h1><a href="two.smil#p">Two</a></h1>"#;
    folder.write("a.html", "<p id=p>").write(
        "ncc.html",
        format!(r#"<html><head><meta name="ncc:totalTime" content="0:00:30"/></head><body>{links}</body></html>"#),
    );
    for (name, elapsed, length, end) in [("one", "0:00:00", "4.2s", "4.240s"), ("two", "0:00:09", "3.000s", "5.500s")] {
        let head = format!(r#"<meta name="ncc:totalElapsedTime" content="{elapsed}"/>"#);
        let clip = format!(r#"<audio src="{name}.wav" clip-begin="npt=0.000s" clip-end="npt={end}"/>"#);
        let text = format!(
            r#"<smil><head>{head}</head><body><seq dur="{length}"><par id="p"><text src="a.html#p"/>{clip}</par></seq></body></smil>"#
        );
        folder.write(format!("{name}.smil"), text).write(format!("{name}.wav"), wave(6000));
    }
    assert_eq!(codes(&folder, "ncc.html"), ["stale-total"; 3]);
    folder.run("fix ncc.html").exits(0);
    for (name, value) in
        [("ncc.html", "0:00:10"), ("one.smil", "4.2s"), ("two.smil", "0:00:04"), ("two.smil", "5.500s\">")]
    {
        assert!(folder.read(name).contains(&format!("\"{value}")), "{}", folder.read(name));
    }
}

#[test]
fn an_archive_that_cannot_be_read_says_why() {
    let folder = Folder::new();
    let encryption = br#"<encryption><CipherReference URI="book/text.smil"/></encryption>"#;
    folder.write("locked.epub", zipped(&[book(), vec![("META-INF/encryption.xml", encryption.to_vec())]].concat()));
    folder.run("check locked.epub").exits(1).says("it is encrypted");
    folder
        .write("other.zip", zipped(&[("notes.txt", Vec::new())]))
        .run("check other.zip")
        .exits(2)
        .says("no book was found");
    // The directory gives the first entry a password, another method, and then another checksum.
    for (offset, byte, words) in [(8, 1, "it is encrypted"), (10, 12, "method"), (16, 0, "damaged in its archive")] {
        let mut packed = zipped(&book());
        let first = packed.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
        packed[first + offset] = byte;
        folder.write("odd.epub", packed).run("check odd.epub").exits(2).says("container.xml").says(words);
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn a_recording_past_the_limit_on_documents_is_probed_in_little_memory() {
    let (folder, mut entries) = (Folder::new(), book());
    entries.last_mut().unwrap().1 = wave(260 << 20);
    folder.write("big.epub", zipped(&entries));
    let run = folder.shell("ulimit -d 150000; elastime check big.epub --ignore clip-empty").exits(0);
    // Only a recording that was probed to its end has so much left over.
    run.says("no clip plays 75:43:");
}

/// A DAISY 2.02 book of two chapters that share a recording of 20s, with these further attributes and clips.
fn daisy(first: &[(&str, u32, u32)]) -> Vec<(&'static str, Vec<u8>)> {
    let chapter = |clips: &[(&str, u32, u32)]| {
        let par = |(marks, begin, end): &(&str, u32, u32)| {
            format!(
                "<par {marks}><text src='ncc.html#h'/><audio src='a.wav' clip-begin='npt={begin}s' clip-end='npt={end}s'/></par>\n"
            )
        };
        let pars: String = clips.iter().map(par).collect();
        format!("<smil><head><meta name='ncc:generator' content='a'/></head><body><seq>\n{pars}</seq></body></smil>")
            .into_bytes()
    };
    let links = "<h1 id=h><a href='9.smil#p'>One</a></h1><h1><a href='10.smil#p'>Two</a></h1>";
    let master = "<smil><head><meta name='ncc:timeInThisSmil' content='0:00:20'/></head><body><ref src='9.smil'/><ref src='10.smil'/></body></smil>";
    vec![
        (
            "ncc.html",
            format!("<html><head><meta name='ncc:totalTime' content='0:00:20'/></head><body>{links}</body></html>")
                .into(),
        ),
        ("master.smil", master.into()),
        ("9.smil", chapter(first)),
        ("10.smil", chapter(&[("", 10, 15)])),
        ("a.wav", wave(20_000)),
    ]
}

const WITH_A_NOTE: [(&str, u32, u32); 3] = [("", 0, 4), ("system-required='footnote-on'", 15, 20), ("", 4, 10)];

fn unpacked(entries: &[(&str, Vec<u8>)]) -> Folder {
    let folder = Folder::new();
    for (name, bytes) in entries {
        folder.write(format!("book/{name}"), bytes);
    }
    folder
}

#[test]
fn a_note_may_be_recorded_anywhere() {
    assert_eq!(codes(&unpacked(&daisy(&WITH_A_NOTE)), "book"), [""; 0]);
    assert_eq!(codes(&unpacked(&daisy(&[("", 0, 4), ("", 15, 20), ("", 4, 10)])), "book"), ["clip-order"]);
    let in_place = [("", 0, 4), ("customTest='note'", 3, 6), ("", 6, 10), ("class='note'", 15, 20)];
    assert_eq!(codes(&unpacked(&daisy(&in_place)), "book"), ["clip-overlap"]);
}

#[test]
fn zipped_daisy_is_read_in_each_shape() {
    let (folder, mut entries) = (Folder::new(), daisy(&WITH_A_NOTE));
    entries[1].1 = String::from_utf8_lossy(&entries[1].1).replace("0:00:20", "0:07:00").into();
    let names: Vec<_> = entries.iter().map(|(name, _)| format!("My book/{name}")).collect();
    let wrapped: Vec<_> = names.iter().zip(&entries).map(|(name, (_, bytes))| (&**name, bytes.clone())).collect();
    let package = "<package><manifest><item id='a' href='9.smil' media-type='application/smil'/></manifest></package>";
    folder.write("in/flat.zip", zipped(&entries)).write("in/wrapped.daisy", zipped(&wrapped));
    folder
        .write("in/three.zip", zipped(&[("any.opf", package.into()), entries[2].clone()]))
        .write("in/other.zip", zipped(&[]));
    let found = folder.run("check in --format short").exits(1).output.replace(std::path::MAIN_SEPARATOR, "/");
    for place in ["flat.zip/master.smil", "wrapped.daisy/My book/master.smil", "three.zip/9.smil"] {
        assert!(found.contains(place), "{found}");
    }
    folder.run("fix in").says("passed over 2 zipped books").says("0:07:00 -> 0:00:20");
    assert_eq!(codes(&folder, "in/wrapped.daisy"), [""; 0]);
    assert_eq!(codes(&folder, "in/flat.zip"), ["stale-total"]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn whatever_a_book_lacks_is_an_error() {
    for (damage, words) in [
        ("rm a.wav", "`a.wav` does not exist"),
        (": > a.wav", "`a.wav` is empty"),
        ("echo 'Not found' > a.wav", "`a.wav` cannot be read"),
        ("mv a.wav A.WAV", "another case than `A.WAV`"),
        ("rm 10.smil", "`10.smil` does not exist"),
        (": > 10.smil", "`10.smil` is empty"),
        ("sed -i s/ncc.html/gone.html/ 10.smil", "`gone.html` does not exist"),
        ("sed -i s/#h/#gone/ 10.smil", "no element with the id `gone`"),
    ] {
        let folder = unpacked(&daisy(&WITH_A_NOTE));
        folder.shell(&format!("cd book; {damage}; elastime check .")).exits(1).says(words);
        assert_eq!(codes(&folder, "book"), ["missing-media"], "{damage}");
    }
}

#[test]
fn no_total_is_rewritten_over_a_sign_of_lost_narration() {
    let cut_off = |mut entries: Vec<(&'static str, Vec<u8>)>| {
        entries[4].1.truncate(17_000);
        entries
    };
    for (entries, expected) in [
        (daisy(&[("", 0, 4), ("class='note'", 15, 20)]), &["unplayed-audio"][..]),
        (daisy(&[("", 0, 10)]), &["stale-total"; 2]),
        (daisy(&[("", 0, 4), ("class='note'", 15, 20), ("", 6, 10)]), &["stale-total"; 2]),
        (cut_off(daisy(&WITH_A_NOTE)), &["damaged-media"]),
    ] {
        let folder = unpacked(&entries);
        assert_eq!(codes(&folder, "book"), expected);
        assert_eq!(folder.run("fix book --diff").output, "", "{expected:?}");
    }
    let meant = unpacked(&daisy(&[("", 0, 4), ("class='note'", 15, 20)]));
    meant.run("fix book --ignore unplayed-audio --strict").exits(0).says("0:00:20 -> 0:00:14");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn no_total_is_rewritten_over_a_lost_chapter_or_recording() {
    let declare = "sed -i \"s|<head>|&<meta name='ncc:timeInThisSmil' content='0:00:05'/>|\" 10.smil";
    for (damage, words) in [
        ("sed -i /footnote/d 9.smil; rm a.wav".to_owned(), "`a.wav` does not exist"),
        ("sed -i \"s|<ref src='10.smil'/>||\" master.smil".into(), "lists `10.smil`"),
        ("sed -i 's|<h1><a.*Two</a></h1>||' ncc.html; rm 10.smil".into(), "`10.smil` does not exist"),
        ("sed -i 's|<h1><a.*||' ncc.html".into(), "xml-syntax"),
        (format!("{declare}; sed -i 's|<audio[^>]*>||' 10.smil; cp a.wav b.wav"), "this chapter has no clip"),
        ("sed -i /footnote/d 9.smil; sed -i s/0:00:20/0:00:22/ ncc.html master.smil".into(), "may have been lost"),
    ] {
        let folder = unpacked(&daisy(&WITH_A_NOTE));
        folder.shell(&format!("cd book; {damage}; elastime check --strict .")).exits(1).says(words);
        assert_eq!(folder.run("fix book --diff").output, "", "{damage}");
    }
}

#[test]
fn no_result_replaces_a_part_of_a_book() {
    let folder = unpacked(&book());
    for part in ["book/text.xhtml", "book/nav.xhtml", "book/voice.mp3", "META-INF/container.xml"] {
        folder.run(&format!("check book --report book/{part}")).exits(2).says("name another file");
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn a_report_and_a_timeline_follow_the_chapters() {
    let folder = unpacked(&daisy(&WITH_A_NOTE));
    let table = folder.run("timeline book").exits(0).says("0:00:15 to 0:00:20").output;
    assert_eq!(table.lines().count(), 4, "{table}");
    folder.run("timeline book --all").exits(0).says("audio a.wav");
    let report = folder.shell("sed -i s/#h/#gone/ book/*.smil; elastime check book --format short").output;
    assert!(
        report.starts_with("book/9.smil") && report.lines().last().unwrap().starts_with("book/10.smil"),
        "{report}"
    );
}

/// An EPUB of three chapters of 10.9s, with these totals.
fn with_totals(parts: [&str; 3], whole: &str) -> Folder {
    let mut entries = book();
    let (mut metas, mut items, mut spine) = (String::new(), String::new(), String::new());
    let meta = |refines: &str, total: &str| match total {
        "" => String::new(),
        _ => format!("<meta property='media:duration' {refines}>{total}</meta>"),
    };
    let (page, folder) = (entries.remove(4).1, Folder::new());
    entries.retain(|(name, _)| !name.ends_with("smil") && !name.ends_with("mp3"));
    let names = ["book/0.xhtml", "book/0.smil", "book/1.xhtml", "book/1.smil", "book/2.xhtml", "book/2.smil"];
    for (index, part) in parts.iter().enumerate() {
        let (begin, end) = (index * 10_900, index * 10_900 + 10_900);
        let par = format!(
            "<par><text src='{index}.xhtml#w0'/><audio src='voice.mp3' clipBegin='{begin}ms' clipEnd='{end}ms'/></par>"
        );
        let overlay = format!("<smil xmlns='http://www.w3.org/ns/SMIL' version='3.0'><body>{par}</body></smil>");
        entries.extend([(names[2 * index], page.clone()), (names[2 * index + 1], overlay.into())]);
        metas += &meta(&format!("refines='#o{index}'"), part);
        items += &format!(
            "<item id='t{index}' href='{index}.xhtml' media-type='application/xhtml+xml' media-overlay='o{index}'/>"
        );
        items += &format!("<item id='o{index}' href='{index}.smil' media-type='application/smil+xml'/>");
        spine += &format!("<itemref idref='t{index}'/>");
    }
    let mut package = String::from_utf8(entries[2].1.clone()).unwrap();
    for (old, new) in [
        ("(?s)<meta property=\"media.*</meta>", metas + &meta("", whole)),
        ("(?s)<item id=\"text.*smil\\+xml\"/>", items),
        ("<itemref.*?>", spine),
    ] {
        package = regex::Regex::new(old).unwrap().replace(&package, regex::NoExpand(&new)).into();
    }
    entries[2].1 = package.into();
    entries[3].1 = String::from_utf8_lossy(&entries[3].1).replace("text.xhtml", "0.xhtml").into();
    entries.push(("book/voice.mp3", wave(32_700)));
    entries.swap(0, 1);
    folder.write("a.epub", zipped(&entries));
    folder
}

#[test]
fn an_epubs_totals_get_its_tolerance_and_agree_after_fix() {
    for (parts, whole, stale) in [
        (["10s"; 3], "30s", 0),
        (["10.9s"; 3], "32.702s", 0),
        (["10s"; 3], "32.7s", 1),
        (["10s"; 3], "1min", 1),
        (["10s", "5s", "10s"], "25s", 2),
        (["10.9s", "", ""], "", 3),
    ] {
        let folder = with_totals(parts, whole);
        assert_eq!(codes(&folder, "a.epub"), ["stale-total"].repeat(stale), "{parts:?} {whole}");
        folder.run("fix a.epub --strict").exits(0);
        if whole.starts_with("25") || whole.is_empty() {
            let Some(_) = tool("epubcheck") else { continue };
            let verdict = folder.shell("epubcheck a.epub 2>&1").exits(0).output;
            assert!(!verdict.contains("MED-016"), "{verdict}");
        }
    }
}

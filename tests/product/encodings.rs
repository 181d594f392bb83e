//! Files as people save them.

use elastime::{Code, Compiler, Memory, Settings};
use encoding_rs::{BIG5, Encoding, UTF_8, WINDOWS_1252};

use crate::support::Folder;

/// Two slides that have to fill 12s, with `$` for a word that is not ASCII.
fn slides(prolog: &str, [first, second]: [&str; 2]) -> String {
    format!(
        "{prolog}<smil>\n<!-- $ -->\n<body>\n<img src='$.png' dur='{first}'/>\n<img alt=\"$ &amp; co\" src=\"b.png\" dur = \"{second}\" />\n</body>\n</smil>\n"
    )
}

fn assert_fits(save: impl Fn([&str; 2]) -> Vec<u8>) {
    let mut settings = Settings::default();
    settings.duration = Some(("12s".parse().unwrap(), "12s".parse().unwrap()));
    let built = Compiler::new(Memory::default().with("a.smil", save(["2s", "6s"])), settings).build("a.smil").unwrap();
    assert!(built.bytes() == save(["3s", "9s"]), "{}", String::from_utf8_lossy(built.bytes()));
    assert!(built.report().diagnostics().all(|found| found.code == Code::LooseXml));
}

fn declaring(label: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"{label}\"?>\n")
}

#[test]
fn every_encoding_is_kept_even_when_the_declaration_lies() {
    let cases: [(&Encoding, &str, &[&str]); 3] = [
        (UTF_8, "Informação", &["UTF-8", "ISO-8859-1", "UTF-16", "unheard-of"]),
        (WINDOWS_1252, "“Café” à 5€", &["windows-1252", "ISO-8859-1", "UTF-8"]),
        // The second byte of 功 is a backslash.
        (BIG5, "成功的簡報內容", &["Big5", "UTF-8"]),
    ];
    for (encoding, word, labels) in cases {
        for prolog in labels.iter().map(|label| declaring(label)).chain([String::new()]) {
            assert_fits(|times| encoding.encode(&slides(&prolog, times).replace('$', word)).0.into());
        }
    }
    for mark in ["\u{feff}", ""] {
        let text = |times: [&str; 2]| slides(&format!("{mark}{}", declaring("UTF-16")), times).replace('$', "𝄞é");
        assert_fits(|times| text(times).into());
        assert_fits(|times| text(times).encode_utf16().flat_map(u16::to_le_bytes).collect());
        assert_fits(|times| text(times).encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
}

#[test]
fn layout_is_kept() {
    let entities = "<!DOCTYPE smil SYSTEM \"missing.dtd\" [<!ENTITY shop \"Corner > Shop\">]>\n";
    assert_fits(|times| slides("", times).replace('\n', "\r\n").into());
    assert_fits(|times| slides("", times).replacen('\n', "\r", 2).replacen('\n', "\r\n", 2).into());
    assert_fits(|times| slides(&format!("\n\n  {}", declaring("UTF-8")), times).into());
    assert_fits(|times| slides(entities, times).replace('$', "&shop;").into());
    assert_fits(|[first, second]| slides("", [&format!(" {first} "), &format!("\t{second}")]).into());
    assert_fits(|times| {
        let prefixed =
            slides("", times).replace("<img", "<s:img").replace("body", "s:body").replace("/smil", "/s:smil");
        prefixed.replace("<smil", "<s:smil xmlns:s='http://www.w3.org/ns/SMIL'").into()
    });
}

#[test]
fn what_is_not_well_formed_is_reported() {
    let faults = [
        "<smil><body></smil>",
        "<smil/><smil/>",
        "<smil a='1' a='2'/>",
        "<smil a='<'/>",
        "<smil a=1/>",
        "<smil a='1'b='2'/>",
        "<smil>a & b</smil>",
        "<smil>&unheard;</smil>",
        "<smil>&#0;</smil>",
        "<smil>\u{1}</smil>",
        "<smil>]]></smil>",
        "<smil><!-- a -- b --></smil>",
        "<smil><1a/></smil>",
        "<smil/>trailing",
        "<smil><?xml version='1.0'?></smil>",
        "<smil><body>",
        "",
    ];
    for text in faults {
        let report = Compiler::new(Memory::default().with("a", text), Settings::default()).check("a").unwrap();
        assert!(report.diagnostics().any(|found| found.code == Code::XmlSyntax), "{text}");
    }
}

#[test]
fn external_entities_are_not_read() {
    let folder = Folder::new();
    folder.write("length.txt", "7s");
    folder.write(
        "a.smil",
        "<!DOCTYPE smil [<!ENTITY e SYSTEM 'length.txt'>]><smil><body><img src='a' dur='&e;'/></body></smil>",
    );
    let run = folder.run("timeline a.smil").exits(1);
    assert!(!run.output.contains("7s") && !run.errors.contains("7s"), "{run:?}");
}

#[test]
fn configuration_and_tension_files_get_the_same_care() {
    let folder = Folder::with_samples();
    let (config, problem) = (folder.read("samples/tv/elastime.toml"), folder.read("samples/three-slides.tension"));
    let expected = folder.run("build samples/tv/forecast.ncl").exits(0).output;
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for save in
        [|text: String| text.into_bytes(), |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        folder.write("samples/tv/elastime.toml", save(windows(&config))).write("a.tension", save(windows(&problem)));
        assert_eq!(folder.run("build samples/tv/forecast.ncl").exits(0).output, expected);
        assert_eq!(folder.run("solve a.tension --format json").exits(0).json()["objective"], 4);
    }
    folder.write("samples/tv/elastime.toml", config.replace("flex", "felx"));
    folder
        .run("check samples/tv --format short")
        .exits(1)
        .says("elastime.toml:9:1: error[invalid-annotation]")
        .says("felx");
    folder.write("samples/tv/elastime.toml", format!("{config}[[rule]]\nselect = '#nobody'\nflex = '1s'\n"));
    folder.run("check samples/tv --format short").says("#nobody");
    folder.write("a.tension", problem.replace("3 6 9", "3 6.5 9"));
    folder.run("solve a.tension").exits(1).says("a.tension:4:9").says("6.5");
}

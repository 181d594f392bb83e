//! What is well-formed, against xmllint.

use std::collections::BTreeSet;

use elastime::{Code, Compiler, Disk, Settings};
use fastrand::Rng;

use crate::support::{Folder, smil, tool};

const SOUND: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE smil [
<!ENTITY shop "Corner">
<!ATTLIST img alt CDATA #IMPLIED fit (fill|meet) "meet">
<!-- Slides -->
]>
<?player mode="full"?>
<smil xmlns:x="urn:x"><!-- One --><body>
<img src='a.png' alt="&shop; &amp; caf&#233;" dur="2s" x:y="é"/>
<text><![CDATA[a < b]]> c</text>
</body></smil>
"#;

fn mutant(rng: &mut Rng) -> Vec<u8> {
    let (mut bytes, marks) = (SOUND.as_bytes().to_vec(), b"<>&\"'=/?!-[];# \nxX1\xe9");
    let at = rng.usize(..bytes.len());
    match rng.u8(..3) {
        0 => drop(bytes.remove(at)),
        1 => bytes.insert(at, marks[rng.usize(..marks.len())]),
        _ => bytes[at] = marks[rng.usize(..marks.len())],
    }
    bytes
}

#[test]
fn a_file_has_a_finding_about_its_xml_exactly_if_xmllint_rejects_it() {
    let (Some(_), folder) = (tool("xmllint"), Folder::new()) else { return };
    let names: Vec<_> = (0..3000).map(|seed| format!("{seed}.smil")).collect();
    for (seed, name) in (0..).zip(&names) {
        folder.write(name, mutant(&mut Rng::with_seed(seed)));
    }
    let complaints = folder.shell("xmllint --noout --nonet *.smil").errors;
    let with = |words: &str| -> BTreeSet<_> {
        complaints.lines().filter(|line| line.contains(words)).filter_map(|line| line.split(':').next()).collect()
    };
    // It accepts a file with a wrong namespace or a warning, so there either answer will do.
    let (rejected, doubted) = (with(": parser error"), &with(": namespace ") | &with(" warning "));
    let (compiler, mut disagreements) = (Compiler::new(Disk, Settings::default()), String::new());
    for name in &names {
        let report = compiler.check(folder.path(name)).unwrap();
        let found = report.diagnostics().find(|found| matches!(found.code, Code::XmlSyntax | Code::LooseXml));
        let is_other_root = found.is_some_and(|found| found.message.contains("as the root element"));
        // xmllint reads an internal subset even after the DOCTYPE has been closed.
        let is_read_too_far = std::fs::read(folder.path(name)).unwrap().windows(2).any(|pair| pair == b">[");
        if found.is_some() != rejected.contains(&**name)
            && !doubted.contains(&**name)
            && !is_other_root
            && !is_read_too_far
        {
            let theirs = complaints.lines().skip_while(|line| !line.starts_with(&format!("{name}:"))).take(2);
            disagreements +=
                &format!("{name}: {:?} against {:?}\n", found.map(|found| &found.message), theirs.collect::<Vec<_>>());
        }
    }
    assert!(disagreements.is_empty() && rejected.len() > 1000, "{disagreements}");
}

#[test]
fn a_near_miss_is_reported_and_stops_neither_build_nor_fix() {
    let slot = smil("<par dur='10s'><img src='a' dur='11s'/></par>");
    for text in [
        format!("\n<?xml version='1.0'?>{slot}"),
        format!("<?xml version='1.0' encoding=“UTF-8”?>{slot}"),
        slot.replace("<img", "<img rn:mediaOpacity='40%'"),
    ] {
        let folder = Folder::new();
        folder.write("a.smil", &text).run("check a.smil --ignore cut --strict").exits(1).says("loose-xml");
        folder.run("build a.smil --flex img=50%").exits(0).says("loose-xml").says("11s -> 10s");
        folder.run("fix a.smil").exits(0);
        assert_eq!(folder.read("a.smil"), text.replace("11s", "10s"));
    }
    Folder::new()
        .write("a.smil", "<smil><body><img dur='1s' el:flex='1s'/></body></smil>")
        .run("build a.smil")
        .exits(1);
}

#[test]
fn timing_that_a_doctype_brings_is_noted() {
    for (subset, words) in [
        ("<!ATTLIST par endsync CDATA 'first'>", "timing defaults"),
        ("<!ATTLIST img alt CDATA #IMPLIED fill (freeze | remove) #FIXED 'freeze'>", "timing defaults"),
        ("<!ENTITY % all \"<!ATTLIST img dur CDATA '5s'>\">%all;", "timing defaults"),
        ("<!ENTITY ad '&#60;img src=&#34;ad&#34; dur=&#34;5s&#34;/>'>", "markup in the entity"),
    ] {
        let body = if subset.contains(" ad ") { "&ad;" } else { "<par><img src='a' dur='1s'/></par>" };
        let folder = Folder::new();
        folder.write("a.smil", format!("<!DOCTYPE smil [{subset}]>{}", smil(body)));
        folder.run("check a.smil --strict").exits(0).says("not-analysed").says(words);
    }
}

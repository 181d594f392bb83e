//! The timeline as a page, in a real browser, and as a picture.

use crate::support::{Folder, smil, tool};

pub const MARKUP: &str = "</script><img src=x onerror=\"document.title='ran'\"><!--";

pub fn escaped_markup() -> String {
    MARKUP.replace('<', "&lt;").replace('"', "&quot;")
}

/// What Chromium makes of a page once these keys are pressed, up to its data.
pub fn after_keys(folder: &Folder, page: &str, keys: &str) -> String {
    let press = format!(
        "<script>for (const key of {keys}) document.dispatchEvent(new KeyboardEvent('keydown', {{key}}))</script>"
    );
    folder.write("page.html", page.replace("default-src 'none'", "").replace("</body>", &format!("{press}</body>")));
    let options = "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile";
    let dump = folder.shell(&format!("chromium {options} --dump-dom page.html")).exits(0).output;
    dump.split("<script type=").next().unwrap().to_owned()
}

fn with_markup() -> Folder {
    let (folder, escaped) = (Folder::new(), escaped_markup());
    let many = "<img src='b.png' dur='1s'/>".repeat(10_000);
    folder.write(
        "<b>&.smil",
        smil(&format!("<par dur='4s'>\n<img id=\"{escaped}\" src=\"{escaped}\" dur='5s'/>\n</par>{many}")),
    );
    folder
}

#[test]
#[cfg_attr(windows, ignore = "needs `<` in a file's name")]
fn the_page_shows_markup_as_text_and_follows_the_keyboard() {
    let (Some(_), folder) = (tool("chromium"), with_markup()) else { return };
    let page = folder.run("timeline <b>&.smil --format html").exits(0).output;
    assert!(!page.contains("://"), "the page names an address");

    let at_finding = after_keys(&folder, &page, "['n']");
    assert!(
        at_finding.contains("warning[cut]") && at_finding.contains("&lt;b&gt;&amp;.smil:2  &lt;img id="),
        "{at_finding}"
    );
    assert!(at_finding.contains("<span class=\"name\">&lt;/script&gt;&lt;img src=x"), "{at_finding}");
    assert!(!at_finding.contains("<title>ran"));
    let at_end = after_keys(&folder, &page, "['End']");
    assert!(at_end.contains("2:46:43 to 2:46:44"), "{at_end}");
    assert!(at_end.matches("class=\"row\"").count() < 100, "rows out of view are drawn");
}

#[test]
#[cfg_attr(windows, ignore = "needs `<` in a file's name")]
fn the_picture_is_well_formed_and_holds_markup_as_text() {
    let picture = with_markup().run("timeline <b>&.smil --format svg").exits(0).output;
    let mut reader = quick_xml::Reader::from_str(&picture);
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(tag) | quick_xml::events::Event::Empty(tag) => {
                assert!(!["img", "script", "b"].contains(&tag.name().as_ref()), "{tag:?}");
            }
            quick_xml::events::Event::Eof => break,
            _ => {}
        }
    }
    assert!(picture.contains("&lt;/script&gt;"));
}

//! The schedule as a page, in a real browser.

use super::{daily, playlist};
use crate::page::{MARKUP, after_keys, escaped_markup};
use crate::support::{Folder, smil, tool};

#[test]
fn the_page_finds_blanks_turns_weeks_and_shows_markup_as_text() {
    let Some(_) = tool("chromium") else { return };
    let content =
        format!("<img src=\"{0}\" region=\"{0}\" dur='indefinite'/>{1}", escaped_markup(), playlist(&[("ad", 10)]));
    let folder = Folder::new();
    folder.write("a.smil", smil(&format!("<par>{}</par>", daily("day", "09:00", "18:00", &content))));
    let page = folder.run("schedule a.smil --from 2026-03-02 --days 10 --tz UTC --format html").exits(0).output;
    assert!(!page.contains("://") && !page.contains(MARKUP), "the page names an address, or has markup");

    let at_blank = after_keys(&folder, &page, "['n', 'n']");
    assert_eq!(at_blank.matches("class=\"day\"").count(), 2 * 7);
    assert!(at_blank.contains("Mon 2 Mar, 18:00–24:00 (6h)") && at_blank.contains("15h blank"), "{at_blank}");
    assert!(
        at_blank.contains("<h2 class=\"\">&lt;/script&gt;&lt;img src=x") && !at_blank.contains("<title>ran"),
        "{at_blank}"
    );
    let next_week = after_keys(&folder, &page, "[']']");
    assert_eq!(next_week.matches("class=\"day\"").count(), 2 * 3);
    assert!(next_week.contains("Wed 11 Mar"), "{next_week}");
}

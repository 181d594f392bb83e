//! `timeline --event` and `--until`, and the table that they are shown in.

use elastime::{Settings, Timeline};

use crate::support::{Folder, smil, timeline};

fn watched(document: &str, events: &[(&str, &str)], until: Option<&str>) -> Timeline {
    let mut settings = Settings::default();
    settings.events = events.iter().map(|&(at, name)| (at.parse().unwrap(), name.into())).collect();
    settings.until = until.map(|until| until.parse().unwrap());
    timeline(document, settings)
}

fn plays(timeline: &Timeline, id: &str) -> String {
    let intervals = timeline.track(id).unwrap().intervals.iter();
    let spelt = intervals.map(|it| {
        format!("{}{}..{}", it.anchor.as_ref().map_or(String::new(), |at| format!("{at}+")), it.begin, it.end)
    });
    spelt.collect::<Vec<_>>().join(" ")
}

const TELEVISION: &str = r#"<ncl><head><connectorBase>
  <causalConnector id="show"><simpleCondition role="onBegin"/><simpleAction role="start"/></causalConnector>
  <causalConnector id="again"><simpleCondition role="onEnd"/><simpleAction role="start"/></causalConnector>
  <causalConnector id="red"><simpleCondition role="onSelection" key="RED"/><simpleAction role="start"/></causalConnector>
  <causalConnector id="pick"><simpleCondition role="onSelection"/><simpleAction role="start"/></causalConnector>
</connectorBase></head><body>
  <port id="p1" component="film"/><port id="p2" component="tick"/><port id="p3" component="left"/><port id="p4" component="right"/>
  <media id="film" src="f.mp4"><property name="explicitDur" value="60s"/><area id="goal" begin="45s"/></media>
  <media id="icon" src="i.png"><property name="explicitDur" value="6s"/></media>
  <media id="shop" src="s.png"><property name="explicitDur" value="10s"/></media>
  <media id="tick" src="t.png"><property name="explicitDur" value="2s"/></media>
  <media id="left" src="l.png"><property name="focusIndex" value="1"/><property name="moveRight" value="2"/></media>
  <media id="right" src="r.png"><property name="focusIndex" value="2"/></media>
  <media id="page" src="p.png"><property name="explicitDur" value="3s"/></media>
  <link xconnector="show"><bind role="onBegin" component="film" interface="goal"/><bind role="start" component="icon"/></link>
  <link xconnector="red"><bind role="onSelection" component="icon"/><bind role="start" component="shop"/></link>
  <link xconnector="again"><bind role="onEnd" component="tick"/><bind role="start" component="tick"/></link>
  <link xconnector="pick"><bind role="onSelection" component="right"/><bind role="start" component="page"/></link>
</body></ncl>"#;

#[test]
fn a_key_works_while_its_object_is_there() {
    assert_eq!(plays(&watched(TELEVISION, &[("47s", "RED")], None), "shop"), "47s..57s");
    let folder = Folder::new();
    folder.write("a.ncl", TELEVISION);
    folder
        .run("timeline a.ncl --event 52s=RED")
        .exits(0)
        .says("`icon` is not there then")
        .says("from 45s until just before 51s");
    folder.run("timeline a.ncl --event 47s=RDE").says("nothing waits for `RDE`").says("`RED`, `right.selection`");
    folder.run("timeline a.ncl --event RED").exits(2).says("47s=RED");
    folder.run("timeline a.ncl").says("icon.selection(RED) can come from 45s to 51s");
}

#[test]
fn the_cursor_moves_the_focus_and_enter_selects() {
    let events = [("1s", "ENTER"), ("2s", "CURSOR_RIGHT"), ("3s", "ENTER"), ("9s", "right")];
    let timeline = watched(TELEVISION, &events, None);
    assert_eq!(plays(&timeline, "page"), "3s..6s 9s..12s");
    assert_eq!(plays(&timeline, "shop"), "");
}

#[test]
fn until_lists_every_turn_and_keeps_the_anchors() {
    let links = watched(TELEVISION, &[], Some("1h"));
    assert_eq!(links.track("tick").unwrap().intervals.len(), 1800);
    assert_eq!(plays(&links, "shop"), "icon.selection(RED)+0s..10s");

    let body = r#"<par><seq repeatCount="indefinite"><img id="a" dur="2s"/><img id="b" dur="3s"/></seq>
        <img id="c" begin="a.click" dur="1s"/><seq><video src="far.mp4"/><img id="d" dur="1s"/></seq></par>"#;
    let tree = watched(&smil(body), &[], Some("8s"));
    assert_eq!(plays(&tree, "b"), "2s..5s 7s..10s");
    assert_eq!((plays(&tree, "c"), plays(&tree, "d")), ("a.click+0s..1s".into(), "far.mp4.end+0s..1s".into()));
    assert_eq!(watched(&smil(body), &[], Some("5h")).track("a").unwrap().intervals.len(), 3600);
}

#[test]
fn a_hyperlink_winds_the_document_to_its_target() {
    let body = r##"<par><audio id="voice" dur="30s"/><seq>
        <a href="#c"><img id="a" dur="10s"/></a><img id="b" dur="10s"/><img id="c" dur="10s"/></seq></par>"##;
    for event in ["a.activateEvent", "a", "#c"] {
        let timeline = watched(&smil(body), &[("4s", event)], None);
        assert_eq!(
            ["voice", "a", "b", "c"].map(|id| plays(&timeline, id)),
            ["0s..4s 4s..14s", "0s..4s", "", "4s..14s"]
        );
        assert_eq!(timeline.duration().to_string(), "14s");
    }
}

#[test]
fn a_hyperlink_starts_what_is_not_scheduled() {
    let body = r##"<a href="#map"><img id="home" dur="indefinite"/></a><par><img id="map" dur="20s"/></par><img id="last" dur="5s"/>"##;
    let timeline = watched(&smil(body), &[("4s", "home.click")], None);
    assert_eq!(["home", "map", "last"].map(|id| plays(&timeline, id)), ["0s..4s", "4s..24s", "24s..29s"]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn rows_fit_the_terminal() {
    let folder = Folder::new();
    let far = r#"<img src="a-very-long-name-for-the-picture-of-the-day.png" begin="wallclock(R/2026-01-01+w1T09:00:00/P1D)" dur="5s"/>"#;
    folder.write("a.ncl", TELEVISION).write("a.smil", smil(&format!("<par><par><par>{far}</par></par></par>")));
    for (columns, file) in [(60, "a.smil"), (80, "a.smil"), (60, "a.ncl --until 1min"), (80, "a.ncl")] {
        let table = folder.shell(&format!("COLUMNS={columns} elastime timeline {file}")).exits(0).output;
        assert!(table.lines().all(|line| line.chars().count() <= columns), "{table}");
    }
}

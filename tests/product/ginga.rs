//! `--player ginga`: what Ginga refuses to load, and fits that it plays as they were chosen.

use crate::support::Folder;

const CONNECTOR: &str = r#"<connectorBase><causalConnector id="next"><simpleCondition role="onEnd"/><simpleAction role="start"/></causalConnector></connectorBase>"#;
const MEDIA: &str = r#"<port id="p" component="a"/>
    <media id="a" src="a.png"><property name="explicitDur" value="10s"/></media>
    <media id="b" src="b.png"><property name="explicitDur" value="10s"/></media>"#;
const LINK: &str =
    r#"<link id="then" xconnector="next"><bind role="onEnd" component="a"/><bind role="start" component="b"/></link>"#;

fn document() -> String {
    format!("<ncl><head>{CONNECTOR}</head><body>{MEDIA}{LINK}</body></ncl>")
}

#[test]
fn what_its_parser_refuses_is_reported() {
    let folder = Folder::new();
    folder.write("a.ncl", document()).run("check a.ncl --player ginga --strict").exits(0);
    folder.write("odd.ncl", r#"<ncl><head><connectorBase><meta/></connectorBase></head></ncl>"#);
    for (old, new, reason) in [
        ("<head>", "<head><meta/>", "the element `meta`"),
        ("<head>", r#"<head><area id="x"/>"#, "no `area` in `head`"),
        (r#"src="b.png""#, r#"src="b.png" alt="b""#, "the attribute `alt` of `media`"),
        (r#"<port id="p""#, "<port", "has no `id`"),
        (r#"id="p""#, r#"id="início""#, "may not hold `í`"),
        (r#"id="p""#, r#"id="next""#, "more than one element"),
        (r#"src="b.png""#, r#"src="b.png" descriptor="d""#, "no `descriptor` with the id `d`"),
        (r#"src="b.png""#, r#"src="b.png" refer="a""#, "beside `src`"),
        (r#"<bind role="start" component="b"/>"#, "", "the role `start`"),
        (r#"component="b""#, r#"component="b" interface="left""#, "declares no area, port or property `left`"),
        (r#"component="b""#, r#"component="b" interface="explicitDur""#, "bound to a medium"),
        (r#"role="onEnd""#, r#"role="onFinish""#, "needs an `eventType`"),
        (r#"b.png">"#, r#"b.png"><area id="x" begin="500ms"/>"#, "the time `500ms`"),
        ("<connectorBase>", r#"<connectorBase><importBase alias="o" documentURI="odd.ncl"/>"#, "the element `meta`"),
        ("<head>", r#"<head><ruleBase><importBase alias="o" documentURI="odd.ncl"/></ruleBase>"#, "has no `ruleBase`"),
        ("<connectorBase>", r#"<connectorBase><importBase alias="o" documentURI="a.ncl"/>"#, "leads back"),
    ] {
        folder.write("a.ncl", document().replace(old, new));
        folder.run("check a.ncl --player ginga --format short").says("Ginga refuses the document").says(reason);
    }
}

#[test]
fn a_delay_that_it_would_lose_is_not_chosen() {
    let (folder, delay) = (Folder::new(), "[[rule]]\nselect = \"#then\"\ndelay = \"0s..3s\"\n");
    folder.write("a.ncl", document()).write("elastime.toml", delay);
    folder.run("build a.ncl --duration 22s --flex img=50%").exits(0).says("delay (none) -> 2s");
    let built = folder.run("build a.ncl --duration 22s --flex img=50% --player ginga --strict").exits(0);
    assert_eq!(built.output, document().replace("10s", "11s"));
    let refused = folder.run("build a.ncl --duration 22s --player ginga").exits(1).says("the action is lost");
    assert_eq!(refused.output, "");
}

#[test]
fn what_ginga_refuses_is_not_built_for_it() {
    let folder = Folder::new();
    folder.write(
        "a.ncl",
        r#"<ncl id="n"><body><port id="p" component="a"/><media id="a" src="a.png" colour="red"/></body></ncl>"#,
    );
    folder.run("build a.ncl -o b.ncl --player ginga").exits(1).says("nothing is written").says("colour");
    assert!(!folder.path("b.ncl").exists());
}

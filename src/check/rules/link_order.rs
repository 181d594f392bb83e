use crate::base::{Code, Finding};
use crate::check::rule::{Doubt, Rule};
use crate::model::Link;
use crate::play::{self, Played, Quirk, Telling};

pub(super) const LINK_ORDER: Rule = Rule {
    code: Code::LinkOrder,
    is_quiet_under: &[Doubt::BrokenLinks],
    what: "Two NCL links fire on one event, and the timeline depends on which runs first. The standard leaves that open.\n\
           elastime runs them in the order of the document, and Ginga the other way round.",
    example: r#"<ncl>
  <head><connectorBase>
    <causalConnector id="show"><simpleCondition role="onEnd"/><simpleAction role="start"/></causalConnector>
    <causalConnector id="hide"><simpleCondition role="onEnd"/><simpleAction role="stop"/></causalConnector>
  </connectorBase></head>
  <body>
    <port id="first" component="a"/>
    <media id="a" src="a.png"><property name="explicitDur" value="4s"/></media>
    <media id="b" src="b.png"><property name="explicitDur" value="4s"/></media>
    <link xconnector="show"><bind role="onEnd" component="a"/><bind role="start" component="b"/></link>
    <link xconnector="hide"><bind role="onEnd" component="a"/><bind role="stop" component="b"/></link>
  </body>
</ncl>"#,
    mend: "Put the actions in one link, whose `compoundAction` has `operator=\"seq\"`, or delay one of them.",
};

/// What one of the links cuts follows from their order, and so is no finding of its own.
pub(in crate::check) fn check(Played { document, scenario, playback }: &Played, findings: &mut Vec<Finding>) {
    for Telling { departure: (_, span), changed } in
        play::telling(document, scenario, playback, |quirk| quirk == Quirk::LastLinkFirst)
    {
        let Some(later) = document.links.iter().find(|link| link.tag == span) else { continue };
        let shares_event =
            |link: &&Link| link.triggers.iter().any(|one| later.triggers.iter().any(|other| one.is_same_event(other)));
        let rivals: Vec<_> = document.links.iter().filter(shares_event).collect();
        let binds: Vec<_> =
            rivals.iter().flat_map(|link| &link.actions).map(|&action| document.actions[action].tag).collect();
        findings.retain(|finding| finding.code != Code::Cut || !finding.places().any(|place| binds.contains(&place)));
        let message =
            format!("the order of two links on one event is open, and decides how {} plays", document.name(changed));
        let mut finding = Finding::new(Code::LinkOrder, span, message);
        finding.labels.extend(
            rivals.iter().filter(|link| link.tag != span).map(|link| (link.tag, "this fires on it too".into())),
        );
        findings
            .push(finding.help("put the actions in one link with `operator=\"seq\"`; Ginga runs the later link first"));
    }
}

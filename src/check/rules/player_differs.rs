use super::{Context, Page};
use crate::base::{Code, Edit, Finding, Player, Span, Time, quoted};
use crate::model::{Base, Dialect, Document, ElementId, EndSync, Kind, Scenario};
use crate::parse::xml;
use crate::play::{self, Playback, Quirk};

pub(super) const PAGE: Page = Page {
    what: "The player named by `--player` will not play this as the standard says. For `ginga`, a departure is \
           reported only\nif it changes this document's timeline.",
    example: r#"<!-- with --player signageos -->
<img src="a.png" dur="500ms"/>"#,
    mend: "Write it in a way that the player follows: here `0.5s`, which `fix --player signageos` does.",
};

pub(in crate::check) fn check(context: &Context, scenario: &Scenario, player: Player, findings: &mut Vec<Finding>) {
    let document = context.document;
    match (player, document.dialect) {
        (Player::Ginga, Dialect::Ncl) => ginga(context, scenario, findings),
        (Player::SignageOs, Dialect::Smil) => document.ids().for_each(|id| signageos(document, id, findings)),
        (Player::Garlic, Dialect::Smil) => document.ids().for_each(|id| garlic(document, id, findings)),
        _ => {}
    }
}

fn differs(span: Span, message: impl Into<String>) -> Finding {
    Finding::new(Code::PlayerDiffers, span, message)
}

fn ignored<'a>(
    player: &'a str,
    attributes: impl IntoIterator<Item = (&'a str, Option<Span>)>,
) -> impl Iterator<Item = Finding> {
    attributes.into_iter().filter_map(move |(name, span)| Some(differs(span?, format!("{player} ignores `{name}`"))))
}

fn clip_begin(document: &Document, id: ElementId) -> Option<Span> {
    document[id].clip().begin.filter(|begin| begin.value > Time::ZERO).map(|begin| begin.span)
}

fn signageos(document: &Document, id: ElementId, findings: &mut Vec<Finding>) {
    let (element, timing) = (&document[id], document[id].timing());
    if let Some(duration) = element.fixed_duration() {
        let text = document.text(duration.span);
        let digits: String = text.chars().filter(|character| character.is_ascii_digit() || *character == '.').collect();
        if let Some(read) = digits.parse::<Time>().ok().filter(|&read| read != duration.value && !text.contains('&')) {
            let finding = differs(
                duration.span,
                format!("signageOS keeps only the digits of {}, and plays it for {read}", quoted(text)),
            );
            findings.push(
                finding
                    .help(format!("write `{}`", duration.value))
                    .fix(Edit::new(duration.span, duration.value.to_string())),
            );
        }
    } else if element.duration.is_none() && matches!(element.kind, Kind::Image | Kind::Text) {
        findings.push(
            differs(element.tag, format!("signageOS shows {} for 5s, since it has no `dur`", document.name(id)))
                .help("give it a `dur`"),
        );
    }
    let attributes = [
        ("clipBegin", clip_begin(document, id)),
        ("repeatDur", timing.repeat_duration.map(|value| value.span)),
        (
            "endsync",
            timing.end_sync.filter(|end_sync| end_sync.value != EndSync::Foreground).map(|end_sync| end_sync.span),
        ),
    ];
    findings.extend(ignored("signageOS", attributes));
}

fn garlic(document: &Document, id: ElementId, findings: &mut Vec<Finding>) {
    let (element, timing) = (&document[id], document[id].timing());
    let old_repeat = timing
        .repeat_count
        .map(|count| count.span)
        .filter(|_| xml::value_in_tag(&document.source, element.tag, "repeatCount").is_none());
    let [min, max, repeat_duration] =
        [timing.min, timing.max, timing.repeat_duration].map(|value| value.map(|value| value.span));
    let attributes = [
        ("min", min),
        ("max", max),
        ("repeatDur", repeat_duration),
        ("clipBegin", clip_begin(document, id)),
        ("repeat", old_repeat),
    ];
    findings.extend(ignored("garlic-player", attributes));
    for trigger in
        timing.begin.iter().chain(&timing.end).filter(|trigger| matches!(trigger.value.base, Base::External(_)))
    {
        let period =
            document.text(trigger.span).strip_prefix("wallclock").and_then(|text| Some(text.rsplit_once("/P")?.1));
        if period.is_some_and(|period| !period.contains(|digit| matches!(digit, '1'..='9'))) {
            findings.push(differs(trigger.span, "a period of zero hangs garlic-player"));
        }
    }
}

fn describe(quirk: Quirk) -> &'static str {
    match quirk {
        Quirk::ConditionDelayIgnored => "ignores the delay of a condition",
        Quirk::CompoundDelayIgnored => "ignores the delay of a compound action",
        Quirk::AndIsOr => "takes `and` for `or`, and fires this link on each trigger",
        Quirk::BindOrder => "runs these actions in the order of the binds, not of the connector",
        Quirk::DelayedActionLost => {
            "ends the context during this delay, since nothing else plays, and the action is lost"
        }
        Quirk::OpenAreaNeverEnds => "never fires the end of an area that has no `end`",
        Quirk::StoppedChildUnheard => "does not fire this when the context around the object is stopped",
        Quirk::StopEndsOnlyArea => "stops only the area, not its whole medium",
        Quirk::StartsAreaEarly => "begins this area early, though its medium is playing already",
        Quirk::StartRestartsPaused => "restarts an object that is started while paused",
        Quirk::RepeatIgnored => "ignores `repeat`",
        Quirk::ReferSharesInstance => "makes no new instance for `refer`",
        Quirk::SwitchNeverEnds => "never ends a switch when its child ends",
        Quirk::WholeSecondSeek => "cuts the begin and the length of a started area to whole seconds",
        Quirk::AreaStartUnheard => "does not fire the begin of a medium that is started at an area",
        Quirk::EmptyDurationHides => "lets an `explicitDur` with no value hide the descriptor's",
        Quirk::ContentEndsFirst => "ends a medium with its content, before this duration is over",
    }
}

/// The departures of these kinds that change the timeline.
fn departures(
    &Context { document, playback }: &Context,
    scenario: &Scenario,
    counts: fn(Quirk) -> bool,
) -> Vec<Finding> {
    let finding = |&(quirk, span): &(Quirk, Span)| {
        let theirs = play::play_with_quirk(document, scenario, quirk);
        let mut changed = document.ids().filter(|&id| theirs[id].intervals != playback[id].intervals);
        let id = changed.clone().find(|&id| !document[id].kind.is_container()).or_else(|| changed.next())?;
        let finding = differs(span, format!("Ginga {}", describe(quirk)));
        Some(if document[id].tag == span {
            finding
        } else {
            finding.label(document[id].tag, "so this plays otherwise")
        })
    };
    playback
        .trace
        .iter()
        .flat_map(|trace| &trace.departures)
        .filter(|departure| counts(departure.0))
        .filter_map(finding)
        .collect()
}

/// `build` says this unasked, since it may have written the delay itself.
pub(crate) fn delays_that_ginga_loses(document: &Document, scenario: &Scenario, playback: &Playback) -> Vec<Finding> {
    departures(&Context { document, playback }, scenario, |quirk| quirk == Quirk::DelayedActionLost)
}

fn ginga(context: &Context, scenario: &Scenario, findings: &mut Vec<Finding>) {
    let document = context.document;
    findings.extend(departures(context, scenario, |_| true));
    if let Some(&span) = document.annotation_spans.iter().find(|&&span| !document.text(span).starts_with("xmlns")) {
        findings.push(
            differs(span, "Ginga refuses a document with annotations in it")
                .help("play what `elastime build` writes, or move them to elastime.toml"),
        );
    }
    findings
        .extend(document.foreign.iter().map(|&span| differs(span, "Ginga refuses a document that has this element")));
}

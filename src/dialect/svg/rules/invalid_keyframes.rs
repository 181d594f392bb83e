use crate::base::{Code, Edit, Finding, Span, counted, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::svg::browsers::Support;
use crate::parse::xml::{Attribute, Node};

pub(super) const INVALID_KEYFRAMES: Rule = Rule {
    code: Code::InvalidKeyframes,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "The `values`, `keyTimes`, `keySplines` and `keyPoints` of an SVG animation disagree, so browsers drop it, mostly \
           in silence.\nIt still keeps time for others. A list that only one browser drops gets `player-differs`.",
    example: r#"<svg xmlns="http://www.w3.org/2000/svg">
  <circle r="4"><animate attributeName="r" dur="1s" values="4;8;4" keyTimes="0;0.5;0.999"/></circle>
</svg>"#,
    mend: "Give one key time for each value, rising from 0 to 1, and one spline for each step. `fix` makes a last key time \
           that is\nwithin a hundredth of 1 into 1.",
};

/// An empty item is a value like any other for these.
const TEXT_ATTRIBUTES: [&str; 5] = ["class", "href", "xlink:href", "style", "font-family"];

struct Fault {
    span: Span,
    what: String,
    /// Which browsers play the animation all the same.
    support: Support,
    mend: Option<Edit>,
}

type Checked<T = ()> = Result<T, Fault>;

/// Fails with `what` unless the condition holds.
fn require(holds: bool, list: Attribute, support: Support, what: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Fault { span: list.span(), what: what(), support, mend: None }) }
}

/// The items of a list. One semicolon may end it.
fn items(list: Attribute) -> Vec<String> {
    let text = list.value();
    text.strip_suffix(';').unwrap_or(&text).split(';').map(|item| item.trim().to_owned()).collect()
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn numbers(list: Attribute) -> Checked<Vec<f64>> {
    let items = items(list);
    let other = items.iter().find(|item| number(item).is_none());
    require(other.is_none(), list, Support::Neither, || {
        let found = other.filter(|item| !item.is_empty()).map_or("an empty item".into(), |item| quoted(item));
        format!("`{}` must be numbers with `;` between them, but has {found}", list.name())
    })?;
    Ok(items.iter().filter_map(|item| number(item)).collect())
}

pub(in crate::dialect::svg) fn check(node: Node, target: Option<Node>) -> Option<Finding> {
    let Fault { span, what, support, mend } =
        (node.name() != "set").then(|| check_values(node, target).and_then(|()| check_lists(node)).err()).flatten()?;
    let (code, outcome) = match support {
        Support::Neither => (Code::InvalidKeyframes, "browsers drop the animation"),
        Support::OnlyChromium => (Code::PlayerDiffers, "Firefox drops the animation, though Chromium plays it"),
        Support::OnlyFirefox => (Code::PlayerDiffers, "Chromium drops the animation, though Firefox plays it"),
        Support::Both => (Code::PlayerDiffers, "Firefox eases the animation and Chromium does not"),
    };
    let help = mend.as_ref().map(|mend| format!("write `{}`", mend.text));
    Some(Finding { help, fix: mend.into_iter().collect(), ..Finding::new(code, span, format!("{what}, so {outcome}")) })
}

/// The key times, unless they are those that the animation would have without them.
pub(in crate::dialect::svg) fn uneven_key_times(node: Node) -> Vec<f64> {
    let mode = node.value("calcMode").unwrap_or_default();
    let list = node.attribute("keyTimes").filter(|_| mode != "paced" && node.name() != "set");
    let times = list.and_then(|list| numbers(list).ok()).unwrap_or_default();
    let steps = if mode == "discrete" { times.len() } else { times.len().saturating_sub(1) };
    let is_even = times.iter().enumerate().all(|(step, time)| (time - step as f64 / steps as f64).abs() < 1e-4);
    if is_even { Vec::new() } else { times }
}

/// Only the slips that leave no doubt, since what a value may be depends on the attribute.
fn check_values(node: Node, target: Option<Node>) -> Checked {
    const SINGLE_NUMBERS: [&str; 12] = [
        "opacity",
        "fill-opacity",
        "stroke-opacity",
        "r",
        "cx",
        "cy",
        "x1",
        "x2",
        "y1",
        "y2",
        "stroke-width",
        "stroke-dashoffset",
    ];
    let name = node.value("attributeName").filter(|_| node.name() == "animate").unwrap_or_default();
    let is_placed =
        matches!(&*name, "x" | "y" | "width" | "height") && target.is_some_and(|target| target.name() == "rect");
    if let Some(values) = node.attribute("values").filter(|_| is_placed || SINGLE_NUMBERS.contains(&&*name)) {
        let is_word = |item: &str| {
            item.chars().all(char::is_alphabetic) && !["", "auto", "inherit", "initial", "unset"].contains(&item)
        };
        let other = items(values).into_iter().find(|item| is_word(item) || (item.contains(',') && !item.contains('(')));
        require(other.is_none(), values, Support::Neither, || {
            format!("{} is no value for `{name}`", quoted(&other.unwrap_or_default()))
        })?;
    }
    let has_goal = ["to", "by", "values", "path"].iter().any(|name| node.attribute(name).is_some())
        || node.child("mpath").is_some();
    node.attribute("from")
        .map_or(Ok(()), |from| require(has_goal, from, Support::Neither, || "there is a `from` but no `to`".into()))
}

/// How many values the lists have to suit, and what happens if they do not.
#[derive(Clone, Copy)]
struct Frames {
    /// `None` for a path, whose vertices are not counted.
    count: Option<usize>,
    if_broken: Support,
}

fn check_lists(node: Node) -> Checked {
    let (is_motion, points) = (node.name() == "animateMotion", node.attribute("keyPoints"));
    for (name, known) in [
        ("calcMode", &["discrete", "linear", "paced", "spline"][..]),
        ("additive", &["replace", "sum"]),
        ("accumulate", &["none", "sum"]),
    ] {
        if let Some(keyword) = node.attribute(name) {
            let what = || format!("`{name}` is {}, and not one of {}", quoted(&keyword.value()), known.join(", "));
            require(known.contains(&&*keyword.value()), keyword, Support::OnlyChromium, what)?;
        }
    }
    let mode = node.value("calcMode").unwrap_or(if is_motion && points.is_none() { "paced" } else { "linear" }.into());
    let (frames, times) = (frames(node, points.filter(|_| is_motion))?, node.attribute("keyTimes"));
    if mode == "paced" {
        return Ok(());
    }
    match (times, points) {
        (Some(times), _) => check_times(times, frames, mode == "discrete", is_motion && points.is_some())?,
        (None, Some(points)) => {
            let support =
                if is_motion && node.attribute("calcMode").is_some() { Support::Neither } else { Support::OnlyFirefox };
            require(false, points, support, || "`keyPoints` has no `keyTimes`".into())?;
        }
        (None, None) => {}
    }
    match (node.attribute("calcMode").filter(|_| mode == "spline"), node.attribute("keySplines")) {
        (Some(mode), None) => require(false, mode, Support::OnlyFirefox, || {
            "`calcMode` is `spline`, but there are no `keySplines`".into()
        }),
        (Some(_), Some(splines)) => check_splines(splines, frames, times.map(|times| items(times).len())),
        (None, _) => Ok(()),
    }
}

fn frames(node: Node, points: Option<Attribute>) -> Checked<Frames> {
    let values = node.attribute("values").filter(|_| node.attribute("path").is_none() && node.child("mpath").is_none());
    if let Some(values) = values {
        let is_text = node.value("attributeName").is_some_and(|name| TEXT_ATTRIBUTES.contains(&&*name));
        require(is_text || !items(values).contains(&String::new()), values, Support::Neither, || {
            "`values` has an empty item".into()
        })?;
    }
    if let Some(points) = points {
        let numbers = numbers(points)?;
        require(numbers.iter().all(|point| (0.0..=1.0).contains(point)), points, Support::Neither, || {
            "`keyPoints` must lie from 0 to 1".into()
        })?;
        return Ok(Frames { count: Some(numbers.len()), if_broken: Support::Neither });
    }
    Ok(match values {
        Some(values) => Frames { count: Some(items(values).len()), if_broken: Support::Neither },
        None => {
            let has_path = node.attribute("path").is_some() || node.child("mpath").is_some();
            let count = if has_path { node.value("path").and_then(|path| vertices(&path)) } else { Some(2) };
            Frames { count, if_broken: Support::OnlyChromium }
        }
    })
}

/// Of a path that has one straight line for each letter.
fn vertices(path: &str) -> Option<usize> {
    let steps: Vec<_> = path.split(['M', 'm', 'L', 'l']).skip(1).collect();
    let is_point = |step: &&str| {
        step.split([' ', ','])
            .filter(|part| !part.is_empty())
            .map(number)
            .collect::<Option<Vec<_>>>()
            .is_some_and(|point| point.len() == 2)
    };
    (steps.iter().all(is_point) && path.matches(['M', 'm']).count() == 1).then_some(steps.len())
}

fn check_times(list: Attribute, Frames { count, if_broken }: Frames, is_discrete: bool, has_points: bool) -> Checked {
    let (times, other) = (numbers(list)?, if has_points { "key point" } else { "value" });
    let (first, last) = (times[0], times[times.len() - 1]);
    require(count.is_none_or(|count| count == times.len()), list, if_broken, || {
        format!("there are {} for {}", counted(times.len(), "key time"), counted(count.unwrap_or_default(), other))
    })?;
    require(first == 0.0, list, if_broken, || format!("the first key time is {first}, and not 0"))?;
    let fall = times.windows(2).find(|pair| pair[1] < pair[0]);
    require(fall.is_none(), list, if_broken, || {
        fall.map_or(String::new(), |pair| format!("the key times fall from {} to {}", pair[0], pair[1]))
    })?;
    let support = match last as f32 {
        _ if times.len() == 1 => Support::OnlyFirefox,
        1.0 => Support::OnlyChromium,
        _ if has_points && last < 1.0 => Support::OnlyChromium,
        _ => if_broken,
    };
    let written = list.raw().trim_end().trim_end_matches(';').rsplit(';').next().unwrap_or_default().trim();
    let is_whole = (last == 1.0 || (is_discrete && last < 1.0)) && !written.ends_with('.');
    require(is_whole, list, support, || format!("the last key time is {}, and not 1", quoted(written))).map_err(
        |fault| {
            let start = fault.span.end - list.raw().trim_end().len() as u32
                + (written.as_ptr() as usize - list.raw().as_ptr() as usize) as u32;
            let is_near = (last - 1.0).abs() <= 0.0101
                && times.len() > 1
                && times[times.len() - 2] <= 1.0
                && number(written).is_some();
            Fault {
                mend: is_near.then(|| Edit::new(Span { start, end: start + written.len() as u32, ..fault.span }, "1")),
                ..fault
            }
        },
    )
}

fn check_splines(list: Attribute, Frames { count, if_broken }: Frames, times: Option<usize>) -> Checked {
    let (groups, steps) = (items(list), count.or(times).map(|count| count - 1));
    for group in &groups {
        let parts: Vec<_> =
            group.split(|sign: char| sign == ',' || sign.is_whitespace()).filter(|part| !part.is_empty()).collect();
        let is_fraction = |part: &&str| number(part).is_some_and(|number| (0.0..=1.0).contains(&number));
        // Chromium needs no sign between two groups, or between two numbers that each have a point.
        let is_run_together =
            groups.len() == 1 && !group.contains(',') && Some(parts.len()) == steps.map(|steps| 4 * steps);
        let has_joined =
            parts.iter().map(|part| part.matches('.').count().max(1)).sum::<usize>() == 4 && parts.len() < 4;
        let support = if (is_run_together && parts.iter().all(is_fraction)) || has_joined {
            Support::OnlyChromium
        } else {
            Support::Neither
        };
        require(parts.len() == 4 && parts.iter().all(is_fraction), list, support, || {
            format!("the spline {} is not four numbers from 0 to 1", quoted(group))
        })?;
    }
    require(steps.is_none_or(|steps| steps == groups.len()), list, if_broken, || {
        format!(
            "`keySplines` has {} for {}",
            counted(groups.len(), "spline"),
            counted(steps.unwrap_or_default(), "step")
        )
    })?;
    require(times.is_some() || if_broken == Support::Neither, list, Support::Both, || {
        "`keySplines` has neither `values` nor `keyTimes`".into()
    })
}

//! The words that the table and the page share.

use super::data::{Bill, Item, Schedule, Zone};
use crate::base::{Time, counted};

/// A programme with no id is called by so many of its media.
const NAMED_ITEMS: usize = 3;

/// `2h 30min`, `45s`. From two minutes on, fractions of a second are left out.
pub(super) fn length(time: Time) -> String {
    let (seconds, minutes) = (time.nanos() / Time::SECOND.nanos(), time.nanos() / Time::SECOND.times(60).nanos());
    if seconds < 120 {
        return time.to_millis().to_string();
    }
    let parts = [(minutes / 60, "h"), (minutes % 60, "min"), (seconds % 60, "s")].into_iter().filter(|part| part.0 > 0);
    parts.map(|(count, unit)| format!("{count}{unit}")).collect::<Vec<_>>().join(" ")
}

pub(super) fn zone_name(zone: &Zone) -> &str {
    if zone.region.is_empty() { "(no region)" } else { &zone.region }
}

pub(super) fn period(schedule: &Schedule) -> String {
    let (epoch, zone) = (&schedule.epoch, schedule.epoch.zone.iana_name());
    let zone = zone.map_or_else(|| epoch.zone.to_offset(epoch.instant(Time::ZERO)).to_string(), str::to_owned);
    format!("{} to {}, {zone}", epoch.readable(Time::ZERO), epoch.readable(schedule.end))
}

pub(super) fn blankness(zone: &Zone) -> String {
    match (zone.blank_time(false), zone.blank_time(true)) {
        (Time::ZERO, Time::ZERO) => "never blank".into(),
        (Time::ZERO, meant) => format!("blank only as meant, for {}", length(meant)),
        (blank, Time::ZERO) => format!("blank for {}", length(blank)),
        (blank, meant) => format!("blank for {}, and as meant for {}", length(blank), length(meant)),
    }
}

/// The first of a programme's media by name.
pub(super) fn media(schedule: &Schedule, bill: &Bill, most: usize) -> String {
    let names: Vec<_> = bill.items.iter().take(most).map(|&item| &*schedule.items[item].name).collect();
    let more = bill.items.len().checked_sub(most + 1).map(|more| format!(" and {} more", more + 1));
    names.join(", ") + &more.unwrap_or_default()
}

/// A programme by its id, and by its media if it has no id or is not the same all week.
pub(super) fn programme(schedule: &Schedule, zone: &Zone, bill: &Bill) -> String {
    let varies =
        || zone.bills.iter().filter(|other| (other.line, &other.name) == (bill.line, &bill.name)).nth(1).is_some();
    match &bill.name {
        Some(name) if varies() => format!("{name} ({})", counted(bill.items.len(), "item")),
        Some(name) => name.clone(),
        None => media(schedule, bill, NAMED_ITEMS),
    }
}

pub(super) fn turn(bill: &Bill) -> Option<String> {
    let (shortest, longest) = bill.turn?;
    Some(format!(
        "loop of {}{}",
        length(shortest),
        if shortest == longest { String::new() } else { format!(" to {}", length(longest)) }
    ))
}

/// An item's plays, its time, and its share of the time in which its zone shows anything.
pub(super) fn figures(schedule: &Schedule, zone: &Zone, item: &Item) -> [String; 3] {
    let shown = schedule.end - zone.blank_time(false) - zone.blank_time(true);
    let share = if shown > Time::ZERO { 100.0 * item.seconds / shown.seconds() } else { 0.0 };
    let plays = format!("{}{}", if zone.is_estimate { "~" } else { "" }, (item.plays * 10.0).round() / 10.0);
    [plays, length(Time::from_nanos((item.seconds * 1e3).round() as i64 * 1_000_000)), format!("{share:.1}%")]
}

pub(super) fn items_of<'a>(schedule: &'a Schedule, zone: &Zone) -> impl Iterator<Item = &'a Item> {
    schedule.items.iter().filter(move |item| item.region == zone.region && !item.is_blank_screen)
}

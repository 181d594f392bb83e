use std::ops::Not;

use serde::Serialize;

use super::data::{self, Schedule};
use crate::base::Time;
use crate::report::{JSON_VERSION, Number, to_json};

#[derive(Serialize)]
struct Blank {
    begin: String,
    end: String,
    #[serde(skip_serializing_if = "Not::not")]
    meant: bool,
}

#[derive(Serialize)]
struct Showing<'a> {
    id: Option<&'a str>,
    src: Option<&'a str>,
    line: usize,
    since: String,
    programme: Option<&'a str>,
    #[serde(skip_serializing_if = "Not::not")]
    picked: bool,
}

#[derive(Serialize)]
struct Zone<'a> {
    region: &'a str,
    blank: Vec<Blank>,
    #[serde(skip_serializing_if = "Not::not")]
    estimated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    showing: Option<Vec<Showing<'a>>>,
}

#[derive(Serialize)]
struct Element<'a> {
    id: Option<&'a str>,
    src: Option<&'a str>,
    line: usize,
    region: &'a str,
    plays: Number,
    seconds: Number,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    from: String,
    to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<String>,
    zones: Vec<Zone<'a>>,
    elements: Vec<Element<'a>>,
}

fn zone<'a>(schedule: &'a Schedule, zone: &'a data::Zone) -> Zone<'a> {
    let blank = |blank: &data::Blank| Blank {
        begin: schedule.date(blank.during.start),
        end: schedule.date(blank.during.end),
        meant: blank.is_meant,
    };
    let showing = |showing: &'a data::Showing| {
        let data::Item { id, src, line, is_picked, .. } = &schedule.items[showing.item];
        let (since, programme) = (schedule.date(showing.since), showing.programme.as_deref());
        Showing { id: id.as_deref(), src: src.as_deref(), line: *line, since, programme, picked: *is_picked }
    };
    Zone {
        region: &zone.region,
        blank: zone.blanks.iter().map(blank).collect(),
        estimated: zone.is_estimate,
        showing: schedule.at.map(|_| zone.showing.iter().map(showing).collect()),
    }
}

fn element(item: &data::Item) -> Element<'_> {
    // An average is not exact beyond this.
    let [plays, seconds] = [item.plays, item.seconds].map(|figure| Number((figure * 1e6).round() / 1e6));
    Element { id: item.id.as_deref(), src: item.src.as_deref(), line: item.line, region: &item.region, plays, seconds }
}

pub(super) fn render(schedule: &Schedule) -> String {
    to_json(&Json {
        version: JSON_VERSION,
        from: schedule.date(Time::ZERO),
        to: schedule.date(schedule.end),
        at: schedule.at.map(|at| schedule.date(at)),
        zones: schedule.zones.iter().map(|each| zone(schedule, each)).collect(),
        elements: schedule.items.iter().map(element).collect(),
    })
}

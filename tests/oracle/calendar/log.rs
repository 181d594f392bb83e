//! What a watcher notes down, looking at the screen once a second.

use std::collections::BTreeSet;

use super::clock::Second;
use super::playlist::{Element, Kind, REGIONS, Region};

pub struct Log<'a> {
    /// By element id.
    pub tallies: Vec<Tally>,
    pub zones: Vec<Zone<'a>>,
    pub cases: BTreeSet<&'static str>,
    asked_at: Second,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub plays: u32,
    pub seconds: u32,
}

pub struct Zone<'a> {
    pub region: Region,
    pub blanks: Vec<Blank>,
    /// At the moment that `--at` asks about.
    pub showing: Vec<Sight<'a>>,
}

pub struct Blank {
    pub begin: Second,
    pub end: Second,
    pub is_meant: bool,
}

/// One second of a medium or a timer.
#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub medium: &'a Element,
    pub since: Second,
    pub is_new_play: bool,
}

impl<'a> Log<'a> {
    pub fn new(root: &Element, asked_at: Second) -> Self {
        let elements = root.descendants();
        let is_used = |&region: &Region| {
            elements
                .iter()
                .any(|it| matches!(it.kind, Kind::Still(own) | Kind::BlankScreen(Some(own)) if own == region))
        };
        let zones = REGIONS.into_iter().filter(is_used).map(|region| Zone { region, blanks: vec![], showing: vec![] });
        Self {
            tallies: vec![Tally::default(); elements.len()],
            zones: zones.collect(),
            cases: BTreeSet::new(),
            asked_at,
        }
    }

    pub fn watch(&mut self, now: Second, sights: &[Sight<'a>]) {
        for sight in sights {
            let tally = &mut self.tallies[sight.medium.id];
            tally.plays += u32::from(sight.is_new_play);
            tally.seconds += 1;
        }
        for zone in &mut self.zones {
            let (mut is_blank, mut is_meant) = (true, false);
            for sight in sights {
                match sight.medium.kind {
                    Kind::Still(region) if region == zone.region => {
                        is_blank = false;
                        if now == self.asked_at {
                            zone.showing.push(*sight);
                        }
                    }
                    Kind::BlankScreen(None) => is_meant = true,
                    Kind::BlankScreen(Some(region)) | Kind::Timer(region) => is_meant |= region == zone.region,
                    _ => {}
                }
            }
            match zone.blanks.last_mut() {
                _ if !is_blank => {}
                Some(last) if last.end == now && last.is_meant == is_meant => last.end += 1,
                _ => {
                    zone.blanks.push(Blank { begin: now, end: now + 1, is_meant });
                    self.cases.insert(if is_meant { "a blank is meant" } else { "a blank is not meant" });
                }
            }
        }
    }
}

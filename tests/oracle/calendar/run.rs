//! An element from one of its begins onwards: its turns, and how far it has come in the present one.

use std::ops::Range;

use super::clock::{Clock, Second};
use super::log::Sight;
use super::player::Player;
use super::playlist::{Element, Kind, Picking, Repeat};
use super::stage::Stage;

pub struct Run<'a> {
    element: &'a Element,
    turn: Option<Turn<'a>>,
    turns_done: u32,
    /// How much of the current turn has been shown.
    elapsed: Second,
    /// Its latest stretch in view, which a pause breaks and a repeat does not.
    in_view: Option<Range<Second>>,
    cut_at: Option<Second>,
}

enum Turn<'a> {
    Medium,
    Sequence { current: Option<Box<Run<'a>>>, places_left: Range<usize> },
    Stage(Stage<'a>),
}

impl<'a> Run<'a> {
    pub fn new(element: &'a Element) -> Self {
        Self { element, turn: None, turns_done: 0, elapsed: 0, in_view: None, cut_at: None }
    }

    /// Plays for what is left of its length, which a rehearsal from that begin finds out.
    pub fn remainder(element: &'a Element, begin: Second, player: &Player<'a>) -> Option<Self> {
        let (mut rehearsal, mut understudy) = (Self::new(element), Player::new(player.clock, begin));
        while rehearsal.goes_on(&mut understudy) {
            if understudy.now >= player.clock.length || rehearsal.is_endless() {
                return Some(Self::new(element));
            }
            rehearsal.show(&mut understudy);
            understudy.tick();
        }
        (understudy.now > player.now).then(|| Self { cut_at: Some(understudy.now), ..Self::new(element) })
    }

    fn is_endless(&self) -> bool {
        let is_medium = self.element.children.is_empty();
        self.element.repeat == Repeat::Forever || is_medium && self.element.dur.is_none()
    }

    /// Settles the present second, and says whether the element is still active in it.
    pub fn goes_on(&mut self, player: &mut Player<'a>) -> bool {
        let element = self.element;
        if self.cut_at.is_some_and(|cut| cut <= player.now) {
            return false;
        }
        loop {
            match element.repeat {
                // In SMIL, an `end` with no `dur` and no repeat makes the simple duration indefinite.
                Repeat::Once if self.turns_done == 1 => return element.dur.is_none() && !element.ends.is_empty(),
                Repeat::Times(count) if self.turns_done == count => return false,
                _ => {}
            }
            let turn = self.turn.get_or_insert_with(|| Turn::new(element, player.clock));
            if element.dur != Some(self.elapsed) && turn.goes_on(element, player) {
                return true;
            }
            let was_empty = self.elapsed == 0;
            (self.turn, self.elapsed) = (None, 0);
            self.turns_done += 1;
            if was_empty && element.repeat == Repeat::Forever {
                player.note("a loop rests");
                return true;
            }
        }
    }

    pub fn show(&mut self, player: &mut Player<'a>) {
        let now = player.now;
        match &mut self.turn {
            None => return,
            Some(Turn::Medium) => {
                let since = self.in_view.take().filter(|seen| seen.end == now).map_or(now, |seen| seen.start);
                self.in_view = Some(since..now + 1);
                player.sights.push(Sight { medium: self.element, since, is_new_play: self.elapsed == 0 });
            }
            Some(Turn::Sequence { current, .. }) => {
                let current = current.as_mut().unwrap();
                if matches!(self.element.kind, Kind::Pool(_)) && current.in_view.is_none() {
                    player.use_up_pick(self.element);
                }
                current.show(player);
            }
            Some(Turn::Stage(stage)) => stage.show(player),
        }
        self.elapsed += 1;
    }
}

impl<'a> Turn<'a> {
    fn new(element: &'a Element, clock: &Clock) -> Self {
        let sequence = |length| Self::Sequence { current: None, places_left: 0..length };
        match &element.kind {
            Kind::Still(_) | Kind::BlankScreen(_) | Kind::Timer(_) => Self::Medium,
            Kind::Seq => sequence(element.children.len()),
            Kind::Pool(Picking::PlayMode(_)) => sequence(1),
            Kind::Pool(Picking::PickNumber(count)) => sequence(*count),
            Kind::Par => Self::Stage(Stage::new(&element.children, None, clock)),
            Kind::Excl(classes) => Self::Stage(Stage::new(&element.children, Some(classes), clock)),
        }
    }

    fn goes_on(&mut self, element: &'a Element, player: &mut Player<'a>) -> bool {
        match self {
            Self::Medium => true,
            Self::Stage(stage) => stage.goes_on(player),
            Self::Sequence { current, places_left } => {
                while !current.as_mut().is_some_and(|run| run.goes_on(player)) {
                    let Some(place) = places_left.next() else { return false };
                    let next = player.child_for(element, place);
                    *current = player.allows(next).then(|| Box::new(Run::new(next)));
                }
                true
            }
        }
    }
}

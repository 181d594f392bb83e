//! From each parent's time to the document's, top down: repeats are unrolled, and ancestors cut and freeze.

use smallvec::SmallVec;

use super::active::{Ending, Local};
use super::evaluate::Evaluator;
use super::moment::Moment;
use crate::base::{Ratio, Time, limits, with_stack};
use crate::model::{Base, Duration, ElementId, EndSync, ExternalKind, Fill, Kind};
use crate::play::{Anchor, Cutter, Fate, Interval, Lap, Limit, Plan, Presence, Silence, Stamp, Unroll};

/// Beyond the first of each element, so many intervals are listed in all.
const EXTRA_INTERVALS: usize = 500_000;

/// A stretch of a container's simple time that plays, and where it lies in the document.
#[derive(Clone, Copy)]
struct Window {
    /// The document's time at the container's zero.
    origin: Stamp,
    /// Document time for each unit of the container's.
    pace: Ratio,
    is_backwards: bool,
    from: Time,
    /// Where something cuts it, if that is known in the container's time.
    to: Option<(Moment, Cutter)>,
    /// Where something cuts it in the document's time.
    end: Option<Stamp>,
    /// How long a child stays in view that is still there when the window closes.
    shown_until: Option<Stamp>,
    /// Times within it cannot be followed.
    is_opaque: bool,
}

impl Window {
    const WHOLE: Self = Self {
        origin: Stamp::START,
        pace: Ratio::ONE,
        is_backwards: false,
        from: Time::ZERO,
        to: None,
        end: None,
        shown_until: None,
        is_opaque: false,
    };

    fn stamp(&self, moment: Moment) -> Stamp {
        let offset = moment.offset.scaled(self.pace);
        match moment.anchor {
            Anchor::Start => self.origin.plus(if self.is_backwards { -offset } else { offset }),
            anchor => Stamp { anchor, offset },
        }
    }
}

/// A stretch of an interval between pauses.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    local: &'a Local,
    /// Where the element's zero would be if it had run on to here without a pause.
    zero: Moment,
    begin: Moment,
    end: Option<Moment>,
    ends_in_pause: bool,
}

fn stretches(local: &Local) -> impl Iterator<Item = Stretch<'_>> {
    let at = |offset: Time| local.begin.plus(offset - local.begin.offset);
    (0..=local.pauses.len()).filter_map(move |index| {
        let begin = index.checked_sub(1).map_or(local.start(), |before| at(local.pauses[before].1));
        let zero = local.begin.plus(local.pauses[..index].iter().map(|&(from, to)| to - from).sum());
        let end = local.pauses.get(index).map(|pause| at(pause.0));
        let is_resumed =
            index == 0 || (begin.offset < Time::LIMIT.times(4) && local.end.is_none_or(|end| !begin.reaches(end)));
        is_resumed.then_some(Stretch { local, zero, begin, end: end.or(local.end), ends_in_pause: end.is_some() })
    })
}

/// A moment at which a sibling takes over the view.
#[derive(Clone, Copy)]
struct Successor {
    at: Moment,
    /// The sibling, if it takes no time. Within an instant those come in the order of the document, and before any other.
    instant: Option<ElementId>,
}

impl Successor {
    fn of(id: ElementId, stretch: Stretch) -> Self {
        Self { at: stretch.begin, instant: (stretch.end == Some(stretch.begin)).then_some(id) }
    }

    fn rank(&self) -> (Anchor, Time, u32) {
        (self.at.anchor, self.at.offset, self.instant.map_or(u32::MAX, |id| id.0))
    }
}

/// The part of a stretch that lies within a window, and its interval in the document.
struct Placed<'a> {
    stretch: Stretch<'a>,
    window: &'a Window,
    begin: Moment,
    interval: Interval,
}

pub(super) struct Placer<'a> {
    evaluator: &'a Evaluator<'a>,
    presences: Vec<Presence>,
    unroll: Unroll,
    spare: usize,
}

pub(super) fn place(evaluator: &Evaluator, unroll: Unroll) -> Vec<Presence> {
    let presences = Vec::with_capacity(evaluator.slots.len());
    let mut placer = Placer { evaluator, presences, unroll, spare: EXTRA_INTERVALS };
    let end = evaluator.slots[0].outcome.locals.first().and_then(|local| local.end);
    let whole = Window { shown_until: end.map(|end| Window::WHOLE.stamp(end)), ..Window::WHOLE };
    placer.element(ElementId::ROOT, &[whole], Some(Stamp::START), false, &[]);
    placer.presences
}

impl<'a> Placer<'a> {
    fn is_detached(&self, local: &Local) -> bool {
        matches!(local.begin.anchor, Anchor::External(index) if self.evaluator.document.externals[index as usize].kind != ExternalKind::Interaction)
    }

    /// Whether it goes round until something stops it, so that a cut is meant.
    fn loops(&self, id: ElementId) -> bool {
        let timing = self.evaluator.document[id].timing();
        timing.loops_for_ever()
            || timing.repeat_duration.is_some()
            || self.evaluator.slots[id.index()].outcome.continues
    }

    /// Places an element and all within it. `successors` are the begins at which a sibling takes over the view.
    fn element(
        &mut self,
        id: ElementId,
        windows: &[Window],
        parent_begin: Option<Stamp>,
        is_repeated: bool,
        successors: &[Successor],
    ) {
        let (document, slot) = (self.evaluator.document, &self.evaluator.slots[id.index()]);
        let locals = &slot.outcome.locals[..];
        let mut presence = Presence {
            plan: self.plan(id, parent_begin),
            continues: is_repeated || slot.outcome.continues,
            ..Presence::default()
        };
        if presence.plan.is_some_and(|plan| !plan.is_only || !plan.runs_its_course || plan.begun_by.is_none()) {
            presence.laps = self.laps(id, parent_begin.unwrap_or(Stamp::START));
        }
        let (mut inner, mut inner_repeats, mut fate) = (SmallVec::<[Window; 1]>::new(), false, None);
        // A signal or the wall clock starts an element whatever holds it.
        let stray = [Window::WHOLE];
        let is_stray = windows.is_empty() && !self.evaluator.skipped[id.index()];
        'windows: for window in if is_stray { &stray } else { windows } {
            for (index, local) in locals.iter().enumerate() {
                if is_stray && !self.is_detached(local) {
                    continue;
                }
                for stretch in stretches(local) {
                    if !presence.intervals.is_empty()
                        && (presence.intervals.len() >= limits::INTERVALS || self.spare == 0)
                    {
                        presence.continues = true;
                        break 'windows;
                    }
                    let restart =
                        locals.get(index + 1).map(Local::start).filter(|next| next.anchor == local.begin.anchor);
                    let Some(placed) = self.clip(id, stretch, window, restart, successors, &mut fate) else { continue };
                    self.spare -= usize::from(!presence.intervals.is_empty());
                    presence.intervals.push(placed.interval);
                    if document[id].after > id.0 + 1 {
                        inner_repeats |= self.open_windows(id, &placed, &mut inner);
                    }
                }
            }
        }
        if windows.iter().any(|window| window.is_backwards) {
            presence.intervals.sort_by_key(|interval| interval.begin);
        }
        let silence = match (fate, slot.outcome.silence.as_deref()) {
            _ if !presence.intervals.is_empty() => None,
            (_, Some(Silence::Skipped)) => Some(Silence::Skipped),
            _ if windows.is_empty() => Some(Silence::Inherited),
            (Some(Fate::Silent(silence)), _) | (_, Some(&silence)) => Some(silence),
            _ => Some(Silence::TooEarly),
        };
        let stopped_at_once = |local: &Local| match local.ending {
            Ending::Stopped(sibling) if local.end == Some(local.start()) => Some(sibling),
            _ => None,
        };
        presence.displaced_by = locals.first().and_then(stopped_at_once);
        presence.fate = silence.map(Fate::Silent).or(fate.filter(|fate| matches!(fate, Fate::Cut(..)))).map(Box::new);
        presence.continues &= !presence.intervals.is_empty();
        let (begin, is_repeated) = (presence.plan.map(|plan| plan.begin), presence.continues || inner_repeats);
        self.presences.push(presence);
        if document[id].after > id.0 + 1 {
            with_stack(|| self.children(id, &inner, begin, is_repeated));
        }
    }

    fn children(&mut self, id: ElementId, windows: &[Window], begin: Option<Stamp>, is_repeated: bool) {
        let (document, slots) = (self.evaluator.document, &self.evaluator.slots);
        let locals = |child: ElementId| &slots[child.index()].outcome.locals;
        let mut takeovers = Vec::new();
        if document[id].kind == Kind::Excl {
            for child in document.children(id) {
                takeovers.extend(locals(child).iter().flat_map(stretches).map(|stretch| Successor::of(child, stretch)));
            }
            takeovers.sort_by_key(Successor::rank);
        }
        let first_begin = |child| Some((child, Successor { at: locals(child).first()?.start(), instant: None }));
        // In a sequence, only what freezes has to know who comes next.
        let (mut later, mut next) = (document.children(id).filter_map(first_begin), None);
        for child in document.children(id) {
            if document[id].kind == Kind::Seq && document[child].fill() == Fill::Freeze {
                next = next.filter(|&(next, _)| next > child).or_else(|| later.find(|&(next, _)| next > child));
                self.element(child, windows, begin, is_repeated, next.map(|next| next.1).as_slice());
            } else {
                self.element(child, windows, begin, is_repeated, &takeovers);
            }
        }
    }

    fn plan(&self, id: ElementId, parent_begin: Option<Stamp>) -> Option<Plan> {
        let slot = &self.evaluator.slots[id.index()];
        let local = slot.outcome.locals.first()?;
        let window =
            Window { origin: parent_begin.or(self.is_detached(local).then_some(Stamp::START))?, ..Window::WHOLE };
        Some(Plan {
            begin: window.stamp(local.begin),
            end: local.end.map(|end| window.stamp(end)),
            begun_by: local.begun_by,
            runs_its_course: !matches!(local.ending, Ending::Interrupted | Ending::Stopped(_))
                && local.pauses.is_empty(),
            comes_round: slot.outcome.continues,
            is_only: !slot.outcome.continues && slot.outcome.locals[1..].iter().all(|other| other.is_optional),
            is_optional: local.is_optional,
            is_conditional: self.evaluator.is_conditional(id),
            cycle: slot.simple.and_then(Moment::time),
        })
    }

    fn laps(&self, id: ElementId, origin: Stamp) -> Box<[Lap]> {
        let (outcome, window) = (&self.evaluator.slots[id.index()].outcome, Window { origin, ..Window::WHOLE });
        let lap = |local: &Local| {
            let at = |offset: Time| window.stamp(local.begin.plus(offset - local.begin.offset));
            let pauses = local.pauses.iter().map(|&(from, to)| (at(from), (to < Time::LIMIT.times(4)).then(|| at(to))));
            let end = local.end.map(|end| window.stamp(end));
            Lap { begin: window.stamp(local.begin), end, begun_by: local.begun_by, pauses: pauses.collect() }
        };
        let later = outcome.locals[1..].iter().filter(|local| !local.is_optional && !outcome.continues);
        outcome.locals[..1].iter().chain(later).map(lap).collect()
    }

    /// What the window leaves of a stretch, if anything. Notes in `fate` the first cut that was not meant.
    fn clip<'w>(
        &self,
        id: ElementId,
        stretch: Stretch<'w>,
        window: &'w Window,
        restart: Option<Moment>,
        successors: &[Successor],
        fate: &mut Option<Fate>,
    ) -> Option<Placed<'w>> {
        let (element, from) = (&self.evaluator.document[id], Moment::known(window.from));
        let is_instant = stretch.end == Some(stretch.begin);
        if stretch.end.is_some_and(|end| from.past(end).is_some() || (from.reaches(end) && !is_instant)) {
            return None;
        }
        let begin = if from.past(stretch.begin).is_some() { from } else { stretch.begin };
        let to = window.to.filter(|_| !self.is_detached(stretch.local));
        if let Some((limit, cutter)) =
            to.filter(|&(limit, _)| begin.reaches(limit) && !(is_instant && begin.past(limit).is_none()))
        {
            fate.get_or_insert(Fate::Silent(Silence::TooLate(
                cutter,
                (begin.anchor == limit.anchor).then(|| begin.offset - limit.offset),
            )));
            return None;
        }
        let lost = to.zip(stretch.end).and_then(|((limit, cutter), end)| Some((cutter, end.past(limit)?)));
        let is_settled =
            matches!(fate, Some(Fate::Cut(cutter, _)) if cutter.limit == Limit::Written && !cutter.cuts_loop);
        if let Some((cutter, lost)) = lost.filter(|_| !is_settled) {
            *fate = Some(Fate::Cut(Cutter { cuts_loop: cutter.cuts_loop || self.loops(id), ..cutter }, lost));
        }
        let is_cut = lost.is_some() || stretch.end.is_none();
        let end = match (to, stretch.end) {
            (Some((limit, _)), _) if is_cut => Some(window.stamp(limit)),
            (_, Some(end)) => Some(window.stamp(end)),
            (_, None) => window.end.filter(|_| !self.is_detached(stretch.local)),
        };
        let takeover = || {
            let end = stretch.end?;
            let own = (end.anchor, end.offset, if is_instant { id.0 } else { 0 });
            let next = match self.evaluator.document[element.parent].kind {
                Kind::Seq => successors.first(),
                _ => successors
                    .get(successors.partition_point(|next| next.rank() <= own))
                    .filter(|next| next.at.anchor == end.anchor),
            };
            let sibling = next.map(|next| next.at).filter(|_| {
                element.fill() == Fill::Freeze && self.evaluator.document[element.parent].kind != Kind::Par
            });
            sibling.or(restart).filter(|&next| to.is_none_or(|(limit, _)| !next.reaches(limit)))
        };
        let content_end = stretch
            .end
            .map(|end| end.plus(-stretch.local.padding))
            .filter(|&content| to.is_none_or(|(limit, _)| content.past(limit).is_none()));
        let shown_until = match (element.fill(), content_end) {
            _ if element.kind == Kind::Audio || (stretch.ends_in_pause && !is_cut) || window.is_backwards => end,
            (Fill::Remove, Some(content_end)) => {
                Some(window.stamp(if begin.past(content_end).is_some() { begin } else { content_end }))
            }
            _ if is_cut && end.is_none() => None,
            _ if is_cut => window.shown_until,
            _ => takeover().map(|next| window.stamp(next)).or(window.shown_until),
        };
        let interval = match (window.stamp(begin), end) {
            (begin, Some(end)) if window.is_backwards && begin.anchor == end.anchor && !window.is_opaque => {
                Interval { begin: end, end: Some(begin), shown_until: Some(begin) }
            }
            _ if window.is_opaque || window.is_backwards => {
                let end = Some(Stamp::at(Anchor::End(id, 0)));
                Interval { begin: Stamp::at(Anchor::Begin(id)), end, shown_until: end }
            }
            (begin, end) => Interval { begin, end, shown_until },
        };
        Some(Placed { stretch, window, begin, interval })
    }

    /// What ends the element's own simple duration early, if anything does.
    fn cycle_cutter(&self, id: ElementId) -> Option<Cutter> {
        let element = &self.evaluator.document[id];
        let (span, limit) = match (element.duration, element.timing().end_sync) {
            (Some(duration), _) if duration.value != Duration::Media && element.kind.is_container() => {
                (duration.span, Limit::Written)
            }
            (_, Some(end_sync)) if !matches!(end_sync.value, EndSync::Last | EndSync::All) => {
                (end_sync.span, Limit::EndSync)
            }
            _ if element.kind.is_continuous() || element.duration.is_some() => (element.tag, Limit::Meant),
            _ => return None,
        };
        Some(Cutter { element: id, span, limit, cuts_loop: false })
    }

    /// What ends a stretch in its parent's time, where that may cut the element's content.
    fn stretch_limit(&self, id: ElementId, placed: &Placed) -> Option<(Moment, Cutter)> {
        let (element, stretch) = (&self.evaluator.document[id], placed.stretch);
        let timing = element.timing();
        let (span, limit) = match stretch.local.ending {
            _ if stretch.ends_in_pause => (element.tag, Limit::Meant),
            Ending::Trigger(index) if timing.end[usize::from(index)].value.base == Base::Implicit => {
                (timing.end[usize::from(index)].span, Limit::Written)
            }
            Ending::Trigger(_) if self.evaluator.document.window(id).is_some() => (timing.end[0].span, Limit::Window),
            Ending::Max => (timing.max.map_or(element.tag, |max| max.span), Limit::Written),
            Ending::Trigger(index) => (timing.end[usize::from(index)].span, Limit::Meant),
            Ending::Stopped(sibling) => (self.evaluator.document[sibling].tag, Limit::Sibling(sibling)),
            _ => (element.tag, Limit::Meant),
        };
        let is_natural = stretch.local.ending == Ending::Natural && !stretch.ends_in_pause && !timing.replays();
        let own = stretch
            .end
            .filter(|_| !is_natural)
            .map(|end| (end.plus(-stretch.local.padding), Cutter { element: id, span, limit, cuts_loop: false }));
        let inherited = placed.window.to.filter(|_| !self.is_detached(stretch.local));
        match (own, inherited) {
            (Some((end, _)), Some((limit, _))) if end.past(limit).is_some() => inherited,
            _ => own.or(inherited),
        }
    }

    /// Adds the windows in which the element's content plays during `placed`. Says whether it left some out.
    fn open_windows(&mut self, id: ElementId, placed: &Placed, windows: &mut SmallVec<[Window; 1]>) -> bool {
        let (element, simple) = (&self.evaluator.document[id], self.evaluator.slots[id.index()].simple);
        let (timing, zero, outer) = (element.timing(), placed.stretch.zero, placed.window);
        let (speed, limit) = (timing.speed(), self.stretch_limit(id, placed));
        let own_time = |moment: Moment| {
            moment.within(zero).map(|moment| moment.time().map_or(moment, |time| Moment::known(time.scaled(speed))))
        };
        let from = own_time(placed.begin).and_then(Moment::time).unwrap_or_default();

        let to = limit.and_then(|(limit, cutter)| {
            Some((
                own_time(limit)?,
                Cutter { cuts_loop: cutter.cuts_loop || (self.loops(id) && simple.is_some()), ..cutter },
            ))
        });
        let cycle_limit = simple.zip(self.cycle_cutter(id));
        let first = Window {
            origin: if outer.is_opaque { Stamp::at(Anchor::Begin(id)) } else { outer.stamp(zero) },
            pace: if speed == Ratio::ONE { outer.pace } else { outer.pace.times(speed.inverse()) },
            is_backwards: outer.is_backwards,
            from,
            to: match (cycle_limit, to) {
                (Some((cycle, _)), Some((limit, _))) if cycle.past(limit).is_some() => to,
                _ => cycle_limit.or(to),
            },
            end: placed.interval.end.filter(|_| limit.is_some() || outer.end.is_some()),
            shown_until: placed.interval.shown_until,
            is_opaque: element.is_opaque && element.kind.is_container(),
        };
        let is_plain = !timing.replays() && !timing.is_backwards;
        let Some(cycle) = simple.and_then(Moment::time).filter(|&cycle| cycle > Time::ZERO && !is_plain) else {
            let next_turn =
                simple.filter(|&simple| timing.replays() && simple != Moment::ZERO).map(|simple| first.stamp(simple));
            windows.push(Window {
                is_opaque: first.is_opaque || timing.is_backwards,
                shown_until: next_turn.or(first.shown_until),
                ..first
            });
            return next_turn.is_some();
        };

        let last = to.and_then(|(limit, _)| limit.time());
        let is_bounded = last.is_some() && self.unroll == Unroll::Finite;
        let first_turn = from.nanos().max(0) / cycle.nanos();
        for turn in first_turn.. {
            let (start, listed) = (cycle.times(turn), (turn - first_turn) as usize);
            // After a late start, one more turn shows what the first one missed.
            let is_needed = listed <= usize::from(from > cycle.times(first_turn)) + usize::from(timing.auto_reverses);
            if listed > 0 && last.is_some_and(|last| start >= last) {
                return false;
            } else if !is_needed && (!is_bounded || windows.len() >= limits::INTERVALS || self.spare == 0) {
                return true;
            }
            self.spare = self.spare.saturating_sub(listed.min(1));
            let stop = last.map(|last| last - start).filter(|&stop| stop < cycle);
            let own_cutter = cycle_limit
                .map_or(Cutter { element: id, span: element.tag, limit: Limit::Meant, cuts_loop: true }, |limit| {
                    limit.1
                });
            let cutter = stop
                .and(to)
                .map_or(own_cutter, |(_, cutter)| Cutter { cuts_loop: cutter.cuts_loop || listed > 0, ..cutter });
            let (from, stop) = ((from - start).max(Time::ZERO), stop.unwrap_or(cycle));
            let is_reversed = timing.is_backwards != (timing.auto_reverses && turn % 2 == 1);
            let (origin, from, to) =
                if is_reversed { (start + cycle, cycle - stop, cycle - from) } else { (start, from, stop) };
            let end = Some(first.stamp(Moment::known(start + stop)));
            windows.push(Window {
                origin: first.stamp(Moment::known(origin)),
                is_backwards: first.is_backwards != is_reversed,
                from,
                to: Some((Moment::known(to), cutter)),
                end,
                shown_until: if last.is_some_and(|last| start + cycle >= last) { first.shown_until } else { end },
                ..first
            });
        }
        false
    }
}

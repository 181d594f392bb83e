//! From the entries of `begin` and `end` to the times that they give.

use super::active::Ends;
use super::evaluate::{Evaluator, State};
use super::instance::{Instance, Instances, Source};
use super::moment::Moment;
use crate::base::{Time, with_stack};
use crate::model::{Base, ElementId, ExternalKind, Kind, Restart, Trigger, Written};
use crate::play::{Anchor, Silence};

impl<'a> Evaluator<'a> {
    /// What plain offsets count from: the parent's begin, or in a sequence the end of the element before.
    pub fn base(&mut self, id: ElementId) -> Result<Instance, Silence> {
        let in_sequence = self.document[self.document[id].parent].kind == Kind::Seq;
        let Some(previous) = self.slots[id.index()].previous.filter(|_| in_sequence) else {
            return Ok(Instance::scheduled(Moment::ZERO));
        };
        let is_conditional = self.is_conditional(previous);
        let outcome = self.outcome(previous);
        match (outcome.locals.first(), outcome.silence.as_deref()) {
            // Signage players pass over a child whose turn has not come, so even an endless one may not hold them.
            (Some(local), _)
                if is_conditional
                    || (local.end.is_none()
                        && local.begun_by.is_some()
                        && matches!(local.begin.anchor, Anchor::External(_))
                        && local.begin.offset == Time::ZERO) =>
            {
                Ok(Instance::scheduled(Moment::unknown(Anchor::End(previous, 0), local.begin.earliest())))
            }
            (Some(local), _) => {
                let end = local.end.ok_or(Silence::FollowsEndless(previous))?;
                Ok(Instance { notice: local.notice_of_end(), ..Instance::scheduled(end) })
            }
            (None, Some(Silence::TooEarly)) => with_stack(|| self.base(previous)),
            (None, Some(&held @ (Silence::FollowsEndless(_) | Silence::FollowsUnplayed(_)))) => Err(held),
            (None, _) => Err(Silence::FollowsUnplayed(previous)),
        }
    }

    pub fn begins(&mut self, id: ElementId) -> Instances {
        let triggers = &self.document[id].timing().begin;
        let mut begins = match triggers.is_empty() {
            true => self.base(id).map_or_else(|_| Instances::default(), Instances::of),
            false => self.instances(id, triggers, |_| true),
        };
        begins.settle();
        self.add_hyperlink(id, &mut begins);
        begins
    }

    /// A hyperlink starts what it leads to or into, if nothing else does.
    pub fn add_hyperlink(&self, id: ElementId, begins: &mut Instances) {
        if let Some(external) = self.document[id].timing().hyperlink.filter(|_| begins.list.is_empty()) {
            let at = Moment::unknown(Anchor::External(external), Time::ZERO);
            begins.list.push(Instance { source: Source::Hyperlink, is_optional: true, ..Instance::scheduled(at) });
        }
    }

    /// The begin list of a container, without asking for its end.
    pub fn starts(&mut self, id: ElementId) -> Instances {
        if Self::claim(&mut self.starts.entry(id).or_default().0, &mut self.met_cycle) {
            let begins = with_stack(|| self.begins(id));
            if self.starts.insert(id, (State::Done, begins.clone())).is_some_and(|old| old.1 != begins)
                && !self.slots[id.index()].is_unsettled
            {
                self.changed.push(id);
            }
        }
        self.starts[&id].1.clone()
    }

    /// The times of those entries that are `wanted`, in no order.
    pub fn instances(
        &mut self,
        id: ElementId,
        triggers: &[Written<Trigger>],
        wanted: impl Fn(Trigger) -> bool,
    ) -> Instances {
        let mut instances = Instances::default();
        let base = if triggers.is_empty() { return instances } else { self.base(id) };
        for (trigger, entry) in (0..=u16::MAX).zip(triggers).filter(|(_, entry)| wanted(entry.value)) {
            let mut found = match (entry.value.base, base) {
                (Base::External(index), _) => self.external(index, base.ok()),
                (Base::Implicit, Ok(base)) => Instances::of(base),
                (Base::Element { id: source, edge, is_event }, Ok(_)) => {
                    let mut heard = self.occurrences(source, edge, is_event, id, *entry);
                    self.drop_unheard(id, is_event, &mut heard);
                    heard
                }
                _ => continue,
            };
            for instance in &mut found.list {
                *instance = Instance { trigger, ..instance.plus(entry.value.offset) };
            }
            instances.absorb(found);
        }
        self.work += instances.list.len();
        instances
    }

    fn external(&self, index: u32, base: Option<Instance>) -> Instances {
        let kind = self.document.externals[index as usize].kind;
        if base.is_none() && kind == ExternalKind::Interaction {
            return Instances::default();
        }
        let at = Moment::unknown(Anchor::External(index), base.map_or(Time::ZERO, |base| base.at.earliest()));
        Instances::of(Instance { is_optional: !kind.is_certain(), ..Instance::scheduled(at) })
    }

    /// Takes out the events that come before the listener's parent begins, and all that is only known once that has ended.
    fn drop_unheard(&self, id: ElementId, is_event: bool, heard: &mut Instances) {
        let (closes, count) = (self.slots[self.document[id].parent.index()].closes, heard.list.len());
        heard.list.retain(|instance| {
            let is_early = is_event && Moment::ZERO.past(instance.at).is_some();
            !is_early && instance.heard().zip(closes).is_none_or(|(heard, closes)| heard.past(closes).is_none())
        });
        heard.has_missed |= heard.list.len() < count;
    }

    pub fn ends(&mut self, id: ElementId) -> Ends<'a> {
        let (document, timing) = (self.document, self.document[id].timing());
        let awaits_event = timing
            .end
            .iter()
            .any(|trigger| !matches!(trigger.value.base, Base::Implicit | Base::Element { is_event: false, .. }));
        let media_length = timing.min.or(timing.max).and_then(|_| document.natural_length(id));
        // One event never gives both a begin and an end, and a restart comes first.
        let restarts = timing.restart == Restart::Always && document[document[id].parent].kind != Kind::Seq;
        let is_wanted = |end: Trigger| !restarts || !timing.begins_on_event(end.base);
        let (simple, mut instances) = (self.simple(id), self.instances(id, &timing.end, is_wanted));
        instances.sort();
        if let Some(window) = document.window(id) {
            let begins = self.instances(id, &timing.begin, |_| true).list;
            instances.list = begins.into_iter().map(|begin| begin.plus(window)).collect();
            return Ends { id, timing, simple, media_length, awaits_event: false, instances };
        }
        let awaits_event = awaits_event || instances.has_indefinite || instances.has_missed;
        Ends { id, timing, simple, media_length, awaits_event, instances }
    }
}

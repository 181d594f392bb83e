//! What every dialect is read into: timed elements, what starts and ends them, and what may move.
//!
//! Layout, styles and syntax are gone. References are resolved to indices, and each value keeps its span.

mod annotation;
mod change;
mod condition;
mod document;
mod element;
mod expr;
mod identity;
mod link;
mod medium;
mod scenario;
mod timing;
mod wallclock;

pub(crate) use self::annotation::{Allen, Amount, Annotation, Constraint, Demand, Goal, Point, is_fixed};
pub(crate) use self::change::{Move, Rewrite, Setting};
pub(crate) use self::condition::{Comparison, Test};
pub(crate) use self::document::{Document, DurationChoice, Nature, Silenced, Stated, Structure};
pub(crate) use self::element::{Clip, Element, Kind};
pub(crate) use self::expr::{DAY, Dial, Expr, Reading};
pub(crate) use self::identity::{ElementId, Written};
pub(crate) use self::link::{
    Action, CURSOR_KEYS, Cue, Event, FOCUS, Focusable, Guard, Link, LinkTrigger, Operand, Target, Transition, Verb,
};
pub(crate) use self::medium::{Absence, Length, MediaTable, Medium, PROBE_ERROR};
pub(crate) use self::scenario::{Picks, Scenario};
pub(crate) use self::timing::{
    Base, Count, Duration, Edge, EndSync, External, ExternalKind, Fill, Hyperlink, Interrupt, Priority, Restart,
    Timing, Trigger,
};
pub(crate) use self::wallclock::{Period, Repeat, Shift, WallClock};

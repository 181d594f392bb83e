//! Exact lower bounds on a kernel's count, from cores.
//!
//! Counting is maximum satisfiability over difference constraints. Each edge has *wishes*, which cost their weights if they do
//! not come true. A *core* is a set of wishes that cannot all come true, as when ideals held together close a negative cycle.
//! Each core raises the bound by its least weight, and its wishes give way to a new one: that no more than one of them fails.
//! When all wishes that are left can come true, their dates are optimal. This is the OLL method of Morgado, Dodaro and
//! Marques-Silva.
//!
//! Cores come from a `solver` that learns from conflicts, and that keeps all `distances` between dates. It is written here
//! because it has to explain paths lazily, and to stop and go on by a count of work. All arithmetic is in integers.

mod cores;
mod counter;
mod distances;
mod encoding;
mod lesson;
mod literal;
mod order;
mod rivals;
mod solver;
mod trail;
mod wishes;

pub(super) use self::cores::Proof;

//! How much elastime takes on. `docs/limits.md` states the same figures, and a test keeps them equal.

/// Of one document, import, or configuration.
pub(crate) const FILE_BYTES: u64 = 256 << 20;
/// Of all the entries of an EPUB together, unpacked.
pub(crate) const ARCHIVE_BYTES: u64 = 16 << 30;
pub(crate) const NESTING: usize = 50_000;
/// Of one document. `refer` stops copying at a tenth of this.
pub(crate) const ELEMENTS: usize = 5_000_000;
/// What entity references may expand to in one file, in total.
pub(crate) const ENTITY_BYTES: usize = 16 << 20;
/// Of entities within entities, imports within imports, and compound conditions and rules.
pub(crate) const INDIRECTION: usize = 32;
/// After this many faults in its XML, the rest of a file is not read.
pub(crate) const SYNTAX_FAULTS: usize = 100;
/// The intervals that are listed for one element.
pub(crate) const INTERVALS: usize = 1000;
/// The begins, ends and link actions that are played for `--until` and `--event`.
pub(crate) const STEPS: usize = 5_000_000;
/// The days of one `schedule`.
pub(crate) const DAYS: u32 = 3660;
/// The begins and ends that a `schedule` plays one by one.
pub(crate) const SCHEDULE_STEPS: usize = 50_000_000;
/// The separate stretches for which the zones of a `schedule` show something.
pub(crate) const STRETCHES: usize = 1_000_000;
/// The combinations of `switch` alternatives that are played.
pub(crate) const SCENARIOS: usize = 64;

/// Runs a recursive step, on a new stretch of stack if this one is nearly used up.
pub(crate) fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

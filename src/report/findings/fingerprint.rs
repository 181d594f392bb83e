//! The fingerprints by which GitHub's code scanning knows a finding again after its line has moved.
//!
//! They are those that its upload action would compute: a polynomial hash of the text from a line's start, less blanks.

use rustc_hash::FxHashMap;

/// How many UTF-16 units count.
const WINDOW: usize = 100;
const BASE: u64 = 37;
/// It follows the last unit, and zeros follow it.
const END: u16 = u16::MAX;

/// One for each line. Lines that hash alike are numbered.
pub(super) fn of_lines(text: &str) -> Vec<String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace([' ', '\t'], "");
    let units: Vec<_> = text.encode_utf16().chain([END]).chain([0; WINDOW]).collect();
    let breaks = (1..).zip(&units).filter(|&(_, &unit)| unit == u16::from(b'\n')).map(|(next, _)| next);
    let mut counts = FxHashMap::<u64, u32>::default();
    let of_line = |start: usize| {
        let hash = units[start..][..WINDOW]
            .iter()
            .fold(0, |hash: u64, &unit| hash.wrapping_mul(BASE).wrapping_add(unit.into()));
        let count = counts.entry(hash).and_modify(|count| *count += 1).or_insert(1);
        format!("{hash:x}:{count}")
    };
    std::iter::once(0).chain(breaks).map(of_line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures are those that GitHub publishes with its action.
    #[test]
    fn they_are_githubs_own() {
        assert_eq!(of_lines(""), ["c129715d7a2bc9a3:1"]);
        assert_eq!(of_lines(" a\r\nb\n  \t\tc\r d")[1..3], ["54703d4cd895b18:1", "180aee12dab6264:1"]);
    }
}

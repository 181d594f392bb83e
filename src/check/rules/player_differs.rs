use crate::base::Code;
use crate::check::rule::Rule;

pub(super) const PLAYER_DIFFERS: Rule = Rule {
    code: Code::PlayerDiffers,
    is_quiet_under: &[],
    what: "The player named by `--player` will not play this as the standard says. For `ginga`, a departure is \
           reported only\nif it changes this document's timeline or keeps it from loading. SVG needs no flag: it gets this finding for\nwhat works in only one of Chromium and Firefox. Nor does a `wallclock()` on a child of a `seq`, which most players drop.",
    example: r#"<!-- with --player signageos -->
<img src="a.png" dur="500ms"/>"#,
    mend: "Write it in a way that the player follows: here `0.5s`, which `fix --player signageos` does.",
};

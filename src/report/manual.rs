//! The manual page of each finding, from its rule.

use crate::base::Code;
use crate::check::Rule;
use crate::dialect;

impl Code {
    /// The code's manual page, in Markdown: what it is, an example, and the mend.
    pub fn explanation(self) -> String {
        let Rule { what, example, mend, .. } = dialect::rule(self);
        let language = if example.starts_with('<') { "xml" } else { "srt" };
        format!("## {self} ({})\n\n{what}\n\n```{language}\n{example}\n```\n\n{mend}\n", self.severity())
    }

    /// The first paragraph of the manual page, on one line.
    pub(crate) fn description(self) -> String {
        dialect::rule(self).what.replace('\n', " ")
    }

    /// Its first sentence.
    pub(crate) fn summary(self) -> String {
        self.description().split_inclusive(". ").next().unwrap_or_default().trim().into()
    }
}

//! The pages of the findings that reading and fitting give.

use crate::base::Code;
use crate::check::rule::{Doubt, Rule};

pub(super) const XML_SYNTAX: Rule = Rule {
    code: Code::XmlSyntax,
    is_quiet_under: &[],
    what: "The file is not well-formed XML, is past a limit, or is no kind of document that elastime reads. Players \
           refuse such a file, or\nstop part of the way through it.",
    example: r#"<seq>
  <img src="a.png" dur="4s">
</seq>"#,
    mend: "Mend the markup at the place shown. `fix` never touches a file with this finding, and it cannot be ignored.",
};

pub(super) const LOOSE_XML: Rule = Rule {
    code: Code::LooseXml,
    is_quiet_under: &[],
    what: "The file breaks a rule of XML in a way that leaves its timing clear: a prefix that is not declared, space \
           before the\ndeclaration, or a wrong encoding in it. Many players take such a file, and strict ones refuse it.",
    example: r#"<img src="a.png" dur="4s" rn:mediaOpacity="40%"/>"#,
    mend: "Mend the markup at the place shown. `build` and `fix` go on, and leave it as it is.",
};

pub(super) const INVALID_TIME: Rule = Rule {
    code: Code::InvalidTime,
    is_quiet_under: &[],
    what: "A timing attribute has a value that the standard does not allow. Players ignore the attribute, so the \
           element\nplays as if it were not there. That includes a date that no calendar has, a period of zero, and a malformed `expr`.",
    example: r#"<img src="a.png" dur="2,5s"/>"#,
    mend: "Write `2.5s`. `fix` does so where the value has one reading. It leaves `1,500s` and `5m`, which have two.",
};

pub(super) const INVALID_ANNOTATION: Rule = Rule {
    code: Code::InvalidAnnotation,
    is_quiet_under: &[],
    what: "An annotation, an entry of `elastime.toml` or a flag cannot be used. Its name or value is wrong, it names \
           an\nelement that does not exist, or it stands on an element that it does not suit.",
    example: r#"<img src="a.png" dur="4s" el:felx="50%"/>"#,
    mend: "Write `el:flex`. The annotations page of the manual lists every name and value.",
};

pub(super) const INFEASIBLE: Rule = Rule {
    code: Code::Infeasible,
    is_quiet_under: &[],
    what: "No choice of the elastic values meets the declared constraints. The labels show a set of values that \
           conflict:\nwithout any one of them, the others could hold.",
    example: r#"<seq dur="10s">
  <img src="a.png" dur="8s" el:flex="25%"/>
  <img src="b.png" dur="8s" el:flex="25%"/>
</seq>"#,
    mend: "The images need at least 12s. Widen a bound or the slot by the 2s that the finding names.",
};

pub(super) const UNKNOWN_REFERENCE: Rule = Rule {
    code: Code::UnknownReference,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "A time depends on an id, a connector or an import that does not exist, or on a role that no bind \
           fills.\nWhat waits for it waits for ever. \
           A\nselector of `elastime.toml` that matches nothing in any document of the run is reported too.",
    example: r#"<par>
  <img id="intro" src="a.png" dur="4s"/>
  <img src="b.png" begin="itnro.end" dur="4s"/>
</par>"#,
    mend: "Correct the name. `__prefetchEnd`, which signage players know by themselves, is not reported.",
};

pub(super) const DUPLICATE_ID: Rule = Rule {
    code: Code::DuplicateId,
    is_quiet_under: &[],
    what: "A time depends on an id that several elements have. elastime takes the first, and a player may take \
           another.\nDuplicates that nothing refers to are not reported.",
    example: r#"<par>
  <img id="a" src="a.png" dur="4s"/>
  <img id="a" src="b.png" dur="6s"/>
  <img src="c.png" begin="a.end" dur="4s"/>
</par>"#,
    mend: "Give each element its own id.",
};

pub(super) const NOT_ANALYSED: Rule = Rule {
    code: Code::NotAnalysed,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "elastime cannot follow this timing. It gives what depends on it an anchor of its own, and never a time \
           that\nmight be wrong. The rest of the document is checked as usual.",
    example: r#"<audio src="talk.mp3" clipBegin="marker=intro"/>"#,
    mend: "Nothing needs mending. To have it checked, write the time another way.",
};

pub(super) const FIT_NOTE: Rule = Rule {
    code: Code::FitNote,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "A fit does something other than what one might expect. A `sync` or a flag moves nothing, a value has to \
           leave the\ngrid, a part of the shape is given up, or a loop is fitted for the turn in which its conditions hold.",
    example: r#"<par el:sync="end">
  <img src="a.png" dur="4s"/>
  <img src="logo.png" dur="indefinite"/>
</par>"#,
    mend: "Nothing needs mending if that is what you want. Otherwise the note says what stands in the way.",
};

pub(super) const WRONG_DURATION: Rule = Rule {
    code: Code::WrongDuration,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "`check` or `fix` was given `--duration`, and the document, or the element that the flag names, has another \
           length.\nA document that declares its own elasticity is there to be built, and gets a `fit-note` instead. With \
           `--duration 60s`:",
    example: r#"<seq repeatCount="indefinite">
  <img src="a.png" dur="30s"/>
  <img src="b.png" dur="45s"/>
</seq>"#,
    mend: "`fix` gives it that length with the fewest changed values, and `build` by changing the pace of the whole.",
};

pub(super) const UNKNOWN_ATTRIBUTE: Rule = Rule {
    code: Code::UnknownAttribute,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "The name of an attribute or an element is a near miss of one that has to do with timing. Players pass over \
           names\nthat they do not know, so the document plays as if it were not there.",
    example: r#"<img src="a.png" duration="5s"/>"#,
    mend: "Write `dur`. `fix` does so.",
};

//! garlic-player runs an `expr` as XPath, once it has filled in the functions that it knows. Any error makes the whole false.

use crate::base::quoted;
use crate::model::Expr;
use crate::parse::syntax::Formula;

const UNKNOWN: [&str; 11] = [
    "weekday",
    "gmweekday",
    "date",
    "gmdate",
    "time",
    "gmtime",
    "ics",
    "adapi-gmweekday",
    "adapi-time",
    "smil-playerName",
    "smil-playerId",
];

pub(super) fn read(formula: &Formula) -> Option<(Expr, String)> {
    let stumbling_block = formula.find(&|part| match part {
        Formula::Call(name, _) if UNKNOWN.contains(name) => Some(format!("{name}()")),
        Formula::Or(word, _) | Formula::And(word, _) if !matches!(*word, "or" | "and") => Some(word.to_string()),
        Formula::Group('[', _) => Some("[ ]".into()),
        _ => None,
    })?;
    Some((Expr::Always(false), format!("does not know {}, and takes this `expr` as false", quoted(&stumbling_block))))
}

pub(super) fn respell(formula: Formula) -> Formula {
    formula.map(&mut |part| match part {
        Formula::Call("weekday", none) => Formula::Call("adapi-weekday", none),
        Formula::Call("date", none) => Formula::Call("adapi-date", none),
        Formula::Call("gmdate", none) => Formula::Call("adapi-gmdate", none),
        Formula::Call("time" | "adapi-time", none) => {
            Formula::Call("substring-after", vec![Formula::Call("adapi-date", none), Formula::Text("T")])
        }
        Formula::Or(_, parts) => Formula::Or("or", parts),
        Formula::And(_, parts) => Formula::And("and", parts),
        Formula::Group(_, inner) => Formula::Group('(', inner),
        other => other,
    })
}

//! signageOS splits an `expr` at `and`, then at `or`, and knows a few shapes of test. A test of any other shape is false.

use crate::base::quoted;
use crate::model::{Comparison, Expr};
use crate::parse::syntax::Formula;

pub(super) fn read(formula: &Formula) -> Option<(Expr, String)> {
    let mut first_departure = None;
    let expr = meaning(formula, &mut |does| _ = first_departure.get_or_insert(does));
    Some((expr, first_departure?))
}

fn meaning(formula: &Formula, depart: &mut impl FnMut(String)) -> Expr {
    match formula {
        Formula::Group('[', inner) => meaning(inner, depart),
        Formula::And(_, parts) => Expr::All(parts.iter().map(|part| meaning(part, depart)).collect()),
        Formula::Or(_, parts) => {
            // Each `and` closes one run of alternatives, and opens the next.
            let mut runs = vec![Vec::new()];
            for part in parts {
                let tests = if let Formula::And(_, tests) = part { &tests[..] } else { std::slice::from_ref(part) };
                for (index, test) in tests.iter().enumerate() {
                    runs.extend((index > 0).then(Vec::new));
                    let last = runs.len() - 1;
                    runs[last].push(meaning(test, depart));
                }
            }
            if runs.len() > 1 {
                depart("lets `or` bind tighter than `and`".into());
            }
            Expr::All(runs.into_iter().map(Expr::Any).collect())
        }
        test => test_meaning(test, depart),
    }
}

fn test_meaning(test: &Formula, depart: &mut impl FnMut(String)) -> Expr {
    let (call, comparison) = match test {
        Formula::Compare(left, comparison, right) if left.call().is_some() => (&**left, Some((*comparison, &**right))),
        Formula::Compare(left, comparison, right) => (&**right, Some((comparison.mirrored(), &**left))),
        other => (other, None),
    };
    let calls =
        |names: &[&str]| call.find(&|part| part.call().filter(|call| names.contains(&call.0)).map(|_| ())).is_some();
    let unknown = match (call.call(), comparison) {
        (Some(("compare", _)), _) if calls(&["ics"]) => return Expr::Unknown,
        (Some(("compare", _)), _) if calls(&["smil-playerName", "smil-playerId"]) => {
            if !matches!(comparison, None | Some((Comparison::Equal, Formula::Number(0.0)))) {
                depart("tests a player's name or id for equality, whatever the comparison".into());
            }
            return call.meaning();
        }
        (_, Some((Comparison::Unequal, _))) => "`!=`".into(),
        (Some(("weekday" | "gmweekday", _)), Some((_, Formula::Number(_)))) => return test.meaning(),
        (Some(("compare", _)), _) if calls(&["substring-before"]) => "`substring-before()`".into(),
        (Some(("compare", _)), Some((comparison, number))) => {
            if *number != Formula::Number(0.0) {
                depart(format!("reads the {number} after `compare()` as 0"));
            }
            return Formula::Compare(call.clone().into(), comparison, Formula::Number(0.0).into()).meaning();
        }
        _ if matches!(test, Formula::Group(..)) => "grouping with `( )`".into(),
        (Some((name @ ("not" | "true"), _)), _) => format!("`{name}()`"),
        _ => quoted(&test.to_string()),
    };
    depart(format!("does not know {unknown}, and takes that test as false"));
    Expr::Always(false)
}

pub(super) fn respell(formula: Formula) -> Formula {
    let bracketed = |part| if matches!(part, Formula::And(..)) { Formula::Group('[', Box::new(part)) } else { part };
    formula.map(&mut |part| match part {
        Formula::Group(_, inner) => Formula::Group('[', inner),
        Formula::Compare(left, Comparison::Unequal, right) => {
            let either =
                [Comparison::Less, Comparison::Greater].map(|side| Formula::Compare(left.clone(), side, right.clone()));
            Formula::Group('[', Formula::Or("or", either.into()).into())
        }
        Formula::Or(word, parts) => Formula::Or(word, parts.into_iter().map(bracketed).collect()),
        other => other,
    })
}

//! What to write instead of a rule whose shape can take more than linear time.

use crate::grammar::analysis::Textless;
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Action, Plan};
use crate::grammar::rule::{Element, Kind, Rule};

/// It is only given of a rule that a run was busy with when a limit struck.
pub(super) fn advice(rule: &Rule, plan: &Plan, textless: &Textless) -> Option<&'static str> {
    let actions = || plan.actions.iter().map(|(action, _)| action);
    let is_cut = |check: &Check| matches!(check, Check::Cut { .. });
    let recurs = |element: &&Element| matches!(element.sides().0, [only] if only.operator() == Some(rule.operator));
    let recursions = rule.elements().iter().filter(recurs).count();
    let ends_with_itself = rule.elements().last().is_some_and(|last| recurs(&last));
    let builds_term = matches!(&rule.value[..], [only] if matches!(only.kind, Kind::Operator(..)) && !only.arguments().is_empty());
    let is_judgment = textless.operator(rule.operator);
    Some(if actions().any(|action| matches!(action, Action::Stretch { .. })) {
        "its forward reference tries every stretch; follow it with a character that its text cannot hold"
    } else if actions()
        .any(|action| matches!(action, Action::Match(checks) if checks.iter().any(is_cut)))
    {
        "its pattern tries every way to part a value; give all but one variable a fixed length, or wrap the items in operators"
    } else if rule.queries > 0 && !is_judgment {
        "its query may parse the same text again and again; compute with arguments and pairs that read no text"
    } else if recursions > 1 && !is_judgment {
        "it recurs twice, so a text may be read in very many ways; give it a level of precedence, as in `left 1;`"
    } else if ends_with_itself && builds_term && !is_judgment {
        "it builds its term again wherever the list could end; build a sequence, Item[&head] &tail, or recurse on the left"
    } else if recursions == 1 && is_judgment && !rule.conditions.is_empty() {
        "it may walk a whole list each time; a search that only passes on to the rest is indexed, and so is Put with Get from Maps"
    } else {
        return None;
    })
}

//! Binding order: when each variable of a rule becomes known, and the errors if one never does.

use std::sync::Arc;

use super::rule::{Ahead, Element, Kind, Message, Part, Rule, variables};
use super::types::{MAX_MEMBERS, Type};
use crate::diagnostic::{Diagnostic, Source, Span, nearest};
use crate::limits::Meter;
use crate::sorting::Order;

/// One move through a rule's body. Each names an element by its place.
#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// Text or a pair, all of whose operands are known.
    Run(usize),
    /// A typed variable standing alone takes a prefix of the input.
    Take { element: usize, variable: usize },
    /// A pair that needs a later variable takes any stretch of the input.
    Defer(usize),
    /// That pair is checked against its stretch.
    Resume(usize),
    /// A lookahead, by its place among the rule's.
    Look(usize),
}

/// What stops a rule from having a binding order.
pub(super) enum Stuck<'a> {
    TextTooEarly(usize, &'a Span),
    LookTooEarly(usize, &'a Span),
    /// Pairs that wait for each other, each with the variable that it needs from the next.
    Circle(Vec<(usize, &'a Span)>),
}

/// The variable that is all of `expression`, if it is typed.
fn typed_alone(rule: &Rule, expression: &[Part]) -> Option<usize> {
    match expression {
        [Part { kind: Kind::Variable(variable), .. }] => {
            Some(*variable).filter(|&variable| !rule.variables[variable].types.is_empty())
        }
        _ => None,
    }
}

/// For each variable, whether nothing in the rule binds it.
pub(crate) fn free_variables(rule: &Rule) -> Vec<bool> {
    let mut free = vec![true; rule.variables.len()];
    let arguments = rule.arguments.iter().map(|argument| (&[][..], argument.as_slice()));
    for (read, pattern) in arguments.chain(rule.elements().iter().map(Element::sides)) {
        let matched = variables(pattern).into_iter().map(|(variable, _)| variable);
        matched.chain(typed_alone(rule, read)).for_each(|variable| free[variable] = false);
    }
    free
}

/// The free variables that a condition mentions.
pub(super) fn free_in_conditions(rule: &Rule) -> impl Iterator<Item = usize> {
    let free = free_variables(rule);
    let mentioned = rule.conditions.iter().flat_map(|condition| {
        let others = variables(&condition.other).into_iter().map(|(variable, _)| variable);
        others.chain([condition.variable])
    });
    mentioned.filter(move |&variable| free[variable])
}

/// The answers over which a free variable ranges, if one of its types is small enough.
pub(crate) fn range(rule: &Rule, variable: usize, types: &[Arc<Type>]) -> Option<Vec<String>> {
    let types = || rule.variables[variable].types.iter().map(|&id| &types[id]);
    let mut members = types().find_map(|of| of.members())?;
    members.retain(|member| types().all(|of| of.contains(member)));
    Some(members)
}

/// The order in which the body runs. A free variable counts as known from the start.
pub(super) fn order(rule: &Rule) -> Result<Vec<Move>, Stuck<'_>> {
    let mut known = free_variables(rule);
    let learn = |known: &mut [bool], pattern| {
        variables(pattern).into_iter().for_each(|(variable, _)| known[variable] = true);
    };
    let missing = |known: &[bool], element: usize| {
        variables(rule.elements()[element].sides().0)
            .into_iter()
            .find(|(variable, _)| !known[*variable])
    };
    rule.arguments.iter().for_each(|argument| learn(&mut known, argument));
    let mut moves = Vec::new();
    // Each deferred pair, with a variable that it still waits for.
    let mut deferred: Vec<(usize, (usize, &Span))> = Vec::new();
    let mut lookaheads = rule.lookaheads.iter().enumerate().peekable();
    for element in 0.. {
        while let Some((place, lookahead)) = lookaheads.next_if(|(_, it)| it.before == element) {
            if let Ahead::Text(text) = &lookahead.ahead
                && let Some((variable, span)) = variables(text).pop().filter(|(it, _)| !known[*it])
            {
                return Err(Stuck::LookTooEarly(variable, span));
            }
            moves.push(Move::Look(place));
        }
        let Some(written) = rule.elements().get(element) else { break };
        let (read, pattern) = written.sides();
        match (missing(&known, element), typed_alone(rule, read), written) {
            (None, ..) => moves.push(Move::Run(element)),
            (_, Some(variable), _) => {
                known[variable] = true;
                moves.push(Move::Take { element, variable });
            }
            (Some((variable, span)), _, Element::Text(_)) => {
                return Err(Stuck::TextTooEarly(variable, span));
            }
            (Some(need), ..) => {
                moves.push(Move::Defer(element));
                deferred.push((element, need));
                continue;
            }
        }
        learn(&mut known, pattern);
        while let Some(ready) = deferred.iter().position(|(_, (variable, _))| known[*variable]) {
            let pair = deferred[ready].0;
            if let Some(need) = missing(&known, pair) {
                deferred[ready].1 = need;
                continue;
            }
            deferred.remove(ready);
            moves.push(Move::Resume(pair));
            learn(&mut known, rule.elements()[pair].sides().1);
        }
    }
    if deferred.is_empty() { Ok(moves) } else { Err(Stuck::Circle(circle(rule, &deferred))) }
}

/// Follows the needs of pairs that can never run, until one comes round again.
fn circle<'a>(rule: &Rule, deferred: &[(usize, (usize, &'a Span))]) -> Vec<(usize, &'a Span)> {
    let binds = |pair: usize, wanted: usize| {
        variables(rule.elements()[pair].sides().1).iter().any(|(variable, _)| *variable == wanted)
    };
    let mut path = indexmap::IndexSet::new();
    let mut at = 0;
    while path.insert(at) {
        let (_, (need, _)) = deferred[at];
        at = deferred.iter().position(|&(pair, _)| binds(pair, need)).unwrap_or(at);
    }
    path.iter().skip_while(|&&step| step != at).map(|&step| deferred[step].1).collect()
}

/// The first variable in a message of `rule` that is not known when that is due.
fn said_too_early<'a>(rule: &'a Rule, moves: &[Move]) -> Option<(usize, &'a Span)> {
    rule.messages().next()?;
    // How many moves it takes to know each variable, and to get to each element.
    let mut known =
        Vec::from_iter(free_variables(rule).iter().map(|&is_free| is_free.then_some(0)));
    let mut learn = |expression, time| {
        variables(expression).into_iter().for_each(|(it, _)| _ = known[it].get_or_insert(time));
    };
    rule.arguments.iter().for_each(|argument| learn(argument, 0));
    let mut reached = vec![0; rule.elements().len()];
    for (time, &next) in moves.iter().enumerate() {
        if let Move::Run(element) | Move::Take { element, .. } | Move::Resume(element) = next {
            reached[element] = time;
            let (read, pattern) = rule.elements()[element].sides();
            [read, pattern].into_iter().for_each(|side| learn(side, time + 1));
        }
    }
    let conditions = rule.conditions.iter().map(|it| {
        let operands = variables(&it.other).into_iter().map(|(operand, _)| known[operand]);
        (it.message.as_deref(), operands.fold(known[it.variable], Ord::max))
    });
    let pairs = rule.elements().iter().map(Element::message).zip(reached.into_iter().map(Some));
    conditions.chain(pairs).find_map(|(message, due)| {
        message.into_iter().flat_map(Message::variables).find(|(it, _)| known[*it] > due)
    })
}

/// Everything that is wrong with how `rule` binds its variables.
pub(super) fn check(
    rule: &Rule,
    types: &[Arc<Type>],
    source: &Source,
    meter: &Meter,
) -> Vec<Diagnostic> {
    let free = free_variables(rule);
    let name = |variable: usize| format!("&{}", rule.variables[variable].name);
    let mut errors = Vec::new();
    let unranged = |&variable: &usize| {
        free[variable] && meter.admit(0) && range(rule, variable, types).is_none()
    };
    for variable in (0..free.len()).filter(unranged).take(crate::diagnostic::MAX_ERRORS) {
        let (name, span) = (name(variable), &rule.variables[variable].span);
        let (message, help) = match rule.variables[variable].types.first() {
            Some(&id) => (
                format!(
                    "nothing binds {name}, and its type {} has more than {MAX_MEMBERS} members to range over",
                    types[id].name
                ),
                format!("to read it from the input, let {name} stand alone in the body"),
            ),
            None => (
                format!("nothing binds {name}"),
                format!(
                    "bind it in the head's arguments or as a pair's value, as in <A, {name}>, or give it a type"
                ),
            ),
        };
        let mut conditions =
            rule.conditions.iter().flat_map(|condition| variables(&condition.other));
        let is_type =
            rule.variables[variable].types.is_empty() && types.iter().any(|of| of.name == name);
        let uses = rule.expressions().flat_map(variables).filter(|(it, _)| *it == variable);
        let help = match likely(rule, variable, &free) {
            _ if is_type => format!(
                "{name} is a type: give it to a variable, as in `&x : {name};`, or after `~` write out its /regex/"
            ),
            // Any one letter is near any other, so the guess does not stand alone.
            Some(meant) if meant.chars().count() == 1 => {
                format!("did you mean &{meant}? If not, {help}")
            }
            Some(meant) => format!("did you mean &{meant}?"),
            None if uses.count() == 1 && conditions.any(|(other, _)| other == variable) => {
                format!("a condition binds nothing; to match any answer there, write * for {name}")
            }
            None => help,
        };
        errors.push(Diagnostic::error(source, span, message).help(help));
    }
    match order(rule) {
        Ok(moves) => errors.extend(said_too_early(rule, &moves).map(|(variable, span)| {
            let message = format!("this message needs {}, which is not known yet", name(variable));
            let help = "a message has the variables that are bound before its pair or its condition is tried";
            Diagnostic::error(source, span, message).help(help)
        })),
        Err(Stuck::TextTooEarly(variable, span)) => {
            let name = name(variable);
            let message = format!("this text needs {name}, which is not known until later");
            let help = format!("only a pair can wait for a later variable, as in <{name}, &text>");
            errors.push(Diagnostic::error(source, span, message).help(help));
        }
        Err(Stuck::LookTooEarly(variable, span)) => {
            let message =
                format!("this lookahead needs {}, which is not known yet", name(variable));
            let help = "`~` takes a variable that the head or an earlier part of the body binds";
            errors.push(Diagnostic::error(source, span, message).help(help));
        }
        Err(Stuck::Circle(circle)) => {
            let round = circle.iter().chain(circle.first()).map(|(variable, _)| name(*variable));
            let round = round.collect::<Vec<_>>().join(" needs ");
            let message = format!("these variables depend on each other in a circle: {round}");
            let help = "a pair's value is known only once its left component is";
            errors.push(Diagnostic::error(source, circle[0].1, message).help(help));
        }
    }
    errors
}

/// The bound variable that `unbound` is most likely a slip for.
fn likely<'a>(rule: &'a Rule, unbound: usize, free: &[bool]) -> Option<&'a str> {
    let mut uses = vec![0; free.len()];
    rule.expressions().flat_map(variables).for_each(|(variable, _)| uses[variable] += 1);
    // One that nothing reads is likelier than one in use, and a later one than an earlier.
    let mut bound: Vec<usize> = (0..free.len()).rev().filter(|&variable| !free[variable]).collect();
    bound.order_by_key(|&variable| uses[variable] > 1);
    // Any one letter is near any other, so it is taken for a slip only of a variable that nothing reads.
    let is_short = rule.variables[unbound].name.chars().count() == 1;
    let is_in_condition = |variable| {
        rule.conditions.iter().flat_map(|it| variables(&it.other)).any(|(it, _)| it == variable)
    };
    let may_be_meant =
        |variable: usize| !is_short || (uses[variable] == 1 && !is_in_condition(unbound));
    bound.retain(|&variable| !rule.variables[variable].is_anonymous() && may_be_meant(variable));
    let names = bound.into_iter().map(|variable| rule.variables[variable].name.as_str());
    nearest(&rule.variables[unbound].name, names)
}

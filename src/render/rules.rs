//! A grammar's rules as inference rules, as a paper would set them.

use std::sync::Arc;

use super::latex;
use super::line::{Line, paint};
use crate::Grammar;
use crate::algebra::{Role, Sink, Token};
use crate::diagnostic::{Diagnostic, Error, nearest};
use crate::grammar::analysis::Textless;
use crate::grammar::rule::{self, Element, Kind, Part, open_term};
use crate::grammar::{Definition, Rule, RuleId};
use crate::limits::{Limit, Limits};
use crate::show::Shower;
use crate::show::Terminals::{Bare, Quoted};
use crate::sorting::Order;
use crate::syntax::token_text;

/// The columns that a row of premises may take as text, and those between two of them.
const WIDTH: usize = 100;
const GAP: &str = "    ";

pub(super) struct Inference {
    pub name: String,
    pub premises: Vec<Line>,
    pub conclusion: Line,
}

/// Some rules of a grammar, set as inference rules. It displays as text.
///
/// ```
/// use rag::{Grammar, Limits};
///
/// let grammar = Grammar::parse(
///     "even.rag",
///     "@Two <Even[S[S[&n]]], #> -> <Even[&n]>   Show: <Even[&n]> => &n ' even'   Show: S[&n] => &n '+1'",
/// )?;
/// let figure = grammar.rules(&["Even"], &Limits::default())??;
/// assert_eq!(figure.to_string(), "   n even\n──────────── Two\n(n+1)+1 even\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Figure {
    /// Those of one operator are together.
    pub(super) groups: Vec<Vec<Inference>>,
}

impl Figure {
    /// It as LaTeX that needs only the `amsmath` package, and fits the page of an `article`.
    pub fn to_latex(&self) -> String {
        latex::inference::figure(self)
    }
}

impl std::fmt::Debug for Figure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Figure").finish_non_exhaustive()
    }
}

impl std::fmt::Display for Figure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (index, Inference { name, premises, conclusion }) in
            self.groups.iter().flatten().enumerate()
        {
            let mut rows = Vec::<Line>::new();
            for premise in premises {
                match rows
                    .last_mut()
                    .filter(|row| row.width() + GAP.len() + premise.width() <= WIDTH)
                {
                    Some(row) => {
                        row.punctuation(GAP);
                        row.0.extend(&premise.0);
                    }
                    None => rows.push(premise.clone()),
                }
            }
            let width = rows.iter().chain([conclusion]).map(Line::width).max().unwrap_or(0);
            let centred = |line: &Line| {
                let mut text = " ".repeat((width - line.width()) / 2);
                paint(&line.0, None, &mut text);
                text + "\n"
            };
            let (above, bar) = (
                String::from_iter(rows.iter().map(centred)),
                format!("{} {name}", "─".repeat(width)),
            );
            f.write_str(if index > 0 { "\n" } else { "" })?;
            write!(f, "{above}{}\n{}", bar.trim_end(), centred(conclusion))?;
        }
        Ok(())
    }
}

impl Grammar {
    /// The rules of the operators that `names` has, and the rules with those names, in that order.
    /// Without names it is all but those of the built-in libraries.
    ///
    /// # Errors
    ///
    /// The outer one if a name is neither, and the inner one if a limit is reached.
    pub fn rules(
        &self,
        names: &[impl AsRef<str>],
        limits: &Limits,
    ) -> Result<Result<Figure, Limit>, Error> {
        let definition = self.compiled.definition.without_levels();
        let chosen = chosen(&definition, &Vec::from_iter(names.iter().map(AsRef::as_ref)))?;
        let set = |shower| {
            let mut setter =
                Setter { definition: &definition, textless: Textless::new(&definition), shower };
            let groups = chosen
                .chunk_by(|&a, &b| definition.rules[a].operator == definition.rules[b].operator);
            let groups = groups.map(|group| group.iter().map(|&id| setter.inference(id)).collect());
            Ok(Figure { groups: groups.collect::<Result<_, _>>()? })
        };
        Ok(Shower::new(&self.runner_from(Arc::default()), limits).and_then(set))
    }
}

/// The rules that `names` ask for, with one for each alternative of a body.
fn chosen(definition: &Definition, names: &[&str]) -> Result<Vec<RuleId>, Error> {
    let is_whole =
        |rule: &Rule| !rule.is_token() && !rule.has_role(rule::Role::Group) && rule.body.is_some();
    let mut all = Vec::from_iter(
        RuleId::each(&definition.rules).filter(|(_, it)| is_whole(it)).map(|(id, _)| id),
    );
    // A base comes before the file that extends it.
    all.order_by_key(|&id| (definition.rules[id].file == 0, definition.written_rule(id)));
    let names_of = |&id: &RuleId| {
        let rule = &definition.rules[definition.written_rule(id)];
        rule.name.as_deref().into_iter().chain([definition.operators.name(rule.operator)])
    };
    if names.is_empty() {
        all.retain(|&id| !definition.is_built_in(id));
        let operators =
            indexmap::IndexSet::<_>::from_iter(all.iter().map(|&id| definition.rules[id].operator));
        all.order_by_key(|&id| operators.get_index_of(&definition.rules[id].operator));
        return Ok(all);
    }
    let mut chosen = indexmap::IndexSet::new();
    for name in names.iter().map(|name| name.strip_prefix('@').unwrap_or(name)) {
        let own = Vec::from_iter(all.iter().filter(|id| names_of(id).any(|it| it == name)));
        if own.is_empty() {
            let error = Diagnostic::about(
                &definition.files[0].source.name,
                format!("no rule and no operator with rules is named {name}"),
            );
            let near = nearest(name, all.iter().flat_map(names_of))
                .map(|near| format!("did you mean {near}?"));
            return Err(near.into_iter().fold(error, Diagnostic::help).into());
        }
        chosen.extend(own.into_iter().copied());
    }
    Ok(chosen.into_iter().collect())
}

struct Setter<'a> {
    definition: &'a Definition,
    textless: Textless,
    shower: Shower,
}

impl Setter<'_> {
    fn inference(&mut self, id: RuleId) -> Result<Inference, Limit> {
        let (definition, rule) = (self.definition, &self.definition.rules[id]);
        let (names, mut premises, mut text) = (&rule.shown_names(), Vec::new(), Line::default());
        let is_syntax = self.shower.is_syntax(rule.operator);
        let mut lookaheads = rule.lookaheads.iter().peekable();
        for place in 0..=rule.elements().len() {
            while let Some(lookahead) = lookaheads.next_if(|it| it.before == place) {
                text.punctuation(if text.0.is_empty() { "" } else { " " });
                text.put(Role::Terminal, &definition.source(rule).text[lookahead.span.clone()]);
            }
            let Some(element) = rule.elements().get(place) else { break };
            let phrase = self.element(element, (rule, names, is_syntax), &mut premises)?;
            text.punctuation(if text.0.is_empty() || phrase.0.is_empty() { "" } else { " " });
            text.0.extend(phrase.0);
        }
        self.side_conditions(rule, names, &mut premises)?;
        let head = [&rule.head_term()[..], &open_term(&rule.value)];
        let mut conclusion = Line::default();
        if is_syntax && !text.0.is_empty() {
            match &rule.value[..] {
                [] | [Part { kind: Kind::Variable(_), .. }] => conclusion = text,
                _ => self.shower.term(head[1], Bare, names, &mut conclusion)?,
            }
            conclusion.put(Role::Shown, " ∈ ");
            self.shower.term(head[0], Quoted, names, &mut conclusion)?;
        } else if !self.shower.judgment(head, names, &mut conclusion)? {
            self.shower.pair(head, names, true, &mut conclusion)?;
            conclusion.punctuation(if text.0.is_empty() { "" } else { " ⇒ " });
            conclusion.0.extend(text.0);
        }
        let name = definition.rules[definition.written_rule(id)].name.clone().unwrap_or_default();
        Ok(Inference { name, premises, conclusion })
    }

    /// Adds the premise that `element` is, if it is one, and gives what stands for its text. In a rule
    /// of a syntax that values are shown by, that is its value.
    fn element(
        &mut self,
        element: &Element,
        (rule, names, is_syntax): (&Rule, &[String], bool),
        premises: &mut Vec<Line>,
    ) -> Result<Line, Limit> {
        let (definition, (left, right)) = (self.definition, element.sides());
        let (mut premise, mut text) = (Line::default(), Line::default());
        let operator = if let [only] = left { only.operator() } else { None };
        let is_dropped = matches!(right, [Part { kind: Kind::Variable(it), .. }] if rule.variables[*it].is_anonymous());
        let (is_textless, sides) =
            (self.textless.element(element), [open_term(left), open_term(right)]);
        let is_typed = matches!(left, [Part { kind: Kind::Variable(it), .. }] if !rule.variables[*it].types.is_empty());
        if let Some(group) = operator.and_then(|it| definition.written_group(it)) {
            let source = Vec::from_iter(group.split_whitespace()).join(" ");
            if is_textless { &mut premise } else { &mut text }.put(Role::Terminal, &source);
        } else if let Some(token) =
            operator.and_then(|it| token_text(definition.operators.name(it)))
        {
            text.put(Role::Shown, &token);
        } else if matches!(element, Element::Text(_)) || is_typed {
            let side = usize::from(is_typed && !right.is_empty() && !is_dropped);
            self.shower.term(&sides[side], Bare, names, &mut text)?;
        } else if is_textless {
            self.shower.pair([&sides[0], &sides[1]], names, true, &mut premise)?;
        } else if is_dropped {
            self.shower.term(&sides[0], Quoted, names, &mut text)?;
        } else if is_syntax
            || operator
                .is_some_and(|it| definition.lexicon.is_kind(it) || self.shower.is_syntax(it))
        {
            self.shower.term(&sides[1], Bare, names, &mut text)?;
            premise = text.clone();
            premise.put(Role::Shown, " ∈ ");
            self.shower.term(&sides[0], Quoted, names, &mut premise)?;
        } else {
            let name = format!("w{}", premises.len() + 1);
            self.shower.term(&[Token::Unknown(0)], Bare, &[name], &mut text)?;
            if !self.shower.judgment([&sides[0], &sides[1]], names, &mut premise)? {
                self.shower.pair([&sides[0], &sides[1]], names, true, &mut premise)?;
                premise.punctuation(" ⇒ ");
                premise.0.extend(&text.0);
            }
        }
        premises.extend((!premise.0.is_empty()).then_some(premise));
        Ok(text)
    }

    /// Adds the types and the conditions of `rule`, and its `otherwise`.
    fn side_conditions(
        &mut self,
        rule: &Rule,
        names: &[String],
        premises: &mut Vec<Line>,
    ) -> Result<(), Limit> {
        let about = |variable: usize, sign: &str, shower: &mut Shower| {
            let mut line = Line::default();
            shower.term(&[Token::Unknown(variable as u32)], Quoted, names, &mut line)?;
            line.put(Role::Shown, sign);
            Ok(line)
        };
        for (index, variable) in rule.variables.iter().enumerate() {
            for &of in &variable.types {
                let (mut line, name) =
                    (about(index, " ∈ ", &mut self.shower)?, &self.definition.types[of].name);
                line.put(
                    if name.starts_with('&') { Role::Operator } else { Role::Terminal },
                    name.trim_start_matches('&'),
                );
                premises.push(line);
            }
        }
        for condition in rule.conditions.iter().filter(|it| it.rival.is_none()) {
            let mut line = about(condition.variable, " ≠ ", &mut self.shower)?;
            self.shower.term(&open_term(&condition.other), Quoted, names, &mut line)?;
            premises.push(line);
        }
        if !rule.exclusions.is_empty() || rule.conditions.iter().any(|it| it.rival.is_some()) {
            premises.push(Line("otherwise".chars().map(|c| (Role::Shown, c)).collect()));
        }
        Ok(())
    }
}

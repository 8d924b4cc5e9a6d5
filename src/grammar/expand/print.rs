//! A grammar's plain rules, as the text of one file.
//!
//! The notation has no way to write an exclusion but `otherwise`, whose meaning depends on the rules above.
//! So a rule that has any asks a judgment of its own, in which those are just the heads that it excludes.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use crate::algebra::{Answer, quote};
use crate::grammar::Definition;
use crate::grammar::lexicon::Layout;
use crate::grammar::rule::{
    Ahead, Element, Expression, Kind, Message, Part, Rule, RuleId, variables,
};
use crate::grammar::types::TypeId;
use crate::sorting::Order;
use crate::syntax::{is_operator, is_token_name};

struct Printer<'a> {
    definition: &'a Definition,
    /// The name of each type that has been used.
    types: IndexMap<TypeId, String>,
    /// The names of operators and of types.
    taken: IndexSet<String>,
    /// The judgments for exclusions.
    judgments: String,
}

/// `name`, with as many `_` as it takes to be new among those `taken`, which it joins.
fn fresh(mut name: String, taken: &mut IndexSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

impl Definition {
    /// The text of a file with the same values from `start`, which imports only libraries.
    pub fn to_plain_text(&self, start: Option<&Answer>) -> String {
        let names = self.operators.iter().map(|operator| self.operators.name(operator));
        let taken = names.chain(["&LETTER", "&WORD", "&ANSWER"]).map(str::to_owned).collect();
        let (types, judgments) = Default::default();
        let mut printer = Printer { definition: self, types, taken, judgments };
        let is_own = |id, rule: &Rule| !self.is_built_in(id) || self.files[rule.file].is_generated;
        let own = RuleId::each(&self.rules).filter(|&(id, it)| !it.is_token() && is_own(id, it));
        let mut own = Vec::from_iter(own.map(|(_, rule)| rule));
        own.order_by_key(|rule| (rule.file, rule.number));
        let owner = |rule: &Rule| {
            (rule.expanded_from.map(|(id, _)| id), self.written_operator(rule.operator))
        };
        let paragraph =
            |rules: &[&Rule]| rules.iter().map(|rule| printer.rule(rule) + "\n").collect();
        let rules: Vec<String> = own.chunk_by(|a, b| owner(a) == owner(b)).map(paragraph).collect();
        let (before, tests) = ([printer.header(start), printer.declarations()], printer.tests());
        let sections = before.into_iter().chain(rules).chain([printer.judgments, tests]);
        Vec::from_iter(sections.filter(|section| !section.is_empty())).join("\n")
    }
}

impl Printer<'_> {
    fn header(&self, start: Option<&Answer>) -> String {
        let Definition { name, files, .. } = self.definition;
        let name = (is_operator(name, 1)).then(|| format!("Name: {name}\n"));
        let libraries =
            files.iter().skip(1).filter(|file| file.path.is_none() && !file.is_generated);
        let imports = libraries.map(|library| format!("Import: {}\n", library.label));
        name.into_iter()
            .chain(start.map(|start| format!("Start: {start}\n")))
            .chain(imports)
            .collect()
    }

    fn declarations(&self) -> String {
        let (declarations, mut text) = (&self.definition.declarations, String::new());
        let regex = |id: &TypeId| declarations.regexes.get(id).map(|regex| format!("/{regex}/"));
        let layout = declarations.layout.as_ref().and_then(|(layout, _)| match layout {
            Layout::Regex { one, .. } => regex(one),
            Layout::Answer(answer) => Some(self.expression(answer, &[])),
        });
        text.extend(layout.map(|layout| format!("Layout: {layout}\n")));
        let kinds = (declarations.kinds.iter())
            .map(|(&kind, (id, _))| (id, self.definition.operators.name(kind)));
        for (id, name) in kinds.chain(self.types.iter().map(|(id, name)| (id, name.as_str()))) {
            text.extend(regex(id).map(|regex| format!("{name} ::= {regex}\n")));
        }
        let operators = &self.definition.operators;
        let described = operators
            .iter()
            .filter_map(|it| Some((operators.name(it), self.definition.description(it)?)));
        for (name, description) in IndexSet::<_>::from_iter(described) {
            _ = writeln!(text, "Describe: {name} {}", quote(description));
        }
        text
    }

    fn tests(&self) -> String {
        let (definition, mut text) = (self.definition, String::new());
        for case in &definition.cases {
            let keyword = if case.accept { "Accept" } else { "Reject" };
            let subject = if case.query.is_empty() {
                quote(&case.input)
            } else {
                self.expression(&case.query, &[])
            };
            _ = write!(text, "{keyword}: {subject}");
            for (place, value) in case.values.iter().enumerate() {
                let mark = if place == 0 { "=>" } else { "|" };
                _ = write!(text, " {mark} {}", Answer::new(value, &definition.operators));
            }
            text.push('\n');
        }
        for (file, span) in definition.shows.iter().map(|show| &show.place) {
            _ = writeln!(text, "{}", &definition.files[*file].source.text[span.clone()]);
        }
        for whole in definition.properties.iter().map(|property| &property.whole) {
            _ = writeln!(text, "{}", &definition.source(whole).text[whole.span.clone()]);
        }
        text
    }

    fn type_name(&mut self, id: TypeId) -> &str {
        let (name, count) = (&self.definition.types[id].name, self.types.len());
        let is_built_in = !self.definition.declarations.regexes.contains_key(&id);
        self.types.entry(id).or_insert_with(|| match name.starts_with('&') {
            true if is_built_in => name.clone(),
            true => fresh(name.clone(), &mut self.taken),
            false => fresh(format!("&REGEX_{}", count + 1), &mut self.taken),
        })
    }

    /// What to write for each variable of `rule`.
    fn names(rule: &Rule) -> Vec<String> {
        let mut uses = vec![0; rule.variables.len()];
        let passed = rule.arguments.iter().filter(|_| !rule.exclusions.is_empty());
        let mentioned = rule.expressions().chain(passed.map(Vec::as_slice)).flat_map(variables);
        let mentioned = mentioned.chain(rule.messages().flat_map(Message::variables));
        let subjects = rule.conditions.iter().map(|condition| condition.variable);
        mentioned.map(|(it, _)| it).chain(subjects).for_each(|variable| uses[variable] += 1);
        let mut taken = rule.variables.iter().map(|it| format!("&{}", it.name)).collect();
        let names =
            rule.variables.iter().zip(uses).map(|(it, uses)| match it.name.strip_prefix('*') {
                None => format!("&{}", it.name),
                Some(_) if uses < 2 && it.types.is_empty() => "*".to_owned(),
                Some(name) if name.starts_with(char::is_numeric) => {
                    fresh(format!("&x{name}"), &mut taken)
                }
                Some(name) => fresh(format!("&{name}"), &mut taken),
            });
        names.collect()
    }

    /// The types, the conditions and the head of `rule`, with `operator` for its own.
    fn head(&mut self, rule: &Rule, operator: &str, names: &[String]) -> String {
        let mut text = String::new();
        for (variable, name) in rule.variables.iter().zip(names) {
            variable
                .types
                .iter()
                .for_each(|&id| _ = write!(text, "{name} : {}; ", self.type_name(id)));
        }
        for it in &rule.conditions {
            let (other, message) =
                (self.expression(&it.other, names), self.message(it.message.as_deref(), names));
            _ = write!(text, "{} != {other}{message}; ", names[it.variable]);
        }
        let left = self.application(operator, &rule.arguments, names);
        format!("{text}<{left}, {}>", self.expression(&rule.value, names))
    }

    /// The pair that holds if the arguments of `rule` fit none of its exclusions. Its judgment has one
    /// argument more, which is `#` there, so that no head takes all that the last one does.
    fn guard(&mut self, rule: &Rule, names: &[String]) -> String {
        let operator = self.definition.operators.name(rule.operator);
        let judgment = fresh(format!("{operator}_{}_Applies", rule.number), &mut self.taken);
        let longer = |arguments: &[Expression]| [arguments, &[Vec::new()]].concat();
        for exclusion in &rule.exclusions {
            let head = Rule {
                arguments: longer(&exclusion.head.arguments),
                ..Rule::clone(&exclusion.head)
            };
            let head = self.head(&head, &judgment, &Self::names(&head));
            _ = writeln!(self.judgments, "{head} -> {{}}");
        }
        let any = vec!["*"; rule.arguments.len() + 1].join(", ");
        _ = writeln!(self.judgments, "otherwise; <{judgment}[{any}], #> -> #");
        format!("<{}>", self.application(&judgment, &longer(&rule.arguments), names))
    }

    fn rule(&mut self, rule: &Rule) -> String {
        let (names, operators) = (&Self::names(rule), &self.definition.operators);
        let name = rule.name.as_ref().map(|name| format!("@{name} ")).unwrap_or_default();
        let head = self.head(rule, operators.name(rule.operator), names);
        let mut body =
            Vec::from_iter((!rule.exclusions.is_empty()).then(|| self.guard(rule, names)));
        let mut lookaheads = rule.lookaheads.iter().peekable();
        for place in 0..=rule.elements().len() {
            while let Some(lookahead) = lookaheads.next_if(|it| it.before == place) {
                body.push(match &lookahead.ahead {
                    Ahead::Text(text) => format!("~{}", self.expression(text, names)),
                    Ahead::Type(id) => format!("~{}", self.definition.types[*id].name),
                    Ahead::Token(token) => format!("~{}", operators.name(*token)),
                });
            }
            body.extend(rule.elements().get(place).map(|element| self.element(element, names)));
        }
        let body = match rule.body {
            None => "{}".to_owned(),
            Some(_) if body.is_empty() => "#".to_owned(),
            Some(_) => body.join(" "),
        };
        format!("{name}{head} -> {body}")
    }

    fn element(&self, element: &Element, names: &[String]) -> String {
        let is_lone = element.sides().0.len() == 1;
        let [left, right] =
            <[_; 2]>::from(element.sides()).map(|side| self.expression(side, names));
        let message = self.message(element.message(), names);
        match element {
            Element::Text(_) => left,
            _ if right != "*" => format!("<{left}, {right}{message}>"),
            _ if is_lone && is_token_name(&left) && message.is_empty() => left,
            _ => format!("<{left}{message}>"),
        }
    }

    fn message(&self, message: Option<&Message>, names: &[String]) -> String {
        let Some(Message { text, subject }) = message else { return String::new() };
        let subject = subject.iter().map(|_| format!(" @ {}", self.expression(subject, names)));
        format!(" ! {}{}", self.expression(text, names), String::from_iter(subject))
    }

    fn application(&self, operator: &str, arguments: &[Expression], names: &[String]) -> String {
        let arguments = Vec::from_iter(arguments.iter().map(|it| self.expression(it, names)));
        if arguments.is_empty() {
            operator.to_owned()
        } else {
            format!("{operator}[{}]", arguments.join(", "))
        }
    }

    fn expression(&self, expression: &[Part], names: &[String]) -> String {
        let part = |part: &Part| match &part.kind {
            Kind::Terminals(text) => quote(text),
            Kind::Variable(variable) => names[*variable].clone(),
            Kind::Wildcard => "*".to_owned(),
            Kind::Operator(operator, arguments) => {
                self.application(self.definition.operators.name(*operator), arguments, names)
            }
            Kind::Query { meta, input, .. } => {
                format!("({} ? {})", self.expression(meta, names), self.expression(input, names))
            }
        };
        if expression.is_empty() {
            "#".to_owned()
        } else {
            Vec::from_iter(expression.iter().map(part)).join(" ")
        }
    }
}

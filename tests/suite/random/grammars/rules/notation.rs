//! Tokens, layout, lookahead, wildcards and names.

use super::super::sample::MANY_TOKENS;
use super::super::tree::{
    Ahead, Item, Kind, Lookahead, Rule, Term, fixed_token, items, node, operator, terminals,
};
use super::super::types::{AHEAD, KINDS, LAYOUTS};
use super::super::{Layout, Sample, reader};
use super::{Author, LITERALS};

/// Answers to run as layout, each with its rules.
const GAPS: [(&str, &str); 6] = [
    ("Gap", "<Gap, #> -> ~' '  <Gap, #> -> ' ' <Gap, #>"),
    ("Gap", "<Gap, #> -> #  <Gap, &v K> -> <Gap, &v> ' '"),
    (
        "Gap",
        "<Gap, #> -> ~' ' ~'{'  <Gap, #> -> ' ' <Gap, #>  <Gap, #> -> '{' <Note, #> '}' <Gap, #>
         <Note, #> -> #  <Note, #> -> '{' <Note, #> '}' <Note, #>
         &c : &CHARACTER; <Note, #> -> ~'{' ~'}' &c <Note, #>",
    ),
    ("Gap[' '] Gap['b']", "<Gap[&a], #> -> #  <Gap[&a], &v> -> <&a, &v>"),
    ("Gap", "<Gap, #> -> ~` `  <Gap, &v> -> <` `, &v>"),
    ("' '", ""),
];

impl Author<'_> {
    pub(super) fn declare_tokens(&mut self) {
        if self.taste.tokens == 0 {
            return;
        }
        let mut kinds = KINDS;
        self.rng.shuffle(&mut kinds);
        self.sample.kinds = kinds[..self.pick(&[0, 1, 1, 2, 2, 3])].to_vec();
        self.sample.layout = match self.rng.u8(..8) {
            0..4 => Some(Layout::Regex(self.pick(&LAYOUTS))),
            4 | 5 => {
                let (answer, rules) = self.pick(&GAPS);
                self.write(rules);
                Some(Layout::Answer(reader::answer(answer)))
            }
            _ => None,
        };
        if self.chance(12) {
            self.keywords();
        }
    }

    /// More tokens than have classes of their own, each of which picks a rule.
    fn keywords(&mut self) {
        for number in 0..MANY_TOKENS + self.rng.usize(1..8) {
            let word = format!("{:b}", number + 8).replace('1', "a").replace('0', "b");
            self.write(&format!("<Keyword, '{number}'> -> <`{word}`, *>"));
        }
        self.operators.push(("Keyword", 0));
        self.write("<S, &k &v> -> <Keyword, &k> <S, &v>");
    }

    pub(super) fn write(&mut self, rules: &str) {
        self.sample.rules.extend(reader::rules(rules));
    }

    pub(super) fn any_token(&mut self) -> Item {
        match self.rng.choice(self.sample.kinds.clone()) {
            Some(kind) if self.chance(40) => operator(kind.name, []),
            _ if self.chance(8) => fixed_token(""),
            _ => fixed_token(self.pick(&LITERALS)),
        }
    }

    /// Elements that read `text`, perhaps as a token.
    pub(super) fn reading(&mut self, text: &str) -> Term {
        match self.chance(self.taste.tokens) {
            true => vec![node(Kind::Pair, [vec![fixed_token(text)], vec![self.bind(None)]])],
            false => terminals(text),
        }
    }

    pub(super) fn token_pair(&mut self) -> Item {
        let token = self.any_token();
        let right = match self.sample.kind_of(&token) {
            Some(kind) if self.chance(25) => terminals(self.pick(kind.members)),
            _ if self.chance(self.taste.value_patterns / 2) => self.pattern(),
            _ if self.chance(40) => vec![Item::Wildcard],
            _ => vec![self.bind_any()],
        };
        node(Kind::Pair, [vec![token], right])
    }

    pub(super) fn with_lookaheads(&mut self, mut rule: Rule) -> Rule {
        while rule.body.is_some() && rule.lookaheads.len() < 2 && self.chance(self.taste.lookaheads)
        {
            self.add_lookahead(&mut rule);
        }
        rule
    }

    pub(super) fn add_lookahead(&mut self, rule: &mut Rule) {
        let end = rule.elements().len();
        let before = if self.chance(40) { end } else { self.rng.usize(..=end) };
        let ahead = match self.rng.choice(known_before(rule, before)) {
            Some(variable) if self.chance(35) => Ahead::Text(vec![Item::Variable(variable)]),
            _ if self.chance(self.taste.tokens / 2) => match self.any_token() {
                empty if empty.fixed_text() == Some("") => Ahead::Text(terminals(" ")),
                token => Ahead::Token(token),
            },
            _ if self.chance(40) => Ahead::Regex(self.pick(&AHEAD)),
            _ => Ahead::Text(self.literal()),
        };
        rule.lookaheads.push(Lookahead { before, ahead });
    }

    /// The grammar, with names for some rules and `*` for some variables.
    pub(super) fn with_abbreviations(mut self) -> Sample {
        let mut sample = std::mem::take(&mut self.sample);
        for (number, rule) in sample.rules.iter_mut().enumerate() {
            rule.name = self.chance(self.taste.names).then(|| format!("R-{number}"));
            rule.is_terse = self.chance(70);
            let all = rule.items();
            let is_idle = |&variable: &usize| {
                rule.variables[variable].is_none()
                    && all.iter().filter(|it| ***it == Item::Variable(variable)).count() == 1
                    && rule.conditions.iter().all(|(it, _)| *it != variable)
            };
            let mut idle: Vec<usize> = (0..rule.variables.len()).filter(is_idle).collect();
            idle.retain(|_| self.chance(self.taste.wildcards));
            rule.head = without(std::slice::from_ref(&rule.head), &idle).remove(0);
            rule.body = rule.body.as_deref().map(|body| without(body, &idle));
            for (_, other) in &mut rule.conditions {
                if self.chance(self.taste.wildcards) {
                    *other = self.widened(other);
                }
            }
        }
        // Which tokens share a class depends on where they are first met.
        if self.rng.bool() {
            sample.rules.reverse();
        }
        sample
    }

    /// `pattern` with a `*` more, at any depth.
    fn widened(&mut self, pattern: &[Item]) -> Term {
        let (mut wider, place) = (pattern.to_vec(), self.rng.usize(..=pattern.len()));
        match pattern.get(place) {
            Some(Item::Node(kind, operands)) if !operands.is_empty() => {
                wider[place] = node(*kind, operands.iter().map(|operand| self.widened(operand)));
            }
            _ => wider.insert(place, Item::Wildcard),
        }
        if wider.len() > 1 && self.chance(20) {
            wider.push(Item::Wildcard);
        }
        wider
    }
}

/// `term` with `*` for each of `variables`.
fn without(term: &[Item], variables: &[usize]) -> Term {
    let replace = |item: &Item| match item {
        Item::Variable(variable) if variables.contains(variable) => Item::Wildcard,
        Item::Node(kind, operands) => node(*kind, operands.iter().map(|it| without(it, variables))),
        _ => item.clone(),
    };
    term.iter().map(replace).collect()
}

fn variables(term: &[Item]) -> impl Iterator<Item = usize> {
    items(term)
        .into_iter()
        .filter_map(|it| if let Item::Variable(n) = it { Some(*n) } else { None })
}

/// The variables of `rule` that are known once so many items of its body are past.
fn known_before(rule: &Rule, place: usize) -> Vec<usize> {
    let mut known = rule.free_variables();
    known.extend(variables(std::slice::from_ref(&rule.head)));
    let past = &rule.elements()[..place];
    // A forward reference may be resumed by a later element, and then resume another.
    for (read, pattern) in past.iter().cycle().take(place * place).map(Item::sides) {
        known.extend(rule.typed_alone(read));
        if variables(read).all(|variable| known.contains(&variable)) {
            known.extend(variables(pattern.unwrap_or_default()));
        }
    }
    known
}

//! Which of a callee's rules can apply: by the next symbol or token, and by its arguments.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::index::{Alternative, Heads, Index};
use super::leading::leading_tokens;
use super::op::Op;
use super::site::{Pc, Site};
use crate::algebra::{Store, Value};
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::analysis::{Symbol, Symbols, TokenClass};
use crate::grammar::lexicon::{Lexicon, TokenId};
use crate::grammar::template::Template;
use crate::sorting::Order;

/// The most rules that may start with any token, where the others are picked by the very token.
const MAX_UNLED: usize = 8;

/// The program that a callee's rules are in, and how many arguments they take.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub ops: &'a [Op],
    pub sites: &'a [Site],
    /// The rules of each callee.
    pub places: &'a [Vec<Range<usize>>],
    pub lexicon: &'a Lexicon,
    pub store: &'a Store,
    pub arity: usize,
}

/// What to do on some symbol.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    Fail,
    Only(Pc),
    /// The other rules apply only by generating nothing, so only if the symbol can follow the call.
    UnlessFollows(Pc),
    /// The same, where the one other rule, at the second place, just returns a value that it has.
    UnlessTaken(Pc, Pc),
    /// The token tells.
    ByToken,
    /// The index of heads may tell.
    ByHead,
    /// The rules have to be tried.
    Select,
}

pub(crate) struct Choice {
    pub way: Way,
    pub alternatives: Box<[Alternative]>,
}

pub(crate) struct Dispatch {
    choices: Vec<Choice>,
    choice_for: [u8; Symbol::COUNT],
    /// If some rule can start with a token.
    tokens: Option<Box<ByToken>>,
    index: Option<Index>,
}

/// Places among a dispatch's choices.
struct ByToken {
    /// Where the lexer reads no token.
    none: usize,
    by_class: [usize; TokenClass::COUNT],
    /// For those that have rules which others of their class have not.
    by_token: FxHashMap<TokenId, usize>,
}

/// Rules that can apply, by their places, each with whether it can start with what comes next.
type List = Vec<(usize, bool)>;

/// The distinct lists of a callee, whose rules start as `sets`.
struct Lists {
    sets: Vec<Symbols>,
    lists: IndexSet<List, FxBuildHasher>,
}

impl Lists {
    /// The place of the list of those `rules` that apply, if these can start.
    fn add(
        &mut self,
        rules: impl Iterator<Item = usize>,
        starts: impl Fn(&Symbols) -> bool,
    ) -> usize {
        let listed = rules.map(|rule| (rule, starts(&self.sets[rule])));
        let list = listed.filter(|&(rule, starts)| starts || self.sets[rule].is_nullable());
        self.lists.insert_full(list.collect()).0
    }

    fn by_token(&mut self, rules: &[Range<usize>], code: Code, paths: FastPaths) -> ByToken {
        let is_crowded =
            code.lexicon.tokens.len() > TokenClass::COUNT && paths.has(FastPath::IndexTokens);
        let (mut led, mut unled) = (BTreeMap::<TokenId, Vec<usize>>::new(), Vec::new());
        for (rule, place) in rules.iter().enumerate() {
            match is_crowded.then(|| leading_tokens(place, code.ops, code.places)).flatten() {
                Some(tokens) => {
                    tokens.into_iter().for_each(|it| led.entry(it).or_default().push(rule))
                }
                None => unled.push(rule),
            }
        }
        if unled.len() > MAX_UNLED || rules.len() == 1 {
            (led, unled) = (BTreeMap::new(), (0..rules.len()).collect());
        }
        let none = self.add(unled.iter().copied(), |_| false);
        let named = self.sets.iter().fold(Symbols::NONE, |named, set| named | *set);
        let by_class = std::array::from_fn(|class| match TokenClass(class as u8) {
            class if named.has_token(class) => {
                self.add(unled.iter().copied(), |set| set.has_token(class))
            }
            _ => none,
        });
        let by_token = led.into_iter().map(|(token, mut rules)| {
            rules.extend(&unled);
            rules.order();
            let class = code.lexicon.class_of(token);
            (token, self.add(rules.into_iter(), |set| set.has_token(class)))
        });
        ByToken { by_token: by_token.collect(), none, by_class }
    }
}

impl Dispatch {
    pub fn new(rules: &[Range<usize>], code: Code, paths: FastPaths) -> Self {
        let Code { ops, sites, store, arity, lexicon, .. } = code;
        let alternative = |pcs: &Range<usize>| {
            let tests = Op::leading_tests(&ops[pcs.clone()]);
            Alternative { entry: Pc::new(pcs.start), body: Pc::new(pcs.start + tests) }
        };
        let all: Vec<Alternative> = rules.iter().map(alternative).collect();
        let sets: Vec<Symbols> =
            all.iter().map(|rule| sites[rule.entry].first.evaluate(|_| Symbols::ANY)).collect();
        let named = sets.iter().fold(Symbols::NONE, |named, set| named | *set);
        let has_tokens = named.has_tokens() && lexicon.lexer.is_some();
        let mut lists = Lists { sets, lists: IndexSet::default() };
        let mut list = |symbol: Symbol| {
            let may_be_token = has_tokens && symbol != Symbol::END;
            lists.add(0..all.len(), |set| set.has(symbol) || (may_be_token && set.has_tokens()))
                as u8
        };
        let symbols = std::array::from_fn(|symbol| Symbol(symbol as u8));
        let otherwise = list(Symbol::END);
        let mut choice_for = symbols.map(|it| if named.has(it) { list(it) } else { otherwise });
        let by_token = lists.lists.len();
        if has_tokens {
            // No rule has this place, so this list is like no other.
            lists.lists.insert(vec![(usize::MAX, false)]);
            let others = symbols.into_iter().filter(|&it| !named.has(it) && it != Symbol::END);
            others.for_each(|symbol| choice_for[usize::from(symbol.0)] = by_token as u8);
        }
        let tokens = has_tokens.then(|| Box::new(lists.by_token(rules, code, paths)));
        let index = paths
            .has(FastPath::IndexHeads)
            .then(|| Index::of(&all, Heads { ops, store, arity }))
            .flatten();
        let choice = |(place, list): (usize, &List)| match place == by_token {
            true => Choice { way: Way::ByToken, alternatives: Box::default() },
            false => Choice::new(list, &all, ops, index.is_some()),
        };
        Self {
            choices: lists.lists.iter().enumerate().map(choice).collect(),
            choice_for,
            tokens,
            index,
        }
    }

    pub fn memory(&self) -> usize {
        self.choices.iter().map(|it| size_of_val(it) + size_of_val(&*it.alternatives)).sum()
    }

    #[inline]
    pub fn on(&self, next: Symbol) -> &Choice {
        &self.choices[usize::from(self.choice_for[usize::from(next.0) % Symbol::COUNT])]
    }

    /// The choice where that on the symbol is [`Way::ByToken`].
    #[inline]
    pub fn on_token(&self, next: Option<(TokenId, TokenClass)>) -> &Choice {
        let place = self.tokens.as_ref().map_or(0, |tokens| match next {
            None => tokens.none,
            Some((token, class)) => {
                let exact = (!tokens.by_token.is_empty()).then(|| tokens.by_token.get(&token));
                *exact
                    .flatten()
                    .unwrap_or(&tokens.by_class[usize::from(class.0) % TokenClass::COUNT])
            }
        });
        &self.choices[place]
    }

    /// The rules whose heads could match the arguments, whatever the text.
    #[inline(always)]
    pub fn by_head(&self, slots: &[Value], store: &mut Store) -> &[Alternative] {
        match &self.index {
            Some(index) => index.find(slots, store),
            None => &self.on(Symbol::WILD).alternatives,
        }
    }

    /// The shorter of `choice`'s list and that of the rules whose heads could match the arguments.
    #[inline(always)]
    pub fn narrow<'a>(
        &'a self,
        choice: &'a Choice,
        slots: &[Value],
        store: &mut Store,
    ) -> &'a [Alternative] {
        let Some(index) = &self.index else { return &choice.alternatives };
        let rules = index.find(slots, store);
        if rules.len() < choice.alternatives.len() { rules } else { &choice.alternatives }
    }
}

impl Choice {
    fn new(list: &List, all: &[Alternative], ops: &[Op], is_indexed: bool) -> Self {
        let is_epsilon = |&(rule, _): &(usize, bool)| {
            matches!(ops[all[rule].entry], Op::Return(Template::Known(_) | Template::Slot(_)))
        };
        let mut starting = list.iter().filter(|(_, starts)| *starts);
        let way = match (&list[..], starting.next(), starting.next()) {
            ([], ..) => Way::Fail,
            ([(only, _)], ..) => Way::Only(all[*only].entry),
            ([epsilon, other] | [other, epsilon], Some((only, _)), None)
                if is_epsilon(epsilon) && other.1 =>
            {
                Way::UnlessTaken(all[*only].entry, all[epsilon.0].entry)
            }
            (_, Some((only, _)), None) => Way::UnlessFollows(all[*only].entry),
            _ if is_indexed => Way::ByHead,
            _ => Way::Select,
        };
        Self { way, alternatives: list.iter().map(|&(index, _)| all[index]).collect() }
    }
}

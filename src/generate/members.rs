//! Members of types: plain ones, short ones, and names that come again.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::alphabet::plainest;
use super::dice::Dice;
use crate::grammar::rule::{Kind, for_each_part};
use crate::grammar::types::{Class, Codes, Type, TypeId};
use crate::grammar::{Definition, Rule};
use crate::limits::{Budget, Limit};

/// A class is as likely as it has characters, up to this many.
const MAX_WEIGHT: usize = 9;
/// One character in so many is not kept to letters and digits, and one in so many not to ASCII.
const ODD_CHARACTER: usize = 8;
const RARE_CHARACTER: usize = 64;
/// The tries at one variable that may take a name again, before it gets new ones.
const REUSING_TRIES: usize = 3;
/// The longest text in a rule that is offered as a member.
const MAX_WORD: usize = 32;
/// How many of the shortest members are known: enough that one is no keyword.
const FEW: usize = 8;
/// How many names of one type a plain sentence has. Slips in binding need names to meet.
const POOLS: [usize; 8] = [1, 2, 2, 2, 3, 3, 3, 5];

/// A code of a type that starts with a character.
pub(super) struct Edge {
    pub class: Class,
    /// The plainest in that.
    characters: Vec<char>,
    pub next: Codes,
    /// The length of the shortest text that it matches.
    distance: usize,
}

/// A type, as a graph to walk.
pub(super) struct Graph {
    pub start: Codes,
    pub edges: FxHashMap<u32, Edge>,
    /// Its plainest members, if it is one of white space.
    blanks: Vec<&'static str>,
    /// A few of its shortest members, the plainest first.
    pub shortest: Vec<String>,
}

#[derive(Default)]
pub(super) struct Members {
    /// Each with its members that the rules spell out. They are likely to mean something.
    graphs: FxHashMap<TypeId, (Graph, Vec<String>)>,
    /// The names in the sentence that is being drawn, which start with those that are offered.
    names: FxHashMap<TypeId, Vec<String>>,
    offered: IndexSet<Rc<str>>,
    /// One in so many members of that sentence is a word of the rules.
    word_odds: usize,
    /// How many members of each type it has, if it keeps to plain ones.
    pool: Option<usize>,
}

impl Members {
    pub fn begin_sentence(&mut self, is_plain: bool, offered: IndexSet<Rc<str>>, dice: &mut Dice) {
        self.names.clear();
        self.pool = dice.pick(&POOLS).copied().filter(|_| is_plain);
        (self.offered, self.word_odds) = (offered, 2 << dice.below(4));
    }

    /// A member for the try at a variable that comes after `failed` others. Later ones are longer.
    pub fn draw(
        &mut self,
        (id, failed): (TypeId, usize),
        definition: &Definition,
        dice: &mut Dice,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let of = &definition.types[id];
        let (graph, words) = match self.graphs.entry(id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(room) => {
                room.insert((Graph::new(of, budget)?, words_of(of, definition, budget)?))
            }
        };
        if failed == 0 && !graph.blanks.is_empty() {
            let place = if dice.one_in(4) { graph.blanks.len() - 1 } else { 0 };
            return Ok(Some(graph.blanks[place].to_owned()));
        }
        if let Some(blank) = failed.checked_sub(1).and_then(|place| graph.blanks.get(place)) {
            return Ok(Some((*blank).to_owned()));
        }
        if graph.blanks.is_empty() && !words.is_empty() && dice.one_in(self.word_odds) {
            return Ok(dice.pick(words).cloned());
        }
        let offered = self.offered.iter().filter(|it| of.contains(it)).map(|it| it.to_string());
        let names = self.names.entry(id).or_insert_with(|| {
            let mut names = Vec::from_iter(offered);
            dice.shuffle(&mut names);
            names.truncate(self.pool.map_or(usize::MAX, |it| it + 1));
            names
        });
        if let Some(pool) = self.pool.filter(|_| failed < REUSING_TRIES) {
            while names.len() < pool + failed
                && let Some(name) = graph.shortest.iter().find(|it| !names.contains(it))
            {
                names.push(name.clone());
            }
            return Ok(dice.pick(names).cloned());
        }
        if failed < REUSING_TRIES && dice.below(names.len() + 2) >= 2 {
            return Ok(dice.pick(names).cloned());
        }
        let length = 1 + dice.roll().trailing_zeros() as usize + dice.below(2 * failed + 1);
        let Some(member) = graph.walk(length, dice, budget)? else { return Ok(None) };
        // Two numbers that have nothing to do with each other should not be made equal.
        let is_name = member.chars().find(|c| c.is_alphanumeric()).is_some_and(char::is_alphabetic);
        names.extend(is_name.then(|| member.clone()));
        Ok(Some(member))
    }
}

impl Graph {
    pub fn new(of: &Type, budget: &mut Budget) -> Result<Self, Limit> {
        let (start, mut edges) = (of.start(), FxHashMap::<u32, Edge>::default());
        let (mut pending, mut before) = (start.clone(), FxHashMap::<u32, Vec<u32>>::default());
        let (mut last, mut size) = (VecDeque::new(), 0);
        while let Some(code) = pending.pop() {
            let codes = [code];
            let class =
                of.first(&codes).next().filter(|it| !it.is_empty() && !edges.contains_key(&code));
            let Some((characters, class)) = class.map(|it| (plainest(it), it.clone())) else {
                continue;
            };
            let next = of.rest(characters[0], &codes);
            size += characters.len() + 3 * class.len() + 2 * next.len();
            budget.draw(1 + next.len() as u64 / 8, size * size_of::<char>())?;
            next.iter().for_each(|&after| before.entry(after).or_default().push(code));
            pending.extend(&next);
            last.extend(Type::is_final(&next).then_some((code, 1)));
            edges.insert(code, Edge { class, characters, next, distance: usize::MAX });
        }
        while let Some((code, distance)) = last.pop_front() {
            if let Some(edge) = edges.get_mut(&code).filter(|edge| edge.distance == usize::MAX) {
                edge.distance = distance;
                last.extend(before.get(&code).into_iter().flatten().map(|&it| (it, distance + 1)));
            }
        }
        let is_blank = of.contains(" ") && !["a", "0", "A", "-"].iter().any(|it| of.contains(it));
        let blanks = ["", " "].into_iter().filter(|it| is_blank && of.contains(it)).collect();
        let graph = Self { start, edges, blanks, shortest: Vec::new() };
        let shortest = (0..FEW).filter_map(|place| graph.shortest_at(place));
        let shortest = IndexSet::<String>::from_iter(shortest.chain(is_blank.then(|| " ".into())));
        Ok(Self { shortest: shortest.into_iter().collect(), ..graph })
    }

    /// The length of the shortest text that `code` matches.
    pub fn distance(&self, code: u32) -> usize {
        self.edges.get(&code).map_or(0, |edge| edge.distance)
    }

    /// A shortest member, each of whose characters is at `place` among those that it could be.
    fn shortest_at(&self, place: usize) -> Option<String> {
        let (mut codes, mut text) = (&self.start, String::new());
        while !Type::is_final(codes) {
            let edges = codes.iter().filter_map(|code| self.edges.get(code));
            let least = edges.clone().map(|edge| edge.distance).min()?;
            let nearest = edges.filter(|edge| edge.distance == least);
            let all = nearest.flat_map(|edge| edge.characters.iter().map(move |c| (c, edge)));
            let (character, edge) = all.cycle().nth(place)?;
            text.push(*character);
            codes = &edge.next;
        }
        Some(text)
    }

    /// A member of about `length` characters more than its shortest has beyond one.
    fn walk(
        &self,
        length: usize,
        dice: &mut Dice,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let edges =
            |codes: &Codes| Vec::from_iter(codes.iter().filter_map(|it| self.edges.get(it)));
        let shortest = edges(&self.start).iter().map(|edge| edge.distance).min().unwrap_or(1);
        let (mut codes, mut text, mut left) = (&self.start, String::new(), length + shortest - 1);
        left -= usize::from(Type::is_final(codes) && dice.one_in(4));
        loop {
            budget.draw(1 + codes.len() as u64 / 8, text.len())?;
            let mut edges = edges(codes);
            if Type::is_final(codes) && (left == 0 || edges.is_empty()) {
                return Ok(Some(text));
            }
            if left == 0 {
                let least = edges.iter().map(|edge| edge.distance).min();
                edges.retain(|edge| Some(edge.distance) == least);
            }
            let weights = edges.iter().map(|edge| edge.characters.len().min(MAX_WEIGHT) as u64);
            let Some(edge) = dice.weighted(weights).map(|it| edges[it]) else { return Ok(None) };
            let is_usual: fn(&char) -> bool = match () {
                () if dice.one_in(RARE_CHARACTER) => |_| true,
                () if dice.one_in(ODD_CHARACTER) => |c| matches!(c, ' '..='~'),
                () => char::is_ascii_alphanumeric,
            };
            let usual = edge.characters.iter().take_while(|c| is_usual(c)).count();
            let printable = edge.characters.iter().take_while(|c| c.is_ascii_graphic()).count();
            let among = [usual, printable].into_iter().find(|&count| count > 0);
            text.push(edge.characters[dice.below(among.unwrap_or(edge.characters.len()))]);
            (codes, left) = (&edge.next, left.saturating_sub(1));
        }
    }
}

/// The short texts in the user's own rules that are members `of` a type.
fn words_of(of: &Type, definition: &Definition, budget: &mut Budget) -> Result<Vec<String>, Limit> {
    let mut words = IndexSet::new();
    let own = definition.rules.iter().filter(|it| {
        let file = &definition.files[it.file];
        file.path.is_some() || file.is_generated
    });
    for expression in own.filter(|rule| !rule.is_token()).flat_map(Rule::expressions) {
        for_each_part(expression, &mut |part| {
            if let Kind::Terminals(text) = &part.kind
                && text.len() <= MAX_WORD
            {
                words.insert(text);
            }
        });
    }
    budget.draw(words.len() as u64, 0)?;
    Ok(words.into_iter().filter(|it| of.contains(it)).cloned().collect())
}

//! What a drawer knows of [partial proofs](crate::generate::partial): how to read one off a derivation,
//! and which rule can stand where.

use super::Drawer;
use super::sizes::last;
use crate::algebra::{Atom, Operator};
use crate::derivation::Derivation;
use crate::derivation::proof::{BoundRule, NodeId, Piece, Proof};
use crate::generate::partial::{Label, Node, PartialProof, Place};
use crate::grammar::RuleId;
use crate::grammar::rule::{Element, Kind, Part};

/// The most rules that are put around a subtree at once, and how often some are looked for.
const MAX_WRAPPERS: usize = 4;
const WRAPPING_TRIES: usize = 8;

/// A part of a proof that is yet to be read.
enum Unread<'a> {
    Parts(NodeId),
    Rule(&'a BoundRule),
    Text(&'a BoundRule, &'a Element),
}

fn unread(proof: &Proof, pair: NodeId) -> Unread<'_> {
    match &proof.nodes[pair].pieces[..] {
        [Piece::Rule(only)] => Unread::Rule(only),
        _ => Unread::Parts(pair),
    }
}

/// What the body of `bound` holds.
fn body<'a>(
    proof: &'a Proof,
    bound: &'a BoundRule,
    elements: &'a [Element],
) -> impl Iterator<Item = (Unread<'a>, Place)> {
    let (mut pairs, mut texts) = ((0..).map(Place::Pair), (0..).map(Place::Text));
    elements.iter().zip(&bound.pairs).filter_map(move |(element, &pair)| match element {
        Element::Pair { .. } => Some((unread(proof, pair), pairs.next()?)),
        Element::Text(_) => Some((Unread::Text(bound, element), texts.next()?)),
    })
}

impl Drawer {
    pub fn partial_proof(
        &mut self,
        Derivation { proof, context, .. }: &Derivation,
    ) -> PartialProof {
        let (rules, mut nodes) = (&context.definition.rules, Vec::new());
        let mut pending = vec![(unread(proof, NodeId::ROOT), Place::Pair(0), 0)];
        while let Some((next, place, depth)) = pending.pop() {
            let (label, operator, children) = match next {
                Unread::Parts(pair) => {
                    let parts = proof.nodes[pair].bound_rules().map(Unread::Rule);
                    (Label::Parts, None, parts.zip((0..).map(Place::Pair)).collect())
                }
                // A token is its text. The rest of it is layout.
                Unread::Rule(bound) if rules[bound.rule].is_token() => {
                    let is_kind = self.definition.lexicon.is_kind(rules[bound.rule].operator);
                    let text = rules[bound.rule].elements().first().filter(|_| is_kind);
                    pending.extend(text.map(|it| (Unread::Text(bound, it), place, depth)));
                    continue;
                }
                Unread::Rule(first)
                    if !self.clauses.textless.operator(rules[first.rule].operator) =>
                {
                    let bound = self.past_links(first, proof);
                    let children = Vec::from_iter(body(proof, bound, rules[bound.rule].elements()));
                    (Label::Rule(bound.rule), Some(rules[first.rule].operator), children)
                }
                Unread::Text(bound, &Element::Text(Part { kind: Kind::Variable(it), .. })) => {
                    let Some(&of) = rules[bound.rule].variables[it].types.first() else { continue };
                    let text =
                        context.store.atoms_of(bound.variables[it]).filter_map(Atom::terminal);
                    (Label::Member(of, String::from_iter(text).into()), None, Vec::new())
                }
                _ => continue,
            };
            nodes.push(Node { label, operator, place, depth });
            pending.extend(children.into_iter().rev().map(|(it, place)| (it, place, depth + 1)));
        }
        PartialProof { nodes }
    }

    /// The last rule of the path that starts with `bound`.
    fn past_links<'a>(&mut self, mut bound: &'a BoundRule, proof: &'a Proof) -> &'a BoundRule {
        let (rules, mut links) = (&self.definition.rules, vec![bound.rule]);
        let paths = self.sizes.paths(rules[bound.rule].operator, &self.definition);
        while let Some(path) = paths.iter().find(|it| it.starts_with(&links))
            && let Some(&next) = path.get(links.len())
            && let Some(linked) = bound.pairs.iter().find_map(|&pair| match unread(proof, pair) {
                Unread::Rule(it)
                    if pair != NodeId::ROOT && rules[it.rule].operator == rules[next].operator =>
                {
                    Some(it)
                }
                _ => None,
            })
        {
            bound = linked;
            links.push(bound.rule);
        }
        bound
    }

    /// Whether `new` can stand in the place of `old`, as far as the syntax says.
    pub fn fits(&mut self, old: &Node, new: &Node) -> bool {
        let (Some(operator), &Label::Rule(rule)) = (old.operator, &new.label) else { return false };
        self.sizes.path_to(operator, rule, &self.definition).is_some()
    }

    /// Puts a rule around the subtree `at`, or a few where one is not enough, as for an item of a list.
    /// The rest of them is left to be drawn.
    pub fn wrap(&mut self, proof: &mut PartialProof, at: usize) -> Option<()> {
        let old = proof.nodes[at].clone();
        let mut chains = (0..WRAPPING_TRIES).filter_map(|_| {
            let (mut chain, mut inner) = (Vec::new(), old.clone());
            while chain.is_empty() || !self.fits(&inner, &old) {
                let (rule, operator, place) =
                    self.any_pair(inner.operator?).filter(|_| chain.len() < MAX_WRAPPERS)?;
                let below =
                    Node { operator: Some(operator), place, depth: inner.depth + 1, ..old.clone() };
                chain.push(Node {
                    label: Label::Rule(rule),
                    ..std::mem::replace(&mut inner, below)
                });
            }
            Some((chain, inner))
        });
        let ((chain, inner), extent) = (chains.next()?, proof.extent(at));
        proof.nodes[extent].iter_mut().for_each(|it| it.depth += chain.len());
        proof.nodes.splice(at..=at, chain.into_iter().chain([inner]));
        Some(())
    }

    /// A rule that `operator` can come to, with the operator and the place of a pair in it that can grow.
    fn any_pair(&mut self, operator: Operator) -> Option<(RuleId, Operator, Place)> {
        let (paths, mut all) = (self.sizes.paths(operator, &self.definition), Vec::new());
        for rule in paths.iter().map(last).filter(|&it| !self.sizes.rules[it].is_detour) {
            let elements = self.definition.rules[rule].elements().iter();
            for (pair, place) in elements.filter(|it| matches!(it, Element::Pair { .. })).zip(0..) {
                if let [Part { kind: Kind::Operator(it, _), .. }] = *pair.sides().0
                    && self.sizes.operator(it).appetite > 0
                    && !self.clauses.textless.operator(it)
                {
                    all.push((rule, it, Place::Pair(place)));
                }
            }
        }
        self.dice.pick(&all).copied()
    }

    /// Leaves out [minor](super::sizes::Sizes::is_minor) phrases, such as annotations, for a draw to
    /// infer: one in so many.
    pub fn cut_minors(&mut self, proof: &mut PartialProof, odds: usize) {
        proof.cut(|_, node| {
            node.operator.is_some_and(|it| self.sizes.is_minor(it)) && self.dice.one_in(odds)
        });
    }

    /// What a use of `rule` adds to the size of a sentence without its minor phrases.
    pub fn size_of(&self, rule: RuleId) -> usize {
        let operator = self.definition.rules[rule].operator;
        let is_free = self.clauses.textless.operator(operator) || self.sizes.is_minor(operator);
        if is_free { 0 } else { self.sizes.rules[rule].cost }
    }

    /// Whether `rule` is one of a judgment that a draw [unfolds](Self::unfolds).
    pub fn is_judgment(&self, rule: RuleId) -> bool {
        self.unfolds(self.definition.rules[rule].operator)
    }
}

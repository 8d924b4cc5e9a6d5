//! What a drawer knows of [partial proofs](crate::generate::partial): how to read one off a derivation,
//! and which rule can stand where.

use super::Drawer;
use super::sizes::last;
use crate::algebra::Atom;
use crate::derivation::Derivation;
use crate::derivation::proof::{BoundRule, NodeId, Piece, Proof};
use crate::generate::partial::{Label, Node, PartialProof, Place};
use crate::grammar::RuleId;
use crate::grammar::rule::{Element, Kind, Part};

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
                Unread::Rule(first) if !self.is_judgment(first.rule) => {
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

    /// Puts a rule around the subtree `at`, if one takes it. The rest of that rule is left to be drawn.
    pub fn wrap(&mut self, proof: &mut PartialProof, at: usize) -> Option<()> {
        let (old, definition) = (proof.nodes[at].clone(), self.definition.clone());
        let mut ways = Vec::new();
        for rule in self.sizes.paths(old.operator?, &definition).iter().map(last) {
            let pairs = definition.rules[rule]
                .elements()
                .iter()
                .filter(|it| matches!(it, Element::Pair { .. }));
            for (place, pair) in pairs.enumerate().filter(|_| !self.sizes.rules[rule].is_detour) {
                let operator = if let [only] = pair.sides().0 { only.operator() } else { None };
                ways.push((rule, Node { operator, place: Place::Pair(place), ..old.clone() }));
            }
        }
        self.dice.shuffle(&mut ways);
        let (rule, inner) = ways.into_iter().find(|(_, inner)| self.fits(inner, &old))?;
        let extent = proof.extent(at);
        proof.nodes[at] = inner;
        proof.nodes[extent].iter_mut().for_each(|it| it.depth += 1);
        proof.nodes.insert(at, Node { label: Label::Rule(rule), ..old });
        Some(())
    }

    /// Leaves out the [minor](super::sizes::Sizes::is_minor) phrases, such as annotations, for a draw to infer.
    pub fn cut_minors(&self, proof: &mut PartialProof) {
        proof.cut(|_, node| {
            node.operator.is_some_and(|it| self.sizes.is_minor(self.sizes.operator(it).appetite))
        });
    }

    fn is_judgment(&self, rule: RuleId) -> bool {
        self.clauses.textless.operator(self.definition.rules[rule].operator)
    }

    /// What a use of `rule` adds to the size of a sentence without its minor phrases, or `None` for a judgment.
    pub fn size_of(&self, rule: RuleId) -> Option<usize> {
        let appetite = self.sizes.operator(self.definition.rules[rule].operator).appetite;
        let size = if self.sizes.is_minor(appetite) { 0 } else { self.sizes.rules[rule].cost };
        (!self.is_judgment(rule)).then_some(size)
    }
}

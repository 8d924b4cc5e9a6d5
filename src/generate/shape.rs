//! What is known of an answer before there is any input.

use crate::algebra::{Operator, Token};
use crate::grammar::rule::{Kind, Part};
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, Rule};

/// How deep a shape nests, and how many pieces it holds, before the rest is forgotten.
const MOST: (usize, usize) = (6, 200);

/// A set of answers: those that fit its pieces in turn.
pub(super) type Shape = Vec<Piece>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Terminal(char),
    Apply(Operator, Vec<Shape>),
    /// Any member of a type.
    Member(TypeId),
    /// Any answer.
    Unknown,
}

impl Piece {
    fn is_atom(&self) -> bool {
        matches!(self, Self::Terminal(_) | Self::Apply(..))
    }
}

/// The shape of the operand that `tokens` are at the start of. It reads up to that operand's end.
pub(super) fn of_answer(tokens: &mut &[Token], depth: usize) -> Shape {
    let mut shape = Shape::new();
    while let Some(&token) = tokens.split_off_first() {
        shape.push(match token {
            Token::Terminal(terminal) => Piece::Terminal(terminal),
            Token::Constant(operator) => Piece::Apply(operator, Vec::new()),
            Token::Operator(operator) if depth < MOST.0 => {
                let mut arguments = Vec::new();
                loop {
                    let before = *tokens;
                    arguments.push(of_answer(tokens, depth + 1));
                    if before[before.len() - tokens.len() - 1] == Token::Close {
                        break Piece::Apply(operator, arguments);
                    }
                }
            }
            Token::Operator(_) => {
                let mut open = 1;
                while open > 0
                    && let Some(&token) = tokens.split_off_first()
                {
                    open += i64::from(token.opens()) - i64::from(token == Token::Close);
                }
                Piece::Unknown
            }
            _ => break,
        });
    }
    shape
}

/// `shape`, with so much forgotten that a grammar gives rise to finitely many.
pub(super) fn clipped(shape: &[Piece]) -> Shape {
    fn clip(shape: &[Piece], depth: usize, room: &mut usize) -> Shape {
        let Some(left) = room.checked_sub(shape.len()).filter(|_| depth < MOST.0) else {
            return vec![Piece::Unknown];
        };
        *room = left;
        let piece = |piece: &Piece| match piece {
            Piece::Apply(operator, arguments) => Piece::Apply(
                *operator,
                arguments.iter().map(|argument| clip(argument, depth + 1, room)).collect(),
            ),
            other => other.clone(),
        };
        shape.iter().map(piece).collect()
    }
    clip(shape, 0, &mut { MOST.1 })
}

/// The shapes of a rule's variables, as far as its head tells.
pub(super) struct Bindings<'a> {
    definition: &'a Definition,
    rule: &'a Rule,
    shapes: Vec<Option<&'a [Piece]>>,
}

impl<'a> Bindings<'a> {
    /// `None` only if the head of `rule` cannot match any such `arguments`.
    pub fn new(definition: &'a Definition, rule: &'a Rule, arguments: &'a [Shape]) -> Option<Self> {
        let mut bindings = Self { definition, rule, shapes: vec![None; rule.variables.len()] };
        bindings.may_match_all(&rule.arguments, arguments).then_some(bindings)
    }

    fn may_match_all(&mut self, patterns: &[Vec<Part>], shapes: &'a [Shape]) -> bool {
        patterns.iter().zip(shapes).all(|(pattern, shape)| self.may_match(pattern, shape))
    }

    /// Matches from the front, for as long as there is just one way to.
    fn may_match(&mut self, pattern: &[Part], mut shape: &'a [Piece]) -> bool {
        for (index, part) in pattern.iter().enumerate() {
            match &part.kind {
                Kind::Terminals(text) => {
                    for terminal in text.chars() {
                        match shape.split_off_first() {
                            Some(piece) if *piece == Piece::Terminal(terminal) => {}
                            other => return other.is_some_and(|piece| !piece.is_atom()),
                        }
                    }
                }
                Kind::Operator(operator, patterns) => match shape.split_off_first() {
                    Some(Piece::Apply(found, arguments)) if found == operator => {
                        if !self.may_match_all(patterns, arguments) {
                            return false;
                        }
                    }
                    other => return other.is_some_and(|piece| !piece.is_atom()),
                },
                Kind::Variable(variable) if index + 1 == pattern.len() => {
                    self.shapes[*variable] = Some(shape).filter(|shape| *shape != [Piece::Unknown]);
                    return true;
                }
                _ => return true,
            }
        }
        !shape.iter().any(Piece::is_atom)
    }

    pub fn shape(&self, expression: &[Part]) -> Shape {
        let mut shape = Shape::new();
        for Part { kind, .. } in expression {
            match kind {
                Kind::Terminals(text) => shape.extend(text.chars().map(Piece::Terminal)),
                Kind::Operator(operator, arguments) => {
                    let arguments = arguments.iter().map(|argument| self.shape(argument));
                    shape.push(Piece::Apply(*operator, arguments.collect()));
                }
                Kind::Variable(variable) => {
                    match (self.shapes[*variable], self.rule.variables[*variable].types.first()) {
                        (Some(bound), _) => shape.extend_from_slice(bound),
                        (None, Some(&of)) => shape.push(Piece::Member(of)),
                        (None, None) => shape.push(Piece::Unknown),
                    }
                }
                Kind::Query { meta, .. } if self.is_guard(meta) => {}
                Kind::Query { .. } => shape.push(Piece::Unknown),
            }
        }
        shape
    }

    /// Whether `meta` is an operator that has no value but `#`.
    fn is_guard(&self, meta: &[Part]) -> bool {
        let [Part { kind: Kind::Operator(operator, _), .. }] = meta else { return false };
        let rules = self.definition.rules_of(*operator);
        rules.iter().all(|&rule| self.definition.rules[rule].value.is_empty())
    }
}

//! What is known of an answer before there is any input.

use crate::algebra::{Operator, Token};
use crate::grammar::Rule;
use crate::grammar::analysis::{Fit, Front, Subject, Textless, fit};
use crate::grammar::rule::{Kind, Part};
use crate::grammar::types::TypeId;

/// How deep a shape nests, and how many pieces it holds, before the rest is forgotten.
const MAX_DEPTH: usize = 6;
const MAX_PIECES: usize = 200;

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

impl<'a> Subject for &'a [Piece] {
    fn take(&mut self) -> Option<Front<impl Iterator<Item = Self> + use<'a>>> {
        Some(match self.split_off_first()? {
            Piece::Terminal(terminal) => Front::Terminal(*terminal),
            Piece::Apply(operator, shapes) => {
                Front::Operator(*operator, shapes.iter().map(Vec::as_slice))
            }
            Piece::Member(_) | Piece::Unknown => Front::Unknown,
        })
    }
}

/// The shape of the operand that `tokens` are at the start of. It reads up to that operand's end.
pub(super) fn of_answer(tokens: &mut &[Token], depth: usize) -> Shape {
    let mut shape = Shape::new();
    while let Some(&token) = tokens.split_off_first() {
        shape.push(match token {
            Token::Terminal(terminal) => Piece::Terminal(terminal),
            Token::Constant(operator) => Piece::Apply(operator, Vec::new()),
            Token::Operator(operator) if depth < MAX_DEPTH => {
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
        let Some(left) = room.checked_sub(shape.len()).filter(|_| depth < MAX_DEPTH) else {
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
    clip(shape, 0, &mut { MAX_PIECES })
}

/// The shapes of a rule's variables, as far as its head tells.
pub(super) struct Bindings<'a> {
    textless: &'a Textless,
    rule: &'a Rule,
    shapes: Vec<Option<&'a [Piece]>>,
}

impl<'a> Bindings<'a> {
    /// `None` only if the head of `rule` cannot match any such `arguments`.
    pub fn new(textless: &'a Textless, rule: &'a Rule, arguments: &'a [Shape]) -> Option<Self> {
        let mut shapes = vec![None; rule.variables.len()];
        let bind = &mut |variable: usize, shape: &'a [Piece]| {
            shapes[variable] = Some(shape).filter(|shape| *shape != [Piece::Unknown]);
            Fit::Maybe
        };
        let mut pairs = rule.arguments.iter().zip(arguments);
        let may_match = pairs.all(|(pattern, shape)| fit(pattern, &shape[..], bind) != Fit::No);
        may_match.then_some(Self { textless, rule, shapes })
    }

    pub fn shape(&self, expression: &[Part]) -> Shape {
        let mut shape = Shape::new();
        for part in expression {
            match &part.kind {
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
                Kind::Query { .. } if self.textless.is_guard(part) => {}
                Kind::Query { .. } | Kind::Wildcard => shape.push(Piece::Unknown),
            }
        }
        shape
    }
}

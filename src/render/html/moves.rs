//! The steps of a derivation as the page shows them: all those of a folded node make one.

use std::io;

use crate::algebra::{Token, term};
use crate::derivation::proof::{Node, NodeId};
use crate::derivation::steps::Steps;
use crate::derivation::{Derivation, Step};
use crate::render::Page;
use crate::render::view::ProofView;

/// The two tokens that an inverse adds to what it holds.
const INVERSE_TOKENS: usize = 2;

pub(super) struct Move {
    pub step: Step,
    /// The entry of the view that it belongs to.
    pub place: usize,
    /// How many steps it stands for.
    pub steps: usize,
}

pub(super) struct Moves<'a> {
    view: &'a ProofView<'a>,
    nodes: &'a [Node],
    /// For each node, the entry that shows it or hides it.
    places: Vec<usize>,
    steps: Steps<'a>,
    /// A step that was read to find the end of a fold.
    ahead: Option<Step>,
    /// The configuration that the last move reached, if the view has folds.
    before: Option<Vec<Token>>,
}

impl<'a> Moves<'a> {
    pub fn new(derivation: &'a Derivation, view: &'a ProofView<'a>) -> Self {
        Self {
            view,
            nodes: &derivation.proof.nodes,
            places: view.places(),
            steps: derivation.flatten().finding_replaced(),
            ahead: None,
            before: view.entries.iter().any(|entry| entry.is_folded).then(Vec::new),
        }
    }

    pub fn next(&mut self, page: &mut Page) -> io::Result<Option<Move>> {
        let step = match self.ahead.take() {
            None => page.next_step(&mut self.steps)?,
            ahead => ahead,
        };
        let Some(step) = step else { return Ok(None) };
        let next = match self.fold_of(&step) {
            Some(place) => self.merge(step, place, page)?,
            None if step.node == NodeId::ROOT && step.axiom() == Some(1) => {
                self.open(step, page)?
            }
            None => Some(Move { place: self.places[step.node], step, steps: 1 }),
        };
        if let (Some(before), Some(next)) = (&mut self.before, &next) {
            before.clone_from(&next.step.term);
        }
        Ok(next)
    }

    /// One step for that of the root's rule and those that derive the layout before it.
    fn open(&mut self, mut step: Step, page: &mut Page) -> io::Result<Option<Move>> {
        let mut steps = 1;
        loop {
            self.ahead = page.next_step(&mut self.steps)?;
            let Some(Step { term, .. }) = self.ahead.take_if(|it| self.places[it.node] == 0) else {
                return Ok(Some(Move { step, place: 0, steps }));
            };
            page.draw(term.len());
            (step.rewritten, step.term, steps) = (0..term.len(), term, steps + 1);
        }
    }

    /// The folded entry whose text `step` helps to derive. Its own Axiom 4 is not such a step.
    fn fold_of(&self, step: &Step) -> Option<usize> {
        let place = self.places[step.node];
        let entry = &self.view.entries[place];
        (entry.is_folded && (step.axiom() == Some(1) || step.node != entry.node)).then_some(place)
    }

    /// One step between the pair at `place` and its text, for `last` and the others that lead there.
    fn merge(&mut self, mut last: Step, place: usize, page: &mut Page) -> io::Result<Option<Move>> {
        let node = self.view.entries[place].node;
        let (mut applied, mut steps) = (None, 1);
        loop {
            if last.node == node {
                applied = Some(last.clone());
            }
            page.draw(last.term.len());
            self.ahead = page.next_step(&mut self.steps)?;
            let belongs = self.ahead.as_ref().is_some_and(|it| self.fold_of(it) == Some(place));
            let Some(next) = self.ahead.take_if(|_| belongs) else { break };
            (last, steps) = (next, steps + 1);
        }
        let Some(applied) = applied.filter(|_| page.limit.is_none()) else { return Ok(None) };
        let before = self.before.as_deref().unwrap_or_default();
        let (with_pair, with_text, start) = match &applied.replaced {
            Some(pair) if !applied.is_inverted() => (before, &*last.term, pair.start),
            _ => (&*last.term, before, applied.rewritten.start),
        };
        let (pair, width) = (start..term::item_end(with_pair, start), self.nodes[node].width);
        // An inverse around the pair is not written around its text.
        let cancelled = (with_pair.len() - pair.len() + width - with_text.len()) / INVERSE_TOKENS;
        let text = start - cancelled..start - cancelled + width;
        let (replaced, rewritten) = if applied.is_inverted() { (text, pair) } else { (pair, text) };
        let step = Step { term: last.term, replaced: Some(replaced), rewritten, ..applied };
        Ok(Some(Move { step, place, steps }))
    }
}

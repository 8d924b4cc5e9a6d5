//! Checks the guards of a parse that has ended.
//!
//! Its steps are taken from the text up to the pair. That way each pair's *width*, the number of
//! atoms that it derives, is known when it appears, and so is the place of every guard in the text.

use rustc_hash::FxHashSet;

use super::{Parse, Reading, Sides, Step, items};
use crate::algebra::Token;
use crate::derivation::verify::terms::{Finger, Terms};
use crate::derivation::verify::{Stop, Verifier};
use crate::limits::{Limit, bytes_of};

/// The text that the body of a rule stands in.
pub(crate) struct Scene {
    pub terms: Terms,
    pub finger: Finger,
    /// For each token of the body that starts an item, and for its end, the place in the text.
    pub places: Vec<u64>,
}

impl Reading {
    /// Takes the `widths` of the pairs from those with the body to those with the pair in its place.
    fn gather(&self, widths: &mut Vec<u64>) {
        let inner = self.before.pairs..self.before.pairs + self.body.pairs;
        let width = self.body.atoms + widths[inner.clone()].iter().sum::<u64>();
        widths.splice(inner, [width]);
    }
}

impl Step {
    /// Whether its guards are in the same places however the other steps are read.
    fn is_anchored(&self, widths: &[u64]) -> bool {
        let [Reading { before, body, .. }] = self.readings.as_slice() else { return false };
        body.pairs == 0 && (before.pairs == 0 || before.pairs == widths.len())
    }
}

impl Verifier<'_> {
    pub(super) fn check_guards(&mut self, parse: &Parse) -> Result<(), Stop> {
        if parse.steps.iter().all(|step| step.readings[0].sides.is_none()) {
            return Ok(());
        }
        let mut terms = Terms::new();
        let finger = Finger::on(terms.answer(&parse.text, &mut self.budget)?);
        let scene = &mut Scene { terms, finger, places: Vec::new() };
        let (mut widths, mut first) = (Vec::new(), None::<(&Step, String)>);
        let mut is_certain = false;
        for step in &parse.steps {
            if let Some(why) = self.objection(step, &step.readings[0], &widths, scene)? {
                is_certain |= step.is_anchored(&widths);
                first = first.filter(|(other, _)| other.number < step.number).or(Some((step, why)));
            }
            step.readings[0].gather(&mut widths);
        }
        let Some((step, why)) = first else { return Ok(()) };
        if !is_certain && self.has_reading(&parse.steps, scene)? {
            return Ok(());
        }
        (self.step, self.span.start) = (step.number, step.offset);
        let details = step.readings[0].sides.iter().flat_map(|Sides { pair, body }| {
            [format!("   {}", self.show(pair)), format!("=> {}", self.show(body))]
        });
        Err(Stop::Fault(why, details.collect()))
    }

    /// Whether there is a way to read `steps` in which no guard is broken.
    fn has_reading(&mut self, steps: &[Step], scene: &mut Scene) -> Result<bool, Limit> {
        let (mut pending, mut seen) = (vec![(0, Vec::new())], FxHashSet::default());
        let mut held = self.memory();
        while let Some((taken, widths)) = pending.pop() {
            let Some(step) = steps.get(taken) else { return Ok(true) };
            for reading in step.readings.iter().rev() {
                if self.objection(step, reading, &widths, scene)?.is_some() {
                    continue;
                }
                let mut next = (taken + 1, widths.clone());
                reading.gather(&mut next.1);
                if step.readings.len() > 1 {
                    if !seen.insert(next.clone()) {
                        continue;
                    }
                    held += 2 * (size_of_val(&next) + bytes_of(&next.1));
                }
                self.budget.draw(1, held)?;
                pending.push(next);
            }
        }
        Ok(false)
    }

    /// Why no rule makes `step` in this `reading`, if the pairs have these `widths`.
    fn objection(
        &mut self,
        step: &Step,
        reading: &Reading,
        widths: &[u64],
        scene: &mut Scene,
    ) -> Result<Option<String>, Limit> {
        self.budget.draw(1 + widths.len() as u64 / 64, self.memory() + scene.terms.memory())?;
        let Some(Sides { pair, body }) = &reading.sides else { return Ok(None) };
        let (before, mut inner) = widths.split_at(reading.before.pairs);
        let mut at = reading.before.atoms + before.iter().sum::<u64>();
        scene.places.clear();
        for item in items(body) {
            scene.places.resize(item.end, at);
            let is_pair = body[item.start] == Token::Pair;
            at += is_pair.then(|| inner.split_off_first()).flatten().unwrap_or(&1);
        }
        scene.places.push(at);
        Ok(self.axiom_1(pair, body, step.claimed.as_deref(), Some(scene))?.err())
    }
}

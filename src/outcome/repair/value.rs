//! The value of a repaired text.

use std::sync::Arc;

use crate::derivation::spans::{Landmark, Spans};
use crate::engine::{Engine, Runner, Waivers};
use crate::grammar::Timing;
use crate::input::{Alignment, Input};
use crate::limits::{Budget, Limits};
use crate::outcome::{Outcome, Verdict};

/// All that it takes to find that.
#[derive(Clone)]
pub(super) struct Recipe {
    pub runner: Runner,
    pub timing: Timing,
    pub text: String,
    pub waivers: Waivers,
    pub alignment: Alignment,
    /// The input as it was given, and whether that was bytes.
    pub input: (Arc<str>, bool),
    pub has_spans: bool,
    pub limits: Limits,
}

impl Recipe {
    pub fn run(&self) -> Outcome {
        let runner = Runner { engine: Engine::Chart, ..self.runner.clone() };
        let limits = &self.limits.clone().max_values(1);
        let find = if self.has_spans { Runner::locate } else { Runner::check };
        let mut outcome = find(&runner, &self.text, limits);
        // A later edit may have done away with the need to pass over a guard.
        if outcome.verdict() == Verdict::Reject && !self.waivers.is_empty() {
            outcome = self.waived(&runner.watched(), limits);
        }
        if let Some(context) = Arc::get_mut(&mut outcome.context) {
            context
                .spans
                .iter_mut()
                .for_each(|spans| spans.alignment = Some(self.alignment.clone()));
            context.input = Input::new(Arc::clone(&self.input.0));
        }
        if self.input.1 { outcome.of_bytes() } else { outcome }
    }

    fn waived(&self, runner: &Runner, limits: &Limits) -> Outcome {
        let found =
            runner.find_waived_value(self.timing, (&self.text, &self.waivers), Budget::new(limits));
        let layouts = found.iter().flat_map(|(_, watches)| &watches.layouts);
        let layouts = Vec::from_iter(layouts.map(|(&end, &start)| Landmark::Layout(start, end)));
        runner.conclude(Some(&self.text), found.map(|(search, _)| search), limits, |conclusion| {
            let input = conclusion.search.question.input.bounds();
            conclusion.spans.extend(self.has_spans.then(|| Spans::new(input, layouts)));
            Ok(())
        })
    }
}

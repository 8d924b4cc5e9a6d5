//! A run of the chart that reports what its candidates want at one point of the input.

use super::chart::{self, Findings, Watch};
use super::{Loaded, Runner, Search};
use crate::grammar::Timing;
use crate::limits::{Budget, Limit};

/// A watched run of the chart over an input.
pub(crate) struct Probe {
    pub search: Search,
    /// The characters in the longest prefix that some candidate matched.
    pub furthest: usize,
    pub findings: Findings,
}

impl Runner {
    /// Runs the chart, and keeps what its candidates want after `focus` characters.
    pub(crate) fn probe(
        &self,
        timing: Timing,
        input: &str,
        focus: Option<usize>,
        budget: Budget,
    ) -> Result<Probe, Limit> {
        let Loaded { work, start, input } = self.load(timing, input, budget)?;
        let origin = input.bounds().0;
        let watch = Watch {
            focus: focus.map(|focus| origin + focus as u32),
            furthest: origin,
            ..Watch::default()
        };
        let (search, watch) =
            chart::watch(&self.compiled.get(timing)?.1, work, watch, start, input);
        Ok(Probe { search, furthest: (watch.furthest - origin) as usize, findings: watch.findings })
    }
}

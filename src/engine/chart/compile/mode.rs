//! What a program is for.

use crate::grammar::Timing;

/// One compiler makes the program for each of these, and leaves out the passes that would lose what is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Values,
    /// Values whose operators have places.
    Spans,
    /// Where candidates stop, in terms of the rules as they are written.
    Explanation(Timing),
    /// Every rule instance.
    Proofs,
}

impl Mode {
    pub const COUNT: usize = 5;

    pub fn index(self) -> usize {
        match self {
            Self::Values => 0,
            Self::Spans => 1,
            Self::Proofs => 2,
            Self::Explanation(timing) => 3 + timing as usize,
        }
    }

    /// That of the plans which its program is made from.
    pub fn timing(self) -> Timing {
        if let Self::Explanation(timing) = self { timing } else { Timing::Late }
    }

    /// Whether its observer speaks of the rules as they are written, so that passes must leave those whole.
    pub fn keeps_rules(self) -> bool {
        matches!(self, Self::Explanation(_) | Self::Proofs)
    }
}

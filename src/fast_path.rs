//! The fast paths, none of which may change a result. Tests run the chart with each switched off.

macro_rules! fast_paths {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum FastPath {
            $($(#[$doc])* $name,)*
        }

        #[cfg(any(test, feature = "switches"))]
        impl FastPath {
            pub const EACH: &[Self] = &[$(Self::$name,)*];
        }
    };
}

fast_paths! {
    /// Values are built during the search, until they multiply.
    BuildValuesAtOnce,
    /// A value that its rule drops is not built.
    DropValues,
    // The passes of the compiler, each described in its file.
    Natives,
    Searches,
    Specialize,
    RegularOperators,
    Inline,
    LoopLeftRecursion,
    ShareStarts,
    EpsilonCalls,
    ConstantValues,
    TailCalls,
    ReadRuns,
    IndexChains,
    /// Rules are picked by the first atoms of their arguments.
    IndexHeads,
    /// Where tokens share classes, they are picked by the very token.
    IndexTokens,
    /// The lexer is asked once for each position.
    RememberTokens,
    /// The next symbol or token rules candidates out.
    Lookahead,
    /// So does what a value starts with, where its waiter will run it.
    LookaheadThroughValues,
    /// So does the symbol after blanks.
    LookPastBlanks,
    /// A call by the only candidate is not tabled.
    UntabledCalls,
    /// A judgment runs on a plain stack for as long as one rule applies.
    JudgeOnStack,
    /// A result of the only candidate is not recorded.
    UnrecordedResults,
    /// Candidates in the same state go on as one.
    MergeCandidates,
    /// A chain of tail frames becomes one.
    MergeTailFrames,
    /// A query waits until something can use its rule's result.
    DelayQueries,
    /// Frames are compacted only once they have doubled.
    RareCompaction,
    /// Values are collected only once they have grown by much.
    RareCollection,
    /// A chain is indexed only once it is long, and as often as searching it has paid for.
    RareIndexing,
    /// A scan stops where an earlier one found that no member would end.
    RememberDeadEnds,
    /// A type's automaton runs over known transitions in a loop of its own.
    Skim,
    /// A stretch of a value that was found to be in a type is not scanned again.
    KnownMembers,
    /// An operator that is applied to one terminal is looked up by the two.
    RecentLeaves,
    /// Comparisons in text that repeats itself are looked up.
    OverlapTable,
}

/// A set of fast paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FastPaths(u64);

impl FastPaths {
    pub const ALL: Self = Self(u64::MAX);

    /// These, less the one that is being measured.
    #[cfg(feature = "switches")]
    pub fn measured(self) -> Self {
        let name = std::env::var("RAG_WITHOUT").unwrap_or_default();
        let off = FastPath::EACH.iter().find(|path| format!("{path:?}") == name);
        off.map_or(self, |&path| self.without(path))
    }

    #[cfg(any(test, feature = "switches"))]
    pub const fn without(self, path: FastPath) -> Self {
        Self(self.0 & !(1 << path as u32))
    }

    pub fn has(self, path: FastPath) -> bool {
        self.0 >> path as u32 & 1 == 1
    }

    /// As [`Self::has`], for a path that only tests switch off. It costs a release nothing.
    #[inline(always)]
    pub fn takes(self, path: FastPath) -> bool {
        !cfg!(any(test, feature = "switches")) || self.has(path)
    }
}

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
    Specialize,
    CharacterSets,
    RegularOperators,
    StandIns,
    FarCopies,
    Inline,
    UnfoldItems,
    LoopLeftRecursion,
    ShareStarts,
    FlattenLadders,
    InlineCallers,
    LongestMatch,
    ExitAtOnce,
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
    /// So does what comes after a member of a type, where a rule starts with one.
    LookPastTypes,
    /// A call by the only candidate is not tabled.
    UntabledCalls,
    /// A judgment runs on a plain stack for as long as one rule applies.
    JudgeOnStack,
    /// A result of the only candidate is not recorded.
    UnrecordedResults,
    /// Candidates in the same state go on as one.
    MergeCandidates,
    /// A chain of links becomes one.
    MergeLinks,
    /// A literal that a rule echoes is taken from the input, so that it joins up with the next.
    EchoInput,
    /// A query waits until something can use its rule's result.
    Gates,
    /// Frames are compacted only once they have doubled.
    RareCompaction,
    /// Values are collected only once they have grown by much.
    RareCollection,
    /// A chain is indexed only once it is long, and as often as searching it has paid for.
    RareIndexing,
    /// An explanation keeps to the rules as they are written for some way before its focus.
    RareShortCuts,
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

    /// Those of `check`. The others are for programs that cannot have all of these.
    pub const fn checking(self) -> Self {
        self.without(FastPath::StandIns).without(FastPath::FarCopies)
    }

    /// Those that leave every rule instance as it is, or can be retraced, which a proof needs.
    pub const fn faithful(self) -> Self {
        self.as_written()
            .without(FastPath::Natives)
            .without(FastPath::IndexChains)
            .without(FastPath::FarCopies)
            .without(FastPath::ExitAtOnce)
    }

    /// Those that leave what a rejection speaks of as it is near its focus: all but the inside of
    /// searches and libraries.
    pub const fn explaining(self) -> Self {
        self.as_written().without(FastPath::StandIns)
    }

    const fn as_written(self) -> Self {
        self.without(FastPath::Specialize)
            .without(FastPath::CharacterSets)
            .without(FastPath::RegularOperators)
            .without(FastPath::Inline)
            .without(FastPath::UnfoldItems)
            .without(FastPath::LoopLeftRecursion)
            .without(FastPath::ShareStarts)
            .without(FastPath::FlattenLadders)
            .without(FastPath::InlineCallers)
            .without(FastPath::LongestMatch)
            .without(FastPath::ReadRuns)
    }

    /// These, less the one that is being measured.
    #[cfg(feature = "switches")]
    pub fn measured(self) -> Self {
        let name = std::env::var("RAG_WITHOUT").unwrap_or_default();
        let off = FastPath::EACH.iter().find(|path| format!("{path:?}") == name);
        off.map_or(self, |&path| self.without(path))
    }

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

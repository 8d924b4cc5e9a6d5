//! Makes a counterexample small.
//!
//! Each move changes the sentence's proof, which a draw then completes, so what comes out is very likely a
//! sentence for which the hypotheses hold. It is kept if it still breaks the property and is shorter, or as
//! long and earlier in the order of code points. So shrinking ends.

use rustc_hash::FxHashSet;

use super::examiner::{Breach, Examiner, Judged};
use super::search::MAX_LEADS;
use crate::generate::{Aim, Drawer, PartialProof};
use crate::limits::{Budget, Limit};
use crate::sentences::{mutant, proof_of};

/// The most proofs that are tried.
const MAX_TRIES: usize = 20_000;
/// The steps in which draws and mutants have to give a shorter one, once no other move is left.
const RANDOM_STEPS: u64 = 200_000;
/// The most characters in a row that are dropped from the text.
const MAX_DROPPED: usize = 4;
/// The members that others are renamed to.
const PLAIN_WORDS: [&str; 11] = ["0", "1", "2", "a", "b", "c", "d", "A", "B", "C", "D"];

pub(super) struct Shrinker<'a> {
    examiner: &'a Examiner<'a>,
    drawer: &'a mut Drawer,
    budget: &'a mut Budget,
    /// The best so far, which the caller has even if a limit strikes.
    best: &'a mut (String, Breach),
    /// The one that is being shrunk, and its proof.
    text: String,
    proof: PartialProof,
    tries: usize,
    judged: FxHashSet<String>,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        examiner: &'a Examiner<'a>,
        drawer: &'a mut Drawer,
        best: &'a mut (String, Breach),
        budget: &'a mut Budget,
    ) -> Self {
        let (text, proof, tries, judged) = Default::default();
        Self { examiner, drawer, budget, best, text, proof, tries, judged }
    }

    pub fn run(mut self) -> Result<(), Limit> {
        self.descend(self.best.0.clone())?;
        // Some changes only work together, and a slip may show more simply in quite another sentence.
        let (mut end, start) = (self.budget.spent() + RANDOM_STEPS, &self.examiner.runner.start);
        while self.budget.spent() < end && self.tries < MAX_TRIES {
            let (best, dice) = (self.order(&self.best.0).0, &mut self.drawer.dice);
            let (text, most) = if dice.one_in(4) {
                let (size, leads) =
                    (1 + dice.below(self.proof.nodes.len() / 2), dice.below(MAX_LEADS));
                (self.drawer.draw(Aim { leads, ..Aim::new(start, size) }, self.budget)?, 2 * best)
            } else {
                (
                    mutant(&self.proof, Aim::new(start, 0), self.drawer, self.budget)?,
                    best + best / 8,
                )
            };
            self.tries += 1;
            if let Some(text) = text.filter(|it| self.order(it).0 <= most)
                && self.breaks(&text)?
            {
                self.descend(text)?;
                if self.order(&self.best.0).0 < best {
                    end = self.budget.spent() + RANDOM_STEPS;
                }
            }
        }
        self.drop_characters()
    }

    fn descend(&mut self, text: String) -> Result<(), Limit> {
        self.adopt(text)?;
        while self.prune()? || self.rename()? {}
        Ok(())
    }

    fn adopt(&mut self, text: String) -> Result<(), Limit> {
        self.proof = proof_of(&text, &self.examiner.runner, self.drawer, self.budget)?;
        self.text = text;
        Ok(())
    }

    /// Texts with fewer characters besides layout come first, and then those with plainer names.
    fn order<'t>(&self, text: &'t str) -> (usize, usize, &'t str) {
        (text.replace(self.drawer.space(), "").chars().count(), text.len(), text)
    }

    /// Whether `text` is new and breaks the property.
    fn breaks(&mut self, text: &str) -> Result<bool, Limit> {
        self.budget.draw(1, self.judged.len() * text.len())?;
        if self.judged.insert(text.to_owned())
            && let Judged::Fails(breach) = self.examiner.judge(text, self.budget)?
        {
            if self.order(text) < self.order(&self.best.0) {
                *self.best = (text.to_owned(), breach);
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Goes on from `proof` once a draw has completed it, if that is a step forward.
    fn complete(&mut self, proof: &PartialProof) -> Result<bool, Limit> {
        let aim = Aim { given: Some(proof), ..Aim::new(&self.examiner.runner.start, 0) };
        self.tries += 1;
        if self.tries < MAX_TRIES
            && let Some(text) = self.drawer.draw(aim, self.budget)?
            && self.order(&text) < self.order(&self.text)
            && self.breaks(&text)?
        {
            return self.adopt(text).map(|()| true);
        }
        Ok(false)
    }

    /// The same with all annotations left to the draw, and then with some, since the slip may need the others.
    fn annotate(&mut self, proof: &PartialProof) -> Result<bool, Limit> {
        for odds in [1, 2, 2, 3] {
            let mut bare = proof.clone();
            self.drawer.cut_minors(&mut bare, odds);
            if bare.nodes.len() < proof.nodes.len() && self.complete(&bare)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries for each subtree a small new one, and each that it holds: as it is, and with new annotations.
    fn prune(&mut self) -> Result<bool, Limit> {
        let (mut at, mut has_shrunk) = (0, false);
        'nodes: while at < self.proof.nodes.len() && self.tries < MAX_TRIES {
            for inner in self.proof.extent(at) {
                let mut proof = self.proof.clone();
                match inner == at {
                    true => proof.cut(|it, _| it == at),
                    false if self.drawer.fits(&proof.nodes[at], &proof.nodes[inner]) => {
                        proof.hoist(inner, at)
                    }
                    false => continue,
                }
                if self.complete(&proof)? || self.annotate(&proof)? {
                    has_shrunk = true;
                    continue 'nodes;
                }
            }
            at += 1;
        }
        Ok(has_shrunk)
    }

    /// Shortens a name, a number or a string, or makes it plain: everywhere, or in one place.
    fn rename(&mut self) -> Result<bool, Limit> {
        let (old, mut met) = (self.proof.clone(), FxHashSet::default());
        for (at, of, word) in old.members() {
            // A name such as `v7` may have to keep its first letter.
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            let numbered = PLAIN_WORDS.map(|plain| stem.to_owned() + plain);
            let ends = word.char_indices().skip(1).flat_map(|(at, _)| [&word[..at], &word[at..]]);
            let plain =
                PLAIN_WORDS.into_iter().chain(ends).chain(numbered.iter().map(String::as_str));
            let plain = Vec::from_iter(plain.filter(|&it| {
                (it.len(), it) < (word.len(), word) && self.drawer.is_member(of, it)
            }));
            for scope in met.insert(word).then_some(0).into_iter().chain([at]) {
                for new in &plain {
                    let mut proof = old.clone();
                    // A name that is made from it, as a fresh one may be, changes with it.
                    proof.rename((scope, of), |it| {
                        Some([new, it.strip_prefix(&**word)?].concat().into())
                    });
                    if self.complete(&proof)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Spare layout goes last, and then any few characters that no move on the proof could take out.
    fn drop_characters(&mut self) -> Result<(), Limit> {
        for count in 1..=MAX_DROPPED {
            for (at, _) in self.best.0.clone().char_indices().rev() {
                let (before, rest) = self.best.0.split_at(at);
                let (dropped, after) =
                    rest.split_at(rest.chars().take(count).map(char::len_utf8).sum());
                // A lexer may tell two words apart without a space, but a reader does not.
                let joins_words = before.ends_with(is_in_word) && after.starts_with(is_in_word);
                if !(dropped.contains(char::is_whitespace) && joins_words) {
                    self.breaks(&[before, after].concat())?;
                }
            }
        }
        Ok(())
    }
}

/// Greek letters are mostly signs, as the `λ` of `λx` is.
fn is_in_word(c: char) -> bool {
    c == '_' || (c.is_alphanumeric() && !('Α'..='ω').contains(&c))
}

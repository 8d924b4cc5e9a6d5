//! Types that are made of others: the lexer's, and that of any amount of layout.

use std::collections::BTreeMap;

use super::{Code, EMPTY, Type};

impl Type {
    fn without_codes(name: String, endings: u32) -> Self {
        let (codes, classes) = ((0..endings).map(|_| Code::Empty).collect(), Vec::new());
        Self { name, codes, classes, whole: None, endings, lengths: 0..=u32::MAX, is_run: false }
    }

    fn add(&mut self, code: Code) -> u32 {
        self.codes.push(code);
        self.codes.len() as u32 - 1
    }

    /// Adds the codes of `other · then`, and returns that of the whole.
    fn include(&mut self, other: &Self, then: u32) -> Option<u32> {
        let (first_code, first_class) = (self.codes.len() as u32, self.classes.len());
        let moved = |code: u32| if code == EMPTY { then } else { first_code + code };
        self.classes.extend(other.classes.iter().cloned());
        self.codes.extend(other.codes.iter().map(|code| match code {
            Code::Empty => Code::Empty,
            &Code::Terminal { class, then } => {
                Code::Terminal { class: first_class + class, then: moved(then) }
            }
            Code::Either(codes) => Code::Either(codes.iter().copied().map(moved).collect()),
        }));
        other.whole.map(moved)
    }

    /// Any number of members of this type.
    pub fn repeated(&self) -> Self {
        let mut all = Self::without_codes(self.name.clone(), 1);
        let choice = all.add(Code::Empty);
        let again = all.include(self, choice);
        all.codes[choice as usize] = Code::Either(again.into_iter().chain([EMPTY]).collect());
        Self { whole: Some(choice), ..all }
    }

    /// The union of some types and texts, each with an ending of its own. The texts share their
    /// prefixes, so that a state has few codes however many of them there are.
    pub fn union(alternatives: Vec<Result<&Self, &str>>) -> Self {
        let mut union = Self::without_codes("a token".to_owned(), alternatives.len() as u32);
        // Each node of the trie: its children, and the other codes that it has.
        let mut trie = vec![(BTreeMap::<char, usize>::new(), Vec::new())];
        for (ending, alternative) in (0..).zip(alternatives) {
            let mut node = 0;
            for terminal in alternative.err().unwrap_or_default().chars() {
                let fresh = trie.len();
                node = *trie[node].0.entry(terminal).or_insert(fresh);
                trie.resize_with(trie.len().max(node + 1), Default::default);
            }
            trie[node].1.extend(alternative.map_or(Some(ending), |of| union.include(of, ending)));
        }
        let (mut code_of, mut class_of) = (vec![EMPTY; trie.len()], BTreeMap::new());
        for (node, (children, mut codes)) in trie.into_iter().enumerate().rev() {
            for (terminal, child) in children {
                let class = *class_of.entry(terminal).or_insert_with(|| {
                    union.classes.push(vec![terminal..=terminal]);
                    union.classes.len() - 1
                });
                codes.push(union.add(Code::Terminal { class, then: code_of[child] }));
            }
            code_of[node] =
                if let [only] = codes[..] { only } else { union.add(Code::Either(codes)) };
        }
        Self { whole: Some(code_of[0]), ..union }
    }
}

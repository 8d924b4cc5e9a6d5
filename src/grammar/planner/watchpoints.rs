//! Puts [watchpoints](Watchpoint) around the guards of the rules that read text, and around their pairs
//! that have messages. A grammar is run with these only once it has rejected an input.
//!
//! ```text
//! `let` <Name, &x> <Absent[&s, &x] ! &x ' is taken'>                                  before
//! `let` mark(&m) <Name, &x> watch(&s, &x, &m) <Absent[&s, &x]> watched
//! ```

use crate::algebra::Value;
use crate::grammar::Definition;
use crate::grammar::analysis::{Messages, Textless};
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Action, Origin, Plan, Usage, WatchId, Watching, Watchpoint};
use crate::grammar::rule::{Element, Message, Rule, RuleId};
use crate::grammar::template::Slot;
use crate::sorting::Order;

/// What a rule has read last is looked for among so many of its items, since some may read nothing.
const MARKS: usize = 3;

type Actions = [(Action, usize)];

struct Grammar<'a> {
    definition: &'a Definition,
    textless: Textless,
    messages: Messages,
    has_messages: bool,
    has_subjects: bool,
}

/// Adds them to `plans`, and lists them.
pub(super) fn insert(definition: &Definition, plans: &mut [Plan]) -> Vec<Watchpoint> {
    let mut messages = definition.rules.iter().flat_map(Rule::messages);
    let grammar = Grammar {
        definition,
        textless: Textless::new(definition),
        messages: Messages::new(definition),
        has_messages: definition.has_messages(),
        has_subjects: messages.any(|message| !message.subject.is_empty()),
    };
    let mut all = Vec::new();
    for ((id, rule), plan) in RuleId::each(&definition.rules).zip(plans) {
        if !(rule.is_token()
            || definition.is_built_in(id)
            || grammar.textless.operator(rule.operator))
        {
            let (readers, first) = (Vec::new(), all.len());
            Watcher { grammar: &grammar, id, rule, plan, all: &mut all, readers }.run();
            let reads = Vec::from_iter(all[first..].iter().flat_map(|it| &it.reads));
            let shown = plan.premises.iter_mut().filter(|premise| reads.contains(&&premise.slot));
            shown.for_each(|premise| premise.usage = Usage::LookedInto);
        }
    }
    all
}

struct Watcher<'a> {
    grammar: &'a Grammar<'a>,
    id: RuleId,
    rule: &'a Rule,
    plan: &'a mut Plan,
    all: &'a mut Vec<Watchpoint>,
    /// For each item so far that reads text, the slot of its mark. The first begins where the rule does.
    readers: Vec<Option<Slot>>,
}

impl<'a> Watcher<'a> {
    fn run(mut self) {
        let actions = std::mem::take(&mut self.plan.actions);
        // A pair goes with the pattern after it, and with the foresight of that before it.
        let items = actions.chunk_by(|(first, _), (second, _)| {
            matches!((first, second), (Action::Spelled { .. }, _) | (_, Action::Match(_)))
        });
        for item in items {
            self.item(item);
        }
        // A mark that nothing reads would only keep the passes from their work.
        let own = self.all.iter().rev().take_while(|it| it.rule == self.id);
        let used = Vec::from_iter(own.flat_map(|it| it.marks.iter().copied()));
        self.plan.actions.retain(|(action, _)| match action {
            Action::Following { slot } => {
                used.contains(slot) || !self.readers.contains(&Some(*slot))
            }
            _ => true,
        });
        for (place, (action, _)) in self.plan.actions.iter().enumerate() {
            match *action {
                Action::Watch(id) => self.all[id].actions.start = place + 1,
                Action::Watched(id) => self.all[id].actions.end = place,
                _ => {}
            }
        }
    }

    fn item(&mut self, item: &Actions) {
        let (rule, (action, element)) = (self.rule, &item[0]);
        match *action {
            Action::Differ { condition, .. } | Action::Exclude { condition, .. } => {
                // One that only picks among the rules of an operator is like their heads.
                let written = rule.conditions.get(condition).filter(|it| it.rival.is_none());
                match written.map(|it| it.message.as_deref()) {
                    Some(message) if message.is_some() || *element > 0 => {
                        self.guard(item, message, message.is_some());
                    }
                    _ => self.plan.actions.extend_from_slice(item),
                }
            }
            Action::Query { origin, .. } => {
                let pair = origin.element(rule).map(|element| &rule.elements()[element]);
                let may_have_one = pair.is_none_or(|it| self.grammar.messages.may_have_one(it));
                let may_have_one = self.grammar.has_messages
                    && (may_have_one || matches!(origin, Origin::Query(_)));
                self.guard(item, pair.and_then(Element::message), may_have_one);
            }
            Action::Pair { .. } if self.grammar.textless.element(&rule.elements()[*element]) => {
                let pair = &rule.elements()[*element];
                self.guard(item, pair.message(), self.grammar.messages.may_have_one(pair));
            }
            Action::Spelled { .. }
            | Action::Pair { .. }
            | Action::Prefix { .. }
            | Action::Literal(_)
            | Action::Text(_)
            | Action::Stretch { .. } => self.reader(item),
            _ => self.plan.actions.extend_from_slice(item),
        }
    }

    fn guard(&mut self, item: &Actions, message: Option<&Message>, may_have_message: bool) {
        let id = self.open(item, message, Watching::Guard { may_have_message });
        self.plan.actions.extend_from_slice(item);
        self.plan.actions.push((Action::Watched(id), item[0].1));
    }

    fn reader(&mut self, item: &Actions) {
        let (action, element) = &item[0];
        let mark = (self.grammar.has_messages && !self.readers.is_empty())
            .then(|| Slot::new(self.plan.slots));
        self.plan.slots += usize::from(mark.is_some());
        self.plan.actions.extend(mark.map(|slot| (Action::Following { slot }, *element)));
        self.readers.push(mark);
        let written = &self.rule.elements()[*element];
        let message = written.message().filter(|_| !matches!(action, Action::Stretch { .. }));
        let pair = message.map(|_| {
            let lexicon = &self.grammar.definition.lexicon;
            let is_token = matches!(written.sides().0, [only] if only.operator().and_then(|it| lexicon.id_of(it)).is_some());
            self.open(item, message, Watching::Pair { element: *element, is_token })
        });
        // What a message has left unbound may come to any pattern. Most that are `#` cannot fail.
        let is_guard = |checks: &[Check]| {
            message.is_some()
                || (self.grammar.has_messages
                    && !matches!(checks, [Check::Is { value: Value::EMPTY, .. }]))
        };
        match item {
            [.., (Action::Pair { .. }, _), (Action::Match(checks), _)] if is_guard(checks) => {
                let (read, pattern) = item.split_at(item.len() - 1);
                self.plan.actions.extend_from_slice(read);
                self.guard(pattern, message, message.is_some());
            }
            _ => self.plan.actions.extend_from_slice(item),
        }
        self.plan.actions.extend(pair.map(|id| (Action::Watched(id), *element)));
    }

    /// Begins a watchpoint for `item`.
    fn open(&mut self, item: &Actions, message: Option<&Message>, kind: Watching) -> WatchId {
        let (id, mut reads, mut sets) = (WatchId::new(self.all.len()), Vec::new(), Vec::new());
        for (action, _) in item {
            action.reads(&mut reads);
            action.sets(&mut sets);
        }
        // A query may run before the variables of its pair's message are known.
        let first_set = sets.iter().min().copied().unwrap_or(Slot(u32::MAX));
        let said = message.into_iter().flat_map(Message::variables);
        reads.extend(said.map(|(it, _)| self.plan.variables[it]).filter(|&it| it < first_set));
        reads.retain(|slot| !sets.contains(slot));
        reads.order();
        reads.dedup();
        let mut marks = Vec::from_iter(self.readers.iter().rev().take(MARKS).flatten().copied());
        match kind {
            Watching::Guard { may_have_message } => marks.retain(|_| may_have_message),
            Watching::Pair { .. } => (sets, marks) = Default::default(),
        }
        reads.extend(&marks);
        let (rule, needs_places) = (self.id, self.grammar.has_subjects);
        self.all.push(Watchpoint {
            id,
            rule,
            kind,
            actions: 0..0,
            reads,
            marks,
            sets,
            needs_places,
        });
        self.plan.actions.push((Action::Watch(id), item[0].1));
        id
    }
}

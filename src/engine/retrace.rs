//! The rule instances of a proof, with those of each stretch that a scanner has read.

use rustc_hash::FxHashMap;

use super::chart::{Mark, Mode, Program, Proofs, Read, ScannerId, answer_in};
use super::runner::Runner;
use super::search::{Demand, Question, Recording, Search};
use crate::algebra::{Atom, Operator, Value};
use crate::derivation::log::{Entry, Instance, Log, Proved, Selection};
use crate::grammar::plan::Plan;
use crate::grammar::template::Template;
use crate::grammar::types::Paths;
use crate::grammar::{RuleId, Timing, Workspace};
use crate::limits::{Limit, bytes_of};

struct Retracer<'a> {
    plans: &'a [Plan],
    work: &'a mut Workspace,
    log: &'a mut Log,
    /// How `OneOf` and `NoneOf` read each character that they have met.
    characters: FxHashMap<(Operator, Value, Atom), Vec<Instance>>,
    paths: FxHashMap<ScannerId, Paths>,
    instances: Vec<Instance>,
}

impl Runner {
    /// The instances of the proof that `selection` picks from `entry`, each before those that prove
    /// its premises.
    pub fn instances(
        &self,
        Search { work, log, .. }: &mut Search,
        entry: Entry,
        selection: &mut Selection,
    ) -> Result<Vec<Instance>, Limit> {
        let all = log.read(entry, selection, &mut work.budget)?;
        let plans = &self.compiled.plans(Timing::Late, &work.budget)?.plans;
        let (characters, paths, instances) = Default::default();
        let mut retracer = Retracer { plans, work, log, characters, paths, instances };
        for proved in all {
            match proved {
                Proved::Instance(instance) => retracer.instances.push(instance),
                Proved::Stretch(number, text) => {
                    let program = self.compiled.program(Mode::Proofs, &retracer.work.budget)?;
                    retracer.retrace(program, ScannerId(number), text)?
                }
            }
        }
        Ok(retracer.instances)
    }
}

impl Retracer<'_> {
    /// Appends the instances by which the operator of a scanner derives `text`, a slice.
    fn retrace(&mut self, program: &Program, id: ScannerId, text: Value) -> Result<(), Limit> {
        let (scanner, (start, end)) = (&program.scanners.all[id], text.bounds());
        let Workspace { store, budget, .. } = &mut *self.work;
        let (atoms, held) = (&store.atoms()[start as usize..end as usize], self.log.memory());
        let paths = self.paths.entry(id).or_default();
        paths.follow(&program.types[scanner.of], atoms, budget, held + store.memory())?;
        let marked = |(code, read)| Some((scanner.mark(code)?, start + read));
        let mut path = Vec::new();
        for (mark, at) in
            paths.whole().into_iter().flat_map(|way| paths.back(way)).filter_map(marked)
        {
            path.extend((!matches!(mark, Mark::Call { .. } | Mark::Return)).then_some((mark, at)));
            budget.draw(1, held + bytes_of(&path))?;
        }
        let (mut latest, mut opened) = (FxHashMap::default(), start);
        // For each loop that is under way, where its instances begin, and those of its rounds.
        let mut loops: Vec<(usize, Vec<Instance>)> = Vec::new();
        for &(mark, at) in path.iter().rev() {
            match mark {
                Mark::Rule(callee, rule) | Mark::Round(callee, rule) => {
                    let arguments = program.scanners.arguments.get(&callee);
                    let instance = self.begin(rule, arguments.map_or(&[], Vec::as_slice))?;
                    latest.insert((callee, rule), (instance, arguments.map_or(0, Vec::len)));
                    match (mark, loops.last_mut()) {
                        (Mark::Round(..), Some((_, rounds))) => rounds.push(instance),
                        _ => self.instances.push(instance),
                    }
                    self.work.tick(self.log.memory() + bytes_of(&path))?;
                }
                Mark::BeginLoop => loops.push((self.instances.len(), Vec::new())),
                // The last round is the outermost rule.
                Mark::EndLoop => loops.pop().into_iter().for_each(|(first, rounds)| {
                    self.instances.splice(first..first, rounds.into_iter().rev());
                }),
                Mark::Close(callee, rule, slot) => {
                    let (instance, arity) = latest[&(callee, rule)];
                    self.log.slots_mut(instance)[slot.plus(arity)] = Value::slice(opened, at);
                }
                Mark::Read { what: Read::Character { operator, set, .. }, .. } => {
                    self.read_character(program, operator, set, at)?
                }
                Mark::Read { .. } => opened = at,
                Mark::Call { .. } | Mark::Return => {}
            }
        }
        Ok(())
    }

    /// An instance of `rule` that has only its arguments so far.
    fn begin(&mut self, rule: RuleId, arguments: &[Template]) -> Result<Instance, Limit> {
        let instance = self.log.blank_instance(rule, self.plans[rule].slots);
        for (slot, argument) in self.log.slots_mut(instance).iter_mut().zip(arguments) {
            *slot = argument.evaluate(&[], &mut self.work.store)?;
        }
        Ok(instance)
    }

    /// Appends the instances by which `operator[set]` reads the character at `at`. The chart finds them.
    fn read_character(
        &mut self,
        program: &Program,
        operator: Operator,
        set: Value,
        at: u32,
    ) -> Result<(), Limit> {
        let key = (operator, set, self.work.store.atoms()[at as usize]);
        if !self.characters.contains_key(&key) {
            let meta = self.work.store.apply(operator, &[set])?;
            let question = Question::new(meta, Value::slice(at, at + 1), Demand::Values);
            let (values, log) =
                answer_in(self.work, program, Proofs::new(Recording::OneProof), question)?;
            let mut copies = Vec::new();
            for proved in log.read(values[0].1, &mut Selection::default(), &mut self.work.budget)? {
                if let Proved::Instance(instance) = proved {
                    copies.push(self.log.copy_instance(&log, instance));
                }
            }
            self.characters.insert(key, copies);
        }
        self.instances.extend(&self.characters[&key]);
        self.work.spend(self.characters[&key].len() as u64);
        self.work.tick(self.log.memory() + bytes_of(&self.instances))
    }
}

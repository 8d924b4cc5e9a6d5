//! The compiler's stages, in order.

use std::ops::Range;
use std::sync::Arc;

use super::call::CalleeId;
use super::dispatch::{Code, Dispatch};
use super::firsts::{firsts, grounded};
use super::liveness::live_slots;
use super::mode::Mode;
use super::op::Op;
use super::passes::{self, Unit};
use super::program::{Callee, Program};
use super::routine::{Callees, Routine, Signature};
use super::scanner::Scanners;
use super::site::{Pc, Site};
use super::translate::{own_routines, translate};
use crate::engine::search::Demand;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::template::{Slot, Template};
use crate::grammar::{Definition, Plans};
use crate::limits::{Budget, Limit};

impl Program {
    pub(crate) fn new(
        definition: &Definition,
        plans: &Plans,
        (mode, fast_paths): (Mode, FastPaths),
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let store = &mut plans.store.clone();
        let types: Vec<Symbols> = definition.types.iter().map(|of| Symbols::starting(of)).collect();
        let mut callees = translate((definition, plans), &types, (mode, fast_paths), store)?;
        let start = plans.start.filter(|_| !mode.keeps_rules()).map(|start| {
            (
                start,
                [Demand::Values, Demand::Verdict]
                    .map(|demand| callees.add_start(start, demand, store)),
            )
        });
        let is_watched = plans.watchpoints.is_some() && matches!(mode, Mode::Explanation(_));
        let has_places = mode == Mode::Spans || is_watched;
        let mut unit = Unit {
            callees,
            scanners: Scanners::default(),
            mode,
            has_places,
            start: plans.start,
            store,
            budget,
        };
        unit.rewrite(fast_paths)?;
        let Unit { callees, scanners, .. } = unit;
        let (mut memory, Callees { rules, signatures, versions, types: all_types, chains }) =
            (callees.memory(), callees);
        let mut routines: Vec<Routine> =
            own_routines().into_iter().chain(rules.into_iter().flatten()).collect();
        let firsts = firsts(&mut routines, signatures.len(), &types, store, budget)?;
        if mode != Mode::Proofs && fast_paths.has(FastPath::EpsilonCalls) {
            let starts = passes::epsilon_calls::Starts {
                types: &types,
                lexicon: &definition.lexicon,
                store,
            };
            passes::epsilon_calls::run(&mut routines, &firsts.sites, signatures.len(), starts);
        }
        let grounded = grounded(&routines, &firsts.callees);
        let slots = routines.iter().map(|routine| routine.slots);
        let slots = slots.chain(signatures.iter().map(|signature| signature.arity)).max();
        let mut program = Self {
            ops: Vec::new(),
            sites: Vec::new(),
            callees: Vec::new(),
            versions,
            all_slots: Slot::below(slots.unwrap_or_default()).collect(),
            types: all_types.into(),
            chains: chains.into_iter().collect(),
            scanners,
            start: None,
            lexicon: Arc::clone(&definition.lexicon),
            token_starts: definition
                .lexicon
                .lexer
                .map_or(Symbols::NONE, |lexer| types[lexer].without(Symbol::EMPTY)),
            has_places,
            fast_paths,
        };
        let mut places = vec![Vec::new(); signatures.len()];
        for (routine, firsts) in routines.into_iter().zip(firsts.sites) {
            budget.check_clock()?;
            let callee = routine.callee;
            let place = program.lay_out(routine, firsts, callee.map(|callee| &signatures[callee]));
            callee.into_iter().for_each(|callee| places[callee].push(place.clone()));
        }
        for (index, (first, rules)) in firsts.callees.into_iter().zip(&places).enumerate() {
            memory +=
                size_of::<Callee>() + program.callees.last().map_or(0, |it| it.dispatch.memory());
            budget.check(memory)?;
            let Signature { operator, arity, is_textless, carries_values, is_rest, .. } =
                signatures[index];
            passes::runs::complete(rules, &mut program.ops, &program.sites, program.token_starts);
            let code = Code {
                ops: &program.ops,
                sites: &program.sites,
                places: &places,
                lexicon: &program.lexicon,
                store,
                arity,
            };
            let codes = || rules.iter().map(|place| &program.ops[place.clone()]);
            program.callees.push(Callee {
                operator,
                arity,
                carries_values,
                first,
                is_leaf: !codes().flatten().any(Op::is_call),
                is_textless,
                is_grounded: grounded[index],
                is_rest,
                has_scanner: false,
                dispatch: Dispatch::new(rules, code, fast_paths),
            });
        }
        program.scanners.all.iter().for_each(|it| program.callees[it.callee].has_scanner = true);
        let entry = |callee: CalleeId| Pc::new(places[callee][0].start);
        program.start = start.map(|(start, callees)| (start, callees.map(entry)));
        Ok(program)
    }

    /// Appends `routine`, and says where. `firsts` is what the rest of it can start with at each operation.
    fn lay_out(
        &mut self,
        routine: Routine,
        firsts: Vec<First>,
        of: Option<&Signature>,
    ) -> Range<usize> {
        let (Routine { rule, mut code, slots, .. }, start) = (routine, self.ops.len());
        let (scanner, mut watchpoints) = (of.and_then(|of| of.scanner), Vec::new());
        for (pc, (live, first)) in live_slots(&code, slots).into_iter().zip(firsts).enumerate() {
            let runs_result = match &code[pc..] {
                [Op::Receive { slot, .. }, Op::Run { left, .. }, ..] => {
                    *left == Template::Slot(*slot)
                }
                _ => false,
            };
            match &code[pc] {
                Op::Watch(point) => watchpoints.push(point.id),
                Op::Watched(_) => _ = watchpoints.pop(),
                _ => {}
            }
            self.sites.push(Site {
                rule,
                live,
                slots,
                first,
                runs_result,
                is_entry: pc == 0 && !of.is_some_and(|of| of.is_rest),
                is_textless: of.is_some_and(|of| of.is_textless),
                is_token: of.is_some_and(|of| of.is_token),
                scanner,
                watchpoint: watchpoints.last().copied(),
            });
        }
        if let Some(id) = scanner {
            self.scanners.all[id].entry = Pc::new(start);
        }
        self.ops.append(&mut code);
        start..self.ops.len()
    }
}

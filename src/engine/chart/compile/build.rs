//! The compiler's stages, in order.

use std::ops::Range;
use std::sync::Arc;

use super::call::CalleeId;
use super::chain::Chain;
use super::dispatch::{Code, Dispatch};
use super::firsts::{firsts, grounded};
use super::liveness::live_slots;
use super::op::Op;
use super::passes;
use super::program::{Callee, Program};
use super::routine::{Callees, Routine, Signature};
use super::site::{Pc, Site};
use super::stand_in::StandIns;
use super::translate::{own_routines, translate};
use crate::engine::search::Demand;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, Plans};
use crate::limits::{Budget, Limit};

impl Program {
    pub(crate) fn new(
        definition: &Definition,
        plans: &Plans,
        fast_paths: FastPaths,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let store = &mut plans.store.clone();
        let types: Vec<Symbols> = definition.types.iter().map(|of| Symbols::starting(of)).collect();
        let mut callees = translate((definition, &plans.plans), &types, fast_paths, store)?;
        let specializes =
            fast_paths.has(FastPath::Specialize) || fast_paths.has(FastPath::FarCopies);
        let start = plans.start.filter(|_| specializes).map(|start| {
            (
                start,
                [Demand::Values, Demand::Verdict]
                    .map(|demand| callees.add_start(start, demand, store)),
            )
        });
        let stand_ins = match fast_paths.has(FastPath::StandIns) {
            true => passes::stand_ins::run(&mut callees, plans.start, store, budget)?,
            false => StandIns::default(),
        };
        passes::rewrite_callees(&mut callees, fast_paths, store, budget)?;
        let Callees { rules, signatures, versions, types: all_types } = callees;
        let mut routines: Vec<Routine> =
            own_routines().into_iter().chain(rules.into_iter().flatten()).collect();
        for routine in &mut routines {
            budget.check_clock()?;
            passes::rewrite_routine(routine, fast_paths, &signatures, store);
        }
        let mut chains = Chain::FIRST.to_vec();
        if fast_paths.has(FastPath::IndexChains) {
            passes::chains::run(&mut routines, &signatures, &mut chains);
        }
        let firsts = firsts(&mut routines, signatures.len(), &types, store, budget)?;
        if fast_paths.has(FastPath::ExitAtOnce) {
            let starts =
                passes::exits::Starts { types: &types, lexicon: &definition.lexicon, store };
            passes::exits::run(&mut routines, &firsts.sites, signatures.len(), starts);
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
            made_types: TypeId::new(definition.types.len()),
            chains,
            stand_ins,
            start: None,
            lexicon: Arc::clone(&definition.lexicon),
            token_starts: definition
                .lexicon
                .lexer
                .map_or(Symbols::NONE, |lexer| types[lexer].without(Symbol::EMPTY)),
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
            budget.check_clock()?;
            let Signature { operator, arity, is_textless, carries_values, is_rest, far, .. } =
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
                far: far.unwrap_or(CalleeId::new(index)),
                dispatch: Dispatch::new(rules, code, fast_paths),
            });
        }
        let entry = |callee: CalleeId| Pc::new(places[program.callees[callee].far][0].start);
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
        let stands_in = of.and_then(|of| of.stands_in);
        for (pc, (live, first)) in live_slots(&code, slots).into_iter().zip(firsts).enumerate() {
            let runs_result = match &code[pc..] {
                [Op::Receive { slot, .. }, Op::Run { left, .. }, ..] => {
                    *left == Template::Slot(*slot)
                }
                _ => false,
            };
            self.sites.push(Site {
                rule,
                live,
                slots,
                first,
                runs_result,
                is_entry: pc == 0 && !of.is_some_and(|of| of.is_rest),
                is_textless: of.is_some_and(|of| of.is_textless),
                is_token: of.is_some_and(|of| of.is_token),
                stands_in,
            });
        }
        if let Some(id) = stands_in {
            self.stand_ins.all[id].entry = Pc::new(start);
        }
        self.ops.append(&mut code);
        start..self.ops.len()
    }
}

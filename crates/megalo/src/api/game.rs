//! Rounds, timers, chance and debugging.

use super::Parameter::{Boolean, Listed, Rate};
use super::{Call, Effect, Function, NUMBER, Owner, TEXT, display, done, number, truth};
use crate::game::{Notice, Run};
use crate::names::VARIANT_IDS;
use crate::problem::ProblemKind;
use crate::program::{Type, Value};

const TIMER: Owner = Owner::Value(Type::Timer);

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::action(TIMER, "is_zero", &[], "", |_, call| truth(call.owner == Value::Timer(0))).condition(),
    Function::action(TIMER, "set_rate", &[Rate], "", |run, call| done(run.timer(&call.compiled.owner)?.set_rate(call.number(0)))),
    Function::action(TIMER, "reset", &[], "", |run, call| done(run.timer(&call.compiled.owner)?.reset())),
    Function::action(Owner::Game, "is_in_forge", &[], "Never.", |_, _| None).condition(),
    Function::action(Owner::Game, "end_round", &[], "The pass runs to its end first.", |run, _| done(run.end_round_after_pass())),
    Function { effect: Effect::Unsupported, ..Function::action(Owner::Game, "hs_function_call", &[Listed(VARIANT_IDS)], "A map's HaloScript is not run.", call_haloscript) },
    Function::action(Owner::Nobody, "rand", &[NUMBER], "0 for a cap of 0 or less.", |run, call| number(run.random.i32(0..call.number(0).max(1)))).giving(Type::Number),
    Function::action(Owner::Nobody, "debug_print", &[TEXT], "It prints on the console, which the retail game does not.", print),
    Function::action(Owner::Nobody, "debug_break break_into_debugger", &[], "", display::cue).recorded(),
    Function::action(Owner::Nobody, "debug_set_tracing_enabled debugging_enable_tracing", &[Boolean], "", display::cue).recorded(),
    Function::action(Owner::Nobody, "debug_force_player_view_count", &[NUMBER], "", display::cue).recorded(),
];

fn print(run: &mut Run, call: &Call) -> Option<Value> {
    let text = run.render(call.text(0)?)?;
    done(run.notify(Notice::Print(text)))
}

fn call_haloscript(run: &mut Run, call: &Call) -> Option<Value> {
    run.report_once(ProblemKind::Unsupported, ("haloscript", 0), |_| {
        "game.hs_function_call was not carried out: sappsim runs no HaloScript of a Reach map"
            .into()
    });
    display::cue(run, call)
}

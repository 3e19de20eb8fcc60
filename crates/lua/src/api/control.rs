//! Callbacks, timers, commands, variables and random numbers.

use std::ops::RangeInclusive;

use sappsim_sapp::Fidelity::Inferred;
use sappsim_sapp::{Callback, Guess, Halt, Kind, Server};
use sappsim_world::PlayerIndex;

use super::{Context, Function};
use crate::raw::native::{Outcome, nothing, one};
use crate::script::Handler;
use crate::timers::TimerArgument;

/// Timers that number this many are multiplying without end.
const MAX_TIMERS: usize = 100_000;
const VARIABLE_TYPES: RangeInclusive<i64> = 0..=5;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::new("add_var(name: string, type: integer)", "Makes a variable: 0 to 2 a global string, integer, float; 3 to 5 one for each player.", add_variable),
    Function::new("del_var(name: string)", "Deletes a custom variable.", delete_variable),
    Function::new("execute_command(command: string, player?: integer, echo?: boolean)", "Runs a command at once. With `echo`, its output comes as `EVENT_ECHO`.", |call| execute(call, Server::execute_for_script)),
    Function::new("execute_command_sequence(commands: string, player?: integer, echo?: boolean)", "Runs commands that are separated by `;`. `w8` and `wait` put off the rest.", |call| execute(call, Server::execute_sequence)),
    Function::new("get_var(player: integer, text: string): string", "Replaces each `$variable` in the text. The result is always a string.", read_variables),
    Function::new("rand(minimum?: integer, maximum?: integer): integer", "A random number from `minimum` (0) up to but not including `maximum` (2^31).", random),
    Function::new("register_callback(callback: integer, function_name: string)", "Names the global function for one of `cb`'s events.", |call| register(call, Some(Handler::named_here(call.bytes(1)?)))),
    Function::new("set_var(player: integer, name: string, value: string, copied_player?: integer): boolean", "Sets a custom variable. Variables in the value are replaced.", set_variable),
    Function::new("system_status()", "SAPP has this name, and nothing is known of it. A call is reported as unsupported.", super::text::unknown).with(Inferred),
    Function::new("timer(milliseconds: number, function_name: string, ...: string)", "Calls a global function later, and again while it returns `true`. The arguments arrive as strings.", timer),
    Function::new("unregister_callback(callback: integer)", "Stops calling the function for an event.", |call| register(call, None)),
];

fn register(call: &Context, handler: Option<Handler>) -> Outcome {
    let callback = call.arguments.number(0).and_then(|number| Callback::from_number(number as i64));
    call.script.register(callback.ok_or("Invalid callback event ID!")?, handler);
    nothing()
}

fn timer(call: &Context) -> Outcome {
    let (milliseconds, handler) = (call.number(0)?, Handler::named_here(call.bytes(1)?));
    let arguments = (2..call.arguments.count()).map(|position| {
        match (call.arguments.bytes(position), call.arguments.type_name(position)) {
            (Some(bytes), _) => TimerArgument::Text(bytes.to_vec()),
            (None, "boolean") if !call.server.guesses.holds(Guess::TimerBooleanIsText) => {
                TimerArgument::Boolean(call.arguments.is_truthy(position))
            }
            (None, "boolean") => {
                let text = call.arguments.is_truthy(position).to_string();
                let message = format!("by our guess a timer's arguments arrive as strings, so this becomes \"{text}\", which counts as true and equals no boolean");
                call.server.report(Kind::TimerArgument, message);
                TimerArgument::Text(text.into())
            }
            (None, kind) => {
                call.server.report(
                    Kind::TimerArgument,
                    format!("a timer's arguments arrive as strings, so this {kind} is lost"),
                );
                TimerArgument::Text(Vec::new())
            }
        }
    });
    let arguments = arguments.collect();
    if call.script.timers.borrow().count() >= MAX_TIMERS {
        call.server.report(
            Kind::Memory,
            format!("{MAX_TIMERS} timers are waiting: they are started faster than they end"),
        );
        call.server.halt(Halt::Crashed);
    }
    call.script.timers.borrow_mut().start(call.server.now(), milliseconds, handler, arguments);
    nothing()
}

fn execute(call: &Context, run: fn(&Server, &str, Option<PlayerIndex>, bool)) -> Outcome {
    run(
        call.server,
        &call.text(0)?,
        call.optional(1, Context::player)?.flatten(),
        call.arguments.is_truthy(2),
    );
    nothing()
}

fn read_variables(call: &Context) -> Outcome {
    let (text, player) = (call.text(1)?, call.player(0)?);
    if let Some(index) = player {
        call.script.manners.note_variables_read(call.server, index);
    }
    one(call.server.read_variables(&text, player))
}

fn add_variable(call: &Context) -> Outcome {
    let (name, kind) = (call.text(0)?, call.integer(1)?);
    if !VARIABLE_TYPES.contains(&kind) {
        call.report_no_effect(format!(
            "there is no type {kind}: 0 to 2 are global, and 3 to 5 for each player"
        ));
    }
    call.server.custom_variables().add(&name, kind);
    nothing()
}

fn delete_variable(call: &Context) -> Outcome {
    call.server.custom_variables().remove(&call.text(0)?);
    nothing()
}

fn set_variable(call: &Context) -> Outcome {
    let (player, name) = (call.player(0)?, call.text(1)?);
    let value = call
        .server
        .substitute(&call.text(2)?, call.optional(3, Context::player)?.unwrap_or(player));
    if !call.server.custom_variables().exists(&name) {
        let hint = call.server.custom_variables().hint_at(&name);
        call.report_no_effect(format!("there is no custom variable '{name}'{hint}"));
    }
    one(call.server.custom_variables().set(&name, player, &value).is_some())
}

fn random(call: &Context) -> Outcome {
    let minimum = call.optional(0, Context::integer)?.unwrap_or(0);
    let maximum = call.optional(1, Context::integer)?.unwrap_or(1 << 31);
    if minimum >= maximum {
        return one(minimum as f64);
    }
    let number = call.server.random().i64(minimum..maximum) as f64;
    call.script.note_draw(number);
    one(number)
}

//! Settings. One row gives a setting its field, its default and its command.

/// Declares a struct of settings that lives in the server's `$cell`, and `COMMANDS` for them.
macro_rules! settings {
    (
        $(#[$doc:meta])* $name:ident in $cell:ident;
        $($field:ident $arguments:literal: $kind:ty = $default:literal, $summary:literal $(.$modifier:ident($($argument:expr)?))*;)*
    ) => {
        $(#[$doc])*
        pub(crate) struct $name { $(pub $field: $kind),* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: super::initial($default)),* }
            }
        }

        pub const COMMANDS: &[super::Command] = &[$(
            super::Command {
                default: Some($default),
                accepts: Some(|words| super::values::Value::read(&<$kind>::default(), words).is_some()),
                ..super::Command::new(concat!(stringify!($field), " ", $arguments), $summary, |call| {
                    super::adjust(call, stringify!($field), &call.server.$cell, |all| &mut all.$field)
                })
            }
            $(.$modifier($($argument)?))*
        ),*];
    };
}

mod answers;
mod engine;
mod globals;
mod sapp;
mod values;

use std::cell::RefCell;

use sappsim_world::Switches;

pub(super) use self::engine::COMMANDS as ENGINE_COMMANDS;
pub(crate) use self::engine::EngineSettings;
pub(super) use self::globals::COMMANDS as GLOBAL_COMMANDS;
pub(crate) use self::globals::Globals;
pub(super) use self::sapp::COMMANDS as SAPP_COMMANDS;
pub(crate) use self::sapp::Settings;
use self::values::Value;
use super::Command;
use super::invocation::{Invocation, Outcome, Refusal};
use crate::{Server, syntax};

fn initial<T: Value>(text: &str) -> T {
    T::default().read(&syntax::words(text)).expect("a setting takes its own default")
}

/// Changes a setting if there are arguments, and shows it.
fn adjust<All, T: Value>(
    call: &Invocation,
    name: &str,
    all: &RefCell<All>,
    field: fn(&mut All) -> &mut T,
) -> Outcome {
    if call.has(0) {
        let words: Vec<_> = call.arguments.iter().map(String::as_str).collect();
        let value = field(&mut all.borrow_mut()).read(&words).ok_or(Refusal::Usage)?;
        *field(&mut all.borrow_mut()) = value;
        apply_settings(call.server);
    }
    match super::named(name).and_then(|(_, command)| command.answer) {
        Some(answer) => answer(call.server).lines().for_each(|line| call.reply(line)),
        None => call.reply(format!("{name}: {}", field(&mut all.borrow_mut()))),
    }
    Ok(())
}

/// Passes on to the world the settings that are about it.
pub(crate) fn apply_settings(server: &Server) {
    let mut sapp = server.settings.borrow_mut();
    let engine = server.engine_settings.borrow();
    let globals = server.globals.borrow();
    if sapp.remote_console_port == 0 {
        sapp.remote_console_port = server.port;
    }
    server.with(|state| {
        state.report_seconds = engine.sv_mapcycle_timeout;
        state.switches = Switches {
            deathless_players: globals.cheat_deathless_player,
            infinite_ammo: globals.cheat_infinite_ammo,
            bottomless_clip: globals.cheat_bottomless_clip,
            no_fall_damage: globals.cheat_jetpack,
            super_jump: globals.cheat_super_jump,
            omnipotent: globals.cheat_omnipotent,
            no_backtap: sapp.disable_backtap,
            multi_team_vehicles: sapp.mtv,
            forces_flag_reset: engine.sv_single_flag_force_reset,
            fixed_item_timers: sapp.disable_timer_offsets,
        };
    });
}

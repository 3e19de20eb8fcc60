//! Functions that show text.

use sappsim_findings::Gap;
use sappsim_sapp::Fidelity::{Inferred, NoEffectOffline};
use sappsim_sapp::{Channel, Kind, Output};
use sappsim_world::PlayerIndex;

use super::{Context, Function};
use crate::raw::native::{Outcome, nothing};

/// In bytes, each of which is one character here.
const MAX_PRINTED: usize = 256;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::new("chat_message(player: integer, text: string, r?: number, g?: number, b?: number, a?: number)", "Coloured chat, for HAC2 clients. Here it is a chat message.", |call| send(call, Channel::Chat)).with(Inferred),
    Function::new("cprint(text: string, color?: integer)", "Prints on the server's console. A text is cut at 256 bytes.", print),
    Function::new("hud_color()", "SAPP has this name, and nothing is known of it. A call is reported as unsupported.", unknown).with(Inferred),
    Function::new("hud_message(player: integer, text: string)", "Text on the HUD, for HAC2 clients. Here it is one of the player's messages.", |call| send(call, Channel::Hud)).with(Inferred),
    Function::new("play_sound(player: integer, sound: integer)", "Plays a sound, for HAC2 clients.", play_sound).with(NoEffectOffline),
    Function::new("rcon_message(player: integer, text: string, r?: number, g?: number, b?: number, a?: number)", "Coloured console text, for HAC2 clients. Here it is a console message.", |call| send(call, Channel::Console)).with(Inferred),
    Function::new("rprint(player: integer, text: string)", "Prints on a player's console. `|c` and the like are passed on unchanged.", |call| send(call, Channel::Console)),
    Function::new("say(player: integer, text: string)", "Sends chat to a player, behind `msg_prefix`.", |call| { call.server.say(call.player(0)?, &call.text(1)?); nothing() }),
    Function::new("say_all(text: string)", "Sends chat to everyone, behind `msg_prefix`.", |call| { call.server.say(PlayerIndex::all(), &call.text(0)?); nothing() }),
];

fn send(call: &Context, channel: Channel) -> Outcome {
    call.server.send(call.player(0)?, channel, call.text(1)?.into());
    nothing()
}

fn print(call: &Context) -> Outcome {
    let color = call.arguments.number(1).map(|color| color as i64 as u8);
    let text = call.text(0)?.chars().take(MAX_PRINTED).collect();
    call.server.emit(Output::Console { text, color });
    nothing()
}

fn play_sound(call: &Context) -> Outcome {
    let (player, sound) = (call.integer(0)?, call.integer(1)?);
    call.server
        .emit(Output::Announcement { text: format!("Sound {sound} plays for player {player}") });
    nothing()
}

pub(super) fn unknown(call: &Context) -> Outcome {
    call.server.report(
        Kind::UnsupportedFunction,
        format!("SAPP has a function {}, but what it does is not known", call.name),
    );
    call.script.blame().note_gap(Gap::Effect, call.name);
    nothing()
}

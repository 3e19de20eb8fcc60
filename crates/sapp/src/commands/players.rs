//! Commands that read or change a player.

use sappsim_halo::layout::{network_player, object, player};
use sappsim_halo::memory::Field;
use sappsim_world::Team;

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("assists <player_expr> [int_expr]", "Shows or changes assists.", |call| figure(call, "assists", player::ASSISTS)),
    Command::new("camo <player_expr> [ticks]", "Camouflages; with no time, or one below 1, until death.", camo),
    Command::new("color <player_expr> [index]", "Shows or sets the armour colour, 0 to 17.", color),
    Command::new("deaths <player_expr> [int_expr]", "Shows or changes deaths.", |call| figure(call, "deaths", player::DEATHS)),
    Command::new("god <player_expr>", "Makes invulnerable until death or `ungod`.", |call| god(call, true)),
    Command::new("hp <player_expr> [decimal_expr]", "Shows or changes health.", |call| vitality(call, "health", object::HEALTH)),
    Command::new("kill <player_expr>", "Kills, with nobody to blame.", kill),
    Command::new("kills <player_expr> [int_expr]", "Shows or changes kills.", |call| figure(call, "kills", player::KILLS)),
    Command::new("lag <player_expr>", "Holds in place until death or `unlag`.", |call| lag(call, true)),
    Command::new("s <player_expr> [decimal_expr]", "Shows or changes the speed multiplier.", speed),
    Command::new("score <player_expr> [int_expr]", "Shows or changes the player's own score.", score),
    Command::new("sh <player_expr> [decimal_expr]", "Shows or changes the shield.", |call| vitality(call, "shield", object::SHIELD)),
    Command::new("st <player_expr> [red/blue]", "Moves to the other team, or to the one named.", switch_team),
    Command::new("ungod <player_expr>", "Undoes `god`.", |call| god(call, false)),
    Command::new("unlag <player_expr>", "Undoes `lag`.", |call| lag(call, false)),
];

fn figure(call: &Invocation, label: &str, field: Field<i16>) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    call.each_player(|target, name| {
        let value = call.server.with(|state| {
            state.update(target, field, |old| change.map_or(old, |it| it.apply(old.into()) as i16));
            state.get(target, field)
        });
        call.reply(format!("{name}'s {label}: {value}"));
    })
}

fn score(call: &Invocation) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    call.each_player(|target, name| {
        let score = call.server.with(|state| {
            if let Some(change) = change {
                state.set_score(target, change.apply_to_integer(state.score(target)));
            }
            state.score(target)
        });
        call.reply(format!("{name}'s score: {score}"));
    })
}

fn vitality(call: &Invocation, label: &str, field: Field<f32>) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    call.each_living(|_, biped, name| {
        call.reply(change_decimal(call, biped.address, field, change, name, label))
    })
}

fn speed(call: &Invocation) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    call.each_player(|target, name| {
        call.reply(change_decimal(call, target.address, player::SPEED, change, name, "speed"))
    })
}

fn change_decimal(
    call: &Invocation,
    owner: sappsim_halo::Address,
    field: Field<f32>,
    change: Option<crate::expressions::Change>,
    name: &str,
    label: &str,
) -> String {
    call.server.with(|state| {
        state.update(owner, field, |old| change.map_or(old, |it| it.apply(old.into()) as f32));
        format!("{name}'s {label}: {:4.2}", state.get(owner, field))
    })
}

fn camo(call: &Invocation) -> Outcome {
    let ticks = call.optional(1, Invocation::number)?.unwrap_or(0.0);
    call.each_living(|target, _, _| {
        call.server.with(|state| state.camouflage(target.index, ticks.ceil() as i32))
    })
}

fn color(call: &Invocation) -> Outcome {
    let color = call.optional(1, |call, at| call.choice(at, 0..=17, None))?;
    call.each_player(|target, name| {
        call.server.with(|state| {
            if let Some(color) = color {
                state.set_network_field(target, network_player::COLOR, color as i16);
            }
            call.reply(format!(
                "{name}'s color: {}",
                state.get(target, player::NETWORK.then(network_player::COLOR))
            ));
        });
    })
}

fn god(call: &Invocation, is_on: bool) -> Outcome {
    call.each_living(|_, biped, _| {
        call.server.with(|state| state.set_flag(biped, object::INVULNERABLE, is_on))
    })
}

fn lag(call: &Invocation, is_on: bool) -> Outcome {
    call.each_living(|target, _, _| {
        let position = call.server.position(target.index).filter(|_| is_on);
        call.server.client(target.index, |client| client.pinned_at = position);
    })
}

fn kill(call: &Invocation) -> Outcome {
    call.each_living(|target, _, name| {
        call.server.kill(target.index);
        call.reply(format!("Killed {name}."));
    })
}

fn switch_team(call: &Invocation) -> Outcome {
    let wanted = call.optional(1, |call, at| Team::named(call.text(at)?).ok_or(Refusal::Usage))?;
    call.require_teams()?;
    call.each_player(|target, name| {
        let other = call.server.with(|state| state.team(target.index)).other();
        if wanted.is_none_or(|wanted| wanted == other) {
            call.reply(format!("Switching {name} to the {} team.", other.name()));
            call.server
                .promptly_to(target.index, |server, index| server.engine().switch_team(index));
        }
    })
}

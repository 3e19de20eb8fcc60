//! Commands for weapons, ammunition and grenades.

use sappsim_halo::layout::{magazine, unit, weapon};
use sappsim_halo::memory::Field;
use sappsim_world::{Object, State};

use super::Command;
use super::invocation::{Invocation, Outcome, refuse_for_now};

const HELD: i32 = 0;
const ALL: i32 = 5;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("ammo <player_expr> [int_expr] [weapon]", "Shows or changes reserve rounds. Weapon 0 is the held one, 1 to 4 a slot, 5 all.", |call| rounds(call, "ammo", magazine::RESERVE)),
    Command::new("battery <player_expr> [decimal_expr] [weapon]", "Shows or changes the battery, as a percentage.", battery).inferred(),
    Command::new("mag <player_expr> [int_expr] [weapon]", "Shows or changes loaded rounds.", |call| rounds(call, "loaded ammo", magazine::LOADED)),
    Command::new("nades <player_expr> [int_expr] [type]", "Shows or changes grenades: 1 frag, 2 plasma, else both.", grenades),
    Command::new("wadd <player_expr>", "Gives the weapon that `spawn` made last.", add_weapon),
    Command::new("wdel <player_expr> [weapon]", "Deletes weapons; all, unless one is named.", delete_weapons),
    Command::new("wdrop <player_expr>", "Drops the held weapon.", |call| call.each_living(|target, _, _| call.server.drop_weapon(target.index))),
];

fn chosen_weapons(state: &State, biped: Object, choice: i32) -> Vec<Object> {
    match choice {
        HELD => state.held_weapon(biped).into_iter().collect(),
        ALL => state.weapons(biped).into_iter().flatten().collect(),
        slot => state.weapons(biped)[slot as usize - 1].into_iter().collect(),
    }
}

/// Runs `action` on each weapon that the third argument picks, and prints what it returns.
fn each_weapon(
    call: &Invocation,
    label: &str,
    action: impl Fn(&mut State, Object) -> String,
) -> Outcome {
    let choice = call.choice(2, HELD..=ALL, Some(HELD))?;
    call.each_living(|_, biped, name| {
        call.server.with(|state| {
            for chosen in chosen_weapons(state, biped, choice) {
                call.reply(format!("{name}'s {label}: {}", action(state, chosen)));
            }
        });
    })
}

fn rounds(call: &Invocation, label: &str, field: Field<i16>) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    each_weapon(call, label, |state, chosen| {
        let rounds = state.magazine(chosen, 0);
        state.update(rounds, field, |old| {
            change.map_or(old, |it| (it.apply(old.into()) as i16).max(0))
        });
        state.get(rounds, field).to_string()
    })
}

fn battery(call: &Invocation) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    each_weapon(call, "battery", |state, chosen| {
        let before = f64::from(1.0 - state.get(chosen, weapon::AGE)) * 100.0;
        let percent = change.map_or(before, |change| change.apply(before).max(0.0));
        state.set(chosen, weapon::AGE, (1.0 - percent / 100.0) as f32);
        format!("{percent:.0}%")
    })
}

fn grenades(call: &Invocation) -> Outcome {
    let change = call.optional(1, Invocation::change)?;
    let only = call.choice(2, 0..=2, Some(0))?;
    call.each_living(|_, biped, name| {
        let [frag, plasma] = call.server.with(|state| {
            for kind in (0..2).filter(|&kind| only == 0 || only == kind as i32 + 1) {
                let count = unit::GRENADES.at(kind);
                state.update(biped, count, |old| {
                    change.map_or(old, |it| (it.apply(old.into()) as i8).max(0))
                });
            }
            state.get(biped, unit::GRENADES)
        });
        call.reply(format!("{name} has {frag} frag-grenades and {plasma} plasma."));
    })
}

fn add_weapon(call: &Invocation) -> Outcome {
    let Some(weapon) = call.server.this_game.borrow().spawned_weapon else {
        return refuse_for_now("No weapon has been spawned.");
    };
    call.each_living(|target, _, name| {
        if !call.server.assign_weapon(target.index, weapon) {
            call.reply(format!("{name} cannot take the weapon."));
        }
    })
}

fn delete_weapons(call: &Invocation) -> Outcome {
    let choice = call.choice(1, HELD..=ALL, Some(ALL))?;
    call.each_living(|_, biped, _| {
        for chosen in call.server.with(|state| chosen_weapons(state, biped, choice)) {
            call.server.destroy_object(chosen.id);
        }
    })
}

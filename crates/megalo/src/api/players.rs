//! Players and teams.

use sappsim_halo::layout::player;

use super::Parameter::{Boolean, Flags, Index, ObjectType, Traits, Word};
use super::objects::{HANDS, weapon_in};
use super::{Call, Function, NUMBER, OBJECT, Owner, PLAYER, Parameter, Role, done, number, truth};
use crate::game::{Death, Run, Shown};
use crate::names::{BUTTONS, KILLER_TYPES, Names};
use crate::problem::ProblemKind;
use crate::program::{NEUTRAL_TEAM, Type, Value};

const OWNER: Owner = Owner::Value(Type::Player);
const TEAM: Owner = Owner::Value(Type::Team);
const ALLIANCES: Names = Names::new("an alliance status", "friendly neutral enemy");
const PALETTES: Names = Names::new(
    "a loadout palette",
    "none spartan_tier_1 spartan_tier_2 spartan_tier_3 elite_tier_1 elite_tier_2 elite_tier_3",
);
const PURCHASES: Names = Names::new(
    "a kind of purchase",
    "alive_weapons alive_equipment alive_vehicles dead_weapons dead_equipment",
);

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::action(OWNER, "killer_type_is", &[Flags(KILLER_TYPES)], "Only in the pass after the death.", |run, call| truth(death(run, call)?.killer_type & call.number(0) != 0)).condition(),
    Function::action(OWNER, "assisted_kill_of", &[PLAYER], "", assisted).condition(),
    Function::action(OWNER, "is_not_respawning", &[], "", is_not_respawning).condition(),
    Function::action(OWNER, "is_spartan", &[], "By the side file's `species`.", |run, call| truth(!run.is_elite(call.owner.player()?) && !run.is_monitor(call.owner.player()?))).condition(),
    Function::action(OWNER, "is_elite is_sangheili", &[], "", |run, call| truth(run.is_elite(call.owner.player()?))).condition(),
    Function::action(OWNER, "is_monitor", &[], "Only with the species `one_monitor`.", |run, call| truth(run.is_monitor(call.owner.player()?))).condition(),
    Function::action(OWNER, "is_fireteam_leader", &[], "Never, as in the game.", |_, _| None).condition(),
    Function::action(OWNER, "get_killer try_get_killer", &[], "", |run, call| Some(death(run, call)?.killer)).giving(Type::Player).with_role(Role::Attempt),
    Function::action(OWNER, "get_death_damage_type try_get_death_damage_type", &[], "", |run, call| number(death(run, call)?.damage_type)).giving(Type::Number).with_role(Role::Attempt),
    Function::action(OWNER, "get_death_damage_mod try_get_death_damage_mod", &[], "", |run, call| number(death(run, call)?.modifier)).giving(Type::Number).with_role(Role::Attempt),
    Function::action(OWNER, "apply_traits", &[Traits], "They last until the next pass.", apply_traits),
    Function::action(OWNER, "get_scoreboard_pos", &[], "", |run, call| number(run.rank(call.owner)?)).giving(Type::Number),
    Function::action(OWNER, "get_spree_count", &[], "", |run, call| number(run.on_player(call.owner, |state, it| Some(state.get(it, player::STREAK)))?)).giving(Type::Number),
    Function::action(OWNER, "get_vehicle try_get_vehicle", &[], "", |run, call| run.on_player(call.owner, |state, it| Some(Value::Object(state.vehicle(state.biped(it)?)?.id)))).giving(Type::Object),
    Function::action(OWNER, "get_weapon try_get_weapon", &[Word(HANDS)], "", |run, call| weapon_in(run, run.biped(call.owner)?, call.word(0)).map(Value::Object)).giving(Type::Object),
    Function::action(OWNER, "get_armor_ability try_get_armor_ability", &[], "", |run, call| run.player(call.owner)?.ability.map(Value::Object)).giving(Type::Object),
    Function::action(OWNER, "get_crosshair_target", &[], "The biped or vehicle in the line of aim.", |run, call| run.on_player(call.owner, |state, it| Some(Value::Object(state.looked_at(state.biped(it)?)?.object?.id)))).giving(Type::Object),
    Function::action(OWNER, "get_button_press_duration get_button_time", &[Word(BUTTONS)], "`equipment` is the flashlight key.", |run, call| number(run.player(call.owner)?.passes_held(call.word(0)))).giving(Type::Number),
    Function::action(OWNER, "set_biped", &[OBJECT], "", |run, call| done(run.possess(call.owner.player()?, call.object(0)?))),
    Function::action(OWNER, "add_weapon", &[OBJECT], "", add_weapon),
    Function::action(OWNER, "force_into_vehicle", &[OBJECT], "", |run, call| done(run.seat(call.owner.player()?, call.object(0)?))),
    Function::action(OWNER, "get_fireteam", &[], "", |run, call| number(fireteam(run, call)?)).giving(Type::Number),
    Function::setter(OWNER, "set_fireteam", &[NUMBER], ""),
    Function::setter(OWNER, "set_co_op_spawning", &[Boolean], "The player spawns at their respawn object, or at one that permits them."),
    Function::setter(OWNER, "set_primary_respawn_object", &[OBJECT], ""),
    Function::setter(OWNER, "set_respawn_vehicle", &[ObjectType], ""),
    Function::setter(OWNER, "set_loadout_palette", &[Word(PALETTES)], "Players keep the map's starting weapons.").recorded(),
    Function::setter(OWNER, "set_vehicle_spawning_enabled", &[Boolean], "It does nothing in the game either.").recorded(),
    Function::setter(OWNER, "set_req_purchase_modes", &[Flags(PURCHASES), NUMBER], "A leftover.").recorded(),
    Function::setter(OWNER, "set_requisition_palette", &[Index("a palette", 16)], "A leftover.").recorded(),
    Function::setter(OWNER, "record_griefer_penalty", &[NUMBER], "").recorded(),
    Function::action(TEAM, "has_any_players", &[], "", |run, call| truth(call.owner != Value::None && run.members(call.owner) != 0)).condition(),
    Function::action(TEAM, "has_alliance_status", &[Parameter::Value(Type::Team), Word(ALLIANCES)], "A team is friendly only to itself.", has_status).condition(),
    Function::action(TEAM, "get_scoreboard_pos", &[], "By its own score and its players' together.", |run, call| number(run.rank(call.owner)?)).giving(Type::Number),
    Function::setter(TEAM, "set_co_op_spawning", &[Boolean], ""),
    Function::setter(TEAM, "set_primary_respawn_object", &[OBJECT], ""),
    Function::setter(TEAM, "set_respawn_vehicle", &[ObjectType], ""),
    Function::setter(TEAM, "set_vehicle_spawning_enabled", &[Boolean], "It does nothing in the game either.").recorded(),
];

fn death(run: &mut Run, call: &Call) -> Option<Death> {
    run.player(call.owner)?.death
}

fn assisted(run: &mut Run, call: &Call) -> Option<Value> {
    truth(run.player(call.values[0])?.death?.assisters >> call.owner.player()? & 1 == 1)
}

fn is_not_respawning(run: &mut Run, call: &Call) -> Option<Value> {
    truth(!run.player(call.owner)?.has_spawned || run.biped(call.owner).is_some())
}

fn apply_traits(run: &mut Run, call: &Call) -> Option<Value> {
    let index = call.number(0) as u8;
    run.player(call.owner)?.traits |= 1 << index;
    if !run.script.traits.contains_key(&index) {
        run.report_once(ProblemKind::UnsetSetting, ("traits", index), |script| {
            format!(
                "the side file does not define {}, so they change nothing",
                script.describe_entry("script_traits", index)
            )
        });
    }
    None
}

fn add_weapon(run: &mut Run, call: &Call) -> Option<Value> {
    let weapon = call.object(0)?;
    let biped = run.biped(call.owner)?;
    truth(run.on_object(call.values[0], |_, it| it.kind == sappsim_halo::ObjectKind::Weapon)?)?;
    run.detach(weapon);
    // With full hands, the one that is held is swapped for it.
    if let [held, _, ..] = run.weapons(biped)?[..] {
        run.engine.release(held);
    }
    done(run.engine.hand_over(weapon, biped, true))
}

fn fireteam(run: &mut Run, call: &Call) -> Option<i32> {
    run.player(call.owner)?.party.shown.first("fireteam").map(Shown::number)
}

fn has_status(_: &mut Run, call: &Call) -> Option<Value> {
    let status = match [call.owner.team()?, call.values[0].team()?] {
        [own, other] if own == other => "friendly",
        teams if teams.contains(&NEUTRAL_TEAM) => "neutral",
        _ => "enemy",
    };
    truth(status == call.word(1))
}

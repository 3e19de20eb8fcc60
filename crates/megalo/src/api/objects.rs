//! Making, finding, arming and destroying objects.

use glam::{Quat, Vec3};
use sappsim_halo::ObjectId;
use sappsim_halo::layout::object;

use super::Parameter::{
    Boolean, Fireteams, Flags, Label, Listed, NewLabel, ObjectType, Offset, Set, Word,
};
use super::{Call, Function, NUMBER, OBJECT, Owner, Role, done, number, truth};
use crate::game::{Pose, Run, Shape};
use crate::names::{CREATION_FLAGS, Names, VARIANT_IDS};
use crate::object_types::Build;
use crate::program::{Type, Value};

const OWNER: Owner = Owner::Value(Type::Object);
const ADDING: Names = Names::new("a way to add a weapon", "primary secondary force");
pub(super) const HANDS: Names = Names::new("a weapon's place", "primary secondary");
const PICKUP_PRIORITIES: Names = Names::new("a pickup priority", "normal high automatic");

const NEVER_GARBAGE_COLLECT: i32 = 1;
const ABSOLUTE_ORIENTATION: i32 = 4;
const CARRIED_WEAPONS: usize = 2;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::action(OWNER, "is_of_type", &[ObjectType], "", |run, call| truth(run.body(call.owner.object()?)?.kind? == call.index(0)?)).condition(),
    Function::action(OWNER, "has_forge_label", &[Label], "", |run, call| truth(run.has_label(call.owner.object()?, call.index(0)? as u8))).condition(),
    Function::action(OWNER, "is_in_use", &[], "An armor ability is, while its wearer holds the flashlight key.", is_in_use).condition(),
    Function::action(OWNER, "place_at_me create_object", &[ObjectType, NewLabel, Flags(CREATION_FLAGS), Offset, Offset, Offset, Listed(VARIANT_IDS)], "The object is placed exactly, and never nudged.", place_at_me).giving(Type::Object).with_role(Role::Maker { needs_variable: false }),
    Function::action(OWNER, "place_between_me_and", &[OBJECT, ObjectType, NUMBER], "Between an object and itself, the new one is nose down.", place_between).giving(Type::Object).with_role(Role::Maker { needs_variable: true }),
    Function::action(Owner::Nobody, "get_random_object", &[Label, OBJECT], "", random_object).giving(Type::Object),
    Function::action(OWNER, "delete", &[], "What is attached to it goes too.", |run, call| done(run.delete(call.owner.object()?))),
    Function::action(OWNER, "kill", &[Boolean], "A biped dies, and anything else is deleted.", |run, call| done(run.kill(call.owner.object()?, call.is_true(0)))),
    Function::action(OWNER, "set_invincibility", &[NUMBER], "", |run, call| done(run.on_object(call.owner, |state, it| state.set_flag(it, object::INVULNERABLE, call.is_true(0))))),
    Function::action(OWNER, "set_hidden", &[Boolean], "Shots pass through a hidden object.", hide),
    Function::action(OWNER, "set_scale", &[NUMBER], "Collision is unchanged. What is attached moves out or in with it, in the next tick or once it is turned.", scale),
    Function::action(OWNER, "set_garbage_collection_disabled", &[NUMBER], "", |run, call| done(run.keep_from_collection(call.owner.object()?, call.is_true(0)))),
    Function::action(OWNER, "get_carrier try_get_carrier", &[], "", |run, call| run.carrier(call.owner.object()?).map(Value::Player)).giving(Type::Player),
    Function::action(OWNER, "add_weapon", &[ObjectType, Word(ADDING)], "It fails for a biped that has two.", add_weapon),
    Function::action(OWNER, "remove_weapon", &[Word(HANDS), Boolean], "", remove_weapon),
    Function::setter(OWNER, "set_pickup_permissions", &[Set], ""),
    Function::setter(OWNER, "set_weapon_pickup_priority", &[Word(PICKUP_PRIORITIES)], "An `automatic` weapon is taken by touch, into a free slot."),
    Function::setter(OWNER, "set_spawn_location_permissions set_respawn_filter", &[Set], "With co-op spawning, these players spawn at the object."),
    Function::setter(OWNER, "set_spawn_location_fireteams set_fireteam_respawn_filter", &[Fireteams], "Narrows the above."),
    Function::setter(OWNER, "enable_spawn_zone", &[NUMBER], "Its allies spawn at the spawn points inside its shape."),
    Function::action(OWNER, "set_device_power", &[NUMBER], "A device has a power and a position, from 0 to 100, and no moving parts.", |run, call| done(run.body(call.owner.object()?)?.device.set_power(call.number(0)))),
    Function::action(OWNER, "get_device_power", &[], "", |run, call| number(run.body(call.owner.object()?)?.device.power)).giving(Type::Number),
    Function::action(OWNER, "set_device_position", &[NUMBER], "It gets there in a second.", |run, call| done(run.body(call.owner.object()?)?.device.move_to(call.number(0), 1))),
    Function::action(OWNER, "set_device_actual_position", &[NUMBER], "", |run, call| done(run.body(call.owner.object()?)?.device.move_to(call.number(0), 0))),
    Function::action(OWNER, "get_device_position", &[], "", |run, call| number(run.body(call.owner.object()?)?.device.position())).giving(Type::Number),
    Function::action(OWNER, "set_device_animation_position", &[Listed(VARIANT_IDS), NUMBER], "", |run, call| done(run.body(call.owner.object()?)?.device.move_to(call.number(1), 0))),
    Function::action(OWNER, "animate_device_position", &[NUMBER; 4], "It moves at an even speed.", |run, call| done(run.body(call.owner.object()?)?.device.move_to(call.number(0), call.number(1)))),
];

fn is_in_use(run: &mut Run, call: &Call) -> Option<Value> {
    let id = call.owner.object()?;
    let wearer = run.players.iter().position(|player| player.ability == Some(id))?;
    truth(run.players[wearer].passes_held("equipment") > 0)
}

fn place_at_me(run: &mut Run, call: &Call) -> Option<Value> {
    let basis = run.pose(call.owner.object()?)?;
    let flags = call.number(2);
    let rotation = match flags & ABSOLUTE_ORIENTATION {
        0 if basis.is_vertical() => Quat::IDENTITY,
        0 => basis.heading(),
        _ => basis.rotation,
    };
    let made = run.create(
        call.index(0)?,
        Pose { position: basis.position + rotation * call.offset(3), rotation },
    )?;
    let body = run.body(made)?;
    body.label = call.index(1).map(|label| label as u8);
    body.is_kept_for_good = flags & NEVER_GARBAGE_COLLECT != 0;
    run.keep_from_collection(made, false);
    Some(Value::Object(made))
}

fn place_between(run: &mut Run, call: &Call) -> Option<Value> {
    let (from, to) =
        (run.pose(call.owner.object()?)?.position, run.pose(call.object(0)?)?.position);
    let rotation = match (to - from).try_normalize() {
        Some(along) => Quat::from_rotation_arc(Vec3::Z, along),
        None => Quat::from_rotation_y(std::f32::consts::FRAC_PI_2),
    };
    let made = run.create(call.index(1)?, Pose { position: from.midpoint(to), rotation })?;
    let radius = Some(call.number(2)).filter(|&it| it > 0).unwrap_or(10).min(200);
    let half = (from.distance(to) * 5.0).ceil() as i32;
    run.body(made)?.shape = Shape::new("cylinder", &[radius, half, half]);
    Some(Value::Object(made))
}

fn random_object(run: &mut Run, call: &Call) -> Option<Value> {
    let mut candidates = run.objects(Some(call.index(0)? as u8));
    candidates.retain(|&id| Some(id) != call.object(1));
    run.random.choice(candidates).map(Value::Object)
}

fn hide(run: &mut Run, call: &Call) -> Option<Value> {
    let id = call.owner.object()?;
    run.on_object(call.owner, |state, it| state.set_flag(it, object::HIDDEN, call.is_true(0)));
    done(run.update_solidity(id))
}

fn scale(run: &mut Run, call: &Call) -> Option<Value> {
    let percent = Some(call.number(0)).filter(|&percent| percent > 0)?;
    done(
        run.on_object(call.owner, |state, it| state.set(it, object::SCALE, percent as f32 / 100.0)),
    )
}

fn add_weapon(run: &mut Run, call: &Call) -> Option<Value> {
    let holder = call.owner.object()?;
    let kind = call.index(0)?;
    let has_room = run.weapons(holder)?.len() < CARRIED_WEAPONS;
    let may_take = call.word(1) == "force"
        || run.carrier_of_biped(holder).is_none_or(|it| run.may_take_weapons(it));
    truth(
        has_room
            && may_take
            && matches!(run.build_of(kind), Build::Weapon(_) | Build::Carried { .. }),
    )?;
    let pose = run.pose(holder)?;
    let made = run.create(kind, pose)?;
    done(run.engine.hand_over(made, holder, call.word(1) != "secondary"))
}

fn remove_weapon(run: &mut Run, call: &Call) -> Option<Value> {
    let removed = weapon_in(run, call.owner.object()?, call.word(0))?;
    if call.is_true(1) { done(run.delete(removed)) } else { done(run.engine.release(removed)) }
}

/// The weapon that a biped has in its hands, or the one that it has put away.
pub(super) fn weapon_in(run: &mut Run, biped: ObjectId, place: &str) -> Option<ObjectId> {
    run.weapons(biped)?.get(usize::from(place == "secondary")).copied()
}

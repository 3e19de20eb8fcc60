//! Functions for objects, tags and rays.

use glam::{EulerRot, Quat, Vec3};
use sappsim_findings::Gap;
use sappsim_halo::{ObjectId, ObjectKind, TagClass, TagId};
use sappsim_sapp::Fidelity::{Inferred, NoEffectOffline};
use sappsim_sapp::Guess;
use sappsim_world::{Object, Origin, PlayerIndex, Spawn, Stage};

use super::{Context, Function};
use crate::raw::native::{Outcome, Returns, nothing, one};
use crate::script::blame::Zero;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::new("destroy_object(object: integer)", "Deletes an object. A flag, a ball or a map's vehicle earns a warning.", |call| { call.server.destroy_object(call.object(0)?); nothing() }),
    Function::new("get_object_memory(object: integer): integer", "The object's address; 0 if there is no such object.", object_memory),
    Function::new("intersect(x: number, y: number, z: number, dx: number, dy: number, dz: number, ignored?: integer): boolean, number, number, number, integer", "Casts a ray as far as the vector reaches. Gives whether it hit, where it ended, and the object hit or 0xFFFFFFFF.", intersect),
    Function::new("lookup_tag(class_or_id: string|integer, path?: string): integer", "The address of a tag's 32-byte entry; 0 if the map has no such tag.", look_up_tag),
    Function::new("spawn_object(class: string, path: string, x?: number, y?: number, z?: number, yaw?: number, tag?: integer): integer", "Makes an object, and gives its ID or 0xFFFFFFFF. A tag ID replaces the class and the path.", spawn_object),
    Function::new("spawn_object_location(class: string, path: string, location: string, yaw?: number, tag?: integer): integer", "Makes an object at a place named by `loc_add`.", spawn_at_location),
    Function::new("spawn_projectile(tag: integer, parent: integer, x: number, y: number, z: number, rx?: number, ry?: number, rz?: number): integer", "Launches a projectile. The parent is an object's ID or a player's index; the rotation is roll, pitch and yaw.", spawn_projectile).with(Inferred),
    Function::new("sync_ammo(weapon: integer)", "Sends a weapon's ammunition to the clients.", |call| call.object(0).and_then(|_| nothing())).with(NoEffectOffline),
];

fn object_memory(call: &Context) -> Outcome {
    let id = call.object(0)?;
    match call.server.with(|state| state.object(id)).or_else(|| missing_scenery(call, id)) {
        Some(object) => one(object.address.0),
        None => call.zero(Zero::Object(id)),
    }
}

/// IDs start again on each map. So one from the last map may name scenery, which a stand-in lacks.
fn missing_scenery(call: &Context, id: ObjectId) -> Option<Object> {
    if !call.server.with(|state| state.level.map.is_stand_in && state.is_id_from_last_map(id)) {
        return None;
    }
    let what = format!("what the last map's ID {id} names on this map");
    call.script.blame().note_gap(Gap::Scenery, &what);
    if !call.server.gaps.is_answered_otherwise(Gap::Scenery) {
        return None;
    }
    call.server.with(|state| state.all_objects().next())
}

fn look_up_tag(call: &Context) -> Outcome {
    let entry_of = |id| call.server.with(|state| state.memory.tags().entry(id));
    if call.arguments.count() == 1 {
        let id = TagId(call.unsigned(0)?);
        return match entry_of(id) {
            Some(entry) => one(entry.0),
            None => call
                .zero(Zero::Other(format!("lookup_tag({id}) was 0 because {}", why_no_tag(call)))),
        };
    }
    let class = TagClass::from_name(call.bytes(0)?);
    let path = call.text(1)?;
    if let Some(entry) = call.server.find_tag(class, &path).and_then(entry_of) {
        return one(entry.0);
    }
    let shown = format!("lookup_tag('{class}', '{path}')");
    if call.server.may_lack_real_tag(class, &path) {
        return call
            .zero(Zero::Gap(format!("{shown} was 0 because the stand-in maps lack that class")));
    }
    call.zero(Zero::AbsentTag { class, path: path.into(), reason: why_no_tag(call) })
}

fn why_no_tag(call: &Context) -> &'static str {
    let is_idle = call.server.with(|state| state.stage()) == Stage::Idle;
    if is_idle { "no map is loaded" } else { "this map has no such tag" }
}

/// The tag ID at `id_position` if there is one, else the tag of the first two arguments.
fn chosen_tag(call: &Context, id_position: usize) -> Result<Option<TagId>, String> {
    match call
        .optional(id_position, Context::unsigned)?
        .filter(|&id| id != 0 && TagId(id) != TagId::NONE)
    {
        Some(id) => Ok(Some(TagId(id))),
        None => {
            let (class, path) = (TagClass::from_name(call.bytes(0)?), call.text(1)?);
            let found = call.server.find_tag(class, &path);
            if found.is_none()
                && let Some(hint) = call.server.hint_at_tag(&[class], &path)
            {
                call.report_no_effect(format!("there is no {class} tag '{path}'{hint}"));
            }
            Ok(found)
        }
    }
}

fn spawn(call: &Context, spawn: Option<Spawn>) -> Outcome {
    let spawn = spawn.filter(|_| call.server.with(|state| state.stage()) != Stage::Idle);
    match spawn.and_then(|spawn| call.server.engine().spawn(spawn)) {
        Some(object) => {
            call.script.leftovers.borrow_mut().note_object(call.server, object);
            one(object.id.0)
        }
        None => one(if call.server.guesses.holds(Guess::FailedSpawnIsNone) {
            ObjectId::NONE.0
        } else {
            0
        }),
    }
}

fn spawn_object(call: &Context) -> Outcome {
    let position =
        Vec3::new(call.number_or_zero(2)?, call.number_or_zero(3)?, call.number_or_zero(4)?);
    let yaw = call.number_or_zero(5)?;
    spawn(call, chosen_tag(call, 6)?.map(|tag| Spawn::new(tag, position, yaw, Origin::Script)))
}

fn spawn_at_location(call: &Context) -> Outcome {
    let (name, yaw) = (call.text(2)?, call.number_or_zero(3)?);
    let position = call.server.location(&name);
    if position.is_none() {
        call.report_no_effect(format!(
            "this map has no location '{name}'{}",
            call.server.hint_at_location(&name)
        ));
    }
    spawn(
        call,
        chosen_tag(call, 4)?
            .zip(position)
            .map(|(tag, position)| Spawn::new(tag, position, yaw, Origin::Script)),
    )
}

fn spawn_projectile(call: &Context) -> Outcome {
    let (tag, parent, position) = (TagId(call.unsigned(0)?), call.object(1)?, call.vector(2)?);
    let rotation = Quat::from_euler(
        EulerRot::ZYX,
        call.number_or_zero(7)?,
        -call.number_or_zero(6)?,
        call.number_or_zero(5)?,
    );
    let (player, owner) =
        call.server.with(|state| match PlayerIndex::from_number(parent.0.into()) {
            Some(index) => (Some(index), state.living(index).map(|(_, biped)| biped)),
            None => {
                let biped = state.object_of_kind(parent, ObjectKind::Biped);
                (
                    biped.and_then(|biped| state.controller(biped)).map(|player| player.index),
                    state.object(parent),
                )
            }
        });
    let (forward, owner) = (
        (rotation * Vec3::X).normalize_or(Vec3::X),
        owner.map_or(ObjectId::NONE, |owner| owner.id),
    );
    spawn(
        call,
        Some(Spawn { forward, player, owner, ..Spawn::new(tag, position, 0.0, Origin::Script) }),
    )
}

fn intersect(call: &Context) -> Outcome {
    let (origin, vector) = (call.vector(0)?, call.vector(3)?);
    let ignored = call.optional(6, Context::object)?.unwrap_or(ObjectId::NONE);
    let hit = call.server.with(|state| state.intersect(origin, vector, ignored));
    let end = hit.map_or(origin + vector, |hit| hit.point);
    let object = hit.and_then(|hit| hit.object).map_or(ObjectId::NONE, |object| object.id);
    Ok(Returns::Several(vec![
        hit.is_some().into(),
        end.x.into(),
        end.y.into(),
        end.z.into(),
        object.0.into(),
    ]))
}

//! The part of HaloScript that server scripts use, and the names of the rest.

use glam::Vec3;
use sappsim_findings::Gap;
use sappsim_halo::layout::object;
use sappsim_halo::{ObjectKind, TagId};
use sappsim_world::{Object, Origin, PlayerIndex, Spawn};

use super::invocation::{Invocation, Outcome, Refusal, refuse};
use super::{Command, settings};
use crate::{Server, Want};

/// Real commands that are not emulated, beyond those that start like HaloScript's.
pub const UNSUPPORTED: &str = "
    begin if not and or cond print wake sleep map_name map_reset
    multiplayer_map_name cheats_load chat_message rcon_message hud_message play_sound
    hud_color system_status
";

/// How the names of HaloScript's functions and globals begin.
const PREFIXES: &str = "
    ( ai_ biped_ breakable_ camera_ cheat_ cinematic_ custom_animation damage_ debug_ deactivate_
    activate_ device_ effect_ equipment_ fade_ game_ garbage_ hud_ list_ magic_ net_ numeric_
    object_ objects_ player_ players projectile_ rasterizer_ recording_ scenery_ sound_ structure_
    unit_ units_ vehicle_ volume_ weapon_
";

pub(super) fn is_real(name: &str) -> bool {
    // The console has a `help` of ours, which scripts and players do not get.
    UNSUPPORTED.split_whitespace().chain(["help"]).any(|real| real == name)
        || PREFIXES.split_whitespace().any(|prefix| name.starts_with(prefix))
}

/// How the names begin of the commands that act on something that the map's scenario names.
const SCENARIO_PREFIXES: &str = "
    ai_ camera_ custom_animation damage_ device_ effect_ object_ objects_ recording_ scenery_ sleep
    sound_ switch_bsp unit_ units_ vehicle_ volume_ wake
";

/// Whether a line that we do not emulate only passes names from the scenario to its command.
pub(super) fn names_scenario_things(name: &str, line: &str) -> bool {
    let has_plain_arguments = line.trim().contains(' ') && !line.contains('(');
    has_plain_arguments && SCENARIO_PREFIXES.split_whitespace().any(|it| name.starts_with(it))
}

/// Says whether the map is taken to have whatever `command` names. The command then does nothing.
pub(super) fn assume_scenario_name(server: &Server, command: &str) -> bool {
    if !server.scripts().is_running() {
        return false;
    }
    server.gaps.want(Want::ScenarioName(command.into()));
    let is_assumed = server.gaps.has_any_scenario_name;
    if is_assumed {
        server.scripts().note_gap(Gap::Effect, &format!("what '{command}' does on the real map"));
    }
    is_assumed
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("cheat_active_camouflage", "Camouflages the first living player.", |call| first_player(call).map(|(index, _)| call.server.with(|state| state.camouflage(index, 0)))).inferred(),
    Command::new("cheat_all_powerups", "Spawns one of each piece of equipment around the first living player.", |call| spawn_each(call, ObjectKind::Equipment, "")).inferred(),
    Command::new("cheat_all_vehicles", "The same for vehicles.", |call| spawn_each(call, ObjectKind::Vehicle, "")).inferred(),
    Command::new("cheat_all_weapons", "The same for weapons.", |call| spawn_each(call, ObjectKind::Weapon, r"weapons\")).inferred(),
    Command::new("cheat_spawn_warthog", "The same for the warthog.", |call| spawn_each(call, ObjectKind::Vehicle, r"vehicles\warthog\")).inferred(),
    Command::new("cls", "Clears the console's window.", |_| Ok(())).offline(),
    Command::new("inspect <global>", "Prints the bare value of one of the globals below.", |call| use_global(call, &[])).inferred(),
    Command::new("object_create <name>", "Makes the map's object of that name, unless it exists.", |call| each_named(call, Match::Whole, create)).inferred(),
    Command::new("object_create_anew <name>", "Makes it anew.", |call| each_named(call, Match::Whole, renew)).inferred(),
    Command::new("object_create_anew_containing <text>", "Makes anew each object whose name holds the text.", |call| each_named(call, Match::Part, renew)).inferred(),
    Command::new("object_create_containing <text>", "Makes each object whose name holds the text.", |call| each_named(call, Match::Part, create)).inferred(),
    Command::new("object_destroy <name>", "Deletes the object of that name.", |call| each_named(call, Match::Whole, destroy)).inferred(),
    Command::new("object_destroy_all", "Deletes every object that is not a player, or held by one.", destroy_all).inferred(),
    Command::new("object_destroy_containing <text>", "Deletes each object whose name holds the text.", |call| each_named(call, Match::Part, destroy)).inferred(),
    Command::new("set <global> <value>", "Sets one of the globals below.", |call| call.text(1).and_then(|_| use_global(call, &call.arguments[1..]))).inferred(),
    Command::new("switch_bsp <index>", "Loads another of a real map's BSPs. Players and objects stay where they are.", switch_bsp).inferred(),
];

fn switch_bsp(call: &Invocation) -> Outcome {
    call.require_game()?;
    let text = call.text(0)?;
    let server = call.server;
    if text.parse().is_ok_and(|index| server.with(|state| state.switch_bsp(index))) {
        return Ok(());
    }
    let level = server.with(|state| state.level.clone());
    if level.map.has_all_tags {
        let last = level.bsp_count() - 1;
        return refuse(format!("This map has no BSP '{text}': its own are 0 to {last}."));
    }
    if assume_scenario_name(server, &format!("switch_bsp {text}")) {
        return Ok(());
    }
    let what = format!("the real map's BSP {text}");
    let message =
        format!("switch_bsp: the real map may have a BSP {text}, but this one has only 0");
    Err(call.unsupported(what, message))
}

/// Sets the global that the first argument names or, with no `value`, prints it.
fn use_global(call: &Invocation, value: &[String]) -> Outcome {
    let name = call.text(0)?.to_lowercase();
    let Some(global) = settings::GLOBAL_COMMANDS.iter().find(|it| it.name() == name) else {
        if !is_real(&name) && assume_scenario_name(call.server, &format!("set {name}")) {
            return Ok(());
        }
        let what = format!("the HaloScript global or expression '{}'", call.rest(0)?);
        let message = format!("sappsim does not emulate {what}");
        return Err(call.unsupported(what, message));
    };
    let inner = Invocation::new(call.server, call.caller, value);
    global.perform(&inner)?;
    if value.is_empty() {
        // The global's own command prints `name: value`.
        for line in inner.into_lines() {
            call.reply(line.into_text().split_once(": ").map_or("", |(_, value)| value));
        }
    }
    Ok(())
}

#[derive(PartialEq)]
enum Match {
    Whole,
    Part,
}

fn each_named(call: &Invocation, way: Match, action: fn(&Server, usize)) -> Outcome {
    call.require_game()?;
    let text = call.text(0)?.to_lowercase();
    let server = call.server;
    let fits = |name: &String| {
        if way == Match::Whole {
            name.to_lowercase() == text
        } else {
            name.to_lowercase().contains(&text)
        }
    };
    let names = server.with(|state| state.object_names());
    let found: Vec<_> = (0..names.len()).filter(|&index| fits(&names[index])).collect();
    if found.is_empty() && !server.with(|state| state.level.map.has_all_tags) {
        if assume_scenario_name(server, &format!("object_create {text}")) {
            return Ok(());
        }
        let what = format!("the real map's object '{text}'");
        let message =
            format!("an object named '{text}' may be in the real map, but this one has none");
        return Err(call.unsupported(what, message));
    }
    if found.is_empty() && way == Match::Whole {
        return refuse(format!("This map has no object named '{text}'."));
    }
    for index in found {
        action(server, index);
    }
    Ok(())
}

fn named_object(server: &Server, name_index: usize) -> Option<Object> {
    server.with(|state| {
        state.all_objects().find(|&it| {
            it.origin == Origin::Map && state.get(it, object::NAME_INDEX) as usize == name_index
        })
    })
}

fn create(server: &Server, name_index: usize) {
    if named_object(server, name_index).is_none() {
        server.engine().place_named(name_index);
    }
}

fn destroy(server: &Server, name_index: usize) {
    if let Some(doomed) = named_object(server, name_index) {
        server.engine().destroy(doomed.id);
    }
}

fn renew(server: &Server, name_index: usize) {
    destroy(server, name_index);
    create(server, name_index);
}

fn destroy_all(call: &Invocation) -> Outcome {
    let doomed: Vec<_> = call.server.with(|state| {
        state
            .all_objects()
            .filter(|&it| state.controller(it).is_none() && state.parent(it).is_none())
            .collect()
    });
    for object in doomed {
        call.server.destroy_object(object.id);
    }
    Ok(())
}

fn first_player(call: &Invocation) -> Outcome<(PlayerIndex, Vec3)> {
    let first = PlayerIndex::all().find_map(|index| Some((index, call.server.position(index)?)));
    first.ok_or(Refusal::NotNow("No player is alive.".into()))
}

/// Spawns each tag of a kind under `folder`, in a ring.
fn spawn_each(call: &Invocation, kind: ObjectKind, folder: &str) -> Outcome {
    let (_, center) = first_player(call)?;
    let tags: Vec<TagId> = call.server.with(|state| {
        let tags = state.memory.tags();
        let is_wanted = |&id: &TagId| {
            state.kind_of_tag(id) == Some(kind)
                && tags.path(id).is_some_and(|it| it.starts_with(folder))
        };
        tags.ids().filter(is_wanted).collect()
    });
    let radius = if kind == ObjectKind::Vehicle { 5.0 } else { 1.5 };
    for (number, &tag) in tags.iter().enumerate() {
        let angle = std::f32::consts::TAU * number as f32 / tags.len() as f32;
        let offset = (glam::Vec2::from_angle(angle) * radius).extend(0.8);
        call.server.engine().spawn(Spawn::new(tag, center + offset, angle, Origin::Script));
    }
    Ok(())
}

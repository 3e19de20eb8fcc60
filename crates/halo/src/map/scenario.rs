//! Writes a map source's spawns, markers and objects into the scenario tag.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::assembly::{Assembly, Entry};
use super::source::{Number, Place, Team};
use super::{MapError, Mesh, marker};
use crate::layout::tag::{
    bsp, netgame_equipment, netgame_flag, object_name, palette, placement, scenario, scenario_bsp,
    spawn, starting_equipment, vehicle_placement,
};
use crate::memory::{Ansi, Layout};
use crate::tags::builder::TagBuilder;
use crate::tags::{PLACEMENT_BLOCKS, TagReference, stock};
use crate::variant::GameType;
use crate::{Address, ObjectKind, TagClass};

const ALL_GAME_TYPES: [u16; 4] = [12, 0, 0, 0];
const HILL_CORNERS: usize = 6;
/// The engine keeps a lap's checkpoints in a 32-bit mask.
const MAX_CHECKPOINTS: usize = 32;
const MAX_ENTRIES: usize = 2048;
const STARTING_WEAPONS: [&str; 2] =
    [r"weapons\assault rifle\assault rifle", r"weapons\pistol\pistol"];

/// Returns the path of each object that has a name, in the order of the names.
pub fn write(
    assembly: &Assembly,
    mesh: &Mesh,
    level: &str,
    tags: &mut TagBuilder,
) -> Result<Vec<String>, MapError> {
    let data = tags
        .define(TagClass::SCENARIO, level, &[scenario::LAYOUT])
        .ok_or_else(|| assembly.map().general_error("the stock tag list has no scenario"))?;
    write_spawns(assembly, tags, data)?;
    write_markers(assembly, tags, data)?;
    write_items(assembly, tags, data)?;
    let paths = write_objects(assembly, tags, data)?;

    tags.block(data, scenario::BSPS, scenario_bsp::LAYOUT, [level], |tags, element, path| {
        tags.refer(element, scenario_bsp::TAG, TagClass::BSP, path);
    });
    if let Some(data) = tags.define(TagClass::BSP, level, &[bsp::LAYOUT]) {
        let [low, high] = mesh.bounds();
        tags.set(data, bsp::BOUNDS, std::array::from_fn(|axis| [low[axis], high[axis]]));
        tags.set(data, bsp::VEHICLE_FLOOR, low.z);
        tags.set(data, bsp::VEHICLE_CEILING, high.z - 2.0);
    }
    Ok(paths)
}

/// Resolves each entry, refusing more than the game could hold.
fn resolve<'a, T: 'a, U>(
    entries: impl Iterator<Item = Entry<'a, T>>,
    mut convert: impl FnMut(&Entry<'a, T>) -> Result<U, MapError>,
) -> Result<Vec<U>, MapError> {
    let limited = |(index, entry): (usize, Entry<'a, T>)| match index {
        MAX_ENTRIES => Err(entry.error(format!("a map holds at most {MAX_ENTRIES} of these"))),
        _ => convert(&entry),
    };
    entries.enumerate().map(limited).collect()
}

fn game_codes(games: &[GameType]) -> [u16; 4] {
    let listed: Vec<_> = GameType::ALL.into_iter().filter(|game| games.contains(game)).collect();
    match listed.len() {
        1..=4 => std::array::from_fn(|index| listed.get(index).map_or(0, |&game| game as u16)),
        _ => ALL_GAME_TYPES,
    }
}

fn write_spawns(assembly: &Assembly, tags: &mut TagBuilder, data: Address) -> Result<(), MapError> {
    let spawns = resolve(assembly.entries(|source| &source.spawn), |entry| {
        let team = entry.team.or(entry.part.team).map_or(0, |team| team as i16);
        Ok((
            entry.position(entry.at)?,
            entry.part.yaw(entry.facing),
            team,
            game_codes(&entry.games),
        ))
    })?;
    if spawns.is_empty() {
        return Err(assembly.map().general_error("the map has no [[spawn]]"));
    }
    tags.block(data, scenario::SPAWNS, spawn::LAYOUT, spawns, |tags, element, row| {
        let (position, facing, team, games) = row;
        tags.set(element, spawn::POSITION, position);
        tags.set(element, spawn::FACING, facing);
        tags.set(element, spawn::TEAM, team);
        tags.set(element, spawn::GAME_TYPES, games);
    });
    Ok(())
}

fn write_markers(
    assembly: &Assembly,
    tags: &mut TagBuilder,
    data: Address,
) -> Result<(), MapError> {
    let mut markers = resolve(assembly.entries(|source| &source.flag), |flag| {
        let team = flag.team.or(flag.part.team);
        let team =
            team.ok_or_else(|| flag.error("a flag needs a `team`, its own or its part's"))?;
        Ok((marker::CTF_FLAG, team as usize, flag.position(flag.at)?, 0.0))
    })?;
    let balls = resolve(assembly.entries(|source| &source.ball), |ball| ball.position(ball.at))?;
    markers.extend(balls.into_iter().enumerate().map(|(n, at)| (marker::BALL, n, at, 0.0)));

    for (order, point) in assembly.entries(|source| &source.checkpoint).enumerate() {
        if order == MAX_CHECKPOINTS {
            return Err(point.error(format!("a race has at most {MAX_CHECKPOINTS} checkpoints")));
        }
        markers.push((marker::CHECKPOINT, order, point.position(point.at)?, 0.0));
    }
    let hills = resolve(assembly.entries(|source| &source.hill), |it| {
        Ok((it.position(it.at)?, it.radius.0))
    })?;
    for (number, (center, radius)) in hills.into_iter().enumerate() {
        markers.extend((0..HILL_CORNERS).map(|corner| {
            let offset = Vec2::from_angle(corner as f32 * TAU / HILL_CORNERS as f32) * radius;
            (marker::HILL_CORNER, number, center + offset.extend(0.0), 0.0)
        }));
    }
    let teleporters = resolve(assembly.entries(|source| &source.teleporter), |it| {
        Ok((it.position(it.from)?, it.position(it.to)?, it.turn.0.to_radians()))
    })?;
    for (channel, (from, to, turn)) in teleporters.into_iter().enumerate() {
        markers.push((marker::TELEPORTER_ENTRANCE, channel, from, 0.0));
        markers.push((marker::TELEPORTER_EXIT, channel, to, turn));
    }

    tags.block(
        data,
        scenario::NETGAME_FLAGS,
        netgame_flag::LAYOUT,
        markers,
        |tags, element, row| {
            let (kind, usage, position, facing) = row;
            tags.set(element, netgame_flag::KIND, kind);
            tags.set(element, netgame_flag::USAGE, usage as i16);
            tags.set(element, netgame_flag::POSITION, position);
            tags.set(element, netgame_flag::FACING, facing);
        },
    );
    Ok(())
}

fn write_items(assembly: &Assembly, tags: &mut TagBuilder, data: Address) -> Result<(), MapError> {
    let items = resolve(assembly.entries(|source| &source.item), |item| {
        let collection = stock::collection_for(tags, &tag_path(&item.tag)).ok_or_else(|| {
            item.error(format!("there is no weapon or equipment tag '{}'", item.tag))
        })?;
        Ok((collection, item.position(item.at)?, item.respawn, game_codes(&item.games)))
    })?;
    let layout = netgame_equipment::LAYOUT;
    tags.block(data, scenario::NETGAME_EQUIPMENT, layout, items, |tags, element, row| {
        let (collection, position, respawn, games) = row;
        tags.set(element, netgame_equipment::COLLECTION, collection);
        tags.set(element, netgame_equipment::POSITION, position);
        tags.set(
            element,
            netgame_equipment::RESPAWN_SECONDS,
            respawn.try_into().unwrap_or(i16::MAX),
        );
        tags.set(element, netgame_equipment::GAME_TYPES, games);
    });

    let layout = starting_equipment::LAYOUT;
    tags.block(data, scenario::STARTING_EQUIPMENT, layout, [()], |tags, element, ()| {
        let collections = std::array::from_fn(|slot| {
            let weapon = STARTING_WEAPONS.get(slot);
            weapon.and_then(|path| stock::collection_for(tags, path)).unwrap_or(TagReference::NONE)
        });
        tags.set(element, starting_equipment::COLLECTIONS, collections);
        tags.set(element, starting_equipment::GAME_TYPES, ALL_GAME_TYPES);
    });
    Ok(())
}

struct Placement {
    kind: ObjectKind,
    tag: TagReference,
    position: Vec3,
    yaw: f32,
    name: Option<String>,
    path: Option<String>,
    team: Option<Team>,
    is_automatic: bool,
}

impl Placement {
    fn new<T>(
        entry: &Entry<T>,
        tags: &TagBuilder,
        (kind, path): (ObjectKind, &str),
        (at, facing): (Place, Number),
        [folder, name]: [Option<&str>; 2],
    ) -> Result<Self, MapError> {
        let path = tag_path(path);
        if !tags.has(kind.class(), &path) {
            return Err(entry.error(format!("there is no {} tag '{path}'", kind.class())));
        }
        if name.is_some_and(|name| name.len() > 31) {
            return Err(entry.error("an object's name has at most 31 characters"));
        }
        Ok(Self {
            kind,
            tag: tags.reference(kind.class(), &path),
            position: entry.position(at)?,
            yaw: entry.part.yaw(facing),
            name: name.map(String::from),
            path: super::primitives::path_of(entry, folder, name)?,
            team: entry.part.team,
            is_automatic: true,
        })
    }
}

fn placements(assembly: &Assembly, tags: &TagBuilder) -> Result<Vec<Placement>, MapError> {
    let mut all = resolve(assembly.entries(|source| &source.vehicle), |it| {
        let tag = (ObjectKind::Vehicle, it.tag.as_str());
        let placement = Placement::new(
            it,
            tags,
            tag,
            (it.at, it.facing),
            [it.folder.as_deref(), it.name.as_deref()],
        )?;
        Ok(Placement { team: it.team.or(placement.team), ..placement })
    })?;
    all.extend(resolve(assembly.entries(|source| &source.object), |it| {
        let kind = PLACEMENT_BLOCKS
            .iter()
            .map(|block| block.kind)
            .find(|kind| kind.class().to_string() == it.class);
        let kind = kind.ok_or_else(|| {
            it.error("`class` is one of scen, bipd, vehi, eqip, weap, mach, ctrl and lifi")
        })?;
        let placement = Placement::new(
            it,
            tags,
            (kind, &it.tag),
            (it.at, it.facing),
            [it.folder.as_deref(), it.name.as_deref()],
        )?;
        Ok(Placement { is_automatic: it.placed.unwrap_or(true), ..placement })
    })?);
    Ok(all)
}

fn write_objects(
    assembly: &Assembly,
    tags: &mut TagBuilder,
    data: Address,
) -> Result<Vec<String>, MapError> {
    let all = placements(assembly, tags)?;
    let mut names = Vec::new();
    let mut paths = Vec::new();
    for block in PLACEMENT_BLOCKS {
        let of_kind: Vec<_> = all.iter().filter(|placement| placement.kind == block.kind).collect();
        let mut palette: Vec<_> = of_kind.iter().map(|placement| placement.tag).collect();
        palette.sort_by_key(|tag| tag.id);
        palette.dedup();

        let layout = Layout { size: block.element_size, ..placement::LAYOUT };
        let numbered = of_kind.into_iter().enumerate();
        tags.block(data, block.placements, layout, numbered, |tags, element, (index, it)| {
            let palette_index = palette.partition_point(|tag| tag.id < it.tag.id);
            tags.set(element, placement::PALETTE_INDEX, palette_index as i16);
            tags.set(
                element,
                placement::NAME_INDEX,
                it.name.as_ref().map_or(-1, |_| names.len() as i16),
            );
            tags.memory.set_flag(element, placement::NOT_AUTOMATIC, !it.is_automatic);
            tags.set(element, placement::POSITION, it.position);
            tags.set(element, placement::ROTATION, Vec3::X * it.yaw);
            names.extend(it.name.clone().map(|name| (name, it.kind, index)));
            paths.extend(it.path.clone());
            if it.kind == ObjectKind::Vehicle {
                tags.memory.mark_members(element, vehicle_placement::LAYOUT);
                tags.set(element, vehicle_placement::TEAM, it.team.map_or(0, |team| team as i8));
                tags.set(element, vehicle_placement::GAME_TYPES, 0x0F0F);
            }
        });
        tags.block(data, block.palette, palette::LAYOUT, palette, |tags, element, tag| {
            tags.set(element, palette::TAG, tag);
        });
    }
    tags.block(data, scenario::OBJECT_NAMES, object_name::LAYOUT, names, |tags, element, row| {
        let (name, kind, index) = row;
        tags.set(element, object_name::NAME, Ansi(name));
        tags.set(element, object_name::KIND, kind as i16);
        tags.set(element, object_name::PLACEMENT, index as i16);
    });
    Ok(paths)
}

/// Sources may write tag paths with either slash and in any case.
fn tag_path(written: &str) -> String {
    written.replace('/', "\\").to_ascii_lowercase()
}

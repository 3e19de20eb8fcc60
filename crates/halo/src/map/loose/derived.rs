//! The values that a compiler works out, and that a tag file lacks or has in other units.

use std::collections::BTreeMap;

use super::file::GEARBOX_MODEL;
use super::space::Space;
use crate::image::USUAL_GRAVITY;
use crate::layout::full::{
    self, marker, marker_instance, model, model_node, permutation, permutation_marker,
    potential_response, region,
};
use crate::layout::tag::{
    biped, collision, falling, globals, object, object_name, placement, projectile, response,
    scenario,
};
use crate::memory::{Ansi, Field, Layout, Value};
use crate::tags::{Block, PLACEMENT_BLOCKS};
use crate::{Address, Memory, ObjectKind, TICKS_PER_SECOND, TagClass};

const HEAD_NODE_NAME: &str = "bip01 head";
const STOCK_HEAD_NODE: i16 = 12;

/// For a tag that has just been read from its file. The stock tags have these values already.
pub fn convert(space: &mut Space, class: TagClass, data: Address) -> Result<(), String> {
    let memory = &mut space.memory;
    match class {
        TagClass::PROJECTILE => convert_projectile(memory, data),
        TagClass::GLOBALS => convert_globals(memory, data),
        TagClass::SCENARIO => link_object_names(memory, data),
        TagClass::COLLISION => {
            let ticks = memory.get(data, collision::RECHARGE_SECONDS) * TICKS_PER_SECOND as f32;
            let rate = if ticks > 0.0 { ticks.recip() } else { 1.0 };
            define(memory, data, collision::RECHARGE_PER_TICK, rate);
        }
        GEARBOX_MODEL => gather_markers(space, data)?,
        _ => {}
    }
    Ok(())
}

/// What has to wait until every tag is there.
pub fn link(memory: &mut Memory) {
    let ids: Vec<_> = memory.tags().ids().collect();
    for id in ids {
        let kind = memory.tags().class(id).and_then(ObjectKind::from_class);
        let (Some(kind), Some(data)) = (kind, memory.tags().data(id)) else { continue };
        define(memory, data, object::KIND, kind as u16);
        if kind == ObjectKind::Biped {
            define(memory, data, biped::HEAD_NODE, find_head(memory, data));
        }
    }
}

fn define<T: Value>(memory: &mut Memory, base: Address, field: Field<T>, value: T) {
    memory.define(base + field.offset, value);
}

fn make_per_tick(memory: &mut Memory, base: Address, field: Field<f32>) {
    memory.update(base, field, |per_second| per_second / TICKS_PER_SECOND as f32);
}

fn convert_projectile(memory: &mut Memory, data: Address) {
    let speeds = [projectile::SPEEDS.at(0), projectile::SPEEDS.at(1), full::projectile::MIN_SPEED];
    for speed in speeds {
        make_per_tick(memory, data, speed);
    }
    for element in memory.get(data, projectile::RESPONSES).elements(response::SIZE) {
        make_per_tick(memory, element, potential_response::SPEEDS.at(0));
        make_per_tick(memory, element, potential_response::SPEEDS.at(1));
    }
}

fn convert_globals(memory: &mut Memory, data: Address) {
    let speed_after = |distance: f32| (2.0 * USUAL_GRAVITY * distance).sqrt();
    for element in memory.get(data, globals::FALLING).elements(falling::SIZE) {
        let harmful = memory.get(element, falling::HARMFUL_DISTANCE).map(speed_after);
        let fatal = speed_after(memory.get(element, falling::MAX_DISTANCE));
        define(memory, element, falling::HARMFUL_SPEED, harmful);
        define(memory, element, falling::MAX_SPEED, fatal);
    }
}

fn link_object_names(memory: &mut Memory, data: Address) {
    let names = memory.get(data, scenario::OBJECT_NAMES);
    for block in PLACEMENT_BLOCKS {
        let placements = memory.get(data, block.placements).elements(block.element_size);
        for (index, element) in placements.enumerate() {
            let name_index = memory.get(element, placement::NAME_INDEX) as usize;
            if let Some(name) = names.element(name_index, object_name::SIZE) {
                define(memory, name, object_name::KIND, block.kind as i16);
                define(memory, name, object_name::PLACEMENT, index as i16);
            }
        }
    }
}

/// A biped with no model gets the stock player's nodes. One with no head has -1.
fn find_head(memory: &Memory, biped: Address) -> i16 {
    let model = memory.tags().follow(biped, full::object::MODEL).unwrap_or_default();
    let mut nodes = memory.get(model, model::NODES).elements(model_node::SIZE);
    if nodes.len() == 0 {
        return STOCK_HEAD_NODE;
    }
    let is_head = |it| memory.get(it, model_node::NAME).0.eq_ignore_ascii_case(HEAD_NODE_NAME);
    nodes.position(is_head).map_or(-1, |index| index as i16)
}

/// One marker of one permutation of a model.
struct Instance {
    region: u8,
    permutation: u8,
    source: Address,
}

fn gather_markers(space: &mut Space, data: Address) -> Result<(), String> {
    let by_name = markers_by_name(&space.memory, data);
    if by_name.is_empty() {
        return Ok(());
    }
    let markers = add_block(space, (data, model::MARKERS), by_name.len(), marker::LAYOUT)?;
    for (element, (name, instances)) in markers.elements(marker::SIZE).zip(by_name) {
        space.memory.set(element, marker::NAME, Ansi(name));
        let owner = (element, marker::INSTANCES);
        let block = add_block(space, owner, instances.len(), marker_instance::LAYOUT)?;
        for (to, instance) in block.elements(marker_instance::SIZE).zip(instances) {
            let memory = &mut space.memory;
            let node = memory.get(instance.source, permutation_marker::NODE);
            let translation = memory.get(instance.source, permutation_marker::TRANSLATION);
            let rotation = memory.get(instance.source, permutation_marker::ROTATION);
            memory.set(to, marker_instance::REGION, instance.region);
            memory.set(to, marker_instance::PERMUTATION, instance.permutation);
            memory.set(to, marker_instance::NODE, node as u8);
            memory.set(to, marker_instance::TRANSLATION, translation);
            memory.set(to, marker_instance::ROTATION, rotation);
        }
    }
    Ok(())
}

fn markers_by_name(memory: &Memory, data: Address) -> BTreeMap<String, Vec<Instance>> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    let regions = memory.get(data, model::REGIONS).elements(region::SIZE);
    for (region, element) in (0..=u8::MAX).zip(regions) {
        let permutations = memory.get(element, region::PERMUTATIONS).elements(permutation::SIZE);
        for (permutation, element) in (0..=u8::MAX).zip(permutations) {
            let markers = memory.get(element, permutation::MARKERS);
            for source in markers.elements(permutation_marker::SIZE) {
                let name = memory.get(source, permutation_marker::NAME).0;
                by_name.entry(name).or_default().push(Instance { region, permutation, source });
            }
        }
    }
    by_name
}

fn add_block(
    space: &mut Space,
    (owner, field): (Address, Field<Block>),
    count: usize,
    layout: Layout,
) -> Result<Block, String> {
    let first = space.add(&vec![0; count * layout.size as usize])?;
    let block = Block { count: count as u32, first };
    space.memory.set(owner, field, block);
    Ok(block)
}

//! Turns the collision geometry of a BSP or a model into triangles. No pointer is trusted.

use glam::Vec3;

use super::{Face, Mesh};
use crate::layout::cache::{COLLISION_BSP, collision_bsp, edge, surface, vertex};
use crate::layout::full::{bsp, bsp_material};
use crate::memory::Field;
use crate::tags::{Block, MATERIAL_COUNT};
use crate::{Address, Memory};

const MAX_CORNERS: usize = 8;

/// Requires `count` structs of `size` bytes at `address` to have come from the map.
pub(super) fn require(
    memory: &Memory,
    what: &str,
    Block { count, first }: Block,
    size: u32,
) -> Result<(), String> {
    if count == 0 {
        return Ok(());
    }
    if !memory.is_modelled(first) {
        return Err(format!("{what} has a wild pointer: {first} is outside the map's data"));
    }
    let last = count.checked_mul(size).and_then(|length| first.0.checked_add(length - 1));
    if !last.is_some_and(|last| memory.is_modelled(Address(last))) {
        return Err(format!(
            "{what} claims {count} of {size} bytes at {first}, which runs past the map's data"
        ));
    }
    Ok(())
}

pub(super) fn checked_block(
    memory: &Memory,
    what: &str,
    (base, field): (Address, Field<Block>),
    size: u32,
) -> Result<Block, String> {
    let block = memory.get(base, field);
    require(memory, what, block, size).map(|()| block)
}

/// The mesh of the BSP whose tag data is at `data`.
pub(super) fn mesh_of_bsp(memory: &Memory, data: Address) -> Result<Mesh, String> {
    let listed =
        checked_block(memory, "the collision BSP", (data, COLLISION_BSP), collision_bsp::SIZE)?;
    let collision =
        listed.element(0, collision_bsp::SIZE).ok_or("its BSP has no collision geometry")?;
    let materials = memory.get(data, bsp::MATERIALS).elements(bsp_material::SIZE);
    let materials: Vec<_> = materials.map(|it| memory.get(it, bsp_material::KIND)).collect();
    let mesh = read_mesh(memory, collision, &materials)?;
    if mesh.triangles.is_empty() {
        return Err("its BSP has no collision surfaces".into());
    }
    Ok(mesh)
}

/// `materials` are the kinds that the surfaces name by index.
pub(super) fn read_mesh(
    memory: &Memory,
    collision: Address,
    materials: &[u16],
) -> Result<Mesh, String> {
    let list = |name: &str, field, size| {
        checked_block(memory, &format!("the list of collision {name}"), (collision, field), size)
    };
    let surfaces = list("surfaces", collision_bsp::SURFACES, surface::SIZE)?;
    let edges = list("edges", collision_bsp::EDGES, edge::SIZE)?;
    let vertices = list("vertices", collision_bsp::VERTICES, vertex::SIZE)?;

    let mut mesh = Mesh::default();
    for index in 0..vertices.count {
        let position = memory.get(vertices.first + index * vertex::SIZE, vertex::POSITION);
        if !position.abs().cmplt(Vec3::splat(1e6)).all() {
            return Err(format!(
                "collision vertex {index} is not a number, or is over a million units out"
            ));
        }
        mesh.vertices.push(position);
    }
    for index in 0..surfaces.count {
        let address = surfaces.first + index * surface::SIZE;
        let corners = corners(memory, index, memory.get(address, surface::FIRST_EDGE), edges)
            .filter(|corners| corners.iter().all(|&it| it < vertices.count))
            .ok_or_else(|| {
                format!("the edges of collision surface {index} do not close around it")
            })?;
        mesh.triangles.extend(corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]));
        mesh.faces.resize(mesh.triangles.len(), face(memory, address, materials));
    }
    Ok(mesh)
}

fn face(memory: &Memory, of: Address, materials: &[u16]) -> Face {
    let material = materials.get(memory.get(of, surface::MATERIAL) as usize);
    let material = material.filter(|&&kind| usize::from(kind) < MATERIAL_COUNT);
    Face {
        is_player_clip: memory.flag(of, surface::INVISIBLE),
        is_ladder: memory.flag(of, surface::CLIMBABLE),
        pane: memory.flag(of, surface::BREAKABLE).then(|| memory.get(of, surface::PANE)),
        material: material.map_or(0, |&kind| kind as u8),
    }
}

/// Walks around a surface. Each edge serves two: forwards the left one, backwards the right.
fn corners(memory: &Memory, surface: u32, first_edge: u32, edges: Block) -> Option<Vec<u32>> {
    let mut corners = Vec::new();
    let mut current = first_edge;
    while corners.len() < MAX_CORNERS && current < edges.count {
        let address = edges.first + current * edge::SIZE;
        let side = usize::from(memory.get(address, edge::SURFACES.at(0)) != surface);
        corners.push(memory.get(address, edge::VERTICES.at(side)));
        current = memory.get(address, edge::NEXT_EDGES.at(side));
        if current == first_edge {
            return Some(corners);
        }
    }
    None
}

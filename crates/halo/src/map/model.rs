//! What an object's model says: where its nodes and seats are, and what shape it has.

use glam::{Affine3A, Quat, Vec3, Vec4};

use super::Mesh;
use super::collision::read_mesh;
use crate::layout::cache::collision_bsp;
use crate::layout::full::{
    self, collision_material, collision_node, marker, marker_instance, model, model_node,
};
use crate::layout::tag;
use crate::{Address, Memory};

/// The game's own limit.
const MAX_NODES: u32 = 64;
/// No real model comes near this.
const MAX_TRIANGLES: usize = 200_000;

/// A model at rest. Positions are forward, left and up from the object's own.
pub struct Skeleton {
    pub nodes: Vec<Vec3>,
    /// For each seat of a unit, its marker, if the model has it.
    pub seats: Vec<Option<Vec3>>,
}

impl Skeleton {
    /// `object` is the data of an object's tag. `None` if it has no model that makes sense.
    pub fn read(memory: &Memory, object: Address, is_unit: bool) -> Option<Self> {
        let model = memory.tags().follow(object, full::object::MODEL)?;
        let frames = node_frames(memory, model)?;
        let seats = memory.get(object, tag::unit::SEATS).elements(tag::seat::SIZE);
        let seats = seats.filter(|_| is_unit).map(|seat| {
            marker_position(memory, model, &frames, &memory.get(seat, full::seat::MARKER).0)
        });
        Some(Self {
            seats: seats.collect(),
            nodes: frames.iter().map(|frame| frame.translation.into()).collect(),
        })
    }
}

/// The collision model of the object tag whose data is at `object`, in its first permutation.
/// A part whose geometry is damaged is left out.
pub fn collision_mesh(memory: &Memory, object: Address) -> Mesh {
    let mut whole = Mesh::default();
    let tags = memory.tags();
    let Some(collision) = tags.follow(object, tag::object::COLLISION) else { return whole };
    let frames = tags.follow(object, full::object::MODEL).and_then(|it| node_frames(memory, it));
    let materials =
        memory.get(collision, full::collision::MATERIALS).elements(collision_material::SIZE);
    let materials: Vec<_> = materials.map(|it| memory.get(it, collision_material::KIND)).collect();
    let nodes = memory.get(collision, full::collision::NODES).elements(collision_node::SIZE);
    for (index, node) in nodes.take(MAX_NODES as usize).enumerate() {
        let geometry = memory.get(node, collision_node::BSPS).element(0, collision_bsp::SIZE);
        let Some(Ok(part)) = geometry.map(|it| read_mesh(memory, it, &materials)) else { continue };
        if whole.triangles.len() + part.triangles.len() > MAX_TRIANGLES {
            break;
        }
        let frame = frames.as_ref().and_then(|it| it.get(index)).unwrap_or(&Affine3A::IDENTITY);
        let first = whole.vertices.len() as u32;
        whole.vertices.extend(part.vertices.iter().map(|&it| frame.transform_point3(it)));
        whole.triangles.extend(part.triangles.iter().map(|it| it.map(|corner| first + corner)));
        whole.faces.extend(part.faces);
    }
    whole
}

/// From each node's space to the object's. A node comes after its parent.
fn node_frames(memory: &Memory, model: Address) -> Option<Vec<Affine3A>> {
    let nodes = memory.get(model, model::NODES);
    if !(1..=MAX_NODES).contains(&nodes.count) {
        return None;
    }
    let mut frames: Vec<Affine3A> = Vec::new();
    for node in nodes.elements(model_node::SIZE) {
        let stored = Vec4::from(memory.get(node, model_node::ROTATION)).normalize_or(Vec4::W);
        // Halo stores the inverse of the rotation.
        let rotation = Quat::from_vec4(stored).conjugate();
        let translation = memory.get(node, model_node::TRANSLATION);
        if !is_near_origin(translation) {
            return None;
        }
        let parent = frames.get(memory.get(node, model_node::PARENT) as usize);
        let parent = parent.copied().unwrap_or(Affine3A::IDENTITY);
        frames.push(parent * Affine3A::from_rotation_translation(rotation, translation));
    }
    Some(frames)
}

fn marker_position(
    memory: &Memory,
    model: Address,
    frames: &[Affine3A],
    name: &str,
) -> Option<Vec3> {
    let mut markers = memory.get(model, model::MARKERS).elements(marker::SIZE);
    let found = markers.find(|&it| memory.get(it, marker::NAME).0.eq_ignore_ascii_case(name))?;
    let instance = memory.get(found, marker::INSTANCES).element(0, marker_instance::SIZE)?;
    let frame = frames.get(usize::from(memory.get(instance, marker_instance::NODE)))?;
    let position = frame.transform_point3(memory.get(instance, marker_instance::TRANSLATION));
    is_near_origin(position).then_some(position)
}

/// False for what is not a number, too.
fn is_near_origin(point: Vec3) -> bool {
    point.length() < 1e4
}

//! A map made ready for play. It never changes, so servers share it.

use std::sync::{Arc, OnceLock};

use glam::Vec3;
use sappsim_halo::map::Map;
use sappsim_halo::map::model::{self, Skeleton};
use sappsim_halo::{ObjectKind, TagId};

use crate::bots::Routes;
use crate::geometry::{Caster, Filter, Structure, Surface, Triangles};
use crate::memory::Skeletons;

pub struct Level {
    pub map: Map,
    /// Those of the first BSP, as are the answers of the public methods.
    pub bounds: [Vec3; 2],
    /// There is at least one.
    bsps: Vec<Bsp>,
    pub(crate) skeletons: Skeletons,
    /// For each tag of a real map, its collision model, which is read when it is first placed.
    shapes: Vec<OnceLock<Option<Arc<Triangles>>>>,
}

pub(crate) struct Bsp {
    pub structure: Structure,
    /// On foot, and at the wheel.
    pub routes: [OnceLock<Routes>; 2],
}

impl Level {
    pub fn new(mut map: Map) -> Self {
        map.tags.freeze();
        let meshes = [&map.mesh].into_iter().chain(&map.later_meshes);
        let bsps =
            meshes.map(|it| Bsp { structure: Structure::new(it), routes: Default::default() });
        let tags = map.tags.tags();
        // The stock tags have no models.
        let with_models = tags.ids().filter(|_| map.has_all_tags);
        let skeleton = |id: TagId| {
            let kind: ObjectKind = map.kind_of_tag(&map.tags, id)?;
            Skeleton::read(&map.tags, tags.data(id)?, kind.is_unit())
        };
        let skeletons: Skeletons = with_models.map(skeleton).collect();
        Self {
            bounds: map.mesh.bounds(),
            bsps: bsps.collect(),
            shapes: skeletons.iter().map(|_| OnceLock::new()).collect(),
            skeletons,
            map,
        }
    }

    /// What a server has before its first game.
    pub(crate) fn none() -> Arc<Self> {
        static NONE: OnceLock<Arc<Level>> = OnceLock::new();
        NONE.get_or_init(|| Arc::new(Self::new(Map { has_all_tags: true, ..Map::default() })))
            .clone()
    }

    pub fn bsp_count(&self) -> usize {
        self.bsps.len()
    }

    #[inline]
    pub(crate) fn bsp(&self, index: usize) -> &Bsp {
        &self.bsps[index]
    }

    /// The collision model of an object's tag, if it has one.
    #[inline]
    pub(crate) fn shape_of(&self, tag: TagId) -> Option<&Arc<Triangles>> {
        let read = || {
            let mesh = model::collision_mesh(&self.map.tags, self.map.tags.tags().data(tag)?);
            (!mesh.triangles.is_empty()).then(|| Arc::new(Triangles::new(&mesh)))
        };
        self.shapes.get(usize::from(tag.slot()))?.get_or_init(read).as_ref()
    }

    /// The first surface that a shot would meet between `origin` and `origin + vector`.
    pub fn cast(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.bsps[0].structure.cast(origin, vector, Filter::of(Caster::Shot))
    }

    pub fn is_clear(&self, from: Vec3, to: Vec3) -> bool {
        self.cast(from, to - from).is_none()
    }

    /// The lowest floor at `x` and `y` that is open to the air.
    pub fn ground_at(&self, x: f32, y: f32) -> Option<Vec3> {
        self.bsps[0].structure.ground_at(x, y)
    }

    /// Whether `position` is beside or below the whole map.
    pub fn is_outside(&self, position: Vec3) -> bool {
        self.bsps[0].structure.is_outside(position)
    }
}

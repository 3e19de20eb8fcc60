//! The level that is being played, as it is now: which BSP, which glass, where its solids stand.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;
use sappsim_halo::map::{Face, Primitive};

use crate::bots::{Routes, Travel};
use crate::geometry::{Caster, Filter, Props, Structure, Surface, Wall, WallSearch, valid_ray};
use crate::{GameMemory, Level, Solid};

/// Whatever lies this near a solid may be resting on it.
const TOUCHING: f32 = 0.5;

/// Everything that stops a body or a shot, except units and items.
#[derive(Resource)]
pub(crate) struct Terrain {
    pub level: Arc<Level>,
    bsp: usize,
    broken_panes: Vec<u8>,
    solids: Vec<Solid>,
    props: Props,
    /// Whether anything solid has moved or gone since the systems last ran.
    pub has_solid_moved: bool,
}

impl Default for Terrain {
    fn default() -> Self {
        Self::new(Level::none())
    }
}

/// Changing it.
impl Terrain {
    pub fn new(level: Arc<Level>) -> Self {
        Self {
            level,
            bsp: 0,
            broken_panes: Vec::new(),
            solids: Vec::new(),
            props: Props::default(),
            has_solid_moved: false,
        }
    }

    /// Mends the glass, and puts the solids where the map has them.
    pub fn reset(&mut self) {
        self.broken_panes.clear();
        self.solids = self.level.map.primitives.iter().cloned().map(Solid::new).collect();
    }

    pub fn switch_bsp(&mut self, memory: &mut GameMemory, index: usize) {
        self.bsp = index.min(self.level.bsp_count() - 1);
        self.broken_panes.clear();
        self.wake_all(memory);
    }

    pub fn break_pane(&mut self, memory: &mut GameMemory, pane: u8) {
        if !self.broken_panes.contains(&pane) {
            self.broken_panes.push(pane);
            self.wake_all(memory);
        }
    }

    pub fn break_panes_around(&mut self, memory: &mut GameMemory, center: Vec3, reach: f32) {
        let search = WallSearch { center, half_size: Vec3::splat(reach), min_ground_z: f32::MAX };
        let mut panes = Vec::new();
        if center.is_finite() && reach > 0.0 {
            self.structure().each_wall(search, |wall| panes.extend(wall.face.pane));
        }
        for pane in panes {
            self.break_pane(memory, pane);
        }
    }

    /// Catches up with the scenery and the machines.
    pub fn follow_props(&mut self, memory: &mut GameMemory) {
        if self.props.follow(memory, &self.level) {
            self.wake_all(memory);
        }
    }

    /// Lets everything that lies or stands somewhere find out whether it still does.
    fn wake_all(&mut self, memory: &mut GameMemory) {
        self.has_solid_moved = true;
        let on_ground = memory.all_objects().filter(|&it| memory.flag(it, object::ON_GROUND));
        for woken in on_ground.collect::<Vec<_>>() {
            memory.set_flag(woken, object::AT_REST, false);
        }
    }

    /// Changes one solid, and wakes whatever may have been resting on it.
    pub fn change_solid(
        &mut self,
        memory: &mut GameMemory,
        index: usize,
        change: impl FnOnce(&mut Primitive),
    ) {
        let Some(solid) = self.solids.get_mut(index) else { return };
        let old_center = solid.primitive.position;
        let old_reach = solid.reach;
        let mut primitive = solid.primitive.clone();
        change(&mut primitive);
        *solid = Solid::new(primitive);
        self.has_solid_moved = true;

        let can_fall = memory.all_objects().filter(|it| it.kind.is_item() || it.kind.is_unit());
        let near: Vec<_> = can_fall
            .filter(|&it| memory.position(it).distance(old_center) < old_reach + TOUCHING)
            .collect();
        for woken in near {
            memory.set_flag(woken, object::AT_REST, false);
        }
    }
}

/// Asking it.
impl Terrain {
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    pub fn bsp_index(&self) -> usize {
        self.bsp
    }

    #[inline]
    pub fn structure(&self) -> &Structure {
        &self.level.bsp(self.bsp).structure
    }

    #[inline]
    pub fn is_outside(&self, position: Vec3) -> bool {
        self.structure().is_outside(position)
    }

    /// For a shot or a line of sight.
    #[inline]
    pub fn cast(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.cast_for(Caster::Shot, origin, vector)
    }

    pub fn is_clear(&self, from: Vec3, to: Vec3) -> bool {
        self.cast(from, to - from).is_none()
    }

    pub fn is_clear_for_body(&self, from: Vec3, to: Vec3) -> bool {
        self.cast_for(Caster::Body, from, to - from).is_none()
    }

    /// A stand-in has flat ground around it, since the real map may reach further.
    #[inline]
    pub fn cast_for_motion(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.cast_for(Caster::Body, origin, vector).or_else(|| {
            if !self.level.map.is_stand_in || vector.z >= 0.0 {
                return None;
            }
            let time = (self.level.bounds[0].z - origin.z) / vector.z;
            let point = origin + vector * time;
            let face = Face::default();
            let floor = Surface { time, point, normal: Vec3::Z, is_behind: false, face };
            (0.0..=1.0).contains(&time).then_some(floor)
        })
    }

    /// A script's ray passes through the props, since it has to meet them as the objects that they are.
    #[inline]
    pub fn cast_for(&self, caster: Caster, origin: Vec3, vector: Vec3) -> Option<Surface> {
        let found = self.structure().cast(origin, vector, self.filter(caster));
        if self.solids.is_empty() && self.props.is_empty() {
            return found;
        }
        let ray = valid_ray(origin, vector)?;
        let on_prop = if caster == Caster::Script { None } else { self.props.cast(&ray, caster) };
        let on_solids = self.solids.iter().filter_map(|solid| solid.cast(origin, vector));
        on_solids.chain(on_prop).chain(found).min_by(|one, other| one.time.total_cmp(&other.time))
    }

    /// Visits the steep faces that may stop a body in the search's box.
    #[inline]
    pub fn each_wall(&self, search: WallSearch, mut visit: impl FnMut(&Wall)) {
        if !search.center.is_finite() {
            return;
        }
        let filter = self.filter(Caster::Body);
        self.structure().each_wall(search, |wall| {
            if filter.is_stopped_by(wall.face) {
                visit(wall);
            }
        });
        if !self.props.is_empty() {
            self.props.each_wall(search, &mut visit);
        }
        for solid in &self.solids {
            solid.each_wall(search, &mut visit);
        }
    }

    /// They are found once for all servers, on the map as it starts.
    pub fn routes(&self, travel: Travel) -> &Routes {
        self.level.bsp(self.bsp).routes[travel as usize].get_or_init(|| {
            let memory = GameMemory::with_only_tags(&self.level);
            let props = Props::as_placed(&memory, &self.level);
            let mut untouched = Self { bsp: self.bsp, props, ..Self::new(self.level.clone()) };
            untouched.reset();
            Routes::new(&untouched, &memory, travel)
        })
    }

    #[inline]
    fn filter(&self, caster: Caster) -> Filter<'_> {
        Filter { caster, broken_panes: &self.broken_panes }
    }
}

//! What Megalo knows of each of the world's objects, and making and removing them.

use sappsim_halo::layout::{object, tag};
use sappsim_halo::{ObjectId, ObjectKind, TICKS_PER_SECOND};
use sappsim_world::{Object, Origin, Spawn, State};

use super::shown::Display;
use super::space::{Attachment, Pose, Shape};
use super::variables::Variables;
use super::{Run, deaths};
use crate::object_types::{Build, type_of_tag};
use crate::problem::ProblemKind;
use crate::program::{Scope, Value};

/// The engine has room for the script data of this many objects.
const MAX_DATA_COUNT: usize = 512;
/// A flag or a ball that may be collected goes when it has lain this long, as other items do.
const IDLE_TICKS: u32 = 30 * TICKS_PER_SECOND;
const PROP_RADIUS: f32 = 0.2;
const BOUNDARY_TYPES: [&str; 2] = ["kill_boundary", "soft_kill_boundary"];

pub struct Body {
    pub id: ObjectId,
    /// The index of its type. Scenery, and whatever else Reach has no name for, has none.
    pub kind: Option<u16>,
    pub build: Build,
    pub label: Option<u8>,
    pub team: Value,
    pub spawn_sequence: i16,
    pub shape: Shape,
    pub name: Option<String>,
    pub attachment: Option<Attachment>,
    pub children: Vec<ObjectId>,
    pub device: Device,
    pub data: Option<Box<Data>>,
    /// It was made with `never_garbage_collect`, which cannot be taken back.
    pub is_kept_for_good: bool,
    idle_ticks: u32,
}

pub struct Data {
    pub variables: Variables,
    pub shown: Display,
}

#[derive(Default)]
pub struct Device {
    pub power: i32,
    position: f32,
    target: f32,
    /// In a tick.
    speed: f32,
}

impl Device {
    pub fn set_power(&mut self, power: i32) {
        self.power = power.clamp(0, 100);
    }

    pub fn position(&self) -> i32 {
        self.position.round() as i32
    }

    pub fn move_to(&mut self, target: i32, seconds: i32) {
        let target = target.clamp(0, 100) as f32;
        if seconds <= 0 {
            self.position = target;
            self.target = target;
        } else if target != self.target {
            self.target = target;
            self.speed =
                (target - self.position).abs() / (seconds as f32 * TICKS_PER_SECOND as f32);
        }
    }

    fn advance(&mut self) {
        self.position += (self.target - self.position).clamp(-self.speed, self.speed);
    }
}

impl Run<'_> {
    /// Runs `action` on the world's object, if `value` is one that exists.
    pub(crate) fn on_object<T>(
        &self,
        value: Value,
        action: impl FnOnce(&mut State, Object) -> T,
    ) -> Option<T> {
        self.engine.with(|state| state.object(value.object()?).map(|it| action(state, it)))
    }

    /// `None` for a projectile, and for an object that is gone.
    pub(crate) fn body(&mut self, id: ObjectId) -> Option<&mut Body> {
        let found = self
            .on_object(Value::Object(id), |_, it| it)
            .filter(|it| it.kind != ObjectKind::Projectile)?;
        let slot = usize::from(id.slot());
        if self.bodies.get(slot).and_then(Option::as_ref).is_none_or(|body| body.id != id) {
            self.adopt(found);
        }
        self.bodies[slot].as_mut()
    }

    /// Starts a record of an object that the world has made.
    fn adopt(&mut self, found: Object) {
        let slot = usize::from(found.id.slot());
        self.forget(slot);
        let path =
            self.engine.with(|state| state.memory.tags().path(state.get(found, object::TAG)));
        let name = match self.carrier_of_biped(found.id) {
            Some(player) if self.is_monitor(player) => Some("monitor"),
            Some(player) if self.is_elite(player) => Some("elite"),
            _ if found.kind == ObjectKind::Biped => Some("spartan"),
            _ => path.and_then(|path| type_of_tag(&path)),
        };
        let body = Body {
            id: found.id,
            kind: name.and_then(|name| self.script.type_index(name)),
            build: name.map_or(Build::Fixture, Build::of_type),
            label: None,
            team: Value::None,
            spawn_sequence: 0,
            shape: Shape::None,
            name: None,
            attachment: None,
            children: Vec::new(),
            device: Device::default(),
            data: None,
            is_kept_for_good: false,
            idle_ticks: 0,
        };
        let length = self.bodies.len().max(slot + 1);
        self.bodies.resize_with(length, || None);
        self.bodies[slot] = Some(body);
    }

    /// Drops the record in `slot`, and deletes what was attached to its object.
    fn forget(&mut self, slot: usize) {
        let mut slots = vec![slot];
        while let Some(slot) = slots.pop() {
            let Some(gone) = self.bodies.get_mut(slot).and_then(Option::take) else { continue };
            self.data_count -= usize::from(gone.data.is_some());
            self.boundaries.retain(|&boundary| boundary != gone.id);
            let parent =
                gone.attachment.and_then(|it| self.bodies[usize::from(it.parent.slot())].as_mut());
            if let Some(parent) = parent {
                parent.children.retain(|&child| child != gone.id);
            }
            for child in gone.children {
                if self.carrier_of_biped(child).is_some() {
                    self.loosen(child);
                } else if self.on_object(Value::Object(child), |_, _| ()).is_some() {
                    self.engine.remove_object(child);
                    slots.push(child.slot().into());
                }
            }
        }
    }

    pub(super) fn forget_objects(&mut self) {
        self.bodies.clear();
        self.boundaries.clear();
        self.data_count = 0;
    }

    pub(super) fn follow_objects(&mut self) {
        let known: Vec<_> = self.bodies.iter().flatten().map(|body| body.id).collect();
        for id in known {
            let is_lying = self.on_object(Value::Object(id), |state, it| {
                state.parent(it).is_none() && !state.flag(it, object::NEVER_GARBAGE)
            });
            let body = self.bodies[usize::from(id.slot())].as_mut().filter(|body| body.id == id);
            match (body, is_lying) {
                (Some(body), Some(is_lying)) => {
                    body.device.advance();
                    let is_idle = is_lying
                        && body.attachment.is_none()
                        && matches!(body.build, Build::Carried { .. });
                    body.idle_ticks = if is_idle { body.idle_ticks + 1 } else { 0 };
                    if body.idle_ticks > IDLE_TICKS {
                        self.delete(id);
                    }
                }
                (Some(_), None) => self.forget(id.slot().into()),
                (None, _) => {}
            }
        }
        let all: Vec<_> = self.engine.with(|state| state.all_objects().map(|it| it.id).collect());
        // Looking an object up gives it a body.
        for id in all {
            self.body(id);
        }
        self.bring_children_along();
    }

    /// An object's script data, which is made when it is first written, while there is room.
    pub(super) fn data(&mut self, id: ObjectId) -> Option<&mut Data> {
        if self.body(id)?.data.is_none() {
            if self.data_count == MAX_DATA_COUNT {
                self.report_once(ProblemKind::ObjectLimit, ("data", 0), |_| {
                    format!("{MAX_DATA_COUNT} objects hold script data already, so the game silently drops this and any more")
                });
                return None;
            }
            let variables = self.blank[Scope::Object as usize].clone();
            self.body(id)?.data = Some(Box::new(Data { variables, shown: Display::default() }));
            self.data_count += 1;
        }
        self.body(id)?.data.as_deref_mut()
    }

    /// Every object, or those of a label in the order of their spawn sequence.
    pub(crate) fn objects(&self, label: Option<u8>) -> Vec<ObjectId> {
        let mut bodies: Vec<_> = self
            .bodies
            .iter()
            .flatten()
            .filter(|body| label.is_none_or(|it| self.fits(body, it)))
            .collect();
        if label.is_some() {
            bodies.sort_by_key(|body| body.spawn_sequence);
        }
        bodies.into_iter().map(|body| body.id).collect()
    }

    pub(crate) fn has_label(&mut self, id: ObjectId, label: u8) -> bool {
        self.body(id).is_some()
            && self.bodies[usize::from(id.slot())]
                .as_ref()
                .is_some_and(|body| self.fits(body, label))
    }

    fn fits(&self, body: &Body, index: u8) -> bool {
        let Some(Some(label)) = self.script.labels.get(usize::from(index)) else { return false };
        let guessed_kind = self.script.label_guesses[usize::from(index)].kind;
        if self.places_labels && guessed_kind.is_some() {
            return body.kind == guessed_kind;
        }
        let is_filter = label.name.is_none()
            && (label.kind.is_some() || label.team.is_some() || label.spawn_sequence.is_some());
        (is_filter || body.label == Some(index))
            && label.kind.as_ref().is_none_or(|name| {
                body.kind.is_some_and(|it| self.script.types[usize::from(it)] == *name)
            })
            && label.team.is_none_or(|team| body.team == Value::Team(team as u8))
            && label.spawn_sequence.is_none_or(|number| body.spawn_sequence == number)
    }

    pub(crate) fn build_of(&self, kind: u16) -> Build {
        self.script.builds.get(usize::from(kind)).copied().unwrap_or(Build::Fixture)
    }

    /// Nothing is made of a type past the map's list, or when the world is full.
    pub(crate) fn create(&mut self, kind: u16, pose: Pose) -> Option<ObjectId> {
        if usize::from(kind) >= self.script.types.len() {
            return None;
        }
        let build = self.build_of(kind);
        let tag = self.engine.with(|state| {
            let class = match build {
                Build::Biped => {
                    return Some(
                        state
                            .get(state.global(tag::globals::MULTIPLAYER), tag::multiplayer::BIPED)
                            .id,
                    );
                }
                Build::Vehicle(_) => ObjectKind::Vehicle,
                Build::Equipment(_) => ObjectKind::Equipment,
                _ => ObjectKind::Weapon,
            };
            state.memory.tags().find(class.class(), build.tag_path()?)
        });
        let origin =
            if matches!(build, Build::Carried { .. }) { Origin::Objective } else { Origin::Script };
        let made = match (tag, build) {
            (Some(tag), _) => self.engine.spawn(Spawn::new(tag, pose.position, 0.0, origin)),
            (None, Build::Fixture) => {
                self.engine.spawn_body(ObjectKind::Scenery, pose.position, 0.0)
            }
            (None, Build::Prop | Build::Ability) => {
                self.engine.spawn_body(ObjectKind::Garbage, pose.position, PROP_RADIUS)
            }
            (None, _) => {
                self.report_once(ProblemKind::Unsupported, ("tag", kind as u8), |script| {
                    format!(
                        "this map lacks the tag that stands for {}, so it is a plain prop here",
                        script.types[usize::from(kind)]
                    )
                });
                self.engine.spawn_body(ObjectKind::Garbage, pose.position, PROP_RADIUS)
            }
        };
        let Some(made) = made else {
            self.report_once(ProblemKind::ObjectLimit, ("objects", 0), |_| {
                "the world has no room for this object: objects are made faster than they are deleted".into()
            });
            return None;
        };
        let body = self.body(made.id)?;
        body.kind = Some(kind);
        body.build = build;
        if BOUNDARY_TYPES.contains(&self.script.types[usize::from(kind)].as_str()) {
            self.boundaries.push(made.id);
        }
        self.set_pose(made.id, pose);
        Some(made.id)
    }

    /// A player whose biped it is spawns again at once.
    pub(crate) fn delete(&mut self, id: ObjectId) -> Option<()> {
        self.body(id)?;
        self.engine.remove_object(id);
        self.forget(id.slot().into());
        Some(())
    }

    pub(crate) fn kill(&mut self, id: ObjectId, is_silent: bool) -> Option<()> {
        match self.on_object(Value::Object(id), |_, it| it.kind)? {
            ObjectKind::Biped => self.engine.slay(id, !is_silent),
            // It lasts until the script has heard of its death.
            ObjectKind::Vehicle if self.deaths.iter().all(|death| death.killed != id) => {
                self.deaths.push_back(deaths::ObjectDeath::of_wreck(id))
            }
            ObjectKind::Vehicle => {}
            _ => self.delete(id)?,
        }
        Some(())
    }

    pub(crate) fn keep_from_collection(&mut self, id: ObjectId, is_kept: bool) -> Option<()> {
        let is_kept = is_kept || self.body(id)?.is_kept_for_good;
        self.on_object(Value::Object(id), |state, it| {
            state.set_flag(it, object::NEVER_GARBAGE, is_kept)
        })
    }

    /// A biped's weapons, the one in its hands first.
    pub(crate) fn weapons(&self, biped: ObjectId) -> Option<Vec<ObjectId>> {
        self.on_object(Value::Object(biped), |state, it| {
            let mut slots = state.weapons(it);
            slots.rotate_left(state.weapon_slot(it));
            (it.kind == ObjectKind::Biped)
                .then(|| slots.into_iter().flatten().map(|weapon| weapon.id).collect())
        })?
    }

    /// The player who holds a weapon or wears an ability.
    pub(crate) fn carrier(&self, id: ObjectId) -> Option<u8> {
        let wearer = self.players.iter().position(|player| player.ability == Some(id));
        let holder = || {
            self.on_object(Value::Object(id), |state, it| {
                state.parent(it).filter(|_| it.kind == ObjectKind::Weapon)
            })?
        };
        wearer.map(|slot| slot as u8).or_else(|| self.carrier_of_biped(holder()?.id))
    }

    /// The player whose biped this is.
    pub(crate) fn carrier_of_biped(&self, id: ObjectId) -> Option<u8> {
        self.engine.with(|state| {
            Some(state.controller(state.object_of_kind(id, ObjectKind::Biped)?)?.index.machine()
                as u8)
        })
    }
}

//! The map's named objects and primitives: finding, moving, turning and scaling them.

use std::collections::BTreeMap;

use glam::{Quat, Vec3};
use sappsim_halo::layout::{object, tag};
use sappsim_halo::{ObjectId, text};
use sappsim_world::{Object, State, degrees_of, rotation_of};

use crate::{Error, Result, Scene};

const MAX_COORDINATE: f32 = 1e6;
const SCALES: std::ops::RangeInclusive<f32> = 1e-3..=1e3;

/// The angles that objects have been given, by their slots. Worked out from a rotation, they
/// would jump as the one about y passes 90°.
#[derive(Default)]
pub struct Rotations(BTreeMap<u16, Vec3>);

#[derive(Clone, Copy)]
enum Thing {
    Solid(usize),
    Object(Object),
}

pub struct WorldObject<'a> {
    state: &'a mut State,
    rotations: &'a mut Rotations,
    thing: Thing,
}

impl Scene<'_> {
    /// The object `Name` at the root, or `/Folder/Name`, in any case. Of several, it is the first.
    pub fn world_object(&mut self, path: &str) -> Option<WorldObject<'_>> {
        self.find(path).map(|thing| self.lend(thing))
    }

    /// The same, for a script that cannot do without it.
    pub fn expect_object(&mut self, path: &str) -> Result<WorldObject<'_>> {
        let thing = self.find(path).ok_or_else(|| {
            let paths: Vec<_> = self.named().map(|it| it.0).collect();
            let name = |path: &str| path.rsplit('/').next().unwrap_or_default().to_lowercase();
            let hint = match paths.iter().find(|own| name(own) == name(path)) {
                Some(own) => format!(" (did you mean '{own}'?)"),
                None => text::did_you_mean(&plain(path), paths.iter().map(String::as_str)),
            };
            Error(format!("the map has no object '{path}'{hint}"))
        })?;
        Ok(self.lend(thing))
    }

    /// Any of the world's objects, named or not.
    pub fn object_with_id(&mut self, id: ObjectId) -> Option<WorldObject<'_>> {
        self.state.object(id).map(|found| self.lend(Thing::Object(found)))
    }

    fn find(&self, path: &str) -> Option<Thing> {
        let wanted = plain(path);
        self.named().find(|(own, _)| own.to_lowercase() == wanted).map(|it| it.1)
    }

    fn lend(&mut self, thing: Thing) -> WorldObject<'_> {
        WorldObject { state: self.state, rotations: self.rotations, thing }
    }

    fn named(&self) -> impl Iterator<Item = (String, Thing)> {
        let state = &*self.state;
        let names = self.state.object_names();
        let solids = state.solids().iter().enumerate();
        let solids = solids
            .filter_map(|(index, it)| Some((it.primitive.path.clone()?, Thing::Solid(index))));
        solids.chain(state.all_objects().filter_map(move |it| {
            let index = usize::try_from(state.get(it, object::NAME_INDEX)).ok()?;
            let path = state.level.map.object_paths.get(index).cloned();
            Some((path.or_else(|| Some(format!("/{}", names.get(index)?)))?, Thing::Object(it)))
        }))
    }
}

impl WorldObject<'_> {
    /// What the world knows it by. A primitive has no ID.
    pub fn id(&self) -> Option<ObjectId> {
        if let Thing::Object(it) = self.thing { Some(it.id) } else { None }
    }

    pub fn position(&self) -> Vec3 {
        match self.thing {
            Thing::Solid(index) => self.state.solids()[index].primitive.position,
            Thing::Object(it) => self.state.position(it),
        }
    }

    pub fn set_position(&mut self, position: Vec3) -> Result {
        check("a position", position, -MAX_COORDINATE..=MAX_COORDINATE)?;
        match self.thing {
            Thing::Solid(index) => self.state.change_solid(index, |it| it.position = position),
            Thing::Object(it) => self.state.place(self.loose(it)?, position, self.orientation()),
        }
        Ok(())
    }

    /// Degrees about the world's x, then y, then z. Each stays within a turn of 0.
    pub fn rotation(&self) -> Vec3 {
        match self.thing {
            Thing::Solid(index) => self.state.solids()[index].primitive.rotation,
            Thing::Object(it) => {
                let given = self.rotations.0.get(&it.id.slot()).copied();
                let actual = self.orientation();
                let still_holds = |&given: &Vec3| {
                    [actual, -actual].iter().any(|it| it.abs_diff_eq(rotation_of(given), 1e-5))
                };
                given.filter(still_holds).unwrap_or_else(|| degrees_of(actual))
            }
        }
    }

    pub fn set_rotation(&mut self, degrees: Vec3) -> Result {
        check("a rotation", degrees, -MAX_COORDINATE..=MAX_COORDINATE)?;
        let degrees = degrees.map(|angle| angle % 360.0);
        match self.thing {
            Thing::Solid(index) => self.state.change_solid(index, |it| it.rotation = degrees),
            Thing::Object(it) => {
                self.state.place(self.loose(it)?, self.position(), rotation_of(degrees));
                self.rotations.0.insert(it.id.slot(), degrees);
            }
        }
        Ok(())
    }

    /// The rotation that takes x to its forward, and z to its up.
    pub fn orientation(&self) -> Quat {
        match self.thing {
            Thing::Solid(_) => rotation_of(self.rotation()),
            Thing::Object(it) => self.state.rotation(it),
        }
    }

    pub fn scale(&self) -> Vec3 {
        match self.thing {
            Thing::Solid(index) => self.state.solids()[index].primitive.scale,
            Thing::Object(it) => Vec3::splat(self.state.get(it, object::SCALE)),
        }
    }

    /// Only a primitive can have a scale for each axis.
    pub fn set_scale(&mut self, scale: Vec3) -> Result {
        check("a scale", scale, SCALES)?;
        match self.thing {
            Thing::Solid(index) => self.state.change_solid(index, |it| it.scale = scale),
            Thing::Object(_) if scale != Vec3::splat(scale.x) => {
                return Err(Error(
                    "only a primitive can have a different scale on each axis".into(),
                ));
            }
            Thing::Object(it) => {
                let radius = self.state.get(self.state.definition(it), tag::object::RADIUS);
                self.state.set(it, object::SCALE, scale.x);
                self.state.set(it, object::RADIUS, radius * scale.x);
            }
        }
        Ok(())
    }

    fn loose(&self, it: Object) -> Result<Object> {
        let is_loose = self.state.parent(it).is_none();
        is_loose
            .then_some(it)
            .ok_or_else(|| Error("the object is held or seated, and moves with its parent".into()))
    }
}

fn plain(path: &str) -> String {
    format!("/{}", path.replace('\\', "/").trim_start_matches('/').to_lowercase())
}

fn check(what: &str, vector: Vec3, range: std::ops::RangeInclusive<f32>) -> Result {
    if vector.to_array().iter().all(|number| range.contains(number)) {
        return Ok(());
    }
    Err(Error(format!("{what} is from {} to {}, and not {vector}", range.start(), range.end())))
}

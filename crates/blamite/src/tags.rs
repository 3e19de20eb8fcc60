//! Tags by path. Changes last until the next map is loaded, and never reach the disk.

use sappsim_halo::layout::{object, tag};
use sappsim_halo::{Address, TICKS_PER_SECOND, TagId, text};
use sappsim_world::State;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::fields::{Place, TagKind, split_path};
use crate::{Color, Error, Result, Scene};

pub const GLOBALS: &str = "globals/globals.globals";
/// A [`Color`] of the globals. Halo's own tag lacks it, so it is kept beside the tag.
pub const CLEAR_COLOR: &str = "render_target_clear_color";

pub struct Tag<'a> {
    state: &'a mut State,
    kind: &'static TagKind,
    id: TagId,
    data: Address,
}

impl Scene<'_> {
    /// The tag at a path such as `weapons/pistol/pistol.weapon`, in any case and with either slash.
    pub fn tag(&mut self, path: &str) -> Result<Tag<'_>> {
        let (kind, stem) = split_path(path).map_err(Error)?;
        let tags = self.state.memory.tags();
        let found = tags.find(kind.class, &stem).and_then(|id| Some((id, tags.data(id)?)));
        let (id, data) = found.ok_or_else(|| {
            let others = tags
                .ids()
                .filter(|&id| tags.class(id) == Some(kind.class))
                .filter_map(|id| tags.path(id));
            let others: Vec<_> =
                others.map(|it| format!("{}.{}", it.replace('\\', "/"), kind.extension)).collect();
            Error(format!(
                "the map has no tag '{path}'{}",
                text::did_you_mean(path, others.iter().map(String::as_str))
            ))
        })?;
        Ok(Tag { state: self.state, kind, id, data })
    }

    pub fn globals(&mut self) -> Result<Tag<'_>> {
        self.tag(GLOBALS)
    }

    pub fn poke_tag(&mut self, path: &str) -> Result {
        self.tag(path).map(|mut tag| tag.poke())
    }
}

impl Tag<'_> {
    /// Reads a field, such as `magazines[0].max_loaded`, as a number, `bool`, `String` or array.
    pub fn get<T: DeserializeOwned>(&self, field: &str) -> Result<T> {
        let value = if self.is_clear_color(field) {
            let [r, g, b] = self.state.clear_color;
            serde_json::to_value(Color { r, g, b }).unwrap_or_default()
        } else {
            self.find(field)?.read(&self.state.memory)
        };
        serde_json::from_value(value)
            .map_err(|error| Error(format!("cannot read '{field}': {error}")))
    }

    pub fn set(&mut self, field: &str, value: impl Serialize) -> Result {
        let value = serde_json::to_value(value).unwrap_or_default();
        let refusal = |wanted: &str| Error(format!("'{field}' takes {wanted}, and not {value}"));
        if !self.is_clear_color(field) {
            return self
                .find(field)?
                .write(&mut self.state.memory, &value)
                .map_err(|wanted| refusal(&wanted));
        }
        let channels =
            serde_json::from_value(value.clone()).ok().map(|Color { r, g, b }| [r, g, b]);
        let channels = channels.filter(|it| it.iter().all(|channel| (0.0..=1.0).contains(channel)));
        self.state.clear_color = channels.ok_or_else(|| refusal("r, g and b, each from 0 to 1"))?;
        Ok(())
    }

    /// Works out again whatever the engine derives from the tag, in it and in live objects.
    pub fn poke(&mut self) {
        let state = &mut *self.state;
        let data = self.data;
        match self.kind.extension {
            "globals" => {
                let falling = state.get(data, tag::globals::FALLING).first;
                let gravity = state.gravity();
                let speed = |height: f32| (2.0 * gravity * height).max(0.0).sqrt();
                state.set(
                    falling,
                    tag::falling::HARMFUL_SPEED,
                    state.get(falling, tag::falling::HARMFUL_DISTANCE).map(speed),
                );
                state.set(
                    falling,
                    tag::falling::MAX_SPEED,
                    speed(state.get(falling, tag::falling::MAX_DISTANCE)),
                );
            }
            "model_collision_geometry" => {
                let ticks =
                    state.get(data, tag::collision::RECHARGE_SECONDS) * TICKS_PER_SECOND as f32;
                state.set(data, tag::collision::RECHARGE_PER_TICK, ticks.max(1.0).recip());
            }
            _ => {}
        }
        for live in state.all_objects().collect::<Vec<_>>() {
            let is_own = state.get(live, object::TAG) == self.id;
            if is_own {
                state.set(
                    live,
                    object::RADIUS,
                    state.get(data, tag::object::RADIUS) * state.get(live, object::SCALE),
                );
            }
            if live.kind.is_unit()
                && (is_own
                    || state.get(state.definition(live), tag::object::COLLISION).id == self.id)
            {
                let [health, shield] = state.usual_vitality(live);
                state.set(live, object::MAX_HEALTH, health);
                state.set(live, object::MAX_SHIELD, shield);
            }
        }
    }

    fn is_clear_color(&self, field: &str) -> bool {
        self.kind.extension == "globals" && field.eq_ignore_ascii_case(CLEAR_COLOR)
    }

    fn find(&self, field: &str) -> Result<Place> {
        self.kind.find(&self.state.memory, self.data, field).map_err(Error)
    }
}

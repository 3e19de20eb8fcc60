//! What both commands and Lua functions do to players and objects.

use glam::Vec3;
use sappsim_findings::Gap;
use sappsim_halo::layout::object;
use sappsim_halo::{ObjectId, ObjectKind, TagClass, TagId, tags};
use sappsim_world::{Origin, PlayerIndex};

use super::Server;
use crate::files::{Area, Place, Spot};
use crate::{Guess, Kind, Want};

impl Server {
    pub fn kill(&self, index: PlayerIndex) {
        self.promptly_to(index, |server, index| server.engine().kill(index));
    }

    pub fn assign_weapon(&self, index: PlayerIndex, weapon: ObjectId) -> bool {
        if self.guesses.holds(Guess::ScriptActionsRaiseEvents) {
            return self.engine().take_weapon(index, weapon).is_some();
        }
        self.engine().assign_weapon(index, weapon).is_some()
    }

    pub fn drop_weapon(&self, index: PlayerIndex) {
        if self.guesses.holds(Guess::ScriptActionsRaiseEvents) {
            self.engine().drop_weapon(index);
        } else {
            self.engine().toss_weapon(index);
        }
    }

    pub fn enter_vehicle(&self, index: PlayerIndex, vehicle: ObjectId, seat: usize) -> bool {
        if self.guesses.holds(Guess::ScriptActionsRaiseEvents) {
            return self.engine().enter_vehicle(index, vehicle, seat);
        }
        self.engine().seat(index, vehicle, seat)
    }

    /// Deletes an object, with the manual's warning if the game depends on it.
    pub fn destroy_object(&self, id: ObjectId) {
        let critical = self.with(|state| {
            let doomed = state.object(id)?;
            let what = match (doomed.origin, doomed.kind) {
                (Origin::Objective, _) => "the game's flag or ball",
                (Origin::Map, ObjectKind::Vehicle) => "a vehicle that the map placed",
                _ => return None,
            };
            Some(format!("{what} ({})", state.memory.tags().path(state.get(doomed, object::TAG))?))
        });
        if let Some(what) = critical {
            self.report(
                Kind::CriticalObject,
                format!("destroys {what}; SAPP's manual warns that this may crash the server"),
            );
        }
        self.engine().destroy(id);
    }

    /// Finds a tag. If the real map may have it although we do not, that is reported.
    pub fn find_tag(&self, class: TagClass, path: &str) -> Option<TagId> {
        let found = self.with(|state| state.memory.tags().find(class, path));
        if found.is_some() {
            return found;
        }
        self.gaps.want(Want::Tag { class: class.to_string(), path: path.into() });
        let may_be_real = self.may_lack_real_tag(class, path);
        if may_be_real {
            let what = format!("the tag {class} '{path}'");
            let reason = if self.with(|state| state.level.map.is_from_tag_folder) {
                format!("of a tag folder's {class} tags, only those that play leads to are listed")
            } else {
                format!("the stand-in maps have no {class} tags")
            };
            let message = format!("{what} may be in the real map, but {reason}");
            self.report(Kind::MissingTag, message);
            self.scripts.note_gap(Gap::Tag, &what);
        }
        let is_pretended = self.gaps.is_answered_otherwise(Gap::Tag)
            && (may_be_real || tags::made_up::may_be_own(class, path));
        if !is_pretended {
            return None;
        }
        self.with(|state| {
            let tags = state.memory.tags();
            tags.ids().find(|&id| tags.class(id) == Some(class)).or(tags.ids().last())
        })
    }

    /// The middle of each area on this map.
    pub fn area_centers(&self) -> Vec<Vec3> {
        let map = self.map_name();
        let areas = self.rows::<Area>();
        areas.iter().filter(|area| area.is_on(&map)).map(|area| area.region.center()).collect()
    }

    pub fn may_lack_real_tag(&self, class: TagClass, path: &str) -> bool {
        self.with(|state| state.level.map.may_lack_tag(class, path))
    }

    /// A place that `loc_add` has named on this map.
    pub fn location(&self, name: &str) -> Option<Vec3> {
        let map = self.map_name();
        let spots = self.rows::<Spot>();
        let found = spots.iter().find(|spot| spot.is(&map, name)).map(|spot| spot.position);
        if found.is_none() && self.scripts.is_running() {
            self.gaps.want(Want::Location(name.into()));
        }
        found
    }

    pub(crate) fn map_name(&self) -> String {
        self.with(|state| state.level.map.name.clone())
    }
}

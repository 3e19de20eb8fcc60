//! What both commands and Lua functions do to players and objects.

use glam::Vec3;
use sappsim_halo::layout::object;
use sappsim_halo::{ObjectId, ObjectKind, TagClass, TagId, tags};
use sappsim_world::{Origin, PlayerIndex};

use super::Server;
use crate::files::{Place, Spot};
use crate::{Guess, Kind};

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
        let (found, is_list_complete) = self.with(|state| {
            let is_list_complete = state.level.map.has_all_tags || tags::lists_class_in_full(class);
            (state.memory.tags().find(class, path), is_list_complete)
        });
        if found.is_none() && !is_list_complete && tags::is_class(class) {
            let what = format!("the tag {class} '{path}'");
            self.report(
                Kind::MissingTag,
                format!(
                    "{what} may be in the real map, but the stand-in maps have no {class} tags"
                ),
            );
            self.scripts.note_gap(&what);
        }
        found
    }

    /// A place that `loc_add` has named on this map.
    pub fn location(&self, name: &str) -> Option<Vec3> {
        let map = self.map_name();
        self.rows::<Spot>().iter().find(|spot| spot.is(&map, name)).map(|spot| spot.position)
    }

    pub(crate) fn map_name(&self) -> String {
        self.with(|state| state.level.map.name.clone())
    }
}

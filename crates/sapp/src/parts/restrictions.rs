//! The objects that a team or a player may not use, for the rest of the game.

use sappsim_halo::{ObjectKind, TagId};
use sappsim_world::Team;

/// What one team or one player may not use.
#[derive(Default)]
pub struct Restrictions {
    tags: Vec<TagId>,
    all_objects: bool,
    all_vehicles: bool,
}

impl Restrictions {
    pub fn forbids(&self, tag: TagId, kind: ObjectKind) -> bool {
        self.all_objects
            || (kind == ObjectKind::Vehicle && self.all_vehicles)
            || self.tags.contains(&tag)
    }

    pub fn forbid(&mut self, tags: &[TagId]) {
        self.allow(tags);
        self.tags.extend(tags);
    }

    pub fn allow(&mut self, tags: &[TagId]) {
        self.tags.retain(|tag| !tags.contains(tag));
    }

    pub fn set_all_objects(&mut self, is_forbidden: bool) {
        self.all_objects = is_forbidden;
    }

    pub fn set_all_vehicles(&mut self, is_forbidden: bool) {
        self.all_vehicles = is_forbidden;
    }
}

#[derive(Default)]
pub struct TeamRestrictions([Restrictions; 2]);

impl TeamRestrictions {
    pub fn of(&mut self, team: Team) -> &mut Restrictions {
        &mut self.0[team as usize]
    }

    /// Each tag that is forbidden, with its team unless it is forbidden to both.
    pub fn list(&self) -> Vec<(TagId, Option<Team>)> {
        let [red, blue] = self.0.each_ref().map(|restrictions| &restrictions.tags);
        let of_red = red.iter().map(|tag| (*tag, (!blue.contains(tag)).then_some(Team::Red)));
        let of_blue_alone = blue.iter().filter(|tag| !red.contains(tag));
        of_red.chain(of_blue_alone.map(|tag| (*tag, Some(Team::Blue)))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_that_both_teams_lack_is_listed_once() {
        let mut teams = TeamRestrictions::default();
        teams.of(Team::Red).forbid(&[TagId(1), TagId(2)]);
        teams.of(Team::Blue).forbid(&[TagId(3), TagId(2)]);
        let expected =
            [(TagId(1), Some(Team::Red)), (TagId(2), None), (TagId(3), Some(Team::Blue))];
        assert_eq!(teams.list(), expected);
    }
}

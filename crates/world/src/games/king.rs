//! King of the hill: everyone inside the hill earns time.

use glam::{Vec2, Vec3};
use sappsim_halo::PlayerId;
use sappsim_halo::layout::{king, king_options};
use sappsim_halo::map::marker;

use crate::state::seconds_to_ticks;
use crate::{Player, State};

const MAX_CORNERS: usize = 12;
/// How far below and above its corners a hill reaches.
const DEPTH: f32 = 0.6;
const HEIGHT: f32 = 0.8;
/// A hill with a single corner is a square this far around it.
const LONE_CORNER_REACH: f32 = 1.0;

impl State {
    /// Makes the hill at `position` in the list of the map's hills the active one.
    pub(super) fn move_hill(&mut self, position: usize) {
        let mut numbers: Vec<_> =
            self.markers(marker::HILL_CORNER).map(|corner| corner.usage).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let number = numbers.get(position % numbers.len().max(1));
        let own = self.markers(marker::HILL_CORNER).filter(|corner| Some(&corner.usage) == number);
        let mut corners: Vec<_> = own.map(|corner| corner.position).take(MAX_CORNERS).collect();
        if let [lone] = corners[..] {
            let offsets = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
            corners = offsets.map(|(x, y)| lone + Vec3::new(x, y, 0.0) * LONE_CORNER_REACH).into();
        }
        let center = corners.iter().sum::<Vec3>() / corners.len().max(1) as f32;
        let angle = |corner: &Vec3| (*corner - center).truncate().to_angle();
        corners.sort_by(|one, other| angle(one).total_cmp(&angle(other)));

        let globals = self.image.king;
        self.progress.hill = position;
        self.set(globals, king::CORNER_COUNT, corners.len() as i32);
        for (index, corner) in corners.into_iter().enumerate() {
            self.set(globals, king::CORNERS.at(index), corner);
            self.set(globals, king::OUTLINE.at(index), corner.truncate().into());
        }
        self.set(globals, king::CENTER, center);
        self.set(globals, king::TICKS_UNTIL_MOVE, seconds_to_ticks(self.hill_seconds as f32));
    }

    pub fn hill_center(&self) -> Vec3 {
        self.get(self.image.king, king::CENTER)
    }

    fn is_in_hill(&self, position: Vec3) -> bool {
        let globals = self.image.king;
        let count = (self.get(globals, king::CORNER_COUNT) as usize).min(MAX_CORNERS);
        let height = |index| self.get(globals, king::CORNERS.at(index)).z;
        let corner = |index| Vec2::from(self.get(globals, king::OUTLINE.at(index % count)));
        let is_inside = |edge| {
            (corner(edge + 1) - corner(edge)).perp_dot(position.truncate() - corner(edge)) >= 0.0
        };
        count >= 3
            && (0..count).all(is_inside)
            && (0..count).any(|index| position.z >= height(index) - DEPTH)
            && (0..count).any(|index| position.z <= height(index) + HEIGHT)
    }

    pub(super) fn play_king(&mut self) -> Vec<Player> {
        let (globals, now) = (self.image.king, self.ticks());
        if self.option(king_options::MOVING_HILL) {
            self.update(globals, king::TICKS_UNTIL_MOVE, |ticks| ticks.saturating_sub(1));
            if self.get(globals, king::TICKS_UNTIL_MOVE) <= 0 {
                self.move_hill(self.progress.hill + 1);
            }
        }
        let inside = self.all_living().filter(|&(_, biped)| self.is_in_hill(self.position(biped)));
        let mut kings: Vec<_> = inside.map(|(player, _)| player).collect();
        self.set(
            globals,
            king::IN_HILL,
            std::array::from_fn(|slot| kings.iter().any(|it| it.slot() == slot)),
        );

        let is_contested =
            kings.iter().any(|&it| self.team_number(it) != self.team_number(kings[0]));
        let occupancy = i32::from(!kings.is_empty()) + i32::from(is_contested);
        let is_unchanged = occupancy == self.get(globals, king::OCCUPANCY);
        self.update(globals, king::OCCUPANCY_TICKS, |ticks| {
            if is_unchanged { ticks.saturating_add(1) } else { 0 }
        });
        self.set(globals, king::OCCUPANCY, occupancy);
        self.set(
            globals,
            king::OCCUPANT,
            kings.first().filter(|_| !is_contested).map_or(PlayerId::NONE, |it| it.id),
        );

        kings.retain(|&player| {
            let last_scored = king::LAST_SCORED_TICKS.at(self.team_number(player));
            let is_first_of_team = self.get(globals, last_scored) != now;
            self.set(globals, last_scored, now);
            self.add_tick(player, is_first_of_team)
        });
        kings
    }
}

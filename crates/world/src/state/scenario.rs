//! Reads the scenario tag, live: spawn points, markers and placed objects.

use glam::Vec3;
use sappsim_halo::layout::tag::{
    item_choice, item_collection, netgame_flag, object_name, palette, placement, scenario, spawn,
};
use sappsim_halo::memory::Field;
use sappsim_halo::tags::{Block, PLACEMENT_BLOCKS};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, ObjectKind, TagId};

use super::{Player, State};

/// A netgame flag.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    pub index: usize,
    pub address: Address,
    pub position: Vec3,
    pub facing: f32,
    pub usage: i16,
}

#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub kind: ObjectKind,
    pub index: usize,
    pub address: Address,
    pub tag: TagId,
    pub position: Vec3,
    pub yaw: f32,
    pub name_index: i16,
    pub is_automatic: bool,
}

impl State {
    pub(crate) fn scenario_block(
        &self,
        field: Field<Block>,
        element_size: u32,
    ) -> impl ExactSizeIterator<Item = Address> + Clone + use<> {
        self.get(self.memory.tags().scenario().unwrap_or_default(), field).elements(element_size)
    }

    pub(crate) fn markers(&self, kind: u16) -> impl Iterator<Item = Marker> {
        let all = self.scenario_block(scenario::NETGAME_FLAGS, netgame_flag::SIZE).enumerate();
        all.filter(move |&(_, address)| self.get(address, netgame_flag::KIND) == kind).map(
            |(index, address)| Marker {
                index,
                address,
                position: self.get(address, netgame_flag::POSITION),
                facing: self.get(address, netgame_flag::FACING),
                usage: self.get(address, netgame_flag::USAGE),
            },
        )
    }

    pub(crate) fn placements(&self) -> impl Iterator<Item = Placement> {
        PLACEMENT_BLOCKS.into_iter().flat_map(move |block| {
            let placed = self.scenario_block(block.placements, block.element_size).enumerate();
            placed.filter_map(move |(index, address)| {
                let palette_index =
                    usize::try_from(self.get(address, placement::PALETTE_INDEX)).ok()?;
                let entry = self.scenario_block(block.palette, palette::SIZE).nth(palette_index)?;
                Some(Placement {
                    kind: block.kind,
                    index,
                    address,
                    tag: self.get(entry, palette::TAG).id,
                    position: self.get(address, placement::POSITION),
                    yaw: self.get(address, placement::ROTATION).x,
                    name_index: self.get(address, placement::NAME_INDEX),
                    is_automatic: !self.flag(address, placement::NOT_AUTOMATIC),
                })
            })
        })
    }

    /// The names of the scenario's objects. An object holds the index of its own.
    pub fn object_names(&self) -> Vec<String> {
        let names = self.scenario_block(scenario::OBJECT_NAMES, object_name::SIZE);
        names.map(|entry| self.get(entry, object_name::NAME).0).collect()
    }

    pub fn spawn_points(&self) -> impl Iterator<Item = Vec3> {
        self.scenario_block(scenario::SPAWNS, spawn::SIZE)
            .map(|point| self.get(point, spawn::POSITION))
    }

    /// Picks a spawn point's position and facing: by chance, but away from enemies.
    pub(crate) fn choose_spawn(&mut self, newcomer: Player) -> Option<(Vec3, f32)> {
        let all = self.scenario_block(scenario::SPAWNS, spawn::SIZE);
        let suits = |&point: &Address| {
            let is_own = self.get(point, spawn::TEAM) == self.team_number(newcomer) as i16;
            self.game_type.is_among(self.get(point, spawn::GAME_TYPES))
                && (self.game_type != GameType::Ctf || is_own)
        };
        let mut points: Vec<_> = all.clone().filter(suits).collect();
        if points.is_empty() {
            points = all.collect();
        }
        let mut best = (f32::NEG_INFINITY, None);
        for point in points {
            let position = self.get(point, spawn::POSITION);
            // A crowded map must still give every player a place.
            let weight = self.spawn_weight(newcomer, position).max(1e-6) * self.random.f32().sqrt();
            if weight > best.0 {
                best = (weight, Some((position, self.get(point, spawn::FACING))));
            }
        }
        best.1
    }

    fn spawn_weight(&self, newcomer: Player, position: Vec3) -> f32 {
        let mut vehicles =
            self.objects.units.iter().filter(|unit| unit.kind == ObjectKind::Vehicle);
        if vehicles.any(|&it| self.position(it).distance(position) < self.hull(it).1.half_extents.x)
        {
            return 0.0;
        }
        let weight = |(other, biped)| match self.position(biped).distance(position) {
            ..0.25 => 0.0,
            distance if self.are_teammates(newcomer, other) => {
                1.0 + (1.0 - distance / 6.0).max(0.0)
            }
            distance => ((distance - 2.0) / 3.0).clamp(0.0, 1.0),
        };
        self.all_living().map(weight).product()
    }

    /// Draws one item from a collection, by weight.
    pub(crate) fn draw_item(&mut self, collection: TagId) -> Option<TagId> {
        let data = self.memory.tags().data(collection)?;
        let mut choices = self.get(data, item_collection::CHOICES).elements(item_choice::SIZE);
        let total = choices.clone().map(|choice| self.get(choice, item_choice::WEIGHT)).sum();
        let mut left = self.roll([0.0, total]);
        let drawn = choices.find(|&choice| {
            left -= self.get(choice, item_choice::WEIGHT);
            left <= 0.0
        });
        drawn.map(|choice| self.get(choice, item_choice::ITEM).id)
    }
}

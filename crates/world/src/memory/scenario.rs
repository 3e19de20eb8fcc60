//! Reads the scenario tag, live: spawn points, markers and placed objects.

use glam::{EulerRot, Quat, Vec3};
use sappsim_halo::layout::tag::{netgame_flag, object_name, palette, placement, scenario, spawn};
use sappsim_halo::map::marker;
use sappsim_halo::memory::Field;
use sappsim_halo::tags::{Block, PLACEMENT_BLOCKS};

use sappsim_halo::{Address, ObjectKind, TagId};

use super::GameMemory;

/// A netgame flag: a place that has a part in a game type, or one end of a teleporter.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    pub index: usize,
    pub address: Address,
    pub position: Vec3,
    pub facing: f32,
    pub usage: i16,
}

impl Marker {
    /// For a teleporter's entrance, which authors put anywhere between the floor and a player's chest.
    pub fn takes_player_at(&self, feet: Vec3) -> bool {
        const REACH: f32 = 0.5;
        const CHEST_HEIGHT: f32 = 0.5;
        let nearest = feet.with_z(self.position.z.max(feet.z).min(feet.z + CHEST_HEIGHT));
        self.position.distance(nearest) < REACH
    }
}

/// An object as the scenario lists it.
#[derive(Clone, Copy)]
pub(crate) struct PlacedObject {
    pub kind: ObjectKind,
    pub index: usize,
    pub address: Address,
    pub tag: TagId,
    pub position: Vec3,
    pub yaw: f32,
    pub pitch: f32,
    pub roll: f32,
    pub name_index: i16,
    pub is_automatic: bool,
}

impl PlacedObject {
    /// The game turns an object about the world's axes: by its yaw, then its pitch, then its roll.
    pub fn rotation(&self) -> Quat {
        Quat::from_euler(EulerRot::XYZ, self.roll, -self.pitch, self.yaw)
    }
}

impl GameMemory {
    pub(crate) fn scenario_block(
        &self,
        field: Field<Block>,
        element_size: u32,
    ) -> impl ExactSizeIterator<Item = Address> + Clone + use<> {
        self.get(self.tags().scenario().unwrap_or_default(), field).elements(element_size)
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

    pub(crate) fn placed_objects(&self) -> impl Iterator<Item = PlacedObject> {
        PLACEMENT_BLOCKS.into_iter().flat_map(move |block| {
            let placed = self.scenario_block(block.placements, block.element_size).enumerate();
            placed.filter_map(move |(index, address)| {
                let palette_index =
                    usize::try_from(self.get(address, placement::PALETTE_INDEX)).ok()?;
                let entry = self.scenario_block(block.palette, palette::SIZE).nth(palette_index)?;
                let [yaw, pitch, roll] = self.get(address, placement::ROTATION).to_array();
                Some(PlacedObject {
                    kind: block.kind,
                    index,
                    address,
                    tag: self.get(entry, palette::TAG).id,
                    position: self.get(address, placement::POSITION),
                    yaw,
                    pitch,
                    roll,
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

    /// The entrance and the exit of the map's first teleporter.
    pub fn first_teleporter(&self) -> Option<[Vec3; 2]> {
        let entrance = self.markers(marker::TELEPORTER_ENTRANCE).next()?;
        let exit =
            self.markers(marker::TELEPORTER_EXIT).find(|exit| exit.usage == entrance.usage)?;
        Some([entrance.position, exit.position])
    }

    pub fn spawn_points(&self) -> impl Iterator<Item = Vec3> {
        self.scenario_block(scenario::SPAWNS, spawn::SIZE)
            .map(|point| self.get(point, spawn::POSITION))
    }
}

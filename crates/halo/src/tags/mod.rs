//! Tag space: reading it as the engine does, and filling it with the stock tags.

pub(crate) mod builder;
pub mod made_up;
pub mod shapes;
pub(crate) mod stock;

use std::ops::Range;

pub use stock::{lists_class_in_full, may_be_stock, slip_for, stock_classes, stock_paths};

use crate::layout::tag::{entry, globals, header, multiplayer, scenario};
use crate::memory::{self, Field};
pub use crate::memory::{Block, TagReference};
use crate::{Address, Memory, ObjectKind, TagClass, TagId, text};

pub const SPACE: Range<Address> = Address(0x4044_0000)..memory::END;

/// Indices into a damage tag's multipliers and a projectile's responses.
pub const DIRT_MATERIAL: usize = 0;
pub const METAL_MATERIAL: usize = 7;
pub const ARMOR_MATERIAL: usize = 21;
pub const SHIELD_MATERIAL: usize = 22;
pub const MATERIAL_COUNT: usize = 33;

pub(crate) const MAX_PATH: usize = 256;

/// Every tag class of the engine, each in five columns.
const CLASSES: &str = "\
    actr actv ant! antr bipd bitm boom cdmg coll colo cont ctrl deca DeLa devc devi dobc effe elec \
    eqip flag fog  font foot garb glw! grhi hmt  hud# hudg item itmc jpt! lens lifi ligh lsnd mach \
    matg metr mgs2 mod2 mode mply ngpr obje part pctl phys plac pphy proj rain sbsp scen scex schi \
    scnr senv sgla shdr sky  smet snd! snde soso sotr Soul spla ssce str# swat tagc trak udlg unhi \
    unit ustr vcky vehi weap wind wphi ";

/// Whether the engine has this class at all. No map has a tag of any other.
pub fn is_class(class: TagClass) -> bool {
    CLASSES.as_bytes().chunks(5).any(|name| TagClass::from_name(name) == class)
}

/// Where a scenario keeps its objects of one kind.
#[derive(Clone, Copy)]
pub struct PlacementBlock {
    pub kind: ObjectKind,
    pub placements: Field<Block>,
    pub palette: Field<Block>,
    pub element_size: u32,
}

pub const PLACEMENT_BLOCKS: [PlacementBlock; 8] = {
    const fn block(
        kind: ObjectKind,
        fields: [Field<Block>; 2],
        element_size: u32,
    ) -> PlacementBlock {
        PlacementBlock { kind, placements: fields[0], palette: fields[1], element_size }
    }
    [
        block(ObjectKind::Scenery, [scenario::SCENERY, scenario::SCENERY_PALETTE], 0x48),
        block(ObjectKind::Biped, [scenario::BIPEDS, scenario::BIPED_PALETTE], 0x78),
        block(ObjectKind::Vehicle, [scenario::VEHICLES, scenario::VEHICLE_PALETTE], 0x78),
        block(ObjectKind::Equipment, [scenario::EQUIPMENT, scenario::EQUIPMENT_PALETTE], 0x28),
        block(ObjectKind::Weapon, [scenario::WEAPONS, scenario::WEAPON_PALETTE], 0x5C),
        block(ObjectKind::Machine, [scenario::MACHINES, scenario::MACHINE_PALETTE], 0x40),
        block(ObjectKind::Control, [scenario::CONTROLS, scenario::CONTROL_PALETTE], 0x40),
        block(
            ObjectKind::LightFixture,
            [scenario::LIGHT_FIXTURES, scenario::LIGHT_FIXTURE_PALETTE],
            0x58,
        ),
    ]
};

/// The loaded map's tags, read live, so that a script's edits count.
#[derive(Clone, Copy)]
pub struct Tags<'a>(&'a Memory);

impl Memory {
    #[inline(always)]
    pub fn tags(&self) -> Tags<'_> {
        Tags(self)
    }
}

impl Tags<'_> {
    #[inline(always)]
    pub fn count(self) -> u16 {
        self.0.get(SPACE.start, header::COUNT).min(u16::MAX.into()) as u16
    }

    /// The tag's entry in the array. Like the engine, this looks only at the ID's index.
    #[inline(always)]
    pub fn entry(self, id: TagId) -> Option<Address> {
        // The array and the count are read at one go, since every look at a tag's figures is here.
        const _: () = assert!(header::ARRAY.offset == 0 && header::COUNT.offset == 12);
        let [array, _, _, count] = self.0.read::<[u32; 4]>(SPACE.start);
        let slot = u32::from(id.slot());
        (slot < count.min(u16::MAX.into())).then(|| Address(array) + slot * entry::SIZE)
    }

    #[inline(always)]
    pub fn data(self, id: TagId) -> Option<Address> {
        self.entry(id).map(|entry| self.0.get(entry, entry::DATA))
    }

    /// The data of the tag that `field` of the struct at `base` refers to.
    #[inline(always)]
    pub fn follow(self, base: Address, field: Field<TagReference>) -> Option<Address> {
        self.data(self.0.get(base, field).id)
    }

    pub fn class(self, id: TagId) -> Option<TagClass> {
        self.entry(id).map(|entry| self.0.get(entry, entry::CLASSES.at(0)))
    }

    pub fn path(self, id: TagId) -> Option<String> {
        let path = self.0.read_c_string(self.0.get(self.entry(id)?, entry::PATH), MAX_PATH);
        Some(text::from_ansi(&path).into_owned())
    }

    pub fn ids(self) -> impl Iterator<Item = TagId> {
        (0..self.count()).map(TagId::at)
    }

    pub fn find(self, class: TagClass, path: &str) -> Option<TagId> {
        let array = self.0.get(SPACE.start, header::ARRAY);
        let class_of = |id: TagId| {
            self.0.get(array + u32::from(id.slot()) * entry::SIZE, entry::CLASSES.at(0))
        };
        self.ids().find(|&id| class_of(id) == class && self.has_path(id, path))
    }

    pub fn has_path(self, id: TagId, path: &str) -> bool {
        self.path(id).is_some_and(|own| own.eq_ignore_ascii_case(path))
    }

    pub fn scenario(self) -> Option<Address> {
        self.data(self.0.get(SPACE.start, header::SCENARIO))
    }

    /// No tag refers to the globals, so in a protected map they are known by their shape.
    pub fn globals(self) -> Option<Address> {
        let has_shape = |&data: &Address| {
            let blocks = [globals::MULTIPLAYER, globals::PLAYER, globals::FALLING]
                .map(|it| self.0.get(data, it));
            blocks.iter().all(|block| block.count == 1 && SPACE.contains(&block.first))
                && self.follow(blocks[0].first, multiplayer::BIPED).is_some()
        };
        match self.find(TagClass::GLOBALS, r"globals\globals") {
            Some(id) => self.data(id),
            None => self.ids().filter_map(|id| self.data(id)).find(has_shape),
        }
    }
}

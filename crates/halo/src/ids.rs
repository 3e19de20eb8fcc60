//! The small value types that Halo passes around as bare integers.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// An address in the simulated 32-bit process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl Address {
    pub const NULL: Self = Self(0);
}

impl Add<u32> for Address {
    type Output = Self;

    fn add(self, offset: u32) -> Self {
        Self(self.0.wrapping_add(offset))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:X}", self.0)
    }
}

macro_rules! datum_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub const NONE: Self = Self(u32::MAX);

            pub const fn new(salt: u16, slot: u16) -> Self {
                Self((salt as u32) << 16 | slot as u32)
            }

            pub const fn slot(self) -> u16 {
                self.0 as u16
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "0x{:08X}", self.0)
            }
        }
    };
}

datum_id! {
    /// A salted entry of the object table.
    ObjectId
}
datum_id! {
    /// A salted entry of the player table. Its slot is not the index that SAPP shows.
    PlayerId
}
datum_id! {
    /// A salted entry of the tag array.
    TagId
}

impl TagId {
    /// The ID that a map gives to its tag number `index`.
    pub const fn at(index: u16) -> Self {
        Self::new(index.wrapping_add(0x6174) | 0x8000, index)
    }
}

/// A four-letter tag class. The first letter is the most significant byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TagClass(pub u32);

impl TagClass {
    pub const NONE: Self = Self(u32::MAX);
    pub const BIPED: Self = Self::of(b"bipd");
    pub const BITMAP: Self = Self::of(b"bitm");
    pub const BSP: Self = Self::of(b"sbsp");
    pub const COLLISION: Self = Self::of(b"coll");
    pub const DAMAGE: Self = Self::of(b"jpt!");
    pub const EFFECT: Self = Self::of(b"effe");
    pub const EQUIPMENT: Self = Self::of(b"eqip");
    pub const GLOBALS: Self = Self::of(b"matg");
    pub const ITEM_COLLECTION: Self = Self::of(b"itmc");
    pub const PROJECTILE: Self = Self::of(b"proj");
    pub const SCENARIO: Self = Self::of(b"scnr");
    pub const SCENERY: Self = Self::of(b"scen");
    pub const VEHICLE: Self = Self::of(b"vehi");
    pub const WEAPON: Self = Self::of(b"weap");

    pub const fn of(letters: &[u8; 4]) -> Self {
        Self(u32::from_be_bytes(*letters))
    }

    /// Reads the first four letters of `name`; shorter classes are padded with spaces.
    pub fn from_name(name: &[u8]) -> Self {
        Self::of(&std::array::from_fn(|i| name.get(i).copied().unwrap_or(b' ')))
    }
}

impl fmt::Display for TagClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.to_be_bytes().escape_ascii())
    }
}

/// What an object is. The discriminants are the engine's type numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// As wide as the ID beside it in an object, which then copies without shifts and masks.
#[repr(u32)]
pub enum ObjectKind {
    Biped,
    Vehicle,
    Weapon,
    Equipment,
    Garbage,
    Projectile,
    Scenery,
    Machine,
    Control,
    LightFixture,
    Placeholder,
    SoundScenery,
}

/// Kind, name, tag class, parent class and struct size.
type KindRow = (ObjectKind, &'static str, &'static [u8; 4], &'static [u8; 4], u32);

/// In the order of their type numbers.
const KINDS: [KindRow; 12] = [
    (ObjectKind::Biped, "biped", b"bipd", b"unit", 0x550),
    (ObjectKind::Vehicle, "vehicle", b"vehi", b"unit", 0x5C0),
    (ObjectKind::Weapon, "weapon", b"weap", b"item", 0x340),
    (ObjectKind::Equipment, "equipment", b"eqip", b"item", 0x294),
    (ObjectKind::Garbage, "garbage", b"garb", b"item", 0x244),
    (ObjectKind::Projectile, "projectile", b"proj", b"obje", 0x2B0),
    (ObjectKind::Scenery, "scenery", b"scen", b"obje", 0x1F8),
    (ObjectKind::Machine, "machine", b"mach", b"devi", 0x228),
    (ObjectKind::Control, "control", b"ctrl", b"devi", 0x21C),
    (ObjectKind::LightFixture, "light fixture", b"lifi", b"devi", 0x22C),
    (ObjectKind::Placeholder, "placeholder", b"plac", b"obje", 0x1FC),
    (ObjectKind::SoundScenery, "sound scenery", b"ssce", b"obje", 0x1F8),
];

impl ObjectKind {
    pub fn from_number(number: u16) -> Option<Self> {
        KINDS.get(usize::from(number)).map(|row| row.0)
    }

    pub fn from_class(class: TagClass) -> Option<Self> {
        KINDS.iter().find(|row| TagClass::of(row.2) == class).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    pub fn class(self) -> TagClass {
        TagClass::of(KINDS[self as usize].2)
    }

    /// The parent and grandparent of this kind's tag class.
    pub fn parent_classes(self) -> [TagClass; 2] {
        let object = TagClass::of(b"obje");
        let parent = TagClass::of(KINDS[self as usize].3);
        [parent, if parent == object { TagClass::NONE } else { object }]
    }

    /// The size of the struct, without the node matrices that follow it.
    pub fn struct_size(self) -> u32 {
        KINDS[self as usize].4
    }

    pub fn is_unit(self) -> bool {
        matches!(self, Self::Biped | Self::Vehicle)
    }

    /// Whether it stays where it is put, as scenery and devices do.
    pub fn is_fixture(self) -> bool {
        !(self.is_unit() || self.is_item() || self == Self::Projectile)
    }

    pub fn is_item(self) -> bool {
        matches!(self, Self::Weapon | Self::Equipment | Self::Garbage)
    }
}

/// Which dedicated server is simulated. Their addresses and a few structs differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Edition {
    #[default]
    Ce,
    Pc,
}

impl Edition {
    pub const ALL: [Self; 2] = [Self::Ce, Self::Pc];

    pub fn pick<T>(self, ce: T, pc: T) -> T {
        match self {
            Self::Ce => ce,
            Self::Pc => pc,
        }
    }
}

impl FromStr for Edition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "ce" => Ok(Self::Ce),
            "pc" => Ok(Self::Pc),
            _ => Err(format!("unknown edition '{text}': use 'ce' or 'pc'")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tag_ids_follow_the_real_salts() {
        assert_eq!(TagId::at(0), TagId(0xE174_0000));
        assert_eq!(TagId::at(0x260), TagId(0xE3D4_0260));
    }

    #[test]
    fn classes_put_the_first_letter_highest() {
        assert_eq!(TagClass::from_name(b"matg"), TagClass(0x6D61_7467));
        assert_eq!(TagClass::from_name(b"hud").to_string(), "hud ");
    }

    #[test]
    fn kinds_are_listed_by_type_number() {
        for (number, row) in KINDS.iter().enumerate() {
            assert_eq!(row.0 as usize, number);
        }
    }
}

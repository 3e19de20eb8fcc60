//! Game variants: the rules of a game, as built into the server or saved in a `blam.lst`.

mod builtin;

use std::fmt;

use crate::layout::variant;
use crate::memory::{Field, Value, Wide};
use crate::{Address, Edition, Memory};

const OPTIONS_SIZE: usize = 0x18;
/// A flags word and its padding end the struct.
const TRAILER_SIZE: usize = 4;
const COMMON_SIZE: usize = variant::SIZE as usize;

pub const fn struct_size(edition: Edition) -> u32 {
    match edition {
        Edition::Ce => 0xD8,
        Edition::Pc => 0x98,
    }
}

/// Where the game type's own options start.
pub const fn options_offset(edition: Edition) -> u32 {
    match edition {
        Edition::Ce => 0x9C,
        Edition::Pc => 0x7C,
    }
}

/// The five engines. The discriminants are the numbers that variants store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum GameType {
    Ctf = 1,
    Slayer,
    Oddball,
    King,
    Race,
}

impl GameType {
    pub const ALL: [Self; 5] = [Self::Ctf, Self::Slayer, Self::Oddball, Self::King, Self::Race];

    pub fn from_number(number: i32) -> Option<Self> {
        Self::ALL.into_iter().find(|&game_type| game_type as i32 == number)
    }

    /// Whether a scenario entry that lists these game type codes applies to this game type.
    pub fn is_among(self, codes: [u16; 4]) -> bool {
        codes.into_iter().any(|code| match code {
            12 => true,
            13 => self != Self::Ctf,
            14 => self != Self::Ctf && self != Self::Race,
            _ => code == self as u16,
        })
    }
}

impl fmt::Display for GameType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["ctf", "slayer", "oddball", "king", "race"][*self as usize - 1])
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum VariantError {
    #[error("it is {0} bytes long, too short for a game variant")]
    Truncated(usize),
    #[error("its checksum fits neither a PC nor a CE game variant")]
    Checksum,
    #[error("its game type is {0}, not one of 1 to 5")]
    GameType(i32),
}

/// A variant in a form that either edition can load.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    game_type: GameType,
    common: [u8; COMMON_SIZE],
    options: [u8; OPTIONS_SIZE],
    trailer: [u8; TRAILER_SIZE],
}

impl Variant {
    /// Reads a `blam.lst` of either edition.
    pub fn parse(file: &[u8]) -> Result<Self, VariantError> {
        if file.len() < struct_size(Edition::Pc) as usize + 4 {
            return Err(VariantError::Truncated(file.len()));
        }
        let checksum_fits = |&edition: &Edition| {
            let size = struct_size(edition) as usize;
            let stored = file.get(size..size + 4).map(u32::decode);
            stored.is_some_and(|stored| stored == !crc32fast::hash(&file[..size]))
        };
        // A PC file passes both tests, since zeros follow its checksum.
        let edition = [Edition::Pc, Edition::Ce].into_iter().find(checksum_fits);
        let edition = edition.ok_or(VariantError::Checksum)?;
        let options = options_offset(edition) as usize;
        let trailer = struct_size(edition) as usize - TRAILER_SIZE;
        let number = read(file, variant::GAME_TYPE);
        Ok(Self {
            game_type: GameType::from_number(number).ok_or(VariantError::GameType(number))?,
            common: std::array::from_fn(|i| file[i]),
            options: std::array::from_fn(|i| file[options + i]),
            trailer: std::array::from_fn(|i| file[trailer + i]),
        })
    }

    pub fn name(&self) -> String {
        self.get(variant::NAME).0
    }

    /// The same rules under another name, cut to the length that the game keeps.
    pub fn renamed(self, name: &str) -> Self {
        self.with(variant::NAME, Wide(name.into()))
    }

    pub fn game_type(&self) -> GameType {
        self.game_type
    }

    pub fn get<T: Value>(&self, field: Field<T>) -> T {
        read(&self.common, field)
    }

    /// The struct as `edition` lays it out.
    pub fn to_bytes(&self, edition: Edition) -> Vec<u8> {
        let mut bytes = self.common.to_vec();
        bytes.resize(options_offset(edition) as usize, 0);
        bytes.extend(self.options);
        bytes.resize(struct_size(edition) as usize - TRAILER_SIZE, 0);
        bytes.extend(self.trailer);
        bytes
    }

    pub fn install(&self, memory: &mut Memory, address: Address, edition: Edition) {
        memory.write_bytes(address, &self.to_bytes(edition));
        memory.mark_modelled(address, struct_size(edition));
    }

    fn with<T: Value>(mut self, field: Field<T>, value: T) -> Self {
        value.encode(&mut self.common[field.offset as usize..][..T::SIZE]);
        self
    }

    fn with_option<T: Value>(mut self, field: Field<T>, value: T) -> Self {
        value.encode(&mut self.options[field.offset as usize..][..T::SIZE]);
        self
    }
}

fn read<T: Value>(bytes: &[u8], field: Field<T>) -> T {
    T::decode(&bytes[field.offset as usize..][..T::SIZE])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn saved(variant: &Variant, edition: Edition) -> Vec<u8> {
        let mut file = variant.to_bytes(edition);
        file.extend((!crc32fast::hash(&file)).to_le_bytes());
        file.resize(0x2000, 0);
        file
    }

    #[test]
    fn every_built_in_variant_reads_back_from_both_editions() {
        assert_eq!(Variant::built_in().count(), 38);
        for variant in Variant::built_in() {
            for edition in Edition::ALL {
                assert_eq!(Variant::parse(&saved(&variant, edition)), Ok(variant.clone()));
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn a_damaged_file_is_refused(index in 0usize..0xDC, flip in 1u8.., length in 0usize..0xDC) {
            let mut file = saved(&Variant::named("ctf").unwrap(), Edition::Ce);
            prop_assert!(Variant::parse(&file[..length]).is_err());
            file[index] ^= flip;
            prop_assert_eq!(Variant::parse(&file), Err(VariantError::Checksum));
        }
    }
}

//! Reads one tag file into tag space.
//!
//! A file is a header, then the main struct, big-endian. Whatever a struct points to follows it, in
//! the order of its fields and depth first.

use super::space::Space;
use crate::layout::cache::COLLISION_BSP;
use crate::layout::full::{bsp, model};
use crate::memory::Value;
use crate::tags::shapes::{Part, Shape};
use crate::tags::{self, Block, MAX_PATH, TagReference};
use crate::{Address, TagClass, text};

pub const GEARBOX_MODEL: TagClass = TagClass::of(b"mod2");
pub const XBOX_MODEL: TagClass = TagClass::of(b"mode");
const STRINGS: TagClass = TagClass::of(b"ustr");

const HEADER_SIZE: usize = 0x40;
const CLASS_OFFSET: usize = 0x24;
const SIGNATURE_OFFSET: usize = 0x3C;
/// In every class of shader.
const SHADER_MATERIAL_OFFSET: usize = HEADER_SIZE + 0x22;
/// In a reference.
const PATH_LENGTH_OFFSET: usize = 8;
const DATA_FIELD_SIZE: u32 = 20;

/// The classes whose files are opened.
#[rustfmt::skip]
const EXTENSIONS: [(&[u8; 4], &str); 34] = [
    (b"bipd", "biped"), (b"coll", "model_collision_geometry"), (b"ctrl", "device_control"),
    (b"effe", "effect"), (b"eqip", "equipment"), (b"garb", "garbage"), (b"itmc", "item_collection"),
    (b"jpt!", "damage_effect"), (b"lifi", "device_light_fixture"), (b"mach", "device_machine"),
    (b"matg", "globals"), (b"mod2", "gbxmodel"), (b"mode", "model"), (b"phys", "physics"),
    (b"plac", "placeholder"), (b"proj", "projectile"), (b"sbsp", "scenario_structure_bsp"),
    (b"scen", "scenery"), (b"scnr", "scenario"), (b"ssce", "sound_scenery"),
    (b"tagc", "tag_collection"), (b"ustr", "unicode_string_list"), (b"vehi", "vehicle"),
    (b"weap", "weapon"),
    (b"scex", "shader_transparent_chicago_extended"), (b"schi", "shader_transparent_chicago"),
    (b"senv", "shader_environment"), (b"sgla", "shader_transparent_glass"), (b"shdr", "shader"),
    (b"smet", "shader_transparent_meter"), (b"soso", "shader_model"),
    (b"sotr", "shader_transparent_generic"), (b"spla", "shader_transparent_plasma"),
    (b"swat", "shader_transparent_water"),
];

/// The path of a tag's file inside a tag folder.
pub fn name_of(class: TagClass, path: &str) -> String {
    match EXTENSIONS.iter().find(|(letters, _)| TagClass::of(letters) == class) {
        Some((_, extension)) => format!("{path}.{extension}"),
        None => format!("{path}.{class}"),
    }
}

pub fn shader_material(file: &[u8]) -> Option<u16> {
    Some(u16::from_be_bytes(*file.get(SHADER_MATERIAL_OFFSET..)?.first_chunk()?))
}

/// Gives the address of the tag's data. The tags that it refers to are listed.
pub fn read(file: &[u8], wanted: TagClass, space: &mut Space) -> Result<Address, String> {
    let class = check_header(file, wanted)?;
    let shape = Shape::of_class(class).ok_or(format!("{class} tags are not read"))?;
    let mut reader = Reader { file, position: HEADER_SIZE, class, space };
    let data = reader.read_structs(shape, 1, true)?;
    match file.len() - reader.position {
        0 => Ok(data),
        extra => Err(format!(
            "it has {extra} bytes more than its fields hold: it is damaged, or not for Halo PC or CE"
        )),
    }
}

fn check_header(file: &[u8], wanted: TagClass) -> Result<TagClass, String> {
    if file.starts_with(b"version https://git-lfs") {
        return Err("it is a Git LFS pointer, not the tag: fetch it with 'git lfs pull'".into());
    }
    if file.len() < HEADER_SIZE {
        return Err(format!(
            "it is truncated: {} bytes are too few for a tag's header",
            file.len()
        ));
    }
    if !file[SIGNATURE_OFFSET..].starts_with(b"blam") {
        return Err("it is not a Halo tag file: its header lacks the signature 'blam'".into());
    }
    let class = TagClass(number_at(file, CLASS_OFFSET));
    if class != wanted && (class, wanted) != (XBOX_MODEL, GEARBOX_MODEL) {
        return Err(format!("it holds a {class} tag, where a {wanted} tag is needed"));
    }
    Ok(class)
}

fn number_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_be_bytes(std::array::from_fn(|index| bytes[offset + index]))
}

struct Reader<'a> {
    file: &'a [u8],
    position: usize,
    class: TagClass,
    space: &'a mut Space,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: u64) -> Result<&'a [u8], String> {
        let end = self.position as u64 + count;
        if end > self.file.len() as u64 {
            let length = self.file.len();
            return Err(format!(
                "it is truncated: a field ends at byte {end}, and the file has {length}"
            ));
        }
        let taken = &self.file[self.position..end as usize];
        self.position = end as usize;
        Ok(taken)
    }

    fn read_structs(
        &mut self,
        shape: &Shape,
        count: u32,
        is_main: bool,
    ) -> Result<Address, String> {
        let bytes = self.take(u64::from(count) * u64::from(shape.size))?;
        if count == 0 {
            return Ok(Address::NULL);
        }
        let first = self.space.add(&to_little_endian(bytes, shape))?;
        for (index, element) in (0..).zip(bytes.chunks_exact(shape.size as usize)) {
            for &(offset, part) in &shape.parts {
                let field = &element[offset as usize..];
                let address = first + index * shape.size + offset;
                if is_main && matches!(part, Part::Block(_)) && !self.keeps_block(offset) {
                    self.space.memory.clear(address, Block::SIZE as u32);
                    self.skip(part, field)?;
                } else {
                    self.read_part(part, field, address)?;
                }
            }
        }
        Ok(first)
    }

    /// What is only drawn is left out, since it is most of a map.
    fn keeps_block(&self, offset: u32) -> bool {
        match self.class {
            TagClass::BSP => {
                [bsp::MATERIALS, COLLISION_BSP, bsp::PANES].iter().any(|it| it.offset == offset)
            }
            GEARBOX_MODEL | XBOX_MODEL => offset != model::GEOMETRIES.offset,
            _ => true,
        }
    }

    fn read_part(&mut self, part: Part, field: &[u8], address: Address) -> Result<(), String> {
        match part {
            Part::Numbers { .. } => {}
            Part::Compiled(size) => self.space.memory.clear(address, size),
            Part::Reference => {
                let reference = self.read_reference(field)?;
                self.space.memory.write(address, reference);
            }
            Part::Block(name) => {
                let count = number_at(field, 0);
                let first = self.read_structs(shape_named(name)?, count, false)?;
                self.space.memory.write(address, Block { count, first });
            }
            Part::Data if self.class == STRINGS => {
                let size = number_at(field, 0);
                let bytes = self.take(size.into())?;
                let data = self.space.add(bytes)?;
                self.space.memory.write(address, [size, 0, 0, data.0, 0]);
            }
            Part::Data => {
                self.space.memory.clear(address, DATA_FIELD_SIZE);
                self.skip(part, field)?;
            }
        }
        Ok(())
    }

    fn read_reference(&mut self, field: &[u8]) -> Result<TagReference, String> {
        let class = TagClass(number_at(field, 0));
        let path = text::from_ansi(self.take_path(field)?);
        if path.is_empty() {
            return Ok(TagReference { class, ..TagReference::NONE });
        }
        if !tags::is_class(class) {
            return Err(format!("it refers to '{path}' as a {class} tag, which is no class"));
        }
        // The compiler turns every model into the PC's kind.
        self.space.refer(if class == XBOX_MODEL { GEARBOX_MODEL } else { class }, &path)
    }

    fn take_path(&mut self, field: &[u8]) -> Result<&'a [u8], String> {
        let length = number_at(field, PATH_LENGTH_OFFSET) as usize;
        if length == 0 {
            return Ok(&[]);
        }
        let start = self.position;
        match self.take(length as u64 + 1)?.split_last() {
            Some((0, path)) if length < MAX_PATH && !path.contains(&0) => Ok(path),
            _ => Err(format!("it is damaged: there is no tag's path at byte {start}")),
        }
    }

    /// Passes over whatever a field points to.
    fn skip(&mut self, part: Part, field: &[u8]) -> Result<(), String> {
        match part {
            Part::Numbers { .. } | Part::Compiled(_) => {}
            Part::Reference => _ = self.take_path(field)?,
            Part::Data => _ = self.take(number_at(field, 0).into())?,
            Part::Block(name) => {
                let shape = shape_named(name)?;
                let bytes = self.take(u64::from(number_at(field, 0)) * u64::from(shape.size))?;
                for element in bytes.chunks_exact(shape.size as usize) {
                    for &(offset, part) in &shape.parts {
                        self.skip(part, &element[offset as usize..])?;
                    }
                }
            }
        }
        Ok(())
    }
}

pub fn shape_named(name: &str) -> Result<&'static Shape, String> {
    Shape::named(name).ok_or_else(|| format!("sappsim does not know the struct {name}"))
}

fn to_little_endian(structs: &[u8], shape: &Shape) -> Vec<u8> {
    let mut bytes = structs.to_vec();
    for element in bytes.chunks_exact_mut(shape.size as usize) {
        for &(offset, part) in &shape.parts {
            if let Part::Numbers { width, count } = part {
                let numbers = &mut element[offset as usize..][..(width * count) as usize];
                numbers.chunks_exact_mut(width as usize).for_each(<[u8]>::reverse);
            }
        }
    }
    bytes
}

//! Reads a Halo PC or CE cache file, `.map`. Nothing in one is trusted until it is checked.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::collision::{checked_block, mesh_of_bsp, require};
use super::{Map, Mesh};
use crate::layout::cache::{self, bsp_header};
use crate::layout::tag::{
    bsp, entry, globals, header, multiplayer, netgame_equipment, netgame_flag, palette, scenario,
    scenario_bsp, spawn,
};
use crate::memory::{Field, Value};
use crate::tags::{Block, PLACEMENT_BLOCKS, SPACE};
use crate::{Address, Memory, ObjectKind, TagClass, TagId};

const PC_VERSION: u32 = 7;
const CE_VERSION: u32 = 609;
/// Where the demo's shuffled header has its signature.
const DEMO_SIGNATURE: Field<TagClass> = Field::new(0x2C0);
/// The game's own limit.
pub(super) const MAX_BSPS: usize = 32;
/// The most room that a tag gets whose data we lack.
const MAX_BLANK_SIZE: u32 = 0x1000;
const CHUNK_SIZE: usize = 1 << 16;

struct File<'a, R> {
    bytes: &'a mut R,
    length: u64,
}

/// A part of the file, and where it goes in tag space.
#[derive(Clone, Copy)]
struct Section {
    what: &'static str,
    offset: u32,
    size: u32,
    address: Address,
}

/// A cache file's tag space.
struct Loaded {
    memory: Memory,
    /// What lies between the tag data and the first BSP.
    free: Range<Address>,
}

pub fn read(name: String, bytes: &mut (impl Read + Seek)) -> Result<Map, String> {
    let length = bytes.seek(SeekFrom::End(0)).map_err(describe)?;
    let mut file = File { bytes, length };
    let head = file.header().map_err(describe)?;
    check_header(&head)?;
    let size = field(&head, cache::header::TAGS_SIZE);
    let offset = field(&head, cache::header::TAGS_OFFSET);
    let mut loaded = Loaded { memory: Memory::default(), free: SPACE.start + size..SPACE.end };
    let tag_data = Section { what: "the tag data", offset, size, address: SPACE.start };
    file.copy(tag_data, SPACE.start, &mut loaded.memory)?;
    loaded.check_tags()?;
    let scenario = loaded.check_scenario()?;
    let mut meshes = loaded.load_bsps(&mut file, scenario)?.into_iter();
    loaded.place_indexed_tags();
    Ok(Map {
        name,
        mesh: meshes.next().ok_or("its scenario has no BSP")?,
        later_meshes: meshes.collect(),
        has_all_tags: true,
        is_protected: loaded.is_protected(scenario),
        tags: loaded.memory,
        ..Map::default()
    })
}

fn describe(error: io::Error) -> String {
    format!("it cannot be read: {error}")
}

/// A member of the file's header, which is known to be there.
fn field<T: Value>(file: &[u8], field: Field<T>) -> T {
    T::decode(&file[field.offset as usize..][..T::SIZE])
}

fn check_header(file: &[u8]) -> Result<(), String> {
    if file.len() < cache::header::SIZE as usize {
        return Err(format!(
            "it is truncated: {} bytes are too few for a cache file's header",
            file.len()
        ));
    }
    let is_demo = field(file, DEMO_SIGNATURE) == TagClass::of(b"Ehed");
    if field(file, cache::header::HEAD) != TagClass::of(b"head") && !is_demo {
        return Err(
            "it is not a Halo cache file: it does not start with the signature 'head'".into()
        );
    }
    let version = if is_demo { 6 } else { field(file, cache::header::VERSION) };
    let game = match version {
        PC_VERSION | CE_VERSION => None,
        5 => Some("the Xbox game"),
        6 => Some("the demo"),
        13 => Some("the Master Chief Collection"),
        _ => Some("an unknown game"),
    };
    if let Some(game) = game {
        return Err(format!(
            "it is version {version}, for {game}; only PC ({PC_VERSION}) and CE ({CE_VERSION}) maps load"
        ));
    }
    if field(file, cache::header::FOOT) != TagClass::of(b"foot") {
        return Err("its header is damaged: it does not end with the signature 'foot'".into());
    }
    require_multiplayer(field(file, cache::header::KIND))
}

pub(super) fn require_multiplayer(kind: u16) -> Result<(), String> {
    match kind {
        1 => Ok(()),
        _ => Err("it is a campaign or menu map, and not a multiplayer one".into()),
    }
}

impl<R: Read + Seek> File<'_, R> {
    fn header(&mut self) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        self.bytes.rewind()?;
        self.bytes.take(cache::header::SIZE.into()).read_to_end(&mut head)?;
        Ok(head)
    }

    /// The section must not start below `lowest`.
    fn copy(&mut self, section: Section, lowest: Address, to: &mut Memory) -> Result<(), String> {
        let Section { what, offset, size, address } = section;
        let end = u64::from(offset) + u64::from(size);
        if end > self.length {
            let length = self.length;
            return Err(format!(
                "it is truncated: {what} ends at byte {end}, and the file has {length}"
            ));
        }
        if address < lowest || u64::from(address.0) + u64::from(size) > SPACE.end.0.into() {
            return Err(format!("{what}, {size} bytes at {address}, does not fit into tag space"));
        }
        self.bytes.seek(SeekFrom::Start(offset.into())).map_err(describe)?;
        let mut buffer = vec![0; CHUNK_SIZE];
        for start in (0..size).step_by(CHUNK_SIZE) {
            let chunk = &mut buffer[..CHUNK_SIZE.min((size - start) as usize)];
            self.bytes.read_exact(chunk).map_err(describe)?;
            to.write_bytes(address + start, chunk);
        }
        to.mark_modelled(address, size);
        Ok(())
    }

    /// Loads a BSP into `memory`, and gives the address of its tag data and its mesh.
    fn load_bsp(
        &mut self,
        section: Section,
        lowest: Address,
        memory: &mut Memory,
    ) -> Result<(Address, Mesh), String> {
        self.copy(section, lowest, memory)?;
        let data = memory.get(section.address, bsp_header::DATA);
        require(memory, "the BSP's header", Block { count: 1, first: data }, bsp::SIZE)?;
        Ok((data, mesh_of_bsp(memory, data)?))
    }
}

impl Loaded {
    fn require(&self, what: &str, first: Address, count: u32, size: u32) -> Result<(), String> {
        require(&self.memory, what, Block { count, first }, size)
    }

    fn block(
        &self,
        what: &str,
        base: Address,
        field: Field<Block>,
        size: u32,
    ) -> Result<Block, String> {
        checked_block(&self.memory, what, (base, field), size)
    }

    fn check_tags(&self) -> Result<(), String> {
        self.require("the tag header", SPACE.start, 1, header::SIZE)?;
        if self.memory.get(SPACE.start, header::SIGNATURE) != TagClass::of(b"tags") {
            return Err("its tag data does not have the signature 'tags'".into());
        }
        let array = self.memory.get(SPACE.start, header::ARRAY);
        let count = self.memory.get(SPACE.start, header::COUNT);
        if count > u16::MAX.into() {
            return Err(format!("it claims {count} tags, and a map holds at most {}", u16::MAX));
        }
        self.require("the tag array", array, count, entry::SIZE)?;
        for index in 0..count {
            let tag = array + index * entry::SIZE;
            let class = self.memory.get(tag, entry::CLASSES.at(0));
            let data = self.memory.get(tag, entry::DATA);
            let is_played = ObjectKind::from_class(class).is_some()
                || [TagClass::DAMAGE, TagClass::GLOBALS].contains(&class);
            if is_played && self.memory.get(tag, entry::EXTERNAL) == 0 && data != Address::NULL {
                self.require(&format!("tag {index} ({class})"), data, 1, 1)?;
            }
        }
        Ok(())
    }

    fn check_scenario(&self) -> Result<Address, String> {
        let data = self
            .memory
            .tags()
            .scenario()
            .ok_or("its header names a scenario tag that it does not have")?;
        self.require("the scenario tag", data, 1, scenario::SIZE)?;
        self.block("the list of player spawns", data, scenario::SPAWNS, spawn::SIZE)?;
        self.block("the list of netgame flags", data, scenario::NETGAME_FLAGS, netgame_flag::SIZE)?;
        self.block(
            "the list of netgame equipment",
            data,
            scenario::NETGAME_EQUIPMENT,
            netgame_equipment::SIZE,
        )?;
        for kind in PLACEMENT_BLOCKS {
            let what = format!("the scenario's {} list", kind.kind.name());
            self.block(&what, data, kind.placements, kind.element_size)?;
            self.block(&what, data, kind.palette, palette::SIZE)?;
        }
        Ok(data)
    }

    /// All BSPs share one place in tag space, which the first gets. Of each other one, only the
    /// mesh and the members that are simulated are kept.
    fn load_bsps(
        &mut self,
        file: &mut File<impl Read + Seek>,
        scenario: Address,
    ) -> Result<Vec<Mesh>, String> {
        let listed =
            self.block("the list of BSPs", scenario, scenario::BSPS, scenario_bsp::SIZE)?;
        let lowest = self.free.start;
        let mut meshes = Vec::new();
        for element in listed.elements(scenario_bsp::SIZE).take(MAX_BSPS) {
            let section = Section {
                what: "the BSP",
                offset: self.memory.get(element, scenario_bsp::FILE_OFFSET),
                size: self.memory.get(element, scenario_bsp::FILE_SIZE),
                address: self.memory.get(element, scenario_bsp::ADDRESS),
            };
            let (data, mesh) = if meshes.is_empty() {
                self.free.end = section.address;
                file.load_bsp(section, lowest, &mut self.memory)?
            } else {
                let mut apart = Memory::default();
                let (data, mesh) = file.load_bsp(section, lowest, &mut apart)?;
                (self.keep_bsp_members(&apart, data), mesh)
            };
            // The file leaves this pointer for the engine to fill in.
            let id = self.memory.get(element, scenario_bsp::TAG).id;
            if let Some(tag) = self.memory.tags().entry(id) {
                self.memory.set(tag, entry::DATA, data);
            }
            meshes.push(mesh);
        }
        Ok(meshes)
    }

    /// Gives their new address, or null if tag space is full.
    fn keep_bsp_members(&mut self, source: &Memory, data: Address) -> Address {
        let kept = self.free.start;
        if kept + bsp::SIZE > self.free.end {
            return Address::NULL;
        }
        self.free.start = kept + bsp::SIZE;
        for &(offset, size) in bsp::LAYOUT.members {
            self.memory
                .write_bytes(kept + offset, &source.read_bytes(data + offset, size as usize));
        }
        self.memory.mark_members(kept, bsp::LAYOUT);
        kept
    }

    /// Gives free space to each tag whose data is in a resource map, which we do not have.
    fn place_indexed_tags(&mut self) {
        let tags = self.memory.tags();
        let is_indexed = |&tag: &Address| {
            self.memory.get(tag, entry::EXTERNAL) != 0
                && !SPACE.contains(&self.memory.get(tag, entry::DATA))
        };
        let indexed: Vec<_> =
            tags.ids().filter_map(|id| tags.entry(id)).filter(is_indexed).collect();
        let room = self.free.end.0.saturating_sub(self.free.start.0);
        let size = (room / indexed.len().max(1) as u32).min(MAX_BLANK_SIZE) & !3;
        for (number, tag) in (0..).zip(indexed) {
            self.memory.set(tag, entry::DATA, self.free.start + number * size);
        }
    }

    /// Protection scrambles classes, so a tag is no longer of the class that its users expect.
    fn is_protected(&self, scenario: Address) -> bool {
        let tags = self.memory.tags();
        let differs = |id: TagId, class| tags.class(id).is_some_and(|own| own != class);
        let player = tags.globals().map(|data| self.memory.get(data, globals::MULTIPLAYER).first);
        differs(self.memory.get(SPACE.start, header::SCENARIO), TagClass::SCENARIO)
            || player.is_some_and(|it| {
                it != Address::NULL
                    && differs(self.memory.get(it, multiplayer::BIPED).id, TagClass::BIPED)
            })
            || PLACEMENT_BLOCKS.iter().any(|block| {
                let mut entries = self.memory.get(scenario, block.palette).elements(palette::SIZE);
                entries.any(|it| differs(self.memory.get(it, palette::TAG).id, block.kind.class()))
            })
    }
}

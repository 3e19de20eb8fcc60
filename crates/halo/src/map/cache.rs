//! Reads a Halo PC or CE cache file, `.map`. Nothing in one is trusted until it is checked.

use std::ops::Range;

use glam::Vec3;

use super::{Map, Mesh};
use crate::layout::cache::{self, bsp_header, collision_bsp, edge, surface, vertex};
use crate::layout::tag::{
    bsp, entry, globals, header, multiplayer, netgame_equipment, netgame_flag, palette, scenario,
    scenario_bsp, spawn,
};
use crate::memory::{Field, Value};
use crate::tags::{Block, PLACEMENT_BLOCKS, SPACE};
use crate::{Address, Memory, ObjectKind, TagClass, TagId};

const PC_VERSION: u32 = 7;
const CE_VERSION: u32 = 609;
const MULTIPLAYER: u16 = 1;
/// Where the demo's shuffled header has its signature.
const DEMO_SIGNATURE: Field<TagClass> = Field::new(0x2C0);
const MAX_CORNERS: usize = 8;

/// A cache file's tag space, and which parts of it the file has filled.
struct Loaded {
    memory: Memory,
    filled: Vec<Range<u64>>,
}

pub fn read(name: String, file: &[u8]) -> Result<Map, String> {
    check_header(file)?;
    let mut loaded = Loaded { memory: Memory::default(), filled: Vec::new() };
    let [offset, size] =
        [cache::header::TAGS_OFFSET, cache::header::TAGS_SIZE].map(|it| field(file, it));
    loaded.copy("the tag data", file, offset, size, SPACE.start)?;
    loaded.check_tags(SPACE.start + size)?;
    let scenario = loaded.check_scenario()?;
    let mesh = loaded.load_bsp(file, scenario)?;
    let is_protected = loaded.is_protected(scenario);
    Ok(Map {
        name,
        tags: loaded.memory,
        mesh,
        is_stand_in: false,
        has_all_tags: true,
        is_protected,
        ..Map::default()
    })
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
    match field(file, cache::header::KIND) {
        MULTIPLAYER => Ok(()),
        _ => Err("it is a campaign or menu map, and not a multiplayer one".into()),
    }
}

impl Loaded {
    fn copy(
        &mut self,
        what: &str,
        file: &[u8],
        offset: u32,
        size: u32,
        address: Address,
    ) -> Result<(), String> {
        let end = u64::from(offset) + u64::from(size);
        let bytes = file.get(offset as usize..end as usize).ok_or_else(|| {
            format!("it is truncated: {what} ends at byte {end}, and the file has {}", file.len())
        })?;
        let span = u64::from(address.0)..u64::from(address.0) + u64::from(size);
        let overlaps =
            self.filled.iter().any(|other| span.start < other.end && other.start < span.end);
        if address < SPACE.start || span.end > SPACE.end.0.into() || overlaps {
            return Err(format!("{what}, {size} bytes at {address}, does not fit into tag space"));
        }
        self.memory.write_bytes(address, bytes);
        self.memory.mark_modelled(address, size);
        self.filled.push(span);
        Ok(())
    }

    /// Requires `count` structs of `size` bytes at `address` to have come from the file.
    fn require(&self, what: &str, address: Address, count: u32, size: u32) -> Result<(), String> {
        let start = u64::from(address.0);
        let length = u64::from(count) * u64::from(size);
        match self.filled.iter().find(|span| span.contains(&start)) {
            _ if count == 0 => Ok(()),
            None => Err(format!("{what} has a wild pointer: {address} is outside the map's data")),
            Some(span) if start + length > span.end => Err(format!(
                "{what} claims {count} of {size} bytes at {address}, which runs past the map's data"
            )),
            Some(_) => Ok(()),
        }
    }

    fn block(
        &self,
        what: &str,
        base: Address,
        field: Field<Block>,
        size: u32,
    ) -> Result<Block, String> {
        let block = self.memory.get(base, field);
        self.require(what, block.first, block.count, size).map(|()| block)
    }

    /// `blank` is free space, for tags whose data is in a resource map that we do not have.
    fn check_tags(&mut self, blank: Address) -> Result<(), String> {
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
            if self.memory.get(tag, entry::EXTERNAL) != 0 {
                if !SPACE.contains(&data) {
                    self.memory.set(tag, entry::DATA, blank);
                }
            } else if is_played && data != Address::NULL {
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

    fn load_bsp(&mut self, file: &[u8], scenario: Address) -> Result<Mesh, String> {
        let listed =
            self.block("the list of BSPs", scenario, scenario::BSPS, scenario_bsp::SIZE)?;
        let listed = listed.element(0, scenario_bsp::SIZE).ok_or("its scenario has no BSP")?;
        let [offset, size] = [scenario_bsp::FILE_OFFSET, scenario_bsp::FILE_SIZE]
            .map(|it| self.memory.get(listed, it));
        let address = self.memory.get(listed, scenario_bsp::ADDRESS);
        self.copy("the BSP", file, offset, size, address)?;
        let data = self.memory.get(address, bsp_header::DATA);
        self.require("the BSP's header", data, 1, bsp::SIZE)?;
        // The file leaves this pointer for the engine to fill in.
        if let Some(tag) = self.memory.tags().entry(self.memory.get(listed, scenario_bsp::TAG).id) {
            self.memory.set(tag, entry::DATA, data);
        }
        let collision =
            self.block("the collision BSP", data, cache::COLLISION_BSP, collision_bsp::SIZE)?;
        self.mesh(
            collision.element(0, collision_bsp::SIZE).ok_or("its BSP has no collision geometry")?,
        )
    }

    fn mesh(&self, collision: Address) -> Result<Mesh, String> {
        let surfaces = self.block(
            "the list of collision surfaces",
            collision,
            collision_bsp::SURFACES,
            surface::SIZE,
        )?;
        let edges =
            self.block("the list of collision edges", collision, collision_bsp::EDGES, edge::SIZE)?;
        let vertices = self.block(
            "the list of collision vertices",
            collision,
            collision_bsp::VERTICES,
            vertex::SIZE,
        )?;
        let position =
            |index| self.memory.get(vertices.first + index * vertex::SIZE, vertex::POSITION);
        let mut mesh =
            Mesh { vertices: (0..vertices.count).map(position).collect(), triangles: Vec::new() };
        if let Some(index) =
            mesh.vertices.iter().position(|vertex| !vertex.abs().cmplt(Vec3::splat(1e6)).all())
        {
            return Err(format!(
                "collision vertex {index} is not a number, or is over a million units out"
            ));
        }
        for index in 0..surfaces.count {
            let first =
                self.memory.get(surfaces.first + index * surface::SIZE, surface::FIRST_EDGE);
            let corners = self
                .corners(index, first, edges)
                .filter(|corners| corners.iter().all(|&it| it < vertices.count));
            let corners = corners.ok_or_else(|| {
                format!("the edges of collision surface {index} do not close around it")
            })?;
            mesh.triangles
                .extend(corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]));
        }
        if mesh.triangles.is_empty() {
            Err("its BSP has no collision surfaces".into())
        } else {
            Ok(mesh)
        }
    }

    /// Walks around a surface. Each edge serves two: forwards the left one, backwards the right.
    fn corners(&self, surface: u32, first_edge: u32, edges: Block) -> Option<Vec<u32>> {
        let mut corners = Vec::new();
        let mut current = first_edge;
        while corners.len() < MAX_CORNERS && current < edges.count {
            let address = edges.first + current * edge::SIZE;
            let side = usize::from(self.memory.get(address, edge::SURFACES.at(0)) != surface);
            corners.push(self.memory.get(address, edge::VERTICES.at(side)));
            current = self.memory.get(address, edge::NEXT_EDGES.at(side));
            if current == first_edge {
                return Some(corners);
            }
        }
        None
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

//! Writes a compiled map source as a cache file, since no real `.map` can be shipped.
//!
//! The BSP has surfaces, edges and vertices, but none of the trees or rendering data of a real one.

use std::collections::HashMap;

use sappsim_halo::layout::cache::{self, bsp_header, collision_bsp, edge, surface, vertex};
use sappsim_halo::layout::tag::{bsp, entry, scenario, scenario_bsp};
use sappsim_halo::map::{Map, Mesh};
use sappsim_halo::memory::Ansi;
use sappsim_halo::tags::{Block, SPACE};
use sappsim_halo::{Address, Edition, Memory, TagClass};

const BSP_ADDRESS: Address = Address(0x4190_0000);
const BLANK_SIZE: u32 = 0x1000;

pub struct CacheFile {
    pub memory: Memory,
    name: String,
    tags_size: u32,
    bsp_size: u32,
}

impl CacheFile {
    pub fn new(map: Map) -> Self {
        let (mut memory, name) = (map.tags, map.name);
        let tags = memory.tags();
        let entries: Vec<_> = tags.ids().filter_map(|id| tags.entry(id)).collect();
        let has_data = |memory: &Memory, data: Address| {
            (0..0x400).any(|offset| memory.is_modelled(data + offset))
        };
        let all_data = entries.iter().map(|&tag| memory.get(tag, entry::DATA));
        // Tags that have no data of ours share one blank struct, which keeps the file small.
        let blank =
            all_data.filter(|&data| has_data(&memory, data)).max().unwrap() + BLANK_SIZE * 2;
        for &tag in &entries {
            if memory.get(tag, entry::DATA) > blank {
                memory.set(tag, entry::DATA, blank);
            }
        }

        let listed = memory.get(memory.tags().scenario().unwrap(), scenario::BSPS).first;
        let bsp_tag = memory.tags().entry(memory.get(listed, scenario_bsp::TAG).id).unwrap();
        let bsp_size = write_bsp(&mut memory, bsp_tag, &map.mesh);
        memory.set(listed, scenario_bsp::FILE_OFFSET, cache::header::SIZE);
        memory.set(listed, scenario_bsp::FILE_SIZE, bsp_size);
        memory.set(listed, scenario_bsp::ADDRESS, BSP_ADDRESS);
        Self { memory, name, tags_size: blank.0 + BLANK_SIZE - SPACE.start.0, bsp_size }
    }

    pub fn to_bytes(&self, edition: Edition) -> Vec<u8> {
        let (mut header, start) = (Memory::default(), Address::NULL);
        let tags_offset = cache::header::SIZE + self.bsp_size;
        header.set(start, cache::header::HEAD, TagClass::of(b"head"));
        header.set(start, cache::header::VERSION, edition.pick(609, 7));
        header.set(start, cache::header::FILE_SIZE, tags_offset + self.tags_size);
        header.set(start, cache::header::TAGS_OFFSET, tags_offset);
        header.set(start, cache::header::TAGS_SIZE, self.tags_size);
        header.set(start, cache::header::NAME, Ansi(self.name.clone()));
        header.set(
            start,
            cache::header::BUILD,
            Ansi(edition.pick("01.00.00.0609", "01.00.00.0564").into()),
        );
        header.set(start, cache::header::KIND, 1);
        header.set(start, cache::header::FOOT, TagClass::of(b"foot"));
        [
            header.read_bytes(start, cache::header::SIZE as usize),
            self.memory.read_bytes(BSP_ADDRESS, self.bsp_size as usize),
            self.memory.read_bytes(SPACE.start, self.tags_size as usize),
        ]
        .concat()
    }

    pub fn collision_bsp(&self) -> Address {
        BSP_ADDRESS + bsp_header::SIZE + bsp::SIZE
    }
}

/// Returns the BSP's size.
fn write_bsp(memory: &mut Memory, tag: Address, mesh: &Mesh) -> u32 {
    let data = BSP_ADDRESS + bsp_header::SIZE;
    let own = memory.read_bytes(memory.get(tag, entry::DATA), bsp::SIZE as usize);
    memory.write_bytes(data, &own);
    memory.set(tag, entry::DATA, Address::NULL);
    memory.set(BSP_ADDRESS, bsp_header::DATA, data);
    memory.set(BSP_ADDRESS, bsp_header::SIGNATURE, TagClass::BSP);

    let collision = data + bsp::SIZE;
    let vertices =
        Block { count: mesh.vertices.len() as u32, first: collision + collision_bsp::SIZE };
    let surfaces = Block {
        count: mesh.triangles.len() as u32,
        first: vertices.first + vertices.count * vertex::SIZE,
    };
    let first_edge = surfaces.first + surfaces.count * surface::SIZE;
    for (index, &position) in (0..).zip(&mesh.vertices) {
        memory.set(vertices.first + index * vertex::SIZE, vertex::POSITION, position);
    }
    let mut numbers = HashMap::new();
    for (index, corners) in (0..).zip(&mesh.triangles) {
        // An edge that a neighbour has made already is walked backwards.
        let sides: [(u32, usize); 3] = std::array::from_fn(|corner| {
            let (from, to) = (corners[corner], corners[(corner + 1) % 3]);
            if let Some(&number) = numbers.get(&(to, from)) {
                return (number, 1);
            }
            let number = numbers.len() as u32;
            numbers.insert((from, to), number);
            memory.write(
                first_edge + number * edge::SIZE,
                [from, to, u32::MAX, u32::MAX, u32::MAX, u32::MAX],
            );
            (number, 0)
        });
        memory.set(surfaces.first + index * surface::SIZE, surface::FIRST_EDGE, sides[0].0);
        for (corner, (number, side)) in sides.into_iter().enumerate() {
            memory.set(first_edge + number * edge::SIZE, edge::SURFACES.at(side), index);
            memory.set(
                first_edge + number * edge::SIZE,
                edge::NEXT_EDGES.at(side),
                sides[(corner + 1) % 3].0,
            );
        }
    }
    let edges = Block { count: numbers.len() as u32, first: first_edge };
    memory.set(data, cache::COLLISION_BSP, Block { count: 1, first: collision });
    memory.set(collision, collision_bsp::VERTICES, vertices);
    memory.set(collision, collision_bsp::SURFACES, surfaces);
    memory.set(collision, collision_bsp::EDGES, edges);
    first_edge.0 + edges.count * edge::SIZE - BSP_ADDRESS.0
}

//! A tag space that grows as references lead to more tags.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use crate::layout::tag::{entry, header};
use crate::tags::builder::write_entry;
use crate::tags::shapes::Shape;
use crate::tags::{SPACE, TagReference};
use crate::{Address, Memory, TagClass, TagId, text};

/// Four times what the largest stock map has.
const MAX_TAGS: u16 = 10_000;
const ARRAY: Address = Address(SPACE.start.0 + header::SIZE);
/// Paths lie apart, so that a tag's blocks follow its struct as they do in a compiled map.
const PATHS: Range<Address> = Address(0x4049_0000)..Address(0x4058_0000);
/// A tag of a class that is not read gets this much room, so that a warning can name it.
const BLANK_SIZE: u32 = 0x300;

pub struct Listed {
    pub id: TagId,
    pub class: TagClass,
    pub path: String,
}

pub struct Space {
    pub memory: Memory,
    known: HashMap<(TagClass, String), TagReference>,
    unread: VecDeque<Listed>,
    free_for_paths: Range<Address>,
    free: Range<Address>,
}

impl Space {
    pub fn new() -> Self {
        let mut memory = Memory::default();
        memory.place(SPACE.start, header::LAYOUT);
        memory.set(SPACE.start, header::ARRAY, ARRAY);
        memory.set(SPACE.start, header::SCENARIO, TagId::at(0));
        memory.set(SPACE.start, header::SIGNATURE, TagClass::of(b"tags"));
        Self {
            memory,
            known: HashMap::new(),
            unread: VecDeque::new(),
            free_for_paths: PATHS,
            free: PATHS.end..SPACE.end,
        }
    }

    /// Lists the tag if it is new.
    pub fn refer(&mut self, class: TagClass, path: &str) -> Result<TagReference, String> {
        let key = (class, path.to_ascii_lowercase());
        if let Some(&reference) = self.known.get(&key) {
            return Ok(reference);
        }
        let index = self.known.len() as u16;
        if index == MAX_TAGS {
            return Err(format!("the map has over {MAX_TAGS} tags"));
        }
        let bytes = text::to_ansi(&key.1);
        let address = take(&mut self.free_for_paths, bytes.len() + 1)?;
        let reference = write_entry(&mut self.memory, index, class, (address, &bytes));
        self.memory.set(SPACE.start, header::COUNT, u32::from(index) + 1);
        self.known.insert(key, reference);
        if Shape::of_class(class).is_some() {
            self.unread.push_back(Listed { id: reference.id, class, path: path.into() });
        } else {
            let blank = self.take_from_end(BLANK_SIZE)?;
            self.set_data(reference.id, blank);
        }
        Ok(reference)
    }

    /// A listed tag that has no data yet, in the order of listing.
    pub fn next_unread(&mut self) -> Option<Listed> {
        self.unread.pop_front()
    }

    pub fn set_data(&mut self, id: TagId, data: Address) {
        self.memory.set(ARRAY + u32::from(id.slot()) * entry::SIZE, entry::DATA, data);
    }

    pub fn allocate(&mut self, size: usize) -> Result<Address, String> {
        take(&mut self.free, size)
    }

    /// Room that does not come between a tag's struct and its blocks.
    fn take_from_end(&mut self, size: u32) -> Result<Address, String> {
        take(&mut self.free.clone(), size as usize)?;
        self.free.end = Address(self.free.end.0 - size);
        Ok(self.free.end)
    }

    /// Puts bytes into free space, and marks them as modelled.
    pub fn add(&mut self, bytes: &[u8]) -> Result<Address, String> {
        let address = self.allocate(bytes.len())?;
        self.memory.write_bytes(address, bytes);
        self.memory.mark_modelled(address, bytes.len() as u32);
        Ok(address)
    }
}

fn take(free: &mut Range<Address>, size: usize) -> Result<Address, String> {
    let start = free.start;
    let size = size.next_multiple_of(4);
    if size > (free.end.0 - start.0) as usize {
        return Err("the map's tags do not fit into the game's 23 MiB of tag space".into());
    }
    free.start = start + size as u32;
    Ok(start)
}

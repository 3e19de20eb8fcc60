//! Lays a tag space out: the array at its real size, then paths and data.

use std::collections::HashMap;

use super::shapes::Shape;
use super::stock::FILLER_FOLDER;
use super::{Block, SPACE, TagReference};
use crate::layout::tag::{entry, header};
use crate::memory::{Field, Layout, Value};
use crate::{Address, Memory, ObjectKind, TagClass, TagId, text};

/// Tags whose contents we lack point here, into pages that cost nothing until they are written.
const BLANK_DATA: Address = Address(0x4090_0000);
const BLANK_DATA_SIZE: u32 = 0x1000;

/// In a real map, a tag's blocks follow its struct, and scripts write there by offsets that only
/// fit that map. Ours are kept apart, with room after each struct for such writes to be harmless.
const STRUCTS: Address = Address(0x4060_0000);
const ROOM_AFTER_OBJECT: u32 = 0x1800;
const ROOM_AFTER_OTHER: u32 = 0x100;

pub struct TagBuilder {
    pub memory: Memory,
    next: Address,
    next_struct: Address,
    known: HashMap<(TagClass, String), TagReference>,
    fillers: Vec<u16>,
    /// Of each struct that has been laid out.
    shapes: HashMap<Address, &'static Shape>,
}

impl TagBuilder {
    /// Starts a space of `count` tags. Slots that `listed` leaves out get filler bitmaps.
    pub fn new(count: u16, listed: impl Iterator<Item = (u16, TagClass, String)>) -> Self {
        let array = SPACE.start + header::SIZE;
        let mut builder = Self {
            memory: Memory::default(),
            next: array + u32::from(count) * entry::SIZE,
            next_struct: STRUCTS,
            known: HashMap::new(),
            fillers: Vec::new(),
            shapes: HashMap::new(),
        };
        builder.memory.place(SPACE.start, header::LAYOUT);
        builder.set(SPACE.start, header::ARRAY, array);
        builder.set(SPACE.start, header::SCENARIO, TagId::at(0));
        builder.set(SPACE.start, header::COUNT, count.into());
        builder.set(SPACE.start, header::SIGNATURE, TagClass::of(b"tags"));

        let mut is_listed = vec![false; count.into()];
        for (index, class, path) in listed {
            is_listed[usize::from(index)] = true;
            builder.name_tag(index, class, path);
        }
        for index in (0..count).filter(|&index| !is_listed[usize::from(index)]) {
            builder.write_entry(index, TagClass::BITMAP, &format!("{FILLER_FOLDER}{index}"));
            builder.fillers.push(index);
        }
        builder
    }

    /// Gives a filler slot to a tag that the stock list lacks, while there is one.
    pub fn add(&mut self, class: TagClass, path: &str) {
        if let Some(index) = self.fillers.pop() {
            self.name_tag(index, class, path.to_owned());
        }
    }

    pub fn reference(&self, class: TagClass, path: &str) -> TagReference {
        let key = (class, path.to_ascii_lowercase());
        self.known.get(&key).copied().unwrap_or(TagReference { class, ..TagReference::NONE })
    }

    pub fn has(&self, class: TagClass, path: &str) -> bool {
        self.reference(class, path).id != TagId::NONE
    }

    /// Gives the tag, if this map has it, data with the members of `layouts`. The last is widest.
    pub fn define(&mut self, class: TagClass, path: &str, layouts: &[Layout]) -> Option<Address> {
        let entry = self.memory.tags().entry(self.reference(class, path).id)?;
        let has_blocks =
            ObjectKind::from_class(class).is_some_and(|kind| kind != ObjectKind::Scenery);
        let data = self.next_struct;
        self.next_struct = data
            + layouts.last()?.size
            + if has_blocks { ROOM_AFTER_OBJECT } else { ROOM_AFTER_OTHER };
        for &layout in layouts {
            self.memory.mark_members(data, layout);
        }
        self.blank_references(data, Shape::of_class(class));
        self.set(entry, entry::DATA, data);
        Some(data)
    }

    pub fn set<T: Value>(&mut self, base: Address, field: Field<T>, value: T) {
        self.memory.set(base, field, value);
    }

    /// Points `field` at a tag, or at nothing if this map lacks it.
    pub fn refer(
        &mut self,
        base: Address,
        field: Field<TagReference>,
        class: TagClass,
        path: &str,
    ) {
        self.set(base, field, self.reference(class, path));
    }

    /// Makes `field` a block with one element for each item, and has `fill` write each.
    pub fn block<T>(
        &mut self,
        base: Address,
        field: Field<Block>,
        layout: Layout,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut fill: impl FnMut(&mut Self, Address, T),
    ) {
        let items = items.into_iter();
        let count = items.len() as u32;
        let first = if count == 0 { Address::NULL } else { self.allocate(count * layout.size) };
        self.set(base, field, Block { count, first });
        let shape = self.shapes.get(&base).and_then(|owner| owner.block_at(field.offset));
        for (index, item) in (0..).zip(items) {
            let element = first + index * layout.size;
            self.blank_references(element, shape.filter(|it| it.size == layout.size));
            self.memory.mark_members(element, layout);
            fill(self, element, item);
        }
    }

    /// A reference that is not simulated leads to nothing. With an ID of 0 it would lead to the scenario.
    fn blank_references(&mut self, base: Address, shape: Option<&'static Shape>) {
        let Some(shape) = shape else { return };
        self.shapes.insert(base, shape);
        for offset in shape.references() {
            self.memory.write(base + offset + TagReference::ID_OFFSET, TagId::NONE);
        }
    }

    fn allocate(&mut self, size: u32) -> Address {
        let start = self.next;
        self.next = start + size.next_multiple_of(4);
        start
    }

    fn name_tag(&mut self, index: u16, class: TagClass, path: String) {
        let reference = self.write_entry(index, class, &path);
        self.known.insert((class, path.to_ascii_lowercase()), reference);
    }

    fn write_entry(&mut self, index: u16, class: TagClass, path: &str) -> TagReference {
        let bytes = text::to_ansi(path);
        let path = self.allocate(bytes.len() as u32 + 1);
        let reference = write_entry(&mut self.memory, index, class, (path, &bytes));
        self.set(entry_at(index), entry::DATA, BLANK_DATA + u32::from(index) * BLANK_DATA_SIZE);
        reference
    }
}

fn entry_at(index: u16) -> Address {
    SPACE.start + header::SIZE + u32::from(index) * entry::SIZE
}

/// Writes a tag's entry in the array, all but its data, and its path at the address given.
pub fn write_entry(
    memory: &mut Memory,
    index: u16,
    class: TagClass,
    (path, path_bytes): (Address, &[u8]),
) -> TagReference {
    memory.write_bytes(path, path_bytes);
    memory.mark_modelled(path, path_bytes.len() as u32 + 1);

    let [parent, grandparent] =
        ObjectKind::from_class(class).map_or([TagClass::NONE; 2], ObjectKind::parent_classes);
    let id = TagId::at(index);
    let entry = entry_at(index);
    memory.mark_modelled(entry, entry::SIZE);
    memory.set(entry, entry::CLASSES, [class, parent, grandparent]);
    memory.set(entry, entry::ID, id);
    memory.set(entry, entry::PATH, path);
    TagReference { class, path, id }
}

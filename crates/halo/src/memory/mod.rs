//! The simulated process's bytes: a page table over the 32-bit address space.
//!
//! This is the only copy of whatever scripts can see. No access here can fail: unmapped bytes read
//! as zero, so that a wild pointer written by a script cannot bring the simulation down. Whether an
//! access would fault on a real server is for `Image::access` to say.

mod arena;
mod field;
mod page;
mod page_table;
mod record;
mod tag_values;

use std::ops::Range;

pub use field::{Ansi, Field, Flag, Form, Layout, Member, Value, Wide};
pub use record::Record;
pub use tag_values::{Block, TagReference};

use self::arena::Arena;
use self::page::PAGE_SIZE;
use self::page_table::PageTable;
use crate::Address;

/// Where the game state starts. Tag space follows it.
pub const GAME_STATE: Address = Address(0x4000_0000);
/// The end of tag space, past which the server maps nothing that we know of.
pub const END: Address = Address(0x41B4_0000);

/// The executable ends below this. From here to the game state, nothing is mapped.
pub const LOW_END: Address = Address(0x80_0000);
/// Smaller pages make a new server cheaper, and more structs lie across two of them.
pub const PAGE_BITS: u32 = 14;

#[derive(Default)]
pub struct Memory {
    pages: PageTable,
}

impl Memory {
    /// Like the default, but quicker at objects and players, for 3 MB of the host's addresses.
    pub fn for_server() -> Self {
        Self { pages: PageTable::new(Arena::new()) }
    }

    #[inline(always)]
    pub fn get<T: Value>(&self, base: Address, field: Field<T>) -> T {
        self.read(base + field.offset)
    }

    #[inline(always)]
    pub fn set<T: Value>(&mut self, base: Address, field: Field<T>, value: T) {
        self.write(base + field.offset, value);
    }

    #[inline(always)]
    pub fn update<T: Value>(
        &mut self,
        base: Address,
        field: Field<T>,
        change: impl FnOnce(T) -> T,
    ) {
        self.set(base, field, change(self.get(base, field)));
    }

    #[inline(always)]
    pub fn flag(&self, base: Address, flag: Flag) -> bool {
        self.get(base, flag.byte) & flag.mask != 0
    }

    #[inline(always)]
    pub fn set_flag(&mut self, base: Address, flag: Flag, on: bool) {
        self.update(base, flag.byte, |byte| byte & !flag.mask | if on { flag.mask } else { 0 });
    }

    #[inline(always)]
    pub fn read<T: Value>(&self, address: Address) -> T {
        match self.pages.run(address, T::SIZE) {
            Some(bytes) => T::decode(bytes),
            None => self.read_slowly(address),
        }
    }

    #[cold]
    #[inline(never)]
    fn read_slowly<T: Value>(&self, address: Address) -> T {
        static BLANK: [u8; 64] = [0; 64];
        let (page, start) = split(address);
        match BLANK
            .get(..T::SIZE)
            .filter(|_| self.pages.get(page).is_none() && start + T::SIZE <= PAGE_SIZE)
        {
            Some(zeros) => T::decode(zeros),
            None => T::decode(&self.read_bytes(address, T::SIZE)),
        }
    }

    #[inline(always)]
    pub fn write<T: Value>(&mut self, address: Address, value: T) {
        match self.pages.own_run(address, T::SIZE) {
            Some(bytes) => value.encode(bytes),
            None => self.write_slowly(address, value),
        }
    }

    #[cold]
    #[inline(never)]
    fn write_slowly<T: Value>(&mut self, address: Address, value: T) {
        let mut bytes = vec![0; T::SIZE];
        value.encode(&mut bytes);
        self.write_bytes(address, &bytes);
    }

    /// Writes a value and marks its bytes as modelled.
    pub fn define<T: Value>(&mut self, address: Address, value: T) {
        self.write(address, value);
        self.mark_modelled(address, T::SIZE as u32);
    }

    #[cold]
    pub fn read_bytes(&self, address: Address, length: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(length);
        for (page, span) in spans(address, length) {
            match self.pages.get(page) {
                Some(page) => bytes.extend_from_slice(&page.bytes[span]),
                None => bytes.resize(bytes.len() + span.len(), 0),
            }
        }
        bytes
    }

    pub fn write_bytes(&mut self, address: Address, mut bytes: &[u8]) {
        for (page, span) in spans(address, bytes.len()) {
            let (head, rest) = bytes.split_at(span.len());
            if let Some(page) = self.pages.make_own(page) {
                page.bytes[span].copy_from_slice(head);
            }
            bytes = rest;
        }
    }

    /// Whether the bytes at `address` are these.
    pub fn holds(&self, address: Address, mut bytes: &[u8]) -> bool {
        spans(address, bytes.len()).all(|(page, span)| {
            let expected = bytes.split_off(..span.len()).unwrap_or_default();
            match self.pages.get(page) {
                Some(page) => page.bytes[span] == *expected,
                None => expected.iter().all(|&byte| byte == 0),
            }
        })
    }

    /// The bytes up to the next NUL, `limit` at most.
    pub fn read_c_string(&self, address: Address, limit: usize) -> Vec<u8> {
        let mut text = Vec::new();
        for (page, span) in spans(address, limit) {
            let Some(page) = self.pages.get(page) else { break };
            let bytes = &page.bytes[span];
            let end = memchr::memchr(0, bytes);
            text.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
            if end.is_some() {
                break;
            }
        }
        text
    }

    /// Zeroes a range and marks it unmodelled.
    pub fn clear(&mut self, address: Address, length: u32) {
        for (page, span) in spans(address, length as usize) {
            if self.pages.get(page).is_some()
                && let Some(mut page) = self.pages.make_own(page)
            {
                page.bytes[span.clone()].fill(0);
                page.mark(span, false);
            }
        }
    }

    /// Starts a struct at `base`: all zeros, with the members of `layout` modelled.
    pub fn place(&mut self, base: Address, layout: Layout) {
        self.clear(base, layout.size);
        self.mark_members(base, layout);
    }

    pub fn mark_members(&mut self, base: Address, layout: Layout) {
        for &(offset, size) in layout.members {
            self.mark_modelled(base + offset, size);
        }
    }

    pub fn mark_modelled(&mut self, address: Address, length: u32) {
        for (page, span) in spans(address, length as usize) {
            if let Some(mut page) = self.pages.make_own(page) {
                page.mark(span, true);
            }
        }
    }

    /// Whether the byte at `address` holds what a real server would hold.
    #[inline]
    pub fn is_modelled(&self, address: Address) -> bool {
        let (page, start) = split(address);
        self.pages.get(page).is_some_and(|page| page.is_modelled(start))
    }

    /// Makes later copies of what is here now cost nothing until they are written to.
    pub fn freeze(&mut self) {
        self.pages.freeze();
    }

    /// Replaces the pages that cover `range` with copies of those in `source`. A server's objects
    /// and players are in no page, and are left out.
    pub fn copy_pages_from(&mut self, source: &Memory, range: Range<Address>) {
        self.pages.copy_from(&source.pages, range);
    }

    /// Where in the host's memory the page table is, until this is dropped. It has two pointers, or
    /// nulls, for each page from the game state to [`END`], and then for each below [`LOW_END`]: to
    /// its bytes, and to a bit for each that is modelled.
    pub fn page_table_address(&self) -> usize {
        self.pages.addresses.as_ptr().expose_provenance()
    }
}

#[inline]
fn split(address: Address) -> (usize, usize) {
    (address.0 as usize / PAGE_SIZE, address.0 as usize % PAGE_SIZE)
}

/// Cuts a range at page boundaries, into a page number and a span within that page.
fn spans(address: Address, length: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (mut page, mut start) = split(address);
    let mut left = length;
    std::iter::from_fn(move || {
        let taken = left.min(PAGE_SIZE - start);
        let span = (taken > 0).then_some((page, start..start + taken));
        page += 1;
        start = 0;
        left -= taken;
        span
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const NEAR_PAGE_END: u32 = 0x4000_FFE0;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn values_read_back_at_any_alignment(offset in 0u32..64, value: u32) {
            let mut memory = Memory::default();
            let address = Address(NEAR_PAGE_END + offset);
            memory.write(address, value);
            prop_assert_eq!(memory.read::<u32>(address), value);
            prop_assert_eq!(memory.read_bytes(address, 4), value.to_le_bytes());
        }

        #[test]
        fn a_server_agrees_with_plain_pages_and_leaves_nothing_to_the_next(
            writes in prop::collection::vec((0usize..4, 0u32..64, any::<[u32; 3]>(), 0..4), 1..20),
        ) {
            // Around the arena's start, two of its pages' ends, and its end.
            const PLACES: [u32; 4] = [0x3FFF_FFE0, NEAR_PAGE_END, 0x4010_3FE0, 0x4029_FFE0];
            let seen = |memory: &Memory| -> Vec<_> {
                let all = PLACES.iter().flat_map(|&place| (place..place + 80).map(Address));
                all.map(|at| (memory.read::<u32>(at), memory.is_modelled(at))).collect()
            };
            let mut both = [Memory::for_server(), Memory::default()];
            for (place, offset, value, way) in writes {
                let address = Address(PLACES[place] + offset);
                both.iter_mut().for_each(|memory| match way {
                    0 => memory.write(address, value),
                    1 => memory.define(address, value),
                    2 => memory.edit::<12, _>(address, |record| record.set(Field::new(0), value)),
                    _ => memory.clear(address, 9),
                });
            }
            prop_assert_eq!(seen(&both[0]), seen(&both[1]));
            drop(both);
            prop_assert_eq!(seen(&Memory::for_server()), seen(&Memory::default()));
        }

        #[test]
        fn marks_cover_exactly_their_range(marked in (0u32..48, 0u32..40), cleared in (0u32..48, 0u32..40)) {
            let mut memory = Memory::default();
            memory.mark_modelled(Address(NEAR_PAGE_END + marked.0), marked.1);
            memory.clear(Address(NEAR_PAGE_END + cleared.0), cleared.1);
            for offset in 0..96 {
                let within = |(start, length): (u32, u32)| (start..start + length).contains(&offset);
                let modelled = memory.is_modelled(Address(NEAR_PAGE_END + offset));
                prop_assert_eq!(modelled, within(marked) && !within(cleared));
            }
        }
    }

    #[test]
    fn a_struct_is_edited_whole_across_pages() {
        for base in [NEAR_PAGE_END - 64, NEAR_PAGE_END].map(Address) {
            let mut memory = Memory::default();
            let [near, far] = [0, 60].map(Field::<u32>::new);
            memory.set(base, near, 7);
            memory.edit::<64, _>(base, |record| record.set(far, record.get(near) + 1));
            assert_eq!([memory.get(base, near), memory.get(base, far)], [7, 8]);
        }
    }

    #[test]
    fn a_write_to_a_shared_page_stays_in_its_own_copy() {
        let address = Address(NEAR_PAGE_END);
        let mut source = Memory::default();
        source.define(address, [1u8, 2]);
        source.freeze();
        let [mut first, mut second] = [(); 2].map(|()| Memory::default());
        first.copy_pages_from(&source, address..END);
        second.copy_pages_from(&source, address..END);
        first.write(address, 9u8);
        assert_eq!(
            [&source, &first, &second].map(|it| it.read::<[u8; 2]>(address)),
            [[1, 2], [9, 2], [1, 2]]
        );
        assert!(first.is_modelled(address));
    }

    #[test]
    fn bytes_past_the_end_stay_zero() {
        let mut memory = Memory::default();
        memory.write(Address(u32::MAX - 1), 7u32);
        assert_eq!(memory.read::<u32>(Address(u32::MAX - 1)), 0);
    }
}

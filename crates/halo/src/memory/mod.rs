//! The simulated process's bytes: a page table over the 32-bit address space.
//!
//! This is the only copy of whatever scripts can see. No access here can fail: unmapped bytes read
//! as zero, so that a wild pointer written by a script cannot bring the simulation down. Whether an
//! access would fault on a real server is for [`crate::image::Image::access`] to say.

mod field;

use std::ops::Range;

pub(crate) use field::layout;
pub use field::{Ansi, Field, Flag, Layout, Value, Wide};

use crate::Address;

/// The end of tag space, past which the server maps nothing that we know of.
pub const END: Address = Address(0x41B4_0000);

const PAGE_SIZE: usize = 1 << 16;
const PAGE_COUNT: usize = END.0 as usize / PAGE_SIZE;

#[derive(Clone)]
struct Page {
    bytes: [u8; PAGE_SIZE],
    /// One bit for each byte that holds what a real server would hold.
    modelled: [u8; PAGE_SIZE / 8],
}

#[derive(Clone)]
pub struct Memory {
    pages: Vec<Option<Box<Page>>>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { pages: vec![None; PAGE_COUNT] }
    }
}

impl Memory {
    #[inline]
    pub fn get<T: Value>(&self, base: Address, field: Field<T>) -> T {
        self.read(base + field.offset)
    }

    #[inline]
    pub fn set<T: Value>(&mut self, base: Address, field: Field<T>, value: T) {
        self.write(base + field.offset, value);
    }

    #[inline]
    pub fn update<T: Value>(
        &mut self,
        base: Address,
        field: Field<T>,
        change: impl FnOnce(T) -> T,
    ) {
        self.set(base, field, change(self.get(base, field)));
    }

    #[inline]
    pub fn flag(&self, base: Address, flag: Flag) -> bool {
        self.get(base, flag.byte) & flag.mask != 0
    }

    #[inline]
    pub fn set_flag(&mut self, base: Address, flag: Flag, on: bool) {
        self.update(base, flag.byte, |byte| if on { byte | flag.mask } else { byte & !flag.mask });
    }

    #[inline]
    pub fn read<T: Value>(&self, address: Address) -> T {
        let (page, start) = split(address);
        match self.page(page).and_then(|page| page.bytes.get(start..start + T::SIZE)) {
            Some(bytes) => T::decode(bytes),
            None => T::decode(&self.read_bytes(address, T::SIZE)),
        }
    }

    #[inline]
    pub fn write<T: Value>(&mut self, address: Address, value: T) {
        let (page, start) = split(address);
        match self.page_mut(page).and_then(|page| page.bytes.get_mut(start..start + T::SIZE)) {
            Some(bytes) => value.encode(bytes),
            None => {
                let mut bytes = vec![0; T::SIZE];
                value.encode(&mut bytes);
                self.write_bytes(address, &bytes);
            }
        }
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
            match self.page(page) {
                Some(page) => bytes.extend_from_slice(&page.bytes[span]),
                None => bytes.resize(bytes.len() + span.len(), 0),
            }
        }
        bytes
    }

    pub fn write_bytes(&mut self, address: Address, mut bytes: &[u8]) {
        for (page, span) in spans(address, bytes.len()) {
            let (head, rest) = bytes.split_at(span.len());
            if let Some(page) = self.page_mut(page) {
                page.bytes[span].copy_from_slice(head);
            }
            bytes = rest;
        }
    }

    /// The bytes up to the next NUL, `limit` at most.
    pub fn read_c_string(&self, address: Address, limit: usize) -> Vec<u8> {
        let mut text = Vec::new();
        for (page, span) in spans(address, limit) {
            let Some(page) = self.page(page) else { break };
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
            if let Some(Some(page)) = self.pages.get_mut(page) {
                page.bytes[span.clone()].fill(0);
                for (index, mask) in bit_masks(span) {
                    page.modelled[index] &= !mask;
                }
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
            if let Some(page) = self.page_mut(page) {
                for (index, mask) in bit_masks(span) {
                    page.modelled[index] |= mask;
                }
            }
        }
    }

    /// Whether the byte at `address` holds what a real server would hold.
    #[inline]
    pub fn is_modelled(&self, address: Address) -> bool {
        let (page, start) = split(address);
        self.page(page).is_some_and(|page| page.modelled[start / 8] & (1 << (start % 8)) != 0)
    }

    /// Replaces the pages that cover `range` with copies of those in `source`.
    pub fn copy_pages_from(&mut self, source: &Memory, range: Range<Address>) {
        let pages = split(range.start).0..(range.end.0 as usize).div_ceil(PAGE_SIZE);
        self.pages[pages.clone()].clone_from_slice(&source.pages[pages]);
    }

    #[inline]
    fn page(&self, index: usize) -> Option<&Page> {
        self.pages.get(index)?.as_deref()
    }

    #[inline]
    fn page_mut(&mut self, index: usize) -> Option<&mut Page> {
        Some(self.pages.get_mut(index)?.get_or_insert_with(blank_page))
    }
}

#[cold]
fn blank_page() -> Box<Page> {
    Box::new(Page { bytes: [0; PAGE_SIZE], modelled: [0; PAGE_SIZE / 8] })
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
        (page, start, left) = (page + 1, 0, left - taken);
        span
    })
}

/// The bytes of a bit set that `span` touches, each with the bits it covers there.
fn bit_masks(span: Range<usize>) -> impl Iterator<Item = (usize, u8)> {
    (span.start / 8..span.end.div_ceil(8)).map(move |index| {
        let low = span.start.saturating_sub(index * 8);
        let high = (span.end - index * 8).min(8);
        (index, ((1u16 << high) - (1 << low)) as u8)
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
    fn bytes_past_the_end_stay_zero() {
        let mut memory = Memory::default();
        memory.write(Address(u32::MAX - 1), 7u32);
        assert_eq!(memory.read::<u32>(Address(u32::MAX - 1)), 0);
    }
}

//! The page table. Pages that nobody has written to are shared between servers.

use std::hint::cold_path;
use std::ops::Range;
use std::sync::Arc;

use super::arena::Arena;
use super::page::{PAGE_SIZE, Page};
use super::{END, GAME_STATE, LOW_END, split};
use crate::Address;

/// The table has the game state and the tags, then everything below the end of the executable.
const GAME_PAGES: Range<usize> = GAME_STATE.0 as usize / PAGE_SIZE..END.0 as usize / PAGE_SIZE;
const LOW_PAGE_COUNT: usize = LOW_END.0 as usize / PAGE_SIZE;
const SLOT_COUNT: usize = GAME_PAGES.end - GAME_PAGES.start + LOW_PAGE_COUNT;

/// A page's bytes, then its bits.
type Frame = [u8; PAGE_SIZE + PAGE_SIZE / 8];

/// On the heap, so that moving a server does not copy its page table.
type Slots<T> = Box<[T; SLOT_COUNT]>;

pub(super) struct PageTable {
    /// It takes the place of the frames in its range.
    arena: Arena,
    own: Slots<Option<Box<Frame>>>,
    /// Stands in for a frame of our own until the first write.
    shared: Slots<Option<Arc<Frame>>>,
    /// Where in the host's memory each slot's bytes and bits are, or 0. Compiled Lua reads this.
    pub addresses: Slots<[usize; 2]>,
}

impl Default for PageTable {
    fn default() -> Self {
        Self::new(Arena::default())
    }
}

impl PageTable {
    pub fn new(arena: Arena) -> Self {
        let mut pages = Self {
            arena,
            own: Box::new([const { None }; _]),
            shared: Box::new([const { None }; _]),
            addresses: Box::new([[0; 2]; _]),
        };
        pages.arena.page_numbers().for_each(|number| pages.publish(number));
        pages
    }

    #[inline]
    pub fn get(&self, number: usize) -> Option<Page<&[u8]>> {
        self.arena.page(number).or_else(|| {
            let (bytes, modelled) = self.frame(number)?.split_at(PAGE_SIZE);
            Some(Page { bytes, modelled })
        })
    }

    /// The page, made or copied if need be. There is none where the server has no memory.
    #[inline]
    pub fn make_own(&mut self, number: usize) -> Option<Page<&mut [u8]>> {
        if self.arena.page_numbers().contains(&number) {
            return self.arena.page_mut(number);
        }
        let slot = slot_of(number)?;
        if self.own[slot].is_none() {
            self.unshare(number, slot);
        }
        let (bytes, modelled) = self.own[slot].as_mut()?.split_at_mut(PAGE_SIZE);
        Some(Page { bytes, modelled })
    }

    /// The bytes at an address, if they lie together.
    #[inline(always)]
    pub fn run(&self, address: Address, length: usize) -> Option<&[u8]> {
        if let Some(bytes) = self.arena.get(address, length) {
            return Some(bytes);
        }
        cold_path();
        let (number, start) = split(address);
        self.frame(number)?[..PAGE_SIZE].get(start..start + length)
    }

    /// Like [`Self::run`], if they can be written as they are.
    #[inline(always)]
    pub fn own_run(&mut self, address: Address, length: usize) -> Option<&mut [u8]> {
        if let Some(bytes) = self.arena.get_mut(address, length) {
            return Some(bytes);
        }
        cold_path();
        let (number, start) = split(address);
        self.own[slot_of(number)?].as_mut()?[..PAGE_SIZE].get_mut(start..start + length)
    }

    #[inline(always)]
    fn frame(&self, number: usize) -> Option<&Frame> {
        let slot = slot_of(number)?;
        self.own[slot].as_deref().or_else(|| self.shared[slot].as_deref())
    }

    #[cold]
    fn unshare(&mut self, number: usize, slot: usize) {
        self.own[slot] = Some(match self.shared[slot].take() {
            Some(shared) => Box::new(*shared),
            None => Box::new([0; _]),
        });
        self.publish(number);
    }

    pub fn freeze(&mut self) {
        for number in GAME_PAGES.chain(0..LOW_PAGE_COUNT) {
            if let Some(slot) = slot_of(number)
                && let Some(own) = self.own[slot].take()
            {
                self.shared[slot] = Some(own.into());
                self.publish(number);
            }
        }
    }

    pub fn copy_from(&mut self, source: &Self, range: Range<Address>) {
        for number in split(range.start).0..(range.end.0 as usize).div_ceil(PAGE_SIZE) {
            // Most of tag space is empty in both.
            let is_filled =
                |&slot: &usize| self.addresses[slot][0] | source.addresses[slot][0] != 0;
            if let Some(slot) = slot_of(number).filter(is_filled) {
                self.own[slot].clone_from(&source.own[slot]);
                self.shared[slot].clone_from(&source.shared[slot]);
                self.publish(number);
            }
        }
    }

    fn publish(&mut self, number: usize) {
        let Some(slot) = slot_of(number) else { return };
        self.addresses[slot] = self.get(number).map_or([0; 2], |page| {
            [page.bytes, page.modelled].map(|part| part.as_ptr().expose_provenance())
        });
    }
}

#[inline(always)]
fn slot_of(number: usize) -> Option<usize> {
    match number.wrapping_sub(GAME_PAGES.start) {
        slot if slot < GAME_PAGES.len() => Some(slot),
        _ => (number < LOW_PAGE_COUNT).then(|| GAME_PAGES.len() + number),
    }
}

//! The page table. Pages that nobody has written to are shared between servers.

use std::ops::Range;
use std::sync::Arc;

use super::{END, LOW_END, PAGE_BITS};
use crate::{Address, image};

pub(super) const PAGE_SIZE: usize = 1 << PAGE_BITS;
/// The table has the game state and the tags, then everything below the end of the executable.
const GAME_PAGES: Range<usize> =
    image::GAME_STATE.0 as usize / PAGE_SIZE..END.0 as usize / PAGE_SIZE;
const LOW_PAGE_COUNT: usize = LOW_END.0 as usize / PAGE_SIZE;
const SLOT_COUNT: usize = GAME_PAGES.end - GAME_PAGES.start + LOW_PAGE_COUNT;

/// Compiled Lua reads this layout too: see [`Pages::addresses`].
#[derive(Clone)]
#[repr(C)]
pub(super) struct Page {
    pub bytes: [u8; PAGE_SIZE],
    /// One bit for each byte that holds what a real server would hold.
    modelled: [u8; PAGE_SIZE / 8],
}

impl Page {
    #[inline]
    pub fn is_modelled(&self, offset: usize) -> bool {
        self.modelled[offset / 8] & (1 << (offset % 8)) != 0
    }

    /// Sets or clears the bits of `span`, which is not empty.
    #[inline]
    pub fn mark(&mut self, span: Range<usize>, is_modelled: bool) {
        let (first, last) = (span.start / 8, (span.end - 1) / 8);
        let (head, tail) = (0xFF << (span.start % 8), 0xFF >> (7 - (span.end - 1) % 8));
        let fill = if is_modelled { 0xFF } else { 0 };
        let blend = |bits: &mut u8, mask: u8| *bits = *bits & !mask | fill & mask;
        if first == last {
            return blend(&mut self.modelled[first], head & tail);
        }
        blend(&mut self.modelled[first], head);
        self.modelled[first + 1..last].iter_mut().for_each(|bits| *bits = fill);
        blend(&mut self.modelled[last], tail);
    }
}

pub(super) struct Pages {
    own: [Option<Box<Page>>; SLOT_COUNT],
    /// Stands in for a page of our own until the first write.
    shared: [Option<Arc<Page>>; SLOT_COUNT],
    /// Where in the host's memory each slot's page is, or 0.
    pub addresses: [usize; SLOT_COUNT],
}

impl Default for Pages {
    fn default() -> Self {
        Self {
            own: [const { None }; SLOT_COUNT],
            shared: [const { None }; SLOT_COUNT],
            addresses: [0; SLOT_COUNT],
        }
    }
}

impl Pages {
    #[inline(always)]
    pub fn get(&self, number: usize) -> Option<&Page> {
        let slot = slot_of(number)?;
        self.own[slot].as_deref().or_else(|| self.shared[slot].as_deref())
    }

    /// The page, if it can be written as it is.
    #[inline(always)]
    pub fn get_own(&mut self, number: usize) -> Option<&mut Page> {
        self.own[slot_of(number)?].as_deref_mut()
    }

    /// The page, made or copied if need be. There is none where the server has no memory.
    #[inline]
    pub fn make_own(&mut self, number: usize) -> Option<&mut Page> {
        let slot = slot_of(number)?;
        if self.own[slot].is_none() {
            self.unshare(slot);
        }
        self.own[slot].as_deref_mut()
    }

    #[cold]
    fn unshare(&mut self, slot: usize) {
        self.own[slot] = Some(match self.shared[slot].take() {
            Some(shared) => Box::new((*shared).clone()),
            None => Box::new(Page { bytes: [0; PAGE_SIZE], modelled: [0; PAGE_SIZE / 8] }),
        });
        self.publish(slot);
    }

    pub fn freeze(&mut self) {
        for slot in 0..SLOT_COUNT {
            if let Some(own) = self.own[slot].take() {
                self.shared[slot] = Some(own.into());
                self.publish(slot);
            }
        }
    }

    pub fn copy_from(&mut self, source: &Self, range: Range<Address>) {
        let numbers =
            range.start.0 as usize / PAGE_SIZE..(range.end.0 as usize).div_ceil(PAGE_SIZE);
        for slot in numbers.filter_map(slot_of) {
            self.own[slot].clone_from(&source.own[slot]);
            self.shared[slot].clone_from(&source.shared[slot]);
            self.publish(slot);
        }
    }

    fn publish(&mut self, slot: usize) {
        let page = self.own[slot].as_deref().or(self.shared[slot].as_deref());
        self.addresses[slot] = page.map_or(0, |page| std::ptr::from_ref(page).expose_provenance());
    }
}

#[inline(always)]
fn slot_of(number: usize) -> Option<usize> {
    match number.wrapping_sub(GAME_PAGES.start) {
        slot if slot < GAME_PAGES.len() => Some(slot),
        _ => (number < LOW_PAGE_COUNT).then(|| GAME_PAGES.len() + number),
    }
}

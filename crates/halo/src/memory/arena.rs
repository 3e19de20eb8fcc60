//! The objects and players, in one piece. Nearly all of a tick's accesses go there, and are spared
//! the page table.

use std::cell::RefCell;
use std::ops::Range;

use super::GAME_STATE;
use super::page::{PAGE_SIZE, Page};
use crate::Address;

const RANGE: Range<Address> = GAME_STATE..Address(0x402A_0000);
const SIZE: usize = (RANGE.end.0 - RANGE.start.0) as usize;
const FIRST_PAGE: usize = RANGE.start.0 as usize / PAGE_SIZE;
/// A write is noted only where it starts, and so may reach this far into the next page.
const MAX_WRITE: usize = 2048;
const MAX_SPARES: usize = 32;

// The system takes longer to hand out fresh pages than we take to wipe the few that were used.
thread_local!(static SPARES: RefCell<Vec<Buffers>> = RefCell::default());

/// The default has no room, and leaves every address to the page table.
#[derive(Default)]
pub(super) struct Arena(Buffers);

struct Buffers {
    bytes: Box<[u8]>,
    modelled: Box<[u8]>,
    /// By page. Any `u8` is an index.
    is_used: [bool; 256],
}

const _: () = assert!(SIZE / PAGE_SIZE <= 256 && SIZE.is_multiple_of(PAGE_SIZE));

impl Default for Buffers {
    fn default() -> Self {
        Self { bytes: Box::default(), modelled: Box::default(), is_used: [false; 256] }
    }
}

impl Buffers {
    fn wiped(mut self) -> Self {
        for (page, is_used) in self.is_used.iter_mut().enumerate().filter(|it| *it.1) {
            let (start, end) = (page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
            self.bytes[start..SIZE.min(end + MAX_WRITE)].fill(0);
            self.modelled[start / 8..end / 8].fill(0);
            *is_used = false;
        }
        self
    }
}

impl Arena {
    pub fn new() -> Self {
        Self(SPARES.with_borrow_mut(Vec::pop).map(Buffers::wiped).unwrap_or_else(|| Buffers {
            bytes: vec![0; SIZE].into(),
            modelled: vec![0; SIZE / 8].into(),
            ..Buffers::default()
        }))
    }

    #[inline(always)]
    pub fn get(&self, address: Address, length: usize) -> Option<&[u8]> {
        let start = offset_of(address);
        self.0.bytes.get(start..start.checked_add(length)?)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, address: Address, length: usize) -> Option<&mut [u8]> {
        let start = offset_of(address);
        if length > MAX_WRITE {
            return None;
        }
        let bytes = self.0.bytes.get_mut(start..start.checked_add(length)?)?;
        self.0.is_used[usize::from((start / PAGE_SIZE) as u8)] = true;
        Some(bytes)
    }

    /// The numbers of the pages that it stands in for.
    #[inline]
    pub fn page_numbers(&self) -> Range<usize> {
        FIRST_PAGE..FIRST_PAGE + self.0.bytes.len() / PAGE_SIZE
    }

    #[inline]
    pub fn page(&self, number: usize) -> Option<Page<&[u8]>> {
        let index = number.wrapping_sub(FIRST_PAGE);
        Some(Page {
            bytes: self.0.bytes.as_chunks::<PAGE_SIZE>().0.get(index)?,
            modelled: self.0.modelled.as_chunks::<{ PAGE_SIZE / 8 }>().0.get(index)?,
        })
    }

    #[inline]
    pub fn page_mut(&mut self, number: usize) -> Option<Page<&mut [u8]>> {
        let index = number.wrapping_sub(FIRST_PAGE);
        let bytes = self.0.bytes.as_chunks_mut::<PAGE_SIZE>().0.get_mut(index)?;
        let modelled = self.0.modelled.as_chunks_mut::<{ PAGE_SIZE / 8 }>().0.get_mut(index)?;
        self.0.is_used[index] = true;
        Some(Page { bytes, modelled })
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // This fails only as the thread ends.
        _ = SPARES.try_with(|spares| {
            if !self.0.bytes.is_empty() && spares.borrow().len() < MAX_SPARES {
                spares.borrow_mut().push(std::mem::take(&mut self.0));
            }
        });
    }
}

#[inline(always)]
fn offset_of(address: Address) -> usize {
    address.0.wrapping_sub(RANGE.start.0) as usize
}

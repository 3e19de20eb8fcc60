//! One page of memory: its bytes, and which of them are modelled.

use std::ops::Range;

use super::PAGE_BITS;

pub(super) const PAGE_SIZE: usize = 1 << PAGE_BITS;

/// A view of one page.
pub(super) struct Page<Bytes> {
    pub bytes: Bytes,
    /// One bit for each byte that holds what a real server would hold.
    pub modelled: Bytes,
}

impl Page<&[u8]> {
    #[inline]
    pub fn is_modelled(&self, offset: usize) -> bool {
        self.modelled[offset / 8] & (1 << (offset % 8)) != 0
    }
}

impl Page<&mut [u8]> {
    /// Sets or clears the bits of `span`, which is not empty.
    #[inline]
    pub fn mark(&mut self, span: Range<usize>, is_modelled: bool) {
        let (first, last) = (span.start / 8, (span.end - 1) / 8);
        let head = 0xFF << (span.start % 8);
        let tail = 0xFF >> (7 - (span.end - 1) % 8);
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

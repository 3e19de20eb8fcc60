//! The two values by which tag data points elsewhere: blocks and references.

use super::field::{BLOCK_SIZE, Form, REFERENCE_SIZE, Value};
use crate::{Address, TagClass, TagId};

/// No real block is longer; a count that a script has scribbled over must not stall a tick.
const MAX_ELEMENTS: u32 = 4096;

/// A run of equal structs inside tag data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub count: u32,
    pub first: Address,
}

impl Block {
    pub fn elements(self, size: u32) -> impl ExactSizeIterator<Item = Address> + Clone {
        (0..self.count.min(MAX_ELEMENTS)).map(move |index| self.first + index * size)
    }

    #[inline(always)]
    pub fn element(self, index: usize, size: u32) -> Option<Address> {
        (index < self.count.min(MAX_ELEMENTS) as usize).then(|| self.first + index as u32 * size)
    }
}

impl Value for Block {
    const SIZE: usize = BLOCK_SIZE;
    const FORM: Form = Form::Block;

    #[inline]
    fn decode(bytes: &[u8]) -> Self {
        let [count, first, _] = <[u32; 3]>::decode(bytes);
        Self { count, first: Address(first) }
    }

    fn encode(&self, bytes: &mut [u8]) {
        [self.count, self.first.0, 0].encode(bytes);
    }
}

/// One tag's mention of another. The engine follows only the ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TagReference {
    pub class: TagClass,
    pub path: Address,
    pub id: TagId,
}

impl TagReference {
    pub const ID_OFFSET: u32 = 0xC;
    pub const NONE: Self = Self { class: TagClass::NONE, path: Address::NULL, id: TagId::NONE };
}

impl Value for TagReference {
    const SIZE: usize = REFERENCE_SIZE;
    const FORM: Form = Form::Reference;

    #[inline]
    fn decode(bytes: &[u8]) -> Self {
        let [class, path, _, id] = <[u32; 4]>::decode(bytes);
        Self { class: TagClass(class), path: Address(path), id: TagId(id) }
    }

    fn encode(&self, bytes: &mut [u8]) {
        [self.class.0, self.path.0, 0, self.id.0].encode(bytes);
    }
}

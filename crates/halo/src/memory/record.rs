//! One struct's bytes, for code that works on many of its members at a time.

use super::{Field, Flag, Memory, Value};
use crate::Address;

/// Its size is known where it is used, so a member costs neither a look-up nor a check.
pub struct Record<'a, const SIZE: u32>(&'a mut [u8]);

impl<const SIZE: u32> Record<'_, SIZE> {
    #[inline(always)]
    pub fn bytes(&mut self) -> &mut [u8] {
        &mut self.0[..SIZE as usize]
    }

    #[inline(always)]
    pub fn get<T: Value>(&self, field: Field<T>) -> T {
        T::decode(&self.0[..SIZE as usize][field.offset as usize..][..T::SIZE])
    }

    #[inline(always)]
    pub fn set<T: Value>(&mut self, field: Field<T>, value: T) {
        value.encode(&mut self.0[..SIZE as usize][field.offset as usize..][..T::SIZE]);
    }

    #[inline(always)]
    pub fn flag(&self, flag: Flag) -> bool {
        self.get(flag.byte) & flag.mask != 0
    }

    #[inline(always)]
    pub fn set_flag(&mut self, flag: Flag, on: bool) {
        self.set(flag.byte, self.get(flag.byte) & !flag.mask | if on { flag.mask } else { 0 });
    }
}

impl Memory {
    /// Runs `change` on the struct of `SIZE` bytes at `base`. Only that struct's fields fit it.
    #[inline]
    pub fn edit<const SIZE: u32, T>(
        &mut self,
        base: Address,
        change: impl FnOnce(&mut Record<SIZE>) -> T,
    ) -> T {
        match self.pages.own_run(base, SIZE as usize) {
            Some(bytes) => change(&mut Record(bytes)),
            None => {
                let mut copy = self.read_bytes(base, SIZE as usize);
                let result = change(&mut Record(&mut copy));
                self.write_bytes(base, &copy);
                result
            }
        }
    }
}

//! Typed views of struct members.

use std::marker::PhantomData;

use glam::Vec3;

use crate::{Address, ObjectId, PlayerId, TagClass, TagId};

pub(super) const BLOCK_SIZE: usize = 0xC;
pub(super) const REFERENCE_SIZE: usize = 0x10;

/// A value with a fixed little-endian form. Slices are exactly `SIZE` long.
pub trait Value: Sized {
    const SIZE: usize;
    const FORM: Form = Form::Opaque;

    fn decode(bytes: &[u8]) -> Self;
    fn encode(&self, bytes: &mut [u8]);
}

/// What a member holds, for those who know it only by its name. Sizes are in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Integer { size: u32, is_signed: bool },
    Float,
    List(&'static Form, usize),
    Text(u32),
    Block,
    Reference,
    Opaque,
}

impl Form {
    pub fn size(self) -> u32 {
        match self {
            Self::Integer { size, .. } | Self::Text(size) => size,
            Self::Float => 4,
            Self::List(element, count) => element.size() * count as u32,
            Self::Block => BLOCK_SIZE as u32,
            Self::Reference => REFERENCE_SIZE as u32,
            Self::Opaque => 0,
        }
    }

    const fn integer<T>(is_signed: bool) -> Self {
        Self::Integer { size: size_of::<T>() as u32, is_signed }
    }
}

/// A member of a struct, by its name.
#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    pub offset: u32,
    pub form: Form,
    pub flags: &'static [(&'static str, Flag)],
}

macro_rules! number_values {
    ($($number:ty: $form:expr,)*) => {$(
        impl Value for $number {
            const SIZE: usize = size_of::<Self>();
            const FORM: Form = $form;

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|i| bytes[i]))
            }

            #[inline]
            fn encode(&self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
number_values! {
    u8: Form::integer::<Self>(false), i8: Form::integer::<Self>(true),
    u16: Form::integer::<Self>(false), i16: Form::integer::<Self>(true),
    u32: Form::integer::<Self>(false), i32: Form::integer::<Self>(true),
    f32: Form::Float, f64: Form::Opaque,
}

macro_rules! converted_values {
    ($($name:ty as $stored:ty: $wrap:expr, $unwrap:expr;)*) => {$(
        impl Value for $name {
            const SIZE: usize = <$stored>::SIZE;
            const FORM: Form = <$stored>::FORM;

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                $wrap(<$stored>::decode(bytes))
            }

            #[inline]
            fn encode(&self, bytes: &mut [u8]) {
                $unwrap(*self).encode(bytes);
            }
        }
    )*};
}
converted_values! {
    bool as u8: |byte| byte != 0, u8::from;
    Vec3 as [f32; 3]: Vec3::from_array, <[f32; 3]>::from;
    Address as u32: Address, |Address(raw)| raw;
    ObjectId as u32: ObjectId, |ObjectId(raw)| raw;
    PlayerId as u32: PlayerId, |PlayerId(raw)| raw;
    TagId as u32: TagId, |TagId(raw)| raw;
    TagClass as u32: TagClass, |TagClass(raw)| raw;
}

impl<T: Value, const N: usize> Value for [T; N] {
    const SIZE: usize = T::SIZE * N;
    const FORM: Form = Form::List(&T::FORM, N);

    #[inline]
    fn decode(bytes: &[u8]) -> Self {
        std::array::from_fn(|i| T::decode(&bytes[i * T::SIZE..][..T::SIZE]))
    }

    #[inline]
    fn encode(&self, bytes: &mut [u8]) {
        for (value, chunk) in self.iter().zip(bytes.chunks_exact_mut(T::SIZE)) {
            value.encode(chunk);
        }
    }
}

/// UTF-16 text in `N` units, its NUL included. Longer text is cut when stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wide<const N: usize>(pub String);

impl<const N: usize> Value for Wide<N> {
    const SIZE: usize = N * 2;

    fn decode(bytes: &[u8]) -> Self {
        let units = bytes.chunks_exact(2).map(u16::decode).take_while(|&unit| unit != 0);
        let mut text = String::with_capacity(N);
        char::decode_utf16(units).for_each(|decoded| text.push(decoded.unwrap_or('?')));
        Self(text)
    }

    fn encode(&self, bytes: &mut [u8]) {
        bytes.fill(0);
        for (unit, chunk) in self.0.encode_utf16().take(N - 1).zip(bytes.chunks_exact_mut(2)) {
            unit.encode(chunk);
        }
    }
}

/// 8-bit text in `N` bytes, its NUL included. Longer text is cut when stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ansi<const N: usize>(pub String);

impl<const N: usize> Value for Ansi<N> {
    const SIZE: usize = N;
    const FORM: Form = Form::Text(N as u32);

    fn decode(bytes: &[u8]) -> Self {
        let end = memchr::memchr(0, bytes).unwrap_or(N);
        Self(crate::text::from_ansi(&bytes[..end]).into_owned())
    }

    fn encode(&self, bytes: &mut [u8]) {
        let text = crate::text::to_ansi(&self.0);
        let length = text.len().min(N - 1);
        bytes[..length].copy_from_slice(&text[..length]);
        bytes[length..].fill(0);
    }
}

/// A member of type `T` at an offset from its struct.
#[derive(Debug)]
pub struct Field<T> {
    pub offset: u32,
    value: PhantomData<fn() -> T>,
}

impl<T> Clone for Field<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Field<T> {}

impl<T> Field<T> {
    pub const fn new(offset: u32) -> Self {
        Self { offset, value: PhantomData }
    }

    /// A member of the struct that this field starts.
    pub const fn then<U>(self, member: Field<U>) -> Field<U> {
        Field::new(self.offset + member.offset)
    }
}

impl<T: Value, const N: usize> Field<[T; N]> {
    /// One element. The index wraps, since it often comes from memory that scripts write.
    pub const fn at(self, index: usize) -> Field<T> {
        Field::new(self.offset + ((index % N) * T::SIZE) as u32)
    }
}

/// One bit of a flags member.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    pub(super) byte: Field<u8>,
    pub(super) mask: u8,
}

impl Flag {
    pub const fn of<T>(flags: Field<T>, bit: u32) -> Self {
        Self { byte: Field::new(flags.offset + bit / 8), mask: 1 << (bit % 8) }
    }
}

/// The members of a struct that the simulation keeps true. Its other bytes are unmodelled.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub size: u32,
    /// The offset and size of each member.
    pub members: &'static [(u32, u32)],
}

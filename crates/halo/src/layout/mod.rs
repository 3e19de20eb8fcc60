//! Struct layouts of the 1.10 dedicated server. A member is listed only if it is simulated.

/// Declares a module with a `Field` for each member, a `Flag` for each named bit, and the
/// struct's `SIZE`, `LAYOUT` and `MEMBERS`.
macro_rules! layout {
    ($(
        $(#[$doc:meta])*
        $module:ident[$size:expr] {$(
            $(#[$member_doc:meta])*
            $offset:literal $member:ident: $type:ty $({ $($bit:literal $flag:ident),* })?,
        )*}
    )*) => {$(
        $(#[$doc])*
        pub mod $module {
            use $crate::layout::prelude::*;

            pub const SIZE: u32 = $size;
            pub const LAYOUT: Layout = Layout {
                size: SIZE,
                members: &[$(($offset, <$type as Value>::SIZE as u32)),*],
            };
            pub const MEMBERS: &[Member] = &[$(Member {
                name: stringify!($member),
                offset: $offset,
                form: <$type as Value>::FORM,
                flags: &[$($((stringify!($flag), $flag)),*)?],
            }),*];
            $(
                $(#[$member_doc])*
                pub const $member: Field<$type> = Field::new($offset);
                const _: () = assert!($member.offset + <$type as Value>::SIZE as u32 <= SIZE);
                $($(pub const $flag: Flag = Flag::of($member, $bit);)*)?
            )*
        }
    )*};
}

pub mod cache;
pub mod full;
mod game;
mod objects;
mod players;
pub mod tag;

pub use game::*;
pub use objects::*;
pub use players::*;

/// What the modules made by `layout!` need in scope.
pub(crate) mod prelude {
    pub use glam::Vec3;

    pub use crate::memory::{Ansi, Block, Field, Flag, Layout, Member, TagReference, Value, Wide};
    pub use crate::{Address, ObjectId, PlayerId, TagClass, TagId};
}

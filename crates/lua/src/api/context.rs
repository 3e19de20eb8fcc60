//! One call of one API function: its arguments, coerced as SAPP coerces them.

use std::borrow::Cow;

use glam::Vec3;
use sappsim_halo::{ObjectId, text};
use sappsim_sapp::{Guess, Server};
use sappsim_world::PlayerIndex;

use crate::Host;
use crate::raw::native::Arguments;
use crate::script::Script;

pub struct Context<'a> {
    pub name: &'static str,
    pub arguments: &'a Arguments<'a>,
    pub script: &'a Script,
    pub server: &'a Server,
    pub host: &'a Host,
}

impl<'a> Context<'a> {
    /// Tells the author that SAPP ignores this call.
    pub fn report_no_effect(&self, reason: String) {
        self.server
            .report(sappsim_sapp::Kind::NoEffect, format!("{} does nothing: {reason}", self.name));
    }

    /// The error for an argument of the wrong type or, were our guess wrong, C's stand-in for it.
    #[cold]
    fn mismatch<T: Default>(&self, position: usize, expected: &str) -> Result<T, String> {
        if !self.server.guesses.holds(Guess::StrictArguments) {
            return Ok(T::default());
        }
        let (number, found) = (position + 1, self.arguments.type_name(position));
        Err(format!("bad argument #{number} to '{}' ({expected} expected, got {found})", self.name))
    }

    #[inline]
    pub fn number(&self, position: usize) -> Result<f64, String> {
        self.arguments.number(position).map_or_else(|| self.mismatch(position, "number"), Ok)
    }

    #[inline]
    pub fn integer(&self, position: usize) -> Result<i64, String> {
        self.number(position).map(|number| number as i64)
    }

    /// Wraps, so that -1 and 0xFFFFFFFF are the same.
    pub fn unsigned(&self, position: usize) -> Result<u32, String> {
        self.integer(position).map(|number| number as u32)
    }

    pub fn object(&self, position: usize) -> Result<ObjectId, String> {
        self.unsigned(position).map(ObjectId)
    }

    /// `None` for 0 and any other number that is no player's index.
    pub fn player(&self, position: usize) -> Result<Option<PlayerIndex>, String> {
        self.integer(position).map(PlayerIndex::from_number)
    }

    /// Reads an argument with `read` unless it is nil or left out.
    pub fn optional<T>(
        &self,
        position: usize,
        read: fn(&Self, usize) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        (!self.arguments.is_nil(position)).then(|| read(self, position)).transpose()
    }

    pub fn vector(&self, position: usize) -> Result<Vec3, String> {
        Ok(Vec3::new(
            self.number(position)? as f32,
            self.number(position + 1)? as f32,
            self.number(position + 2)? as f32,
        ))
    }

    /// A number that is 0 when it is left out.
    pub fn number_or_zero(&self, position: usize) -> Result<f32, String> {
        Ok(self.optional(position, Self::number)?.unwrap_or(0.0) as f32)
    }

    /// As C sees it: up to the first NUL.
    pub fn bytes(&self, position: usize) -> Result<&'a [u8], String> {
        let bytes =
            self.arguments.bytes(position).map_or_else(|| self.mismatch(position, "string"), Ok)?;
        Ok(&bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())])
    }

    pub fn text(&self, position: usize) -> Result<Cow<'a, str>, String> {
        self.bytes(position).map(text::from_ansi)
    }
}

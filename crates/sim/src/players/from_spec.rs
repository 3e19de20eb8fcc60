//! Reads the values that a spec gives for an action.

use std::fmt;

use glam::Vec3;
use sappsim_halo::text;
use sappsim_sapp::{Accident, ChatChannel};
use sappsim_world::BodyPart;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer};

pub const CHANNELS: [(&str, ChatChannel); 3] = [
    ("global", ChatChannel::Global),
    ("team", ChatChannel::Team),
    ("vehicle", ChatChannel::Vehicle),
];
pub const PARTS: [(&str, BodyPart); 3] =
    [("head", BodyPart::Head), ("body", BodyPart::Body), ("legs", BodyPart::Legs)];
pub const ACCIDENTS: [(&str, Accident); 2] =
    [("fall", Accident::Fall), ("vehicle", Accident::Vehicle)];

/// What a spec calls `value`.
pub fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    names.iter().find(|(_, other)| *other == value).map_or("", |(name, _)| name)
}

fn named<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
    names.iter().find(|(other, _)| *other == name).map(|(_, value)| *value)
}

pub fn channel<'de, D: Deserializer<'de>>(input: D) -> Result<ChatChannel, D::Error> {
    named(&CHANNELS, &String::deserialize(input)?)
        .ok_or_else(|| Error::custom("the channel is 'global', 'team' or 'vehicle'"))
}

pub fn part<'de, D: Deserializer<'de>>(input: D) -> Result<BodyPart, D::Error> {
    let name = String::deserialize(input)?;
    named(&PARTS, &name)
        .ok_or_else(|| Error::custom(format!("the part is '{name}', not 'head', 'body' or 'legs'")))
}

pub fn accident<'de, D: Deserializer<'de>>(input: D) -> Result<Accident, D::Error> {
    named(&ACCIDENTS, &String::deserialize(input)?)
        .ok_or_else(|| Error::custom("the cause is 'fall' or 'vehicle'"))
}

pub fn point<'de, D: Deserializer<'de>>(input: D) -> Result<Vec3, D::Error> {
    <[f32; 3]>::deserialize(input).map(Vec3::from)
}

/// A Lua string in UTF-8 or in Windows-1252.
pub fn typed_text<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    struct Bytes;

    impl Visitor<'_> for Bytes {
        type Value = String;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<String, E> {
            Ok(text::readable(bytes).into_owned())
        }

        fn visit_str<E: Error>(self, text: &str) -> Result<String, E> {
            self.visit_bytes(text.as_bytes())
        }
    }

    input.deserialize_bytes(Bytes)
}

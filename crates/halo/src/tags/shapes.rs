//! Where the numbers, references, blocks and data fields are in each tag struct, simulated or not.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::TagClass;

const TABLE: &str = include_str!("../../data/tag-shapes.txt");

pub struct Shape {
    pub size: u32,
    /// Each with its offset. Plain bytes are left out.
    pub parts: Vec<(u32, Part)>,
}

#[derive(Clone, Copy)]
pub enum Part {
    Numbers {
        width: u32,
        count: u32,
    },
    /// So many bytes, which only a compiled map has a value in.
    Compiled(u32),
    Reference,
    /// With the name of its elements' shape.
    Block(&'static str),
    Data,
}

impl Shape {
    pub fn of_class(class: TagClass) -> Option<&'static Self> {
        Self::named(&class.to_string())
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        static SHAPES: LazyLock<HashMap<&str, Shape>> = LazyLock::new(|| {
            let rows = TABLE.lines().filter(|line| !line.starts_with('#'));
            let rows = rows.filter_map(|line| line.split_once(' '));
            rows.map(|(name, members)| (name, Shape::parse(members))).collect()
        });
        SHAPES.get(name)
    }

    /// The shape of the elements of the block at `offset`.
    pub fn block_at(&self, offset: u32) -> Option<&'static Self> {
        match self.parts.iter().find(|(start, _)| *start == offset)? {
            (_, Part::Block(name)) => Self::named(name),
            _ => None,
        }
    }

    pub fn references(&self) -> impl Iterator<Item = u32> {
        self.parts
            .iter()
            .filter(|(_, part)| matches!(part, Part::Reference))
            .map(|(offset, _)| *offset)
    }

    fn parse(members: &'static str) -> Self {
        let mut shape = Self { size: 0, parts: Vec::new() };
        for member in members.split_whitespace() {
            if let Some(name) = member.strip_prefix('[') {
                shape.add(Part::Block(name.trim_end_matches(']')), 12);
                continue;
            }
            let (count, letter) = member.split_at(member.len() - 1);
            let count = count.parse().unwrap_or(1);
            match letter {
                "h" => shape.add(Part::Numbers { width: 2, count }, 2 * count),
                "w" => shape.add(Part::Numbers { width: 4, count }, 4 * count),
                "c" => shape.add(Part::Compiled(count), count),
                "r" => (0..count).for_each(|_| shape.add(Part::Reference, 16)),
                "d" => (0..count).for_each(|_| shape.add(Part::Data, 20)),
                _ => shape.size += count,
            }
        }
        shape
    }

    fn add(&mut self, part: Part, size: u32) {
        self.parts.push((self.size, part));
        self.size += size;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::tag;
    use crate::memory::{Form, Member};

    #[test]
    fn the_shapes_agree_with_the_layouts() {
        let layouts: [(&str, u32, &[Member]); 8] = [
            ("bipd", tag::biped::SIZE, tag::unit::MEMBERS),
            ("vehi", tag::vehicle::SIZE, tag::object::MEMBERS),
            ("weap", tag::weapon::SIZE, tag::weapon::MEMBERS),
            ("proj", tag::projectile::SIZE, tag::projectile::MEMBERS),
            ("jpt!", tag::damage::SIZE, tag::damage::MEMBERS),
            ("coll", tag::collision::SIZE, tag::collision::MEMBERS),
            ("matg", tag::globals::SIZE, tag::globals::MEMBERS),
            ("scnr", tag::scenario::SIZE, tag::scenario::MEMBERS),
        ];
        for (name, size, members) in layouts {
            let shape = Shape::named(name).unwrap();
            assert_eq!(shape.size, size, "{name}");
            for Member { name, offset, form, .. } in members {
                assert_eq!(
                    shape.block_at(*offset).is_some(),
                    matches!(form, Form::Block),
                    "{name}"
                );
                assert_eq!(
                    shape.references().any(|it| it == *offset),
                    matches!(form, Form::Reference),
                    "{name}"
                );
            }
        }
    }
}

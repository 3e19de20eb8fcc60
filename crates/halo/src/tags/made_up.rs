//! Tags that a script's own map would have, made as copies of stock ones.

use super::stock::{self, FILLER_FOLDER};
use super::{Block, SPACE, is_class};
use crate::layout::tag::{self, entry};
use crate::memory::Field;
use crate::{Address, Memory, ObjectKind, TagClass, TagId, text};

/// Above everything that the stock tags use. Each made-up tag gets one slot here.
const AREA: Address = Address(0x4140_0000);
const SLOT_SIZE: u32 = 0x2000;
/// A slot starts with the tag's path, and its struct follows.
const PATH_ROOM: u32 = 0x100;
/// Where in its slot a weapon has its own magazines and triggers.
const WEAPON_BLOCKS: u32 = 0x1800;
pub const MAX_MADE_UP: usize = 400;

/// The stock tags that are copied: for each class, the usual one and another.
const MODELS: [(&[u8; 4], [&str; 2]); 8] = [
    (b"bipd", [r"characters\cyborg_mp\cyborg_mp", r"characters\cyborg\cyborg"]),
    (b"eqip", [r"powerups\health pack", r"weapons\frag grenade\frag grenade"]),
    (
        b"itmc",
        [r"item collections\single weapons\pistol", r"item collections\single weapons\shotgun"],
    ),
    (b"jpt!", [r"weapons\pistol\bullet", r"weapons\frag grenade\explosion"]),
    (b"proj", [r"weapons\pistol\bullet", r"weapons\rocket launcher\rocket"]),
    (b"scen", [r"scenery\flag_base\flag_base", r"scenery\flag_base\flag_base"]),
    (b"vehi", [r"vehicles\warthog\mp_warthog", r"vehicles\scorpion\scorpion_mp"]),
    (b"weap", [r"weapons\assault rifle\assault rifle", r"weapons\plasma rifle\plasma rifle"]),
];

/// The stock tag that usually stands for one of this class.
pub(crate) fn usual_model(class: TagClass) -> Option<&'static str> {
    MODELS.iter().find(|(letters, _)| TagClass::of(letters) == class).map(|(_, paths)| paths[0])
}

/// A tag to make up.
pub struct TagCopy<'a> {
    pub class: TagClass,
    pub path: &'a str,
    /// The stock tag to copy, in place of the class's usual one.
    pub like: Option<&'a str>,
}

/// Whether an address is inside a made-up tag's struct.
pub fn is_made_up(address: Address) -> bool {
    let offset = address.0.wrapping_sub(AREA.0);
    offset < MAX_MADE_UP as u32 * SLOT_SIZE && offset % SLOT_SIZE >= PATH_ROOM
}

/// Whether a made-up tag can have this path.
pub fn is_path(path: &str) -> bool {
    let has_folder = path.contains('\\') && !path.contains('/') && !path.ends_with('\\');
    has_folder && text::to_ansi(path).len() < PATH_ROOM as usize && !path.contains(char::is_control)
}

/// Whether a map of an author's own could have this tag, and the path is no slip for a stock one.
pub fn may_be_own(class: TagClass, path: &str) -> bool {
    is_class(class)
        && is_path(path)
        && stock::stock_classes(path).is_empty()
        && stock::slip_for(class, path).is_none()
}

/// Gives filler tags of a stand-in map these classes and paths. `uses_other_models` picks the
/// second of each class's models, to see whether a script's failure depends on the first.
pub fn add(memory: &mut Memory, wanted: &[TagCopy], uses_other_models: bool) {
    let tags = memory.tags();
    let is_filler = |&id: &TagId| tags.path(id).is_some_and(|path| path.starts_with(FILLER_FOLDER));
    let fillers: Vec<_> = tags.ids().filter(is_filler).take(MAX_MADE_UP).collect();
    let usable = wanted.iter().filter(|copy| is_path(copy.path));
    for (number, (id, copy @ TagCopy { class, path, .. })) in
        (0..).zip(fillers.into_iter().zip(usable))
    {
        let Some(tag_entry) = memory.tags().entry(id) else { continue };
        let slot = AREA + number * SLOT_SIZE;
        let path = text::to_ansi(path);
        memory.write_bytes(slot, &path);
        memory.mark_modelled(slot, path.len() as u32 + 1);
        let kind = ObjectKind::from_class(*class);
        let [parent, grandparent] = kind.map_or([TagClass::NONE; 2], ObjectKind::parent_classes);
        memory.set(tag_entry, entry::CLASSES, [*class, parent, grandparent]);
        memory.set(tag_entry, entry::PATH, slot);
        memory.set(tag_entry, entry::DATA, slot + PATH_ROOM);
        copy_model(memory, copy, slot + PATH_ROOM, uses_other_models);
    }
}

/// The copy shares the model's blocks. A class with no model is left blank.
fn copy_model(memory: &mut Memory, copy: &TagCopy, data: Address, uses_other: bool) {
    let class = copy.class;
    let tags = memory.tags();
    let usual = MODELS.iter().find(|(letters, _)| TagClass::of(letters) == class);
    let usual = usual.map(|(_, paths)| paths[usize::from(uses_other)]);
    let like = copy.like.filter(|_| !uses_other);
    let named = like.into_iter().chain(usual).find_map(|path| tags.find(class, path));
    let is_object = ObjectKind::from_class(class).is_some();
    let any = || tags.ids().find(|&id| is_object && tags.class(id) == Some(class));
    let Some(model) = named.or_else(any).and_then(|id| tags.data(id)) else {
        if let Some(kind) = ObjectKind::from_class(class) {
            memory.define(data + tag::object::KIND.offset, kind as u16);
        }
        return;
    };
    // The next tag's struct may start within the slot's size.
    let next = tags.ids().filter_map(|id| tags.data(id)).filter(|&other| other > model).min();
    let size = (next.unwrap_or(SPACE.end).0 - model.0).min(SLOT_SIZE - PATH_ROOM);
    copy_bytes(memory, model, data, size);
    if class == TagClass::WEAPON && like.is_none() {
        add_second_trigger(memory, data);
    }
}

/// Authors' own weapons often have a second trigger with a magazine of its own, for scripts to watch.
fn add_second_trigger(memory: &mut Memory, weapon: Address) {
    let magazines = weapon + WEAPON_BLOCKS;
    let triggers = magazines + 2 * tag::magazine::SIZE;
    if double_block(memory, weapon, tag::weapon::MAGAZINES, tag::magazine::SIZE, magazines)
        && double_block(memory, weapon, tag::weapon::TRIGGERS, tag::trigger::SIZE, triggers)
    {
        memory.set(triggers + tag::trigger::SIZE, tag::trigger::MAGAZINE, 1);
    }
}

/// Replaces the block with two copies of its first element, at `first`. Says whether it had one.
fn double_block(
    memory: &mut Memory,
    owner: Address,
    block: Field<Block>,
    size: u32,
    first: Address,
) -> bool {
    let Some(model) = memory.get(owner, block).element(0, size) else { return false };
    copy_bytes(memory, model, first, size);
    copy_bytes(memory, model, first + size, size);
    memory.set(owner, block, Block { count: 2, first });
    true
}

fn copy_bytes(memory: &mut Memory, from: Address, to: Address, size: u32) {
    memory.write_bytes(to, &memory.read_bytes(from, size as usize));
    for offset in 0..size {
        if memory.is_modelled(from + offset) {
            memory.mark_modelled(to + offset, 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Edition;

    #[test]
    fn a_copy_has_its_own_path_and_its_models_figures() {
        let mut memory = stock::build("bloodgulch", Edition::Ce, "level").unwrap().memory;
        let count = memory.tags().count();
        let wanted = MODELS.map(|(class, _)| TagCopy {
            class: TagClass::of(class),
            path: r"harbour\thing",
            like: None,
        });
        add(&mut memory, &wanted, false);
        let tags = memory.tags();
        assert_eq!(tags.count(), count);
        for (letters, models) in MODELS {
            let class = TagClass::of(letters);
            let [model, _] =
                models.map(|path| tags.data(tags.find(class, path).expect(path)).unwrap());
            let copy = tags.data(tags.find(class, r"harbour\thing").unwrap()).unwrap();
            assert!(is_made_up(copy) && !is_made_up(model));
            assert_eq!(memory.read_bytes(copy, 0x100), memory.read_bytes(model, 0x100), "{class}");
        }
    }

    #[test]
    fn slips_and_stock_paths_are_not_made_up() {
        assert!(may_be_own(TagClass::VEHICLE, r"harbour\vehicles\barge\barge"));
        assert!(may_be_own(TagClass::VEHICLE, r"vehicles\wraith\wraith"));
        for path in
            [r"vehicles\warthog\mp_wartog", r"weapons\pistol\pistol", "vehicles/a/b", "barge"]
        {
            assert!(!may_be_own(TagClass::VEHICLE, path), "{path}");
        }
    }
}

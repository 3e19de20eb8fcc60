//! The stock maps' tags: every gameplay, effect and sound tag at its real index, and figures of
//! the stock game behind the gameplay ones.

mod damage;
mod globals;
mod projectiles;
mod units;
mod weapons;

pub use globals::collection_for;

use std::sync::LazyLock;

use super::builder::TagBuilder;
use crate::layout::tag::object;
use crate::memory::Layout;
use crate::{Address, Edition, ObjectKind, TagClass};

/// A row for each tag and a column for each edition and map, holding the tag's index there.
const INDEX: &str = include_str!("../../../data/stock-tags.tsv");

/// Each stock map, in the game's order, with its number of tags on CE.
pub const MAPS: [(&str, u16); 19] = [
    ("beavercreek", 2400),
    ("sidewinder", 2420),
    ("damnation", 2408),
    ("ratrace", 2355),
    ("prisoner", 2333),
    ("hangemhigh", 2332),
    ("chillout", 2348),
    ("carousel", 2362),
    ("boardingaction", 2383),
    ("bloodgulch", 2455),
    ("wizard", 2351),
    ("putput", 2322),
    ("longest", 2343),
    ("icefields", 2415),
    ("deathisland", 2547),
    ("dangercanyon", 2483),
    ("infinity", 2466),
    ("timberland", 2437),
    ("gephyrophobia", 2427),
];
const TAGS_ONLY_ON_CE: u16 = 47;
/// The paths of the tags that only fill the array up start with this.
pub const FILLER_FOLDER: &str = r"sappsim\filler\";

/// The top folders of the stock maps' tags, of every class.
const FOLDERS: [&str; 16] = [
    "camera",
    "characters",
    "cinematics",
    "effects",
    "globals",
    "item collections",
    "levels",
    "path",
    "powerups",
    "rasterizer",
    "scenery",
    "sky",
    "sound",
    "ui",
    "vehicles",
    "weapons",
];
/// A path that is this many edits from a stock one, or fewer, is taken for a slip.
const MAX_SLIP_EDITS: usize = 2;

/// Each listed tag's class and path.
fn listed() -> impl Iterator<Item = (TagClass, &'static str)> {
    static LISTED: LazyLock<Vec<(TagClass, &str)>> = LazyLock::new(|| {
        let read_row = |line: &'static str| {
            let mut cells = line.split('\t');
            Some((TagClass::from_name(cells.next()?.as_bytes()), cells.next()?))
        };
        INDEX.lines().skip(1).filter_map(read_row).collect()
    });
    LISTED.iter().copied()
}

/// The paths of the stock maps' listed tags.
pub fn stock_paths() -> impl Iterator<Item = &'static str> {
    listed().map(|(_, path)| path)
}

/// The classes in which a stock map has a listed tag at this path.
pub fn stock_classes(path: &str) -> Vec<TagClass> {
    listed().filter(|(_, stock)| stock.eq_ignore_ascii_case(path)).map(|(class, _)| class).collect()
}

/// The stock tag that `path` is a misspelling of.
pub fn slip_for(class: TagClass, path: &str) -> Option<&'static str> {
    let path = path.to_lowercase();
    let same_class = listed().filter(|(other, _)| *other == class).map(|(_, stock)| stock);
    let near = same_class.filter(|stock| stock.len().abs_diff(path.len()) <= MAX_SLIP_EDITS);
    let (edits, stock) = near.map(|stock| (strsim::osa_distance(&path, stock), stock)).min()?;
    (1..=MAX_SLIP_EDITS).contains(&edits).then_some(stock)
}

/// Whether a stock map could have a tag at `path` although our list does not name it.
pub fn may_be_stock(class: TagClass, path: &str) -> bool {
    let folder = path.split('\\').next().unwrap_or_default();
    let is_in_stock_folder = FOLDERS.iter().any(|stock| stock.eq_ignore_ascii_case(folder));
    super::is_class(class) && !lists_class_in_full(class) && is_in_stock_folder
}

/// Whether the stock list names every tag of `class`, so that a missing one is truly missing.
pub fn lists_class_in_full(class: TagClass) -> bool {
    const WITHOUT_OBJECTS: [&[u8; 4]; 10] =
        [b"coll", b"effe", b"itmc", b"jpt!", b"matg", b"phys", b"sbsp", b"scnr", b"snd!", b"tagc"];
    let lacking = [ObjectKind::Garbage, ObjectKind::Placeholder, ObjectKind::SoundScenery];
    match ObjectKind::from_class(class) {
        Some(kind) => !lacking.contains(&kind),
        None => WITHOUT_OBJECTS.into_iter().any(|listed| TagClass::of(listed) == class),
    }
}

/// The tags of the stock map `stock`, with the scenario and BSP renamed to `level_path`.
pub fn build(stock: &str, edition: Edition, level_path: &str) -> Option<TagBuilder> {
    let count = MAPS.iter().find(|map| map.0 == stock)?.1 - edition.pick(0, TAGS_ONLY_ON_CE);
    let mut rows = INDEX.lines().map(|line| line.split('\t'));
    let heading = format!("{}:{stock}", edition.pick("ce", "pc"));
    let column = rows.next()?.skip(2).position(|name| name == heading)?;
    let listed: Vec<_> = rows
        .filter_map(|mut cells| {
            let class = TagClass::from_name(cells.next()?.as_bytes());
            let path = cells.next()?;
            let is_level = class == TagClass::SCENARIO || class == TagClass::BSP;
            Some((
                cells.nth(column)?.parse().ok()?,
                class,
                if is_level { level_path } else { path },
            ))
        })
        .collect();

    let mut tags = TagBuilder::new(count, listed.iter().map(|row| (row.0, row.1, row.2.into())));
    for &(_, class, path) in &listed {
        if let Some(kind) = ObjectKind::from_class(class).filter(|kind| kind.is_fixture()) {
            let with_room = Layout { size: 0x400, members: &[] };
            define_object(&mut tags, kind, path, 0.5, &[with_room]);
        }
    }
    damage::define(&mut tags);
    projectiles::define(&mut tags);
    weapons::define(&mut tags);
    units::define(&mut tags);
    globals::define(&mut tags);
    Some(tags)
}

fn define_object(
    tags: &mut TagBuilder,
    kind: ObjectKind,
    path: &str,
    radius: f32,
    layouts: &[Layout],
) -> Option<Address> {
    let data = tags.define(kind.class(), path, &[&[object::LAYOUT], layouts].concat())?;
    tags.set(data, object::KIND, kind as u16);
    tags.set(data, object::RADIUS, radius);
    tags.set(data, object::ACCELERATION_SCALE, if kind.is_fixture() { 0.0 } else { 1.0 });
    tags.refer(data, object::COLLISION, TagClass::COLLISION, "");
    Some(data)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TagId;
    use crate::layout::tag::entry;

    #[test]
    fn blood_gulch_has_the_ids_that_scripts_hard_code() {
        let built = build("bloodgulch", Edition::Ce, "level").unwrap();
        let tags = built.memory.tags();
        assert_eq!(tags.count(), 2455);
        let warthog = tags.find(TagClass::VEHICLE, r"vehicles\warthog\mp_warthog");
        assert_eq!(warthog, Some(TagId(0xE3D4_0260)));
        let explosion = tags.find(TagClass::DAMAGE, r"weapons\frag grenade\explosion");
        assert_eq!(explosion, Some(TagId(0xE635_04C1)));
    }

    #[test]
    fn every_gameplay_tag_of_every_map_has_data() {
        let gameplay = [b"bipd", b"vehi", b"weap", b"eqip", b"proj", b"jpt!", b"itmc", b"matg"];
        for (edition, (map, _)) in Edition::ALL.into_iter().flat_map(|e| MAPS.map(|m| (e, m))) {
            let built = build(map, edition, "level").unwrap();
            let memory = &built.memory;
            let tags = built.memory.tags();
            for id in tags.ids() {
                let class = tags.class(id).unwrap();
                let path = tags.path(id).unwrap();
                assert_eq!(memory.get(tags.entry(id).unwrap(), entry::ID), id);
                if gameplay.map(TagClass::of).contains(&class) {
                    let data = tags.data(id).unwrap();
                    let has_data = (0..0x200).any(|offset| memory.is_modelled(data + offset));
                    assert!(has_data, "{map}: {class} {path}");
                }
            }
        }
    }

    /// A misspelt path in one of the tables would quietly become a reference to nothing.
    #[test]
    fn the_tables_name_only_listed_tags() {
        let sources = [
            include_str!("damage.rs"),
            include_str!("globals.rs"),
            include_str!("projectiles.rs"),
            include_str!("units.rs"),
            include_str!("weapons.rs"),
        ];
        let literals = sources.iter().flat_map(|source| source.split('"').skip(1).step_by(2));
        for path in literals
            .filter(|text| text.contains('\\') && !text.contains(['{', '!']) && text.len() > 2)
        {
            assert!(INDEX.contains(&format!("\t{path}\t")), "{path}");
        }
    }
}

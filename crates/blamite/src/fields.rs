//! Finds a tag's fields by name, and reads and writes them as JSON.

use sappsim_halo::layout::tag as layout;
use sappsim_halo::memory::{Ansi, Flag, Form, Member};
use sappsim_halo::tags::{Block, TagReference};
use sappsim_halo::{Address, Memory, TagClass, text};
use serde_json::{Value as Json, json};

type Members = &'static [Member];

/// A class of tag whose fields have names.
pub struct TagKind {
    /// What a path to one ends in.
    pub extension: &'static str,
    pub class: TagClass,
    parts: &'static [Members],
}

const fn kind(extension: &'static str, class: &[u8; 4], parts: &'static [Members]) -> TagKind {
    TagKind { extension, class: TagClass::of(class), parts }
}

pub static TAG_CLASSES: [TagKind; 10] = [
    kind("globals", b"matg", &[layout::globals::MEMBERS]),
    kind(
        "biped",
        b"bipd",
        &[layout::object::MEMBERS, layout::unit::MEMBERS, layout::biped::MEMBERS],
    ),
    kind(
        "vehicle",
        b"vehi",
        &[layout::object::MEMBERS, layout::unit::MEMBERS, layout::vehicle::MEMBERS],
    ),
    kind("weapon", b"weap", &[layout::object::MEMBERS, layout::weapon::MEMBERS]),
    kind("equipment", b"eqip", &[layout::object::MEMBERS, layout::equipment::MEMBERS]),
    kind("projectile", b"proj", &[layout::object::MEMBERS, layout::projectile::MEMBERS]),
    kind("scenery", b"scen", &[layout::object::MEMBERS]),
    kind("damage_effect", b"jpt!", &[layout::damage::MEMBERS]),
    kind("model_collision_geometry", b"coll", &[layout::collision::MEMBERS]),
    kind("item_collection", b"itmc", &[layout::item_collection::MEMBERS]),
];

/// The size and members of the elements of a tag's block.
fn elements_of(extension: &str, block: &str) -> Option<(u32, Members)> {
    macro_rules! of {
        ($element:ident) => {
            Some((layout::$element::SIZE, layout::$element::MEMBERS))
        };
    }
    match (extension, block) {
        ("globals", "WEAPONS") | (_, "VEHICLES") => of!(listed),
        (_, "WEAPONS") => of!(unit_weapon),
        (_, "SEATS") => of!(seat),
        (_, "MAGAZINES") => of!(magazine),
        (_, "TRIGGERS") => of!(trigger),
        (_, "RESPONSES") => of!(response),
        (_, "GRENADES") => of!(grenade),
        (_, "MULTIPLAYER") => of!(multiplayer),
        (_, "PLAYER") => of!(movement),
        (_, "FALLING") => of!(falling),
        (_, "CHOICES") => of!(item_choice),
        _ => None,
    }
}

/// Where a field is, and what it holds.
#[derive(Clone, Copy)]
pub enum Place {
    Value(Address, Form),
    Flag(Address, Flag),
}

impl TagKind {
    /// A later part's member hides an earlier one's of the same name.
    fn members(&self) -> Vec<&'static Member> {
        let all: Vec<_> = self.parts.iter().copied().flatten().collect();
        let is_last = |(place, it): &(usize, &&Member)| {
            all[place + 1..].iter().all(|later| later.name != it.name)
        };
        all.iter().enumerate().filter(is_last).map(|it| *it.1).collect()
    }

    /// Every field, as a script names it.
    pub fn field_names(&self) -> Vec<String> {
        self.names_under("", &self.members())
    }

    fn names_under(&self, prefix: &str, members: &[&Member]) -> Vec<String> {
        let names = members.iter().flat_map(|member| {
            let name = format!("{prefix}{}", member.name.to_lowercase());
            match elements_of(self.extension, member.name).filter(|_| member.form == Form::Block) {
                Some((_, inner)) => {
                    self.names_under(&format!("{name}[n]."), &Vec::from_iter(inner))
                }
                None if member.flags.is_empty() => vec![name],
                None => member
                    .flags
                    .iter()
                    .map(|flag| format!("{prefix}{}", flag.0.to_lowercase()))
                    .collect(),
            }
        });
        names.collect()
    }

    /// Follows a path such as `magazines[0].max_loaded` from the tag's data.
    pub(crate) fn find(&self, memory: &Memory, data: Address, path: &str) -> Result<Place, String> {
        let mut base = data;
        let mut members = self.members();
        let mut steps = path.split('.').peekable();
        let unknown = || {
            let hint = text::did_you_mean(path, self.field_names().iter().map(String::as_str));
            format!("sappsim knows no field '{path}' of a {} tag{hint}", self.extension)
        };
        while let Some(step) = steps.next() {
            let (name, index) = match step.strip_suffix(']').and_then(|it| it.split_once('[')) {
                Some((name, index)) => (name, Some(index.parse::<usize>().map_err(|_| unknown())?)),
                None => (step, None),
            };
            let is_last = steps.peek().is_none();
            let mut flags = members.iter().flat_map(|member| member.flags);
            if let Some(flag) =
                flags.find(|it| it.0.eq_ignore_ascii_case(name) && is_last && index.is_none())
            {
                return Ok(Place::Flag(base, flag.1));
            }
            let member =
                members.iter().find(|it| it.name.eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
            let address = base + member.offset;
            let past = |count| format!("'{name}' has {count} elements, counted from 0");
            match (member.form, index, is_last) {
                (form, None, true) => return Ok(Place::Value(address, form)),
                (Form::List(form, count), Some(index), true) if index < count => {
                    return Ok(Place::Value(address + index as u32 * form.size(), *form));
                }
                (Form::List(_, count), Some(_), true) => return Err(past(count)),
                (Form::Block, index, false) => {
                    let (size, inner) =
                        elements_of(self.extension, member.name).ok_or_else(unknown)?;
                    let block: Block = memory.read(address);
                    base = block
                        .element(index.unwrap_or(0), size)
                        .ok_or_else(|| past(block.count as usize))?;
                    members = Vec::from_iter(inner);
                }
                _ => break,
            }
        }
        Err(unknown())
    }
}

/// The class and path of `weapons/pistol/pistol.weapon`. The class's four letters will do too.
pub fn split_path(path: &str) -> Result<(&'static TagKind, String), String> {
    let (stem, extension) = path.rsplit_once('.').unwrap_or((path, ""));
    let fits = |it: &&TagKind| {
        [it.extension, &it.class.to_string()].iter().any(|own| own.eq_ignore_ascii_case(extension))
    };
    let kind = TAG_CLASSES.iter().find(fits).ok_or_else(|| {
        let known: Vec<_> = TAG_CLASSES.iter().map(|it| it.extension).collect();
        format!(
            "'{path}' does not end in a class whose fields sappsim knows: .{}",
            known.join(", .")
        )
    })?;
    Ok((kind, stem.replace('/', "\\")))
}

impl Place {
    /// A block reads as its count, and a reference as its tag's path.
    pub fn read(self, memory: &Memory) -> Json {
        let (address, form) = match self {
            Self::Flag(base, flag) => return memory.flag(base, flag).into(),
            Self::Value(address, form) => (address, form),
        };
        match form {
            Form::Float => json!(memory.read::<f32>(address)),
            Form::Integer { size, is_signed } => {
                let raw = memory.read::<u32>(address);
                let spare = 32 - 8 * size;
                if is_signed {
                    json!((raw << spare) as i32 >> spare)
                } else {
                    json!(raw << spare >> spare)
                }
            }
            Form::List(element, count) => (0..count as u32)
                .map(|index| Self::Value(address + index * element.size(), *element).read(memory))
                .collect(),
            Form::Text(size) => {
                text::from_ansi(&memory.read_c_string(address, size as usize)).into()
            }
            Form::Block => memory.read::<Block>(address).count.into(),
            Form::Reference => {
                let tags = memory.tags();
                let id = memory.read::<TagReference>(address).id;
                let named = tags.path(id).zip(tags.class(id)).map(|(path, class)| {
                    let known = TAG_CLASSES.iter().find(|it| it.class == class);
                    format!(
                        "{}.{}",
                        path.replace('\\', "/"),
                        known.map_or(class.to_string(), |it| it.extension.into())
                    )
                });
                json!(named)
            }
            Form::Opaque => Json::Null,
        }
    }

    /// The error says what the field takes. Nothing is changed then.
    pub fn write(self, memory: &mut Memory, value: &Json) -> Result<(), String> {
        match self {
            Self::Flag(base, flag) => {
                memory.set_flag(base, flag, value.as_bool().ok_or("true or false")?)
            }
            Self::Value(address, form) => {
                let bytes = encode(memory, form, value)?;
                (0..).zip(bytes).for_each(|(offset, byte)| memory.write(address + offset, byte));
            }
        }
        Ok(())
    }
}

fn encode(memory: &Memory, form: Form, value: &Json) -> Result<Vec<u8>, String> {
    fn bytes_of<T: sappsim_halo::memory::Value>(value: T) -> Vec<u8> {
        let mut bytes = vec![0; T::SIZE];
        value.encode(&mut bytes);
        bytes
    }
    Ok(match form {
        Form::Float => bytes_of(
            value.as_f64().map(|it| it as f32).filter(|it| it.is_finite()).ok_or("a number")?,
        ),
        Form::Integer { size, is_signed } => {
            let count = 1i64 << (8 * size);
            let (low, high) = if is_signed { (-count / 2, count / 2 - 1) } else { (0, count - 1) };
            let whole = value.as_f64().filter(|it| it.fract() == 0.0).map(|it| it as i64);
            let whole = whole
                .filter(|it| (low..=high).contains(it))
                .ok_or(format!("a whole number from {low} to {high}"))?;
            whole.to_le_bytes()[..size as usize].into()
        }
        Form::List(element, count) => {
            let values = value
                .as_array()
                .filter(|it| it.len() == count)
                .ok_or(format!("a list of {count}"))?;
            values
                .iter()
                .map(|it| encode(memory, *element, it))
                .collect::<Result<Vec<_>, _>>()?
                .concat()
        }
        Form::Text(size) => {
            let text = value.as_str().filter(|it| it.chars().count() < size as usize);
            let mut bytes = bytes_of(Ansi::<256>(
                text.ok_or(format!("text of under {size} characters"))?.into(),
            ));
            bytes.truncate(size as usize);
            bytes
        }
        Form::Reference if value.is_null() => bytes_of(TagReference::NONE),
        Form::Reference => {
            let found =
                value.as_str().and_then(|path| split_path(path).ok()).and_then(|(kind, path)| {
                    let id = memory.tags().find(kind.class, &path)?;
                    Some(TagReference {
                        class: kind.class,
                        path: memory.get(memory.tags().entry(id)?, layout::entry::PATH),
                        id,
                    })
                });
            bytes_of(found.ok_or("the path of one of the map's tags, with its class")?)
        }
        Form::Block | Form::Opaque => {
            return Err("no value of its own: name a field of one of its elements".into());
        }
    })
}

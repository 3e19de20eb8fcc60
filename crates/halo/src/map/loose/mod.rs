//! Builds a map from an author's tag files, as a compiler would.

mod derived;
mod file;
mod space;
mod stock_copy;

use std::io;

use self::space::{Listed, Space};
use super::cache::{MAX_BSPS, require_multiplayer};
use super::collision::mesh_of_bsp;
use super::{Map, MapError, Mesh};
use crate::layout::full::{self, bsp, bsp_material};
use crate::layout::tag::{scenario, scenario_bsp};
use crate::tags::shapes::Shape;
use crate::tags::stock;
use crate::{Address, Edition, Memory, TagClass, TagId};

/// The compiler adds these to every multiplayer map, if they are there.
const COLLECTIONS: [&str; 2] =
    [r"ui\ui_tags_loaded_all_scenario_types", r"ui\ui_tags_loaded_multiplayer_scenario_type"];
const COLLECTION: TagClass = TagClass::of(b"tagc");
/// The note names this many of the tags that have got a stand-in.
const MAX_NAMED: usize = 3;

pub struct TagFile {
    /// As messages are to name it.
    pub name: String,
    pub bytes: io::Result<Vec<u8>>,
}

/// Finds a file in the tag folders, by a path such as `weapons\pistol\pistol.weapon`.
pub type FindTag<'a> = &'a dyn Fn(&str) -> Option<TagFile>;

struct Loader<'a> {
    find: FindTag<'a>,
    space: Space,
    stock: Memory,
    stock_count: usize,
    /// The files that have got a stand-in.
    stood_in_for: Vec<String>,
    /// The file of each BSP that has been read, by the address of its data.
    bsp_files: Vec<(Address, String)>,
}

pub fn load(scenario: TagFile, path: &str, find: FindTag) -> Result<Map, MapError> {
    let file_name = scenario.name.clone();
    let refusal = |cause| MapError::in_file(&file_name, cause);
    let stock = stock::build("bloodgulch", Edition::Ce, "").map(|it| it.memory);
    let mut loader = Loader {
        find,
        space: Space::new(),
        stock: stock.unwrap_or_default(),
        stock_count: 0,
        stood_in_for: Vec::new(),
        bsp_files: Vec::new(),
    };
    loader.list_first_tags(path).map_err(refusal)?;
    let mut scenario = Some(scenario);
    while let Some(tag) = loader.space.next_unread() {
        match scenario.take().or_else(|| loader.find_file(&tag)) {
            Some(file) => loader.read(&tag, file)?,
            None => loader.replace(&tag).map_err(refusal)?,
        }
    }
    derived::link(&mut loader.space.memory);
    let mut meshes = loader.meshes()?.into_iter();
    Ok(Map {
        name: super::name_of(&file_name),
        mesh: meshes.next().ok_or_else(|| refusal("it names no BSP".into()))?,
        later_meshes: meshes.collect(),
        has_all_tags: true,
        is_from_tag_folder: true,
        assumption: loader.describe_replacements(),
        tags: loader.space.memory,
        ..Map::default()
    })
}

impl Loader<'_> {
    fn list_first_tags(&mut self, scenario: &str) -> Result<(), String> {
        self.space.refer(TagClass::SCENARIO, scenario)?;
        self.space.refer(TagClass::GLOBALS, r"globals\globals")?;
        for path in COLLECTIONS {
            if (self.find)(&file::name_of(COLLECTION, path)).is_some() {
                self.space.refer(COLLECTION, path)?;
            }
        }
        Ok(())
    }

    fn find_file(&self, tag: &Listed) -> Option<TagFile> {
        let own = (self.find)(&file::name_of(tag.class, &tag.path));
        if own.is_none() && tag.class == file::GEARBOX_MODEL {
            return (self.find)(&file::name_of(file::XBOX_MODEL, &tag.path));
        }
        own
    }

    fn read(&mut self, tag: &Listed, TagFile { name, bytes }: TagFile) -> Result<(), MapError> {
        let refusal = |cause| MapError::in_file(&name, cause);
        let bytes = bytes.map_err(|error| refusal(format!("it cannot be read: {error}")))?;
        let data = file::read(&bytes, tag.class, &mut self.space).map_err(refusal)?;
        derived::convert(&mut self.space, tag.class, data).map_err(refusal)?;
        self.space.set_data(tag.id, data);
        if tag.id == TagId::at(0) {
            require_multiplayer(self.space.memory.get(data, full::scenario::KIND))
                .map_err(refusal)?;
        }
        if tag.class == TagClass::BSP {
            self.look_up_materials(data);
            self.bsp_files.push((data, name));
        }
        Ok(())
    }

    /// Each is that of its shader. A shader that is missing counts as dirt.
    fn look_up_materials(&mut self, bsp: Address) {
        let memory = &mut self.space.memory;
        for material in memory.get(bsp, bsp::MATERIALS).elements(bsp_material::SIZE) {
            let shader = memory.get(material, bsp_material::SHADER);
            let Some(path) = memory.tags().path(shader.id) else { continue };
            let bytes = (self.find)(&file::name_of(shader.class, &path)).map(|it| it.bytes);
            if let Some(Ok(bytes)) = bytes
                && let Some(kind) = file::shader_material(&bytes)
            {
                memory.define(material + bsp_material::KIND.offset, kind);
            }
        }
    }

    /// Puts the stock tag, or else a stand-in of its class, in the place of a missing file.
    fn replace(&mut self, tag: &Listed) -> Result<(), String> {
        let name = file::name_of(tag.class, &tag.path);
        if tag.class == TagClass::BSP {
            return Err(format!("its BSP {name} is in none of the tag folders"));
        }
        let Some(shape) = Shape::of_class(tag.class) else { return Ok(()) };
        let tags = self.stock.tags();
        let own = tags.find(tag.class, &tag.path);
        match own {
            Some(_) => self.stock_count += 1,
            None => self.stood_in_for.push(name),
        }
        let model = own.or_else(|| tags.find(tag.class, stock_copy::stand_in_for(tag.class)?));
        let source = model.and_then(|id| tags.data(id)).unwrap_or_default();
        let data = stock_copy::copy(&self.stock, source, shape, &mut self.space)?;
        self.space.set_data(tag.id, data);
        Ok(())
    }

    fn meshes(&self) -> Result<Vec<Mesh>, MapError> {
        let memory = &self.space.memory;
        let listed = memory.get(memory.tags().scenario().unwrap_or_default(), scenario::BSPS);
        let mut meshes = Vec::new();
        for element in listed.elements(scenario_bsp::SIZE).take(MAX_BSPS) {
            let data = memory.tags().follow(element, scenario_bsp::TAG);
            if let Some((data, name)) = self.bsp_files.iter().find(|it| Some(it.0) == data) {
                let mesh = mesh_of_bsp(memory, *data);
                meshes.push(mesh.map_err(|cause| MapError::in_file(name, cause))?);
            }
        }
        Ok(meshes)
    }

    fn describe_replacements(&self) -> Option<String> {
        let count = self.stood_in_for.len();
        let named = self.stood_in_for[..count.min(MAX_NAMED)].join(", ");
        let stock = format!("stock tags for {}", self.stock_count);
        let stand_ins = match count {
            0 => String::new(),
            1..=MAX_NAMED => format!("stand-ins for {named}"),
            _ => format!("stand-ins for {named} and {} more", count - MAX_NAMED),
        };
        let replacements = match (self.stock_count, count) {
            (0, 0) => return None,
            (_, 0) => stock,
            (0, _) => stand_ins,
            _ => format!("{stock}, and {stand_ins}"),
        };
        Some(format!("for the tags that the tag folders lack: {replacements}"))
    }
}

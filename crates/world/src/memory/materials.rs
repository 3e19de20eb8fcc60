//! What a unit is made of, as an index into damage multipliers and projectiles' responses.

use sappsim_halo::ObjectKind;
use sappsim_halo::layout::full::{collision, collision_material};
use sappsim_halo::layout::object;
use sappsim_halo::tags::{ARMOR_MATERIAL, MATERIAL_COUNT, METAL_MATERIAL, SHIELD_MATERIAL};

use super::{GameMemory, Object};
use crate::BodyPart;

/// The stock tags list no materials, and get the stock game's.
impl GameMemory {
    pub(crate) fn body_material(&self, of: Object, part: BodyPart) -> usize {
        let definition = self.collision_definition(of);
        let materials = self.get(definition, collision::MATERIALS);
        let mut all = materials.elements(collision_material::SIZE);
        let head =
            all.find(|&it| part == BodyPart::Head && self.flag(it, collision_material::IS_HEAD));
        let index = self.get(definition, collision::BODY_MATERIAL).max(0) as usize;
        match head.or(materials.element(index, collision_material::SIZE)) {
            Some(material) => bounded(self.get(material, collision_material::KIND)),
            None if of.kind == ObjectKind::Biped => ARMOR_MATERIAL,
            None => METAL_MATERIAL,
        }
    }

    pub(crate) fn shield_material(&self, of: Object) -> usize {
        let definition = self.collision_definition(of);
        match self.get(definition, collision::MATERIALS).count {
            0 => SHIELD_MATERIAL,
            _ => bounded(self.get(definition, collision::SHIELD_MATERIAL)),
        }
    }

    /// What a shot meets first.
    pub(crate) fn outer_material(&self, of: Object, part: BodyPart) -> usize {
        if of.kind == ObjectKind::Biped && self.get(of, object::SHIELD) > 0.0 {
            self.shield_material(of)
        } else {
            self.body_material(of, part)
        }
    }
}

fn bounded(material: u16) -> usize {
    usize::from(material).min(MATERIAL_COUNT - 1)
}

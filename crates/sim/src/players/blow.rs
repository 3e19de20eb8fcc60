//! How one player hurts another.

use std::borrow::Cow;

use sappsim_halo::TagId;
use sappsim_sapp::Hit;
use sappsim_world::BodyPart;
use serde::Deserialize;

use super::{Impossible, from_spec};
use crate::Sim;
use crate::lua_text::{lua_string, trailing_table};

/// Whatever is left out is taken from one shot of the attacker's weapon.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default)]
pub struct Blow {
    pub is_lethal: bool,
    amount: Option<f32>,
    tag: Option<DamageTag>,
    #[serde(deserialize_with = "from_spec::part")]
    part: BodyPart,
    #[serde(rename = "backtap")]
    pub(super) is_backtap: bool,
    /// Whether it can hit the attacker too.
    #[serde(skip)]
    pub(super) is_explosion: bool,
    /// The words that follow the victim's name in a description.
    #[serde(skip)]
    pub(super) manner: &'static str,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "the tag must be a path or an ID")]
enum DamageTag {
    Id(u32),
    Path(Cow<'static, str>),
}

impl Default for Blow {
    fn default() -> Self {
        Self {
            is_lethal: true,
            amount: None,
            tag: None,
            part: BodyPart::Body,
            is_backtap: false,
            is_explosion: false,
            manner: "",
        }
    }
}

impl Blow {
    pub fn shot() -> Self {
        Self::default()
    }

    pub fn head_shot() -> Self {
        Self {
            part: BodyPart::Head,
            ..Self::by_tag("weapons/pistol/bullet", " with a pistol shot to the head")
        }
    }

    pub fn backtap() -> Self {
        Self { is_backtap: true, manner: " from behind", ..Self::default() }
    }

    pub fn grenade() -> Self {
        Self {
            is_explosion: true,
            ..Self::by_tag("weapons/frag grenade/explosion", " with a grenade")
        }
    }

    pub fn stuck_grenade() -> Self {
        Self::by_tag("weapons/plasma grenade/attached", " with a stuck grenade")
    }

    pub fn running_over() -> Self {
        Self::by_tag("globals/vehicle_collision", " by running them over")
    }

    fn by_tag(path: &'static str, manner: &'static str) -> Self {
        Self { tag: Some(DamageTag::Path(path.into())), manner, ..Self::default() }
    }

    /// A wound by the `jpt!` tag at `path`.
    pub fn wound_by(path: &str) -> Self {
        Self {
            is_lethal: false,
            amount: Some(20.0),
            tag: Some(DamageTag::Path(path.to_owned().into())),
            manner: " with one of the map's own damage tags",
            ..Self::default()
        }
    }

    /// Enough to take the shield and some health.
    pub fn deep_wound() -> Self {
        Self {
            is_lethal: false,
            amount: Some(100.0),
            manner: " through the shield",
            ..Self::default()
        }
    }

    pub fn leg_wound() -> Self {
        Self { is_lethal: false, amount: Some(70.0), part: BodyPart::Legs, ..Self::default() }
    }

    pub(super) fn to_hit(&self, sim: &Sim) -> Result<Hit, Impossible> {
        let tag = match &self.tag {
            None => None,
            Some(DamageTag::Id(id)) => Some(TagId(*id)),
            Some(DamageTag::Path(path)) => {
                Some(sim.damage_tag(path).ok_or_else(|| Impossible::NoSuchTag(path.to_string()))?)
            }
        };
        Ok(Hit { amount: self.amount, tag, part: self.part, is_backtap: self.is_backtap })
    }

    /// The call of the attacker's method. `victim` is a Lua variable.
    pub(super) fn to_lua(&self, victim: &str) -> String {
        let mut fields = Vec::new();
        match &self.tag {
            None => {}
            Some(DamageTag::Id(id)) => fields.push(format!("tag = {id}")),
            Some(DamageTag::Path(path)) => {
                fields.push(format!("tag = {}", lua_string(path.as_bytes())))
            }
        }
        if self.part != BodyPart::Body {
            fields.push(format!("part = \"{}\"", from_spec::name_of(&from_spec::PARTS, self.part)));
        }
        if self.is_backtap {
            fields.push("backtap = true".into());
        }
        if self.is_lethal {
            fields.extend(self.amount.map(|amount| format!("amount = {amount}")));
            return format!("kill({victim}{})", trailing_table(&fields));
        }
        let amount = self.amount.map(|amount| format!(", {amount}")).unwrap_or_default();
        format!("damage({victim}{amount}{})", trailing_table(&fields))
    }
}

//! What a script's own map and game mode would have, when the user has given neither.

use sappsim_halo::TagClass;
use sappsim_halo::tags::made_up::TagCopy;
use sappsim_megalo::Assumed;
use serde::{Deserialize, Serialize};

/// Content that a server is to have besides the real.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MadeUp {
    /// Names under which the Blood Gulch stand-in is a map too.
    pub maps: Vec<String>,
    pub variants: Vec<MadeUpVariant>,
    /// Every built-in or made-up map gets these, as copies of stock tags.
    pub tags: Vec<MadeUpTag>,
    /// Whether HaloScript commands that name things in the scenario succeed, and do nothing.
    pub scenario_names: bool,
    /// What a Megalo script's side file leaves open.
    pub megalo: Assumed,
}

/// A built-in variant under another name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MadeUpVariant {
    pub name: String,
    pub like: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MadeUpTag {
    /// Such as `weap`.
    pub class: String,
    pub path: String,
    /// The path of the stock tag to copy, if not the usual one of the class.
    #[serde(default)]
    pub like: Option<String>,
}

impl MadeUp {
    pub fn has_map(&self, name: &str) -> bool {
        self.maps.iter().any(|map| map.eq_ignore_ascii_case(name))
    }

    pub fn variant(&self, name: &str) -> Option<&MadeUpVariant> {
        self.variants.iter().find(|variant| variant.name.eq_ignore_ascii_case(name))
    }
}

impl MadeUpTag {
    pub fn new(class: TagClass, path: &str) -> Self {
        Self { class: class.to_string(), path: path.into(), like: None }
    }

    pub(crate) fn to_copy(&self) -> TagCopy<'_> {
        TagCopy { class: self.tag_class(), path: &self.path, like: self.like.as_deref() }
    }

    pub fn tag_class(&self) -> TagClass {
        TagClass::from_name(self.class.as_bytes())
    }
}

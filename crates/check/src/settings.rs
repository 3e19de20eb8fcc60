//! What the user can ask of `check`, besides the options that every command has.

use std::path::PathBuf;

use sappsim_halo::tags::{self, made_up};
use sappsim_lua::inspect::{Breakpoint, Override};
use sappsim_sim::MadeUpTag;
use serde::{Deserialize, Serialize};

use crate::own_world::{MAX_MAP_NAME, MAX_VARIANT_NAME, is_plain_name};

/// Begin with [`Settings::default`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// Lua scripts that run on one server, in the order in which it loads them.
    pub together: Vec<PathBuf>,
    /// The percentage of its lines that a script has to run.
    pub min_coverage: Option<f64>,
    /// Whether to report the warnings that seldom call for a change, too.
    pub is_pedantic: bool,
    pub assume: Assumptions,
    /// The first that fits a request answers it.
    pub web: Vec<WebReply>,
    /// Each set is played besides the scripts as they are written.
    pub overrides: Vec<Vec<Override>>,
    /// The lines for which a debugger wants a play.
    #[doc(hidden)]
    pub breakpoints: Vec<Breakpoint>,
}

/// What `check` may make up. A part that is given takes the place of what the script asks for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Assumptions {
    /// With `false`, nothing is made up but what is listed here.
    pub enabled: bool,
    pub maps: Option<Vec<String>>,
    pub modes: Option<Vec<String>>,
    pub tags: Option<Vec<MadeUpTag>>,
    pub scenario_names: Option<bool>,
    /// Whether a script's boolean settings are also played reversed.
    pub reversed_switches: Option<bool>,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self {
            enabled: true,
            maps: None,
            modes: None,
            tags: None,
            scenario_names: None,
            reversed_switches: None,
        }
    }
}

/// Something that cannot be made up.
pub struct Unusable {
    /// As the user has written it.
    pub text: String,
    pub cause: String,
}

impl Assumptions {
    pub fn validate(&self) -> Result<(), Unusable> {
        let unusable = |text: &str, cause| Err(Unusable { text: text.into(), cause });
        for (names, what, limit) in
            [(&self.maps, "map", MAX_MAP_NAME), (&self.modes, "variant", MAX_VARIANT_NAME)]
        {
            let is_unusable = |name: &&String| !is_plain_name(name) || name.chars().count() > limit;
            if let Some(name) = names.iter().flatten().find(is_unusable) {
                let rule =
                    format!("a {what}'s name has 1 to {limit} characters, and none of \" \\ ; $");
                return unusable(name, format!("'{name}' cannot be used: {rule}"));
            }
        }
        for (count, tag @ MadeUpTag { class, path, like }) in self.tags.iter().flatten().enumerate()
        {
            if class.len() > 4 || !tags::is_class(tag.tag_class()) {
                return unusable(
                    class,
                    format!("'{class}' is not a tag class, such as weap or jpt!"),
                );
            }
            if !made_up::is_path(path) {
                return unusable(
                    path,
                    format!("'{path}' is not a tag's path, which has backslashes"),
                );
            }
            if let Some(like) =
                like.as_ref().filter(|it| !tags::stock_classes(it).contains(&tag.tag_class()))
            {
                return unusable(like, format!("the stock maps have no {class} tag '{like}'"));
            }
            if count >= made_up::MAX_MADE_UP {
                return unusable(
                    path,
                    format!("at most {} tags can be made up", made_up::MAX_MADE_UP),
                );
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WebReply {
    /// A part of the address.
    pub url: String,
    pub body: String,
}

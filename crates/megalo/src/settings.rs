//! The side file: what a gametype keeps outside its script. `docs/megalo.md` describes it.

use std::collections::BTreeMap;

use sappsim_halo::text::did_you_mean;
use serde::{Deserialize, Serialize};
use toml::Spanned;

/// The newest format that this release reads. Every older one stays readable.
const FORMAT: u32 = 1;
const MAX_COORDINATE: f32 = 5000.0;

/// The numbers under `game.`, each with the value that it has unless the side file sets it.
pub const GAME_SETTINGS: [(&str, i16); 28] = [
    ("score_to_win", 50),
    ("round_time_limit", 10),
    ("round_limit", 1),
    ("rounds_to_win", 0),
    ("sudden_death_time", 0),
    ("grace_period", 0),
    ("loadout_cam_time", 0),
    ("teams_enabled", 0),
    ("symmetry_getter", 1),
    ("lives_per_round", 0),
    ("team_lives_per_round", 0),
    ("respawn_time", 3),
    ("suicide_penalty", 0),
    ("betrayal_penalty", 0),
    ("respawn_growth", 0),
    ("respawn_traits_duration", 0),
    ("friendly_fire", 1),
    ("betrayal_booting", 0),
    ("grenades_on_map", 1),
    ("indestructible_vehicles", 1),
    ("perfection_enabled", 0),
    ("powerup_duration_red", 30),
    ("powerup_duration_blue", 30),
    ("powerup_duration_yellow", 30),
    ("proximity_voice", 0),
    ("dont_team_restrict_chat", 0),
    ("dead_players_can_talk", 0),
    ("fireteams_enabled", 0),
];

pub fn setting_named(name: &str) -> Option<usize> {
    GAME_SETTINGS.iter().position(|setting| setting.0 == name)
}

/// Options, traits and widgets go by their index, or by an alias that the script gives them.
pub type Keyed<T> = BTreeMap<Spanned<String>, T>;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(rename = "format")]
    _format: u32,
    pub(crate) game: Keyed<Amount>,
    pub(crate) options: Keyed<Amount>,
    pub(crate) traits: Keyed<Traits>,
    pub(crate) widgets: Keyed<Widget>,
    pub(crate) labels: Keyed<Label>,
    pub(crate) object: Vec<Spanned<Placement>>,
    pub(crate) strings: Vec<String>,
    pub(crate) species: Option<Species>,
    pub(crate) armor_ability: Option<Spanned<String>>,
    /// The length of the map's list of object types.
    pub(crate) object_type_count: Option<u16>,
    #[serde(skip)]
    file: String,
    #[serde(skip)]
    text: String,
}

/// A number, or `true` or `false` for 1 or 0.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged, expecting = "expected true, false or a whole number from -32768 to 32767")]
pub enum Amount {
    Number(i16),
    Switch(bool),
}

impl From<Amount> for i16 {
    fn from(amount: Amount) -> Self {
        match amount {
            Amount::Number(number) => number,
            Amount::Switch(is_on) => is_on.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Species {
    #[default]
    Spartan,
    Elite,
    /// The second team is of Elites.
    ByTeam,
    /// The first player's biped is a Monitor, as in Forge.
    OneMonitor,
}

impl Species {
    pub fn name(self) -> &'static str {
        ["spartan", "elite", "by_team", "one_monitor"][self as usize]
    }
}

/// What is left out is unchanged. Numbers are percentages.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Traits {
    pub damage_modifier: Option<u16>,
    pub damage_resistance: Option<u16>,
    pub speed: Option<u16>,
    pub invulnerable: Option<bool>,
    pub camo: Option<bool>,
    pub infinite_ammo: Option<bool>,
    pub weapon_pickup: Option<bool>,
    pub vehicle_use: Option<bool>,
    /// The only weapon that a player has when they spawn.
    pub weapon: Option<Spanned<String>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Widget {
    pub position: Option<String>,
}

/// One without a name stands for every object that has what it asks for.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub name: Option<String>,
    #[serde(rename = "type")]
    pub kind: Option<Spanned<String>>,
    pub team: Option<Team>,
    pub spawn_sequence: Option<i16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Team {
    Red = 0,
    Blue = 1,
    Neutral = 8,
}

/// An object that is on the map when a round starts.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Placement {
    /// A hill marker, unless told.
    #[serde(rename = "type")]
    pub(crate) kind: Option<String>,
    pub(crate) label: Option<String>,
    /// In world units. With two numbers it is on the ground, and with none at a spawn point.
    pub(crate) at: Vec<f32>,
    /// Degrees anticlockwise from the x axis.
    pub(crate) facing: f32,
    pub(crate) team: Option<Team>,
    pub(crate) spawn_sequence: i16,
    /// The shape's dimensions, as `set_shape` takes them.
    pub(crate) sphere: Option<i16>,
    pub(crate) cylinder: Option<[i16; 3]>,
    #[serde(rename = "box")]
    pub(crate) cuboid: Option<[i16; 4]>,
    /// What a format string shows for it.
    pub(crate) name: Option<String>,
}

impl Placement {
    pub(crate) fn check(&self) -> Result<(), String> {
        if ![0, 2, 3].contains(&self.at.len()) {
            return Err("`at` is [x, y] or [x, y, z]".into());
        }
        let is_sound = self.at.iter().chain([&self.facing]).all(|it| it.abs() <= MAX_COORDINATE);
        if !is_sound {
            return Err(format!("`at` and `facing` are within ±{MAX_COORDINATE}"));
        }
        Ok(())
    }
}

impl Settings {
    /// The error names the file, the line and the cause.
    pub fn parse(file: &str, text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            format: Option<Spanned<u32>>,
        }
        let source = Self { file: file.into(), text: text.into(), ..Self::default() };
        let refusal = |error: toml::de::Error| {
            let (offset, cause) = sappsim_halo::toml_error::describe(text, &error);
            source.error_at(offset, &cause)
        };
        let format = toml::from_str::<Version>(text).map_err(refusal)?.format;
        if let Some(format) = format.filter(|format| *format.get_ref() != FORMAT) {
            return Err(source.error(
                &format,
                format!("this sappsim reads format {FORMAT}, not {}", format.get_ref()),
            ));
        }
        let read: Self = toml::from_str(text).map_err(refusal)?;
        let names = || GAME_SETTINGS.iter().map(|setting| setting.0).chain(["symmetry"]);
        if let Some(key) = read.game.keys().find(|key| names().all(|name| name != key.get_ref())) {
            let name = key.get_ref();
            let hint = did_you_mean(key.get_ref(), names());
            return Err(source.error(key, format!("[game] has no setting '{name}'{hint}")));
        }
        for placement in &read.object {
            placement.get_ref().check().map_err(|cause| source.error(placement, cause))?;
        }
        Ok(Self { file: source.file, text: source.text, ..read })
    }

    /// Whether it asks for teams, if it says.
    pub fn has_teams(&self) -> Option<bool> {
        self.given("teams_enabled").map(|number| number != 0)
    }

    /// One of [`GAME_SETTINGS`], if the file sets it.
    pub(crate) fn given(&self, name: &str) -> Option<i16> {
        let is_it = |key: &str| key == name || (key, name) == ("symmetry", "symmetry_getter");
        self.game.iter().find(|(key, _)| is_it(key.get_ref())).map(|(_, &amount)| amount.into())
    }

    pub(crate) fn error<T>(&self, at: &Spanned<T>, cause: impl AsRef<str>) -> String {
        self.error_at(at.span().start, cause.as_ref())
    }

    fn error_at(&self, offset: usize, cause: &str) -> String {
        let line = sappsim_halo::text::line_at(&self.text, offset);
        format!("{}:{line}: {cause}", self.file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_name_the_file_line_and_cause() {
        for (text, expected) in [
            (
                "[game]\nscore_to_wn = 1",
                "side:2: [game] has no setting 'score_to_wn' (did you mean 'score_to_win'?)",
            ),
            ("\nformat = 2\nnew_key = 1", "side:2: this sappsim reads format 1, not 2"),
            ("[options]\n\n0 = 99999", "side:3: expected true, false or a whole number"),
            ("[[object]]\nat = [1]", "side:1: `at` is [x, y] or [x, y, z]"),
            ("[[object]]\nat = [nan, 0]", "side:1: `at` and `facing` are within"),
            ("[traits.0]\nsped = 1", "side:2: unknown field `sped`"),
        ] {
            let error = Settings::parse("side", text).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}

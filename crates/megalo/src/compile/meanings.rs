//! What names stand for: the engine's own, and those that each block defines.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::program::{BlockId, Context, NEUTRAL_TEAM, Operand, Property, Scope, Slot, Type, Value};

pub const STAT_COUNT: u8 = 4;

#[derive(Clone, Debug)]
pub enum Meaning {
    Operand(Operand),
    /// As written. Where it is used decides what it must fit.
    Integer(i64),
    /// A member of whichever player, team or object it is asked of.
    Relative(Type, Member),
    Traits(u8),
    Widget(Option<u8>),
    ObjectType(u16),
    /// One of the engine's words, such as a sound's name.
    Word(&'static str),
    AllPlayers,
    Scope(Scope),
    Game,
    Enums,
    Enum(Arc<BTreeMap<String, i64>>),
    Function(BlockId),
    /// Its definition has failed, which has been reported.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Member {
    Variable(Slot),
    Property(Property),
}

impl Meaning {
    pub fn integer(&self) -> Option<i64> {
        if let Self::Integer(number) = self { Some(*number) } else { None }
    }

    /// Its index, if it is an entry of `script_option`, `script_traits` or `script_widget`.
    pub fn index_in(&self, list: &str) -> Option<u8> {
        match (self, list) {
            (Self::Operand(Operand::Option(index)), "script_option")
            | (Self::Traits(index), "script_traits")
            | (Self::Widget(Some(index)), "script_widget") => Some(*index),
            _ => None,
        }
    }

    /// The variable that it names outright, if it does.
    pub fn slot(&self) -> Option<Slot> {
        match self {
            Self::Operand(Operand::Variable(None, slot))
            | Self::Relative(_, Member::Variable(slot)) => Some(*slot),
            _ => None,
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Operand(operand) => operand.kind().with_article().into(),
            Self::Integer(_) => "a number".into(),
            Self::Relative(owner, _) => format!("a member of no {} in particular", owner.name()),
            Self::Traits(_) => "a set of traits".into(),
            Self::Widget(_) => "a widget".into(),
            Self::ObjectType(_) => "an object type".into(),
            Self::Word(word) => format!("the word '{word}'"),
            Self::AllPlayers => "all_players".into(),
            Self::Scope(_) | Self::Game | Self::Enums => "a namespace".into(),
            Self::Enum(_) => "an enum".into(),
            Self::Function(_) => "a function".into(),
            Self::Broken => "nothing".into(),
        }
    }
}

/// The names of one block.
#[derive(Clone, Debug, Default)]
pub struct Level {
    /// Aliases, enums and functions.
    pub names: BTreeMap<String, Meaning>,
    pub members: BTreeMap<(Type, String), Option<Member>>,
    /// The variables that `allocate` must keep off.
    pub taken: BTreeSet<Slot>,
    /// Those of them that it has handed out, and to which alias.
    pub allocated: BTreeMap<Slot, String>,
    /// What a loop's `current_` value is, or `None`.
    pub visits: Option<Type>,
    pub is_function: bool,
}

impl Level {
    pub fn in_function() -> Self {
        Self { is_function: true, ..Self::default() }
    }

    pub fn alias(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name)
    }

    pub fn alias_names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }
}

const fn context(context: Context) -> Meaning {
    Meaning::Operand(Operand::Context(context))
}

const fn constant(kind: Type, value: Value) -> Meaning {
    Meaning::Operand(Operand::Constant(kind, value))
}

pub const BUILT_IN: [(&str, Meaning); 27] = [
    ("global", Meaning::Scope(Scope::Global)),
    ("temporaries", Meaning::Scope(Scope::Temporary)),
    ("player", Meaning::Scope(Scope::Player)),
    ("team", Meaning::Scope(Scope::Team)),
    ("object", Meaning::Scope(Scope::Object)),
    ("game", Meaning::Game),
    ("enums", Meaning::Enums),
    ("all_players", Meaning::AllPlayers),
    ("no_widget", Meaning::Widget(None)),
    ("no_object", constant(Type::Object, Value::None)),
    ("no_player", constant(Type::Player, Value::None)),
    ("no_team", constant(Type::Team, Value::None)),
    ("neutral_team", constant(Type::Team, Value::Team(NEUTRAL_TEAM))),
    ("current_object", context(Context::CurrentObject)),
    ("current_player", context(Context::CurrentPlayer)),
    ("current_team", context(Context::CurrentTeam)),
    ("killed_object", context(Context::KilledObject)),
    ("killer_object", context(Context::KillerObject)),
    ("killer_player", context(Context::KillerPlayer)),
    ("death_event_damage_type", context(Context::DamageType)),
    ("local_player", context(Context::LocalPlayer)),
    ("hud_player", context(Context::LocalPlayer)),
    ("local_team", context(Context::LocalTeam)),
    ("hud_player_team", context(Context::LocalTeam)),
    ("hud_target_object", context(Context::TargetObject)),
    ("hud_target_player", context(Context::TargetPlayer)),
    ("hud_target_team", context(Context::TargetTeam)),
];

/// The built-in names that take an index, and how many entries each has.
pub const LISTS: [(&str, u8); 5] = [
    ("player", sappsim_halo::MAX_PLAYERS as u8),
    ("team", NEUTRAL_TEAM),
    ("script_option", super::OPTION_COUNT),
    ("script_traits", super::TRAITS_COUNT),
    ("script_widget", super::WIDGET_COUNT),
];

/// `script_stat` takes an index, and is not among these.
pub const PROPERTIES: [(Type, &str, Property); 14] = [
    (Type::Player, "biped", Property::Biped),
    (Type::Player, "team", Property::Team),
    (Type::Player, "score", Property::Score),
    (Type::Player, "rating", Property::Rating),
    (Type::Player, "money", Property::Money),
    (Type::Player, "frag_grenades", Property::Grenades(0)),
    (Type::Player, "plasma_grenades", Property::Grenades(1)),
    (Type::Team, "score", Property::Score),
    (Type::Object, "team", Property::Team),
    (Type::Object, "spawn_sequence", Property::SpawnSequence),
    (Type::Object, "health", Property::Health),
    (Type::Object, "shields", Property::Shields),
    (Type::Object, "max_health", Property::MaxHealth),
    (Type::Object, "max_shields", Property::MaxShields),
];

pub const GAME_TIMERS: [&str; 3] = ["round_timer", "sudden_death_timer", "grace_period_timer"];

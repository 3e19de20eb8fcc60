//! The engine's conditions and actions, each declared once.

#![expect(clippy::unit_arg, reason = "`done` lets an action be one expression in its row")]

mod display;
mod game;
mod objects;
mod players;
mod space;

use std::sync::Arc;

use glam::Vec3;
use sappsim_halo::ObjectId;

use crate::format::Format;
use crate::game::Run;
use crate::names::{self, Names};
use crate::program::{Argument, Operand, Type, Value};

/// A call has at most this many arguments.
pub(crate) const MAX_ARGUMENTS: usize = 7;

/// What stands before the dot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Nobody,
    Game,
    Widget,
    Value(Type),
}

impl Owner {
    pub fn prefix(self) -> String {
        match self {
            Self::Nobody => String::new(),
            Self::Game => "game.".into(),
            Self::Widget => "widget.".into(),
            Self::Value(kind) => format!("{}.", kind.name()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parameter {
    Value(Type),
    OptionalNumber,
    /// A player, a team or `all_players`.
    Audience,
    /// One coordinate, in tenths of a unit.
    Offset,
    Boolean,
    Word(Names),
    /// A name, an index or `none`.
    Listed(Names),
    MessageSound,
    Flags(Names),
    /// What it is an index of, and how many there are.
    Index(&'static str, u8),
    ObjectType,
    Label,
    /// A label for an object that is being made.
    NewLabel,
    /// One of an object's own variables.
    Slot(Type),
    Rate,
    Traits,
    // Each of the rest may take several arguments, and so comes last.
    Set,
    Shape,
    Meter,
    WaypointIcon,
    Fireteams,
    Text {
        is_persistent: bool,
    },
}

const NUMBER: Parameter = Parameter::Value(Type::Number);
const OBJECT: Parameter = Parameter::Value(Type::Object);
const PLAYER: Parameter = Parameter::Value(Type::Player);
const TEXT: Parameter = Parameter::Text { is_persistent: false };
const LASTING_TEXT: Parameter = Parameter::Text { is_persistent: true };

impl Parameter {
    fn describe(self) -> String {
        let listed = |names: Names| match names.all().count() {
            ..6 => names.all().collect::<Vec<_>>().join("/"),
            _ => names.what.split_once(' ').map_or(names.what, |it| it.1).into(),
        };
        match self {
            Self::Word(names) | Self::Listed(names) => return listed(names),
            Self::Slot(kind) => return format!("object.{}[n]", kind.name()),
            Self::Value(kind) => kind.name(),
            Self::OptionalNumber => "[number]",
            Self::Audience => "who",
            Self::Offset => "offset",
            Self::Boolean => "true/false",
            Self::MessageSound => "sound",
            Self::Flags(_) => "flags",
            Self::Index(..) => "index",
            Self::ObjectType => "type",
            Self::Label | Self::NewLabel => "label",
            Self::Rate => "rate",
            Self::Traits => "traits",
            Self::Set => "players",
            Self::Shape => "shape, sizes…",
            Self::Meter => "none/timer/number, values…",
            Self::WaypointIcon => "icon, [number]",
            Self::Fireteams => "fireteams…",
            Self::Text { .. } => "text, values…",
        }
        .into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Condition,
    Action,
    /// An action whose result need not be kept, though the tool may insist.
    Maker {
        needs_variable: bool,
    },
    /// An action that has a result only at the right moment.
    Attempt,
}

/// What a call comes to in sappsim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Simulated,
    /// It only shows or sounds, or is a leftover of the engine's. Specs can read what was asked.
    Recorded,
    Unsupported,
}

/// `None` is false for a condition, and no result for an action.
type Handler = fn(&mut Run, &Call) -> Option<Value>;

pub struct Function {
    pub(crate) owner: Owner,
    /// With spaces between them.
    spellings: &'static str,
    pub(crate) parameters: &'static [Parameter],
    pub(crate) result: Option<Type>,
    pub(crate) role: Role,
    pub effect: Effect,
    pub summary: &'static str,
    pub(crate) run: Handler,
}

impl Function {
    const fn action(
        owner: Owner,
        spellings: &'static str,
        parameters: &'static [Parameter],
        summary: &'static str,
        run: Handler,
    ) -> Self {
        Self {
            owner,
            spellings,
            parameters,
            result: None,
            role: Role::Action,
            effect: Effect::Simulated,
            summary,
            run,
        }
    }

    /// One that keeps its arguments on its owner, under its name less `set_`.
    const fn setter(
        owner: Owner,
        spellings: &'static str,
        parameters: &'static [Parameter],
        summary: &'static str,
    ) -> Self {
        Self::action(owner, spellings, parameters, summary, display::keep)
    }

    const fn condition(self) -> Self {
        Self { role: Role::Condition, ..self }
    }

    const fn giving(self, result: Type) -> Self {
        Self { result: Some(result), ..self }
    }

    const fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    const fn recorded(self) -> Self {
        Self { effect: Effect::Recorded, ..self }
    }

    /// Today's name first.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.spellings.split(' ')
    }

    pub(crate) fn name(&self) -> &'static str {
        self.names().next().unwrap_or_default()
    }

    pub fn is_condition(&self) -> bool {
        self.role == Role::Condition
    }

    pub fn signature(&self) -> String {
        let parameters: Vec<_> =
            self.parameters.iter().map(|parameter| parameter.describe()).collect();
        let result = self.result.map(|kind| format!(": {}", kind.name())).unwrap_or_default();
        format!("{}{}({}){result}", self.owner.prefix(), self.name(), parameters.join(", "))
    }
}

/// Every function, by topic.
pub static TOPICS: [(&str, &[Function]); 5] = [
    ("Objects", objects::FUNCTIONS),
    ("Position and rotation", space::FUNCTIONS),
    ("Players and teams", players::FUNCTIONS),
    ("The game and timers", game::FUNCTIONS),
    ("What players see and hear", display::FUNCTIONS),
];

pub fn functions() -> impl Iterator<Item = &'static Function> {
    TOPICS.iter().flat_map(|topic| topic.1)
}

pub(crate) fn find(owner: Owner, name: &str) -> Option<&'static Function> {
    functions().find(|function| function.owner == owner && function.names().any(|own| own == name))
}

/// The engine's word of this spelling, from whichever list has it.
pub(crate) fn word(name: &str) -> Option<&'static str> {
    const OTHERS: [Names; 5] = [
        names::SETS,
        names::SHAPES,
        names::SOUNDS,
        names::WAYPOINT_ICONS,
        Names::new("", "true false all frag_grenades plasma_grenades unk_0 unk_1"),
    ];
    let listed =
        functions().flat_map(|function| function.parameters).filter_map(
            |parameter| match parameter {
                Parameter::Word(names) | Parameter::Listed(names) | Parameter::Flags(names) => {
                    Some(*names)
                }
                _ => None,
            },
        );
    OTHERS.into_iter().chain(listed).find_map(|names| names.find(name))
}

/// One call that is being made, with its values read.
pub(crate) struct Call<'a> {
    pub compiled: &'a crate::program::Call,
    pub owner: Value,
    pub values: [Value; MAX_ARGUMENTS],
}

impl Call<'_> {
    fn number(&self, position: usize) -> i32 {
        self.values[position].number()
    }

    fn is_true(&self, position: usize) -> bool {
        self.number(position) != 0
    }

    fn object(&self, position: usize) -> Option<ObjectId> {
        self.values[position].object()
    }

    /// A type, a label or a slot, unless it is `none`.
    fn index(&self, position: usize) -> Option<u16> {
        (self.values[position] != Value::None).then(|| self.number(position) as u16)
    }

    /// Three offsets, in world units.
    fn offset(&self, first: usize) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| self.number(first + axis) as f32)) / 10.0
    }

    /// Empty if the argument is not a word.
    fn word(&self, position: usize) -> &'static str {
        if let Some(Argument::Word(word)) = self.compiled.arguments.get(position) {
            word
        } else {
            ""
        }
    }

    fn text(&self, position: usize) -> Option<&Arc<Format<Operand>>> {
        if let Argument::Text(format) = self.compiled.arguments.get(position)? {
            Some(format)
        } else {
            None
        }
    }
}

/// What a condition gives.
fn truth(holds: bool) -> Option<Value> {
    holds.then_some(Value::None)
}

fn number(number: impl TryInto<i32>) -> Option<Value> {
    number.try_into().ok().map(Value::Number)
}

/// What an action with no result gives.
fn done<T>(_: T) -> Option<Value> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures are those of the engine's opcode tables.
    #[test]
    fn every_named_opcode_has_a_row() {
        let count =
            |is_condition| functions().filter(|it| it.is_condition() == is_condition).count();
        assert_eq!([count(true), count(false)], [16, 93]);
        assert!(functions().all(|it| it.parameters.len() <= MAX_ARGUMENTS));
    }
}

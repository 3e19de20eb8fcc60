//! A compiled script: blocks of statements over typed operands, with every name resolved.

use std::collections::BTreeMap;
use std::sync::Arc;

use sappsim_halo::ObjectId;

use crate::api::Function;
use crate::format::Format;
use crate::problem::Span;

pub const NEUTRAL_TEAM: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Number,
    Timer,
    Team,
    Player,
    Object,
}

impl Type {
    const ALL: [Self; 5] = [Self::Number, Self::Timer, Self::Team, Self::Player, Self::Object];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["number", "timer", "team", "player", "object"][self as usize]
    }

    pub fn with_article(self) -> &'static str {
        ["a number", "a timer", "a team", "a player", "an object"][self as usize]
    }

    pub fn is_numeric(self) -> bool {
        self <= Self::Timer
    }

    pub fn blank(self) -> Value {
        match self {
            Self::Number => Value::Number(0),
            Self::Timer => Value::Timer(0),
            _ => Value::None,
        }
    }

    /// The scope of the variables that each of its values has.
    pub fn scope(self) -> Option<Scope> {
        match self {
            Self::Team => Some(Scope::Team),
            Self::Player => Some(Scope::Player),
            Self::Object => Some(Scope::Object),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Global,
    Temporary,
    Team,
    Player,
    Object,
}

impl Scope {
    pub const ALL: [Self; 5] =
        [Self::Global, Self::Temporary, Self::Team, Self::Player, Self::Object];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scope| scope.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["global", "temporaries", "team", "player", "object"][self as usize]
    }

    /// How many variables of a type it has.
    pub fn count(self, kind: Type) -> u8 {
        let counts = [
            [12, 8, 8, 8, 16],
            [10, 0, 6, 3, 8],
            [8, 4, 4, 4, 6],
            [8, 4, 4, 4, 4],
            [8, 4, 2, 4, 4],
        ];
        counts[self as usize][kind as usize]
    }
}

/// One variable of a scope, whoever's it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub scope: Scope,
    pub kind: Type,
    pub index: u8,
}

impl std::fmt::Display for Slot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{}[{}]", self.scope.name(), self.kind.name(), self.index)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Value {
    /// `no_object`, `no_player` or `no_team`.
    #[default]
    None,
    Number(i32),
    /// In [`Value::TIMER_UNITS`] of a second.
    Timer(i32),
    Team(u8),
    /// By machine slot.
    Player(u8),
    Object(ObjectId),
}

impl Value {
    /// The engine holds a timer in twentieths of a pass.
    pub const TIMER_UNITS: i32 = 20 * crate::PASSES_PER_SECOND as i32;

    /// A timer reads as seconds, rounded up.
    pub fn number(self) -> i32 {
        match self {
            Self::Number(number) => number,
            Self::Timer(units) => {
                units.saturating_add(Self::TIMER_UNITS - 1).div_euclid(Self::TIMER_UNITS)
            }
            _ => 0,
        }
    }

    pub fn timer_units(self) -> i32 {
        match self {
            Self::Timer(units) => units,
            other => other.number().saturating_mul(Self::TIMER_UNITS),
        }
    }

    pub fn object(self) -> Option<ObjectId> {
        if let Self::Object(id) = self { Some(id) } else { None }
    }

    pub fn player(self) -> Option<u8> {
        if let Self::Player(slot) = self { Some(slot) } else { None }
    }

    pub fn team(self) -> Option<u8> {
        if let Self::Team(index) = self { Some(index) } else { None }
    }
}

/// A value that the engine sets around the code that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    CurrentObject,
    CurrentPlayer,
    CurrentTeam,
    KilledObject,
    KillerObject,
    KillerPlayer,
    DamageType,
    LocalPlayer,
    LocalTeam,
    TargetObject,
    TargetPlayer,
    TargetTeam,
}

impl Context {
    pub const COUNT: usize = Self::TargetTeam as usize + 1;

    fn kind(self) -> Type {
        match self {
            Self::DamageType => Type::Number,
            Self::CurrentTeam | Self::LocalTeam | Self::TargetTeam => Type::Team,
            Self::CurrentPlayer | Self::KillerPlayer | Self::LocalPlayer | Self::TargetPlayer => {
                Type::Player
            }
            _ => Type::Object,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Biped,
    Team,
    Score,
    Stat(u8),
    Rating,
    Money,
    SpawnSequence,
    Health,
    Shields,
    MaxHealth,
    MaxShields,
    /// Frag (0) or plasma (1).
    Grenades(u8),
}

impl Property {
    /// The engine has a function behind it, so it can only stand in an assignment.
    pub fn is_accessor(self) -> bool {
        matches!(self, Self::Health | Self::Shields) || self.is_write_only()
    }

    pub fn is_write_only(self) -> bool {
        matches!(self, Self::MaxHealth | Self::MaxShields | Self::Grenades(_))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Constant(Type, Value),
    /// A global or temporary one has no owner.
    Variable(Option<Box<Operand>>, Slot),
    Property(Box<Operand>, Property),
    Context(Context),
    Option(u8),
    /// A place in [`crate::settings::GAME_SETTINGS`].
    Setting(usize),
    /// The round's, sudden death's or the grace period's.
    GameTimer(u8),
    Round,
    Symmetry,
}

impl Operand {
    pub fn number(number: i32) -> Self {
        Self::Constant(Type::Number, Value::Number(number))
    }

    pub fn kind(&self) -> Type {
        match self {
            Self::Constant(kind, _) => *kind,
            Self::Variable(_, slot) => slot.kind,
            Self::Property(_, Property::Biped) => Type::Object,
            Self::Property(_, Property::Team) => Type::Team,
            Self::Context(context) => context.kind(),
            Self::GameTimer(_) => Type::Timer,
            _ => Type::Number,
        }
    }

    pub fn owner(&self) -> Option<&Self> {
        match self {
            Self::Variable(owner, _) => owner.as_deref(),
            Self::Property(owner, _) => Some(owner),
            _ => None,
        }
    }

    /// What the reference starts with.
    pub fn root(&self) -> &Self {
        self.owner().map_or(self, Self::root)
    }

    pub fn is_writable(&self) -> bool {
        match self {
            Self::Property(_, property) => {
                !matches!(property, Property::Biped | Property::Rating | Property::SpawnSequence)
            }
            other => matches!(other, Self::Variable(..) | Self::GameTimer(_) | Self::Symmetry),
        }
    }

    /// Whether its value is gone by the time that the screen is drawn.
    pub fn is_transient(&self) -> bool {
        match self.root() {
            Self::Context(context) => (*context as usize) < Context::LocalPlayer as usize,
            Self::Variable(_, slot) => slot.scope == Scope::Temporary,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Set,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    AndNot,
    ShiftLeft,
    ShiftRight,
    Absolute,
}

impl Operator {
    pub fn spelt(symbol: &str) -> Option<Self> {
        use Operator::*;
        let symbols = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "~=", "<<=", ">>="];
        let all = [
            Set, Add, Subtract, Multiply, Divide, Remainder, And, Or, Xor, AndNot, ShiftLeft,
            ShiftRight,
        ];
        symbols.iter().position(|&it| it == symbol).map(|at| all[at])
    }

    /// The engine's arithmetic wraps, and gives 0 for a division by 0.
    pub fn apply(self, left: i32, right: i32) -> i32 {
        match self {
            Self::Set => right,
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide | Self::Remainder if right == 0 => 0,
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::AndNot => left & !right,
            Self::ShiftLeft => left.wrapping_shl(right as u32),
            Self::ShiftRight => left.wrapping_shr(right as u32),
            Self::Absolute => right.wrapping_abs(),
        }
    }
}

/// Whether it holds when the left is less, equal and greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison([bool; 3]);

impl Comparison {
    pub fn spelt(symbol: &str) -> Option<Self> {
        let outcomes = [&["<", "<=", "!="], &["==", "<=", ">="], &[">", ">=", "!="]];
        Some(Self(outcomes.map(|symbols| symbols.contains(&symbol))))
            .filter(|it| it.0.contains(&true))
    }

    pub fn needs_order(self) -> bool {
        self.0[0] != self.0[2]
    }

    pub fn holds(self, left: Value, right: Value) -> bool {
        let order = match (left, right) {
            (Value::Timer(left), Value::Timer(right)) => left.cmp(&right),
            (Value::Number(_) | Value::Timer(_), _) => left.number().cmp(&right.number()),
            _ => return self.0[usize::from(left == right)],
        };
        self.0[(order as i8 + 1) as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Pregame,
    Init,
    LocalInit,
    Local,
    HostMigration,
    DoubleHostMigration,
    ObjectDeath,
}

impl Event {
    pub const ALL: [Self; 7] = [
        Self::Pregame,
        Self::Init,
        Self::LocalInit,
        Self::Local,
        Self::HostMigration,
        Self::DoubleHostMigration,
        Self::ObjectDeath,
    ];

    pub fn name(self) -> &'static str {
        [
            "pregame",
            "init",
            "local init",
            "local",
            "host migration",
            "double host migration",
            "object death",
        ][self as usize]
    }
}

#[derive(Clone, Debug)]
pub enum Argument {
    /// Constants too. An absent label, type or slot is [`Value::None`].
    Value(Operand),
    Word(&'static str),
    Text(Arc<Format<Operand>>),
}

#[derive(Clone)]
pub struct Call {
    pub function: &'static Function,
    pub owner: Operand,
    pub arguments: Vec<Argument>,
}

#[derive(Clone)]
pub enum Test {
    Compare(Operand, Comparison, Operand),
    Call(Call),
}

#[derive(Clone)]
pub struct Condition {
    pub test: Test,
    pub is_negated: bool,
    /// `or` binds tighter than `and`.
    pub follows_or: bool,
    pub span: Span,
}

pub type BlockId = usize;

pub enum Action {
    /// A nested block or a function.
    Run(BlockId),
    Assign(Operand, Operator, Operand),
    Call(Call),
    /// A call and where its result goes. `try_` calls leave that alone when they have none.
    Store {
        target: Operand,
        call: Call,
        is_attempt: bool,
    },
}

pub struct Statement {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loop {
    Objects(Option<u8>),
    Players { is_random: bool },
    Teams,
}

#[derive(Default)]
pub struct Block {
    pub each: Option<Loop>,
    pub conditions: Vec<Condition>,
    pub statements: Vec<Statement>,
}

#[derive(Default)]
pub struct Program {
    /// The first is the top level, which runs in each pass.
    pub blocks: Vec<Block>,
    pub handlers: BTreeMap<Event, BlockId>,
    pub initial_values: BTreeMap<Slot, (Operand, Span)>,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn division_truncates_and_never_faults(left: i32, right in prop_oneof![-2..3, any::<i32>()]) {
            let [quotient, rest] = [Operator::Divide, Operator::Remainder].map(|it| it.apply(left, right));
            let expected = if right == 0 { 0 } else { left };
            prop_assert_eq!(quotient.wrapping_mul(right).wrapping_add(rest), expected);
            prop_assert!(rest == 0 || (rest < 0) == (left < 0));
        }

        #[test]
        fn a_timer_reads_as_the_seconds_that_it_was_given(seconds: i16, spent in 0..Value::TIMER_UNITS) {
            let units = Value::Number(seconds.into()).timer_units();
            prop_assert_eq!(Value::Timer(units - spent).number(), i32::from(seconds));
        }
    }
}

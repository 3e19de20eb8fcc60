//! Follows a reference such as `current_player.object[0].health` to what it means.

use std::sync::Arc;

use sappsim_halo::text::did_you_mean;

use super::Compiler;
use super::meanings::{BUILT_IN, GAME_TIMERS, LISTS, Meaning, Member, PROPERTIES, STAT_COUNT};
use crate::names::{self, DAMAGE_MODIFIERS, DAMAGE_TYPES, Names, ORIENTATIONS};
use crate::problem::{Reported, Span};
use crate::program::{Context, Operand, Property, Scope, Slot, Type, Value};
use crate::settings::{GAME_SETTINGS, setting_named};
use crate::syntax::{Form, Name, Part, Term};

pub type Compiled<T> = Result<T, Reported>;

impl Compiler<'_> {
    pub(super) fn meaning(&mut self, term: &Term) -> Compiled<Meaning> {
        let found = match &term.form {
            Form::Integer(number) => return Ok(Meaning::Integer(*number)),
            Form::Path(parts) => return self.follow(parts),
            Form::Rate(_) => "a rate",
            Form::Text(_) => "a string",
            Form::Flags(_) => "a list of flags",
        };
        Err(self.problems.error(term.span, format!("{found} cannot stand here")))
    }

    /// `parts` is not empty.
    pub(super) fn follow(&mut self, parts: &[Part]) -> Compiled<Meaning> {
        let first = self.first(&parts[0])?;
        parts[1..].iter().try_fold(first, |owner, part| self.member(owner, part))
    }

    /// Any value, accessors included.
    pub(super) fn operand(&mut self, term: &Term) -> Compiled<Operand> {
        match self.meaning(term)? {
            Meaning::Operand(operand) => {
                self.check_context(&operand, term.span);
                Ok(operand)
            }
            Meaning::Integer(number) => Ok(Operand::number(self.narrowed(number, 16, term.span))),
            other => Err(self.mismatch(term.span, "a variable or a constant", &other)),
        }
    }

    /// A value outside an assignment.
    pub(super) fn plain_operand(&mut self, term: &Term) -> Compiled<Operand> {
        match self.operand(term)? {
            Operand::Property(_, property) if property.is_accessor() => Err(self.problems.error(
                term.span,
                "an accessor can only stand in an assignment: copy it into a variable first",
            )),
            operand => Ok(operand),
        }
    }

    pub(super) fn integer(&mut self, term: &Term) -> Compiled<i64> {
        let meaning = self.meaning(term)?;
        meaning.integer().ok_or_else(|| self.mismatch(term.span, "a constant number", &meaning))
    }

    pub(super) fn index(&mut self, term: &Term, what: &str, count: u8) -> Compiled<u8> {
        let index = self.integer(term)?;
        u8::try_from(index).ok().filter(|&index| index < count).ok_or_else(|| {
            let cause = match count {
                0 => format!("there is no {what}"),
                _ => format!("the index of {what} is from 0 to {}, not {index}", count - 1),
            };
            self.problems.error(term.span, cause)
        })
    }

    /// Cuts a constant to the bits that the bytecode has for it.
    pub(super) fn narrowed(&mut self, number: i64, bits: u32, span: Span) -> i32 {
        let kept = number << (64 - bits) >> (64 - bits);
        if kept != number {
            self.problems
                .suspect(span, format!("{number} does not fit in {bits} bits, and becomes {kept}"));
        }
        kept as i32
    }

    pub(super) fn mismatch(&mut self, span: Span, wanted: &str, found: &Meaning) -> Reported {
        self.problems.error(span, format!("expected {wanted}, found {}", found.describe()))
    }

    pub(super) fn check_context(&mut self, operand: &Operand, span: Span) {
        let root = operand.root();
        let Operand::Context(
            Context::CurrentObject | Context::CurrentPlayer | Context::CurrentTeam,
        ) = root
        else {
            return;
        };
        if !self.levels.iter().any(|level| level.is_function || level.visits == Some(root.kind())) {
            let kind = root.kind().name();
            self.problems.suspect(
                span,
                format!("current_{kind} is no_{kind} outside a 'for each {kind}' loop"),
            );
        }
    }

    pub(super) fn defined(&self, name: &str) -> Option<&Meaning> {
        self.levels.iter().rev().find_map(|level| level.alias(name))
    }

    /// Today's spelling of `name`, if it is an old one that `is_known` accepts.
    pub(super) fn respelt(
        &mut self,
        name: &Name,
        is_known: impl Fn(&Self, &str) -> bool,
    ) -> Option<&'static str> {
        let new = names::new_spelling(&name.text).filter(|new| is_known(self, new))?;
        self.problems.old_spelling(name.span, &name.text, new);
        Some(new)
    }

    fn built_in(&self, name: &str) -> Option<Meaning> {
        let own = BUILT_IN.iter().find(|it| it.0 == name).map(|it| it.1.clone());
        own.or_else(|| self.types.find(name).map(Meaning::ObjectType))
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.defined(name).is_some()
            || self.built_in(name).is_some()
            || crate::api::word(name).is_some()
            || names::new_spelling(name).is_some()
    }

    fn first(&mut self, Part { name, index }: &Part) -> Compiled<Meaning> {
        if let Some(&(list, count)) = LISTS.iter().find(|list| list.0 == name.text) {
            if let Some(index) = index {
                let index = self.index(index, list, count)?;
                return Ok(match list {
                    "player" => {
                        Meaning::Operand(Operand::Constant(Type::Player, Value::Player(index)))
                    }
                    "team" => Meaning::Operand(Operand::Constant(Type::Team, Value::Team(index))),
                    "script_option" => Meaning::Operand(Operand::Option(index)),
                    "script_traits" => Meaning::Traits(index),
                    _ => Meaning::Widget(Some(index)),
                });
            } else if list.starts_with("script_") {
                return Err(self
                    .problems
                    .error(name.span, format!("{list} needs an index, as in {list}[0]")));
            }
        }
        let known = self.defined(&name.text).cloned().or_else(|| self.built_in(&name.text));
        let known =
            known.or_else(|| crate::api::word(&name.text).map(Meaning::Word)).or_else(|| {
                self.respelt(name, |this, new| this.built_in(new).is_some())
                    .and_then(|new| self.built_in(new))
            });
        match known {
            Some(Meaning::Broken) => Err(Reported),
            Some(_) if index.is_some() => {
                Err(self.problems.error(name.span, format!("'{}' takes no index", name.text)))
            }
            Some(meaning) => Ok(meaning),
            None => Err(self.unknown(name)),
        }
    }

    fn unknown(&mut self, Name { text, span }: &Name) -> Reported {
        let owner =
            self.levels.iter().flat_map(|level| level.members.keys()).find(|key| key.1 == *text);
        let hint = match owner.map(|key| key.0.name()) {
            Some(owner) => {
                format!(" by itself: it is a member of each {owner}, as in current_{owner}.{text}")
            }
            // Past so many, the file is not a script, and looking for likenesses would only be slow.
            None if self.problems.is_full() => String::new(),
            None => {
                let own = self.levels.iter().flat_map(|level| level.alias_names());
                did_you_mean(text, own.chain(BUILT_IN.map(|it| it.0)).chain(self.types.names()))
            }
        };
        self.problems.error(*span, format!("'{text}' is not defined{hint}"))
    }

    fn member(&mut self, owner: Meaning, part: &Part) -> Compiled<Meaning> {
        let Name { text, span } = &part.name;
        match &owner {
            Meaning::Scope(scope @ (Scope::Global | Scope::Temporary)) => {
                let slot = self.slot(*scope, part)?;
                let slot = slot.ok_or_else(|| {
                    self.problems.error(
                        *span,
                        format!(
                            "{} has no '{text}': write {0}.number[0] or the like",
                            scope.name()
                        ),
                    )
                })?;
                Ok(Meaning::Operand(Operand::Variable(None, slot)))
            }
            Meaning::Scope(scope) => {
                let kind = Type::named(scope.name()).unwrap_or(Type::Object);
                self.member_of(kind, part).map(|member| Meaning::Relative(kind, member))
            }
            Meaning::Operand(operand) if operand.kind().scope().is_some() => {
                let member = self.member_of(operand.kind(), part)?;
                self.access(operand.clone(), member, *span).map(Meaning::Operand)
            }
            Meaning::Game | Meaning::Enums | Meaning::Enum(_) if part.index.is_some() => {
                Err(self.problems.error(*span, format!("'{text}' takes no index")))
            }
            Meaning::Game => self.game_member(&part.name).map(Meaning::Operand),
            Meaning::Enums => self.built_in_enum(&part.name),
            Meaning::Enum(values) => {
                values.get(text).copied().map(Meaning::Integer).ok_or_else(|| {
                    let hint = did_you_mean(text, values.keys().map(String::as_str));
                    self.problems.error(*span, format!("the enum has no value '{text}'{hint}"))
                })
            }
            other => Err(self
                .problems
                .error(*span, format!("{} has no member '{text}'", other.describe()))),
        }
    }

    /// The variable, if `part` is of the form `number[0]`.
    fn slot(&mut self, scope: Scope, part: &Part) -> Compiled<Option<Slot>> {
        let (Some(kind), Some(index)) = (Type::named(&part.name.text), &part.index) else {
            return Ok(None);
        };
        let index =
            self.index(index, &format!("{}.{}", scope.name(), kind.name()), scope.count(kind))?;
        Ok(Some(Slot { scope, kind, index }))
    }

    fn member_of(&mut self, owner: Type, part: &Part) -> Compiled<Member> {
        let Name { text, span } = &part.name;
        if let Some(slot) = self.slot(owner.scope().unwrap_or(Scope::Object), part)? {
            return Ok(Member::Variable(slot));
        }
        if let Some(index) =
            part.index.as_ref().filter(|_| text == "script_stat" && owner != Type::Object)
        {
            return Ok(Member::Property(Property::Stat(self.index(
                index,
                "script_stat",
                STAT_COUNT,
            )?)));
        }
        let properties = PROPERTIES.iter().filter(|property| property.0 == owner);
        let property =
            properties.clone().find(|it| it.1 == text).map(|it| Some(Member::Property(it.2)));
        let key = (owner, text.clone());
        let cause = match property
            .or_else(|| self.levels.iter().rev().find_map(|it| it.members.get(&key).copied()))
        {
            Some(member) if part.index.is_none() => return member.ok_or(Reported),
            Some(_) => format!("'{text}' takes no index"),
            None if Type::named(text).is_some()
                || text == "script_stat" && owner != Type::Object =>
            {
                format!("'{text}' needs an index, as in {text}[0]")
            }
            None => {
                let aliases = self
                    .levels
                    .iter()
                    .flat_map(|level| level.members.keys())
                    .filter(|key| key.0 == owner);
                let known = aliases.map(|key| key.1.as_str()).chain(properties.map(|it| it.1));
                let hint =
                    if self.problems.is_full() { String::new() } else { did_you_mean(text, known) };
                format!(
                    "{} has no member '{text}', and no alias defines one{hint}",
                    owner.with_article()
                )
            }
        };
        Err(self.problems.error(*span, cause))
    }

    /// The bytecode has room for only so long a chain.
    fn access(&mut self, owner: Operand, member: Member, span: Span) -> Compiled<Operand> {
        const REMEDY: &str = "copy what stands before it into a variable first";
        if matches!(owner, Operand::Constant(_, Value::None)) {
            self.problems.refused(span, &format!("no_{} has no members", owner.kind().name()));
        }
        let is_nested = matches!(owner, Operand::Variable(Some(_), _));
        match member {
            Member::Variable(_) if is_nested || matches!(owner, Operand::Property(..)) => {
                let cause = "a variable follows neither a property nor two other variables";
                Err(self.problems.error(span, format!("{cause}: {REMEDY}")))
            }
            Member::Variable(slot) => Ok(Operand::Variable(Some(owner.into()), slot)),
            Member::Property(property) => {
                let is_too_far = matches!(owner, Operand::Property(..))
                    || (is_nested && property != Property::Biped);
                // The engine has a function for writing these, which makes them accessors.
                let is_set_by_function =
                    self.is_in_target && matches!(property, Property::Score | Property::Money);
                if is_too_far && !property.is_accessor() && !is_set_by_function {
                    self.problems.refused(span, &format!("a property follows neither a property nor a nested variable, so {REMEDY}"));
                }
                Ok(Operand::Property(owner.into(), property))
            }
        }
    }

    fn game_member(&mut self, name: &Name) -> Compiled<Operand> {
        let text = self.respelt(name, |_, new| setting_named(new).is_some()).unwrap_or(&name.text);
        let timer = GAME_TIMERS
            .iter()
            .position(|&timer| timer == text)
            .map(|index| Operand::GameTimer(index as u8));
        match text {
            "current_round" => Ok(Operand::Round),
            "symmetry" => Ok(Operand::Symmetry),
            _ => timer.or(setting_named(text).map(Operand::Setting)).ok_or_else(|| {
                let known = GAME_SETTINGS
                    .iter()
                    .map(|it| it.0)
                    .chain(GAME_TIMERS)
                    .chain(["current_round", "symmetry"]);
                self.problems.error(
                    name.span,
                    format!("game has no member '{text}'{}", did_you_mean(text, known)),
                )
            }),
        }
    }

    fn built_in_enum(&mut self, name: &Name) -> Compiled<Meaning> {
        let numbered = |names: Names| names.all().map(String::from).zip(0..).collect();
        Ok(Meaning::Enum(Arc::new(match &*name.text {
            "damage_reporting_type" => numbered(DAMAGE_TYPES),
            "damage_reporting_modifier" => numbered(DAMAGE_MODIFIERS),
            "orientation" => {
                ORIENTATIONS.into_iter().map(|(name, value)| (name.into(), value.into())).collect()
            }
            other => {
                let cause = format!(
                    "enums has damage_reporting_type, damage_reporting_modifier and orientation, and no '{other}'"
                );
                return Err(self.problems.error(name.span, cause));
            }
        })))
    }
}

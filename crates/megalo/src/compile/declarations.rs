//! `alias`, `allocate`, `enum` and `declare`, and which names may be taken.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Compiler;
use super::meanings::{BUILT_IN, LISTS, Meaning, Member, PROPERTIES};
use super::references::Compiled;
use crate::api::{self, Owner};
use crate::names::{Names, SETS, SHAPES, SOUNDS};
use crate::problem::Span;
use crate::program::{Operand, Scope, Slot, Type};
use crate::syntax::{Entry, Form, KEYWORDS, Name, Target, Term};

const PRIORITIES: Names = Names::new("a network priority", "local low high");
/// Scripts from before July 2023 have these for names of their own.
const LATE_BUILT_INS: [&str; 5] =
    ["local_player", "local_team", "hud_target_team", "death_event_damage_type", "no_widget"];

impl Compiler<'_> {
    pub(super) fn alias(&mut self, name: &Name, target: &Target) -> Compiled<()> {
        let meaning = match target {
            Target::Term(term) => self.aliased(term),
            Target::Allocation(scope, kind) => self.allocate(name, scope, kind),
            Target::Broken => Ok(Meaning::Broken),
        };
        let meaning = meaning.unwrap_or(Meaning::Broken);
        let owner = if let Meaning::Relative(owner, _) = meaning { Some(owner) } else { None };
        let verdict = self.check_name(name, owner);
        if let Some(earlier @ (Meaning::Enum(_) | Meaning::Function(_))) =
            self.defined(&name.text).filter(|_| owner.is_none())
        {
            let cause = format!(
                "'{}' is {} already, which an alias cannot shadow",
                name.text,
                earlier.describe()
            );
            return Err(self.problems.error(name.span, cause));
        }
        let Some(level) = self.levels.last_mut() else { return verdict };
        level.taken.extend(meaning.slot());
        match meaning {
            Meaning::Relative(owner, member) => {
                _ = level.members.insert((owner, name.text.clone()), Some(member))
            }
            Meaning::Broken => {
                // Nobody can tell which of these it was meant to be.
                level.members.extend(
                    [Type::Player, Type::Team, Type::Object]
                        .map(|owner| ((owner, name.text.clone()), None)),
                );
                level.names.insert(name.text.clone(), meaning);
            }
            _ if verdict.is_ok() => _ = level.names.insert(name.text.clone(), meaning),
            _ => {}
        }
        verdict
    }

    fn aliased(&mut self, term: &Term) -> Compiled<Meaning> {
        let meaning = self.meaning(term)?;
        if matches!(
            meaning,
            Meaning::Scope(_) | Meaning::Game | Meaning::Enums | Meaning::Function(_)
        ) {
            return Err(self.mismatch(term.span, "a value or a variable", &meaning));
        }
        let is_by_index = matches!(&term.form, Form::Path(parts) if parts.last().is_some_and(|it| it.index.is_some()));
        let holder = |slot| {
            self.levels.iter().find_map(|level| level.allocated.get(&slot)).map(|name| (slot, name))
        };
        if let Some((slot, holder)) = meaning.slot().filter(|_| is_by_index).and_then(holder) {
            self.problems
                .suspect(term.span, format!("{slot} has been allocated to '{holder}' already"));
        }
        Ok(meaning)
    }

    fn allocate(&mut self, alias: &Name, scope: &Name, kind: &Name) -> Compiled<Meaning> {
        let found = if scope.text == "temporary" {
            Some(Scope::Temporary)
        } else {
            Scope::named(&scope.text)
        };
        let (Some(scope), Some(kind)) = (found, Type::named(&kind.text)) else {
            return Err(self.problems.error(scope.span, "write allocate global.number, allocate player.timer, allocate temporary object or the like"));
        };
        let mut slots = (0..scope.count(kind)).map(|index| Slot { scope, kind, index });
        let Some(slot) =
            slots.find(|slot| self.levels.iter().all(|level| !level.taken.contains(slot)))
        else {
            let count = scope.count(kind);
            let scope = scope.name();
            let kind = kind.name();
            return Err(self.problems.error(
                alias.span,
                format!("no {scope}.{kind} is left for '{}': the engine has {count}", alias.text),
            ));
        };
        self.levels.last_mut().map(|level| level.allocated.insert(slot, alias.text.clone()));
        Ok(match Type::named(scope.name()) {
            Some(owner) => Meaning::Relative(owner, Member::Variable(slot)),
            None => Meaning::Operand(Operand::Variable(None, slot)),
        })
    }

    /// Refuses a name that would hide one of the engine's. With `owner`, it is a member's name.
    pub(super) fn check_name(&mut self, name: &Name, owner: Option<Type>) -> Compiled<()> {
        let Name { text, span } = name;
        let is_engines_word = LATE_BUILT_INS.contains(&text.as_str())
            || self.types.find(text).is_some()
            || api::word(text).is_some();
        if owner.is_none() && is_engines_word && text != "none" {
            self.problems
                .refused(*span, &format!("'{text}' is one of its own names, so choose another"));
            return Ok(());
        }
        match refusal_of_name(text, owner) {
            Some(cause) => Err(self
                .problems
                .error(*span, format!("'{text}' cannot be used as a name: {cause}"))),
            None => Ok(()),
        }
    }

    /// Defines an enum or a function, neither of which may shadow anything.
    pub(super) fn define(&mut self, name: &Name, meaning: Meaning) -> Compiled<()> {
        self.check_name(name, None)?;
        if self.defined(&name.text).is_some() {
            return Err(self.problems.error(
                name.span,
                format!("'{}' is defined already, and only aliases can shadow", name.text),
            ));
        }
        self.levels.last_mut().map(|level| level.names.insert(name.text.clone(), meaning));
        Ok(())
    }

    pub(super) fn enumeration(&mut self, name: &Name, entries: &[Entry]) -> Compiled<()> {
        let mut values = BTreeMap::new();
        let mut next = 0;
        for (entry, given) in entries {
            // A value may be given as an earlier one of the same enum.
            let own = |term: &Term| match &term.form {
                Form::Path(parts) if parts.len() == 2 && parts[0].name.text == name.text => {
                    values.get(&parts[1].name.text).copied()
                }
                _ => values.get(term.word()?).copied(),
            };
            let value = given
                .as_ref()
                .and_then(|term| own(term).or_else(|| self.integer(term).ok()))
                .unwrap_or(next);
            if values.insert(entry.text.clone(), value).is_some() {
                self.problems.error(entry.span, format!("the enum has '{}' twice", entry.text));
            }
            next = value.saturating_add(1);
        }
        if values.is_empty() {
            self.problems.error(name.span, "an enum needs at least one value");
        }
        self.define(name, Meaning::Enum(Arc::new(values)))
    }

    pub(super) fn declare(
        &mut self,
        variable: &Term,
        priority: Option<&Name>,
        initial: Option<&Term>,
    ) -> Compiled<()> {
        let span = variable.span;
        let slot = self.meaning(variable)?.slot();
        let slot = slot.ok_or_else(|| {
            self.problems.error(
                span,
                "only a variable can be declared, as global.number[0] or player.number[0]",
            )
        })?;
        let given = [priority.is_some(), initial.is_some()];
        if slot.scope == Scope::Temporary {
            if given.contains(&true) {
                return Err(self.problems.error(
                    span,
                    "a temporary has neither a network priority nor an initial value",
                ));
            }
            self.problems.suspect(span, "a temporary needs no declaration");
            return Ok(());
        }
        self.note_declaration(slot, given, span)?;
        if let Some(priority) = priority {
            if slot.kind == Type::Timer {
                self.problems.refused(priority.span, "a timer has no network priority");
            }
            self.word(PRIORITIES, priority)?;
        }
        let Some(term) = initial else { return Ok(()) };
        let value = self.plain_operand(term)?;
        let is_fixed = matches!(
            value,
            Operand::Constant(..)
                | Operand::Option(_)
                | Operand::Setting(_)
                | Operand::Round
                | Operand::Symmetry
        );
        let cause = match slot.kind {
            Type::Number | Type::Timer if !is_fixed || value.kind() != Type::Number => {
                "an initial value is a constant, an option or one of the game's settings"
            }
            Type::Team if !is_fixed || value.kind() != Type::Team => {
                "a team's initial value is team[n], neutral_team or no_team"
            }
            Type::Player | Type::Object => "only numbers, timers and teams have an initial value",
            _ => {
                self.program.initial_values.insert(slot, (value, term.span));
                return Ok(());
            }
        };
        Err(self.problems.error(term.span, cause))
    }

    fn note_declaration(&mut self, slot: Slot, given: [bool; 2], span: Span) -> Compiled<()> {
        let Some(earlier) = self.declared.insert(slot, given) else { return Ok(()) };
        self.declared.insert(slot, [earlier[0] || given[0], earlier[1] || given[1]]);
        match (0..2).find(|&part| earlier[part] && given[part]) {
            Some(part) => Err(self.problems.error(
                span,
                format!(
                    "{slot} has been given {} already",
                    ["a network priority", "an initial value"][part]
                ),
            )),
            None => {
                self.problems.suspect(span, format!("{slot} has been declared already"));
                Ok(())
            }
        }
    }
}

/// Why a name cannot be taken, object types aside.
pub(super) fn refusal_of_name(name: &str, owner: Option<Type>) -> Option<&'static str> {
    let is_reserved = ["allocate", "global", "temporaries", "game", "enums"].contains(&name)
        || KEYWORDS.contains(&name)
        || Type::named(name).is_some()
        || LISTS.iter().any(|list| list.0 == name);
    let is_built_in = match owner {
        Some(owner) => {
            name == "script_stat"
                || PROPERTIES.iter().any(|it| it.0 == owner && it.1 == name)
                || api::find(Owner::Value(owner), name).is_some()
        }
        None => {
            BUILT_IN.iter().any(|it| it.0 == name)
                || api::find(Owner::Nobody, name).is_some()
                || [SOUNDS, SHAPES, SETS].iter().any(|list| list.find(name).is_some())
        }
    };
    if name.starts_with(|first: char| first.is_numeric() || first == '-') {
        Some("it must not start with a digit")
    } else if is_reserved {
        Some("it is a reserved word")
    } else if is_built_in {
        Some("it would hide the engine's own")
    } else {
        None
    }
}

//! Reads a call's arguments as its function's parameters ask.

use std::sync::Arc;

use sappsim_halo::text::did_you_mean;

use super::Compiler;
use super::meanings::{Meaning, Member};
use super::references::Compiled;
use crate::api::{Function, Parameter};
use crate::format::{Fault, Format, MAX_PARAMETERS};
use crate::names::{Names, SETS, SHAPES, SOUNDS, WAYPOINT_ICONS};
use crate::object_types::MAX_TYPE_INDEX;
use crate::problem::{ProblemKind, Span};
use crate::program::{Argument, Operand, Scope, Type, Value};
use crate::syntax::{self, Form, Name, Term};

const RATES: [i64; 14] = [0, 10, 25, 50, 75, 100, 125, 150, 175, 200, 300, 400, 500, 1000];
const BOOLEANS: Names = Names::new("true or false", "false true");
const METERS: Names = Names::new("a kind of meter", "none timer number");
const FIRETEAM_COUNT: u8 = 8;
const WHERE_TYPES_COME_FROM: &str = "Types are the entries of a map's motl tag, by ReachVariantTool's names for the \
    stock ones. For a modded map's, write its index, or name it with pragma replace_imported_names";

/// The arguments that are still to be read.
struct Rest<'a> {
    terms: &'a [Term],
    function: &'static Function,
    span: Span,
}

fn number(number: impl Into<i32>) -> Argument {
    Argument::Value(Operand::number(number.into()))
}

fn number_or_none(given: Option<impl Into<i32>>) -> Argument {
    given.map_or(Argument::Value(Operand::Constant(Type::Number, Value::None)), number)
}

impl Compiler<'_> {
    pub(super) fn arguments(
        &mut self,
        function: &'static Function,
        call: &syntax::Call,
    ) -> Compiled<Vec<Argument>> {
        let mut rest = Rest { terms: &call.arguments, function, span: call.name.span };
        let mut arguments = Vec::new();
        for &parameter in function.parameters {
            self.argument(parameter, &mut rest, &mut arguments)?;
        }
        match rest.terms.first() {
            Some(extra) => Err(self
                .problems
                .error(extra.span, format!("too many arguments for {}", function.signature()))),
            None => Ok(arguments),
        }
    }

    fn next<'t>(&mut self, rest: &mut Rest<'t>) -> Compiled<&'t Term> {
        let term = rest.terms.split_off_first();
        term.ok_or_else(|| {
            self.problems
                .error(rest.span, format!("too few arguments for {}", rest.function.signature()))
        })
    }

    /// Some parameters take several arguments, of which the first may decide how many.
    fn argument(
        &mut self,
        parameter: Parameter,
        rest: &mut Rest,
        read: &mut Vec<Argument>,
    ) -> Compiled<()> {
        const NUMBER: Parameter = Parameter::Value(Type::Number);
        match (parameter, rest.terms.first().map(|term| (&term.form, term.span))) {
            (Parameter::OptionalNumber, None) => return Ok(()),
            (Parameter::MessageSound, Some((Form::Text(_), span))) => {
                let message = "ReachVariantTool wants a sound, or none, before the text";
                self.problems.add_once(ProblemKind::OldSpelling, span, message.into());
                read.push(Argument::Word("none"));
                return Ok(());
            }
            _ => {}
        }
        let term = self.next(rest)?;
        let first = match parameter {
            Parameter::Value(kind) => self.value(term, kind)?,
            Parameter::OptionalNumber => self.value(term, Type::Number)?,
            Parameter::Audience => self.audience(term)?,
            Parameter::Offset => {
                let offset = self.integer(term)?;
                number(self.narrowed(offset, 8, term.span))
            }
            Parameter::Boolean => match self.meaning(term)? {
                Meaning::Integer(integer) => number(integer != 0),
                _ => number(self.word_in(BOOLEANS, term)? == "true"),
            },
            // The frame of `attach_to` was once a boolean.
            Parameter::Word(names)
                if names.find("relative").is_some()
                    && matches!(term.word(), Some("true" | "false")) =>
            {
                let frame = if term.word() == Some("true") { "relative" } else { "absolute" };
                self.problems.old_spelling(term.span, term.word().unwrap_or_default(), frame);
                Argument::Word(frame)
            }
            Parameter::Word(names) => Argument::Word(self.word_in(names, term)?),
            Parameter::Listed(names) => self.listed(names, term)?,
            Parameter::MessageSound => self.listed(SOUNDS, term)?,
            Parameter::WaypointIcon => self.listed(WAYPOINT_ICONS, term)?,
            Parameter::Set => Argument::Word(self.word_in(SETS, term)?),
            Parameter::Shape => Argument::Word(self.word_in(SHAPES, term)?),
            Parameter::Meter => Argument::Word(self.word_in(METERS, term)?),
            Parameter::Flags(names) => number(self.flags(names, term)?),
            Parameter::Index(what, count) => number(self.index(term, what, count)?),
            Parameter::ObjectType => number_or_none(self.object_type(term)?),
            Parameter::Label | Parameter::NewLabel => {
                number_or_none(self.label(term, parameter == Parameter::NewLabel)?)
            }
            Parameter::Slot(kind) => number_or_none(self.object_slot(term, kind)?),
            Parameter::Rate => number(self.rate(term)?),
            Parameter::Fireteams => number(self.fireteams(term, rest)?),
            Parameter::Text { is_persistent } => {
                self.text(term, std::mem::take(&mut rest.terms), is_persistent)?
            }
            Parameter::Traits => match self.meaning(term)? {
                Meaning::Traits(index) => number(index),
                other => return Err(self.mismatch(term.span, "script_traits[n]", &other)),
            },
        };
        let more: &[_] = match (parameter, &first) {
            (Parameter::Set, Argument::Word("mod_player")) => {
                &[Parameter::Value(Type::Player), NUMBER]
            }
            (Parameter::Shape, Argument::Word("sphere"))
            | (Parameter::WaypointIcon, Argument::Word("territory_a")) => &[NUMBER],
            (Parameter::Shape, Argument::Word("cylinder")) => &[NUMBER; 3],
            (Parameter::Shape, Argument::Word("box")) => &[NUMBER; 4],
            (Parameter::Meter, Argument::Word("timer")) => &[Parameter::Value(Type::Timer)],
            (Parameter::Meter, Argument::Word("number")) => &[NUMBER; 2],
            _ => &[],
        };
        read.push(first);
        more.iter().try_for_each(|&parameter| self.argument(parameter, rest, read))
    }

    fn value(&mut self, term: &Term, kind: Type) -> Compiled<Argument> {
        match self.plain_operand(term)? {
            operand if operand.kind() == kind => Ok(Argument::Value(operand)),
            other => Err(self.mismatch(term.span, kind.with_article(), &Meaning::Operand(other))),
        }
    }

    fn audience(&mut self, term: &Term) -> Compiled<Argument> {
        match self.meaning(term)? {
            Meaning::AllPlayers => Ok(Argument::Word("all_players")),
            Meaning::Operand(operand) if matches!(operand.kind(), Type::Player | Type::Team) => {
                self.value(term, operand.kind())
            }
            other => Err(self.mismatch(term.span, "a player, a team or all_players", &other)),
        }
    }

    pub(super) fn word(&mut self, names: Names, name: &Name) -> Compiled<&'static str> {
        let aliased = match self.defined(&name.text) {
            Some(Meaning::Word(word)) => names.find(word),
            Some(&Meaning::ObjectType(index)) => {
                names.all().find(|word| self.types.find(word) == Some(index))
            }
            _ => None,
        };
        let found = names
            .find(&name.text)
            .or(aliased)
            .or_else(|| self.respelt(name, |_, new| names.find(new).is_some()));
        found.ok_or_else(|| {
            let hint = match names.all().count() {
                ..8 => format!(": write {}", names.all().collect::<Vec<_>>().join(", ")),
                _ => did_you_mean(&name.text, names.all()),
            };
            self.problems.error(name.span, format!("'{}' is not {}{hint}", name.text, names.what))
        })
    }

    fn word_in(&mut self, names: Names, term: &Term) -> Compiled<&'static str> {
        let text = term
            .word()
            .ok_or_else(|| self.problems.error(term.span, format!("expected {}", names.what)))?;
        self.word(names, &Name { text: text.into(), span: term.span })
    }

    /// A name from a long list, its index, or `none`.
    fn listed(&mut self, names: Names, term: &Term) -> Compiled<Argument> {
        let aliased = term
            .word()
            .filter(|word| names.find(word).is_none())
            .and_then(|word| self.defined(word));
        match (&term.form, aliased) {
            _ if term.word() == Some("none") => Ok(Argument::Word("none")),
            (&Form::Integer(index), _) | (_, Some(&Meaning::Integer(index))) => {
                Ok(number(self.narrowed(index, 16, term.span)))
            }
            _ => self.word_in(names, term).map(Argument::Word),
        }
    }

    fn flags(&mut self, names: Names, term: &Term) -> Compiled<i32> {
        let bit = |word| names.position(word).map_or(0, |place| 1 << place);
        match &term.form {
            _ if term.word() == Some("none") => Ok(0),
            Form::Flags(words) => {
                words.iter().try_fold(0, |bits, word| Ok(bits | bit(self.word(names, word)?)))
            }
            _ => self.word_in(names, term).map(bit),
        }
    }

    fn object_type(&mut self, term: &Term) -> Compiled<Option<i32>> {
        let word = term.word().unwrap_or_default();
        if term.word().is_some() && !self.is_known(word) {
            let hint = did_you_mean(word, self.types.names());
            return Err(self.problems.error(
                term.span,
                format!("'{word}' is not an object type{hint}\n{WHERE_TYPES_COME_FROM}"),
            ));
        }
        let index = match (self.meaning(term)?, self.types.find(word)) {
            (Meaning::Word("none"), _) => return Ok(None),
            (Meaning::Integer(index), _) => index,
            // The second is for a type whose name an alias of a variable has taken.
            (Meaning::ObjectType(index), _) | (_, Some(index)) => index.into(),
            (other, None) => return Err(self.mismatch(term.span, "an object type", &other)),
        };
        let Some(index) = usize::try_from(index).ok().filter(|&index| index <= MAX_TYPE_INDEX)
        else {
            return Err(self.problems.error(
                term.span,
                format!("a script can name object types 0 to {MAX_TYPE_INDEX}, and not {index}"),
            ));
        };
        let count = self.settings.object_type_count.map_or(self.types.count(), usize::from);
        if index >= count {
            let message = format!(
                "object type {index} is past the end of the map's list, which has {count}: that can crash the game"
            );
            self.problems.add(ProblemKind::Crash, term.span, message);
        }
        Ok(Some(index as i32))
    }

    /// The index of one of an object's own variables.
    fn object_slot(&mut self, term: &Term, kind: Type) -> Compiled<Option<u8>> {
        let what = format!("object.{}", kind.name());
        match self.meaning(term)? {
            Meaning::Word("none") | Meaning::Integer(..0) => Ok(None),
            Meaning::Integer(_) => self.index(term, &what, Scope::Object.count(kind)).map(Some),
            Meaning::Relative(Type::Object, Member::Variable(slot)) if slot.kind == kind => {
                Ok(Some(slot.index))
            }
            other => {
                Err(self.mismatch(term.span, &format!("{what}[n], its index or none"), &other))
            }
        }
    }

    fn rate(&mut self, term: &Term) -> Compiled<i32> {
        let rate = match term.form {
            Form::Rate(rate) => rate,
            Form::Integer(rate) => {
                self.problems.old_spelling(term.span, &rate.to_string(), &format!("{rate}%"));
                rate
            }
            _ => self.integer(term)?,
        };
        if RATES.contains(&rate.saturating_abs()) {
            return Ok(rate as i32);
        }
        let rates = RATES.map(|rate| format!("{rate}%")).join(", ");
        Err(self
            .problems
            .error(term.span, format!("a rate is one of {rates}, with a minus to count down")))
    }

    fn fireteams(&mut self, first: &Term, rest: &mut Rest) -> Compiled<u8> {
        match first.word() {
            Some("none") => Ok(0),
            Some("all") => Ok(u8::MAX),
            _ => {
                let mut terms = [first].into_iter().chain(std::mem::take(&mut rest.terms));
                terms.try_fold(0, |bits, term| {
                    Ok(bits | 1 << self.index(term, "a fireteam", FIRETEAM_COUNT)?)
                })
            }
        }
    }

    fn text(
        &mut self,
        term: &Term,
        parameters: &[Term],
        is_persistent: bool,
    ) -> Compiled<Argument> {
        let text = match &term.form {
            Form::Text(text) => text.clone(),
            _ => {
                let index = self.integer(term)?;
                let given =
                    usize::try_from(index).ok().and_then(|index| self.settings.strings.get(index));
                given.cloned().unwrap_or_else(|| {
                    let message = format!("the side file's strings have none at index {index}");
                    self.problems.add_once(ProblemKind::UnsetString, term.span, message);
                    format!("(string {index})")
                })
            }
        };
        if let Some(extra) = parameters.get(MAX_PARAMETERS) {
            return Err(self.problems.error(
                extra.span,
                format!("a format string takes at most {MAX_PARAMETERS} values"),
            ));
        }
        let operands = parameters.iter().map(|parameter| {
            let operand = self.plain_operand(parameter)?;
            if is_persistent && operand.is_transient() {
                let message = "this string is redrawn in every frame, by when this value is gone: use local_player, hud_target_object or a global";
                self.problems.add(ProblemKind::FormatString, parameter.span, message.into());
            }
            Ok(operand)
        });
        let (format, faults) = Format::new(&text, operands.collect::<Compiled<_>>()?);
        for fault in faults {
            match fault {
                Fault::Crash(cause) => self.problems.add(ProblemKind::Crash, term.span, cause),
                Fault::Oddity(cause) => {
                    self.problems.add(ProblemKind::FormatString, term.span, cause)
                }
            }
        }
        self.usage.note_string(&text, term.span);
        Ok(Argument::Text(Arc::new(format)))
    }
}

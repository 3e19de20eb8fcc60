//! Forge labels: those of the side file, and those that a script names or numbers.

use super::Compiler;
use super::references::Compiled;
use crate::api::Parameter;
use crate::problem::ProblemKind;
use crate::program::{Action, Argument, Call, Loop, Operand, Program, Test, Value};
use crate::settings::{Settings, Team};
use crate::syntax::{Form, Term};

pub const LABEL_COUNT: u8 = 16;

#[derive(Clone, Debug, Default)]
pub struct Label {
    pub name: Option<String>,
    pub kind: Option<String>,
    pub team: Option<Team>,
    pub spawn_sequence: Option<i16>,
    /// Whether the script gives it to objects that it makes.
    pub is_given_by_script: bool,
    /// Whether the script asks which objects have it.
    pub is_looked_for: bool,
    /// The script uses it by its index, and the side file does not say what it is.
    pub is_undescribed: bool,
    /// By which the script gives that index.
    pub alias: Option<String>,
}

/// The first [`LABEL_COUNT`] are by index. One that is only named waits behind them until the end,
/// when it is known which indices the script uses.
#[derive(Default)]
pub struct Labels(Vec<Option<Label>>);

impl Labels {
    pub fn new(settings: &Settings) -> Result<Self, String> {
        let mut labels = vec![None; LABEL_COUNT.into()];
        for (key, given) in &settings.labels {
            let place = key.get_ref().parse().ok().and_then(|index: usize| labels.get_mut(index));
            let cause = format!(
                "a label goes by its index, from 0 to {}: write [labels.0] with name = \"{}\"",
                LABEL_COUNT - 1,
                key.get_ref()
            );
            *place.ok_or_else(|| settings.error(key, cause))? = Some(Label {
                name: given.name.clone(),
                kind: given.kind.as_ref().map(|name| name.get_ref().to_lowercase()),
                team: given.team,
                spawn_sequence: given.spawn_sequence,
                ..Label::default()
            });
        }
        Ok(Self(labels))
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }

    /// Gives the waiting labels the free indices, in the program too.
    pub fn number(mut self, program: &mut Program) -> Vec<Option<Label>> {
        let mut indices: Vec<_> = (0..self.0.len()).collect();
        for (waiting, index) in indices.iter_mut().enumerate().skip(LABEL_COUNT.into()) {
            if let Some(free) = self.0[..LABEL_COUNT.into()].iter().position(Option::is_none) {
                self.0.swap(free, waiting);
                *index = free;
            }
        }
        let renumber = |call: &mut Call| {
            for (parameter, argument) in call.function.parameters.iter().zip(&mut call.arguments) {
                if let (
                    Parameter::Label | Parameter::NewLabel,
                    Argument::Value(Operand::Constant(_, Value::Number(label))),
                ) = (parameter, argument)
                {
                    *label = indices[*label as usize] as i32;
                }
            }
        };
        for block in &mut program.blocks {
            if let Some(Loop::Objects(Some(label))) = &mut block.each {
                *label = indices[usize::from(*label)] as u8;
            }
            for condition in &mut block.conditions {
                if let Test::Call(call) = &mut condition.test {
                    renumber(call);
                }
            }
            for statement in &mut block.statements {
                if let Action::Call(call) | Action::Store { call, .. } = &mut statement.action {
                    renumber(call);
                }
            }
        }
        self.0
    }
}

impl Compiler<'_> {
    /// `None` for the word `none`.
    pub(super) fn label(&mut self, term: &Term, is_given: bool) -> Compiled<Option<u8>> {
        let index = match &term.form {
            _ if term.word() == Some("none") => return Ok(None),
            Form::Text(name) => {
                let labels = &mut self.labels.0;
                let known = labels
                    .iter()
                    .position(|it| it.as_ref().is_some_and(|it| it.name.as_ref() == Some(name)));
                let index = u8::try_from(known.unwrap_or(labels.len()));
                let index = index.map_err(|_| self.problems.error(term.span, format!("the engine has room for {LABEL_COUNT} labels, and this script names hundreds")))?;
                if known.is_none() {
                    labels.push(Some(Label { name: Some(name.clone()), ..Label::default() }));
                }
                index
            }
            _ => self.index(term, "a label", LABEL_COUNT)?,
        };
        let is_set = self.settings.labels.keys().any(|key| key.get_ref().parse() == Ok(index));
        let is_undescribed = index < LABEL_COUNT && !is_set;
        if is_undescribed {
            let message = format!(
                "the side file does not say what label {index} is, so only objects that the script gives it have it: add [labels.{index}]"
            );
            self.problems.add_once(ProblemKind::UnsetSetting, term.span, message);
        }
        let label = self.labels.0[usize::from(index)].get_or_insert_default();
        label.is_given_by_script |= is_given;
        label.is_looked_for |= !is_given;
        label.is_undescribed = is_undescribed;
        label.alias = label.alias.take().or(term.word().map(String::from));
        self.usage.note_labels(self.labels.count(), term.span);
        Ok(Some(index))
    }
}

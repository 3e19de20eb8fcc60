//! Reading and writing operands.

use sappsim_halo::layout::{object, unit};

use super::Run;
use super::players::Party;
use crate::problem::ProblemKind;
use crate::program::{Operand, Operator, Property, Scope, Slot, Type, Value};
use crate::settings::setting_named;

const MAX_PLAYER_SCORE: i32 = 30_000;
const MAX_GRENADES: i32 = 4;

#[derive(Clone, Copy, Debug, Default)]
pub struct Timer {
    units: i32,
    initial: i32,
    /// Units a pass.
    step: i32,
}

impl Timer {
    pub fn starting_at(initial: Value) -> Self {
        Self { units: initial.timer_units(), initial: initial.timer_units(), step: 0 }
    }

    pub fn value(self) -> Value {
        Value::Timer(self.units)
    }

    pub fn set_rate(&mut self, percent: i32) {
        self.step = percent * Value::TIMER_UNITS / crate::PASSES_PER_SECOND as i32 / 100;
    }

    pub fn reset(&mut self) {
        self.units = self.initial;
    }

    /// It stops at 0 on the way down, and on the way up at its initial value, unless that is 0.
    pub fn advance(&mut self) {
        let after = self.units.saturating_add(self.step);
        (self.units, self.step) = match self.step {
            ..=-1 if after <= 0 => (0, 0),
            1.. if self.initial != 0 && after >= self.initial => (self.initial, 0),
            step => (after, step),
        };
    }

    fn change(&mut self, operator: Operator, value: Value) {
        self.units = match operator {
            Operator::Set | Operator::Add | Operator::Subtract | Operator::Absolute => {
                operator.apply(self.units, value.timer_units())
            }
            Operator::Multiply | Operator::Divide => operator.apply(self.units, value.number()),
            _ => Value::Number(operator.apply(self.value().number(), value.number())).timer_units(),
        };
    }
}

/// Room for any scope's variables.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    numbers: [i32; 12],
    pub timers: [Timer; 8],
    /// Teams, players and objects.
    links: [[Value; 16]; 3],
}

impl Variables {
    pub fn get(&self, Slot { kind, index, .. }: Slot) -> Value {
        match kind {
            Type::Number => Value::Number(self.numbers[usize::from(index)]),
            Type::Timer => self.timers[usize::from(index)].value(),
            _ => self.links[kind as usize - Type::Team as usize][usize::from(index)],
        }
    }

    pub fn change(&mut self, Slot { kind, index, .. }: Slot, operator: Operator, value: Value) {
        let index = usize::from(index);
        match kind {
            Type::Number => {
                self.numbers[index] = operator.apply(self.numbers[index], value.number())
            }
            Type::Timer => self.timers[index].change(operator, value),
            _ => self.links[kind as usize - Type::Team as usize][index] = value,
        }
    }
}

fn narrowed(number: i32) -> i16 {
    number.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

impl Run<'_> {
    /// Whatever belongs to a missing owner is 0 or none, as is an object that is gone.
    pub(crate) fn read(&mut self, operand: &Operand) -> Value {
        match self.try_read(operand) {
            Some(Value::Object(id)) if self.body(id).is_none() => Value::None,
            value => value.unwrap_or(operand.kind().blank()),
        }
    }

    fn try_read(&mut self, operand: &Operand) -> Option<Value> {
        Some(match operand {
            &Operand::Constant(_, Value::Player(slot)) => {
                self.players[usize::from(slot)].is_present.then_some(Value::Player(slot))?
            }
            Operand::Constant(_, value) => *value,
            Operand::Context(context) => self.context[*context as usize],
            Operand::Variable(None, slot) if slot.scope == Scope::Global => self.globals.get(*slot),
            Operand::Variable(None, slot) => self.temporaries.get(*slot),
            Operand::Variable(Some(owner), slot) => match self.read(owner) {
                Value::Object(id) => {
                    let own = self.body(id)?.data.as_ref().map(|data| data.variables.get(*slot));
                    own.unwrap_or_else(|| self.blank[Scope::Object as usize].get(*slot))
                }
                other => self.party(other)?.variables.get(*slot),
            },
            Operand::Property(owner, property) => {
                let owner = self.read(owner);
                self.property(owner, *property)?
            }
            &Operand::Option(index) => Value::Number(self.option(index).into()),
            &Operand::Setting(place) => Value::Number(self.standing.settings[place]),
            &Operand::GameTimer(index) => self.game_timers[usize::from(index)].value(),
            Operand::Round => Value::Number(self.standing.round),
            Operand::Symmetry => Value::Number(self.setting("symmetry_getter")),
        })
    }

    pub(super) fn setting(&self, name: &str) -> i32 {
        setting_named(name).map_or(0, |place| self.standing.settings[place])
    }

    fn option(&mut self, index: u8) -> i16 {
        self.options[usize::from(index)].unwrap_or_else(|| {
            self.report_once(ProblemKind::UnsetSetting, ("option", index), |script| {
                format!(
                    "the side file does not set {}, so it reads as 0",
                    script.describe_entry("script_option", index)
                )
            });
            0
        })
    }

    pub(super) fn party(&mut self, owner: Value) -> Option<&mut Party> {
        match owner {
            Value::Player(slot) => Some(&mut self.players[usize::from(slot)].party),
            _ => Some(&mut self.teams[usize::from(owner.team()?)]),
        }
    }

    fn property(&mut self, owner: Value, property: Property) -> Option<Value> {
        let percent = |run: &Self, field| {
            run.on_object(owner, |state, it| (state.get::<f32>(it, field) * 100.0).round() as i32)
        };
        Some(Value::Number(match property {
            Property::Biped => return self.biped(owner).map(Value::Object),
            Property::Team => return Some(self.team_of(owner)),
            Property::Score => self.party(owner)?.score.into(),
            Property::Stat(index) => self.party(owner)?.stats[usize::from(index)].into(),
            Property::Money => self.player(owner)?.money.into(),
            Property::Rating => 0,
            Property::SpawnSequence => self.body(owner.object()?)?.spawn_sequence.into(),
            Property::Health => percent(self, object::HEALTH)?,
            Property::Shields => percent(self, object::SHIELD)?,
            Property::MaxHealth | Property::MaxShields => {
                let (field, which) = if property == Property::MaxHealth {
                    (object::MAX_HEALTH, 0)
                } else {
                    (object::MAX_SHIELD, 1)
                };
                self.on_object(owner, |state, it| {
                    (state.get(it, field) / state.usual_vitality(it)[which] * 100.0).round() as i32
                })?
            }
            Property::Grenades(kind) => {
                let biped = Value::Object(self.biped(owner)?);
                self.on_object(biped, |state, it| {
                    state.get(it, unit::GRENADES.at(kind.into())).into()
                })?
            }
        }))
    }

    /// Nothing happens to what belongs to a missing owner.
    pub(super) fn write(
        &mut self,
        target: &Operand,
        operator: Operator,
        value: Value,
    ) -> Option<()> {
        if value.team().is_some_and(|team| !self.is_in_match(team)) {
            return None;
        }
        match target {
            Operand::Variable(owner, slot) => {
                self.variables(owner.as_deref(), slot.scope)?.change(*slot, operator, value)
            }
            Operand::GameTimer(_) => self.timer(target)?.change(operator, value),
            Operand::Property(owner, Property::Team) => match self.read(owner) {
                Value::Object(id) => self.body(id)?.team = value,
                player => self.player(player)?.free_team = value,
            },
            Operand::Property(owner, property) => {
                let owner = self.read(owner);
                let before = self.property(owner, *property)?.number();
                self.set_property(owner, *property, operator.apply(before, value.number()))?;
            }
            Operand::Symmetry if self.standing.is_pregame => {
                let symmetry = operator.apply(self.setting("symmetry_getter"), value.number());
                self.standing.set("symmetry_getter", (symmetry != 0).into());
            }
            _ => {}
        }
        Some(())
    }

    fn set_property(&mut self, owner: Value, property: Property, number: i32) -> Option<()> {
        let share = number.max(0) as f32 / 100.0;
        match property {
            Property::Score if owner.player().is_some() => {
                self.party(owner)?.score = narrowed(number.min(MAX_PLAYER_SCORE))
            }
            Property::Score => self.party(owner)?.score = narrowed(number),
            Property::Stat(index) => {
                self.party(owner)?.stats[usize::from(index)] = narrowed(number)
            }
            Property::Money => self.player(owner)?.money = narrowed(number),
            Property::Health => {
                self.on_object(owner, |state, it| state.set(it, object::HEALTH, share))?
            }
            Property::Shields => {
                self.on_object(owner, |state, it| state.set(it, object::SHIELD, share))?
            }
            Property::MaxHealth => self.on_object(owner, |state, it| {
                state.set(it, object::MAX_HEALTH, state.usual_vitality(it)[0] * share)
            })?,
            Property::MaxShields => self.on_object(owner, |state, it| {
                state.set(it, object::MAX_SHIELD, state.usual_vitality(it)[1] * share)
            })?,
            Property::Grenades(kind) => {
                let biped = Value::Object(self.biped(owner)?);
                let count = number.clamp(0, MAX_GRENADES) as i8;
                self.on_object(biped, |state, it| {
                    state.set(it, unit::GRENADES.at(kind.into()), count)
                })?;
            }
            Property::Biped | Property::Team | Property::Rating | Property::SpawnSequence => {}
        }
        Some(())
    }

    fn variables(&mut self, owner: Option<&Operand>, scope: Scope) -> Option<&mut Variables> {
        match owner.map(|owner| self.read(owner)) {
            None if scope == Scope::Global => Some(&mut self.globals),
            None => Some(&mut self.temporaries),
            Some(Value::Object(id)) => Some(&mut self.data(id)?.variables),
            Some(other) => Some(&mut self.party(other)?.variables),
        }
    }

    pub(crate) fn timer(&mut self, operand: &Operand) -> Option<&mut Timer> {
        match operand {
            &Operand::GameTimer(index) => self.game_timers.get_mut(usize::from(index)),
            Operand::Variable(owner, slot) => self
                .variables(owner.as_deref(), slot.scope)?
                .timers
                .get_mut(usize::from(slot.index)),
            _ => None,
        }
    }

    /// Works out what the declarations give each scope's variables to start with.
    pub(super) fn prepare_variables(&mut self) {
        self.blank = Default::default();
        for (slot, (initial, span)) in &self.script.clone().program.initial_values {
            self.span = *span;
            let value = self.read(initial);
            let blank = &mut self.game.blank[slot.scope as usize];
            match slot.kind {
                Type::Timer => blank.timers[usize::from(slot.index)] = Timer::starting_at(value),
                _ => blank.change(*slot, Operator::Set, value),
            }
        }
    }

    pub(super) fn advance_timers(&mut self) {
        let game = &mut *self.game;
        let parties =
            game.players.iter_mut().map(|player| &mut player.party).chain(&mut game.teams);
        let objects = game
            .bodies
            .iter_mut()
            .flatten()
            .filter_map(|body| Some(&mut body.data.as_mut()?.variables));
        let all =
            parties.map(|party| &mut party.variables).chain(objects).chain([&mut game.globals]);
        all.flat_map(|variables| &mut variables.timers)
            .chain(&mut game.game_timers)
            .for_each(Timer::advance);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(initial: i32, start: i32, percent: i32, passes: u32) -> Timer {
        let mut timer = Timer::starting_at(Value::Number(initial));
        timer.change(Operator::Set, Value::Number(start));
        timer.set_rate(percent);
        (0..passes).for_each(|_| timer.advance());
        timer
    }

    #[test]
    fn a_timer_stops_at_zero_and_at_its_initial_value() {
        let seconds = |timer: Timer| (timer.value().number(), timer.step == 0);
        assert_eq!(seconds(after(5, 5, -100, 299)), (1, false));
        assert_eq!(seconds(after(5, 5, -100, 300)), (0, true));
        assert_eq!(seconds(after(5, 0, 1000, 600)), (5, true));
        assert_eq!(seconds(after(0, 0, 10, 6000)), (10, false));
    }
}

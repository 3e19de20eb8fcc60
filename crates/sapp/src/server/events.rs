//! Raising events: first the lines of events.txt, then the scripts' callbacks.

use std::cell::RefCell;

use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::sequences;
use crate::files::{Condition, EventRule};
use crate::{Argument, Callback, Guess, Output, Ruling};

/// Variables that have a value only while their event runs.
pub(crate) type EventVariables = Vec<(&'static str, String)>;

impl Server {
    pub(crate) fn raise(&self, callback: Callback, arguments: &[Argument]) -> Ruling {
        debug_assert!(self.is_unborrowed(), "a part is borrowed at {}", callback.name());
        if self.halted().is_some() || !self.is_sapp_loaded() {
            return Ruling::default();
        }
        if !callback.is_frequent() {
            self.emit(Output::Event { name: callback.name(), arguments: arguments.to_vec() });
        }
        if callback.event_name().is_some() {
            let player = match arguments.first() {
                Some(&Argument::Integer(number)) => PlayerIndex::from_number(number),
                _ => None,
            };
            self.follow_rules(callback, player);
        }
        self.scripts.raise(callback, arguments)
    }

    /// Raises an event about a player. Its variables are also the callback's further arguments.
    pub(crate) fn raise_for(
        &self,
        callback: Callback,
        player: impl Into<Argument>,
        variables: &[(&'static str, String)],
    ) {
        let values = variables.iter().map(|(_, value)| Argument::text(value));
        let arguments: Vec<_> = [player.into()].into_iter().chain(values).collect();
        self.with_event_variables(variables.to_vec(), || self.raise(callback, &arguments));
    }

    pub(crate) fn with_event_variables<T>(
        &self,
        variables: EventVariables,
        action: impl FnOnce() -> T,
    ) -> T {
        let outer = self.event_variables.replace(variables);
        let result = action();
        self.event_variables.replace(outer);
        result
    }

    /// Each line's conditions are judged when its turn comes, so it sees what earlier lines did.
    fn follow_rules(&self, callback: Callback, player: Option<PlayerIndex>) {
        let holds = |condition: &Condition| {
            if condition.is_bare() {
                return self.guesses.holds(Guess::BareConditionHolds);
            }
            let left = self.substitute(&condition.left, player);
            let right = self.substitute(&condition.right, player);
            condition.holds(&left, &right)
        };
        for rule in self.rows::<EventRule>().iter() {
            if rule.callback == callback && rule.conditions.iter().all(holds) {
                self.tally.borrow_mut().events += 1;
                sequences::run_event_rule(self, rule, player);
            }
        }
    }

    /// Whether a script could now call any method.
    fn is_unborrowed(&self) -> bool {
        fn is_free<T>(part: &RefCell<T>) -> bool {
            part.try_borrow_mut().is_ok()
        }
        is_free(&self.world)
            && is_free(&self.settings)
            && is_free(&self.engine_settings)
            && is_free(&self.globals)
            && is_free(&self.files)
            && is_free(&self.logs)
            && is_free(&self.commands)
            && is_free(&self.variables)
            && is_free(&self.clients)
            && is_free(&self.logins)
            && is_free(&self.wrong_passwords)
            && is_free(&self.recent_joins)
            && is_free(&self.silences)
            && is_free(&self.games)
            && is_free(&self.this_game)
            && is_free(&self.rotation)
            && is_free(&self.votes)
            && is_free(&self.remote)
            && is_free(&self.tally)
    }
}

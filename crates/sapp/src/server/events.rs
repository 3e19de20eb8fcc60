//! Raising events: first the lines of events.txt, then the scripts' callbacks.

use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::{Caller, Source};
use crate::files::EventRule;
use crate::{Argument, Callback, Output, Ruling};

/// Variables that have a value only while their event runs.
pub(crate) type EventVariables = Vec<(&'static str, String)>;

impl Server {
    pub(crate) fn raise(&self, callback: Callback, arguments: &[Argument]) -> Ruling {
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

    /// Each line's conditions are judged when its turn comes, so it sees what earlier lines did.
    fn follow_rules(&self, callback: Callback, player: Option<PlayerIndex>) {
        for rule in self.rows::<EventRule>().iter().filter(|rule| rule.callback == callback) {
            let holds = rule.conditions.iter().all(|condition| {
                condition.holds(
                    &self.substitute(&condition.left, player),
                    &self.substitute(&condition.right, player),
                )
            });
            if holds {
                self.store().tally.events += 1;
                let caller = Caller {
                    origin: Some(rule.origin.clone()),
                    ..Caller::new(Source::File, player)
                };
                self.run_event(&rule.commands, caller);
            }
        }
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

    pub(crate) fn event_variables(&self) -> EventVariables {
        self.event_variables.borrow().clone()
    }

    pub(crate) fn event_variable(&self, name: &str) -> Option<String> {
        self.event_variables.borrow().iter().find(|it| it.0 == name).map(|it| it.1.clone())
    }
}

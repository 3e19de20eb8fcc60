//! The events that one death raises, and their order.

use sappsim_world::{Death, DeathCause, PlayerIndex};

use crate::{Callback, Guess, Guesses};

/// `$killer`, where no player is to blame.
const KILLED_BY_VEHICLE: i32 = 0;
const KILLED_BY_UNKNOWN: i32 = -1;

pub struct DeathEvent {
    pub callback: Callback,
    pub player: PlayerIndex,
    /// The name and value of the event's variable, if it has one.
    pub variable: Option<(&'static str, String)>,
}

pub fn events_of(death: &Death, guesses: &Guesses) -> Vec<DeathEvent> {
    let event = |callback, player, variable| DeathEvent { callback, player, variable };
    let killed = Some(("killed", death.victim.number().to_string()));
    let mut events = match death.cause {
        DeathCause::Enemy(killer) => vec![event(Callback::Kill, killer, killed)],
        DeathCause::Teammate(traitor) => vec![event(Callback::Betray, traitor, killed)],
        DeathCause::Suicide => vec![event(Callback::Suicide, death.victim, None)],
        DeathCause::Vehicle | DeathCause::Unknown => Vec::new(),
    };
    events.extend(death.assists.iter().map(|&helper| event(Callback::Assist, helper, None)));
    if let DeathCause::Enemy(killer) = death.cause
        && death.killer_scored
    {
        events.push(event(Callback::Score, killer, None));
    }

    let killer = match death.cause {
        DeathCause::Enemy(killer) | DeathCause::Teammate(killer) => killer.number().into(),
        DeathCause::Suicide => death.victim.number().into(),
        DeathCause::Vehicle => KILLED_BY_VEHICLE,
        DeathCause::Unknown => KILLED_BY_UNKNOWN,
    };
    let die = event(Callback::Die, death.victim, Some(("killer", killer.to_string())));
    if events.is_empty() || guesses.holds(Guess::DieComesLast) {
        events.push(die);
    } else {
        events.insert(0, die);
    }
    events
}

//! The players whom a command's arguments name.

use glam::Vec3;
use sappsim_world::{Object, Player, PlayerIndex};

use super::invocation::{Invocation, Outcome, Refusal, refuse, refuse_for_now};
use crate::expressions::{Group, PlayerExpression, matches_wildcards};
use crate::parts::admins::NOT_ADMIN;

impl Invocation<'_> {
    /// The clients that a player expression names. There is at least one.
    pub fn targets(&self, position: usize) -> Outcome<Vec<PlayerIndex>> {
        let text = self.text(position)?;
        let is_connected = |&index: &PlayerIndex| self.server.is_connected(index);
        let targets = match PlayerExpression::parse(text) {
            PlayerExpression::Number(number) => {
                match PlayerIndex::from_number(number).filter(is_connected) {
                    Some(index) => vec![index],
                    None => return refuse_for_now(format!("Player #{number} is not present.")),
                }
            }
            PlayerExpression::Me => Vec::from_iter(self.caller.player.filter(is_connected)),
            PlayerExpression::All(group) => self.members_of(&group),
            PlayerExpression::Random(group) => {
                let members = self.members_of(&group);
                Vec::from_iter(self.server.random().choice(members))
            }
        };
        if targets.is_empty() {
            let reason = format!("No player matches '{text}' expression.");
            if matches!(PlayerExpression::parse(text), PlayerExpression::Me)
                && self.caller.player.is_none()
            {
                let hint = " (pass the player as the second argument)".into();
                return Err(Refusal::Misnamed { reason, hint });
            }
            return refuse_for_now(reason);
        }
        Ok(targets)
    }

    /// A player by their index or their whole name, as the engine's own commands take them.
    pub fn plain_target(&self, position: usize) -> Outcome<PlayerIndex> {
        let text = self.text(position)?;
        if text.parse::<i64>().is_ok() {
            return Ok(self.targets(position)?[0]);
        }
        let has_name = |&index: &PlayerIndex| {
            self.server.is_connected(index) && self.server.name(index).eq_ignore_ascii_case(text)
        };
        match PlayerIndex::all().find(has_name) {
            Some(index) => Ok(index),
            None => refuse_for_now(format!("No player is named '{text}'.")),
        }
    }

    /// Runs `action` for each client whom the first argument names.
    pub fn each_target(&self, action: impl FnMut(PlayerIndex)) -> Outcome {
        self.targets(0)?.into_iter().for_each(action);
        Ok(())
    }

    /// Runs `action` for each player in the game whom the first argument names.
    pub fn each_player(&self, mut action: impl FnMut(Player, &str)) -> Outcome {
        for index in self.targets(0)? {
            if let Some(player) = self.server.with(|state| state.player(index)) {
                action(player, &self.server.name(index));
            }
        }
        Ok(())
    }

    /// Like [`Self::each_player`], with the biped. The dead are named and passed over.
    pub fn each_living(&self, mut action: impl FnMut(Player, Object, &str)) -> Outcome {
        self.each_player(|player, name| {
            match self.server.with(|state| state.living(player.index)) {
                Some((_, biped)) => action(player, biped, name),
                None => self.reply(format!("{name} is dead.")),
            }
        })
    }

    /// The living player whom an argument names, and their position.
    pub fn player_position(&self, position: usize) -> Outcome<(PlayerIndex, Vec3)> {
        let index = self.targets(position)?[0];
        match self.server.position(index) {
            Some(position) => Ok((index, position)),
            None => refuse_for_now(format!("{} is dead.", self.server.name(index))),
        }
    }

    pub fn own_player(&self) -> Outcome<PlayerIndex> {
        match self.caller.player {
            Some(index) if self.server.is_connected(index) => Ok(index),
            _ => refuse("Only a player can use this command."),
        }
    }

    /// In the order of the player table.
    fn members_of(&self, group: &Group) -> Vec<PlayerIndex> {
        let server = self.server;
        let mut players: Vec<_> = server.with(|state| state.players().map(|it| it.index).collect());
        players.retain(|&index| match group {
            Group::Everyone => true,
            Group::Team(team) => server.with(|state| state.team(index)) == *team,
            Group::Admins => server.level(index) > NOT_ADMIN,
            Group::NotAdmins => server.level(index) <= NOT_ADMIN,
            Group::Named(pattern) => matches_wildcards(pattern, &server.name(index).to_lowercase()),
        });
        players
    }
}

//! Plays one game twice, once with the script unloaded and loaded first, and compares what it does.

use sappsim_findings::{Finding, Kind, Location};
use sappsim_lua::{Effect, EffectCounts};
use sappsim_sim::files;

use super::{Explorer, Plan};
use crate::play::{Action, SECOND, Scenario};

/// A call that is rarer may be missing, or be made twice as often, by chance.
const MIN_COUNT: u32 = 3;
const PHRASE_COUNT: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Lost,
    Doubled,
}

impl Explorer<'_> {
    pub(super) fn compare_after_reloading(&mut self) {
        let mut changes = self.changes_by_reloading();
        if changes.is_empty() {
            return;
        }
        // A script's luck is not the same after a reload, so another seed has to agree.
        let again = self.changes_by_reloading();
        changes.retain(|change| again.contains(change));
        // They mostly have one cause, so the first stands for all.
        let Some((Effect { file, line, function }, change)) = changes.into_iter().next() else {
            return;
        };
        let how = match change {
            Change::Lost => "no longer called",
            Change::Doubled => "called twice as often",
        };
        let message =
            format!("{function} is {how} here after lua_unload and lua_load during a game");
        let source = files::line_of(&file, line);
        let location =
            Location { file: Some(file), line: Some(line), source, ..Location::default() };
        let seed = self.context.options.seed;
        self.reload_finding = Some(Finding::new(Kind::ChangedByReload, message, location, 0, seed));
    }

    fn changes_by_reloading(&mut self) -> Vec<(Effect, Change)> {
        let game = Scenario { ticks_before_game: Some(0), ..self.best_game.0.clone() };
        let game = self.freshened(game);
        let plans = [false, true].map(|reloads| counting_effects(game.clone(), reloads));
        let finished = self.play(plans.into());
        let [plain, reloaded] = &finished[..] else { return Vec::new() };
        let (Some(plain), Some(reloaded)) = (&plain.value, &reloaded.value) else {
            return Vec::new();
        };
        let change = |(effect, &count): (&Effect, &u32)| match reloaded.get(effect) {
            _ if count < MIN_COUNT => None,
            None => Some((effect.clone(), Change::Lost)),
            Some(&after) if after == 2 * count => Some((effect.clone(), Change::Doubled)),
            Some(_) => None,
        };
        plain.iter().filter_map(change).collect()
    }
}

/// The server is still empty at the reload, so the script has nothing to forget about its players.
/// The plan gives `None` if the script has failed, which explains any difference.
fn counting_effects(game: Scenario, reloads: bool) -> Plan<Option<EffectCounts>> {
    Plan::new(game, move |knowledge, play| {
        play.wait(SECOND);
        if reloads {
            play.act(Action::Unload, 0);
            play.act(Action::Load, SECOND);
        } else {
            play.wait(SECOND);
        }
        play.runner.sim().scripts.effects.start();
        play.gather();
        play.talk();
        for name in play.roles {
            knowledge.say_best_phrases(play, PHRASE_COUNT, name, 1);
        }
        play.fight();
        play.gather();
        let counts = play.runner.sim().scripts.effects.stop();
        (!play.runner.has_met_error()).then_some(counts)
    })
}

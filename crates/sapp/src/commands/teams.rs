//! Commands that share the players out between the teams.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sappsim_halo::layout::player;
use sappsim_world::{PlayerIndex, Team};

use super::Command;
use super::invocation::{Invocation, Outcome};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("balance_teams", "Shares the players out by kills, assists and deaths.", balance).level(2).inferred(),
    Command::new("teamup", "Puts players whose names start with one clan tag, such as `[AB]`, on one team.", group_clans).level(2).inferred(),
];

fn balance(call: &Invocation) -> Outcome {
    let mut ranked: Vec<_> = call.server.with(|state| {
        let merit = |it| {
            let [kills, assists, deaths] = [player::KILLS, player::ASSISTS, player::DEATHS]
                .map(|field| i32::from(state.get(it, field)));
            2 * kills + assists - deaths
        };
        state.players().map(|it| (Reverse(merit(it)), it.index)).collect()
    });
    ranked.sort();
    // The sides pick in the order 1, 2, 2, 1.
    assign(call, ranked.iter().enumerate().map(|(rank, it)| (it.1, rank.div_ceil(2) % 2)).collect())
}

/// The first run of letters and digits, if a mark sets it off from the rest of the name.
fn clan_tag(name: &str) -> Option<String> {
    let mut runs = name.split(|it: char| !it.is_alphanumeric()).filter(|run| !run.is_empty());
    runs.next().filter(|_| runs.next().is_some()).map(str::to_lowercase)
}

fn group_clans(call: &Invocation) -> Outcome {
    let mut clans = BTreeMap::<_, Vec<_>>::new();
    for index in PlayerIndex::all().filter(|&index| call.server.is_present(index)) {
        clans.entry(clan_tag(&call.server.name(index)).ok_or(index)).or_default().push(index);
    }
    let mut groups: Vec<_> = clans.into_values().collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    let mut sizes = [0; 2];
    let mut sides = Vec::new();
    for group in groups {
        let side = usize::from(sizes[1] < sizes[0]);
        sizes[side] += group.len();
        sides.extend(group.into_iter().map(|index| (index, side)));
    }
    assign(call, sides)
}

/// Makes the two sides the teams, whichever way round moves fewer players.
fn assign(call: &Invocation, sides: Vec<(PlayerIndex, usize)>) -> Outcome {
    call.require_teams()?;
    let (staying, moving): (Vec<_>, Vec<_>) = sides.into_iter().partition(|&(index, side)| {
        call.server.with(|state| state.team(index)) == Team::BOTH[side]
    });
    let movers = if moving.len() <= staying.len() { moving } else { staying };
    call.reply(format!("Players moved: {}", movers.len()));
    for (index, _) in movers {
        call.server.promptly_to(index, |server, index| server.engine().switch_team(index));
    }
    Ok(())
}

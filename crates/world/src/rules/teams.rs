//! Who is on whose side.

use crate::scripted::Overrides;
use crate::{GameMemory, Player};

#[inline]
pub fn are_teammates(
    memory: &GameMemory,
    overrides: Overrides,
    one: Player,
    other: Player,
) -> bool {
    teammate_test(memory, overrides, one)(other)
}

/// Returns a function that says of any player whether they are on this one's side.
#[inline]
pub fn teammate_test<'a>(
    memory: &'a GameMemory,
    overrides: Overrides<'a>,
    of: Player,
) -> impl Fn(Player) -> bool {
    let has_teams = memory.has_teams();
    let side = move |player: Player| {
        if has_teams {
            Some(memory.team_number(player))
        } else {
            overrides.treatment(player.index).side.map(usize::from)
        }
    };
    let own = side(of);
    move |other| own.is_some() && own == side(other)
}

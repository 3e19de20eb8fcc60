//! How things stand on a server, in a line for each player and one for the rest.

use sappsim_halo::layout::object;
use sappsim_sapp::Server;
use sappsim_world::{Object, Player, State};

pub fn lines(server: &Server) -> Vec<String> {
    let prefix = server.message_prefix();
    server.with(|state| {
        let objects = state.all_objects().count();
        let whole = format!("[state] {objects} objects, msg_prefix {prefix:?}");
        state.players().map(|player| of_player(state, player)).chain([whole]).collect()
    })
}

fn of_player(state: &State, player: Player) -> String {
    let (index, team) = (player.index.number(), state.team(player.index).name());
    let standing = format!("[state] player {index}: {team}, score {}", state.score(player));
    let Some(biped) = state.biped(player) else { return standing + ", dead" };
    let name = |held: Object| {
        let path = state.tags().path(state.get(held, object::TAG)).unwrap_or_default();
        format!(", {}", path.rsplit('\\').next().unwrap_or_default())
    };
    let things: String = state
        .weapons(biped)
        .into_iter()
        .chain([state.vehicle(biped)])
        .flatten()
        .map(name)
        .collect();
    let [health, shield] = [object::HEALTH, object::SHIELD].map(|field| state.get(biped, field));
    format!(
        "{standing}, health {health:.2}, shield {shield:.2}{things}, at {:.1}",
        state.position(biped)
    )
}

//! The built-in variables, each declared once.

use std::sync::LazyLock;

use sappsim_halo::Edition;
use sappsim_halo::layout::{object, player, server, unit, variant};
use sappsim_halo::memory::Field;
use sappsim_world::{Object, PlayerIndex, Stage, State, Team};

use crate::Fidelity::{self, Documented, Inferred, NoEffectOffline};
use crate::Server;

pub struct Variable {
    pub name: &'static str,
    pub scope: Scope,
    pub fidelity: Fidelity,
    pub summary: &'static str,
}

#[derive(Clone, Copy)]
pub enum Scope {
    Global(fn(&Server) -> String),
    /// `blank` stands in when the player, or the biped that is asked about, is not there.
    Player {
        read: fn(&Server, PlayerIndex) -> Option<String>,
        blank: &'static str,
    },
    /// It has a value only while its event runs.
    Event,
}

pub(super) fn named(name: impl AsRef<[u8]>) -> Option<&'static Variable> {
    /// For each byte, how many names start with a lower one.
    static STARTS: LazyLock<[usize; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| {
            VARIABLES.partition_point(|it| usize::from(it.name.as_bytes()[0]) < byte)
        })
    });
    let name = name.as_ref();
    let first = *name.first()?;
    let mut alike = VARIABLES[STARTS[usize::from(first)]..]
        .iter()
        .take_while(|it| it.name.as_bytes()[0] == first);
    alike.find(|variable| variable.name.as_bytes() == name)
}

const fn global(
    name: &'static str,
    summary: &'static str,
    read: fn(&Server) -> String,
) -> Variable {
    Variable { name, scope: Scope::Global(read), fidelity: Documented, summary }
}

const fn of_player(
    name: &'static str,
    blank: &'static str,
    summary: &'static str,
    read: fn(&Server, PlayerIndex) -> Option<String>,
) -> Variable {
    Variable { name, scope: Scope::Player { read, blank }, fidelity: Documented, summary }
}

const fn of_event(name: &'static str, summary: &'static str) -> Variable {
    Variable { name, scope: Scope::Event, fidelity: Documented, summary }
}

/// In the order of their names.
#[rustfmt::skip]
pub static VARIABLES: &[Variable] = &[
    of_player("afk", "0", "Seconds since the player last touched a control.", |s, p| Some(s.idle_seconds(p).to_string())),
    Variable { fidelity: NoEffectOffline, ..of_player("app", "0", "The player's client add-ons: always none.", |_, _| None) },
    of_event("area", "The area entered or left."),
    of_player("assists", "0", "Assists in this game.", |s, p| figure(s, p, player::ASSISTS)),
    global("blues", "Players on the blue team.", |s| s.with(|w| w.team_size(Team::Blue).to_string())),
    global("bluescore", "The blue team's score.", |s| s.with(|w| w.team_score(1).to_string())),
    of_player("botscore", "0", "The player's score under `aimbot_ban`.", |s, p| s.client(p, |c| c.conduct.aimbot_score().to_string())),
    of_player("campkills", "0", "Kills while camping, under `anticamp`.", |s, p| s.client(p, |c| c.conduct.camp_kills().to_string())),
    of_player("combo", "0", "Kills in a row, each within 4 s of the last.", |s, p| s.with(|w| Some(w.combo(w.player(p)?).to_string()))),
    of_player("deaths", "0", "Deaths in this game.", |s, p| figure(s, p, player::DEATHS)),
    of_event("ename", "The name given to `cevent`."),
    global("ffa", "1 in a free-for-all, 0 with teams.", |s| flag(!s.with(|w| w.has_teams()))),
    global("gt", "`ctf`, `slayer`, `oddball`, `king` or `race`; `n/a` with no game.", |s| in_game(s, |w| w.game_type().map(|it| it.to_string()))),
    of_player("hash", "", "The hash of the player's CD key.", |s, p| s.with(|w| Some(w.profile(p)?.key_hash.clone()))),
    of_player("hp", "0.00", "Health; 1 is full.", |s, p| decimal(s, p, |w, biped| w.get(biped, object::HEALTH))),
    of_event("index", "The slot of the weapon dropped or picked up."),
    of_player("invis", "0", "1 while camouflaged.", |s, p| s.with(|w| Some(flag(w.flag(w.living(p)?.1, unit::CAMOUFLAGED))))),
    of_player("ip", "", "Address and port.", address),
    of_event("killed", "The victim's index."),
    of_event("killer", "The killer's index; 0 for a vehicle, -1 for anything else."),
    of_player("kills", "0", "Kills in this game.", |s, p| figure(s, p, player::KILLS)),
    of_player("lvl", "-1", "Admin level; -1 for anyone else.", |s, p| Some(s.level(p).to_string())),
    global("map", "The map's name; `n/a` with no game.", |s| in_game(s, |w| Some(w.level.map.name.clone()))),
    global("mode", "The variant's name; `n/a` with no game.", |s| in_game(s, |w| Some(w.rule(variant::NAME).0))),
    of_player("n", "0", "The player's index.", |_, p| Some(p.number().to_string())),
    of_player("name", "", "The player's name.", |s, p| Some(s.name(p))),
    of_player("oteam", "", "The other team: `red` or `blue`.", |s, p| Some(s.with(|w| w.team(p)).other().name().into())),
    of_player("ping", "0", "In milliseconds.", |s, p| s.with(|w| Some(w.player(p).map_or(w.profile(p)?.ping, |it| w.get(it, player::PING)).to_string()))),
    global("pn", "Players in the game, one who is leaving included.", |s| s.with(|w| w.players().count().to_string())),
    global("rand", "A random number from 1 to 16.", |s| s.random().u8(1..=16).to_string()),
    global("reds", "Players on the red team.", |s| s.with(|w| w.team_size(Team::Red).to_string())),
    global("redscore", "The red team's score.", |s| s.with(|w| w.team_score(0).to_string())),
    global("running", "1 while a map is loaded.", |s| flag(s.with(|w| w.stage()) != Stage::Idle)),
    of_player("score", "0", "The player's score; in ticks, where the game is timed.", |s, p| s.with(|w| Some(w.score(w.player(p)?).to_string()))),
    Variable { fidelity: Inferred, ..of_event("seat", "The seat taken; 0 is the driver's.") },
    of_player("sh", "0.00", "Shield; 1 is full.", |s, p| decimal(s, p, |w, biped| w.get(biped, object::SHIELD))),
    of_event("snapscore", "What a snap has added to `$botscore`."),
    of_player("streak", "0", "Kills in this life.", |s, p| figure(s, p, player::STREAK)),
    of_player("suicides", "0", "Suicides in this game.", |s, p| figure(s, p, player::SUICIDES)),
    global("svname", "The server's name.", |s| s.with(|w| w.get(w.image.server, server::NAME).0)),
    of_player("team", "", "`red` or `blue`.", |s, p| Some(s.with(|w| w.team(p)).name().into())),
    global("ticks", "Ticks since the game began or was reset.", |s| s.with(|w| w.game_ticks().to_string())),
    of_player("tk", "0", "Teammates killed in this game.", |s, p| figure(s, p, player::BETRAYALS)),
    of_event("type", "What was picked up: 1 a weapon, 2 a grenade."),
    Variable { fidelity: NoEffectOffline, ..of_player("valid", "0", "Whether the CD key is valid: always 1.", |_, _| Some(flag(true))) },
    Variable { fidelity: Inferred, ..of_player("warps", "0", "Warps counted under `antiwarp`.", |s, p| s.client(p, |c| c.conduct.warps().to_string())) },
    of_player("x", "0.00", "Position, in a vehicle too.", |s, p| decimal(s, p, |w, biped| w.position(biped).x)),
    of_player("y", "0.00", "Position, in a vehicle too.", |s, p| decimal(s, p, |w, biped| w.position(biped).y)),
    of_player("z", "0.00", "Position, in a vehicle too.", |s, p| decimal(s, p, |w, biped| w.position(biped).z)),
];

/// On PC, the address is already gone when scripts hear that a player is leaving.
fn address(server: &Server, index: PlayerIndex) -> Option<String> {
    let is_leaving = server.client(index, |client| client.is_leaving)?;
    if is_leaving && server.edition() == Edition::Pc {
        return None;
    }
    server.with(|state| Some(state.profile(index)?.address.to_string()))
}

fn flag(is_set: bool) -> String {
    u8::from(is_set).to_string()
}

fn in_game(server: &Server, read: fn(&State) -> Option<String>) -> String {
    server.with(|state| state.game_type().and_then(|_| read(state))).unwrap_or_else(|| "n/a".into())
}

fn figure(server: &Server, index: PlayerIndex, field: Field<i16>) -> Option<String> {
    server.with(|state| Some(state.get(state.player(index)?, field).to_string()))
}

fn decimal(server: &Server, index: PlayerIndex, read: fn(&State, Object) -> f32) -> Option<String> {
    server.with(|state| Some(format!("{:.2}", read(state, state.biped(state.player(index)?)?))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_is_sorted_for_searching() {
        assert!(super::VARIABLES.is_sorted_by_key(|variable| variable.name));
    }
}

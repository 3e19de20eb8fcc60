//! The remote console's messages: one JSON object on each line.

use sappsim_halo::text::for_display;
use sappsim_sapp::{Argument, Callback, HostLoad, Output, Response, SAPP_VERSION};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::snapshot::{Game, Participant, Snapshot};

/// The armour colours, by the game's index.
const COLORS: [u32; 18] = [
    0xFFFFFF, 0x000000, 0xFE0000, 0x0201E3, 0x707E71, 0xFFFF01, 0x00FF01, 0xFF56B9, 0xAB10F4,
    0x01FFFF, 0x6493ED, 0xFF7F00, 0x1ECC91, 0x006401, 0x603814, 0xC69C6C, 0x9D0B0E, 0xF5999E,
];

#[derive(Clone, Copy)]
enum Opcode {
    Login = 1,
    Query,
    Stats,
    Positions,
    Command,
    Console,
    Chat,
    Joined,
    Left,
    TeamChange,
    NewGame,
    SystemStatus,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Ask {
    Login { name: String, password_hash: String },
    Query,
    Stats,
    Positions,
    Command(String),
    SystemStatus,
}

impl Ask {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Fields {
            opcode: i64,
            username: Option<String>,
            password: Option<String>,
            command: Option<String>,
        }
        let text = sappsim_halo::text::readable(line);
        let object: serde_json::Map<_, _> =
            serde_json::from_str(&text).map_err(|error| error.to_string())?;
        let fields =
            Fields::deserialize(Value::Object(object)).map_err(|error| error.to_string())?;
        Ok(match fields.opcode {
            1 => Self::Login {
                name: fields.username.unwrap_or_default(),
                password_hash: fields.password.unwrap_or_default().to_lowercase(),
            },
            2 => Self::Query,
            3 => Self::Stats,
            4 => Self::Positions,
            5 => Self::Command(fields.command.ok_or("opcode 5 needs a command")?),
            12 => Self::SystemStatus,
            other => return Err(format!("a client cannot send opcode {other}")),
        })
    }
}

/// Joins the fields of several objects into one line.
fn line(opcode: Opcode, parts: impl IntoIterator<Item = Value>) -> String {
    let mut object = serde_json::Map::from_iter([("opcode".into(), (opcode as u8).into())]);
    for part in parts {
        if let Value::Object(mut fields) = part {
            object.append(&mut fields);
        }
    }
    format!("{}\n", Value::Object(object))
}

pub(super) fn login(level: i8) -> String {
    line(Opcode::Login, [json!({ "level": level })])
}

/// The answer to whatever needs neither an account nor the tick thread.
pub(super) fn look_up(
    ask: Result<Ask, String>,
    snapshot: &Snapshot,
    load: Option<&HostLoad>,
) -> String {
    match ask {
        Err(cause) => console_line(&format!("Bad request: {cause}")),
        Ok(Ask::Query) => query(snapshot),
        Ok(Ask::Stats) => stats(snapshot),
        Ok(Ask::Positions) => positions(snapshot),
        Ok(Ask::SystemStatus) => system_status(load.unwrap_or(&HostLoad::default())),
        Ok(Ask::Login { .. } | Ask::Command(_)) => login(-1),
    }
}

pub(super) fn console_line(text: &str) -> String {
    line(Opcode::Console, [json!({ "text": for_display(text) })])
}

/// The command's output, and then its result.
pub(super) fn response(response: &Response) -> String {
    let output = response.lines.iter().map(|text| console_line(text));
    output.chain([line(Opcode::Command, [json!({ "ret": response.status as i8 })])]).collect()
}

fn participant(it: &Participant) -> Value {
    let [_, red, green, blue] = COLORS.get(it.color as usize).unwrap_or(&COLORS[0]).to_be_bytes();
    json!({
        "index": it.index, "name": it.name, "team": it.team, "score": it.score, "kills": it.kills,
        "deaths": it.deaths, "assists": it.assists, "betrays": it.betrayals, "suicides": it.suicides,
        // The manual spells the keys out, and a client written against real servers does not.
        "color": { "r": red, "g": green, "b": blue, "red": red, "green": green, "blue": blue },
    })
}

/// An empty server has no `players` at all.
fn players(snapshot: &Snapshot, describe: fn(&Participant) -> Value) -> Option<Value> {
    let rows: Vec<_> = snapshot.players().iter().map(describe).collect();
    (!rows.is_empty()).then(|| json!({ "players": rows }))
}

fn rules(game: &Game) -> Value {
    json!({ "gametype": game.kind.to_string(), "map": game.map, "mode": game.variant, "teams": game.has_teams })
}

fn scores(game: &Game) -> Value {
    json!({ "red_score": game.team_scores[0], "blue_score": game.team_scores[1] })
}

fn query(snapshot: &Snapshot) -> String {
    let listing = &snapshot.listing;
    let game = snapshot.game.as_ref();
    let always = json!({
        "anticheat": listing.has_anticheat, "no-lead": listing.is_no_lead, "running": game.is_some(),
        "sapp_version": SAPP_VERSION, "version": listing.version, "servername": for_display(&snapshot.name),
    });
    let slots = game.map(|_| json!({ "maxplayers": snapshot.max_players }));
    let parts =
        [Some(always), slots, game.map(rules), game.map(scores), players(snapshot, participant)];
    line(Opcode::Query, parts.into_iter().flatten())
}

fn stats(snapshot: &Snapshot) -> String {
    let parts = players(snapshot, participant).zip(snapshot.game.as_ref().map(scores));
    line(Opcode::Stats, parts.into_iter().flat_map(<[Value; 2]>::from))
}

fn positions(snapshot: &Snapshot) -> String {
    let place = |it: &Participant| json!({ "index": it.index, "x": it.position[0], "y": it.position[1], "z": it.position[2] });
    line(Opcode::Positions, players(snapshot, place))
}

fn system_status(load: &HostLoad) -> String {
    let fields = json!({ "cpu_load": load.cpu_percent, "memory_load": load.memory_percent, "my_cpu_load": load.own_cpu_percent });
    line(Opcode::SystemStatus, [fields])
}

/// What clients are told, unasked, of something that the server has said or done.
pub(super) fn news(output: &Output, snapshot: &Snapshot) -> Option<String> {
    let (name, arguments) = match output {
        Output::Console { text, .. } => return Some(console_line(text)),
        Output::Chat { player, channel, text, .. } => {
            let fields =
                json!({ "index": player, "message": for_display(text), "type": *channel as u8 });
            return Some(line(Opcode::Chat, [fields]));
        }
        Output::Event { name, arguments } => (*name, arguments),
        _ => return None,
    };
    let index = match arguments.first() {
        Some(&Argument::Integer(index)) => index,
        _ => 0,
    };
    let player = snapshot.players().iter().find(|it| i64::from(it.index) == index);
    let (opcode, fields) = match Callback::ALL.into_iter().find(|it| it.name() == name)? {
        Callback::Join => (Opcode::Joined, participant(player?)),
        Callback::Leave => (Opcode::Left, json!({ "index": index })),
        Callback::TeamSwitch => {
            (Opcode::TeamChange, json!({ "index": index, "team": player?.team }))
        }
        Callback::GameStart => (Opcode::NewGame, rules(snapshot.game.as_ref()?)),
        _ => return None,
    };
    Some(line(opcode, [fields]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn any_command_arrives_whole_and_no_cut_line_is_obeyed(command in ".{0,12}", cut in 1..20usize) {
            let line = json!({ "opcode": 5, "command": command }).to_string().into_bytes();
            prop_assert_eq!(Ask::parse(&line), Ok(Ask::Command(command)));
            prop_assert!(Ask::parse(&line[..line.len() - cut]).is_err());
        }

        #[test]
        fn console_text_stays_one_line_of_text(text in r#"[a"\\\n\x00{}]{0,12}"#) {
            let line = console_line(&text);
            prop_assert_eq!(line.lines().count(), 1);
            prop_assert_eq!(serde_json::from_str::<Value>(&line).unwrap(), json!({ "opcode": 6, "text": text }));
        }
    }
}

//! The UDP query, in the backslash form and as GameSpy's version 2.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use sappsim_halo::{TICKS_PER_SECOND, text};
use sappsim_sapp::Listing;
use tokio::net::UdpSocket;

use crate::rate::Rate;
use crate::shared::Shared;
use crate::snapshot::{Game, Snapshot};

/// In bytes: the most that one Ethernet frame carries.
const MAX_REQUEST: usize = 1500;
/// The size of the real server's buffer.
const MAX_REPLY: usize = 2048;

type Pairs = Vec<(String, String)>;

/// The players or the teams.
struct Table {
    keys: &'static [&'static str],
    rows: Vec<Vec<String>>,
}

pub(crate) async fn serve(socket: UdpSocket, shared: Arc<Shared>) {
    let mut request = [0; MAX_REQUEST];
    let mut rate = Rate::new(Instant::now());
    // Whoever asks while the server starts is answered once it has.
    _ = shared.snapshot.subscribe().wait_for(Option::is_some).await;
    loop {
        // Windows reports here that an earlier reply found nobody listening.
        let Ok((length, sender)) = socket.recv_from(&mut request).await else { continue };
        let answer = shared
            .snapshot()
            .filter(|it| !it.admission.bans(sender.ip()))
            .filter(|it| rate.admits(sender.ip(), it.admission.packet_limit, Instant::now()))
            .and_then(|snapshot| reply(&request[..length], &snapshot));
        if let Some(answer) = answer {
            shared.new_queries.fetch_add(1, Ordering::Relaxed);
            _ = socket.send_to(&answer, sender).await;
        }
    }
}

pub(crate) fn reply(request: &[u8], snapshot: &Snapshot) -> Option<Vec<u8>> {
    let tables = snapshot.game.as_ref().map_or(empty_tables(), tables);
    let encode = |pairs: &Pairs| match *request {
        [b'\\', ..] => Some(backslash_form(pairs, &tables, &last_pairs(&snapshot.listing))),
        [0xFE, 0xFD, 0, a, b, c, d, server, players, teams, ..] => Some(second_form(
            [a, b, c, d],
            [server, players, teams].map(|it| it != 0),
            pairs,
            &tables,
        )),
        _ => None,
    };
    let mut pairs = server_pairs(snapshot);
    let mut fitting = encode(&pairs)?;
    // An added pair is left out, whole, if the reply has no room for it.
    for (key, value) in &snapshot.listing.added_pairs {
        let mut longer = pairs.clone();
        match longer.iter_mut().find(|pair| pair.0 == *key) {
            Some(pair) => pair.1.clone_from(value),
            None => longer.push((key.clone(), value.clone())),
        }
        if let Some(encoded) = encode(&longer).filter(|it| it.len() <= MAX_REPLY) {
            pairs = longer;
            fitting = encoded;
        }
    }
    fitting.truncate(MAX_REPLY);
    Some(fitting)
}

fn server_pairs(snapshot: &Snapshot) -> Pairs {
    let listing = &snapshot.listing;
    let game = snapshot.game.as_ref();
    let digit = |is_set: bool| u8::from(is_set).to_string();
    let always = [
        (
            "hostname",
            if snapshot.name.is_empty() { "HALO SERVER".into() } else { snapshot.name.clone() },
        ),
        ("gamever", listing.version.clone()),
        ("hostport", listing.port.to_string()),
        ("maxplayers", snapshot.max_players.to_string()),
        ("password", digit(listing.has_password)),
        ("mapname", game.map(|game| game.map.clone()).unwrap_or_default()),
        ("dedicated", digit(true)),
        ("gamemode", "openplaying".into()),
    ];
    let of_game = game.map(|game| {
        [
            ("game_classic", digit(game.is_classic)),
            ("numplayers", game.players.len().to_string()),
            (
                "gametype",
                ["CTF", "Slayer", "Oddball", "King", "Race"][game.kind as usize - 1].into(),
            ),
            ("teamplay", digit(game.has_teams)),
            ("gamevariant", game.variant.clone()),
            ("fraglimit", game.score_limit.to_string()),
            ("player_flags", format!("{},{}", game.player_flags[0], game.player_flags[1])),
            ("game_flags", game.game_flags.to_string()),
        ]
    });
    always
        .into_iter()
        .chain(of_game.into_iter().flatten())
        .map(|(key, value)| (key.into(), value))
        .collect()
}

/// What ends the backslash form.
fn last_pairs(listing: &Listing) -> Pairs {
    let (map, mode) = listing.next_game.clone().unwrap_or_default();
    let pairs = match &listing.sapp_version {
        None => vec![("final", ""), ("queryid", "1.1")],
        Some(version) => vec![
            ("final", "Sapp"),
            ("queryid", "1.1"),
            ("sapp", version),
            ("sapp_flags", "1"),
            ("nextmap", &map),
            ("nextmode", &mode),
        ],
    };
    pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect()
}

fn empty_tables() -> [Table; 2] {
    [&["player_", "score_", "ping_", "team_"][..], &["team_t", "score_t"]]
        .map(|keys| Table { keys, rows: Vec::new() })
}

fn tables(game: &Game) -> [Table; 2] {
    let score = |score: i32| {
        let seconds = score / TICKS_PER_SECOND as i32;
        if game.is_timed {
            format!("{}:{:02}", seconds / 60, (seconds % 60).abs())
        } else {
            score.to_string()
        }
    };
    let [mut players, mut teams] = empty_tables();
    for it in &game.players {
        players.rows.push(vec![
            it.name.clone(),
            score(it.score),
            it.ping.to_string(),
            it.team.to_string(),
        ]);
    }
    for (name, points) in
        ["Red", "Blue"].into_iter().zip(game.team_scores).filter(|_| game.has_teams)
    {
        teams.rows.push(vec![name.into(), score(points)]);
    }
    [players, teams]
}

/// Neither form can escape anything, so what would end a field early is replaced.
fn field(text: &str) -> Vec<u8> {
    text::to_ansi(&text.replace(char::is_control, " ")).into()
}

fn backslash_form(pairs: &Pairs, tables: &[Table; 2], last_pairs: &Pairs) -> Vec<u8> {
    let mut reply = Vec::new();
    let mut add = |key: &str, value: &str| {
        for text in [key, value] {
            reply.push(b'\\');
            reply.extend(field(&text.replace('\\', "/")));
        }
    };
    pairs.iter().for_each(|(key, value)| add(key, value));
    for table in tables {
        for (column, key) in table.keys.iter().enumerate() {
            table
                .rows
                .iter()
                .enumerate()
                .for_each(|(number, row)| add(&format!("{key}{number}"), &row[column]));
        }
    }
    last_pairs.iter().for_each(|(key, value)| add(key, value));
    reply
}

fn second_form(
    id: [u8; 4],
    [wants_server, wanted_tables @ ..]: [bool; 3],
    pairs: &Pairs,
    tables: &[Table; 2],
) -> Vec<u8> {
    let ended = |text: &str| field(text).into_iter().chain([0]);
    let mut reply = [&[0], &id[..]].concat();
    if wants_server {
        reply.extend(
            pairs.iter().flat_map(|(key, value)| ended(key).chain(ended(value))).chain([0]),
        );
    }
    for (table, _) in tables.iter().zip(wanted_tables).filter(|it| it.1) {
        reply.extend((table.rows.len() as u16).to_be_bytes());
        reply.extend(table.keys.iter().flat_map(|key| ended(key)).chain([0]));
        reply.extend(table.rows.iter().flatten().flat_map(|value| ended(value)));
    }
    reply
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use sappsim_halo::variant::GameType;

    use super::*;
    use crate::snapshot::Participant;

    const SECOND_FORM: &[u8] = b"\xFE\xFD\0abcd\xFF\xFF\xFF";

    fn snapshot(name: &str, added_pairs: Pairs) -> Snapshot {
        let game = Game {
            map: name.into(),
            kind: GameType::King,
            variant: name.into(),
            has_teams: true,
            is_classic: false,
            is_timed: true,
            score_limit: 2,
            team_scores: [1950, 0],
            player_flags: [0; 2],
            game_flags: 4,
            players: vec![Participant { name: name.into(), ..Participant::default() }; 16],
        };
        let listing = Listing {
            port: 2302,
            version: "1".into(),
            has_password: false,
            has_anticheat: false,
            is_no_lead: false,
            sapp_version: None,
            next_game: Some((name.into(), name.into())),
            added_pairs,
        };
        Snapshot {
            name: name.into(),
            max_players: 16,
            listing,
            admission: Default::default(),
            game: Some(game),
        }
    }

    #[test]
    fn only_the_sections_asked_for_are_sent() {
        let teams = reply(b"\xFE\xFD\0abcd\0\0\xFF", &snapshot("x", vec![])).unwrap();
        assert_eq!(teams, b"\0abcd\0\x02team_t\0score_t\0\0Red\x001:05\0Blue\x000:00\0");
    }

    #[test]
    fn a_pair_that_does_not_fit_is_left_out_whole() {
        let pairs = vec![("big".into(), "x".repeat(2000)), ("small".into(), "1".into())];
        let text = String::from_utf8(reply(br"\", &snapshot("x", pairs)).unwrap()).unwrap();
        assert!(
            !text.contains("big") && text.contains(r"\small\1\player_0\") && text.ends_with("1.1")
        );
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn no_name_changes_the_number_of_fields(name in r"[a\\\x00\n漢é]{1,11}") {
            for (request, separator) in [(&br"\query"[..], b'\\'), (SECOND_FORM, 0)] {
                let count = |name: &str| {
                    let reply = reply(request, &snapshot(name, vec![(name.into(), name.into())])).unwrap();
                    reply.iter().filter(|&&byte| byte == separator).count()
                };
                prop_assert_eq!(count(&name), count("x"));
            }
        }

        #[test]
        fn a_cut_or_foreign_request_gets_no_reply(length in 0..SECOND_FORM.len(), first in 0..0x5Cu8) {
            prop_assert_eq!(reply(&SECOND_FORM[..length], &snapshot("x", vec![])), None);
            prop_assert_eq!(reply(&[&[first], SECOND_FORM].concat(), &snapshot("x", vec![])), None);
        }
    }
}

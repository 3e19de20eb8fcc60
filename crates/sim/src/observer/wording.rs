//! Puts records and deeds into words, so that two ways of doing one thing read the same.

use sappsim_halo::{TagId, text};
use sappsim_lua::api;
use sappsim_lua::inspect::{Deed, Plain};
use sappsim_sapp::{Channel, Output, Server};

use super::Lane;

/// What these do shows as messages, or in the situation.
const SPEAKING_COMMANDS: [&str; 4] = ["say", "rprint", "cprint", "msg_prefix"];
const DELETED: &str = "(deleted)";

pub fn of_output(output: &Output) -> Vec<(Lane, String)> {
    let to_each = |players: &[u8], place: &'static str, text: &str| {
        let Some(text) = without_lua_errors(text) else { return Vec::new() };
        let line =
            |&player: &u8| (Lane::Message(player, place), format!("[{place} {player}] {text}"));
        players.iter().map(line).collect()
    };
    match output {
        Output::Message { to, channel: Channel::Chat, text } => to_each(to, "say", text),
        Output::Message { to, channel: Channel::Console, text } => to_each(to, "rprint", text),
        Output::Message { to, channel: Channel::Hud, text } => to_each(to, "hud", text),
        Output::Console { text, .. } => without_lua_errors(text)
            .map(|text| (Lane::Console, format!("[console] {text}")))
            .into_iter()
            .collect(),
        Output::Announcement { text } => vec![(Lane::Game, format!("[game] {text}"))],
        Output::Log { text } => vec![(Lane::Game, format!("[log] {text}"))],
        // Chat is a player's own, and a verdict shows whether it is blocked.
        Output::Chat { .. }
        | Output::Event { .. }
        | Output::Note { .. }
        | Output::Finding { .. } => Vec::new(),
    }
}

/// An error's text and its traceback hold names and line numbers. The error itself is a finding.
fn without_lua_errors(line: &str) -> Option<String> {
    let has_place = |marker: &str| {
        line.match_indices(marker)
            .any(|(at, _)| line[at + marker.len()..].starts_with(|it: char| it.is_ascii_digit()))
    };
    let is_error = has_place("\"]:") || has_place(".lua:") || line.contains(" Lua Error: ");
    let is_traceback = line.starts_with("stack traceback:") || line.starts_with("\t[");
    (!is_error && !is_traceback).then(|| text::for_display(line).into_owned())
}

pub fn of_file(content: Option<&[u8]>) -> String {
    let Some(content) = content else { return DELETED.into() };
    text::readable(content)
        .split('\n')
        .map(|line| without_lua_errors(line).unwrap_or_default() + "\n")
        .collect()
}

pub fn of_deed(server: &Server, deed: &Deed) -> Option<(Lane, String)> {
    match deed {
        Deed::Timer(_) => None,
        Deed::Draw(_) => Some((Lane::Draw, deed.to_string())),
        Deed::Verdict { .. } => Some((Lane::Verdict, deed.to_string())),
        Deed::Write { .. } => Some((Lane::Write, deed.to_string())),
        Deed::Call { function: "execute_command" | "execute_command_sequence", arguments } => {
            of_command(arguments)
        }
        Deed::Call { function, arguments } => Some(of_call(server, function, arguments)),
    }
}

fn of_command(arguments: &[Plain]) -> Option<(Lane, String)> {
    let Plain::Bytes(bytes) = arguments.first()? else { return None };
    let line = text::readable(bytes);
    // `"1"` is 1 to SAPP, and so is `'1'`.
    let words: Vec<_> = line.split_whitespace().map(unquoted).collect();
    let name = words.first()?.to_lowercase();
    if SPEAKING_COMMANDS.contains(&name.as_str()) && !line.contains(';') {
        return None;
    }
    let player = arguments.get(1).and_then(as_number).filter(|&index| index != 0.0);
    let on_behalf =
        player.filter(|_| line.contains('$') || words.len() == 1 || words.contains(&"me"));
    let on_behalf = on_behalf.map(|index| format!(" (for player {index})")).unwrap_or_default();
    let lane = Lane::Call(format!("{name} {}", words.get(1).unwrap_or(&"")));
    Some((lane, format!("[command] {}{on_behalf}", words.join(" "))))
}

fn unquoted(word: &str) -> &str {
    let inner =
        ['"', '\''].into_iter().find_map(|quote| word.strip_prefix(quote)?.strip_suffix(quote));
    inner.filter(|it| !it.is_empty()).unwrap_or(word)
}

fn of_call(server: &Server, function: &'static str, given: &[Plain]) -> (Lane, String) {
    let parameter_count =
        api::functions().find(|it| it.name() == function).map_or(0, |it| it.parameters().count());
    let as_plain = |value: &Plain| as_number(value).map_or(value.clone(), Plain::Number);
    let mut arguments: Vec<_> = given.iter().take(parameter_count).map(as_plain).collect();
    if function == "spawn_object" {
        name_spawned_tag(server, &mut arguments);
    }
    while arguments.last() == Some(&Plain::Nil) {
        arguments.pop();
    }
    let lane = Lane::Call(format!("{function} {:?}", arguments.first()));
    (lane, Deed::Call { function, arguments }.to_string())
}

/// A tag may be given by its ID or by its path, and a coordinate that is left out is 0.
fn name_spawned_tag(server: &Server, arguments: &mut Vec<Plain>) {
    arguments.resize(7, Plain::Nil);
    let path = as_number(&arguments[6])
        .and_then(|id| server.with(|state| state.tags().path(TagId(id as u32))));
    if let Some(path) = path {
        arguments[1] = path.as_str().into();
    }
    *arguments = arguments[1..6]
        .iter()
        .map(|it| if *it == Plain::Nil { Plain::Number(0.0) } else { it.clone() })
        .collect();
}

fn as_number(value: &Plain) -> Option<f64> {
    match value {
        Plain::Number(number) => Some(*number),
        Plain::Bytes(bytes) => {
            str::from_utf8(bytes).ok()?.parse().ok().filter(|it: &f64| it.is_finite())
        }
        _ => None,
    }
}

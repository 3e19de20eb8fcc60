//! Records as lines for people to read.

use sappsim_halo::text::for_display;
use sappsim_sapp::{Argument, Channel, Output};

/// How much of a server's doings to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// The console, and what the game announces.
    Console,
    /// Also chat and messages to players.
    Talk,
    /// Also callbacks and findings.
    Everything,
}

/// Console lines stand as they are. Everything else starts with a word in brackets.
pub fn describe(output: &Output, detail: Detail) -> Option<String> {
    let line = match output {
        Output::Console { text, .. } => text.clone(),
        Output::Announcement { text } => format!("[game] {text}"),
        Output::Note { text } => format!("[note] {text}"),
        Output::Log { text } => format!("[log] {text}"),
        _ if detail == Detail::Console => return None,
        Output::Chat { name, text, .. } => format!("[chat] {name}: {text}"),
        Output::Message { to, channel, text } => {
            let channel = match channel {
                Channel::Chat => "say",
                Channel::Console => "rprint",
                Channel::Hud => "hud",
            };
            let players: Vec<_> = to.iter().map(u8::to_string).collect();
            format!("[{channel} {}] {text}", players.join(","))
        }
        _ if detail == Detail::Talk => return None,
        Output::Event { name, arguments } => {
            format!("[event] {name}({})", arguments.iter().map(show).collect::<Vec<_>>().join(", "))
        }
        Output::Finding { finding } => return Some(format!("[finding] {finding}")),
    };
    Some(for_display(&line).into_owned())
}

fn show(argument: &Argument) -> String {
    match argument {
        Argument::Nil => "nil".into(),
        // Only IDs are this large.
        Argument::Integer(id @ 0x8000_0000..) => format!("0x{id:X}"),
        Argument::Integer(number) => number.to_string(),
        Argument::Number(number) => format!("{number:.1}"),
        Argument::Text(text) => format!("\"{text}\""),
    }
}

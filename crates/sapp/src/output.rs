//! The one stream of everything that a server says and does, which every report reads.

use serde::Serialize;

use crate::{Argument, Finding};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Record {
    /// Since the server started.
    pub tick: u64,
    #[serde(flatten)]
    pub output: Output,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Output {
    /// A line on the server's console. The colour is foreground + 16 × background.
    Console {
        #[serde(serialize_with = "readable")]
        text: String,
        color: Option<u8>,
    },
    /// Text for these player indices.
    Message {
        to: Vec<u8>,
        channel: Channel,
        #[serde(serialize_with = "readable")]
        text: String,
    },
    /// A player's chat line that no script has blocked, and who else sees it.
    Chat {
        player: u8,
        name: String,
        channel: ChatChannel,
        to: Vec<u8>,
        #[serde(serialize_with = "readable")]
        text: String,
    },
    /// What the game tells everyone: joins, deaths, the start and end of games.
    Announcement {
        text: String,
    },
    /// A line for SAPP's log.
    Log {
        #[serde(serialize_with = "readable")]
        text: String,
    },
    /// A callback that has been raised, whether or not a script listens.
    Event {
        name: &'static str,
        arguments: Vec<Argument>,
    },
    /// A remark of the simulator's, which a real server would not make.
    Note {
        text: String,
    },
    Finding {
        finding: Box<Finding>,
    },
}

/// Where on a player's screen a message goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Channel {
    Chat,
    Console,
    Hud,
}

/// To whom a player is talking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChatChannel {
    #[default]
    Global,
    Team,
    Vehicle,
}

impl ChatChannel {
    /// As the logs write it.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Global => "GLOBAL",
            Self::Team => "TEAM",
            Self::Vehicle => "VEHICLE",
        }
    }
}

fn readable<S: serde::Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&sappsim_halo::text::for_display(text))
}

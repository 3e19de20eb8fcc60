//! Who gives a command, and from where.

use std::rc::Rc;

use sappsim_world::{PlayerIndex, State};

use crate::Location;

/// Where a command comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Console,
    Rcon,
    Chat,
    Remote,
    Script,
    /// A line of init.txt, events.txt or commands.txt.
    File,
}

impl Source {
    /// The number that `EVENT_COMMAND` gives.
    pub fn environment(self) -> u32 {
        match self {
            Self::Rcon => 1,
            Self::Chat => 2,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Caller {
    /// Whom `me` and the player variables stand for.
    pub player: Option<PlayerIndex>,
    pub source: Source,
    /// The admin level that limits them, if one does.
    pub level: Option<i8>,
    /// The name under which they are on the remote console.
    pub account: Option<String>,
    /// The line of the file.
    pub origin: Option<Rc<Location>>,
    /// A custom command's `#names`, and what they stand for.
    pub parameters: Vec<(String, String)>,
}

impl Caller {
    pub fn new(source: Source, player: Option<PlayerIndex>) -> Self {
        Self { player, source, level: None, account: None, origin: None, parameters: Vec::new() }
    }

    pub fn is_person(&self) -> bool {
        !matches!(self.source, Source::Script | Source::File)
    }

    /// Who is giving the command, as others are told.
    pub fn name(&self, state: &State) -> String {
        match self.player {
            Some(index) if self.is_person() => state.name(index),
            _ => self.account.clone().unwrap_or_else(|| "the Server".into()),
        }
    }
}

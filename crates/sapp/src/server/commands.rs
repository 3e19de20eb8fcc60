//! The ways in which people and scripts run commands and read variables.

use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::{self, AddedCommand, Caller, Response, Source, Status, Viewer, sequences};
use crate::variables::Substitution;
use crate::{Argument, Callback, Channel};

impl Server {
    /// A line is typed at the server's console.
    pub fn console(&self, command: &str) {
        let caller = Caller::new(Source::Console, None);
        self.answer(&caller, self.obey(command, &caller).lines);
    }

    /// What can be typed at the console.
    pub fn command_names(&self) -> Vec<String> {
        let viewer = self.viewer(&Caller::new(Source::Console, None));
        self.commands.borrow().available(&viewer).into_iter().map(|(name, _)| name).collect()
    }

    /// Like the simulator's own commands, it is there for the console, and not for scripts or players.
    pub fn add_command(&self, command: AddedCommand) {
        self.commands.borrow_mut().add(command);
    }

    /// Runs a script's command. With `echo`, each line of output comes back as `EVENT_ECHO`.
    pub fn execute_for_script(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        let reply = commands::execute(self, line, &Caller::new(Source::Script, player));
        if echo {
            sequences::echo(self, line, player, reply);
        }
    }

    /// Runs a script's commands, which are separated by semicolons.
    pub fn execute_sequence(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        sequences::run_for_script(self, line, player, echo);
    }

    /// Replaces each `$name` that is a variable by its value. Values are not searched in turn.
    pub fn substitute(&self, text: &str, player: Option<PlayerIndex>) -> String {
        Substitution::new(self, player).fill(text)
    }

    /// The value, if the text is one built-in variable that has one. No script is run for it.
    pub fn read_builtin(&self, text: &[u8], player: Option<PlayerIndex>) -> Option<String> {
        Substitution::for_get_var(self, player).read_builtin(text)
    }

    /// What `get_var` gives: like [`Self::substitute`], with a warning for what is no variable.
    pub fn read_variables(&self, text: &str, player: Option<PlayerIndex>) -> String {
        Substitution::for_get_var(self, player).read(text)
    }

    /// What decides which commands this caller sees.
    pub(crate) fn viewer(&self, caller: &Caller) -> Viewer {
        Viewer {
            level: caller.level,
            is_at_console: caller.player.is_none() && caller.source != Source::Script,
            is_sapp_loaded: self.is_sapp_loaded(),
            custom_commands: self.rows(),
        }
    }

    /// Shows a command's output to whoever gave it.
    pub(crate) fn answer(&self, caller: &Caller, lines: Vec<String>) {
        for line in lines.into_iter().filter(|line| !line.is_empty()) {
            match caller.source {
                Source::Chat => self.deliver(caller.player, Channel::Chat, line),
                Source::Rcon => self.deliver(caller.player, Channel::Console, line),
                _ => self.print(line),
            }
        }
    }

    /// Runs a person's command, unless a script takes it for its own.
    pub(super) fn obey(&self, command: &str, caller: &Caller) -> Response {
        if !self.ask_scripts(caller, command, None) {
            return Response { status: Status::Done, lines: Vec::new() };
        }
        let reply = commands::execute(self, command, caller);
        Response { status: reply.status, lines: reply.into_texts() }
    }

    /// Raises `EVENT_COMMAND`, and says whether the command may run.
    pub(super) fn ask_scripts(
        &self,
        caller: &Caller,
        command: &str,
        password: Option<&str>,
    ) -> bool {
        if self.commands.borrow().is_hidden_from_scripts(command, &self.viewer(caller)) {
            return true;
        }
        let arguments = [
            caller.player.into(),
            Argument::text(command),
            caller.source.environment().into(),
            password.map_or(Argument::Nil, Argument::text),
        ];
        !self.raise(Callback::Command, &arguments).is_blocked || commands::is_unblockable(command)
    }
}

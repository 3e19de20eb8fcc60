//! Counts and logs people's commands. Unlike SAPP, we keep passwords out of the log.

use super::Class;
use super::caller::{Caller, Source};
use super::registry::Target;
use crate::parts::admins::NOT_ADMIN;
use crate::{Server, syntax};

/// Custom commands may call each other in a circle. Deeper ones are taken to hold a password.
const MAX_DEPTH: u32 = 4;

/// A command is logged even if it is above the caller's level.
pub(super) fn log_command(server: &Server, line: &str, target: &Target, caller: &Caller) {
    if matches!(target, Target::BuiltIn(Class::Simulator, _)) || !caller.is_person() {
        return;
    }
    server.tally.borrow_mut().commands += 1;
    let kind = match caller.source {
        Source::Rcon => "COMMAND_RCON",
        Source::Chat => "COMMAND_CHAT",
        Source::Remote => "COMMAND_REMOTE",
        _ => return,
    };
    if !server.settings().log {
        return;
    }
    let is_secret = may_hold_password(server, target, caller, MAX_DEPTH);
    let shown = if is_secret { syntax::words(line).first().copied().unwrap_or("") } else { line };
    let is_admin = caller.player.is_none_or(|index| server.level(index) > NOT_ADMIN);
    let role = if is_admin { "Admin" } else { "Player" };
    let name = server.with(|state| caller.name(state));
    server.log(kind, format_args!("{role} {name} executed the following command: {shown}"));
}

fn may_hold_password(server: &Server, target: &Target, caller: &Caller, depth: u32) -> bool {
    match target {
        Target::BuiltIn(_, command) => command.is_verbatim,
        Target::Added(_) => false,
        Target::Custom(_) if depth == 0 => true,
        Target::Custom(custom) => syntax::sequence(&custom.commands).into_iter().any(|step| {
            let name = syntax::words(step).first().map(|it| it.to_lowercase()).unwrap_or_default();
            let inner = server.commands.borrow().resolve(&name, &server.viewer(caller));
            inner.is_some_and(|inner| may_hold_password(server, &inner, caller, depth - 1))
        }),
    }
}

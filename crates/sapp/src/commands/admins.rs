//! Commands for both kinds of admin: by CD key, and by name and password.

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::files::{Account, KeyAdmin, parse_range, password_hash};
use crate::parts::admins::may_manage;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("admin_add <player_expr> <password> <level>", "Adds a password admin in a player's name, and logs them in.", add_present_admins).verbatim(),
    Command::new("admin_add_manually <name> <password> <level>", "Adds a password admin who is not here.", |call| add_account(call, call.text(0)?)).verbatim(),
    Command::new("admin_change_level <index> <level>", "Changes a password admin's level.", |call| save_account(call, &Account { level: level(call, 1)?, ..call.row(0)? })),
    Command::new("admin_change_pw <index> <password>", "Changes a password admin's password.", |call| save_account(call, &Account { password_hash: password_hash(call.text(1)?), ..call.row(0)? })).verbatim(),
    Command::new("admin_del <index>", "Deletes a password admin.", |call| call.answer(format!("{} is no longer an admin.", call.remove_row::<Account>(0)?.name))),
    Command::new("admin_list", "Lists the password admins.", |call| call.list_rows(|it: &Account| format!("{}, level {}", it.name, it.level))),
    Command::new("adminadd <player_expr> <level> [allowed IP ranges...]", "Adds a CD key admin, as `adminadd_samelevel` allows.", add_key_admin).level(0),
    Command::new("admindel <index>", "Deletes a CD key admin, as `admindel_samelevel` allows.", delete_key_admin).level(0),
    Command::new("adminlevel <index> <level>", "Changes a CD key admin's level, as `adminadd_samelevel` allows.", change_key_level).level(0),
    Command::new("admins", "Lists the CD key admins.", |call| call.list_rows(describe)),
    Command::new("change_password <old password> <new password>", "Changes the caller's own password.", change_password).level(0).verbatim(),
    Command::new("setadmin <player_expr> <level>", "Gives a level, -1 to 4, until the player leaves.", grant_level).inferred(),
];

fn level(call: &Invocation, position: usize) -> Outcome<i8> {
    Ok(call.choice(position, 0..=4, None)? as i8)
}

fn add_present_admins(call: &Invocation) -> Outcome {
    for index in call.targets(0)? {
        let Some(profile) = call.server.profile(index) else { continue };
        add_account(call, &profile.name)?;
        call.server.log_in(index, call.text(1)?);
    }
    Ok(())
}

fn add_account(call: &Invocation, name: &str) -> Outcome {
    let account = Account {
        name: name.into(),
        password_hash: password_hash(call.text(1)?),
        level: level(call, 2)?,
    };
    if call.server.rows::<Account>().iter().any(|other| other.name == name) {
        return refuse(format!("{name} is already an admin."));
    }
    save_account(call, &account)
}

fn save_account(call: &Invocation, account: &Account) -> Outcome {
    call.server.edit_files(|files| files.put_row(account, |other| other.name == account.name))?;
    call.answer(format!("{} is a level {} admin.", account.name, account.level))
}

fn change_password(call: &Invocation) -> Outcome {
    let old_hash = password_hash(call.text(0)?);
    let new_hash = password_hash(call.text(1)?);
    let Some(account) = own_account(call) else { return refuse("You are not logged in.") };
    if account.password_hash != old_hash {
        return refuse("Wrong password.");
    }
    let changed = Account { password_hash: new_hash, ..account };
    call.server.edit_files(|files| files.put_row(&changed, |other| other.name == changed.name))?;
    call.answer("Your password is changed.")
}

/// The account to which the caller has logged in, in the game or on the remote console.
fn own_account(call: &Invocation) -> Option<Account> {
    let server = call.server;
    let name = match call.caller.player {
        Some(index) if server.client(index, |it| it.rights.is_logged_in()) == Some(true) => {
            server.profile(index)?.name
        }
        _ => call.caller.account.clone()?,
    };
    server.rows::<Account>().iter().find(|account| account.name == name).cloned()
}

/// Applies `adminadd_samelevel` or `admindel_samelevel`, whose value is `rule`.
fn require_rank(call: &Invocation, rule: i32, level: i8) -> Outcome {
    match call.caller.level {
        Some(own) if !may_manage(rule, own, level) => Err(Refusal::Forbidden),
        _ => Ok(()),
    }
}

fn describe(admin: &KeyAdmin) -> String {
    let line = format!("{}, level {}, key {}", admin.name, admin.level, admin.key_hash);
    admin.ranges.iter().fold(line, |line, range| format!("{line}, {range}"))
}

/// The levels that the key has now are checked too, so that nobody can demote their betters.
fn save_key_admin(call: &Invocation, admin: &KeyAdmin) -> Outcome {
    let rule = call.server.settings().adminadd_samelevel.0;
    let rows = call.server.rows::<KeyAdmin>();
    let is_same = |other: &KeyAdmin| other.key_hash.eq_ignore_ascii_case(&admin.key_hash);
    for affected in rows.iter().filter(|other| is_same(other)).chain([admin]) {
        require_rank(call, rule, affected.level)?;
    }
    call.server.edit_files(|files| files.put_row(admin, is_same))?;
    call.answer(format!("{} is a level {} admin.", admin.name, admin.level))
}

fn add_key_admin(call: &Invocation) -> Outcome {
    let level = level(call, 1)?;
    let ranges: Vec<_> = call.arguments[2..]
        .iter()
        .map(|it| parse_range(it))
        .collect::<Option<_>>()
        .ok_or(Refusal::Usage)?;
    for index in call.targets(0)? {
        let Some(profile) = call.server.profile(index) else { continue };
        let number = call
            .server
            .rows::<KeyAdmin>()
            .iter()
            .map(|it| it.number.saturating_add(1))
            .max()
            .unwrap_or(0);
        save_key_admin(
            call,
            &KeyAdmin {
                name: profile.name,
                number,
                key_hash: profile.key_hash,
                level,
                ranges: ranges.clone(),
            },
        )?;
        call.server.client(index, |client| client.rights.grant(None));
    }
    Ok(())
}

fn change_key_level(call: &Invocation) -> Outcome {
    save_key_admin(call, &KeyAdmin { level: level(call, 1)?, ..call.row(0)? })
}

fn delete_key_admin(call: &Invocation) -> Outcome {
    let rule = call.server.settings().admindel_samelevel.0;
    require_rank(call, rule, call.row::<KeyAdmin>(0)?.level)?;
    call.answer(format!("{} is no longer an admin.", call.remove_row::<KeyAdmin>(0)?.name))
}

fn grant_level(call: &Invocation) -> Outcome {
    let level = call.choice(1, -1..=4, None)? as i8;
    call.each_target(|index| {
        call.server.client(index, |client| client.rights.grant(Some(level)));
    })
}

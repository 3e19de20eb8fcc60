//! Commands that stop a team or a player using objects, for the rest of the game.

use sappsim_halo::{ObjectKind, TagClass, TagId};
use sappsim_world::Team;

use super::Command;
use super::invocation::{Invocation, Outcome};
use crate::parts::restrictions::Restrictions;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("block_all_objects <player_expr> <block>", "Stops a player using any object.", |call| { let is_on = call.boolean(1)?; for_players(call, |it| it.set_all_objects(is_on)) }).inferred(),
    Command::new("block_all_vehicles <player_expr> <block>", "Stops a player entering vehicles.", |call| { let is_on = call.boolean(1)?; for_players(call, |it| it.set_all_vehicles(is_on)) }).inferred(),
    Command::new("block_object <player_expr> <tag_path>", "Stops a player using one kind of object.", |call| { let tags = object_tags(call, 1)?; for_players(call, |it| it.forbid(&tags)) }).inferred(),
    Command::new("disable_all_objects <team> <disable>", "Stops a team (0 both, 1 red, 2 blue) using any object.", |call| { let is_on = call.boolean(1)?; for_teams(call, call.team(0)?, |it| it.set_all_objects(is_on)) }),
    Command::new("disable_all_vehicles <team> <disable>", "Stops a team entering vehicles.", |call| { let is_on = call.boolean(1)?; for_teams(call, call.team(0)?, |it| it.set_all_vehicles(is_on)) }),
    Command::new("disable_object <tag_path> [team]", "Stops players using one kind of object.", |call| { let team = call.team(1)?; let tags = object_tags(call, 0)?; for_teams(call, team, |it| it.forbid(&tags)) }),
    Command::new("disabled_objects", "Lists what `disable_object` has disabled.", list),
    Command::new("enable_object <index or tag_path>", "Undoes `disable_object`.", enable),
    Command::new("unblock_object <player_expr> <tag_path>", "Undoes `block_object`.", |call| { let tags = object_tags(call, 1)?; for_players(call, |it| it.allow(&tags)) }).inferred(),
];

fn for_players(call: &Invocation, change: impl Fn(&mut Restrictions)) -> Outcome {
    call.each_target(|index| {
        call.server.client(index, |client| change(&mut client.restrictions));
    })
}

fn for_teams(call: &Invocation, only: Option<Team>, change: impl Fn(&mut Restrictions)) -> Outcome {
    for team in Team::BOTH.into_iter().filter(|&team| only.is_none_or(|only| only == team)) {
        change(call.server.this_game.borrow_mut().restrictions.of(team));
    }
    Ok(())
}

/// The object tags at a path. A grenade's path, for one, is both equipment and a projectile.
fn object_tags(call: &Invocation, position: usize) -> Outcome<Vec<TagId>> {
    let path = call.text(position)?;
    let found: Vec<_> = call.server.with(|state| {
        let tags = state.memory.tags();
        let is_usable = |id| {
            state.kind_of_tag(id).is_some_and(|kind| kind.is_item() || kind == ObjectKind::Vehicle)
        };
        tags.ids().filter(|&id| is_usable(id) && tags.has_path(id, path)).collect()
    });
    if found.is_empty() {
        let classes = [TagClass::WEAPON, TagClass::VEHICLE, TagClass::EQUIPMENT];
        Err(call.no_such_tag(format!("There is no object '{path}' in this map."), &classes, path))
    } else {
        Ok(found)
    }
}

fn enable(call: &Invocation) -> Outcome {
    let disabled = call.server.this_game.borrow().restrictions.list();
    let listed = call.parsed::<usize>(0).ok().and_then(|index| disabled.get(index));
    let tags = match listed {
        Some(&(tag, _)) => vec![tag],
        None => object_tags(call, 0)?,
    };
    for_teams(call, None, |it| it.allow(&tags))
}

fn list(call: &Invocation) -> Outcome {
    let disabled = call.server.this_game.borrow().restrictions.list();
    call.list_numbered(disabled.into_iter().map(|(tag, team)| {
        let path = call.server.with(|state| state.memory.tags().path(tag)).unwrap_or_default();
        format!("{path} ({})", team.map_or("both", Team::name))
    }))
}

//! What only shows or sounds. It is recorded, for specs to ask about.

use super::Parameter::{
    Audience, Boolean, Listed, MessageSound, Meter, OptionalNumber, Set, Slot, WaypointIcon, Word,
};
use super::{Call, Function, LASTING_TEXT, NUMBER, Owner, PLAYER, TEXT, done};
use crate::game::{Cue, Notice, PlayerSet, Run, Shown, slots_in};
use crate::names::{ENGINE_ICONS, INCIDENTS, Names, SOUNDS, WIDGET_ICONS};
use crate::program::{Argument, Type, Value};

const OF_OBJECT: Owner = Owner::Value(Type::Object);
const OF_PLAYER: Owner = Owner::Value(Type::Player);
const PRIORITIES: Names = Names::new("a waypoint priority", "low normal high blink");

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::action(Owner::Game, "show_message_to hud_post_message", &[Audience, MessageSound, TEXT], "It reaches the players' messages, and the console.", message),
    Function::action(Owner::Game, "play_sound_for", &[Audience, Listed(SOUNDS), Boolean], "", sound).recorded(),
    Function::action(Owner::Nobody, "send_incident", &[Listed(INCIDENTS), Audience, Audience, OptionalNumber], "", incident).recorded(),
    Function::action(Owner::Nobody, "insert_theater_film_marker saved_film_insert_marker", &[NUMBER, TEXT], "", cue).recorded(),
    Function::action(Owner::Nobody, "set_scenario_interpolator_state", &[NUMBER, NUMBER], "", interpolate).recorded(),
    Function::setter(OF_PLAYER, "set_objective_text set_round_card_title", &[LASTING_TEXT], "").recorded(),
    Function::setter(OF_PLAYER, "set_objective_allegiance_name set_round_card_text", &[LASTING_TEXT], "").recorded(),
    Function::setter(OF_PLAYER, "set_objective_allegiance_icon set_round_card_icon", &[Listed(ENGINE_ICONS)], "").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_visibility", &[Set], "Bots go for the waypoints that they see.").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_icon", &[WaypointIcon], "").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_priority", &[Word(PRIORITIES)], "").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_text", &[LASTING_TEXT], "").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_timer", &[Slot(Type::Timer)], "").recorded(),
    Function::setter(OF_OBJECT, "set_waypoint_range", &[NUMBER, NUMBER], "").recorded(),
    Function::setter(OF_OBJECT, "set_shape_visibility", &[Set], "").recorded(),
    Function::setter(OF_OBJECT, "set_progress_bar", &[Slot(Type::Timer), Set], "").recorded(),
    Function::setter(OF_OBJECT, "apply_shape_color_from_player_member", &[Slot(Type::Player)], "").recorded(),
    Function::setter(Owner::Widget, "set_text", &[LASTING_TEXT], "").recorded(),
    Function::setter(Owner::Widget, "set_value_text", &[LASTING_TEXT], "").recorded(),
    Function::setter(Owner::Widget, "set_icon", &[Listed(WIDGET_ICONS)], "").recorded(),
    Function::setter(Owner::Widget, "set_meter_params", &[Meter], "").recorded(),
    Function::action(Owner::Widget, "set_visibility", &[PLAYER, Boolean], "A widget shows until it is hidden.", show_widget).recorded(),
];

/// Keeps the call's arguments on its owner.
pub(super) fn keep(run: &mut Run, call: &Call) -> Option<Value> {
    let function = call.compiled.function;
    let key = function.name().trim_start_matches("set_");
    let has_set = function.parameters.last() == Some(&Set);
    let display = match function.owner {
        Owner::Widget => &mut run.widgets.get_mut(usize::from(widget(call)?))?.shown,
        _ => run.display(call.owner)?,
    };
    let kept = display.entry(key);
    let earlier = kept.last().map_or(PlayerSet::Default, Shown::set);
    kept.clear();
    for (position, argument) in call.compiled.arguments.iter().enumerate() {
        kept.push(match argument {
            Argument::Word(word) if has_set => {
                let change = (call.values[position + 1].player(), call.is_true(position + 2));
                kept.push(Shown::Set(earlier.after(word, change)));
                break;
            }
            Argument::Word(word) => Shown::Word(word),
            Argument::Text(format) => Shown::Text(format.clone()),
            // A meter follows its variables.
            Argument::Value(operand) if function.parameters == [Meter] => {
                Shown::Live(operand.clone())
            }
            Argument::Value(_) => Shown::Value(call.values[position]),
        });
    }
    None
}

fn widget(call: &Call) -> Option<u8> {
    (call.owner != Value::None).then(|| call.owner.number() as u8)
}

fn show_widget(run: &mut Run, call: &Call) -> Option<Value> {
    let hidden_from = &mut run.widgets[usize::from(widget(call)?)].hidden_from;
    let bit = 1 << call.values[0].player()?;
    *hidden_from = if call.is_true(1) { *hidden_from & !bit } else { *hidden_from | bit };
    None
}

/// The indices of the players that an argument stands for.
fn audience(run: &Run, call: &Call, position: usize) -> Vec<u8> {
    let members = match call.values[position] {
        _ if call.word(position) == "all_players" => run.present(),
        Value::Player(slot) => run.present() & 1 << slot,
        Value::None => 0,
        team => run.members(team),
    };
    slots_in(members).map(|slot| slot + 1).collect()
}

/// A name from a list, or the index that the script gave in its place.
fn listed(call: &Call, position: usize) -> String {
    Some(call.word(position))
        .filter(|word| !word.is_empty())
        .map_or_else(|| call.number(position).to_string(), String::from)
}

fn message(run: &mut Run, call: &Call) -> Option<Value> {
    sound(run, call);
    let to = audience(run, call, 0);
    let text = run.render(call.text(2)?)?;
    (!to.is_empty()).then(|| done(run.notify(Notice::Message { to, text })))?
}

fn sound(run: &mut Run, call: &Call) -> Option<Value> {
    let cue = Cue {
        kind: "sound",
        name: listed(call, 1),
        players: audience(run, call, 0),
        ..Cue::default()
    };
    (cue.name != "none").then(|| done(run.notify(Notice::Cue(cue))))?
}

fn incident(run: &mut Run, call: &Call) -> Option<Value> {
    let players = audience(run, call, 1);
    let targets = audience(run, call, 2);
    let detail = (call.compiled.arguments.len() > 3).then(|| call.number(3));
    done(run.notify(Notice::Cue(Cue {
        kind: "incident",
        name: listed(call, 0),
        players,
        targets,
        detail,
    })))
}

/// Scripts set these in every pass, so only a change is a cue.
fn interpolate(run: &mut Run, call: &Call) -> Option<Value> {
    let which = call.number(0).clamp(0, 255);
    let state = call.number(1);
    let is_change = run.interpolators.insert(which, state) != Some(state);
    let cue = Cue {
        kind: "interpolator",
        name: which.to_string(),
        detail: Some(state),
        ..Cue::default()
    };
    is_change.then(|| done(run.notify(Notice::Cue(cue))))?
}

/// Records a call that has nobody to show to, under its own name.
pub(super) fn cue(run: &mut Run, call: &Call) -> Option<Value> {
    let name =
        call.text(1).and_then(|text| run.render(text)).unwrap_or_else(|| call.word(0).into());
    let detail = (call.values[0] != Value::None).then(|| call.number(0));
    done(run.notify(Notice::Cue(Cue {
        kind: call.compiled.function.name(),
        name,
        detail,
        ..Cue::default()
    })))
}

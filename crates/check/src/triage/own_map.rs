//! The ways to move a play onto the map, or into the mode, that its script is written for.

use std::fmt;
use std::rc::Rc;

use sappsim_findings::{Finding, Gap, Kind};
use sappsim_lua::Coverage;

use crate::knowledge::Knowledge;
use crate::own_world::{Evidence, OTHER_VARIANT_NAMES, OwnWorld};
use crate::play::{Played, Runner, Scenario, Watch};
use crate::subject::Context;

/// Of the maps, and of the modes.
const MAX_NAMES_TRIED: usize = 2;
/// A script that searches the tags shows a path in one play, and its class only in the next.
const MAX_REPLAYS: usize = 3;

pub struct Move {
    world: Rc<OwnWorld>,
    map: Option<String>,
    mode: Option<String>,
}

/// Those that might mend `failure`.
pub fn moves(
    context: Context,
    knowledge: &Knowledge,
    failure: &Finding,
    played: &Played,
) -> Vec<Move> {
    let kinds = [Kind::LuaError, Kind::Crash, Kind::AfterUnsupported, Kind::UnsupportedCommand];
    if !kinds.contains(&failure.kind) {
        return Vec::new();
    }
    let world = Rc::new(world_asked_for(context, knowledge, played.scenario.clone()));
    if failure.kind == Kind::AfterUnsupported && !world.is_another_map() {
        return Vec::new();
    }
    let to = |map: Option<&String>, mode: Option<&String>| Move {
        world: world.clone(),
        map: map.cloned(),
        mode: mode.cloned(),
    };
    let mut moves = vec![to(None, None)];
    // A script that names stock maps is for them too, and has to cope with those that it lacks.
    let is_on_own_map = played.scenario.made_up.has_map(&played.scenario.map);
    if knowledge.vocabulary.maps.is_empty() && !is_on_own_map {
        moves.extend(world.maps.iter().take(MAX_NAMES_TRIED).map(|map| to(Some(map), None)));
    }
    let is_in_own_mode = world.modes.iter().any(|mode| *mode == played.scenario.variant);
    if !world.is_for_stock_modes && !is_in_own_mode {
        moves.extend(world.modes.iter().take(MAX_NAMES_TRIED).map(|mode| to(None, Some(mode))));
    }
    moves.retain(|own| own.apply(played.scenario.clone()) != played.scenario);
    moves
}

/// What is known of the script's world, and what it asks for in this play when it finds every tag.
fn world_asked_for(context: Context, knowledge: &Knowledge, mut game: Scenario) -> OwnWorld {
    let Knowledge { vocabulary, coverage, own_world, .. } = knowledge;
    if own_world.modes.is_open() {
        game.rename_variant(OTHER_VARIANT_NAMES[0]);
    }
    let mut world = own_world.clone();
    for _ in 0..MAX_REPLAYS {
        let traced = Rc::new(Coverage::with_tracing());
        traced.start_trace();
        let watch = Watch {
            coverage: Some(traced.clone()),
            gaps_answered_otherwise: vec![Gap::Tag],
            ..Watch::default()
        };
        let played = Runner::replay(context, &game, watch);
        let tags_before = world.tags.clone();
        for want in &played.wants {
            world.grant(want);
        }
        world.learn(
            traced.end_trace().comparisons.iter(),
            &Evidence { game: &game, vocabulary, coverage },
        );
        let is_furnished = game.made_up.tags.iter().eq(world.tags.iter());
        if !world.searches_tags() || (is_furnished && world.tags == tags_before) {
            break;
        }
        world.furnish(&mut game);
    }
    world
}

impl Move {
    pub fn apply(&self, mut scenario: Scenario) -> Scenario {
        self.world.furnish(&mut scenario);
        if let Some(own) = &self.map {
            scenario.rename_map(own);
            scenario.change_games(|map, _| map.clone_from(own));
        }
        if let Some(own) = &self.mode {
            scenario.rename_variant(own);
            scenario.change_games(|_, variant| variant.clone_from(own));
        }
        scenario
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.map, &self.mode) {
            (Some(map), _) => write!(f, "on a map named '{map}'"),
            (_, Some(mode)) => write!(f, "in a variant named '{mode}'"),
            _ => write!(f, "on a map that has what the script asks for"),
        }
    }
}

//! Has players hold, ride and be hurt by the tags that a script names.

use glam::Vec3;
use sappsim_halo::tags;
use sappsim_sim::MadeUpTag;
use sappsim_sim::players::Blow;

use super::{Explorer, Plan};
use crate::play::{Action, Play, SECOND, Scenario};

const TAGS_PER_PLAY: usize = 6;
const PLAYS_PER_EFFORT: usize = 8;
const WEAPON_THAT_CHARGES: &str = r"weapons\plasma pistol\plasma pistol";

type Scene = fn(&mut Play, &MadeUpTag);

const SCENES: [(&str, Scene); 6] = [
    ("weap", fight_with),
    ("vehi", ride),
    ("jpt!", hurt_with),
    ("eqip", put_beside_player),
    ("proj", put_beside_player),
    ("bipd", shoot_down),
];

impl Explorer<'_> {
    pub(super) fn use_named_things(&mut self) {
        let world = &self.knowledge.own_world;
        let mut named: Vec<_> = world.tags.iter().cloned().collect();
        for path in &self.knowledge.vocabulary.tag_paths {
            let stock = tags::stock_classes(path).into_iter();
            named.extend(stock.map(|class| MadeUpTag::new(class, path)));
        }
        let mut by_class: Vec<_> = SCENES
            .iter()
            .map(|&(class, scene)| {
                named
                    .iter()
                    .filter(move |tag| tag.class == class)
                    .map(move |tag| (tag.clone(), scene))
            })
            .collect();
        // The classes take turns, so that a long list of one does not use the whole budget.
        let mut scenes = Vec::new();
        for _ in 0..named.len() {
            scenes.extend(by_class.iter_mut().filter_map(Iterator::next));
        }
        scenes.truncate(TAGS_PER_PLAY * PLAYS_PER_EFFORT * self.effort());
        for pair in scenes.chunks(2 * TAGS_PER_PLAY) {
            if self.knowledge.coverage.is_complete() {
                return;
            }
            let plans = pair
                .chunks(TAGS_PER_PLAY)
                .map(|group| self.plan_for_things(group.to_vec()))
                .collect();
            self.play(plans);
        }
        self.charge_own_weapons();
    }

    /// Nothing says how a made-up weapon fires, so it is tried as one that charges too.
    fn charge_own_weapons(&mut self) {
        let mut game = self.fresh_game();
        self.knowledge.own_world.furnish(&mut game);
        let mut weapons = Vec::new();
        let own =
            game.made_up.tags.iter_mut().filter(|tag| tag.class == "weap" && tag.like.is_none());
        for weapon in own.take(TAGS_PER_PLAY) {
            weapon.like = Some(WEAPON_THAT_CHARGES.into());
            weapons.push((weapon.clone(), fight_with as Scene));
        }
        if !weapons.is_empty() && !self.knowledge.coverage.is_complete() {
            self.play(vec![plan_for_scenes(game, weapons)]);
        }
    }

    fn plan_for_things(&mut self, scenes: Vec<(MadeUpTag, Scene)>) -> Plan {
        let mut game = self.fresh_game();
        self.knowledge.own_world.furnish(&mut game);
        plan_for_scenes(game, scenes)
    }
}

fn plan_for_scenes(game: Scenario, scenes: Vec<(MadeUpTag, Scene)>) -> Plan {
    Plan::new(game, move |_, play| {
        for (tag, scene) in scenes {
            play.gather();
            scene(play, &tag);
            play.roles.rotate_left(1);
        }
        play.wait(SECOND);
        play.act(Action::Reload, SECOND);
        play.act(Action::Unload, 0);
    })
}

/// Makes the object beside the first player, and gives that player's number.
fn spawn(play: &mut Play, MadeUpTag { class, path, .. }: &MadeUpTag) -> Option<u8> {
    let number = play.runner.index_of(play.roles[0])?.number();
    play.configure(&format!("spawn {class} \"{path}\" {number}"));
    Some(number)
}

fn put_beside_player(play: &mut Play, tag: &MadeUpTag) {
    spawn(play, tag);
    play.wait(SECOND / 2);
}

/// Scripts watch such bipeds as they live and die.
fn shoot_down(play: &mut Play, biped: &MadeUpTag) {
    let shooter = play.roles[0];
    let Some(place) = play.position(shooter) else { return };
    spawn(play, biped);
    play.go_to(
        shooter,
        Some(place + Vec3::new(1.0, 0.0, 0.3)),
        "a place beside the biped",
        4 * SECOND,
    );
    play.aim_at(shooter, Some(place + Vec3::Z * 0.4), 1);
    play.press(shooter, &["fire"], 2 * SECOND);
    play.aim_at(shooter, Some(place), 1);
    play.press(shooter, &["grenade"], 12);
    play.wait(3 * SECOND);
    spawn(play, biped);
}

fn fight_with(play: &mut Play, weapon: &MadeUpTag) {
    let [holder, rival, ..] = play.roles;
    let Some(number) = spawn(play, weapon) else { return };
    play.wait(6);
    play.press(holder, &["action"], 6);
    play.press(holder, &["flashlight"], 3);
    spawn(play, weapon);
    play.configure(&format!("wdel {number}; wadd {number}"));
    play.approach(holder, rival, 3);
    play.press(holder, &["fire"], 24);
    play.press(holder, &["crouch", "zoom", "flashlight"], 3);
    play.press(holder, &["crouch", "fire"], 6);
    play.press(holder, &["secondary_fire"], 4);
    play.press(holder, &["reload"], 3);
    play.press(holder, &["melee"], 12);
    play.strike(rival, holder, Blow::leg_wound(), 2);
    play.kill(holder, rival, 3);
}

fn ride(play: &mut Play, vehicle: &MadeUpTag) {
    let [driver, rival, ally, _] = play.roles;
    let Some(number) = spawn(play, vehicle) else { return };
    play.configure(&format!("venter {number} 0"));
    play.wait(3);
    play.press(driver, &["forward", "fire"], 15);
    play.steer(driver);
    play.wait(2 * SECOND);
    play.press(driver, &["crouch", "flashlight"], 3);
    play.press(driver, &["jump", "grenade"], 3);
    if let Some(index) = play.runner.index_of(ally) {
        play.configure(&format!("venter {} 1", index.number()));
    }
    play.press(ally, &["fire"], 4);
    play.strike(rival, driver, Blow::leg_wound(), 2);
    play.press(ally, &["action"], 3);
    play.press(driver, &["action"], 6);
}

fn hurt_with(play: &mut Play, damage: &MadeUpTag) {
    let [attacker, rival, ally, _] = play.roles;
    let mut blow = Blow::wound_by(&damage.path);
    play.strike(attacker, rival, blow.clone(), 2);
    play.strike(attacker, ally, blow.clone(), 2);
    blow.is_lethal = true;
    play.strike(attacker, rival, blow, 3);
}

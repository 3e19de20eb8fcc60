//! One server with its scripts, and the things that a test does to it.

use std::rc::Rc;

use glam::Vec3;
use sappsim_halo::layout::object;
use sappsim_halo::memory::Field;
use sappsim_halo::{ObjectId, TICKS_PER_SECOND, TagClass, TagId};
use sappsim_lua::{Coverage, Drive, Host};
use sappsim_sapp::{Guess, JoinRefusal, Location, Newcomer, Record, Server};
use sappsim_world::{BodyPart, Damage, Input, Orders, PlayerIndex, State};

use crate::{InputError, Library, Options};

const BOT_NAMES: [&str; 16] = [
    "Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ironwood", "Juniper",
    "Kapok", "Larch", "Maple", "Nutmeg", "Oak", "Poplar",
];
/// A walk is given up when it has taken this long, and a second more for each unit of the way.
const WALK_SECONDS: f32 = 20.0;
/// Lethal damage is this many times what a victim has left, which no stock multiplier saves.
const OVERKILL: f32 = 10.0;

/// How to start a server, beyond the user's options.
pub struct Launch {
    /// Hears every record. It must not call the server.
    pub listener: Box<dyn Fn(Record)>,
    /// Files that scripts see under the root, by path.
    pub files: Vec<(String, Vec<u8>)>,
    pub coverage: Option<Rc<Coverage>>,
    pub reversed_guess: Option<Guess>,
    pub on_raw_pointer: Option<Rc<dyn Fn(Location)>>,
}

impl Launch {
    pub fn new(listener: impl Fn(Record) + 'static) -> Self {
        Self {
            listener: Box::new(listener),
            files: Vec::new(),
            coverage: None,
            reversed_guess: None,
            on_raw_pointer: None,
        }
    }
}

/// One blow. Whatever is left out is as one shot of the attacker's weapon would have it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hit {
    pub amount: Option<f32>,
    pub tag: Option<TagId>,
    pub part: BodyPart,
    pub is_backtap: bool,
}

pub struct Sim {
    pub server: Rc<Server>,
    pub scripts: Rc<Host>,
    options: Options,
}

impl Sim {
    /// A server with no game running and no script loaded.
    pub fn new(library: &Rc<Library>, options: &Options, launch: Launch) -> Self {
        // Files given under `sapp` make the root the profile, as they would on disk.
        let has_sapp = launch
            .files
            .iter()
            .any(|file| file.0.to_lowercase().split(['/', '\\']).next() == Some("sapp"));
        let profile = options.profile.as_deref().or(has_sapp.then_some(&options.root));
        let drive = Rc::new(Drive::for_server(&options.root, profile));
        launch.files.into_iter().for_each(|(path, content)| drive.add_file(&path, content));
        let (server, scripts) = Host::with_server(
            sappsim_sapp::Setup {
                edition: options.edition,
                seed: options.seed,
                catalog: Rc::new(library.catalog(options, &drive)),
                reversed_guess: launch.reversed_guess,
                listener: launch.listener,
            },
            sappsim_lua::Setup {
                drive,
                coverage: launch.coverage,
                on_raw_pointer: launch.on_raw_pointer,
            },
        );
        Self { server, scripts, options: options.clone() }
    }

    /// Starts the map and the variant of the options.
    pub fn start_game(&self) -> Result<(), InputError> {
        self.server
            .change_game(self.options.map(), self.options.variant())
            .map_err(InputError::Invalid)
    }

    pub fn wait(&self, seconds: f64) {
        self.tick((seconds * f64::from(TICKS_PER_SECOND)).round() as u64);
    }

    pub fn tick(&self, count: u64) {
        (0..count).take_while(|_| self.server.halted().is_none()).for_each(|_| self.server.tick());
    }

    /// Adds a player who plays by themselves. One without a name is given one.
    pub fn add_bot(&self, mut newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        if newcomer.name.is_empty() {
            let is_free = |name: &&str| {
                self.server.with(|state| state.connected().all(|other| state.name(other) != *name))
            };
            newcomer.name = BOT_NAMES.into_iter().find(is_free).unwrap_or_default().into();
        }
        self.server.join(newcomer).inspect(|&index| self.give_orders(index, Some(Orders::Play)))
    }

    pub fn give_orders(&self, index: PlayerIndex, orders: Option<Orders>) {
        self.server.with_world(|world| world.set_orders(index, orders));
    }

    /// Holds these controls until the next call, and takes them from a bot.
    pub fn hold(&self, index: PlayerIndex, input: Input) {
        self.give_orders(index, None);
        self.server.with(|state| state.set_input(index, input));
    }

    pub fn position(&self, index: PlayerIndex) -> Option<Vec3> {
        self.server.with(|state| Some(state.position(state.living(index)?.1)))
    }

    pub fn teleport(&self, index: PlayerIndex, position: Vec3) -> Option<()> {
        self.server
            .with(|state| state.living(index).map(|(_, biped)| state.teleport(biped, position)))
    }

    pub fn aim_at(&self, index: PlayerIndex, point: Vec3) -> Option<()> {
        self.server.with(|state| {
            state.living(index).map(|(_, biped)| state.aim(index, point - state.eye(biped)))
        })
    }

    pub fn part_position(&self, index: PlayerIndex, part: BodyPart) -> Option<Vec3> {
        self.server.with(|state| Some(state.part_position(state.living(index)?.1, part)))
    }

    /// Ticks until the player has walked to `goal`. Says whether they have got there.
    pub fn walk_to(&self, index: PlayerIndex, goal: Vec3) -> bool {
        let Some(start) = self.position(index) else { return false };
        let seconds = WALK_SECONDS + start.distance(goal).min(1000.0);
        self.give_orders(index, Some(Orders::WalkTo(goal)));
        for _ in 0..(seconds * TICKS_PER_SECOND as f32) as u32 {
            self.server.tick();
            if !self.server.with_world(|world| world.has_orders(index)) {
                return self.position(index).is_some();
            }
            if self.position(index).is_none() || self.server.halted().is_some() {
                break;
            }
        }
        self.hold(index, Input::default());
        false
    }

    /// Sends a blow down the real damage path. `None` is an attacker who is no player.
    pub fn damage(&self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) {
        let damage = self.server.with(|state| {
            let (_, target) = state.living(victim)?;
            let source = attacker.and_then(|index| state.living(index)).map(|(_, biped)| biped);
            let tag = hit.tag.or_else(|| usual_damage_tag(state, source, hit.is_backtap))?;
            let unowned = Damage::new(
                target.id,
                tag,
                hit.amount.unwrap_or_else(|| state.roll_damage(tag, 1.0)),
            );
            let source = source.map_or(ObjectId::NONE, |biped| biped.id);
            Some(Damage {
                causer: attacker,
                source,
                part: hit.part,
                is_backtap: hit.is_backtap,
                ..unowned
            })
        });
        damage.inspect(|&damage| self.server.engine().damage(damage));
    }

    /// Strikes one lethal blow. Says whether the victim has died of it, since scripts may spare them.
    pub fn kill(&self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) -> bool {
        let life = || self.server.with(|state| state.living(victim).map(|(_, biped)| biped));
        let Some(biped) = life() else { return false };
        let points = |share: Field<f32>, maximum: Field<f32>| {
            self.server.with(|state| state.get(biped, share).max(0.0) * state.get(biped, maximum))
        };
        let left =
            points(object::HEALTH, object::MAX_HEALTH) + points(object::SHIELD, object::MAX_SHIELD);
        self.damage(
            attacker,
            victim,
            Hit { amount: hit.amount.or(Some(left.max(1.0) * OVERKILL)), ..hit },
        );
        life() != Some(biped)
    }

    pub fn damage_tag(&self, path: &str) -> Option<TagId> {
        self.server
            .with(|state| state.memory.tags().find(TagClass::DAMAGE, &path.replace('/', "\\")))
    }
}

/// That of the attacker's shot or, if they have none, their melee. The dead have a grenade in the air.
fn usual_damage_tag(
    state: &State,
    attacker: Option<sappsim_world::Object>,
    is_melee: bool,
) -> Option<TagId> {
    let Some(attacker) = attacker else {
        return state.memory.tags().find(TagClass::DAMAGE, r"weapons\frag grenade\explosion");
    };
    let held = state.held_weapon(attacker).filter(|_| !is_melee);
    held.and_then(|held| state.shot_damage_tag(state.get(held, object::TAG)))
        .or(Some(state.melee_tag(attacker)))
}

//! What a script has done to the server that it ought to undo: patches to code, and objects.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use sappsim_halo::{Address, ObjectId, TICKS_PER_SECOND};
use sappsim_sapp::{Kind, Moment, Server};
use sappsim_world::{Object, Origin, State};

use super::Script;
use crate::raw::frames::{self, Frame};

/// An object is abandoned once it is older than this, both by the clock and in ticks.
const ABANDONED_SECONDS: f64 = 600.0;
const ABANDONED_TICKS: u64 = 90 * TICKS_PER_SECOND as u64;
/// One line may leave this many objects, and one for each player, from separate occasions.
const TOLERATED_OBJECTS: usize = 4;

type Site = Rc<[Frame]>;

struct Spawned {
    id: ObjectId,
    /// IDs start over with each map.
    game: u32,
    tick: u64,
    time: Moment,
    site: Site,
}

#[derive(Default)]
pub struct Leftovers {
    /// The byte that was at each patched address, and where the script first wrote it.
    patches: BTreeMap<Address, (u8, Site)>,
    /// Only those that the game never clears away by itself.
    objects: Vec<Spawned>,
    most_players: usize,
}

impl Leftovers {
    /// Call this before the write.
    pub fn note_patch(&mut self, state: &State, start: Address, size: usize) {
        let site: Site = frames::current(1).into();
        for (offset, byte) in (0..).zip(state.memory.read_bytes(start, size)) {
            self.patches.entry(start + offset).or_insert_with(|| (byte, site.clone()));
        }
    }

    pub fn note_object(&mut self, server: &Server, object: Object) {
        if !object.kind.is_item() && object.kind != sappsim_halo::ObjectKind::Projectile {
            let (game, site) =
                (server.with(|state| state.games_played()), frames::current(1).into());
            self.objects.push(Spawned {
                id: object.id,
                game,
                tick: server.uptime(),
                time: server.now(),
                site,
            });
        }
    }
}

impl Script {
    pub(super) fn report_patches(&self, server: &Server) {
        let patches = std::mem::take(&mut self.leftovers.borrow_mut().patches);
        for (address, (original, site)) in patches {
            if server.with(|state| state.memory.read::<u8>(address)) != original {
                let message = format!(
                    "the server's code at {address} is still patched after OnScriptUnload: write the old bytes back there"
                );
                self.report(Kind::PatchLeft, message, self.sandbox.locate(&site));
            }
        }
    }

    /// Warns of a line that goes on making objects which nothing ever destroys.
    pub(super) fn report_abandoned_objects(&self, server: &Server) {
        let mut occasions = BTreeMap::<_, (Site, BTreeSet<u64>)>::new();
        let leftovers = &mut *self.leftovers.borrow_mut();
        if leftovers.objects.is_empty() || !server.uptime().is_multiple_of(TICKS_PER_SECOND.into())
        {
            return;
        }
        server.with(|state| {
            let find = |it: &Spawned| {
                state.object(it.id).filter(|found| {
                    found.origin == Origin::Script && it.game == state.games_played()
                })
            };
            leftovers.objects.retain(|it| find(it).is_some());
            leftovers.most_players = leftovers.most_players.max(state.players().count());
        });
        let is_old = |it: &&Spawned| {
            it.tick + ABANDONED_TICKS <= server.uptime()
                && it.time.plus(ABANDONED_SECONDS) <= server.now()
        };
        for it in leftovers.objects.iter().filter(is_old) {
            let line = it.site.first().map(|frame| (frame.chunk.clone(), frame.line));
            occasions
                .entry(line)
                .or_insert_with(|| (it.site.clone(), BTreeSet::new()))
                .1
                .insert(it.tick);
        }
        for (site, ticks) in occasions
            .values()
            .filter(|it| it.1.len() > TOLERATED_OBJECTS.max(leftovers.most_players))
        {
            let message = format!(
                "objects made here on {} occasions are still there after 10 minutes: the game never clears \
                 vehicles, bipeds or scenery away, so they pile up until it runs out of room",
                ticks.len()
            );
            self.report(Kind::ObjectLeak, message, self.sandbox.locate(site));
        }
    }
}

//! Capture the flag, with its assault and single-flag forms.

use glam::Vec3;
use sappsim_halo::ObjectId;
use sappsim_halo::layout::{ctf, ctf_options, item, object, tag};
use sappsim_halo::map::marker;

use crate::{Engine, Object, Origin, Player, Spawn, State, Team};

const CAPTURE_RADIUS: f32 = 1.0;
/// A flag that lies this long goes home.
const RESET_TICKS: i32 = 510;
const GRABS: usize = 0;
const RETURNS: usize = 1;

impl Engine<'_> {
    pub(super) fn place_flags(self) {
        let is_single = self.with(|state| {
            for team in Team::BOTH {
                let stand =
                    state.markers(marker::CTF_FLAG).find(|stand| stand.usage == team as i16);
                state.set(
                    state.image.ctf,
                    ctf::STANDS.at(team as usize),
                    stand.map(|it| it.address).unwrap_or_default(),
                );
            }
            let period = state.option(ctf_options::SINGLE_FLAG_TICKS);
            state.set(state.image.ctf, ctf::SINGLE_FLAG_TICKS, period);
            period > 0
        });
        self.place_flag(Team::Red);
        if !is_single {
            self.place_flag(Team::Blue);
        }
    }

    fn place_flag(self, team: Team) -> Option<()> {
        let flag = self.spawn(self.with(|state| {
            let tag = state.get(state.global(tag::globals::MULTIPLAYER), tag::multiplayer::FLAG).id;
            Some(Spawn::new(tag, state.flag_stand(team)?, 0.0, Origin::Objective))
        })?)?;
        self.with(|state| {
            state.set(flag, object::TEAM, team as i16);
            state.set(state.image.ctf, ctf::FLAGS.at(team as usize), flag.id);
            state.send_flag_home(team, flag);
        });
        Some(())
    }

    pub(super) fn play_ctf(self) -> Vec<Player> {
        let scorers: Vec<_> = self.with(|state| {
            Team::BOTH.into_iter().filter_map(|team| state.watch_flag(team)).collect()
        });
        if let Some(next) = self.with(|state| state.end_single_flag_round(!scorers.is_empty())) {
            self.place_flag(next);
        }
        scorers
    }
}

impl State {
    /// Scripts move a base by writing through the stand's pointer.
    pub fn flag_stand(&self, team: Team) -> Option<Vec3> {
        let stand = self.get(self.image.ctf, ctf::STANDS.at(team as usize));
        (stand.0 != 0).then(|| self.memory.read(stand))
    }

    pub fn team_flag(&self, team: Team) -> Option<Object> {
        self.object(self.get(self.image.ctf, ctf::FLAGS.at(team as usize)))
    }

    pub(crate) fn is_flag_away(&self, team: Team) -> bool {
        self.get(self.image.ctf, ctf::FLAG_AWAY.at(team as usize))
    }

    /// The team whose flag `carriers` carry, to the stand of the team that is not its own.
    pub(crate) fn flag_carried_by(&self, carriers: Team) -> Team {
        if self.option(ctf_options::ASSAULT) { carriers } else { carriers.other() }
    }

    fn send_flag_home(&mut self, team: Team, flag: Object) {
        self.take_from_holder(flag);
        self.teleport(flag, self.flag_stand(team).unwrap_or_default());
        self.set(flag, object::VELOCITY, Vec3::ZERO);
        self.set_flag(flag, object::AT_REST, true);
        self.set(flag, item::IGNORED_OBJECT, ObjectId::NONE);
        self.set(self.image.ctf, ctf::FLAG_AWAY.at(team as usize), false);
    }

    /// Says whether the player takes the flag. Touching one that they guard may return it.
    pub(super) fn touch_flag(
        &mut self,
        toucher: Player,
        flag: Object,
        has_free_hands: bool,
    ) -> bool {
        let Some(owner) = Team::BOTH.into_iter().find(|&team| self.team_flag(team) == Some(flag))
        else {
            return false;
        };
        if owner == self.flag_carried_by(self.team(toucher.index)) {
            if has_free_hands && !self.is_flag_away(owner) {
                self.count_objective(toucher, GRABS);
            }
            return has_free_hands;
        }
        if self.is_flag_away(owner) && !self.option(ctf_options::FLAG_MUST_RESET) {
            self.count_objective(toucher, RETURNS);
            self.send_flag_home(owner, flag);
        }
        false
    }

    /// Returns whoever captures the team's flag in this tick.
    fn watch_flag(&mut self, owner: Team) -> Option<Player> {
        let flag = self.team_flag(owner)?;
        let Some(holder) = self.parent(flag) else {
            let idle_ticks = self.ticks().wrapping_sub(self.get(flag, item::LAST_HELD_TICK));
            if self.is_flag_away(owner) && idle_ticks > RESET_TICKS {
                self.send_flag_home(owner, flag);
            }
            return None;
        };
        self.set(self.image.ctf, ctf::FLAG_AWAY.at(owner as usize), true);
        let carrier = self
            .controller(holder)
            .filter(|it| self.flag_carried_by(self.team(it.index)) == owner)?;
        let is_at_goal =
            self.position(holder).distance(self.flag_stand(owner.other())?) < CAPTURE_RADIUS;
        let must_wait =
            self.option(ctf_options::FLAG_AT_HOME_TO_SCORE) && self.is_flag_away(owner.other());
        (is_at_goal && !must_wait).then(|| {
            self.add_score(carrier, 1, true);
            self.send_flag_home(owner, flag);
            carrier
        })
    }

    /// When a single flag's time is up or it is captured, removes it and returns whose is next.
    fn end_single_flag_round(&mut self, is_captured: bool) -> Option<Team> {
        let (globals, period) = (self.image.ctf, self.option(ctf_options::SINGLE_FLAG_TICKS));
        if period <= 0 {
            return None;
        }
        let owner = Team::BOTH[usize::from(self.get(globals, ctf::SINGLE_FLAG_TEAM)) % 2];
        let left = self.get(globals, ctf::SINGLE_FLAG_TICKS).saturating_sub(1).max(0);
        self.set(globals, ctf::SINGLE_FLAG_TICKS, left);
        // A round runs on while the flag is out.
        let runs_on = self.is_flag_away(owner) && !self.switches.forces_flag_reset;
        if !is_captured && (left > 0 || runs_on) {
            return None;
        }
        self.delete(self.get(globals, ctf::FLAGS.at(owner as usize)));
        self.set(globals, ctf::FLAGS, [ObjectId::NONE; 2]);
        self.set(globals, ctf::FLAG_AWAY, [false; 2]);
        self.set(globals, ctf::SINGLE_FLAG_TICKS, period);
        self.set(globals, ctf::SINGLE_FLAG_TEAM, owner.other() as u8);
        Some(owner.other())
    }
}

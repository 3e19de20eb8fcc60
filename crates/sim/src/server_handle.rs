//! The type of [`Sim::server`](crate::Sim::server).

use std::ops::Deref;
use std::rc::Rc;

use glam::Vec3;
use sappsim_sapp::{Accident, Hit, JoinRefusal, Newcomer, Server, SimulatedClients};
use sappsim_world::{BodyPart, Input, Orders, PlayerIndex};

/// A shared pointer to a server.
#[derive(Clone)]
pub struct ServerHandle(pub(crate) Rc<Server>);

impl Deref for ServerHandle {
    type Target = Rc<Server>;

    fn deref(&self) -> &Rc<Server> {
        &self.0
    }
}

/// Release 0.1 had the simulated clients' methods on the server, and programs may call them there.
#[doc(hidden)]
impl ServerHandle {
    pub fn add_bot(&self, newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        SimulatedClients::of(self).add_bot(newcomer)
    }

    pub fn give_orders(&self, index: PlayerIndex, orders: Option<Orders>) {
        SimulatedClients::of(self).give_orders(index, orders);
    }

    pub fn hold(&self, index: PlayerIndex, input: Input) {
        SimulatedClients::of(self).hold(index, input);
    }

    pub fn warp(&self, index: PlayerIndex, position: Vec3) -> Option<()> {
        SimulatedClients::of(self).warp(index, position)
    }

    pub fn aim_at(&self, index: PlayerIndex, point: Vec3) -> Option<()> {
        SimulatedClients::of(self).aim_at(index, point)
    }

    pub fn part_position(&self, index: PlayerIndex, part: BodyPart) -> Option<Vec3> {
        SimulatedClients::of(self).part_position(index, part)
    }

    pub fn strike(&self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) {
        SimulatedClients::of(self).strike(attacker, victim, hit);
    }

    pub fn strike_dead(
        &self,
        attacker: Option<PlayerIndex>,
        victim: PlayerIndex,
        hit: Hit,
    ) -> bool {
        SimulatedClients::of(self).strike_dead(attacker, victim, hit)
    }

    pub fn have_accident(&self, victim: PlayerIndex, accident: Accident) -> bool {
        SimulatedClients::of(self).have_accident(victim, accident)
    }
}

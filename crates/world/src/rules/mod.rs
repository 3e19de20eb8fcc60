//! The rules that every game type shares. Each function takes only the resources that it touches,
//! so that both the systems and the engine can call it. None asks the referee.

pub mod damage;
pub mod deaths;
pub mod explosions;
pub mod item_spots;
pub mod loadout;
pub mod post_game;
pub mod powerups;
pub mod respawn;
pub mod teams;
pub mod vehicle_sets;

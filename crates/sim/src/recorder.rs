//! Takes frames of one server, and notes what it says.

use std::cell::{Cell, RefCell};

use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{unit, variant};
use sappsim_halo::text::shortened;
use sappsim_report::replay::{Entry, Figure, Frame, Recording};
use sappsim_sapp::{Output, Record, Server};
use sappsim_world::{Object, Origin, Player, State};

use crate::{Detail, describe};

/// Past this, every other frame is dropped, so a recording's size does not grow with its length.
const MAX_FRAMES: usize = 1000;
const MAX_OBJECTS: usize = 300;
const MAX_ENTRY_LENGTH: usize = 1000;
const MAX_SOLIDS: usize = 50;
const MAX_ENTRIES: usize = 5000;
/// The steepest face that is drawn, as the upward part of its normal.
const MIN_UPWARDNESS: f32 = 0.2;

/// Give one to [`Launch`](crate::Launch), and [`finish`](Self::finish) it after the run.
#[derive(Default)]
pub struct Recorder {
    recording: RefCell<Recording>,
    /// A frame is taken every two to the power of this many ticks.
    halvings: Cell<u32>,
}

impl Recorder {
    pub fn hear(&self, record: &Record) {
        let kind = match &record.output {
            Output::Finding { finding } => {
                return self.add_finding(record.tick, &finding.to_string());
            }
            Output::Chat { .. } | Output::Message { .. } => "chat",
            Output::Event { .. } => "event",
            _ => "console",
        };
        let entries = &mut self.recording.borrow_mut().entries;
        if entries.len() < MAX_ENTRIES
            && let Some(text) = describe(&record.output, Detail::Everything)
        {
            let text = shortened(&text, MAX_ENTRY_LENGTH);
            entries.push(Entry { tick: record.tick, kind: kind.into(), text });
        }
    }

    /// Marks the latest tick as the one at which a test has failed.
    #[doc(hidden)]
    pub fn mark_failure(&self, text: &str) {
        let tick = self.recording.borrow().frames.last().map_or(0, |frame| frame.tick);
        self.add_finding(tick, text);
    }

    /// Findings have room after other entries have run out of it, and each is kept once.
    fn add_finding(&self, tick: u64, text: &str) {
        let entries = &mut self.recording.borrow_mut().entries;
        let text = shortened(text, MAX_ENTRY_LENGTH);
        if entries.len() < 2 * MAX_ENTRIES && entries.iter().all(|entry| entry.text != text) {
            entries.push(Entry { tick, kind: "finding".into(), text });
        }
    }

    pub(crate) fn before_tick(&self, server: &Server) {
        if server.uptime().trailing_zeros() >= self.halvings.get() {
            self.take_frame(server);
        }
    }

    pub(crate) fn take_frame(&self, server: &Server) {
        let recording = &mut *self.recording.borrow_mut();
        recording.frames.pop_if(|last| last.tick == server.uptime());
        if recording.frames.len() >= MAX_FRAMES {
            self.halvings.set(self.halvings.get() + 1);
            recording.frames.retain(|frame| frame.tick.trailing_zeros() >= self.halvings.get());
        }
        server.with(|state| {
            recording.maps.entry(state.level.map.name.clone()).or_insert_with(|| faces(state));
            recording.frames.push(frame(state, server.uptime()));
        });
    }

    pub fn finish(&self, title: String, has_failed: bool) -> Recording {
        Recording { title, has_failed, ..self.recording.take() }
    }
}

fn tenths(length: f32) -> i32 {
    (length * 10.0).round() as i32
}

fn faces(state: &State) -> Vec<[i32; 7]> {
    let mesh = &state.level.map.mesh;
    let visible = mesh.corners().enumerate().filter(|&(index, _)| !mesh.face(index).is_player_clip);
    let corners = visible.map(|(_, corners)| corners);
    let upward =
        corners.filter(|[a, b, c]| (b - a).cross(c - a).normalize_or_zero().z > MIN_UPWARDNESS);
    let mut faces: Vec<_> = upward
        .map(|[a, b, c]: [Vec3; 3]| {
            [a.x, a.y, b.x, b.y, c.x, c.y, (a.z + b.z + c.z) / 3.0].map(tenths)
        })
        .collect();
    faces.sort_by_key(|face| face[6]);
    faces
}

fn frame(state: &State, tick: u64) -> Frame {
    let mark = |object: Object| {
        let position = state.position(object);
        Some((symbol(state, object)?, tenths(position.x), tenths(position.y)))
    };
    let solids = state.solids().iter().take(MAX_SOLIDS);
    Frame {
        tick,
        map: state.level.map.name.clone(),
        game: state.game_type().map(|_| state.rule(variant::NAME).0).unwrap_or_default(),
        players: state.players().map(|player| figure(state, player)).collect(),
        objects: state.all_objects().filter_map(mark).take(MAX_OBJECTS).collect(),
        solids: solids.map(|solid| solid.corners().map(|at| [at.x, at.y].map(tenths))).collect(),
        background: state.clear_color.map(|channel| (channel * 255.0).round() as u8),
    }
}

fn figure(state: &State, player: Player) -> Figure {
    let at = state.living(player.index).map(|(_, biped)| {
        let position = state.position(biped);
        let heading = state.get(biped, unit::AIM).truncate().to_angle().to_degrees();
        [tenths(position.x), tenths(position.y), heading as i32]
    });
    Figure {
        name: state.name(player.index),
        team: if state.has_teams() { state.team(player.index).name() } else { "none" }.into(),
        score: state.score(player),
        at,
    }
}

/// The letter by which the page knows how to draw an object. Carried things and players have none.
fn symbol(state: &State, object: Object) -> Option<char> {
    if object.origin == Origin::Objective {
        return Some('f');
    }
    if state.parent(object).is_some() || state.controller(object).is_some() {
        return None;
    }
    Some(match object.kind {
        ObjectKind::Vehicle => 'v',
        ObjectKind::Projectile => 'p',
        _ if object.origin == Origin::Script => 's',
        // A real map has hundreds, which would leave no room for the rest.
        kind if kind.is_fixture() && state.level.map.has_all_tags => return None,
        _ => 'i',
    })
}

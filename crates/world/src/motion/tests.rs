use std::sync::Arc;

use proptest::prelude::*;
use sappsim_halo::map::{Map, Mesh};

use super::*;
use crate::Level;

const WALKER: BodyShape =
    BodyShape { radius: 0.2, nose: Vec3::ZERO, height: 0.7, step: 0.25, min_ground_z: 0.7 };
const CAR: BodyShape = BodyShape {
    radius: 0.55,
    nose: Vec3::new(0.38, 0.0, 0.0),
    height: 0.8,
    step: 0.4,
    min_ground_z: 0.6,
};
const CELLS: usize = 12;
const GRAVITY: f32 = 0.0036;

fn add_quad(mesh: &mut Mesh, corners: [Vec3; 4]) {
    let first = mesh.vertices.len() as u32;
    mesh.vertices.extend(corners);
    mesh.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
}

fn add_wall(mesh: &mut Mesh, from: Vec2, to: Vec2, [low, high]: [f32; 2]) {
    add_quad(mesh, [from.extend(low), to.extend(low), to.extend(high), from.extend(high)]);
}

fn terrain(mesh: Mesh) -> Terrain {
    Terrain::new(Arc::new(Level::new(Map { mesh, ..Map::default() })))
}

/// Tiles of one unit, each with its own height and tilt, so that lips and slopes lie between them.
#[derive(Debug)]
struct RoughGround {
    tiles: Vec<[f32; 3]>,
    /// A wall with no thickness runs along x = this.
    wall_x: f32,
}

impl RoughGround {
    fn height(&self, tile: [usize; 2], at: Vec2) -> f32 {
        let [base, tilt_x, tilt_y] = self.tiles[tile[1] * CELLS + tile[0]];
        base + tilt_x * (at.x - tile[0] as f32) + tilt_y * (at.y - tile[1] as f32)
    }

    fn height_at(&self, at: Vec2) -> f32 {
        self.height([at.x, at.y].map(|it| (it as usize).min(CELLS - 1)), at)
    }

    fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::default();
        let square = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
        for tile in (0..CELLS * CELLS).map(|it| [it % CELLS, it / CELLS]) {
            let outline = square.map(|it| it + Vec2::new(tile[0] as f32, tile[1] as f32));
            let top = outline.map(|it| it.extend(self.height(tile, it)));
            add_quad(&mut mesh, top);
            for side in 0..4 {
                let [from, to] = [top[side], top[(side + 1) % 4]];
                add_quad(&mut mesh, [from.with_z(-9.0), to.with_z(-9.0), to, from]);
            }
        }
        let fence = square.map(|it| it * (CELLS as f32 - 0.2) + 0.1);
        let sky = square.map(|it| it * 6000.0 - 3000.0);
        for side in 0..4 {
            add_wall(&mut mesh, fence[(side + 1) % 4], fence[side], [-9.0, 40.0]);
            add_wall(&mut mesh, sky[(side + 1) % 4], sky[side], [-9.0, 900.0]);
        }
        add_quad(&mut mesh, [3, 2, 1, 0].map(|it| fence[it].extend(40.0)));
        add_wall(
            &mut mesh,
            Vec2::new(self.wall_x, 0.0),
            Vec2::new(self.wall_x, 12.0),
            [-9.0, 40.0],
        );
        mesh
    }
}

fn rough_ground() -> impl Strategy<Value = RoughGround> {
    let tile = (0.0..0.5f32, -1.2..1.2f32, -1.2..1.2f32).prop_map(<[f32; 3]>::from);
    (prop::collection::vec(tile, CELLS * CELLS), 6.0..9.0f32)
        .prop_map(|(tiles, wall_x)| RoughGround { tiles, wall_x })
}

fn push() -> impl Strategy<Value = Vec3> {
    let speed = prop_oneof![4 => Just(0.075), 2 => 0.1..0.6f32, 1 => 1.0..40.0f32];
    (speed, prop::array::uniform3(-1.0..1.0f32)).prop_map(|(speed, it)| Vec3::from(it) * speed)
}

/// Moves with a steady horizontal velocity, and falls.
fn walk(terrain: &Terrain, from: Vec3, velocity: Vec2, ticks: u32) -> Vec3 {
    let mut motion = Motion::new(from, Vec3::ZERO, true);
    for _ in 0..ticks {
        let fall = if motion.ground.is_some() { 0.0 } else { motion.velocity.z - GRAVITY };
        motion = Motion::new(motion.position, velocity.extend(fall), motion.ground.is_some());
        motion.advance(terrain, WALKER);
    }
    motion.position
}

fn floor() -> Mesh {
    let mut mesh = Mesh::default();
    add_quad(
        &mut mesh,
        [(-9, -9), (9, -9), (9, 9), (-9, 9)].map(|(x, y)| Vec3::new(x as f32, y as f32, 0.0)),
    );
    mesh
}

#[test]
fn a_slope_behind_a_low_lip_is_climbed() {
    let mut mesh = floor();
    add_wall(&mut mesh, Vec2::new(1.0, 9.0), Vec2::new(1.0, -9.0), [0.0, 0.24]);
    let corners = [(1.0, -9.0, 0.24), (3.0, -9.0, 2.0), (3.0, 9.0, 2.0), (1.0, 9.0, 0.24)];
    add_quad(&mut mesh, corners.map(Vec3::from));
    let end = walk(&terrain(mesh), Vec3::ZERO, Vec2::X * 0.075, 30);
    assert!(end.x > 1.8 && (end.z - (0.24 + (end.x - 1.0) * 0.88)).abs() < 0.01, "{end}");
}

#[test]
fn a_slit_narrower_than_the_body_stops_it_and_a_doorway_does_not() {
    for (half_width, passes) in [(0.1, false), (0.3, true)] {
        let mut mesh = floor();
        add_wall(&mut mesh, Vec2::new(1.0, 9.0), Vec2::new(1.0, half_width), [0.0, 3.0]);
        add_wall(&mut mesh, Vec2::new(1.0, -half_width), Vec2::new(1.0, -9.0), [0.0, 3.0]);
        let end = walk(&terrain(mesh), Vec3::ZERO, Vec2::X * 0.075, 40);
        assert_eq!(end.x > 1.0, passes, "{end}");
    }
}

proptest! {
    #![proptest_config(crate::seeded_cases())]

    #[test]
    fn a_body_never_ends_on_the_other_side_of_a_surface(
        ground in rough_ground(),
        pushes in prop::collection::vec(push(), 25),
        is_car: bool,
    ) {
        let terrain = terrain(ground.mesh());
        let shape = if is_car { CAR } else { WALKER };
        let mut motion = Motion::new(Vec3::new(3.5, 5.5, 4.0), Vec3::ZERO, false);
        for (push, tick) in pushes.into_iter().flat_map(|push| (0..12).map(move |tick| (push, tick))) {
            let rise = if tick == 0 && push.length() > 0.3 { push.z } else { motion.velocity.z - 0.03 };
            motion = Motion::new(motion.position, push.with_z(rise), motion.ground.is_some());
            motion.advance(&terrain, shape);
            motion.nudge(&terrain, shape, Vec3::Z.cross(push) * f32::from(tick == 5));

            let knee = motion.position + Vec3::Z * shape.step;
            let is_fenced = knee.cmpgt(Vec3::new(0.1, 0.1, -9.0)).all()
                && knee.cmplt(Vec3::new(ground.wall_x, CELLS as f32 - 0.1, 40.0)).all();
            prop_assert!(is_fenced, "{knee}");
            prop_assert!(knee.z > ground.height_at(knee.truncate()), "{knee}");
        }
    }
}

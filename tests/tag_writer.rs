//! Writes a small tag folder, since no author's can be shipped.
//!
//! Sizes and offsets are spelt out here, so that they test the reader's own table.

use std::collections::BTreeMap;
use std::f32::consts::FRAC_PI_2;

use glam::Vec3;

pub const SCENARIO: &str = "levels/keep/keep.scenario";

const TWO_SIDED: u8 = 1;
const INVISIBLE: u8 = 2;
const CLIMBABLE: u8 = 4;
const BREAKABLE: u8 = 8;

/// A struct's own bytes, and what each of its fields points to.
#[derive(Clone)]
struct Struct {
    bytes: Vec<u8>,
    tails: BTreeMap<usize, Vec<u8>>,
}

fn blank(size: usize) -> Struct {
    Struct { bytes: vec![0; size], tails: BTreeMap::new() }
}

fn serialize(structs: &[Struct]) -> Vec<u8> {
    let own = structs.iter().flat_map(|it| &it.bytes);
    own.chain(structs.iter().flat_map(|it| it.tails.values().flatten())).copied().collect()
}

impl Struct {
    fn raw(mut self, offset: usize, bytes: &[u8]) -> Self {
        self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
        self
    }

    fn shorts(self, offset: usize, values: &[i16]) -> Self {
        self.raw(offset, &values.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<_>>())
    }

    fn words(self, offset: usize, values: &[u32]) -> Self {
        self.raw(offset, &values.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<_>>())
    }

    fn floats(self, offset: usize, values: &[f32]) -> Self {
        self.words(offset, &values.iter().map(|it| it.to_bits()).collect::<Vec<_>>())
    }

    fn refer(mut self, offset: usize, class: &str, path: &str) -> Self {
        self.tails.insert(offset, format!("{path}\0").into());
        self.raw(offset, class.as_bytes()).words(offset + 8, &[path.len() as u32])
    }

    fn block(mut self, offset: usize, elements: &[Struct]) -> Self {
        self.tails.insert(offset, serialize(elements));
        self.words(offset, &[elements.len() as u32])
    }

    fn file(self, class: &str) -> Vec<u8> {
        serialize(&[blank(0x40).raw(0x24, class.as_bytes()).raw(0x3C, b"blam"), self])
    }
}

/// Its corners, anticlockwise from the open side, and its flags.
type Quad = ([Vec3; 4], u8);

/// The faces towards -x, +x, -y, +y, -z and +z.
fn solid(low: [f32; 3], high: [f32; 3]) -> Vec<Quad> {
    let corner =
        |bits: usize| Vec3::from(std::array::from_fn(|axis| [low, high][bits >> axis & 1][axis]));
    let faces =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    faces.map(|face| (face.map(corner), 0)).into()
}

fn room(low: [f32; 3], high: [f32; 3]) -> Vec<Quad> {
    solid(low, high).into_iter().map(|([a, b, c, d], flags)| ([d, c, b, a], flags)).collect()
}

/// A sheet across x, from `y` to two units further.
fn sheet(x: f32, y: f32, flags: u8) -> Vec<Quad> {
    let faces = solid([x, y, 0.0], [x, y + 2.0, 2.0]).into_iter().take(2);
    faces.map(|(corners, _)| (corners, flags | TWO_SIDED)).collect()
}

fn collision_bsp(quads: &[Quad]) -> Struct {
    let (mut surfaces, mut edges, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (corners, flags)) in (0..).zip(quads) {
        surfaces.push(blank(0xC).words(4, &[index * 4]).raw(8, &[*flags]));
        for (side, corner) in (0..).zip(corners) {
            let [own, next] = [side, (side + 1) % 4].map(|it| index * 4 + it);
            edges.push(blank(0x18).words(0, &[own, next, next, u32::MAX, index, u32::MAX]));
            vertices.push(blank(0x10).floats(0, &corner.to_array()));
        }
    }
    blank(0x60).block(0x3C, &surfaces).block(0x48, &edges).block(0x54, &vertices)
}

fn bsp(quads: &[Quad]) -> Vec<u8> {
    // What is only drawn has to be passed over, with the reference inside it.
    let lightmap = blank(0x20).block(0x14, &[blank(0x100).refer(0, "senv", r"keep\drawn")]);
    let main = blank(0x288).floats(0x14, &[7.0]).block(0xB0, &[collision_bsp(quads)]);
    main.block(0x104, &[lightmap]).file("sbsp")
}

fn hall() -> Vec<Quad> {
    let mut tower = solid([8.0, -2.0, -1.0], [12.0, 2.0, 3.0]);
    tower[0].1 = CLIMBABLE;
    let pillar = solid([14.0, 14.0, -1.0], [18.0, 18.0, 6.0]);
    let ledge = solid([-12.0, 10.0, -1.0], [-6.0, 16.0, 0.55]);
    let far_sky = room([3000.0; 3], [3100.0; 3]);
    let sheets = [sheet(-4.0, 4.0, BREAKABLE), sheet(-4.0, -6.0, INVISIBLE)].concat();
    [room([-20.0, -20.0, 0.0], [20.0, 20.0, 12.0]), tower, pillar, ledge, far_sky, sheets].concat()
}

fn scenario(has_spawns: bool) -> Vec<u8> {
    let spawn = |x, team| blank(0x34).floats(0, &[x, -8.0, 0.0]).shorts(0x10, &[team, 0, 12]);
    let spawns = [spawn(-14.0, 0), spawn(14.0, 1)];
    let marker =
        |kind, usage, at: [f32; 3]| blank(0x94).floats(0, &at).shorts(0x10, &[kind, usage]);
    let markers = [
        marker(0, 0, [-15.0, 0.0, -0.1]),
        marker(0, 1, [10.0, 0.0, 3.0]),
        marker(3, 0, [-15.0, -15.0, 0.0]),
        marker(3, 1, [15.0, -15.0, 0.0]),
        marker(3, 32, [16.0, 16.0, 6.0]),
        marker(4, 0, [-10.0, -10.0, 0.0]),
        marker(4, 1, [10.0, -10.0, 0.0]),
        marker(6, 0, [0.0, 15.0, 0.3]),
        marker(7, 0, [16.0, 16.0, 6.0]),
    ];
    let placed = |size, name, at: [f32; 3]| blank(size).shorts(2, &[name]).floats(8, &at);
    let fallen_post = placed(0x48, 0, [0.0, -8.0, 0.5]).floats(0x1C, &[FRAC_PI_2]);
    let palette = |class, path| [blank(0x30).refer(0, class, path)];
    let bsps =
        ["hall", "pit"].map(|it| blank(0x20).refer(0x10, "sbsp", &format!(r"levels\keep\{it}")));
    blank(0x5B0)
        .shorts(0x3C, &[1])
        .block(0x204, &[blank(0x24).raw(0, b"post")])
        .block(0x210, &[fallen_post])
        .block(0x21C, &palette("scen", r"keep\post"))
        .block(0x234, &palette("bipd", r"keep\missing"))
        .block(0x24C, &palette("vehi", r"keep\cart"))
        .block(0x27C, &[palette("weap", r"keep\cannon"), palette("weap", r"keep\laser")].concat())
        .block(0x294, &[placed(0x40, -1, [0.0, 8.0, 0.0])])
        .block(0x2A0, &palette("mach", r"keep\door"))
        .block(0x354, if has_spawns { &spawns } else { &[] })
        .block(0x378, &markers)
        .block(0x5A4, &bsps)
        .file("scnr")
}

/// Its second node is one unit up and turned to the left, and the seat is one unit along that.
fn cart_model() -> Vec<u8> {
    let turn = 0.5f32.sqrt();
    let root = blank(0x9C).shorts(0x24, &[-1]).floats(0x34, &[0.0, 0.0, 0.0, 1.0]);
    let mast = blank(0x9C).floats(0x28, &[0.0, 0.0, 1.0, 0.0, 0.0, -turn, turn]);
    let seat = blank(0x50).raw(0, b"driver").shorts(0x20, &[1]).floats(0x34, &[1.0]);
    let region = blank(0x4C).block(0x40, &[blank(0x58).block(0x4C, &[seat])]);
    blank(0xE8).block(0xB8, &[root, mast]).block(0xC4, &[region]).file("mod2")
}

fn weapon(magazine: Struct, trigger: Struct) -> Vec<u8> {
    let trigger = trigger.shorts(0x22, &[1]).shorts(0x6E, &[1]).refer(0x94, "proj", r"keep\shell");
    blank(0x508).block(0x4F0, &[magazine]).block(0x4FC, &[trigger]).file("weap")
}

fn weapons() -> [(&'static str, Vec<u8>); 5] {
    let magazine = blank(0x70).shorts(6, &[90, 90, 30]).shorts(0x18, &[30]);
    let chambered = magazine.clone().words(0, &[2]).floats(0x1C, &[2.0]);
    // It vanishes, unless it strikes steeply.
    let response = blank(0xA0).shorts(0x24, &[1]).floats(0x2C, &[0.8, 1.6]);
    let shell = blank(0x24C).refer(0x1AC, "effe", r"keep\blast").floats(0x1E4, &[30.0, 30.0]);
    let event = blank(0x44).block(0x2C, &[blank(0x68).refer(0x18, "jpt!", r"keep\blast")]);
    let mut multipliers = [1.0; 33];
    multipliers[24] = 0.5;
    let blast =
        blank(0x2A0).floats(0, &[2.0, 2.0]).floats(0x1D0, &[10.0; 3]).floats(0x200, &multipliers);
    [
        ("keep/cannon.weapon", weapon(chambered, blank(0x114))),
        ("keep/laser.weapon", weapon(magazine, blank(0x114).floats(0x48, &[1.0]))),
        ("keep/shell.projectile", shell.block(0x240, &vec![response; 33]).file("proj")),
        ("keep/blast.effect", blank(0x40).block(0x34, &[event]).file("effe")),
        ("keep/blast.damage_effect", blast.file("jpt!")),
    ]
}

/// Each file of the folder, by its path in there. The first is the scenario.
pub fn keep() -> Vec<(&'static str, Vec<u8>)> {
    let post =
        blank(0x40).block(0x34, &[collision_bsp(&solid([-0.5, -0.5, 0.0], [0.5, 0.5, 3.0]))]);
    let solid_object = |size| blank(size).floats(4, &[1.0]).refer(0x70, "coll", r"keep\post");
    let seat = blank(0x11C).words(0, &[4]).raw(0x24, b"Driver");
    let cart =
        blank(0x3F0).floats(4, &[1.0]).refer(0x28, "mode", r"keep\cart").block(0x2E4, &[seat]);
    let skin = blank(0x298).floats(8, &[100.0]).block(0x234, &[blank(0x48).shorts(0x24, &[24])]);
    let mut files = vec![
        (SCENARIO, scenario(true)),
        ("levels/keep/empty.scenario", scenario(false)),
        ("levels/keep/hall.scenario_structure_bsp", bsp(&hall())),
        (
            "levels/keep/pit.scenario_structure_bsp",
            bsp(&solid([-20.0, -20.0, -2.0], [0.0, 20.0, -1.0])),
        ),
        ("keep/post.scenery", solid_object(0x1FC).file("scen")),
        ("keep/door.device_machine", solid_object(0x324).file("mach")),
        ("keep/post.model_collision_geometry", blank(0x298).block(0x28C, &[post]).file("coll")),
        ("keep/cart.vehicle", cart.file("vehi")),
        ("keep/cart.gbxmodel", cart_model()),
        ("characters/cyborg/cyborg.model_collision_geometry", skin.file("coll")),
    ];
    files.extend(weapons());
    files
}

//! The Rust half of what specs ask of objects, tags and Megalo. Requests and answers are JSON.

use glam::Vec3;
use mlua::serde::SerializeOptions;
use mlua::{Lua, LuaSerdeExt};
use sappsim_blamite::{Color, Hsv, Scene, WorldObject};
use sappsim_halo::ObjectId;
use sappsim_megalo::{Game, Placement, Subject};
use sappsim_sim::Sim;
use sappsim_world::{Engine, PlayerIndex};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::bindings;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Find(Key),
    Pose(Key),
    SetPosition(Key, [f32; 3]),
    SetRotation(Key, [f32; 3]),
    SetScale(Key, [f32; 3]),
    Tag {
        path: String,
        field: Option<String>,
    },
    SetField {
        path: String,
        field: String,
        #[serde(default)]
        value: Json,
    },
    Poke(String),
    ToHsv(Color),
    ToRgb(Hsv),
    Megalo(GameRequest),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Key {
    Id(u32),
    Path(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum GameRequest {
    Get(Reference),
    Set(Reference),
    Objects { label: Option<String> },
    Place(Placement),
    Describe(u32),
    Hud(i64),
    Cues {},
    MigrateHost(bool),
}

#[derive(Deserialize)]
struct Reference {
    text: String,
    player: Option<i64>,
    object: Option<u32>,
    #[serde(default)]
    value: Json,
}

type Answer = Result<Json, Box<dyn std::error::Error>>;

pub fn call(sim: &Sim, lua: &Lua, request: mlua::Value) -> mlua::Result<mlua::Value> {
    let request = bindings::deserialize(lua, request)?;
    let as_nil = SerializeOptions::new().serialize_unit_to_null(false).set_array_metatable(false);
    lua.to_value_with(&answer(sim, request).map_err(mlua::Error::runtime)?, as_nil)
}

fn answer(sim: &Sim, request: Request) -> Answer {
    match request {
        Request::Megalo(request) => {
            let answer = sim.with_megalo(|game, engine| ask_game(game, engine, request));
            answer.ok_or("this server runs no Megalo script")?
        }
        other => sim.with_scene(|scene| ask_scene(scene, other)),
    }
}

fn find<'a>(scene: &'a mut Scene, key: &Key) -> Result<WorldObject<'a>, String> {
    match key {
        Key::Id(id) => scene.object_with_id(ObjectId(*id)).ok_or("the object is gone".into()),
        Key::Path(path) => scene.expect_object(path).map_err(|error| error.0),
    }
}

fn ask_scene(scene: &mut Scene, request: Request) -> Answer {
    Ok(match request {
        Request::Find(key) => match find(scene, &key) {
            Ok(found) => json!({ "is_found": true, "number": found.id().map(|id| id.0) }),
            Err(reason) => json!({ "reason": reason }),
        },
        Request::Pose(key) => {
            let found = find(scene, &key)?;
            let [forward, up] =
                [Vec3::X, Vec3::Z].map(|axis| (found.orientation() * axis).to_array());
            let [position, rotation, scale] =
                [found.position(), found.rotation(), found.scale()].map(|it| it.to_array());
            json!({ "position": position, "rotation": rotation, "scale": scale, "forward": forward, "up": up })
        }
        Request::SetPosition(key, numbers) => {
            json!(find(scene, &key)?.set_position(numbers.into())?)
        }
        Request::SetRotation(key, numbers) => {
            json!(find(scene, &key)?.set_rotation(numbers.into())?)
        }
        Request::SetScale(key, numbers) => json!(find(scene, &key)?.set_scale(numbers.into())?),
        Request::Tag { path, field } => {
            let tag = scene.tag(&path)?;
            field.map_or(Ok(Json::Null), |field| tag.get(&field))?
        }
        Request::SetField { path, field, value } => json!(scene.tag(&path)?.set(&field, value)?),
        Request::Poke(path) => json!(scene.poke_tag(&path)?),
        Request::ToHsv(color) => json!(color.to_hsv()),
        Request::ToRgb(color) => json!(color.to_rgb()),
        Request::Megalo(_) => Json::Null,
    })
}

fn ask_game(game: &mut Game, engine: Engine, request: GameRequest) -> Answer {
    let index = |number| PlayerIndex::from_number(number).ok_or("there is no such player");
    let subject = |it: &Reference| match (it.player, it.object) {
        (Some(number), _) => index(number).map(Subject::Player),
        (_, Some(id)) => Ok(Subject::Object(ObjectId(id))),
        _ => Ok(Subject::Nobody),
    };
    let object = |id: ObjectId| json!({ "id": id.0 });
    Ok(match request {
        GameRequest::Get(it) => game.get(engine, subject(&it)?, &it.text)?,
        GameRequest::Set(it) => json!(game.set(engine, subject(&it)?, &it.text, &it.value)?),
        GameRequest::Objects { label } => {
            game.objects(engine, label.as_deref())?.into_iter().map(object).collect()
        }
        GameRequest::Place(placement) => object(game.place(engine, &placement)?),
        GameRequest::Describe(id) => json!(game.describe(engine, ObjectId(id))),
        GameRequest::Hud(number) => game.hud(engine, index(number)?),
        GameRequest::Cues {} => json!(Vec::from_iter(game.cues())),
        GameRequest::MigrateHost(is_double) => json!(game.migrate_host(engine, is_double)),
    })
}

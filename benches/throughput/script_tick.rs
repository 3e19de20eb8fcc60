//! One script's tick through our API, and through plain mlua closures over the same server.

use std::path::Path;

use mlua::{Function, Lua, MultiValue};
use sappsim::Sim;
use sappsim_halo::memory::GAME_STATE;
use sappsim_halo::memory::{self, Value};
use sappsim_halo::{Address, Memory, tags};
use sappsim_sapp::Callback;
use sappsim_world::PlayerIndex;

use crate::{Outcome, Row, best_of, time_each, world};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/throughput/reader.lua");
const TICKS: u32 = 20_000;

pub fn reads_and_variables() -> Outcome<Vec<Row>> {
    let sim = world::idle_server(&sappsim::library(), 16)?;
    sim.scripts.start(Path::new(SCRIPT));
    let lua = with_plain_closures(&sim)?;
    let on_tick: Function = lua.globals().get("OnTick")?;
    let times = best_of(|| {
        Ok([
            time_each(TICKS, || _ = sim.server.scripts().raise(Callback::Tick, &[])),
            time_each(TICKS, || _ = on_tick.call::<()>(())),
        ])
    })?;
    let own: f64 =
        lua.unpack_multi(sim.scripts.call_with("reader", "LastSum", &MultiValue::new(), &lua)?)?;
    if own != lua.globals().get::<mlua::Function>("LastSum")?.call::<f64>(())? {
        return Err("the two have not read the same values".into());
    }
    Ok(vec![Row::of("128 reads and 16 get_var / plain mlua closures", times, 0.33)])
}

fn with_plain_closures(sim: &Sim) -> mlua::Result<Lua> {
    fn reader<T: Value + Into<f64>>(lua: &Lua, sim: &Sim) -> mlua::Result<Function> {
        let mut memory = Memory::for_server();
        sim.server.with(|state| {
            let length = (tags::SPACE.start.0 - GAME_STATE.0) as usize;
            memory.copy_pages_from(&state.memory, Address::NULL..memory::END);
            memory.write_bytes(GAME_STATE, &state.memory.read_bytes(GAME_STATE, length));
        });
        lua.create_function(move |_, address| Ok(memory.read::<T>(Address(address)).into()))
    }
    let lua = Lua::new();
    let server = sim.server.clone();
    let get_var = lua.create_function(move |_, (index, text): (i64, mlua::BorrowedStr)| {
        Ok(server.read_variables(&text, PlayerIndex::from_number(index)))
    })?;
    let server = sim.server.clone();
    let get_dynamic_player = lua.create_function(move |_, index| {
        let index = PlayerIndex::from_number(index);
        Ok(server.with(|state| Some(state.living(index?)?.1.address.0)))
    })?;
    for (name, function) in [
        ("read_float", reader::<f32>(&lua, sim)?),
        ("read_dword", reader::<u32>(&lua, sim)?),
        ("read_word", reader::<u16>(&lua, sim)?),
        ("read_byte", reader::<u8>(&lua, sim)?),
        ("get_var", get_var),
        ("get_dynamic_player", get_dynamic_player),
    ] {
        lua.globals().set(name, function)?;
    }
    lua.load("cb, register_callback = {}, function() end").exec()?;
    lua.load(Path::new(SCRIPT)).exec()?;
    lua.load("OnScriptLoad()").exec()?;
    Ok(lua)
}

std = "luajit"
max_line_length = 120
exclude_files = { "target" }

local function words(text)
  local list = {}
  for word in text:gmatch("%S+") do
    list[#list + 1] = word
  end
  return list
end

local manual = assert(io.open("tests/manual/functions.txt")):read("*a")
stds.sapp = { read_globals = words(manual .. " cb halo_type lua_api_version pid sapp_version") }
local busted = "describe context insulate expose it test spec pending finally spy stub mock match before_each after_each"
local setups = " setup teardown lazy_setup lazy_teardown strict_setup strict_teardown"
stds.spec = { read_globals = words("sim " .. busted .. setups) }
stds.spec.read_globals.assert = { other_fields = true }

-- These have bugs on purpose.
files["tests/cases"] = { ignore = { ".*" } }

-- SAPP finds a script's functions by their global names, so those look unused.
local script = { std = "luajit+sapp+spec", allow_defined_top = true, ignore = { "131" } }
files["scripts"], files["tests/behaviours"] = script, script
files["src/bin/sappsim/init"], files["benches"], files["probe"] = script, script, script
files["tests/specs"] = { std = "luajit+spec", max_line_length = 170 }
files["tests/keep_spec.lua"] = files["tests/specs"]

-- These files exist to replace parts of the standard library, and to define the globals of specs.
files["crates/lua/src/sandbox/prelude"] = { ignore = { "121", "122", "142", "143" } }
files["crates/lua/src/script"] = { ignore = { "122" } }
files["crates/lua/src/raw"] = { std = "luajit+sapp", ignore = { "121", "122" } }
files["crates/spec/src"] = { globals = words("assert sim package " .. busted) }

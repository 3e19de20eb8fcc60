-- What the specs in this folder share.
local helpers = {}

helpers.NONE = 0xFFFFFFFF
helpers.WARTHOG = "vehicles\\warthog\\mp_warthog"

-- A script that runs `on_load` as its OnScriptLoad, after defining `rest`.
function helpers.source(on_load, rest)
  return ('api_version = "1.12.0.0"\n%s\nfunction OnScriptLoad() %s end'):format(rest or "", on_load or "")
end

-- A server on the yard, with Ada (red) at the origin facing Bob (blue), 3 units along x.
function helpers.duel(options)
  options = options or {}
  options.map, options.variant = options.map or "yard.toml", options.variant or "team_slayer"
  local server = sim.server(options)
  local ada, bob = server:join("Ada", { team = "red" }), server:join("Bob", { team = "blue" })
  ada:teleport(0, 0, 0)
  bob:teleport(3, 0, 0)
  ada:aim_at(bob)
  bob:aim_at(ada)
  server:tick()
  return server, ada, bob, server.api
end

-- The same, with one script called "s".
function helpers.scripted(on_load, rest, options)
  options = options or {}
  options.files = options.files or {}
  options.files["s.lua"], options.scripts = helpers.source(on_load, rest), { "s.lua" }
  return helpers.duel(options)
end

-- Runs Lua inside a script, and gives its results.
function helpers.evaluator(options)
  local server = helpers.scripted("", "function Run(code) return assert(loadstring(code))() end", options)
  return function(code)
    return server:call("s", "Run", code)
  end, server
end

-- Asserts the lines that a console command prints.
function helpers.answers(server, command, ...)
  assert.same({ ... }, server:command(command))
end

-- The bytes of ASCII text as Windows saves it in UTF-16.
function helpers.utf16(text)
  return "\255\254" .. text:gsub("\n", "\r\n"):gsub(".", "%0\0")
end

-- A file of the server's as ASCII text, whatever its encoding, or nil.
function helpers.read(eval, path)
  local bytes = eval(("local file = io.open(%q, 'rb') return file and file:read('*a')"):format(path))
  return bytes and bytes:gsub("[%z\r\254\255]", "")
end

function helpers.tag_id(api, class, path)
  return api.read_dword(api.lookup_tag(class, path) + 0xC)
end

function helpers.tag_data(api, class, path)
  return api.read_dword(api.lookup_tag(class, path) + 0x14)
end

function helpers.path_of(api, address)
  return api.read_string(api.read_dword(api.lookup_tag(api.read_dword(address)) + 0x10))
end

function helpers.held_weapon(api, player)
  return api.get_object_memory(api.read_dword(api.get_dynamic_player(player.index) + 0x118))
end

-- Leaves the player with this weapon alone, and gives its address.
function helpers.arm(server, player, name)
  server:command("wdel " .. player.index)
  local id = server.api.spawn_object("weap", ("weapons\\%s\\%s"):format(name:gsub("^mp_", ""), name), 0, 0, 1)
  assert(server.api.assign_weapon(id, player.index))
  return server.api.get_object_memory(id)
end

function helpers.press(server, player, controls, ticks)
  player:hold(controls)
  server:tick(ticks)
  player:hold()
end

-- The events so far whose text has `pattern` in it.
function helpers.events(server, pattern)
  local found = {}
  for _, event in ipairs(server:events()) do
    found[#found + 1] = event:find(pattern) and event or nil
  end
  return found
end

-- The addresses of the live objects of one type, as scripts find them.
function helpers.objects(api, kind)
  local header, found = api.read_dword(api.read_dword(api.sig_scan("8B0D????????8B513425FFFF00008D") + 2)), {}
  for slot = 0, api.read_word(header + 0x2E) - 1 do
    local entry = api.read_dword(header + 0x34) + slot * 0xC
    if api.read_word(entry) ~= 0 and api.read_byte(entry + 3) == kind then
      found[#found + 1] = api.read_dword(entry + 8)
    end
  end
  return found
end

function helpers.ticks_until(server, is_done, limit)
  for ticks = 0, limit or 900 do
    if is_done() then
      return ticks
    end
    server:tick()
  end
  error("it never happened", 2)
end

return helpers

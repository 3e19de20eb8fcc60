-- `sim`: the servers and players that specs drive.
local native, load_part = ...

local TICKS_PER_SECOND = 30

---Raises a failed native call's message. No frame of ours is named, so the spec's line is reported.
---@param has_worked boolean
---@param ... any
---@return any ...
local function results(has_worked, ...)
  if not has_worked then
    error((...), 0)
  end
  return ...
end

---@generic T
---@param value T
---@param kinds string Type names, separated by `|`.
---@param what string
---@return T
local function expect(value, kinds, what)
  if not ("|" .. kinds .. "|"):find("|" .. type(value) .. "|", 1, true) or value ~= value then
    error(("%s must be a %s, not %s"):format(what, kinds:gsub("|nil", ""):gsub("|", " or a "), tostring(value)), 0)
  end
  return value
end

---Checks a table of options, so that a misspelt one is not quietly ignored.
---@param options? table
---@param known table<string, string> The types of each option.
---@param owner string
---@return table
local function check_options(options, known, owner)
  for key, value in pairs(expect(options or {}, "table", "the options of " .. owner)) do
    if not known[key] then
      local names = {}
      for name in pairs(known) do
        table.insert(names, name)
      end
      table.sort(names)
      error(("%s has no option '%s'; it has %s"):format(owner, key, table.concat(names, ", ")), 0)
    end
    expect(value, known[key], ("the option '%s' of %s"):format(key, owner))
  end
  return options or {}
end

---@class Player
---@field index integer The index that scripts and commands use.
---@field name string
---@field private server Server
---@field private key string
---@field private inbox userdata
local Player = {}
Player.__index = Player

---@class Server
---@field api table<string, any> SAPP's own functions and globals.
---@field private session userdata
---@field private spies? table<Spy, string>
local Server = {}

---The methods that other parts define.
local PART_OF = { script = "scripts", file = "scripts", effects = "scripts", spy = "scripts" }
for name in ("object tag to_hsv to_rgb megalo"):gmatch("%S+") do
  PART_OF[name] = "scene"
end

---Each server's `api`. It is not in the server's own table, so that assigning to it can be refused.
local API_KEY = {}

---@param key any
---@return any
function Server:__index(key)
  if Server[key] == nil and PART_OF[key] then
    load_part(PART_OF[key])
  end
  return key == "api" and rawget(self, API_KEY) or Server[key]
end

---@param name any
local function refuse_assignment(name)
  error(("%s cannot be assigned: scripts would not see it. server:spy(name) watches their calls"):format(name), 0)
end

---@param key any
---@param value any
function Server:__newindex(key, value)
  if key == "api" then
    refuse_assignment("server.api")
  end
  rawset(self, key, value)
end

---@param server Server
---@param ... any What the native call has given.
---@return any ...
local function feed_spies(server, ...)
  if rawget(server, "spies") then
    load_part("scripts").feed(server.spies, results(native.call(server.session, "spied_calls")))
  end
  return ...
end

---@param server Server
---@param method string
---@param ... any
---@return any ...
local function call(server, method, ...)
  if getmetatable(server) ~= Server then
    error(("write server:%s(), with a colon"):format(method), 0)
  end
  return results(feed_spies(server, native.call(server.session, method, ...)))
end

---@param player Player
---@param what string
---@return Player
local function expect_player(player, what)
  return getmetatable(player) == Player and player
    or error(("%s must be a player, not %s"):format(what, tostring(player)), 0)
end

---@param player Player
---@param method string
---@param ... any
---@return any ...
local function ask(player, method, ...)
  expect_player(player, "what stands before the colon")
  return call(player.server, method, player.key, ...)
end

---@param player Player
---@param action string|table One of the variants of `PlayerAction`, in Rust.
---@return boolean?
local function act(player, action)
  return ask(player, "act", action)
end

---@param player Player
---@param only_last boolean
---@return string[]
local function messages_of(player, only_last)
  expect_player(player, "what stands before the colon")
  return call(player.server, "messages", player.inbox, only_last)
end

---@param x number
---@param y number
---@param z number
---@return number, number, number
local function point(x, y, z)
  return expect(x, "number", "x"), expect(y, "number", "y"), expect(z, "number", "z")
end

---@return string
function Player:__tostring()
  return ("player %d (%s)"):format(self.index, self.name)
end

---@param text string
---@param channel? "global"|"team"|"vehicle"
function Player:chat(text, channel)
  act(self, { chat = { text = expect(text, "string", "the text"), channel = tostring(channel or "global") } })
end

---@param password string
---@param command string
function Player:rcon(password, command)
  expect(password, "string", "the password")
  act(self, { rcon = { password = password, command = expect(command, "string", "the command") } })
end

---What the server and other players have sent to this one, in chat or to their console.
---@return string[]
function Player:messages()
  return messages_of(self, false)
end

---@return string?
function Player:last_message()
  return messages_of(self, true)[1]
end

---@param name string Such as `$kills`.
---@return string
function Player:var(name)
  return ask(self, "var", expect(name, "string", "the variable"))
end

---@return boolean
function Player:alive()
  return self:position() ~= nil
end

---Nothing while the player is dead.
---@return number? x, number? y, number? z
function Player:position()
  return ask(self, "position")
end

---@param x number
---@param y number
---@param z number
function Player:teleport(x, y, z)
  act(self, { teleport = { to = { point(x, y, z) } } })
end

---@param target Player
---@param part? "head"|"body"|"legs" The head, unless told.
---@overload fun(self: Player, x: number, y: number, z: number)
function Player:aim_at(target, part, z)
  if type(target) == "number" then
    act(self, { aim_at_point = { point(target, part, z) } })
  else
    local key = expect_player(target, "the target").key
    act(self, { aim_at = { target = key, part = expect(part, "string|nil", "the part") or "head" } })
  end
end

local CONTROLS = {}
for name in ("forward back left right"):gmatch("%S+") do
  CONTROLS[name] = "boolean|number"
end
for name in ("fire secondary_fire jump crouch melee grenade action reload flashlight zoom"):gmatch("%S+") do
  CONTROLS[name] = "boolean"
end
CONTROLS.switch_weapon, CONTROLS.switch_grenade = "boolean", "boolean"

---Holds these controls, and no others, until the next `hold`.
---@param controls? table<string, boolean|number>
function Player:hold(controls)
  local held = {}
  for name, amount in pairs(check_options(controls, CONTROLS, "hold")) do
    if amount then
      table.insert(held, { name, amount == true and 1 or amount })
    end
  end
  act(self, { hold = held })
end

---Lets time pass until the player has walked there.
---@param x number
---@param y number
---@param z number
---@return boolean has_arrived
function Player:walk_to(x, y, z)
  return act(self, { walk_to = { point(x, y, z) } })
end

---@class Hit
---@field amount? number Points of damage.
---@field tag? string|integer The path or ID of a `jpt!` tag.
---@field part? "head"|"body"|"legs"
---@field backtap? boolean

local HIT = { amount = "number", tag = "string|number", part = "string", backtap = "boolean" }

---@param attacker Player
---@param victim Player
---@param hit Hit
---@param amount? number In place of the hit's own.
---@param is_lethal boolean
---@return boolean? has_died
local function strike(attacker, victim, hit, amount, is_lethal)
  local blow =
    { is_lethal = is_lethal, amount = amount or hit.amount, tag = hit.tag, part = hit.part, backtap = hit.backtap }
  return act(attacker, { strike = { victim = expect_player(victim, "the victim").key, blow = blow } })
end

---@param victim Player
---@param amount? number One shot's, unless told.
---@param hit? Hit
---@overload fun(self: Player, victim: Player, hit: Hit)
function Player:damage(victim, amount, hit)
  if type(amount) == "table" then
    amount, hit = nil, amount
  end
  strike(self, victim, check_options(hit, HIT, "damage"), expect(amount, "number|nil", "the amount"), false)
end

---Strikes one lethal blow, which scripts can block as they can any other.
---@param victim Player
---@param hit? Hit
---@return boolean has_died
function Player:kill(victim, hit)
  return strike(self, victim, check_options(hit, HIT, "kill"), nil, true)
end

---Dies with no other player to blame.
---@param cause? "fall"|"vehicle" A fall, unless told. Being run over needs a vehicle on the map.
---@return boolean has_died
function Player:die(cause)
  return act(self, { die = cause == nil and "fall" or tostring(cause) })
end

---@return boolean was_allowed
function Player:switch_team()
  return act(self, "switch_team")
end

function Player:leave()
  act(self, "leave")
end

---@class Newcomer
---@field team? "red"|"blue"
---@field ip? string With or without a port.
---@field hash? string
---@field ping? integer
---@field level? integer
---@field password? string

local NEWCOMER =
  { team = "string", ip = "string", hash = "string", ping = "number", level = "number", password = "string" }

---@param server Server
---@param name string
---@param options? Newcomer
---@param is_bot boolean
---@return Player?, string? reason
local function join(server, name, options, is_bot)
  local key, index, given_name, inbox = call(server, "join", name, check_options(options, NEWCOMER, "join"), is_bot)
  if not key then
    return nil, index
  end
  return setmetatable({ server = server, key = key, index = index, name = given_name, inbox = inbox }, Player)
end

---Adds a spawned player who does nothing unasked.
---@param name string
---@param options? Newcomer
---@return Player?, string? reason
function Server:join(name, options)
  return join(self, expect(name, "string", "the name"), options, false)
end

---Adds a player who plays by themselves.
---@param name string
---@param options? Newcomer
---@return Player?, string? reason
function Server:add_bot(name, options)
  return join(self, expect(name, "string", "the name"), options, true)
end

---A client connects, and quits while it loads the map.
---@param name string
---@param options? Newcomer
---@return boolean has_connected
function Server:quit_while_loading(name, options)
  return call(self, "quit_while_loading", expect(name, "string", "the name"), check_options(options, NEWCOMER, "join"))
end

---@param count integer
---@param options? Newcomer
---@return Player[] bots Those who were let in.
function Server:add_bots(count, options)
  local bots = {}
  for _ = 1, math.min(expect(count, "number", "the count"), 16) do
    bots[#bots + 1] = join(self, "", options, true)
  end
  return bots
end

---@param count? integer
function Server:tick(count)
  if expect(count or 1, "number", "the count") < 0 or count == math.huge then
    error("time only goes forward, and not for ever", 0)
  end
  call(self, "tick", math.floor((count or 1) + 0.5))
end

---@param seconds number
function Server:wait(seconds)
  self:tick(expect(seconds, "number", "the time") * TICKS_PER_SECOND)
end

---Types a command at the console.
---@param text string
---@return string[] lines What the console has printed because of it.
function Server:command(text)
  return call(self, "command", expect(text, "string", "the command"))
end

---@return string[] lines Everything that the console has printed.
function Server:console()
  return call(self, "console")
end

---@return string[] events The callbacks raised so far, but for TICK, ALIVE and OBJECT_SPAWN.
function Server:events()
  return call(self, "events")
end

---@return { severity: string, kind: string, message: string, file: string?, line: integer?, event: string? }[]
function Server:findings()
  return call(self, "findings")
end

---Starts the first game of a server that was made with `start = false`.
function Server:start()
  call(self, "start")
end

---@param script string A path from the spec's folder, or one of `files`.
---@return boolean is_loaded
function Server:load(script)
  return call(self, "load", expect(script, "string", "the script"))
end

---Calls a script's global function. Values are copied both ways.
---@param script string
---@param name string
---@param ... any
---@return any ...
function Server:call(script, name, ...)
  return call(self, "call", expect(script, "string", "the script"), expect(name, "string", "the function"), ...)
end

---@param server Server
---@return table
local function api_of(server)
  local known = {}
  return setmetatable({}, {
    __newindex = function(_, name)
      refuse_assignment("server.api." .. tostring(name))
    end,
    __index = function(_, name)
      if known[name] ~= nil then
        return known[name]
      end
      local value = call(server, "api_global", name)
      if value == nil then
        error(("SAPP's API has no '%s'"):format(name), 0)
      end
      known[name] = value ~= "<function>" and value or function(...)
        return call(server, "api", name, ...)
      end
      return known[name]
    end,
  })
end

local SERVER = {
  map = "string",
  variant = "string",
  edition = "string",
  seed = "number",
  root = "string",
  scripts = "table",
  files = "table",
  maps = "string",
  tags = "table",
  profile = "string",
  start = "boolean",
  init_scripts = "boolean",
  http = "function|string|boolean",
  shell = "function",
  libraries = "table",
  lang = "string",
  settings = "string",
  place_labels = "boolean",
  assume = "table",
  overrides = "table",
  effects = "boolean",
}

---@class Assumed
---@field maps? string[] Names under which the Blood Gulch stand-in is a map too.
---@field variants? { name: string, like: string }[] Built-in variants under other names.
---@field tags? { class: string, path: string, like?: string }[] Copies of stock tags, on every built-in or assumed map.
---@field scenario_names? boolean Whether HaloScript that names things in the scenario succeeds, doing nothing.
---@field megalo? { numbers?: table<string, integer>, species?: string, armor_ability?: string } For unset values.

---@class ServerOptions
---@field map? string
---@field variant? string
---@field edition? "ce"|"pc"
---@field seed? integer
---@field root? string
---@field scripts? string[]
---@field files? table<string, string>
---@field maps? string A folder of maps.
---@field tags? string[] Tag folders for a `.scenario`, searched after its own.
---@field profile? string
---@field start? boolean With false, no game runs until `server:start()`.
---@field init_scripts? boolean With false, init.txt loads no scripts.
---@field http? string|false|fun(url: string): string? The body of each reply; with none, the request fails.
---@field shell? fun(command: string): string?, integer? A command's output and exit code.
---@field libraries? table<string, table<string, function>> Fakes of native libraries and C modules.
---@field lang? "lua"|"megalo"
---@field settings? string A Megalo script's side file: a path that ends in `.toml`, or its text.
---@field place_labels? boolean Whether labels that have no objects get some, as in `check`.
---@field assume? Assumed What the script's own map and mode would have.
---@field overrides? table<string, table<string, any>> By script: settings such as `["config.bonus"] = 3`.
---@field effects? boolean Whether to keep what `server:effects()` gives.

sim = {}

---Starts a server, loads the scripts and starts the game.
---@param options? ServerOptions
---@return Server
function sim.server(options)
  options = check_options(options, SERVER, "sim.server")
  local overrides = options.overrides and load_part("scripts").list_overrides(options.overrides)
  local server = setmetatable({ session = results(native.launch(options, overrides)) }, Server)
  server[API_KEY] = api_of(server)
  for _, script in ipairs(options.scripts or {}) do
    server:load(script)
  end
  if options.start ~= false then
    server:start()
  end
  return server
end

return { call = call, expect = expect, point = point, Server = Server, Player = Player }

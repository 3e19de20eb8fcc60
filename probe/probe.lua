-- For the owner of a real server: prints the answers to sappsim's guesses about SAPP.
--
-- Use a server that nobody else plays on, since this kills a player and reloads the map.
-- Load it with `lua_load probe`, join with two clients, and type `probe` at the console.

api_version = "1.12.0.0"

-- A global, since the guess is about globals.
ProbeLoads = ProbeLoads or 0

local NONE, VEHICLE = 0xFFFFFFFF, 1
-- The post-game report lasts longer than this, and a map loads in less.
local REPORT_SECONDS = 4

---@type { [1]: string, [2]: string }[] Each guess, and what the owner does to settle it.
local GUESSES = {
  { "blank-absent-player", "type `probe act` at the console" },
  { "strict-arguments", "type `probe act` at the console" },
  { "script-actions-raise-events", "type `probe act` at the console" },
  { "commands-act-at-once", "type `probe act` at the console" },
  { "dead-during-die", "type `probe act` at the console" },
  { "die-comes-last", "have one player kill an enemy" },
  { "no-death-on-leave", "have a living player quit" },
  { "leave-while-loading", "have a player cancel while the map loads, and then type `probe cancelled`" },
  { "empty-command", "in chat, type a lone `/`, and then `/probe slash`" },
  { "score-in-timed-games", "in King of the Hill or Oddball, score for ten seconds" },
  { "sv-map-skips-report", "type `probe map` at the console" },
  { "rejoin-after-map-change", "type `probe map` at the console" },
  { "timer-boolean-is-text", "type `probe act` at the console" },
  { "reset-keeps-vehicles", "on a map with vehicles, type `probe reset` at the console" },
  {
    "bare-condition-holds",
    "before the server starts, add `event_custom $ename:ask $pn 'cevent bare'` to events.txt; type `probe bare`",
  },
  { "failed-spawn-is-none", "type `probe spawn` at the console; it may crash the server" },
  { "state-survives-unload", "last, type `lua_unload probe`, `lua_load probe` and `probe reloaded`" },
}

---@type table<string, boolean>
local answered = {}
---@type table<integer, boolean>, table<integer, boolean>, table<integer, string>
local has_died, was_alive, scores = {}, {}, {}
local drops, leaves, score_events, scoring_seconds = 0, 0, 0, 0
---@type table<integer, boolean> Between EVENT_PREJOIN and EVENT_JOIN.
local is_loading = {}
local has_left_while_loading, has_run_bare_line = false, false
local has_had_players, has_seen_empty_command = false, false
---@type number? By os.clock.
local map_asked_at

---@param guess string
---@param holds boolean
---@param evidence string A format, for the values that follow.
local function answer(guess, holds, evidence, ...)
  if not answered[guess] then
    answered[guess] = true
    local line = ("PROBE %s: %s (" .. evidence .. ")"):format(guess, holds and "as assumed" or "DIFFERENT", ...)
    cprint(line)
    local file = io.open("probe.txt", "a")
    if file then
      file:write(line, "; SAPP ", tostring(sapp_version), " on ", tostring(halo_type), "\n")
      file:close()
    end
  end
end

---@param test fun(player: integer): boolean
---@return integer?
local function first(test)
  for player = 1, 16 do
    if test(player) then
      return player
    end
  end
end

---@type table<string, fun()> What the console can type after `probe`.
local steps = {}

function steps.act()
  local absent = first(function(player) return not player_present(player) end)
  if absent then
    local name, kills = get_var(absent, "$name"), get_var(absent, "$kills")
    answer("blank-absent-player", name == "" and kills == "0", "$name is '%s' and $kills '%s'", name, kills)
  end
  local has_returned, result = pcall(player_present, nil)
  answer("strict-arguments", not has_returned, "player_present(nil): %s", tostring(result))

  timer(100, "AfterBoolean", false)

  local player = first(player_alive)
  if not player then
    return cprint("The rest of `probe act` needs a living player.")
  end
  drops = 0
  drop_weapon(player)
  timer(500, "AfterDrop", player)
end

---@param text string The player's index, which a timer passes as text.
function AfterDrop(text)
  answer("script-actions-raise-events", drops > 0, "%d EVENT_WEAPON_DROP after drop_weapon", drops)
  local player = tonumber(text) --[[@as integer]]
  if player_alive(player) then
    has_died[player] = false
    kill(player)
    answer("commands-act-at-once", has_died[player], "EVENT_DIE inside kill(): %s", tostring(has_died[player]))
  end
end

---@param value any
function AfterBoolean(value)
  answer("timer-boolean-is-text", type(value) == "string", "false has arrived as a %s", type(value))
end

---@return integer?
local function first_vehicle()
  local objects = read_dword(read_dword(sig_scan("8B0D????????8B513425FFFF00008D") + 2))
  for slot = 0, read_word(objects + 0x2E) - 1 do
    local entry = read_dword(objects + 0x34) + slot * 0xC
    if read_word(entry) ~= 0 and read_byte(entry + 3) == VEHICLE then
      return read_word(entry) * 0x10000 + slot
    end
  end
end

function steps.reset()
  local vehicle = first_vehicle()
  if not vehicle then
    return cprint("`probe reset` needs a map with vehicles.")
  end
  execute_command("sv_map_reset")
  timer(500, "AfterReset", vehicle)
end

---@param vehicle string
function AfterReset(vehicle)
  local is_there = get_object_memory(tonumber(vehicle)) ~= 0
  answer("reset-keeps-vehicles", is_there, "the old ID is valid: %s", tostring(is_there))
end

function steps.bare()
  execute_command("cevent ask")
  timer(500, "AfterBare")
end

---@param name string
function OnCustom(_, name)
  has_run_bare_line = has_run_bare_line or name == "bare"
end

function AfterBare()
  answer("bare-condition-holds", has_run_bare_line, "the line has run: %s", tostring(has_run_bare_line))
end

function steps.map()
  map_asked_at = os.clock()
  execute_command(('sv_map %s "%s"'):format(get_var(0, "$map"), get_var(0, "$mode")))
end

function steps.spawn()
  local _, id = pcall(spawn_object, "weap", "probe\\no such tag", 0, 0, 0)
  answer("failed-spawn-is-none", id == NONE, "spawn_object gave %s", tostring(id))
end

function steps.reloaded()
  answer("state-survives-unload", ProbeLoads > 1, "a global has counted %d loads", ProbeLoads)
end

function steps.cancelled()
  answer("leave-while-loading", has_left_while_loading, "EVENT_LEAVE came: %s", tostring(has_left_while_loading))
end

function steps.list()
  for _, guess in ipairs(GUESSES) do
    cprint(("%s: %s"):format(guess[1], answered[guess[1]] and "answered in probe.txt" or guess[2]))
  end
end

---@param player integer
---@param command string
---@return boolean?
function OnCommand(player, command)
  local step = command == "probe" and "list" or command:match("^probe (%a+)$")
  if command == "" then
    has_seen_empty_command = true
  elseif step == "slash" then
    answer("empty-command", has_seen_empty_command, "EVENT_COMMAND came: %s", tostring(has_seen_empty_command))
    return false
  elseif steps[step] and not player_present(player) then
    steps[step]()
    return false
  end
end

---@param player integer
function OnDie(player)
  has_died[player] = true
  local is_alive, has_biped = player_alive(player), get_dynamic_player(player) ~= 0
  answer("dead-during-die", has_biped and not is_alive, "alive %s, biped %s", tostring(is_alive), tostring(has_biped))
end

---@param victim string
function OnKill(_, victim)
  local is_late = has_died[tonumber(victim)] == true
  answer("die-comes-last", not is_late, "EVENT_DIE before EVENT_KILL: %s", tostring(is_late))
end

---@param player integer
function OnLeave(player)
  leaves = leaves + 1
  has_left_while_loading = has_left_while_loading or is_loading[player] == true
  if was_alive[player] then
    timer(200, "AfterLeave", player)
  end
end

---@param player integer
function OnPrejoin(player)
  is_loading[player] = true
end

---@param player integer
function OnJoin(player)
  is_loading[player] = nil
end

---@param player string
function AfterLeave(player)
  local has_come = has_died[tonumber(player)] == true
  answer("no-death-on-leave", not has_come, "EVENT_DIE came: %s", tostring(has_come))
end

---@return boolean
function EachSecond()
  local is_timed = get_var(0, "$gt") == "king" or get_var(0, "$gt") == "oddball"
  for player = 1, 16 do
    local score = is_timed and player_present(player) and get_var(player, "$score")
    if score and scores[player] and score ~= scores[player] then
      scoring_seconds = scoring_seconds + 1
    end
    scores[player] = score or nil
  end
  if scoring_seconds >= 5 then
    answer("score-in-timed-games", score_events >= 3, "%d EVENT_SCORE in %d s", score_events, scoring_seconds)
  end
  return true
end

function OnGameEnd()
  has_had_players, leaves = first(player_present) ~= nil, 0
end

function OnGameStart()
  score_events, scoring_seconds, scores = 0, 0, {}
  if map_asked_at then
    local seconds = os.clock() - map_asked_at
    answer("sv-map-skips-report", seconds < REPORT_SECONDS, "the game began after %.1f s", seconds)
  end
  if has_had_players then
    local is_empty = not first(player_present)
    answer("rejoin-after-map-change", is_empty and leaves == 0, "empty %s, %d EVENT_LEAVE", tostring(is_empty), leaves)
  end
end

function OnTick()
  for player = 1, 16 do
    was_alive[player] = player_alive(player)
  end
end

---@param player integer
function OnSpawn(player)
  has_died[player] = false
end

function OnDrop()
  drops = drops + 1
end

function OnScore()
  score_events = score_events + 1
end

function OnScriptLoad()
  ProbeLoads = ProbeLoads + 1
  register_callback(cb.EVENT_COMMAND, "OnCommand")
  register_callback(cb.EVENT_CUSTOM, "OnCustom")
  register_callback(cb.EVENT_DIE, "OnDie")
  register_callback(cb.EVENT_GAME_END, "OnGameEnd")
  register_callback(cb.EVENT_GAME_START, "OnGameStart")
  register_callback(cb.EVENT_JOIN, "OnJoin")
  register_callback(cb.EVENT_KILL, "OnKill")
  register_callback(cb.EVENT_LEAVE, "OnLeave")
  register_callback(cb.EVENT_PREJOIN, "OnPrejoin")
  register_callback(cb.EVENT_SCORE, "OnScore")
  register_callback(cb.EVENT_SPAWN, "OnSpawn")
  register_callback(cb.EVENT_TICK, "OnTick")
  register_callback(cb.EVENT_WEAPON_DROP, "OnDrop")
  timer(1000, "EachSecond")
  cprint("Type `probe` at the console to see what to do.")
end

function OnScriptUnload() end

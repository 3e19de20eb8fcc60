local h = require("helpers")

-- A duel on the yard under a Megalo script. Gives the server, the game, Ada and Bob.
local function play(source, settings)
  local server, ada, bob = h.duel({ variant = "slayer", files = { ["g.rvt"] = source }, scripts = { "g.rvt" }, settings = settings })
  return server, server:megalo(), ada, bob
end

-- The first global numbers after `source` has run once, at the start.
local function numbers(source, count, settings)
  local _, game = play("on init: do\n" .. source .. "\nend", settings)
  local all = {}
  for index = 1, count do
    all[index] = game:get(("global.number[%d]"):format(index - 1))
  end
  return all
end

local function near(expected, ...)
  for index, actual in ipairs({ ... }) do
    assert.near(expected[index], actual, 0.02)
  end
end

describe("the language", function()
  it("binds or tighter than and", function()
    assert.same({ 0, 1 }, numbers([[
      if 1 == 1 or 1 == 2 and 2 == 3 then global.number[0] = 1 end
      if 1 == 2 or 1 == 1 and 2 == 3 or not 3 == 4 then global.number[1] = 1 end]], 2))
  end)

  it("tests an alt after its if has run", function()
    assert.same({ 1, 2 }, numbers([[
      if global.number[0] == 0 then global.number[0] = 1 alt global.number[1] += 2 end
      if 1 == 2 then global.number[1] = 9 altif 1 == 3 then global.number[1] = 8 end]], 2))
  end)

  it("has aliases, enums, allocation and inline blocks", function()
    assert.same({ 6, 7 }, numbers([[
      enum mode
        first
        later = 5
        last
      end
      alias a = allocate global.number
      alias b = allocate global.number
      inline: do a = mode.last end
      do alias a = b  a = 7 end]], 2))
  end)

  it("recurses, and divides by zero without harm", function()
    local _, game = play([[
      function count() global.number[0] += 1 if global.number[0] < 3000 then count() end end
      on init: do count()  global.number[1] = 7  global.number[1] /= 0  global.number[1] += 3 end]])
    assert.same({ 3000, 3 }, { game:get("global.number[0]"), game:get("global.number[1]") })
  end)

  it("runs 60 passes a second, and timers at their rates", function()
    local server, game = play([[
      declare global.timer[0] = 10
      global.number[0] += 1
      global.timer[0].set_rate(-200%)
      global.timer[1].set_rate(50%)]])
    game:set("global.number[0]", 0)
    local down, up = game:get("global.timer[0]"), game:get("global.timer[1]")
    server:wait(2)
    assert.equal(120, game:get("global.number[0]"))
    near({ down - 4, up + 1 }, game:get("global.timer[0]"), game:get("global.timer[1]"))
  end)

  it("keeps variables for each player, team and object", function()
    local server, game, ada, bob = play([[
      alias visits = player.number[0]
      declare player.visits = script_option[0]
      for each object with label "a" do current_object.number[0] = current_object.spawn_sequence end
      team[1].number[2] = 4]], "[options]\n0 = 7")
    local marker = game:place({ label = "a", spawn_sequence = 3 })
    game:set("visits", 1, ada)
    server:tick()
    assert.same({ 1, 7, 3 }, { game:get("visits", ada), game:get("visits", bob), game:get("number[0]", marker) })
    assert.same({ 0, 4 }, { game:get("team[0].number[2]"), game:get("team[1].number[2]") })
  end)

  it("warns of an option that the side file does not set", function()
    local server = play("global.number[0] = script_option[3]")
    assert.same({ "unset-setting", 1 }, { server:findings()[1].kind, server:findings()[1].line })
  end)

  it("raises each event", function()
    local server, game, ada, bob = play([[
      on pregame: do global.number[0] += 1 end
      on init: do global.number[1] += 1 end
      on host migration: do global.number[2] += 1 end
      on object death: do global.player[0] = killer_player  global.number[3] += 1 end
      on local: do global.number[4] = 1 end]])
    game:migrate_host()
    ada:kill(bob)
    server:tick(3)
    for index = 0, 4 do
      assert.equal(1, game:get(("global.number[%d]"):format(index)))
    end
    assert.equal(ada.index, game:get("global.player[0]"))
  end)

  it("stops a script that calls itself for ever", function()
    local has_worked, message = pcall(play, "function again() again() end again()")
    assert.is_false(has_worked)
    assert.matches("g.rvt:1:%d+: error%[crash%].*without end", message)
  end)
end)

describe("rotation", function()
  it("turns watchers to the nearest player", function()
    local server, game, ada = play([[
      for each object with label "watcher" do
        global.number[0] = 32000
        for each player do
          global.number[1] = current_object.get_distance_to(current_player.biped)
          if global.number[1] < global.number[0] then
            global.number[0] = global.number[1]
            global.object[0] = current_player.biped
          end
        end
        current_object.face_toward(global.object[0], 0, 0, 0)
      end]])
    local watcher = game:place({ label = "watcher", at = { 3, 4, 2 } })
    server:tick()
    near({ 0, -1, 0 }, watcher:forward())
    ada:teleport(2, 4, 0)
    server:tick()
    near({ -1, 0, 0 }, watcher:forward())
  end)

  it("spins 59.8 degrees a second about the vertical", function()
    local server, game = play('for each object with label "top" do current_object.face_toward(current_object, 115, -2, 0) end')
    local top = game:place({ label = "top", at = { 0, 5, 1 } })
    server:wait(1)
    near({ 0, 0, -59.78 }, top:rotation())
  end)

  it("spins as far about the forward axis, through a nose-down marker", function()
    local server, game = play([[
      alias down = global.object[0]
      alias stepped = global.object[1]
      alias inner = global.object[2]
      alias outer = global.object[3]
      for each object with label "wheel" do
        if down == no_object then
          down = current_object.place_between_me_and(current_object, hill_marker, 0)
          stepped = down.place_between_me_and(down, hill_marker, 0)
          inner = current_object.place_at_me(hill_marker, none, none, 0, 0, 0, none)
          outer = current_object.place_at_me(hill_marker, none, none, 0, 0, 0, none)
          stepped.attach_to(outer, 0, 0, 0, relative)
          outer.face_toward(outer, 115, -2, 0)
          stepped.detach()
        end
        inner.copy_rotation_from(stepped, true)
        outer.copy_rotation_from(down, true)
        inner.attach_to(outer, 0, 0, 0, relative)
        outer.copy_rotation_from(current_object, true)
        inner.detach()
        current_object.copy_rotation_from(inner, true)
      end]])
    local wheel = game:place({ label = "wheel", at = { 0, 5, 1 }, facing = 30 })
    server:wait(1)
    near({ 59.78, 0, 30 }, wheel:rotation())
  end)

  it("moves children with their parent at once", function()
    local _, game = play([[
      on init: for each object with label "base" do
        global.object[0] = current_object.place_at_me(hill_marker, none, none, 0, 0, 0, none)
        global.object[0].attach_to(current_object, 20, 0, 10, relative)
        current_object.face_toward(current_object, 0, 10, 0)
        global.object[1] = global.object[0].place_between_me_and(current_object, hill_marker, 0)
      end]], '[[object]]\nlabel = "base"\nat = [1, 1, 1]')
    near({ 1, 3, 2 }, game:get("global.object[0]"):position())
    near({ 1, 2, 1.5 }, game:get("global.object[1]"):position())
    assert.is_true(game:describe(game:get("global.object[0]")).parent == game:objects("base")[1])
  end)
end)

describe("text", function()
  it("follows the score limit and the teams", function()
    local source = [[
      for each player do
        if game.score_to_win == 0 then
          if game.teams_enabled == 1 then current_player.set_objective_text("Teams")
          alt current_player.set_objective_text("Alone") end
        altif game.teams_enabled == 1 then current_player.set_objective_text("Teams\r\n%n wins", game.score_to_win)
        alt current_player.set_objective_text("Alone\r\n%n wins", game.score_to_win) end
      end]]
    for expected, settings in pairs({
      ["Teams"] = "score_to_win = 0\nteams_enabled = true",
      ["Alone"] = "score_to_win = 0\nteams_enabled = false",
      ["Teams\r\n50 wins"] = "teams_enabled = true",
      ["Alone\r\n7 wins"] = "score_to_win = 7",
    }) do
      local _, game, ada = play(source, "[game]\n" .. settings)
      assert.equal(expected, game:hud(ada).objective_text)
    end
  end)

  it("is redrawn for each viewer, and a message is not", function()
    local server, game, ada, bob = play([[
      on init: do script_widget[1].set_text("%s has %n", local_player, global.timer[0]) end
      if global.number[0] == 1 then
        game.show_message_to(global.player[0], none, "Zoë: %n%%", global.number[0])
        debug_print("%03d", 5)
        global.number[0] = 0
      end]], "[widgets.1]")
    game:set("global.timer[0]", 65)
    game:set("global.player[0]", bob)
    game:set("global.number[0]", 1)
    server:tick()
    assert.same({ "Ada has 1:05", "Bob has 1:05" }, { game:hud(ada).widgets["1"].text, game:hud(bob).widgets["1"].text })
    assert.same({ { "Zoë: 1%" }, {} }, { bob:messages(), ada:messages() })
    assert.same({ "[to 2] Zoë: 1%", "001" }, { unpack(server:console(), #server:console() - 1) })
  end)

  it("records waypoints, sounds and incidents", function()
    local server, game, ada, bob = play([[
      for each player do
        if current_player.killer_type_is(kill) then
          global.player[0] = current_player.get_killer()
          global.player[0].biped.set_waypoint_visibility(enemies)
          global.player[0].biped.set_waypoint_icon(skull)
          game.play_sound_for(all_players, announce_slayer, true)
          send_incident(game_start_slayer, global.player[0], current_player)
        end
      end]])
    ada:kill(bob)
    server:tick()
    assert.same({ "skull", 0 }, { game:hud(bob).waypoints[1].icon, #game:hud(ada).waypoints })
    assert.same({
      { kind = "sound", name = "announce_slayer", players = { 1, 2 }, targets = {} },
      { kind = "incident", name = "game_start_slayer", players = { 1 }, targets = { 2 } },
    }, game:cues())
  end)
end)

describe("the world", function()
  -- Runs `body` once, with Ada and Bob in global.player[0] and [1].
  local function once(body, settings)
    local server, game, ada, bob = play("if global.number[11] == 1 then global.number[11] = 0\n" .. body .. "\nend", settings)
    game:set("global.player[0]", ada)
    game:set("global.player[1]", bob)
    game:set("global.number[11]", 1)
    server:tick()
    return server, game, ada, bob
  end

  it("takes writes to health, shields and grenades", function()
    local _, game, ada = once("global.player[0].biped.health = 50  global.player[0].biped.shields -= 75  global.player[0].plasma_grenades = 3")
    assert.same({ 0.5, 0.25, 3 }, { tonumber(ada:var("$hp")), tonumber(ada:var("$sh")), game:get("plasma_grenades", ada) })
  end)

  it("kills, silently or not, and deletes", function()
    local server, _, ada, bob = once("global.player[0].biped.kill(false)  global.player[1].biped.kill(true)")
    assert.same({ false, false, "1", "0" }, { ada:alive(), bob:alive(), ada:var("$deaths"), bob:var("$deaths") })
    server:wait(4)
    assert.same({ true, true }, { ada:alive(), bob:alive() })
  end)

  it("hands out weapons and seats", function()
    local _, game, ada, bob = once([[
      global.player[0].biped.remove_weapon(secondary, true)
      global.player[0].biped.add_weapon(dmr, force)
      global.object[0] = global.player[0].get_weapon(primary)
      global.object[1] = global.player[1].biped.place_at_me(ghost, none, none, 0, 30, 5, none)
      global.player[1].force_into_vehicle(global.object[1])
      global.object[2] = global.player[1].get_vehicle()]])
    local weapon = game:describe(game:get("global.object[0]"))
    assert.same({ "dmr", ada.index }, { weapon.type, weapon.carrier })
    assert.is_true(game:get("global.object[1]") == game:get("global.object[2]"))
    assert.near(-3, select(2, bob:position()), 0.5)
  end)

  it("moves a player into another biped", function()
    local _, _, ada = once([[
      global.object[0] = global.player[0].biped.place_at_me(elite, none, none, 0, -40, 0, none)
      global.player[0].set_biped(global.object[0])]])
    near({ 0, -4, 0 }, ada:position())
  end)

  it("lets only the permitted take a flag", function()
    local server, game, ada, bob = once([[
      global.object[0] = global.player[0].biped.place_at_me(flag, none, never_garbage_collect, 0, 50, 1, none)
      global.object[0].set_pickup_permissions(mod_player, global.player[1], 1)]])
    local flag = game:get("global.object[0]")
    for _, player in ipairs({ ada, bob }) do
      assert.is_nil(game:describe(flag).carrier)
      player:teleport(0, 5, 0)
      server:tick(5)
    end
    assert.equal(bob.index, game:describe(flag).carrier)
  end)

  it("applies traits", function()
    local _, _, ada, bob = play("for each player do current_player.apply_traits(script_traits[2]) end", "[traits.2]\ninvulnerable = true")
    assert.is_false(ada:kill(bob))
  end)

  it("tells how a player has died", function()
    local server, game, ada, bob = play([[
      for each player do
        global.number[0] = current_player.try_get_death_damage_mod()
        global.number[1] = current_player.try_get_death_damage_type()
      end]])
    ada:kill(bob, { tag = "weapons/sniper rifle/sniper bullet", part = "head" })
    server:tick()
    assert.same({ 5, game:get("enums.damage_reporting_type.sniper_rifle") }, { game:get("global.number[0]"), game:get("global.number[1]") })
  end)
end)

describe("rounds", function()
  local SLAYER = [[
    global.number[0] += 1
    for each player do
      if current_player.killer_type_is(kill) then
        global.player[0] = current_player.get_killer()
        global.player[0].score += 1
        global.player[0].script_stat[0] += 1
      end
    end
    if game.round_timer.is_zero() then game.end_round() end]]

  it("scores only by the script", function()
    local server, _, ada, bob = play("")
    ada:kill(bob)
    server:tick()
    assert.same({ "1", "0" }, { ada:var("$kills"), ada:var("$score") })
  end)

  it("starts the next with only the stats kept, and ends the game after the last", function()
    local server, game, ada, bob = play(SLAYER, "[game]\nscore_to_win = 1\nround_limit = 2\nround_time_limit = 1")
    server:wait(1)
    ada:kill(bob)
    server:tick(2)
    assert.same({ 1, 0, 1 }, { game:get("game.current_round"), game:get("score", ada), game:get("script_stat[0]", ada) })
    assert.is_true(game:get("global.number[0]") <= 2 and bob:alive())
    server:wait(61)
    assert.equal("EVENT_GAME_END()", table.remove(server:events()))
  end)
end)

it("tells a spec of its own mistakes", function()
  local server, game, ada = play("alias lives = player.number[0]")
  for expected, call in pairs({
    ["did you mean 'lives'"] = function() game:get("lifes", ada) end,
    ["takes a number"] = function() game:set("lives", "many", ada) end,
    ["has a label 'x'"] = function() game:objects("x") end,
    ["unknown field `lable`"] = function() game:place({ lable = "x" }) end,
    ["only one Megalo script"] = function() server:load("g.rvt") end,
    ["runs no Megalo script"] = function() sim.server():megalo() end,
  }) do
    assert.matches(expected, select(2, pcall(call)))
  end
end)

describe("scale", function()
  local ATTACH = [[
    global.object[0] = global.player[0].biped.place_at_me(hill_marker, none, none, 0, 0, 0, none)
    global.object[1] = global.object[0].place_at_me(hill_marker, none, none, 0, 0, 0, none)
    global.object[1].attach_to(global.object[0], 10, 0, 0, relative)
    global.object[0].set_scale(300)]]

  -- The distance between the two, in the pass in which `more` has run and a tick later.
  local function distances(more)
    local server, game = play([[
      global.player[0] = player[0]
      if global.object[0] == no_object and global.player[0].biped != no_object then]] .. ATTACH .. " " .. more .. [[

        global.number[0] = global.object[0].get_distance_to(global.object[1])
      end
      global.number[1] = global.object[0].get_distance_to(global.object[1])]])
    server:tick(3)
    return { game:get("global.number[0]"), game:get("global.number[1]") }
  end

  it("moves what is attached once the parent is refreshed, or in the next tick", function()
    local refresh = "global.object[0].copy_rotation_from(global.object[0], true) "
    assert.same({ 10, 30 }, distances(""))
    assert.same({ 30, 30 }, distances(refresh .. refresh .. "global.object[1].detach()"))
    assert.same({ 5, 5 }, distances(refresh .. "global.object[0].set_scale(50) " .. refresh))
  end)

  it("leaves an offset alone that is given after scaling", function()
    assert.same({ 10, 10 }, distances("global.object[1].attach_to(global.object[0], 10, 0, 0, relative)"))
  end)
end)

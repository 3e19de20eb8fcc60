local h = require("helpers")

local VARIANT, OPTIONS, CTF = 0x5F5478, 0x5F5478 + 0x9C, 0x5BDB98
local RED_STAND, BLUE_STAND = { -10, -10 }, { 10, -10 }

local server, ada, bob, api
local function play(variant)
  server, ada, bob, api = h.duel({ variant = variant })
end

local function visit(player, ...)
  for _, place in ipairs({ ... }) do
    player:teleport(place[1], place[2], 0)
    server:tick(2)
  end
end

local function is_over()
  return #h.events(server, "GAME_END") == 1
end

local function respawn_ticks(player)
  return api.read_dword(api.get_player(player.index) + 0x2C)
end

describe("CTF", function()
  it("is won with three captures", function()
    play("ctf")
    for _ = 1, 3 do
      assert.is_false(is_over())
      visit(ada, BLUE_STAND)
      assert.equal("weapons\\flag\\flag", h.path_of(api, h.held_weapon(api, ada)))
      visit(ada, RED_STAND)
    end
    assert.same({ "3 3", 3, true }, { ada:var("$score $redscore"), #h.events(server, "SCORE"), is_over() })
  end)

  it("needs the own flag at home, where a touch returns it", function()
    play("ctf")
    visit(bob, RED_STAND, { 0, 5 })
    visit(ada, BLUE_STAND, RED_STAND)
    assert.same({ "0", 0x0101 }, { ada:var("$score"), api.read_word(CTF + 0x1C) })
    ada:kill(bob)
    visit(ada, { 0, 5 }, RED_STAND)
    assert.same({ "1", 1 }, { ada:var("$score"), api.read_word(api.get_player(1) + 0xC6) })
  end)

  it("sends a dropped flag home in time, and only so if it must reset", function()
    play("ctf")
    api.write_byte(OPTIONS + 2, 1)
    visit(bob, RED_STAND, { 0, 5 })
    ada:kill(bob)
    visit(ada, { 0, 5 })
    assert.near(510, h.ticks_until(server, function()
      return api.read_byte(CTF + 0x1C) == 0
    end), 3)
  end)

  it("has a base where a script has moved it", function()
    play("ctf")
    api.write_vector3d(api.read_dword(CTF), 5, 5, 0)
    visit(ada, BLUE_STAND, { 5, 5 })
    assert.equal("1", ada:var("$score"))
  end)

  it("in assault has one flag, carried to the enemy, which then changes sides", function()
    play("assault")
    assert.equal(h.NONE, api.read_dword(CTF + 0xC))
    visit(ada, RED_STAND, BLUE_STAND)
    assert.same({ "1", h.NONE, 1 }, { ada:var("$redscore"), api.read_dword(CTF + 8), api.read_byte(CTF + 0x30) })
    visit(ada, { 0, 0 })
    server:wait(120)
    assert.equal(0, api.read_byte(CTF + 0x30))
  end)
end)

describe("slayer", function()
  it("counts kills up and suicides down, in memory too", function()
    play("slayer")
    ada:kill(bob)
    ada:kill(ada)
    assert.same({ "0", 90, 150 }, { ada:var("$score"), respawn_ticks(bob), respawn_ticks(ada) })
    api.write_dword(0x5BE0E8 + 0x44, 25)
    server:tick()
    assert.is_true(is_over())
  end)

  it("in order counts only the target", function()
    play("classic_phantoms")
    local cleo = server:join("Cleo")
    server:tick()
    assert.equal(1, api.read_word(api.get_player(1) + 0x88))
    ada:kill(cleo)
    ada:kill(bob)
    assert.equal("1 2 1", ada:var("$score $kills $invis"))
  end)

  it("with lives ends when one player is left", function()
    play("classic_elimination")
    local cleo = server:join("Cleo")
    ada:kill(bob)
    server:wait(10)
    assert.same({ false, false }, { bob:alive(), is_over() })
    ada:kill(cleo)
    server:tick()
    assert.is_true(is_over())
  end)
end)

describe("king", function()
  it("is won with two minutes in the hill", function()
    play("king")
    visit(ada, { 1, -20 })
    visit(bob, { 3, -20 })
    assert.same({ 1, 0 }, { api.read_byte(0x5BDBD0 + 0x80), api.read_byte(0x5BDBD0 + 0x81) })
    assert.equal(3600 - 4, h.ticks_until(server, function()
      return api.read_dword(0x6E19F0) == 1
    end, 4000))
  end)

  it("with teams moves the hill each minute, and counts a team's time once", function()
    play("team_king")
    visit(server:join("Cleo", { team = "red" }), { -1, -20 })
    visit(ada, { 1, -20 })
    server:wait(70)
    assert.near(1800, ada:var("$redscore"), 3)
    assert.near(10, api.read_float(0x5BDBD0 + 0x184), 1e-3)
  end)
end)

describe("oddball", function()
  it("counts the ticks with the ball, which slows its carrier", function()
    play("oddball")
    visit(ada, { 0, -14 })
    h.press(server, ada, { forward = true }, 58)
    assert.same({ "60", 0xEC700000 }, { ada:var("$score"), api.read_dword(0x5BDE58 + 0xC4) })
    assert.near(2.25 * 0.75 / 30, api.read_float(api.get_dynamic_player(1) + 0x68), 1e-4)
    h.press(server, ada, { switch_weapon = true }, 20)
    assert.equal("60", ada:var("$score"))
  end)

  it("as juggernaut passes to whoever kills the juggernaut", function()
    play("juggernaut")
    local holder = api.read_word(0x5BDE58 + 0xC4)
    local juggernaut, other = holder == 0 and ada or bob, holder == 0 and bob or ada
    juggernaut:damage(other, 20)
    assert.equal("0.60", other:var("$sh"))
    other:kill(juggernaut)
    assert.same({ "1", 1 - holder }, { other:var("$score"), api.read_word(0x5BDE58 + 0xC4) })
  end)

  it("as reverse tag gives time to the last killer", function()
    play("classic_reverse_tag")
    server:wait(1)
    bob:kill(ada)
    server:wait(1)
    assert.same({ "0", "30" }, { ada:var("$score"), bob:var("$score") })
  end)
end)

describe("race", function()
  local FIRST, SECOND, THIRD = { -20, 0 }, { -20, 10 }, { -20, 20 }

  it("counts checkpoints in order", function()
    play("race")
    visit(ada, SECOND, FIRST, THIRD)
    assert.same({ 7, 1, "0" }, { api.read_dword(0x5BDFA0), api.read_dword(0x5BDFA0 + 0x44), ada:var("$score") })
    visit(ada, SECOND, THIRD)
    assert.equal("1", ada:var("$score"))
    assert.equal(10, api.read_float(0x5F5078 + 0x24))
  end)

  it("can take them in any order", function()
    play("race")
    api.write_dword(OPTIONS, 1)
    visit(ada, THIRD, FIRST, SECOND)
    assert.equal("1", ada:var("$score"))
  end)

  it("scores a team by its slowest", function()
    play("team_race")
    local cleo = server:join("Cleo", { team = "red" })
    visit(ada, FIRST, SECOND, THIRD, { 0, 0 })
    assert.equal("0", ada:var("$redscore"))
    visit(cleo, FIRST, SECOND, THIRD)
    assert.equal("1", ada:var("$redscore"))
  end)

  it("as rally gives a point for each checkpoint to whoever is first", function()
    play("classic_rally")
    visit(ada, FIRST, { 0, 0 })
    visit(bob, FIRST)
    assert.same({ "1", "0" }, { ada:var("$score"), bob:var("$score") })
  end)
end)

describe("options:", function()
  local function restart()
    server:command("sv_map_reset")
    server:tick()
  end

  it("a weapon set replaces what players start with and find", function()
    play("classic_rockets")
    local names = {}
    for position, weapon in ipairs(h.objects(api, 2)) do
      names[position] = h.path_of(api, weapon):match("[^\\]*$")
    end
    assert.same({ "warthog gun", "rocket launcher", "rocket launcher", "rocket launcher" }, names)
  end)

  it("a vehicle set replaces or removes vehicles", function()
    play("ctf")
    for set, expected in pairs({ [3] = "ghost_mp", [1] = "none", [8 + 16] = "mp_warthog", [8] = "none" }) do
      api.write_dword(VARIANT + 0x60, set)
      restart()
      local vehicle = h.objects(api, 1)[1]
      assert.equal(expected, vehicle and h.path_of(api, vehicle):match("[^\\]*$") or "none")
    end
  end)

  it("health, shields and grenades follow the variant", function()
    play("classic_iron_ctf")
    api.write_dword(VARIANT + 0x38, 4 + 8)
    restart()
    ada:damage(bob, 75)
    assert.equal("0.50 0.00", bob:var("$hp $sh"))
    h.press(server, ada, { grenade = true }, 20)
    assert.same({ 1, 2 }, { #h.objects(api, 5), api.read_byte(api.get_dynamic_player(1) + 0x31E) })
  end)

  it("a betrayal and respawn growth lengthen the wait", function()
    play("team_slayer")
    api.write_dword(VARIANT + 0x44, 60)
    ada:kill(server:join("Cleo", { team = "red" }))
    bob:kill(ada)
    assert.equal(600, respawn_ticks(ada))
    server:tick(600)
    bob:kill(ada)
    assert.equal(360, respawn_ticks(ada))
  end)

  it("the odd man out waits for a teammate to die", function()
    play("team_slayer")
    api.write_byte(VARIANT + 0x40, 1)
    local cleo = server:join("Cleo", { team = "red" })
    bob:kill(ada)
    server:wait(20)
    assert.is_false(ada:alive())
    bob:kill(cleo)
    server:tick()
    assert.is_true(ada:alive())
  end)
end)

local h = require("helpers")

local server, ada, bob, api

local function start(files, options)
  options = options or {}
  options.files = files
  server, ada, bob, api = h.duel(options)
end

local function answers(command, ...)
  assert.same({ ... }, server:command(command))
end

before_each(function()
  start()
end)

describe("HaloScript", function()
  it("sets and inspects globals, with or without parentheses", function()
    answers("inspect cheat_jetpack", "false")
    answers("(set cheat_jetpack 1)")
    answers("(inspect cheat_jetpack)", "true")
    for _, command in ipairs({ "set some_global 1", "(inspect (+ 1 2))", "object_create absent", "switch_bsp 1" }) do
      assert.has_error(function()
        server:command(command)
      end, "unsupported[unsupported-command]")
    end
  end)

  it("makes and deletes named objects", function()
    local weapons, scenery = #h.objects(api, 2), #h.objects(api, 6)
    local function changes(command)
      server:command(command)
      return { #h.objects(api, 2) - weapons, #h.objects(api, 6) - scenery }
    end
    assert.same({ { 1, 0 }, { 1, 0 }, { 1, -1 } }, { changes("object_create prize"), changes("object_create Prize"), changes("object_destroy stand") })
    assert.same({ { 0, -1 }, { 0, 0 } }, { changes("object_destroy_containing riz"), changes("object_create_containing sta") })
    assert.same({ { 1, 0 }, { 1, 0 } }, { changes("object_create_anew prize"), changes("object_create_anew_containing pri") })
    server:command("object_destroy_all")
    assert.same({ 2, 0, 4 }, { #h.objects(api, 0), #h.objects(api, 1), #h.objects(api, 2) })
  end)

  it("spawns things for the first player", function()
    for command, kind in pairs({ ["cheat_spawn_warthog"] = 1, ["cheat_all_vehicles"] = 1, ["cheat_all_weapons"] = 2, ["cheat_all_powerups"] = 3 }) do
      local before = #h.objects(api, kind)
      server:command(command)
      assert.is_true(#h.objects(api, kind) > before, command)
    end
    server:command("cheat_active_camouflage")
    assert.same({ "1", "0" }, { ada:var("$invis"), bob:var("$invis") })
  end)

  it("cheats death, and deals it", function()
    server:command("cheat_deathless_player 1")
    assert.is_false(ada:kill(bob))
    api.execute_command_sequence("cheat_deathless_player 0;cheat_omnipotent 1")
    bob:damage(ada, { amount = 1 })
    assert.is_false(api.player_alive(1))
  end)

  it("cheats on ammunition", function()
    h.arm(server, ada, "pistol")
    ada:aim_at(0, 9, 5)
    server:command("cheat_bottomless_clip 1")
    h.press(server, ada, { fire = true }, 60)
    answers("mag 1", "Ada's loaded ammo: 12")
    api.execute_command_sequence("cheat_infinite_ammo 1;mag 1 1;ammo 1 20")
    h.press(server, ada, { reload = true })
    server:wait(4)
    assert.same({ "Ada's loaded ammo: 12", "Ada's ammo: 20" }, { server:command("mag 1")[1], server:command("ammo 1")[1] })
  end)

  it("cheats gravity", function()
    api.execute_command_sequence("cheat_super_jump 1;cheat_jetpack 1")
    h.press(server, ada, { jump = true })
    server:wait(2.5)
    assert.is_true(tonumber(ada:var("$z")) > 10)
    server:wait(4)
    assert.equal("0.00 1.00 1.00", ada:var("$z $hp $sh"))
  end)
end)

describe("the console's simulated players", function()
  it("join, talk and leave, unseen by scripts as commands", function()
    answers("sim_join 'Cleo B' team=blue ip=10.0.0.1 hash=abc ping=7 level=2", "Cleo B is player 3.")
    server:command("sim_ping 3 9")
    assert.equal("blue 10.0.0.1:2303 abc 9 2", api.get_var(3, "$team $ip $hash $ping $lvl"))
    server:command("sim_chat 3 it costs $n")
    assert.equal("Cleo B: it costs $n", ada:last_message())
    server:command("sim_team 3")
    assert.equal("red", api.get_var(3, "$team"))
    server:command("sim_leave 3")
    assert.same({ "2", {} }, { ada:var("$pn"), h.events(server, "EVENT_COMMAND") })
    server:command("sv_rcon_password hush")
    server:command("sim_rcon 1 hush sv_name 'a b'")
    assert.equal("sv_name: a b", ada:last_message())
  end)

  it("are no commands to scripts or players", function()
    api.execute_command("sim_bots 1")
    server:command("setadmin 1 4")
    ada:chat("/sim_bots 1")
    assert.same({ "2", "unknown-command" }, { ada:var("$pn"), server:findings()[1].kind })
  end)

  it("walk, shoot and play", function()
    server:command("sim_walk 1 0 5 0")
    server:wait(4)
    assert.near(5, ada:var("$y"), 0.5)
    server:command("sim_aim 1 2")
    server:command("sim_hold 1 fire")
    server:wait(1)
    assert.is_true(tonumber(bob:var("$sh")) < 1)
    server:command("sim_kill 2 1")
    assert.equal("1", bob:var("$kills"))
    answers("sim_bots 2", "Alder is player 3.", "Birch is player 4.")
    server:command("sim_play 2")
    server:wait(2)
    assert.equal("0", bob:var("$afk"))
  end)
end)

local h = require("helpers")

local function values(server, player, names)
  return server.api.get_var(player.index, (names:gsub("%a+", "$%0")))
end

it("the game's variables follow the game", function()
  local server, ada, bob = h.duel()
  server:join("Cleo", { team = "red" })
  ada:kill(bob)
  assert.equal("slayer team_slayer yard 0 1 Halo 1", values(server, ada, "gt mode map ffa running svname ticks"))
  assert.equal("3 2 1 1 0", values(server, ada, "pn reds blues redscore bluescore"))
  assert.near(8.5, values(server, ada, "rand"), 7.5)
  server:command("sv_end_game")
  server:tick()
  assert.equal("n/a 0 0", server.api.get_var(1, "$gt $running $pn"))
end)

it("a player's variables say who they are", function()
  local server = sim.server({ map = "yard.toml" })
  local ada = server:join("Ada Lovelace Byron", { team = "blue", ip = "192.0.2.1", hash = "abc", ping = 77, level = 2 })
  assert.equal("1 Ada Lovelac blue red 192.0.2.1:2303 abc 77 2", values(server, ada, "n name team oteam ip hash ping lvl"))
  assert.equal("1 0 0 0 0", values(server, ada, "valid app botscore campkills warps"))
  ada:teleport(1, -2, 0)
  ada:damage(ada, 30)
  assert.equal("1.00 -2.00 0.00 1.00 0.60 0", values(server, ada, "x y z hp sh invis"))
  server:wait(3.5)
  assert.equal("3", values(server, ada, "afk"))
  h.press(server, ada, { crouch = true })
  assert.equal("0", values(server, ada, "afk"))
end)

it("a player's figures count each kind of death", function()
  local server, ada, bob = h.duel()
  local cleo, dev = server:join("Cleo", { team = "red" }), server:join("Dev", { team = "blue" })
  cleo:damage(bob, 70)
  ada:kill(bob)
  ada:kill(dev)
  assert.equal("2 2 2 2", values(server, ada, "kills streak combo score"))
  assert.equal("1", values(server, cleo, "assists"))
  server:tick(121)
  ada:kill(cleo)
  assert.equal("0 1 1", values(server, ada, "combo tk score"))
  ada:kill(ada)
  assert.equal("1 1 0 0", values(server, ada, "deaths suicides streak score"))
end)

it("an event's variables last for the event", function()
  local server, ada, bob, api = h.scripted(
    'for name in pairs(texts) do register_callback(cb["EVENT_" .. name], name) end',
    [[texts = { KILL = "$killed", DIE = "$killer", CUSTOM = "$ename", VEHICLE_ENTER = "$seat",
        WEAPON_PICKUP = "$index $type", AREA_ENTER = "$area" }
      for name, text in pairs(texts) do _G[name] = function(id) cprint(get_var(id, text)) end end]]
  )
  ada:kill(bob)
  server:command("cevent party 1")
  server:command("area_add_sphere yard 0 0 0 99")
  server:tick()
  h.arm(server, ada, "shotgun")
  api.enter_vehicle(api.spawn_object("vehi", h.WARTHOG, 9, 9, 0), 1, 2)
  assert.same({ "2", "1", "party", "yard", "1 1", "2" }, { select(2, unpack(server:console())) })
  assert.equal("$killer $snapscore", api.get_var(1, "$killer $snapscore"))
end)

it("$snapscore is what one snap adds to $botscore", function()
  local server, ada, bob = h.scripted(
    'register_callback(cb.EVENT_SNAP, "OnSnap")',
    'function OnSnap(id) cprint(get_var(id, "$snapscore $botscore")) end'
  )
  server:command("aimbot_ban 1000")
  for _ = 1, 2 do
    ada:aim_at(0, 9, 0.62)
    server:tick()
    ada:aim_at(bob)
    server:tick()
  end
  local console = server:console()
  assert.same({ "90 90", "90 180" }, { unpack(console, #console - 1) })
end)

it("a name is text, whatever is in it", function()
  local server = sim.server({})
  local odd = server:join('$ip";kill *')
  server.api.execute_command_sequence('say $n "hi $name"', odd.index)
  assert.same({ '** SAPP ** hi $ip";kill *', true }, { odd:last_message(), odd:alive() })
  assert.equal("Zo\235?", server:join("Zoë漢"):var("$name"))
  assert.equal("New001", server:join("Zoë漢").name)
end)

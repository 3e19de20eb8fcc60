local h = require("helpers")

local server, ada, bob, api

local function start(files)
  server, ada, bob, api = h.duel({ files = files })
end

before_each(start)

local function game()
  return api.get_var(0, "$map $gt")
end

local function next_game()
  server:command("sv_map_next")
  server:wait(23)
  return game()
end

local function after(command)
  server:command(command)
  server:tick()
  return game()
end

describe("SAPP's map cycle", function()
  before_each(function()
    start({ ["sapp/MapCycle.TXT"] = "wizard:slayer\nlongest:ctf:8:16\n\nabsent:ctf\nprisoner:Team King:0:4\ncarousel:race" })
  end)

  it("passes over games that do not suit the players, or are not there", function()
    h.answers(server, "whatsnext", "No map cycle is running.")
    assert.equal("wizard slayer", after("mapcycle_begin"))
    h.answers(server, "whatsnext", "Next game: Team King on prisoner")
    assert.same({ "prisoner king", "carousel race", "wizard slayer" }, { next_game(), after("map_next"), next_game() })
    assert.same({ "carousel race", "longest ctf" }, { after("map_prev"), after("map_spec 1") })
    assert.matches("ctf on absent is passed over", server:findings()[1].message)
  end)

  it("is suspended by sv_map", function()
    server:command("sapp_mapcycle 1")
    assert.same({ "wizard slayer", "yard ctf", "yard ctf" }, { next_game(), after("sv_map yard ctf"), next_game() })
  end)

  it("is edited while it runs", function()
    after("map_spec 3")
    h.answers(server, "mapcycle_del 0", "Removed slayer on wizard.")
    h.answers(server, "mapcycle_add putput oddball 1 2 3", "Added oddball on putput, for 1 to 2 players.")
    h.answers(server, "mapcycle_add nowhere ctf", "there is no map 'nowhere'")
    assert.same({ 5, "3: oddball on putput, for 1 to 2 players" }, { #server:command("mapcycle"), server:command("mapcycle")[4] })
    assert.equal("putput oddball", next_game())
  end)

  it("starts when the server has been idle", function()
    server:command("max_idle 5")
    server:command("sv_end_game")
    server:wait(4.9)
    assert.equal("n/a n/a", game())
    server:wait(0.2)
    assert.equal("wizard slayer", game())
  end)
end)

describe("the engine's map cycle", function()
  it("goes round", function()
    api.execute_command_sequence("sv_mapcycle_add wizard ctf;sv_mapcycle_add putput king;sv_mapcycle_add longest race;sv_mapcycle_del 1")
    h.answers(server, "sv_mapcycle", "0: ctf on wizard", "1: race on longest")
    assert.same({ "wizard ctf", "longest race", "wizard ctf" }, { after("sv_mapcycle_begin"), next_game(), next_game() })
  end)

  it("stops with a timeout of 0", function()
    server:command("sv_mapcycle_timeout 0")
    assert.same({ "n/a n/a", "0" }, { next_game(), api.get_var(0, "$pn") })
  end)
end)

describe("votes", function()
  it("choose the next game from those on offer", function()
    start({ ["sapp/mapvotes.txt"] = h.utf16("wizard:slayer:One\nlongest:ctf:Crowd:8:16\nputput:king:Two\ncarousel:race:Three") })
    api.execute_command_sequence("sapp_mapcycle 1;mapvote 1;max_votes 3;msg_prefix '';sv_map_next")
    h.answers(server, "sapp_mapcycle", "sapp_mapcycle: false")
    ada:chat("2")
    assert.same({ "[1] One", "[2] Two", "Type a number to vote for the next game.", "Ada voted for Two." }, ada:messages())
    server:wait(23)
    assert.same({ "putput king", "carousel race" }, { game(), next_game() })
  end)

  it("are edited and begun", function()
    api.execute_command_sequence("mapvote_add wizard ctf A;mapvote_add putput king B 0 8 0;mapvote_add longest race C;mapvote_del 1")
    h.answers(server, "mapvotes", "0: B (king on putput, for 0 to 8 players)", "1: C (race on longest)")
    assert.matches("cannot be stored", server:command("mapvote_add wizard ctf a:b")[1])
    server:command("mapvote_begin")
    server:wait(23)
    assert.equal("putput king", game())
  end)

  it("skip a map", function()
    server:command("map_skip 60")
    ada:chat("skip")
    ada:chat("skip")
    h.answers(server, "skips", "Ada")
    assert.same({}, h.events(server, "GAME_END"))
    bob:chat("SKIP")
    assert.equal(1, #h.events(server, "GAME_END"))
  end)
end)

describe("events.txt", function()
  local function with_events(text, commands)
    start({ ["sapp/events.txt"] = h.utf16(text), ["sapp/commands.txt"] = commands, ["sapp/init.txt"] = "msg_prefix ''\nvar_add count 1" })
  end

  it("runs the lines whose conditions hold, and keeps an event's variables over a wait", function()
    with_events([[
---- kills ----
event_kill $streak=1 $gt:slayer $kills>$deaths 'wait 500; say $n "got $killed";w8 1;say $killed "by $name"'
EVENT_KILL $map!:yard 'say $n wrong'
event_die $killer=>1 "say $n 'ouch; ow'"]])
    ada:kill(bob)
    server:tick(14)
    assert.same({ {}, { "ouch; ow" } }, { ada:messages(), bob:messages() })
    server:tick(31)
    assert.same({ { "got 2" }, "by Ada", {} }, { ada:messages(), bob:last_message(), server:findings() })
  end)

  it("has every event that Lua has a twin of", function()
    local lines = {}
    for _, name in ipairs({ "start", "prejoin", "join", "prespawn", "spawn", "tick", "alive", "teamswitch", "reset", "leave", "end" }) do
      lines[#lines + 1] = ("event_%s 'text %s'"):format(name, name)
    end
    with_events(table.concat(lines, "\n"))
    server:wait(1)
    api.execute_command_sequence("st 1;sv_map_reset;sv_kick 2;sv_map_next")
    local seen, order = {}, {}
    for _, line in ipairs({ unpack(server:console(), 2) }) do
      order[#order + 1], seen[line] = not seen[line] and line or nil, true
    end
    assert.equal("start prejoin join prespawn spawn tick alive teamswitch reset leave end", table.concat(order, " "))
  end)

  it("is listed and edited, and a reload ends its waits", function()
    with_events("event_custom 'w8 1;say * late'\nevent_end 'say * bye'")
    h.answers(server, "eventdel 1", "Removed event_end 'say * bye'")
    server:command("cevent go")
    server:command("reload")
    server:wait(2)
    h.answers(server, "events", "0: event_custom 'w8 1;say * late'")
    assert.same({}, ada:messages())
  end)

  it("takes the blame for its own commands, and is stopped when it runs away", function()
    with_events("event_custom $ename:a 'frob'\nevent_custom $ename:b 'var_set count +1;cevent b;cevent b'")
    api.execute_command("cevent a")
    assert.same({ "unknown-command", 1 }, { server:findings()[1].kind, server:findings()[1].line })
    assert.has_error(function()
      server:command("cevent b")
    end, "events.txt:2: error[hang]")
    assert.equal("32", ada:var("$count"))
  end)

  it("sees areas and locations from their files, for this map alone", function()
    start({
      ["sapp/areas.txt"] = h.utf16("YARD:sphere:pond:10 0 0:1\nwizard:far:cuboid:9 -1 -1:11 1 1"),
      ["sapp/locations.txt"] = h.utf16("yard:Dock:10 0 0\nwizard:dock:1 1 1"),
      ["sapp/events.txt"] = "event_aenter $area:pond 'kill $n'",
    })
    assert.same({ 1, 2, 1, 2 }, { #server:command("area_list"), #server:command("area_listall"), #server:command("loc_list"), #server:command("loc_listall") })
    server:command("t 1 dock")
    server:tick()
    assert.same({ false, 1 }, { api.player_alive(1), #h.events(server, "AREA") })
  end)

  it("goes with custom commands, whose arguments stay text", function()
    with_events("", "Mend #who #whom 'hp #who 0.5;w8 1;say #who #whom;kills #who' 1")
    bob:chat("/mend 1 x")
    assert.matches("rights", bob:last_message())
    server:command("setadmin 2 1")
    bob:chat("/mend 1")
    assert.equal("mend <who> <whom>", bob:last_message())
    bob:chat([[/mend 1 '";kill 1;#who' too]])
    server:wait(1)
    assert.same({ '";kill 1;#who too', "0.50", "Ada's kills: 0" }, { ada:last_message(), ada:var("$hp"), bob:last_message() })
  end)

  it("goes with commands that are added and removed", function()
    h.answers(server, [[cmd_add greet #to 'say #to "hi $name"' -1]])
    h.answers(server, "cmd_add kill 'say * no'", "There is already a command 'kill'.")
    server:command("reload")
    bob:chat("/greet 1")
    assert.equal("** SAPP ** hi Bob", ada:last_message())
    server:command("cmd_del greet")
    h.answers(server, "greet 1", "Unknown command: greet 1")
  end)
end)

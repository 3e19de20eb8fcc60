-- What published logs, consoles and files of real servers show.
local h = require("helpers")

describe("the console", function()
  it("answers settings in SAPP's words", function()
    local server = h.duel()
    for command, answer in pairs({
      ["auto_update 0"] = { "Auto Update: disabled" },
      ["network_thread 0"] = { "Network Thread: disabled" },
      ["antihalofp 1"] = { "Anti Halofp: enabled" },
      ["aimbot_ban 5000 1"] = { "Scores to ban aimbotter: 5000", "Ban Type: IP Ban, Length: 1440 minutes" },
      ["max_idle 0"] = { "Mapcycle will be never restarted if the server is idle." },
      ["sv_timelimit 0"] = { "sv_timelimit: 0 = infinite" },
      ["sv_log_enabled 0"] = { "sv_log_enabled: 0" },
      ["sv_public 0"] = { "sv_public_value: 0" },
      ["sapp_console 1"] = { "SAPP Console: enabled" },
      ["mapvote 1"] = { "Map Voting: enabled" },
      ["antiglitch 1"] = { "Anti Glitch: enabled" },
      ["no_lead 1"] = { "No Lead: enabled" },
      ["ping_kick 300"] = { "Ping kick: 300 ms" },
      ["afk_kick 90"] = { "AFK kick: 90 s" },
      ['msg_prefix ""'] = { "Message Prefix:" },
      ["map_skip 51"] = { "Votes to skip the map: 51%" },
      ["anticamp 10 14"] = { "Anti Camp is enabled, Time: 10 s, Distance: 14.00 u" },
      ["log 1"] = { "SAPP Logging: enabled", "Log thread has been started!" },
      ["sv_rcon_password hush"] = { "sv_rcon_password: 'hush'" },
    }) do
      assert.same(answer, server:command(command))
    end
  end)

  it("cuts cprint at 256 bytes", function()
    assert.equal(("x"):rep(256), h.scripted("cprint(('x'):rep(300))"):console()[1])
  end)

  it("shows one C frame between OnError and the function that has failed", function()
    local server = h.scripted("", "function OnError() cprint(debug.traceback()) end function Fail() Fail.x = 1 end")
    assert.has_error(function()
      server:command("lua_call s Fail")
    end)
    local traceback = table.concat(server:console(), "\n")
    assert.matches('%]:2: in function [^\n]*\n\t%[C%]: [^\n]*\n\t%[string "s"%]:2:', traceback)
    assert.is_nil(traceback:find("builtin"))
  end)
end)

describe("sapp.log", function()
  it("has SAPP's lines, and no password", function()
    local files = {
      ["sapp/init.txt"] = "log 1\nlua 1",
      ["sapp/commands.txt"] = "enrol #word 'admin_add $n #word 2' -1",
    }
    local eval, server = h.evaluator({ files = files })
    for _, line in ipairs({ "/KILL 2", "/enrol hu$h", "/pl" }) do
      server:command("sim_chat 1 " .. line)
    end
    server:command("sim_leave 2")
    server:command("reload")
    local log = h.read(eval, "sapp/sapp.log"):gsub("%d+%-%d+%-%d+ [%d:]+  ", "")
    local identity = "  IP: %d+%.%d+%.%d+%.%d+:%d+  CD%-Key Hash: %x+"
    assert.equal(table.concat({
      "OPEN             Log Opened",
      "LOAD             SAPP was loaded, Version 10.2.1 CE",
      "NEW GAME         Map: yard  GameType: team_slayer",
      "JOIN             Player Joined, Name: Ada  PlayerNumber: 0 ...",
      "JOIN             Player Joined, Name: Bob  PlayerNumber: 1 ...",
      "COMMAND_CHAT     Player Ada executed the following command: KILL 2",
      "COMMAND_CHAT     Player Ada executed the following command: enrol",
      "LOGIN            Admin Ada level 2 has successfully logged in",
      "COMMAND_CHAT     Admin Ada executed the following command: pl",
      "QUIT             Player Quit, Name: Bob  PlayerNumber: 1",
      "CLOSE            Log Closed",
      "OPEN             Log Opened",
      "PLAYER           Player Present, Name: Ada  PlayerNumber: 0 ...",
      "RELOAD           SAPP was reloaded!\n",
    }, "\n"), (log:gsub(identity, " ...")))
  end)
end)

describe("players", function()
  it("get their own name and teams in say", function()
    local server, ada, bob = h.duel()
    server:command([[say * "\n of \t, beat \o \x"]])
    assert.equal([[** ADMIN ** Ada of red, beat blue \x]], ada:last_message())
    assert.equal([[** ADMIN ** Bob of blue, beat red \x]], bob:last_message())
  end)

  it("are kicked for a ping that stays high, unless they are admins", function()
    local server, _, _, api = h.duel()
    server:command("ping_kick 200")
    server:join("Cleo", { ping = 201 })
    server:join("Dev", { ping = 999, level = 0 })
    server:wait(24)
    assert.is_true(api.player_present(3))
    server:wait(2)
    assert.same({ false, true }, { api.player_present(3), api.player_present(4) })
    assert.matches("Cleo was kicked for high ping %(201 ms%)", table.concat(server:console()))
  end)

  it("stay logged in until their address changes", function()
    local server, ada = h.duel()
    server:command("admin_add 1 secret 3")
    ada:leave()
    ada = server:join("Ada")
    assert.equal("3", ada:var("$lvl"))
    ada:leave()
    assert.equal("-1", server:join("Ada", { ip = "10.0.0.1" }):var("$lvl"))
  end)
end)

describe("the files", function()
  local IN_THE_ROOT = { ["sapp/init.txt"] = "lua 1" }

  it("exist from the first load", function()
    local eval = h.evaluator({ files = IN_THE_ROOT })
    assert.equal("\255\254", eval([[return io.open("sapp/admins.txt", "rb"):read("*a")]]))
    assert.equal("", eval([[return io.open("sapp/mapcycle.txt", "rb"):read("*a")]]))
  end)

  it("give banned.txt its heading", function()
    local eval, server = h.evaluator({ files = IN_THE_ROOT })
    server:command("sv_ban 1")
    server:command("sv_ban 2")
    local bytes = eval([[return io.open("banned.txt", "rb"):read("*a")]])
    assert.matches("^# Name, CD key hash, ban count, ban end date\r\r\nAda,%x+,1,%-%-\r\nBob,%x+,1,%-%-\r\n$", bytes)
  end)

  it("have remarks after a semicolon in the engine's init.txt", function()
    local _, ada = h.duel({ files = { ["init.txt"] = 'sv_name "a;b" ; shown in the list\nload' } })
    assert.equal("a;b", ada:var("$svname"))
  end)

  it("take a line that starts with a bracket, if it fits", function()
    local server = h.duel({ files = { ["sapp/mapcycle.txt"] = "[Classics]\n[v2]_pit:slayer\n# wizard:ctf" } })
    h.answers(server, "mapcycle", "0: slayer on [v2]_pit")
  end)

  it("run an event whose condition is only a variable, until eventsdel removes it", function()
    local server, ada = h.duel({ files = { ["sapp/events.txt"] = "event_spawn $pn 'say $n go'" } })
    assert.equal("** SAPP ** go", ada:last_message())
    server:command("eventsdel 0")
    assert.same({}, server:join("Cleo"):messages())
  end)
end)

local h = require("helpers")

local server, ada, bob, api

before_each(function()
  server, ada, bob, api = h.duel()
end)

local function events(pattern)
  return h.events(server, "^EVENT_" .. pattern)
end

describe("watching players", function()
  it("kicks the idle and the laggy", function()
    api.execute_command_sequence("afk_kick 40;ping_kick 200")
    local cleo = server:join("Cleo", { ping = 201 })
    bob:hold({ crouch = true })
    server:wait(31)
    assert.is_false(api.player_present(cleo.index))
    h.answers(server, "afks", "1: Ada, idle for 31 s")
    server:wait(10)
    h.answers(server, "pl", "2. Bob (blue)")
  end)

  it("raises EVENT_CAMP for a kill by one who has stayed put", function()
    server:command("anticamp 5 2")
    server:wait(4)
    ada:kill(bob)
    server:wait(11)
    ada:kill(bob)
    server:wait(11)
    server:command("m 1 -3 0 0")
    server:tick()
    ada:kill(bob)
    assert.same({ { "EVENT_CAMP(1)" }, "1" }, { events("CAMP"), ada:var("$campkills") })
  end)

  it("raises EVENT_WARP for a client's jumps, and not for the server's", function()
    server:command("antiwarp 2")
    ada:teleport(0, 5, 0)
    server:command("t 1 0 0 0")
    assert.same({ {}, "1" }, { events("WARP"), ada:var("$warps") })
    server:command("sim_warp 1 0 5 0")
    assert.same({ { "EVENT_WARP(1)" }, "0" }, { events("WARP"), ada:var("$warps") })
  end)

  for kind, bans in pairs({ [0] = { 1, 0 }, { 0, 1 }, { 1, 1 }, { 0, 0 } }) do
    it("raises EVENT_SNAP, and removes an aimbot in way " .. kind, function()
      server:command("aimbot_ban 1000 " .. kind .. " 5")
      local function snap()
        ada:aim_at(0, 9, 0.62)
        server:tick()
        ada:aim_at(bob)
        server:tick()
      end
      snap()
      assert.same({ 'EVENT_SNAP(1, "90")' }, events("SNAP"))
      h.answers(server, "aimbot_scores", "1: Ada 90", "2: Bob 0")
      while api.player_present(1) and #events("SNAP") < 20 do
        snap()
      end
      local function count(command)
        return server:command(command)[1]:find("5m left") and 1 or 0
      end
      assert.same({ 12, bans }, { #events("SNAP"), { count("bans"), count("ipbans") } })
    end)
  end

  it("kills whoever leaves the map, under antiglitch", function()
    server:command("antiglitch 1")
    ada:teleport(70, 0, 3)
    server:tick()
    assert.same({ false, true }, { api.player_alive(1), api.player_alive(2) })
  end)

  it("bans an address that joins too often", function()
    server:command("antihalofp 1")
    for _ = 1, 3 do
      server:join("Cleo"):leave()
    end
    assert.same({ nil, "banned" }, { server:join("Cleo") })
    assert.matches("5m left", server:command("ipbans")[1])
  end)

  it("protects the newly spawned", function()
    server:command("spawn_protection 2")
    local cleo = server:join("Cleo", { team = "blue" })
    server:wait(1.9)
    assert.is_false(ada:kill(cleo))
    server:wait(0.1)
    assert.is_true(ada:kill(cleo))
  end)

  it("keeps a score and a respawn time for one who comes back to the same game", function()
    api.execute_command_sequence("save_scores 1;save_respawn_time 1")
    ada:kill(bob)
    ada:leave()
    bob:leave()
    ada, bob = server:join("Ada"), server:join("Bob")
    assert.same({ "1 1", "1", false }, { ada:var("$kills $score"), bob:var("$deaths"), api.player_alive(2) })
    ada:leave()
    server:command("sv_map yard slayer")
    server:tick()
    assert.equal("0", server:join("Ada"):var("$kills"))
  end)

  it("holds back the lagged and the away", function()
    server:command("lag 1")
    h.press(server, ada, { forward = true }, 10)
    assert.equal("0.00", ada:var("$x"))
    server:command("unlag 1")
    h.press(server, ada, { forward = true }, 10)
    assert.is_not.equal("0.00", ada:var("$x"))
    server:command("setadmin 2 0")
    bob:chat("/afk")
    ada:kill(bob)
    server:wait(20)
    assert.is_false(api.player_alive(2))
    bob:chat("/afk")
    server:tick(2)
    assert.is_true(api.player_alive(2))
  end)

  it("collects aliases", function()
    server:command("collect_aliases 1")
    server:join("Cleo", { hash = "abc" }):leave()
    server:join("Dev", { hash = "abc" })
    h.answers(server, "alias 3", "Dev's aliases: Cleo, Dev")
    h.answers(server, "alias 1", "Ada's aliases: none recorded")
  end)

  it("cleans and cuts names", function()
    assert.same({ "Twelve lett", "ab", "New001" }, { server:join("Twelve letters").name, server:join("a\nb").name, server:join("Ada").name })
  end)
end)

describe("chat", function()
  for kind, list in ipairs({ "textbans", "mutes" }) do
    it("silences a spammer with " .. list, function()
      server:command("antispam " .. kind)
      for number = 1, 7 do
        ada:chat(tostring(number))
      end
      assert.equal("Ada: 5", bob:last_message())
      assert.matches("^0: Ada .* 5m left", server:command(list)[1])
    end)
  end

  it("is calmed, echoed and given other prefixes", function()
    api.execute_command_sequence("anticaps 1;chat_console_echo 1;cmdstart1 !;cmdstart2 .")
    for _, text in ipairs({ "GG", "WHAT A SHOT", "/about", "!stats", ".about" }) do
      ada:chat(text)
    end
    assert.same({ "Ada: GG", "Ada: what a shot", "Ada: /about" }, bob:messages())
    assert.same({ "Ada's kills: 0  Deaths: 0  K/D: 0.00", "SAPP version 10.2.1, simulated by sappsim" }, ada:messages())
    assert.equal("[GLOBAL] Ada: GG", server:console()[1])
  end)

  it("from the server can be blocked, and has its prefixes", function()
    ada:chat("/stfu")
    api.say_all("one")
    api.rprint(1, "two")
    ada:chat("/unstfu")
    server:command("sv_say three")
    server:command("say_prefix 0")
    server:command("sv_say four")
    server:command("tell 1 five")
    assert.same({ "** SERVER ** three", "four", "the Server: five" }, { unpack(ada:messages(), 3) })
    h.answers(server, "text six 12", "six")
  end)
end)

describe("the console", function()
  it("tells of players and games under sapp_console", function()
    server:command("sapp_console 1")
    server:join("Cleo", { ip = "10.0.0.1:5", hash = "abc" }):leave()
    assert.same({ "Cleo has joined as player 3 from 10.0.0.1:5, with the key abc.", "Cleo, player 3, has quit." }, { unpack(server:console(), 2) })
  end)

  it("shows players", function()
    ada:kill(bob)
    ada:chat("/stats")
    assert.same({ ada:last_message() }, server:command("kdr 1"))
    h.answers(server, "kdr 1", "Ada's kills: 1  Deaths: 0  K/D: 1.00")
    h.answers(server, "pl", "1. Ada (red)            2. Bob (blue)")
    h.answers(server, "ip 1", "Ada's IP: " .. ada:var("$ip"))
    h.answers(server, "d 2", "Name: Bob  Team: blue  Level: -1  Table index: 1  Machine index: 1")
    assert.matches(("^Object address: 0x%08X"):format(api.get_dynamic_player(1)), server:command("d 1")[3])
  end)

  it("shows the server", function()
    ada:kill(bob)
    ada:chat("gg")
    server:wait(61)
    h.answers(server, "sv_stats", "Queries: 0  Join attempts: 2  Commands: 1  Events: 0",
      "Games: 1  Flags captured: 0  Chat messages: 1", "Kills: 1  Betrayals: 0  Suicides: 0")
    h.answers(server, "uptime", "Server uptime: 1m1s")
    assert.matches("^CPU: simulated", server:command("cpu")[1])
    assert.matches("sapp.init%.txt$", server:command("files")[2])
    assert.same({ 20, 7, 38 }, { #server:command("sv_maplist"), #server:command("maplist"), #server:command("sv_gamelist") })
    h.answers(server, "reload_gametypes", "38 game variants are loaded.")
    h.answers(server, "map_load wizard", "wizard is loaded.")
    h.answers(server, "map_load wizrd", "there is no map 'wizrd' (did you mean 'wizard'?)")
    h.answers(server, "remote_console_list", "There are none.")
  end)

  it("lists what each caller may use", function()
    server:command("cmd_add hello 'say $n hi' -1")
    ada:chat("/list custom")
    ada:chat("/list generic")
    ada:chat("/list player")
    assert.same({ "hello", "There are none.", "about  clead  info  lead  list  login" }, { unpack(ada:messages(), 1, 3) })
  end)

  it("keeps pairs for the query", function()
    api.execute_command_sequence("query_add a 1;query_add b 2;query_add c 3;query_add a 4 5;query_del b;query_del 1")
    h.answers(server, "query_list", "0: a = 4 5")
  end)
end)

describe("logs", function()
  it("are written in SAPP's form, without passwords, and rotated", function()
    local eval
    eval, server = h.evaluator({ files = { ["sapp/events.txt"] = "" } })
    api = server.api
    api.execute_command_sequence("log_name mine;log_rotation 1;log 1")
    server:command("sim_chat 1 /login hush")
    server:command("sim_chat 1 hello")
    assert.equal(
      "2024-01-01 12:00:00  OPEN             Log Opened\n"
        .. "2024-01-01 12:00:00  COMMAND_CHAT     Player Ada executed the following command: login\n"
        .. "2024-01-01 12:00:00  LOGIN            Player Ada failed to log in.\n"
        .. "2024-01-01 12:00:00  CHAT             [GLOBAL] Ada: hello\n",
      h.read(eval, "sapp/mine.log")
    )
    api.execute_command_sequence("log_note " .. ("x"):rep(300) .. ";log_note last")
    assert.matches("OPEN.*x\n$", h.read(eval, "sapp/mine.1.log"))
    assert.matches("^[^\n]*last\n$", h.read(eval, "sapp/mine.log"))
  end)

  for edition, is_written in pairs({ ce = true, pc = false }) do
    it("of the engine exist only on CE: " .. edition, function()
      local eval
      eval, server = h.evaluator({ edition = edition, files = { ["sapp/events.txt"] = "" } })
      server.api.execute_command_sequence("sv_log_file own.log;sv_log_enabled 1;sv_log_echo_chat 1;sv_log_rotation_threshold 1")
      server:command("sv_log_note " .. ("x"):rep(600))
      server:command("sim_chat 1 hello")
      assert.equal(is_written, h.read(eval, "own.1.log") ~= nil)
      assert.equal(is_written and "2024-01-01 12:00:00\tCHAT\t[GLOBAL] Ada: hello\n" or nil, h.read(eval, "own.log"))
    end)
  end
end)

describe("rules of play", function()
  it("run faster under gamespeed, while timers keep to the clock", function()
    server = h.scripted("", "function Start() timer(1000, 'Show') end function Show() cprint(get_var(0, '$ticks')) end")
    server:command("gamespeed 60")
    server:call("s", "Start")
    server:tick(60)
    assert.equal("61", table.remove(server:console()))
  end)

  it("spare a backtap", function()
    server:command("disable_backtap 1")
    ada:damage(bob, { backtap = true, amount = 10 })
    assert.is_true(api.player_alive(2))
  end)

  it("let enemies share a vehicle", function()
    api.execute_command_sequence("spawn vehi " .. h.WARTHOG .. " 0 1.2 0.3;venter 2")
    local function boards()
      h.press(server, ada, { action = true })
      server:tick()
      return #events("VEHICLE_ENTER%(1") > 0
    end
    assert.is_false(boards())
    server:command("mtv 1")
    server:command("block_all_vehicles 1 1")
    assert.is_false(boards())
    server:command("block_all_vehicles 1 0")
    assert.is_true(boards())
  end)

  it("forbid objects to one player", function()
    local function takes()
      server:tick(2)
      return #events("WEAPON_PICKUP") > 0
    end
    local grenade = " 'weapons\\plasma grenade\\plasma grenade'"
    ada:teleport(12, 15, 0)
    server:command("block_object 1" .. grenade)
    assert.is_false(takes())
    server:command("unblock_object 1" .. grenade)
    server:command("block_all_objects 1 1")
    assert.is_false(takes())
    server:command("block_all_objects 1 0")
    assert.is_true(takes())
  end)

  it("bring items back on fixed times", function()
    server:command("disable_timer_offsets 1")
    server:wait(20)
    local count = #h.objects(api, 3)
    ada:teleport(9, 15, 0)
    server:tick(3)
    ada:teleport(0, 0, 0)
    h.ticks_until(server, function()
      return #h.objects(api, 3) == count
    end, 9000)
    assert.equal(0, ada:var("$ticks") % 900)
  end)

  it("move the hill, and limit future games", function()
    h.answers(server, "hill_timer /20", "hill_timer: 3")
    server:command("sv_timelimit 7")
    server:command("sv_map yard crazy_king")
    server:tick()
    local hill = api.read_float(0x5BDBD0 + 0x184)
    server:wait(3.1)
    assert.is_not.equal(hill, api.read_float(0x5BDBD0 + 0x184))
    h.answers(server, "timelimit", "Time Limit: 7 minutes")
  end)

  for forces, owner in pairs({ [0] = 0, [1] = 1 }) do
    it("turn a carried single flag over only if forced: " .. forces, function()
      server, ada, bob, api = h.duel({ variant = "ctf" })
      server:command("sv_single_flag_force_reset " .. forces)
      api.write_dword(0x5F5478 + 0xA0, 30)
      server:command("sv_map_reset")
      server:tick()
      bob:teleport(-10, -10, 0)
      server:wait(1.5)
      assert.equal(owner, api.read_byte(0x5BDB98 + 0x30))
    end)
  end

  it("share players out by merit and by clan", function()
    local function teams()
      return (api.get_var(1, "$team") .. api.get_var(2, "$team") .. api.get_var(3, "$team") .. api.get_var(4, "$team"))
    end
    server:join("[X]Cleo", { team = "red" })
    server:join("[x] Dev", { team = "blue" })
    api.execute_command_sequence("kills 1 9;kills 3 8;kills 2 1")
    h.answers(server, "balance_teams", "Players moved: 2")
    assert.equal("redbluebluered", teams())
    server:command("teamup")
    assert.equal("blueblueredred", teams())
  end)
end)

describe("what needs a client or the internet", function()
  it("is kept and shown", function()
    local commands = {
      "antilagspawn true", "custom_sleep 1", "debug_strings true", "dns example.org",
      "motd Be nice", "object_sync_cleanup false", "sj_level 2", "unlock_console_log true",
      "zombies 1", "sv_motd motd.txt", "biped_incremental_rate 1", "cheat_reflexive_damage_effects true",
      "developer_mode 2", "equipment_incremental_rate 1", "multiplayer_hit_sound_volume 0.5", "projectile_incremental_rate 1",
      "rider_ejection false", "use_new_vehicle_update_scheme false", "use_super_remote_players_action_update false",
      "vehicle_incremental_rate 1", "weapon_incremental_rate 1", "allow_client_side_weapon_projectiles false",
    }
    for _, command in ipairs(commands) do
      server:command(command)
      h.answers(server, command:match("%S+"), (command:gsub(" ", ": ", 1)))
    end
    assert.equal(0, api.read_byte(0x59A444))
    h.answers(server, "beep 440", "Beep: 440 Hz for 1000 ms")
    h.answers(server, "cls")
    h.answers(server, "map_download x", "x was not downloaded: there is no internet here.")
    h.answers(server, "map_query x", "x was not looked for: there is no internet here.")
  end)

  it("gates the player commands that depend on it", function()
    for _, command in ipairs({ "/lead", "/report x" }) do
      ada:chat(command)
      assert.matches("is not enabled", ada:last_message())
    end
    h.answers(server, "anticheat 1", "anticheat can only be set in SAPP's init.txt.")
    server, ada = h.duel({ files = { ["sapp/init.txt"] = "no_lead 1\nanticheat 1\nanticheat 0" } })
    for _, command in ipairs({ "/clead 80", "/lead", "/clead 90", "/report x" }) do
      ada:chat(command)
    end
    assert.same({ "clead: 80", "lead: true", "Turn lead off first.", "Your report is noted." }, ada:messages())
  end)
end)

-- What they do to the ports and the terminal is tested in tests/serve.rs.
describe("a setting for serve", function()
  for _, case in ipairs({
    { name = "console_input", default = "true", good = "false", bad = "maybe" },
    { name = "packet_limit", default = "1000", good = "20", bad = "-1" },
    { name = "remote_console", default = "false", good = "true", bad = "maybe" },
    { name = "remote_console_port", default = "2302", good = "2400", bad = "65536" },
    { name = "set_ccolor", default = "none", good = "28", bad = "256" },
    { name = "v", default = "01.00.10.0621", good = "01.00.09.0620" },
  }) do
    it(case.name .. " keeps a good value until a reload", function()
      local changed = case.name .. ": " .. case.good
      h.answers(server, case.name .. " " .. case.good, changed)
      if case.bad then
        assert.matches("^Incorrect argument", server:command(case.name .. " " .. case.bad)[1])
      end
      h.answers(server, case.name, changed)
      server:command("reload")
      h.answers(server, case.name, case.name .. ": " .. case.default)
    end)
  end
end)

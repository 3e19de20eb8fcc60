local h = require("helpers")

local run, server
before_each(function()
  run, server = h.evaluator({
    root = ".",
    files = { ["Data/Notes.txt"] = "one\r\n2.5 three", ["lua/tools/init.lua"] = "return { name = ... }" },
  })
end)

describe("the language", function()
  it("is LuaJIT 2.1.0-beta3 without 5.2's additions", function()
    assert.same({ "LuaJIT 2.1.0-beta3" }, { run("return jit.version, rawlen, table.unpack, table.pack, ffi") })
    assert.equal(2, run("return bit.band(6, 3) + table.getn({}) * math.pow(2, 2)"))
    assert.matches("expected near '%+'", run("return select(2, loadstring('a += 1'))"))
  end)

  it("raises API errors as strings that name the script and the line", function()
    local own = h.scripted("print(select(2, pcall(function() say() end)) .. '!')")
    assert.equal('[string "s"]:3: too few arguments!', own:console()[1])
  end)

  it("gives each script its own globals", function()
    local own = sim.server({
      files = { ["a.lua"] = h.source("shared = 1"), ["b.lua"] = h.source("print(shared)") },
      scripts = { "a.lua", "b.lua" },
    })
    assert.equal("nil", own:console()[2])
  end)

  it("lets a coroutine call the API, and callbacks run inside that", function()
    local own, _, bob = h.scripted('register_callback(cb.EVENT_DIE, "OnDie")', [[
      function OnDie(id) say(id, "bye") end
      function Go() return coroutine.wrap(function() kill(2) coroutine.yield(get_var(2, "$deaths")) end)() end]])
    assert.same({ "1", "** SAPP ** bye" }, { own:call("s", "Go"), bob:last_message() })
  end)
end)

describe("the clock", function()
  it("follows the ticks", function()
    local time, clock = run("return os.time(), os.clock()")
    server:wait(90)
    assert.same({ time + 90, "01/01/24 12:01:30" }, { run("return os.time(), os.date()") })
    assert.near(clock + 90, run("return os.clock()"), 0.002)
  end)

  it("converts dates both ways", function()
    assert.equal(951782400, run("return os.time({ year = 2000, month = 2, day = 29, hour = 0 })"))
    assert.equal("2001-02-01", run("return os.date('%Y-%m-%d', os.time({ year = 2000, month = 14, day = 1 }))"))
    assert.is_true(run("return os.time(os.date('*t')) == os.time()"))
  end)

  it("lets a busy wait end", function()
    assert.is_true(run("local stop = os.clock() + 2 while os.clock() < stop do end return true"))
  end)
end)

describe("files", function()
  it("are found by either slash and any case, and text mode hides carriage returns", function()
    assert.same({ "one", 2.5, " three", "" }, { run([[return io.open(".\\data/NOTES.TXT"):read("*l", "*n", "*a", "*a")]]) })
    assert.equal("one\r\n", run([[return io.open("data\\notes.txt", "rb"):read(5)]]))
  end)

  it("can be written, appended to, renamed and removed", function()
    run([[
      local file = assert(io.open("sapp\\log.txt", "w")) file:write("a", 1, "\n") file:close()
      file = io.open("sapp/log.txt", "a+") file:write("b") size = file:seek("end") file:close()
      assert(os.rename("sapp/log.txt", "moved.txt"))]])
    assert.same({ 5, { "a1", "b" } }, { run("local all = {} for l in io.lines('moved.txt') do all[#all + 1] = l end return size, all") })
    assert.same({ true, nil, "moved.txt: No such file or directory", 2 }, { run("return os.remove('moved.txt'), io.open('moved.txt')") })
  end)

  it("need their folder to exist, and their mode to fit", function()
    assert.is_nil((run("return io.open('absent/file.txt', 'w')")))
    assert.equal("Bad file descriptor", run("return select(2, io.open('data/notes.txt'):write('x'))"))
    assert.matches("closed file", run("local f = io.open('data/notes.txt') f:close() return select(2, pcall(f.read, f))"))
  end)

  it("come from the root and never from above it", function()
    assert.matches("^# Level ground", run("return io.open('YARD.toml'):read()"))
    assert.is_nil((run("return io.open('../main.rs')")))
  end)

  it("are where the profile's signature says", function()
    assert.is_true(run([[
      local profile = read_string(read_dword(sig_scan("68??????008D54245468") + 1))
      io.open(profile .. "\\sapp\\ranks.json", "w"):close()
      return io.open("sapp/ranks.json") ~= nil]]))
  end)
end)

describe("modules", function()
  it("are found on LuaJIT's default path", function()
    assert.same({ name = "tools" }, run("return require('tools')"))
  end)

  it("that are missing are reported with the paths searched", function()
    assert.has_error(function()
      run("require('json')")
    end, "error[missing-file]: 'json' was not found")
    assert.matches("searched: .*json.lua, .*lua.json.lua", server:findings()[1].message)
  end)
end)

describe("what would reach the host", function()
  for code, kind in pairs({
    ["os.execute('dir')"] = "shell-command",
    ["io.popen('dir'):read('*a')"] = "shell-command",
    ["require('ffi').load('user32').MessageBeep(0)"] = "native-library",
    ["require('ffi').C.system('dir')"] = "native-library",
    ["require('socket.core')"] = "native-library",
    ["package.loadlib('a.dll', 'f')"] = "native-library",
    ["return require('ffi').cast('int*', get_player(1))[0]"] = "ffi-memory",
  }) do
    it(code .. " is unsupported", function()
      assert.has_error(function()
        run(code)
      end, "unsupported[" .. kind .. "]")
      assert.equal(1, #server:findings())
    end)
  end

  it("os.exit ends only the simulated server", function()
    run("os.exit(3)")
    assert.has_error(function()
      server:tick()
    end, "the server has quit")
  end)

  it("the rest of ffi works", function()
    assert.equal(7, run("local ffi = require('ffi') local a = ffi.new('int[2]', 5, 7) return ffi.cast('int*', a)[1]"))
  end)
end)

describe("loading", function()
  for source, line in pairs({
    ["function OnScriptLoad() end"] = "Version string is invalid or not found in x.lua",
    ["api_version = '1.12' function OnScriptLoad() end"] = "Version string is invalid or not found in x.lua",
    ["api_version = '2.0.0.0' function OnScriptLoad() end"] = "The script x.lua is incompatible with this Sapp version!",
    ["api_version = '1.12.0.0'"] = "OnScriptLoad >> Lua Error: attempt to call a nil value",
    ["say_all('x')"] = 'LoadScript >> Lua Error: [string "x"]:1: attempt to call a function from an unloaded script',
    ["x ="] = "Lua Syntax Error: [string \"x\"]:1: unexpected symbol near '<eof>'",
  }) do
    it("refuses " .. source, function()
      local own = sim.server({ files = { ["x.lua"] = source } })
      assert.has_error(function()
        own:load("x.lua")
      end)
      assert.same({ line, "Failed to load x.lua!" }, own:console())
    end)
  end

  it("warns about an older version, and loads it", function()
    local own = sim.server({ files = { ["x.lua"] = "api_version = '1.9.0.0' function OnScriptLoad() end" } })
    assert.is_true(own:load("x.lua"))
    assert.equal("The script x.lua might not work correctly with this Sapp version!", own:console()[1])
  end)

  it("warns about a callback that names no function, at the line that names it", function()
    local own = h.scripted('register_callback(cb.EVENT_TICK, "OnTik")', "function OnTick() end")
    assert.same({ "missing-callback", 3 }, { own:findings()[1].kind, own:findings()[1].line })
    assert.matches("did you mean 'OnTick'", own:findings()[1].message)
  end)
end)

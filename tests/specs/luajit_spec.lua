-- Where SAPP's LuaJIT 2.1.0-beta3 on Windows differs from ours as it comes.
local h = require("helpers")

local run
before_each(function()
  run = h.evaluator({ files = { ["sub/a.txt"] = "x", ["numbers.txt"] = "0x10 2020-01-02 1e2x" } })
end)

describe("the language", function()
  it("orders pairs as beta3 does", function()
    local keys = [[local keys = {}
      for key in pairs({ pistol = 1, sniper = 2, shotgun = 3, needler = 4, rocket = 5 }) do keys[#keys + 1] = key end
      return table.concat(keys, " ")]]
    assert.equal("rocket shotgun pistol needler sniper", run(keys))
  end)

  it("reads numbers as beta3 does", function()
    local code = [[return tonumber("-1", 16), tonumber("FFFFFFFFF", 16), tonumber("ff", 16), tonumber("12\0x")]]
    assert.same({ 4294967295, 4294967295, 255, 12 }, { run(code) })
    assert.same({ 16, 2020, -1, -2, 100 }, { run([[return io.open("numbers.txt"):read("*n", "*n", "*n", "*n", "*n")]]) })
  end)

  it("prints one made-up address for a table, however it is asked", function()
    local code = [[local t = {} return ("%s"):format(t), tostring(t), ("%p"):format(t), tostring({})]]
    assert.same({ "table: 0x00a00000", "table: 0x00a00000", "0x00a00000", "table: 0x00a00020" }, { run(code) })
  end)

  it("has Windows' C types", function()
    local code = [[local ffi = require("ffi")
      return ffi.sizeof("unsigned long"), ffi.sizeof("wchar_t"), ffi.abi("32bit"), ffi.abi("64bit"), ffi.abi("win")]]
    assert.same({ 4, 2, true, false, true }, { run(code) })
  end)

  it("has Windows' dates", function()
    assert.equal("10/2 1 01 % Tuesday, February 10, 1970", run([[return os.date("%#d/%#m %#H %H %% %#x", 86400 * 40 + 3600)]]))
    assert.same({}, { run([[return os.date("%Y", -100000), os.time({ year = 4000, month = 1, day = 1 })]]) })
  end)
end)

describe("a file", function()
  it("cannot be removed or renamed while it is open", function()
    local code = [[local file = io.open("sub/a.txt")
      return select(2, os.remove("sub/a.txt")), select(2, os.rename("sub/a.txt", "b")), file:close(), os.remove("sub/a.txt")]]
    assert.same({ "sub/a.txt: Permission denied", "sub/a.txt: Permission denied", true, true }, { run(code) })
  end)

  it("shows writes once they are flushed", function()
    local code = [[local file = io.open("b", "w") file:write("data")
      return io.open("b"):read("*a"), file:flush(), io.open("b"):read("*a")]]
    assert.same({ "", true, "data" }, { run(code) })
  end)

  it("that a script has forgotten is closed by a later call", function()
    run([[io.open("b", "w"):write("data")]])
    assert.equal("data", run([[return io.open("b"):read("*a")]]))
    assert.is_true(run([[return os.remove("b")]]))
  end)

  it("ends at Ctrl-Z as text, and its lines end at a NUL", function()
    run([[local file = io.open("b", "wb") file:write("a\0b\nc\nd\26e") file:close()]])
    assert.same({ "ac", "d" }, { run([[return io.open("b"):read("*l", "*a")]]) })
  end)

  it("is not on another drive, and a folder can be renamed to itself", function()
    assert.same({ true }, { run([[return os.rename("sub/", "sub/"), (io.open("Q:\\halo\\sub\\a.txt"))]]) })
  end)
end)

it("a finalizer may call back in at any allocation", function()
  local code = [[local file, count = io.open("b", "w+"), 0
    local function arm()
      getmetatable(newproxy(true)).__gc = function()
        count = count + 1
        io.open("b"):close()
        get_var(1, "$name")
        execute_command("score 1 1")
        if count < 300 then arm() end
      end
    end
    arm()
    collectgarbage("setpause", 0)
    collectgarbage("setstepmul", 100000)
    for number = 1, 1e6 do
      file:write(number + 0.5) say(1, number + 0.25) cprint(number + 0.125) add_var(number + 0.75, 0)
      pcall(file.seek, file, number) lookup_tag("weap", number + 0.375) timer(1e9, "Run", number + 0.625)
      if count == 300 then return true end
    end]]
  assert.is_true(run(code))
end)

-- Compiled code reads memory and variables through `ffi`. It must agree with the native functions.
local h = require("helpers")

local run, server
before_each(function()
  run, server = h.evaluator()
end)

-- Runs `body` often enough to be compiled, then with the JIT off, and gives the one result.
local function both_ways(body)
  local code = ([[
    local biped = get_dynamic_player(1)
    local function sample() %s end
    local function pack(...) return { count = select("#", ...), ... } end
    local results
    for _ = 1, 300 do results = pack(pcall(sample)) end
    for i = 1, results.count do results[i] = tostring(results[i]) end
    return table.concat(results, " ")]]):format(body)
  run("jit.on()")
  local compiled = run(code)
  run("jit.off() jit.flush()")
  assert.equal(run(code), compiled)
  return compiled
end

it("reads each width and sign", function()
  run("write_dword(get_dynamic_player(1) + 0x68, 0xFFFE8081)")
  local reads = "local at = biped + 0x68 return read_bit(at, 7), read_byte(at), read_char(at), read_word(at),"
  assert.equal(
    "true 1 129 -127 32897 -32639 4294869121 -98175",
    both_ways(reads .. "read_short(at), read_dword(at), read_int(at)")
  )
end)

it("gives a plain NaN for any bits that are not a number", function()
  run("write_dword(get_dynamic_player(1) + 0x68, 0xFFFFFFFF)")
  assert.equal("true nan nan", both_ways("return read_float(biped + 0x68), (read_vector3d(biped + 0x68))"))
end)

it("treats odd arguments alike", function()
  assert.matches("too few arguments", both_ways("local it = read_float() return it"))
  assert.equal("true 1", both_ways("return read_float(tostring(biped + 0xE0))"))
  assert.equal("true 1", both_ways("return read_float(biped + 0xE0 + 0.5)"))
  assert.equal("true Ada Bob", both_ways("return get_var(1, '$name'), get_var('2', '$name')"))
  assert.matches("^true", both_ways("return get_var(0 / 0, '$name'), get_var(99, '$name'), get_var(1, 'plain')"))
end)

it("sees what has been written since it was compiled", function()
  local code = [[
    local sum, speed = 0, get_player(1) + 0x6C
    for i = 1, 1000 do write_float(speed, i) sum = sum + read_float(speed) end
    return sum]]
  assert.equal(500500, run(code))
end)

it("follows the tags to a new map", function()
  local count = "return read_dword(0x4044000C)"
  local before = both_ways(count)
  server:command("sv_map wizard ctf")
  server:wait(30)
  assert.is_not.equal(before, both_ways(count))
end)

it("still crashes on a bad address", function()
  assert.has_error(function()
    run("local at = get_dynamic_player(1) for i = 1, 1000 do read_float(i < 900 and at + 0xE0 or 0xE0) end")
  end)
  assert.equal("crash", server:findings()[1].kind)
end)

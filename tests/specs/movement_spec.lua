local h = require("helpers")

local GRAVITY = 0.0035651792

local server, ada, bob, api
before_each(function()
  server, ada, bob, api = h.duel()
  bob:teleport(-40, 40, 0)
end)

local function height()
  return select(3, ada:position())
end

-- World units a second, once up to speed.
local function speed(controls)
  ada:teleport(0, 3, 0)
  ada:hold(controls)
  server:wait(1)
  local x, y = ada:position()
  server:wait(1)
  local later_x, later_y = ada:position()
  return math.sqrt((later_x - x) ^ 2 + (later_y - y) ^ 2)
end

local function run_from(x, y, controls)
  ada:teleport(x, y, 0)
  ada:aim_at(x + 9, y, 0.62)
  h.press(server, ada, controls or { forward = true }, 45)
  return ada:position()
end

it("speeds are those of the globals tag", function()
  assert.near(2.25, speed({ forward = true }), 1e-3)
  assert.near(2.0, speed({ back = true }), 1e-3)
  assert.near(2.0, speed({ left = true }), 1e-3)
  assert.near(0.9, speed({ forward = true, crouch = true }), 1e-3)
  server:command("s 1 2")
  assert.near(4.5, speed({ forward = true }), 1e-3)
  api.write_float(api.read_dword(h.tag_data(api, "matg", "globals\\globals") + 0x174) + 0x34, 1)
  assert.near(2, speed({ forward = true }), 1e-3)
end)

it("a fall follows gravity", function()
  ada:teleport(0, 0, 10)
  server:tick(2)
  local heights = {}
  for tick = 1, 31 do
    heights[tick] = height()
    server:tick()
  end
  assert.near(GRAVITY, ((heights[1] - heights[16]) - (heights[16] - heights[31])) / -(15 ^ 2), 1e-7)
end)

it("a jump is 0.65 to 0.73 high, and higher under less gravity", function()
  local function jump()
    h.press(server, ada, { jump = true })
    local top = 0
    h.ticks_until(server, function()
      top = math.max(top, height())
      return height() < 1e-4
    end)
    return top
  end
  assert.near(0.69, jump(), 0.04)
  server:command("gravity " .. GRAVITY / 2)
  assert.near(1.41, jump(), 0.04)
end)

it("a wall stops a player, a bullet and intersect alike", function()
  bob:teleport(22, 0, 0)
  assert.near(19.8, (run_from(18, 0)), 1e-3)
  assert.near(20, select(2, api.intersect(18, 1, 0.6, 9, 0, 0)), 1e-4)
  ada:aim_at(bob, "body")
  h.press(server, ada, { fire = true }, 20)
  assert.same({ "1.00", "Ada's loaded ammo: 50" }, { bob:var("$sh"), server:command("mag 1")[1] })
end)

it("a player slides along a wall", function()
  ada:teleport(19, -2, 0)
  ada:aim_at(29, 8, 0.62)
  h.press(server, ada, { forward = true }, 45)
  local x, y = ada:position()
  assert.near(19.8, x, 0.01)
  assert.near(0, y, 0.6)
end)

it("kerbs and ramps are walked, ledges take a jump, and cliffs are not climbed", function()
  assert.near(0.15, select(3, run_from(18, 14)), 1e-3)
  assert.near(19.8, (run_from(18, 10)), 1e-3)
  h.press(server, ada, { forward = true, jump = true }, 28)
  server:wait(1)
  assert.near(0.5, height(), 1e-3)
  local x, _, z = run_from(19.5, 20)
  assert.near((x - 20) / 2, z, 1e-3)
  assert.is_true(select(3, run_from(19, 26)) < 0.3)
end)

it("falls hurt from 3 units and kill from 6", function()
  local function after_fall(from)
    server:command("sh 1 1")
    ada:teleport(0, 0, from)
    server:wait(4.5)
    return ada:alive() and tonumber(ada:var("$sh"))
  end
  assert.equal(1, after_fall(2.8))
  assert.near(0.45, after_fall(3.5), 0.2)
  assert.is_false(after_fall(6.2))
  local tag = h.tag_id(api, "jpt!", "globals\\falling")
  assert.matches(("%%(1, 0, 0x%X, 155.0"):format(tag), h.events(server, "DAMAGE")[2])
  assert.same({ 'EVENT_DIE(1, "-1")' }, h.events(server, "DIE"))
end)

it("a long fall kills in mid-air", function()
  ada:teleport(0, 0, 60)
  server:wait(4)
  assert.is_false(ada:alive())
  assert.matches(("0x%X"):format(h.tag_id(api, "jpt!", "globals\\distance")), h.events(server, "DAMAGE")[1])
end)

it("a velocity that a script writes throws a player", function()
  api.write_vector3d(api.get_dynamic_player(1) + 0x68, 0.1, 0, 0.1)
  server:tick(20)
  assert.near(2, (ada:position()), 0.01)
  assert.is_true(height() > 1)
end)

it("a teleporter moves and turns, unless its exit is blocked", function()
  bob:teleport(-10, 25, 0)
  assert.near(-8.5, (run_from(-11.5, 10)), 0.5)
  bob:teleport(0, 0, 0)
  local x, y = run_from(-11.5, 10)
  assert.is_true(math.abs(x + 10) < 0.1 and y > 26)
end)

it("walk_to finds the way round a wall and up a ramp", function()
  ada:teleport(18, 0, 0)
  assert.is_true(ada:walk_to(23, 0, 0))
  assert.is_true(ada:walk_to(25, 20, 2))
  assert.near(2, height(), 1e-3)
end)

it("inputs, aim and animation show where scripts read them", function()
  local biped = api.get_dynamic_player(1)
  ada:aim_at(0, 9, 0.62)
  ada:hold({ forward = true, crouch = true, fire = true, flashlight = true })
  server:tick(10)
  assert.same({ 0x811, 1, 1, 1 }, { api.read_dword(biped + 0x208), api.read_float(biped + 0x278), api.read_float(biped + 0x490), api.read_float(biped + 0x50C) })
  assert.same({ 0, 1, 0 }, { api.read_vector3d(biped + 0x230) })
  assert.same({ 3, 4, 1 }, { api.read_byte(biped + 0x2A0), api.read_byte(biped + 0x2A3), api.read_bit(biped + 0x204, 19) })
  h.press(server, ada, { jump = true }, 2)
  assert.same({ 20, 1, 0 }, { api.read_byte(biped + 0x2A3), api.read_bit(biped + 0x4CC, 0), api.read_bit(biped + 0x10, 1) })
  assert.same({}, server:findings())
end)

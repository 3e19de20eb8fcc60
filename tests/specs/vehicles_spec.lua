local h = require("helpers")

local server, ada, bob, api
before_each(function()
  server, ada, bob, api = h.duel()
end)

local function board(path, seat, x, y)
  local id = api.spawn_object("vehi", "vehicles\\" .. path, x or -50, y or -45, 0)
  assert(api.enter_vehicle(id, ada.index, seat))
  ada:aim_at(500, y or -45, 0.8)
  return api.get_object_memory(id)
end

for path, top in pairs({
  ["warthog\\mp_warthog"] = 0.275,
  ["rwarthog\\rwarthog"] = 0.275,
  ["ghost\\ghost_mp"] = 0.225,
  ["banshee\\banshee_mp"] = 0.22,
  ["scorpion\\scorpion_mp"] = 0.14,
  ["c gun turret\\c gun turret_mp"] = 0,
}) do
  it(path .. " reaches its tag's speed, and stops", function()
    local vehicle = board(path, 0)
    h.press(server, ada, { forward = true }, 90)
    assert.near(top, api.read_float(vehicle + 0x68), 1e-3)
    server:wait(2)
    assert.near(0, api.read_float(vehicle + 0x68), 1e-3)
  end)

  it(path .. " has a gun that kills", function()
    board(path, path:find("warthog") and 2 or 0, -3, 0)
    server:tick()
    ada:aim_at(bob, "legs")
    h.press(server, ada, { fire = true }, 150)
    assert.equal('EVENT_DIE(2, "1")', h.events(server, "DIE%(2")[1])
  end)
end

it("a driver steers by aiming, and cannot use their own weapon", function()
  local vehicle = board("warthog\\mp_warthog", 0)
  ada:aim_at(-50, 500, 0.8)
  h.press(server, ada, { forward = true, fire = true }, 90)
  assert.near(1, api.read_float(vehicle + 0x78), 0.01)
  assert.same({ "Ada's loaded ammo: 60" }, server:command("mag 1"))
end)

it("the banshee climbs while it is flown, and falls when it is left", function()
  local vehicle = board("banshee\\banshee_mp", 0)
  ada:aim_at(0, -45, 30)
  h.press(server, ada, { forward = true }, 90)
  server:wait(2)
  assert.is_true(api.read_float(vehicle + 0x64) > 5)
  api.exit_vehicle(1)
  server:wait(5)
  assert.equal(0, api.read_float(vehicle + 0x64))
end)

it("a vehicle runs a player over, in its driver's name or in nobody's", function()
  board("warthog\\mp_warthog", 0, -8, 0)
  h.press(server, ada, { forward = true }, 90)
  assert.same({ 'EVENT_DIE(2, "1")' }, h.events(server, "DIE"))
  server:join("Cleo"):teleport(3, 30, 0)
  api.write_float(api.get_object_memory(api.spawn_object("vehi", h.WARTHOG, 0, 30, 0)) + 0x68, 0.3)
  server:wait(1)
  assert.equal('EVENT_DIE(3, "0")', h.events(server, "DIE")[2])
end)

it("a vehicle is stopped by a wall, and shoves another", function()
  local vehicle = board("warthog\\mp_warthog", 0, 8, 2)
  local other = api.get_object_memory(api.spawn_object("vehi", "vehicles\\ghost\\ghost_mp", 12, 2, 0))
  h.press(server, ada, { forward = true }, 450)
  assert.near(19.3, api.read_float(other + 0x5C), 0.2)
  assert.near(17.8, api.read_float(vehicle + 0x5C), 0.5)
end)

it("a vehicle at rest ignores a velocity until it is woken", function()
  local vehicle = h.objects(api, 1)[1]
  server:wait(1)
  api.write_float(vehicle + 0x70, 0.2)
  server:tick(5)
  assert.equal(0, api.read_float(vehicle + 0x64))
  api.write_bit(vehicle + 0x10, 5, 0)
  server:tick(5)
  assert.near(0.95, api.read_float(vehicle + 0x64), 0.02)
end)

it("the action key boards and leaves, enemies do not share, and the vehicle goes home", function()
  local vehicle, cleo = h.objects(api, 1)[1], server:join("Cleo", { team = "red" })
  for _, player in ipairs({ ada, bob, cleo }) do
    player:teleport(-30, -29, 0)
    h.press(server, player, { action = true }, 2)
    server:tick()
  end
  assert.same({ 'EVENT_VEHICLE_ENTER(1, "0")', 'EVENT_VEHICLE_ENTER(3, "2")' }, h.events(server, "ENTER"))
  bob:leave()
  cleo:leave()
  h.press(server, ada, { forward = true }, 60)
  server:wait(2)
  h.press(server, ada, { action = true })
  assert.same({ "EVENT_VEHICLE_EXIT(1)" }, h.events(server, "EXIT"))
  server:wait(59)
  assert.is_true(api.read_float(vehicle + 0x5C) > -25)
  server:wait(2)
  assert.equal(-30, api.read_float(vehicle + 0x5C))
end)

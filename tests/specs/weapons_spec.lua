local h = require("helpers")

local server, ada, bob, api
before_each(function()
  server, ada, bob, api = h.duel()
end)

local function hits()
  return #h.events(server, "DAMAGE")
end

local function shoot_until_dead(part)
  ada:aim_at(bob, part)
  ada:hold({ fire = true })
  local ticks = h.ticks_until(server, function()
    return not bob:alive()
  end)
  ada:hold()
  return hits(), ticks
end

describe("the pistol", function()
  before_each(function()
    h.arm(server, ada, "pistol")
  end)

  it("kills in three head shots", function()
    assert.equal(3, (shoot_until_dead("head")))
    assert.matches('25.0, "head", 0', h.events(server, "DAMAGE")[3])
  end)

  it("kills in five body shots", function()
    assert.equal(5, (shoot_until_dead("body")))
  end)

  it("kills in six leg shots", function()
    assert.equal(6, (shoot_until_dead("legs")))
  end)

  it("takes its damage from the tag", function()
    api.write_vector3d(h.tag_data(api, "jpt!", "weapons\\pistol\\bullet") + 0x1D0, 40, 40, 40)
    assert.equal(2, (shoot_until_dead("head")))
  end)

  it("fires 3.5 a second, and reloads from its reserve", function()
    local pistol = h.held_weapon(api, ada)
    ada:aim_at(0, 9, 0)
    h.press(server, ada, { fire = true }, 60)
    assert.equal(5, api.read_word(pistol + 0x2B8))
    h.press(server, ada, { reload = true })
    assert.equal(5, api.read_byte(api.get_dynamic_player(1) + 0x2A4))
    assert.equal(64, h.ticks_until(server, function()
      return api.read_word(pistol + 0x2B8) == 12
    end))
    assert.equal(41, api.read_word(pistol + 0x2B6))
  end)

  it("uses no ammunition under the patch", function()
    api.safe_write(true)
    api.write_dword(api.sig_scan("84C975408B0D????????85C9"), 0x90909090)
    shoot_until_dead("head")
    assert.same({ "Ada's loaded ammo: 12" }, server:command("mag 1"))
  end)
end)

for _, name in ipairs({ "assault rifle", "shotgun", "sniper rifle", "rocket launcher", "plasma rifle", "mp_needler", "flamethrower", "plasma_cannon" }) do
  it("the " .. name .. " kills", function()
    h.arm(server, ada, name)
    shoot_until_dead("body")
    assert.equal('EVENT_DIE(2, "1")', h.events(server, "DIE%(2")[1])
  end)
end

it("a rocket is an object that takes time to arrive", function()
  h.arm(server, ada, "rocket launcher")
  bob:teleport(12, 0, 0)
  ada:aim_at(bob, "body")
  h.press(server, ada, { fire = true })
  assert.equal("weapons\\rocket launcher\\rocket", h.path_of(api, h.objects(api, 5)[1]))
  assert.near(30, select(2, shoot_until_dead("body")), 2)
end)

it("the plasma pistol fires on release, and a charged shot strips a shield and overheats it", function()
  local pistol = h.arm(server, ada, "plasma pistol")
  ada:aim_at(bob, "body")
  h.press(server, ada, { fire = true }, 30)
  assert.equal(0, hits())
  server:tick(12)
  assert.equal("0.07", bob:var("$sh"))
  assert.same({ 1, "Ada's battery: 89%" }, { api.read_bit(pistol + 0x22C, 0), server:command("battery 1")[1] })
end)

it("the plasma rifle stops while it is overheated, and for good when its battery is flat", function()
  local rifle = h.arm(server, ada, "plasma rifle")
  server:command("god 2")
  ada:hold({ fire = true })
  h.ticks_until(server, function()
    return api.read_bit(rifle + 0x22C, 0) == 1
  end)
  local age = api.read_float(rifle + 0x240)
  server:wait(2)
  assert.equal(age, api.read_float(rifle + 0x240))
  server:command("battery 1 0")
  local before = hits()
  server:wait(3)
  assert.equal(before, hits())
end)

describe("vitality:", function()
  it("shields start to recharge 6 s after a hit and fill in 4; health stays down", function()
    ada:damage(bob, 90)
    local biped = api.get_dynamic_player(2)
    local function ticks_until_shield(level)
      return h.ticks_until(server, function()
        return api.read_float(biped + 0xE4) >= level
      end)
    end
    assert.equal(181, ticks_until_shield(0.001))
    assert.near(120, ticks_until_shield(1), 1)
    assert.equal("0.80", bob:var("$hp"))
    bob:teleport(3, 15, 0)
    server:tick()
    assert.equal("1.00", bob:var("$hp"))
  end)

  it("an overshield triples the shield, and camouflage lasts 45 s", function()
    ada:teleport(6, 15, 0)
    bob:teleport(9, 15, 0)
    server:wait(2.1)
    assert.same({ "3.00", 1 }, { ada:var("$sh"), api.read_float(api.get_dynamic_player(2) + 0x37C) })
    bob:teleport(0, 0, 0)
    assert.near(45 * 30 - 63, h.ticks_until(server, function()
      return bob:var("$invis") == "0"
    end, 2000), 2)
  end)
end)

describe("melee", function()
  before_each(function()
    bob:teleport(0.6, 0, 0)
  end)

  it("wounds from the front", function()
    h.press(server, ada, { melee = true }, 10)
    assert.same({ 1, true }, { hits(), bob:alive() })
  end)

  it("kills from behind", function()
    bob:aim_at(9, 0, 0.62)
    h.press(server, ada, { melee = true }, 10)
    assert.matches('"body", 1%)', h.events(server, "DAMAGE")[1])
    assert.is_false(bob:alive())
  end)
end)

describe("grenades:", function()
  it("a frag bounces, and goes off once it is armed", function()
    ada:aim_at(1, 0, 0)
    h.press(server, ada, { grenade = true })
    assert.near(8 + 45, h.ticks_until(server, function()
      return hits() > 0
    end), 1)
    assert.equal(1, api.read_byte(api.get_dynamic_player(1) + 0x31E))
  end)

  it("a plasma grenade sticks, and kills 2 s later wherever its victim runs", function()
    server:command("nades 1 0")
    ada:teleport(12, 15, 0)
    server:tick()
    assert.same({ 'EVENT_WEAPON_PICKUP(1, "2", "2")' }, h.events(server, "PICKUP"))
    ada:teleport(0, 0, 0)
    h.press(server, ada, { grenade = true }, 20)
    assert.matches("^EVENT_STICK%(1, 2, ", h.events(server, "STICK")[1])
    h.press(server, bob, { left = true }, 61)
    assert.same({ 'EVENT_DIE(2, "1")' }, h.events(server, "DIE"))
  end)

  it("a blast fades with distance, pushes, and does not go through walls", function()
    local cleo, dev = server:join("Cleo"), server:join("Dev")
    server:command("sh * 3")
    for player, place in pairs({ [ada] = { 19.5, -1 }, [bob] = { 17.5, 0 }, [cleo] = { 21.3, 0 }, [dev] = { 16, 0 } }) do
      player:teleport(place[1], place[2], 0)
    end
    api.spawn_object("proj", "weapons\\frag grenade\\frag grenade", 19.5, 0, 0.1)
    server:wait(2)
    local function loss(player)
      return tonumber(dev:var("$sh")) - tonumber(player:var("$sh"))
    end
    assert.near(120 / 75, loss(ada), 0.02)
    assert.near(100 / 75, loss(bob), 0.05)
    assert.same({ 0, 2 }, { loss(cleo), hits() })
    assert.is_true(select(2, ada:position()) < -1.5)
  end)
end)

describe("items:", function()
  local function held()
    return h.path_of(api, h.held_weapon(api, ada)):match("[^\\]*$")
  end

  it("the action key swaps a weapon, and the map's comes back", function()
    ada:teleport(0, 15, 0)
    server:tick()
    assert.equal("assault rifle", held())
    local count = #h.objects(api, 2)
    h.press(server, ada, { action = true }, 5)
    assert.same({ 'EVENT_WEAPON_DROP(1, "1")', 'EVENT_WEAPON_PICKUP(1, "1", "1")' }, h.events(server, "WEAPON"))
    assert.equal("shotgun", held())
    ada:teleport(0, 0, 0)
    h.press(server, ada, { switch_weapon = true }, 150)
    assert.same({ "pistol", count + 1 }, { held(), #h.objects(api, 2) })
  end)

  it("the dead drop what they carry, which gives ammunition and is cleared away in time", function()
    local count = #h.objects(api, 2)
    ada:kill(bob)
    api.write_dword(api.get_player(2) + 0x2C, 9000)
    ada:teleport(3, 0, 0)
    server:wait(1)
    assert.same({ "Ada's ammo: 420", "Ada's ammo: 108" }, server:command("ammo 1 +0 5"))
    api.spawn_object("weap", "weapons\\shotgun\\shotgun", 9, 9, 0)
    server:wait(31)
    assert.same({ count - 2, 1 }, { #h.objects(api, 2), #h.objects(api, 0) })
  end)

  it("a script that leaks objects runs out of them, and is told", function()
    local count = 0
    while api.spawn_object("scen", "scenery\\flag_base\\flag_base", 9, 9, 0) ~= h.NONE do
      count = count + 1
    end
    assert.near(2048, count, 20)
    assert.equal("object-leak", server:findings()[1].kind)
  end)
end)

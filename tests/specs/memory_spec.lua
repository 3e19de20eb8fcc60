local h = require("helpers")

local server, ada, bob, api
before_each(function()
  server, ada, bob, api = h.duel()
end)

local function wide(own, address)
  local text = ""
  while own.read_word(address + #text * 2) ~= 0 do
    text = text .. string.char(own.read_word(address + #text * 2))
  end
  return text
end

local function crashes(action, text)
  assert.has_error(action, text)
  assert.equal("crash", server:findings()[1].kind)
end

describe("reading and writing:", function()
  local scratch
  before_each(function()
    scratch = api.get_player(1) + 0x5
  end)

  it("write_byte, write_char, read_byte and read_char wrap at 8 bits", function()
    assert.is_true(api.write_char(scratch, 235))
    assert.same({ 235, -21 }, { api.read_byte(scratch), api.read_char(scratch) })
    api.write_byte(scratch, "258")
    assert.equal(2, api.read_byte(scratch))
  end)

  it("write_word, write_short, read_word and read_short wrap at 16 bits", function()
    api.write_word(scratch, -1)
    assert.same({ 65535, -1 }, { api.read_word(scratch), api.read_short(scratch) })
    api.write_short(scratch, 65540.9)
    assert.equal(4, api.read_word(scratch))
  end)

  it("write_dword, write_int, read_dword and read_int wrap at 32 bits", function()
    api.write_int(scratch, -1)
    assert.same({ h.NONE, -1 }, { api.read_dword(scratch), api.read_int(scratch) })
    api.write_dword(scratch, 0x3F800000)
    assert.equal(1, api.read_float(scratch))
  end)

  it("write_float, write_double, read_float and read_double keep their precision", function()
    api.write_float(scratch, 0.1)
    assert.equal(0.10000000149011612, api.read_float(scratch))
    api.write_double(scratch, 0.1)
    assert.equal(0.1, api.read_double(scratch))
  end)

  it("any bits read as a float are a number", function()
    api.write_dword(scratch, h.NONE)
    api.write_dword(scratch + 4, h.NONE)
    assert.is_number(api.read_float(scratch))
    assert.is_number(api.read_double(scratch))
  end)

  it("write_bit and read_bit reach the next byte", function()
    api.write_word(scratch, 0)
    api.write_bit(scratch, 11, 1)
    assert.same({ 0x800, 1, 0 }, { api.read_word(scratch), api.read_bit(scratch + 1, 3), api.read_bit(scratch, 3) })
  end)

  it("write_string and read_string end at a NUL", function()
    api.write_string(scratch, "long text")
    api.write_string(scratch, "caf\233")
    assert.equal("caf\233", api.read_string(scratch))
  end)

  it("write_vector3d moves a player, and read_vector3d follows them", function()
    api.write_vector3d(api.get_dynamic_player(1) + 0x5C, 8, 9, 2)
    server:wait(2)
    assert.same({ 8, 9, 0 }, { api.read_vector3d(api.get_dynamic_player(1) + 0x5C) })
    assert.equal("8.00", ada:var("$x"))
  end)
end)

describe("bad addresses:", function()
  it("a dead player's 0 is named", function()
    ada:kill(bob)
    crashes(function()
      api.read_float(api.get_dynamic_player(2) + 0xE0)
    end, "get_dynamic_player(2) was 0 because the player is dead")
    assert.has_error(function()
      server:tick()
    end, "the server has crashed")
  end)

  for name, case in pairs({
    ["an object's ID"] = { function() return api.read_dword(api.get_player(1) + 0x34) + 0x5C end, "the ID of a biped" },
    ["a tag's ID"] = { function() return api.read_dword(api.get_dynamic_player(1)) + 0x14 end, "a tag's ID" },
    ["the ID of nothing"] = { function() return h.NONE + 0x5C end, "the ID that means none" },
    ["a missing tag"] = { function() return api.lookup_tag("weap", "x") + 0xC end, "this map has no such tag" },
    ["the other edition"] = { function() return 0x745B80 end, "only the PC server has this address" },
  }) do
    it(name .. " is named", function()
      crashes(function()
        api.read_dword(case[1]())
      end, case[2])
    end)
  end

  it("code can be read, and written only under safe_write", function()
    local site = api.sig_scan("741F8B482085C9750C")
    assert.equal(0x74, api.read_byte(site))
    api.safe_write(true)
    assert.same({ true, false }, { api.write_char(site, 235), api.write_dword(8, 1) })
    api.safe_write(false)
    assert.same({ 0, site }, { api.sig_scan("741F8B482085C9750C"), api.sig_scan("EB1F8B482085C9750C") })
    crashes(function()
      api.write_char(site, 116)
    end, "only be written after safe_write(true)")
  end)

  it("safe_read gives nil", function()
    api.safe_read(true)
    assert.is_nil(api.read_dword(8))
    assert.is_nil(api.read_string(0))
  end)

  it("an unsimulated byte keeps what is written, with one warning", function()
    local address = api.get_dynamic_player(1) + 0x176
    api.write_word(address, 3)
    assert.equal(3, api.read_word(address))
    assert.same({ 1, "unmodelled-memory" }, { #server:findings(), server:findings()[1].kind })
    assert.matches("biped%+0x176", server:findings()[1].message)
  end)

  it("a null pointer of our making is not the script's crash", function()
    assert.has_error(function()
      api.read_dword(api.read_dword(h.tag_data(api, "vehi", h.WARTHOG) + 0x144) + 8)
    end, "unsupported[after-unsupported]")
  end)

  it("sig_scan reports a signature that it does not know", function()
    assert.has_error(function()
      api.sig_scan("8B68??8BC599F7FB")
    end, "unsupported[unknown-signature]")
  end)
end)

for _, edition in ipairs({ "ce", "pc" }) do
  describe("on " .. edition .. ",", function()
    local shift = edition == "ce" and 0x40 or 0
    local function pick(ce, pc)
      return edition == "ce" and ce or pc
    end
    local function operand(signature, offset)
      return api.read_dword(api.sig_scan(signature) + offset)
    end
    before_each(function()
      server = sim.server({ edition = edition })
      ada, api = server:join("Ada", { ip = "192.0.2.9:1234", ping = 80 }), server.api
      server:tick(5)
    end)
    after_each(function()
      assert.same({}, server:findings())
    end)

    it("the tables hold salted IDs", function()
      local header = api.read_dword(operand("8B0D????????8B513425FFFF00008D", 2))
      local id = api.read_dword(api.get_player(1) + 0x34)
      local entry = api.read_dword(header + 0x34) + id % 0x10000 * 0xC
      assert.same({ 0x4005062C, "object", 0xE26F }, { header, api.read_string(header), api.read_word(header + 0x38) })
      assert.same({ math.floor(id / 0x10000), api.get_dynamic_player(1) }, { api.read_word(entry), api.read_dword(entry + 8) })
      assert.same({ 0x4029CEC8, 0xEC70, "Ada" }, { api.get_player(1), api.read_word(0x4029CEC8), wide(api, 0x4029CECC) })
      assert.equal(0xEC700000, api.read_dword(api.get_dynamic_player(1) + 0x218))
    end)

    it("the server record follows the game", function()
      local record = operand("F3ABA1????????BA????????C740??????????E8????????668B0D", 3)
      assert.same({ pick(0x6C7960, 0x745B80), "Halo", "bloodgulch" }, { record, wide(api, record + 8), api.read_string(record + 0x8C) })
      assert.same({ 3, 16, 1 }, { api.read_byte(record + 0x164), api.read_byte(record + 0x1A5 + shift), api.read_word(record + 0x1A8 + shift) })
      assert.equal("Ada", wide(api, record + 0x1AA + shift))
      local endpoint = api.read_dword(api.read_dword(api.read_dword(record + 0x3B8 + shift)))
      assert.same({ 192, 9, 1234 }, { api.read_byte(endpoint), api.read_byte(endpoint + 3), api.read_word(endpoint + 4) })
      api.write_word(record + 8, ("M"):byte())
      assert.equal("Malo", api.get_var(0, "$svname"))
    end)

    it("the clock, the variant and the game types are live", function()
      assert.equal(5, api.read_dword(api.read_dword(operand("8B2D????????807D0000C644240600", 2)) + 0xC))
      assert.equal(pick(0x5F559C, 0x671400), operand("A1????????8B480C894D00", 1))
      assert.equal(pick(true, false), api.sig_scan("B9360000008BF3BF78545F00") ~= 0)
      assert.equal("ctf", wide(api, pick(0x5F5478, 0x671320)))
      local ctf = operand("8B3C85????????3BF9741FE8????????8B8E2C0200008B4610", 3)
      assert.near(95.688, api.read_float(api.read_dword(ctf)), 1e-4)
      assert.equal(1, api.read_word(api.get_object_memory(api.read_dword(ctf + 0xC)) + 0xB8))
      api.write_dword(ctf + 0x14, 2)
      assert.equal("2", api.get_var(0, "$bluescore"))
      assert.equal(0xEC700000, api.read_dword(operand("33C0BF??????00F3AB881D", 3) + 4))
      assert.equal(pick(0x5BDFA0, 0x639F80), operand("BF??????00F3ABB952000000", 1))
      server:command("sv_map_reset")
      assert.equal(5, api.read_dword(operand("8B510C6A018915????????E8????????83C404", 7)))
    end)

    it("a script can end the game and skip what follows", function()
      api.write_dword(operand("8B0D????????83C8FF85C97E17", 2), 6)
      server:tick()
      assert.equal(1, api.read_dword(operand("C705????????03??????75??C6", 2)))
      for _ = 1, 4 do
        api.write_float(operand("C3D905????????D864240CD915????????D81D", 3), -1)
        api.write_float(operand("74??D905????????D864240CD915????????D81D", 4), -1)
        server:tick()
      end
      assert.equal(2, #h.events(server, "GAME_START"))
    end)

    it("the texts are where the signatures lead", function()
      server:command("sv_rcon_password hush")
      assert.equal("hush", api.read_string(operand("7740BA??????008D9B000000008A01", 3)))
      assert.equal("bloodgulch", api.read_string(operand("B8??????00E8??????0032C983F813", 1)))
      assert.matches("^C:\\halo", api.read_string(operand("68??????008D54245468", 1)))
      assert.matches(pick("haloceded.exe$", "haloded.exe$"), api.read_string(operand("0000BE??????005657C605", 3)))
      api.safe_write(true)
      api.write_string(operand("B8????????E8??000000A1????????55", 1), "no")
      ada:rcon("wrong", "sv_status")
      assert.equal("no", ada:last_message())
    end)

    it("every tag can be walked", function()
      assert.same({ 0x40440028, pick(2455, 2408) }, { api.read_dword(0x40440000), api.read_dword(0x4044000C) })
      for index = 0, api.read_dword(0x4044000C) - 1 do
        assert.matches("\\", api.read_string(api.read_dword(0x40440038 + index * 32)))
      end
      assert.equal(0xE3D40260, h.tag_id(api, "vehi", h.WARTHOG))
      local flag = api.read_dword(api.read_dword(h.tag_data(api, "matg", "globals\\globals") + 0x168) + 0xC)
      assert.equal(h.tag_id(api, "weap", "weapons\\flag\\flag"), flag)
      for path, flags in pairs({ ["weapons\\flag\\flag"] = 0, ["weapons\\ball\\ball"] = 4 }) do
        local data = h.tag_data(api, "weap", path)
        assert.same({ 1, flags }, { api.read_bit(data + 0x308, 3), api.read_byte(data + 2) })
      end
    end)

    it("every spawn point has a team of 0 or 1", function()
      local block = api.read_dword(0x40440028 + 0x14) + 0x354
      for index = 0, api.read_dword(block) - 1 do
        assert.is_true(api.read_word(api.read_dword(block + 4) + index * 0x34 + 0x10) <= 1)
      end
    end)
  end)
end

it("a write far past a weapon tag's struct harms no other tag", function()
  local pistol = h.tag_data(api, "weap", "weapons\\pistol\\pistol")
  local shotgun = h.tag_data(api, "weap", "weapons\\shotgun\\shotgun")
  for offset = 0x508, 0x1700, 4 do
    api.write_dword(pistol + offset, h.NONE)
  end
  assert.same({ 2, 1, 1 }, { api.read_word(shotgun), api.read_dword(shotgun + 0x4F0), #server:findings() })
end)

it("a map load restores the tags", function()
  local function bound()
    return h.tag_data(api, "jpt!", "weapons\\pistol\\bullet") + 0x1D0
  end
  api.write_float(bound(), 99)
  server:command("sv_map yard team_slayer")
  server:tick()
  assert.equal(25, api.read_float(bound()))
end)

it("the head node follows a crouch", function()
  assert.near(0.62, api.read_float(api.get_dynamic_player(1) + 0x7F0), 0.01)
  h.press(server, ada, { crouch = true }, 10)
  assert.near(0.44, api.read_float(api.get_dynamic_player(1) + 0x7F0), 0.01)
end)

it("whatever is put under a stand-in's ground lands on it, inside its fence or not", function()
  local own = sim.server({ map = "wizard" })
  local player = own:join("Ada")
  player:teleport(-9.246, 9.334, -40)
  local near = own.api.get_object_memory(own.api.spawn_object("vehi", h.WARTHOG, 15, 15, -9))
  local far = own.api.get_object_memory(own.api.spawn_object("weap", "weapons\\pistol\\pistol", 500, 0, -90))
  own:wait(3)
  assert.near(-2.6, select(3, player:position()), 1e-3)
  assert.near(-2.6, own.api.read_float(near + 0x64), 1)
  assert.same({ 1, 1 }, { own.api.read_bit(near + 0x10, 5), own.api.read_bit(far + 0x10, 5) })
end)

describe("blink", function()
  local server, ada, bob

  ---@return number
  local function distance()
    local x, y = ada:position()
    local other_x, other_y = bob:position()
    return math.sqrt((x - other_x) ^ 2 + (y - other_y) ^ 2)
  end

  local function blink_at_bob()
    ada:teleport(92, -163, -0.1)
    ada:aim_at(bob, "body")
    ada:hold({ flashlight = true })
    server:tick()
    ada:hold({})
  end

  before_each(function()
    server = sim.server({ scripts = { "blink.lua" } })
    ada, bob = server:join("Ada"), server:join("Bob")
    bob:teleport(89, -159, -0.1)
  end)

  it("jumps to what the player looks at", function()
    blink_at_bob()
    assert.near(0.7, distance(), 0.1)
  end)

  it("has to cool down", function()
    blink_at_bob()
    blink_at_bob()
    assert.near(5, distance(), 0.1)
    server:wait(5)
    blink_at_bob()
    assert.near(0.7, distance(), 0.1)
  end)
end)

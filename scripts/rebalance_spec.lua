describe("rebalance", function()
  local server, ada, bob

  ---@return integer
  local function head_shots_to_kill()
    local shots = 0
    while bob:alive() do
      ada:damage(bob, { tag = "weapons\\pistol\\bullet", part = "head" })
      shots = shots + 1
    end
    return shots
  end

  before_each(function()
    server = sim.server({ variant = "slayer", scripts = { "rebalance.lua" } })
    ada, bob = server:join("Ada"), server:join("Bob")
  end)

  it("makes the pistol a four-shot kill, on the next map too", function()
    assert.equal(4, head_shots_to_kill())
    server:command("sv_map wizard slayer")
    server:tick()
    assert.equal(4, head_shots_to_kill())
  end)

  it("leaves nothing behind", function()
    server:command("lua_unload rebalance")
    assert.equal(3, head_shots_to_kill())
  end)
end)

describe("spawn shield", function()
  local server, ada, bob

  before_each(function()
    server = sim.server({ variant = "slayer", scripts = { "spawn_shield.lua" } })
    ada, bob = server:join("Ada"), server:join("Bob")
  end)

  it("protects for three seconds", function()
    server:wait(2.9)
    assert.is_false(ada:kill(bob))
    server:wait(0.1)
    assert.matches("is over", bob:last_message())
    assert.is_true(ada:kill(bob))
  end)

  it("ends for a player who attacks", function()
    ada:damage(bob)
    assert.is_true(bob:kill(ada))
  end)
end)

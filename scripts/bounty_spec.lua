describe("bounty", function()
  local server, ada, bob

  before_each(function()
    server = sim.server({ map = "bloodgulch", variant = "slayer", scripts = { "bounty.lua" } })
    ada, bob = server:join("Ada"), server:join("Bob")
  end)

  it("pays the killer", function()
    ada:kill(bob)
    ada:chat("/balance")
    assert.matches("100", ada:last_message())
  end)

  it("pays extra for ending a spree", function()
    for _ = 1, 3 do
      ada:kill(bob)
      server:wait(3)
    end
    bob:kill(ada)
    bob:chat("/balance")
    assert.matches("You have 250", bob:last_message())
  end)

  it("sells only what the player can pay for", function()
    ada:kill(bob)
    ada:chat("/buy shield")
    assert.matches("costs 300", ada:last_message())
    ada:chat("/buy grenades")
    assert.same({ "Ada has 4 frag-grenades and 4 plasma." }, server:command("nades 1"))
  end)
end)

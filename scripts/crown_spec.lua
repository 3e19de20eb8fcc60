describe("crown", function()
  local server, game, ada, bob, throne

  before_each(function()
    server = sim.server({ scripts = { "crown.rvt" } })
    game, ada, bob = server:megalo(), server:join("Ada"), server:join("Bob")
    throne = game:objects("throne")[1]
  end)

  it("pays a lone ruler by the second", function()
    ada:teleport(throne:position())
    server:wait(3.5)
    assert.equal(3, game:get("score", ada))
    assert.equal("Ada takes the throne", bob:last_message())
    assert.equal("Ada rules", game:hud(bob).widgets["0"].text)
  end)

  it("pays nobody while the throne is contested", function()
    ada:teleport(throne:position())
    bob:teleport(throne:position())
    server:wait(3)
    assert.same({ 0, 0 }, { game:get("score", ada), game:get("score", bob) })
  end)

  it("ends on the score to win", function()
    game:set("score", 24, ada)
    ada:kill(bob)
    server:tick(2)
    assert.equal("EVENT_GAME_END()", table.remove(server:events()))
  end)
end)

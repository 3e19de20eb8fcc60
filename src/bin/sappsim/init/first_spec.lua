describe("the mod", function()
  -- A script's error or crash fails a test by itself. Add assertions of what yours should do.
  it("loads, and lets two players join, fight and leave", function()
    local server = sim.server({ variant = "slayer", start = false })
    assert.is_true(server:load("SCRIPT"))
    server:start()
    local ada, bob = server:join("Ada"), server:join("Bob")
    server:wait(1)
    if ada and bob and ada:alive() and bob:alive() then
      ada:kill(bob)
      bob:leave()
    end
    server:wait(1)
  end)
end)

it("any script can block damage, and the last replacement wins", function()
  local server = sim.server({ map = "wizard", variant = "slayer", scripts = { "script.lua", "second.lua" } })
  local ada, bob = server:join("Ada"), server:join("Bob")
  for _, part in ipairs({ "head", "body", "legs" }) do
    ada:damage(bob, 15, { part = part })
    print(bob:var("$sh"))
  end
end)

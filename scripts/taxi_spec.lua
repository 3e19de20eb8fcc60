describe("taxi", function()
  local server, ada

  ---@return integer id
  local function vehicle()
    return server.api.read_dword(server.api.get_dynamic_player(ada.index) + 0x11C)
  end

  before_each(function()
    server = sim.server({ scripts = { "taxi.lua" } })
    ada = server:join("Ada")
    ada:chat("/taxi")
  end)

  it("gives one taxi at a time", function()
    local first = vehicle()
    ada:chat("/taxi")
    assert.matches("on foot", ada:last_message())
    assert.equal(first, vehicle())
  end)

  it("tows a taxi only once it has stood empty", function()
    local taxi = vehicle()
    server:wait(30)
    assert.is_not.equal(0, server.api.get_object_memory(taxi))
    ada:hold({ action = true })
    server:wait(12)
    assert.equal(0, server.api.get_object_memory(taxi))
  end)
end)

-- Seeing inside a script, and changing it.
local h = require("helpers")

local SHOP = [[
local bonus, unused = 1, "never read"
local config = { prices = { pistol = 5 }, greeting = "Hi" }
local doubled = bonus * 2
local first_price = config.prices.pistol
debug = false
kills = {}
function OnJoin(id)
  kills[id] = bonus
  say(id, config.greeting .. " " .. get_var(id, "$name"))
end
function Sums() return doubled, first_price, debug, late end
function Save(text) local file = io.open("saved.txt", "w") file:write(text) file:close() end
]]

local function shop(overrides)
  return h.scripted('late = 1 register_callback(cb.EVENT_JOIN, "OnJoin")', SHOP, { overrides = overrides })
end

local function refused(text, action, ...)
  local arguments = { ... }
  assert.has_error(function()
    action(unpack(arguments))
  end, text)
end

describe("a script's variables", function()
  it("can be read, whether global or local", function()
    local script = shop():script("s")
    assert.same({ 1, 1 }, script:get("kills"))
    assert.equal(1, script:get("kills[2]"))
    assert.is_nil(script:get("kills[3]"))
    assert.equal(5, script:get("config.prices.pistol"))
    assert.equal(5, script:get('config["prices"].pistol'))
    assert.equal("never read", script:get("unused"))
  end)

  it("can be set", function()
    local server = shop()
    server:script("s.lua"):set("bonus", 7)
    server:script("s"):set("config.greeting", "Yo")
    assert.matches("Yo Cleo$", server:join("Cleo"):last_message())
    assert.same({ 1, 1, 7 }, server:script("s"):get("kills"))
  end)

  it("answer a wrong name with the near ones", function()
    local server = shop()
    local script = server:script("s")
    refused("'bonus'", script.get, script, "bonsu")
    refused("'prices'", script.set, script, "config.price.pistol", 1)
    refused("there are ", script.get, script, "nothing_like_it")
    refused("'bonus' is a number value", script.get, script, "bonus.x")
    refused("there is no script 'shop'; there are s", server.script, server, "shop")
    refused("cannot be given a function", script.set, script, "bonus", print)
  end)
end)

describe("an override", function()
  it("comes before any code that uses the setting", function()
    local server = shop({ s = { bonus = 3, ["config.prices.pistol"] = 9, debug = true, late = "\233\n1" } })
    assert.same({ 6, 9, true, "\233\n1" }, { server:call("s", "Sums") })
    assert.same({ 3, 3 }, server:script("s"):get("kills"))
  end)

  it("can replace a table, and a field of that", function()
    local server = shop({ s = { ["config.prices"] = { pistol = 1, rifle = { 0.1, -1 / 0 } }, ["config.prices.pistol"] = 2 } })
    assert.same({ pistol = 2, rifle = { 0.1, -1 / 0 } }, server:script("s"):get("config.prices"))
  end)

  it("holds after a reload", function()
    local server = shop({ s = { bonus = 3 } })
    server:command("reload")
    assert.equal(6, (server:call("s", "Sums")))
  end)

  it("is refused if it names nothing", function()
    refused("'greeting'", shop, { s = { ["config.greting"] = "Yo" } })
  end)
end)

describe("a spy on the API", function()
  it("gets the scripts' calls, and not the spec's", function()
    local server = shop()
    local say, get_var = server:spy("say"), server:spy("get_var")
    server:join("Cleo")
    server.api.say(1, "mine")
    assert.spy(say).was.called(1)
    assert.spy(say).was.called_with(3, match.matches("Cleo"))
    assert.spy(get_var).was.returned_with("Cleo")
    say:revert()
    server:join("Eve")
    assert.spy(say).was.called(1)
    refused("'say_all'", server.spy, server, "sayall")
  end)

  it("is the only way, since the API cannot be assigned to", function()
    local server = shop()
    server.api.say(1, "now it is known")
    refused("server:spy", function()
      server.api.say = print
    end)
    refused("server:spy", function()
      server.api = {}
    end)
  end)
end)

it("a saved file can be read", function()
  local server = shop()
  assert.is_nil(server:file("saved.txt"))
  server:call("s", "Save", "a\nb")
  assert.equal("a\nb", server:file("SAVED.txt"))
  assert.equal("a\r\nb", server:file("saved.txt", "b"))
end)

it("typed text is converted from UTF-8, as a name is", function()
  local server, ada = h.scripted(
    'register_callback(cb.EVENT_COMMAND, "OnCommand")',
    "typed = {} function OnCommand(_, text) typed[#typed + 1] = text end"
  )
  ada:chat("/año")
  ada:chat("/a\241o")
  server:command("año")
  assert.same({ "a\241o", "a\241o", "a\241o" }, server:script("s"):get("typed"))
end)

it("what sappsim lacks of busted says so", function()
  refused("busted's assert.array is not in sappsim", function()
    return assert.array
  end)
  refused("busted's module 'luassert.util' is not in sappsim", require, "luassert.util")
  refused("'is_true'", function()
    return assert.is_ture
  end)
end)

-- The part of `sim` that sees inside scripts: their variables, their files and their calls of the API.
local _, part = ...
local call, expect, Server = part("sim").call, part("sim").expect, part("sim").Server

---A loaded script, or one that has been unloaded.
---@class Script
---@field name string
---@field private server Server
local Script = {}
Script.__index = Script

---@param name string As SAPP calls it, or its path.
---@return Script
function Server:script(name)
  return setmetatable({ server = self, name = call(self, "script", expect(name, "string", "the script")) }, Script)
end

---@param script Script
---@param method string
---@param name string
---@param ... any
---@return any
local function reach(script, method, name, ...)
  if getmetatable(script) ~= Script then
    error(("write script:%s(), with a colon"):format(method), 0)
  end
  return call(script.server, method, script.name, expect(name, "string", "the name"), ...)
end

---A copy of a global or a top-level local, or of a part of one.
---@param name string Such as `config.bonus` or `kills[1]`.
---@return any
function Script:get(name)
  return (reach(self, "get", name))
end

---Writes a value as Lua source.
---@param value any
---@param open table<table, boolean> The tables that it is inside.
---@return string
local function literal(value, open)
  if type(value) == "number" then
    return value ~= value and "0/0" or ("%.17g"):format(value):gsub("inf", "1/0") .. ""
  elseif type(value) == "string" then
    return ("%q"):format(value)
  elseif type(value) == "boolean" or value == nil then
    return tostring(value)
  elseif type(value) ~= "table" or open[value] then
    error(("a script cannot be given a %s"):format(open[value] and "table that holds itself" or type(value)), 0)
  end
  open[value] = true
  local entries = {}
  for position, item in ipairs(value) do
    entries[position] = literal(item, open)
  end
  local count = #entries
  for key, item in pairs(value) do
    if not (type(key) == "number" and key % 1 == 0 and key >= 1 and key <= count) then
      entries[#entries + 1] = ("[%s] = %s"):format(literal(key, open), literal(item, open))
    end
  end
  open[value] = nil
  return "{" .. table.concat(entries, ", ") .. "}"
end

---Gives a copy of `value` to a global or a top-level local, or to a part of one.
---@param name string
---@param value any No function.
function Script:set(name, value)
  literal(value, {})
  reach(self, "set", name, value)
end

---What a file holds now, or nil if there is none. CRLF is given as "\n", unless the mode is "b".
---@param path string As a script would write it.
---@param mode? "b"
---@return string?
function Server:file(path, mode)
  local content = call(self, "file", expect(path, "string", "the path"))
  return content and mode ~= "b" and content:gsub("\r\n", "\n") or content
end

---How often each thing that `sappsim diff` compares has happened since the last call, by its line.
---@return table<string, integer>
function Server:effects()
  return call(self, "effects")
end

---A spy on the scripts' calls of one of SAPP's functions, from now on. `assert.spy` takes it.
---@param name string
---@return Spy
function Server:spy(name)
  call(self, "spy", expect(name, "string", "the function"))
  local made = part("spies").spy.new()
  made.name = "the spy on " .. name
  self.spies = self.spies or {}
  self.spies[made] = name
  function made.undo()
    self.spies[made] = nil
  end
  return made
end

---@param spies table<Spy, string> The function that each is on.
---@param calls table[] Each is a name, the arguments and the results.
local function feed(spies, calls)
  local keep = part("spies").keep
  for _, made in ipairs(calls) do
    for spy, name in pairs(spies) do
      if name == made[1] then
        keep(spy.calls, made[2])
        keep(spy.returnvals, made[3])
      end
    end
  end
end

---@param overrides table<string, table<string, any>>
---@return { script: string, name: string, value: string }[]
local function list_overrides(overrides)
  local list = {}
  for script, settings in pairs(overrides) do
    expect(script, "string", "a key of 'overrides'")
    for name, value in pairs(expect(settings, "table", ("overrides.%s"):format(script))) do
      local source = literal(value, {})
      list[#list + 1] = { script = script, name = expect(name, "string", "a setting's name"), value = source }
    end
  end
  return list
end

return { feed = feed, list_overrides = list_overrides }
